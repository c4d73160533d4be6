"""How well each candidate transient explains the mean, under each plausible noise model."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.bins import Bins, Whitened
from warmuplab.analysis.warmup.fit.noise import Noise, plausible_noises
from warmuplab.analysis.warmup.fit.prepared import Prepared
from warmuplab.analysis.warmup.fit.shapes import Candidates, ShapeFits

EARLY_VARIANCES = (8, 40, 300)  # of the innovations while a transient of no known shape lasts
KEPT_OSCILLATIONS = 300  # the best under the likeliest noise are fitted under every noise...
HOPELESS = 40  # ...as are other shapes, unless their log-likelihood is this far below the best
SHORTER_IS_BETTER = 2  # in log-likelihood, for each factor e in length
DRAWING_SLACK = 0.15  # a curve that is drawn must follow the tall start closely too
NONPARAMETRIC = shapes.KINDS.index("nonparametric")


class Nonparametric:
    """For a transient like none in the dictionary: the early innovations are merely large.

    Its length is read straight from the bias that shows while they last.
    """

    def __init__(self, bins: Bins) -> None:
        self._edges = bins.edges
        lengths = shapes.lengths(bins.edges[-1])
        envelope = np.exp(-np.minimum(4 * (bins.centres / lengths[:, None]) ** 2, 30))
        variances = 1 + np.multiply.outer(EARLY_VARIANCES, envelope)
        self._precisions, self._penalties = 1 / variances, np.log(variances).sum(axis=2) / 2
        self._widths = np.diff(bins.edges) * (envelope > 0.01)

    def by_length(self, view: Whitened) -> Floats:
        squares = self._precisions @ view.mean**2
        fits = _log_mean(_log_likelihood(squares, len(view.mean)) - self._penalties)
        areas = np.cumsum((view.bias + 1e-12) * self._widths, axis=1)
        ends = self._edges[1 + np.argmax(areas >= shapes.AREA_SHARE * areas[:, -1:], axis=1)]
        chances = shapes.on_lengths(ends, np.exp(fits - fits.max()), self._edges[-1])
        return np.log(chances + 1e-200) + fits.max()


class Likelihoods:
    """The log-likelihood of each explanation of the mean, under one noise model.

    `transients` is lengths x kinds of shape. `late_movement` is the log of the likelihood ratio
    for a mean that moves on after the best transient.
    """

    def __init__(
        self,
        bins: Bins,
        candidates: Candidates,
        nonparametric: Nonparametric,
        noise: Noise,
        view: Whitened,
        products: tuple[Floats, Floats],
    ) -> None:
        self.noise, self.bins, self.candidates, self.view = noise, bins, candidates, view
        fits, self.heights, self.height_errors = _fit(view, *products)
        self._cells = candidates.length * len(shapes.KINDS) + candidates.kind
        self._weights = candidates.share * np.exp(np.maximum(fits - fits.max(), -400))
        size = len(shapes.lengths(bins.edges[-1])) * len(shapes.KINDS)
        self._sums = np.bincount(self._cells, self._weights, size) + 1e-200
        self.transients = view.base + fits.max() + np.log(self._sums).reshape(-1, len(shapes.KINDS))
        self.transients[:, NONPARAMETRIC] = view.base + nonparametric.by_length(view)
        self.drift = view.base + _log_mean(_fit(view, *view.products(bins.drifts))[0])
        self.flat = view.base + _log_likelihood(view.mean @ view.mean, len(view.mean))
        self._fits = fits
        rest = self._beside(np.argmax(fits), np.vstack([view.mean, view.of(bins.late_movements)]))
        self.late_movement = _late_movement(rest[1:], rest[0])

    def _beside(self, row: np.intp, white: Floats) -> Floats:
        """Whitened curves, less the part that one candidate could explain."""
        axis = self.view.of(self.candidates.means[row])
        return white - np.outer(white @ axis / (axis @ axis + 1e-24), axis)

    def divided(self, cells: Floats) -> Floats:
        """Divide the weight of each cell of `transients` among its candidates."""
        return (cells.ravel() / self._sums)[self._cells] * self._weights

    def plain_fits(self, beside_best: bool) -> ShapeFits:
        """The least-squares fits of a few plain shapes, before any prior on their height."""
        plain = shapes.plain_decays(int(self.bins.edges[-1]))
        white = self.view.of(plain.means)
        if beside_best:  # the shortest good fit, as the very best may have taken the tail in
            good = self._fits - SHORTER_IS_BETTER * shapes.LOG_STEP * self.candidates.length
            white = self._beside(np.argmax(good), white)
        sizes = np.einsum("ij,ij->i", white, white) + 1e-9
        errors = np.sqrt(self.noise.variance / sizes)
        scores = white @ self.view.mean / np.sqrt(sizes)
        return ShapeFits(plain.shape, plain.length, scores**2 / 2, scores * errors, errors)

    def best_curve(self, length: int, kind: int) -> tuple[Floats, Floats]:
        """The times and values of the best fit in one cell of `transients`."""
        bins, candidates = self.bins, self.candidates
        curves = candidates.means[(candidates.length == length) & (candidates.kind == kind)]
        view = bins.whitened(self.noise, DRAWING_SLACK)
        if len(curves):
            fits, heights, _ = _fit(view, *view.products(curves))
            best = np.argmax(fits)
            bias = heights[best] * np.sqrt(self.noise.variance) * curves[best]
        else:
            bias = np.sign(bins.offset) * view.bias
        return bins.centres, bins.level + bias + view.level_weights @ (bins.offset - bias)


def likelihoods(data: Prepared) -> list[Likelihoods]:
    """One for each noise model, the likeliest first."""
    n, bins = len(data.mean), Bins(data)
    noises = sorted(plausible_noises(data.spectrum, n), key=lambda noise: -noise.memories.sum())
    views = [bins.whitened(noise) for noise in noises]
    candidates, products = _screened(views[0], n)
    each = [products, *(view.products(candidates.means) for view in views[1:])]
    nonparametric = Nonparametric(bins)
    return [
        Likelihoods(bins, candidates, nonparametric, *parts)
        for parts in zip(noises, views, each, strict=True)
    ]


def _screened(view: Whitened, n: int) -> tuple[Candidates, tuple[Floats, Floats]]:
    """The candidates worth fitting under every noise model, and their products under this one."""
    kept, sizes, matches = [], [], []
    for oscillating in (False, True):
        candidates = shapes.candidates(n, oscillating=oscillating)
        size, match = view.products(candidates.means)
        fits = _fit(view, size, match)[0]
        count = min(KEPT_OSCILLATIONS, len(fits))
        least = np.partition(fits, -count)[-count] if count else 0
        rows = np.flatnonzero(fits >= (least if oscillating else min(least, fits.max() - HOPELESS)))
        kept.append(candidates.take(rows))
        sizes.append(size[rows])
        matches.append(match[rows])
    return kept[0].joined(kept[1]), (np.concatenate(sizes), np.concatenate(matches))


def _log_mean(logs: Floats) -> Floats:
    return np.logaddexp.reduce(logs) - np.log(len(logs))


def _late_movement(terms: Floats, rest: Floats) -> float:
    """The log of the likelihood ratio for a random mix of `terms` in `rest`."""
    sizes, axes = np.linalg.eigh(terms @ terms.T)
    sizes, matches = np.maximum(sizes, 0), axes.T @ terms @ rest
    priors = np.array(constants.LATE_HEIGHTS)[:, None] ** 2
    squares = np.maximum(rest @ rest - (matches**2 / (sizes + 1 / priors)).sum(axis=1), 0)
    fits = _log_likelihood(squares, len(rest)) - np.log1p(priors * sizes).sum(axis=1) / 2
    return float(_log_mean(fits) - _log_likelihood(rest @ rest, len(rest)))


def _fit(view: Whitened, size: Floats, match: Floats) -> tuple[Floats, Floats, Floats]:
    """From `Whitened.products`: each curve's log-likelihood with its height integrated out, that
    height, and its standard error."""
    typical, low = constants.TYPICAL_HEIGHT**2, constants.LOW_HEIGHT**2
    # A normal prior on the height, widened where the data ask for a taller one.
    prior = np.maximum(typical, (match / size) ** 2 - 1 / size)
    variances = 1 / (size + 1 / prior)
    heights = match * variances
    squares = np.maximum(view.mean @ view.mean - heights * match, 0)
    thinning = (1 + low / (heights**2 + variances)) / (1 + low / typical)
    penalty = np.log((1 + prior * size) * thinning**2) / 2
    return _log_likelihood(squares, len(view.mean)) - penalty, heights, np.sqrt(variances)


def _log_likelihood(squares: Floats, count: int) -> Floats:
    """Student's t, as the noise level is only estimated. One bin went to the steady level."""
    freedom = constants.NOISE_FREEDOM
    return -(freedom + count - 1) / 2 * np.log1p(squares / freedom)
