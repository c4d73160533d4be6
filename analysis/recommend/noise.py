"""How the output wanders about its mean: a grid of noise models, weighed by the spectrum.

A model's autocorrelation at lag h is a sum of terms weight * root ** h. That covers white noise,
one or two time scales, smooth noise and noise that rings.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.runs import Floats

Complexes = NDArray[np.complex128]

TIME_STEP = 1.12  # ratio of neighbouring correlation times
BAND_STEP = 1.1  # ratio of neighbouring frequency bands
MOST_PER_BAND = 60  # no model is exact, so a band counts for at most this many values
TRUST = 0.8  # power of the spectrum's likelihood
STRATA = (0.06, 0.3, 0.7, 0.94)  # the posterior of the memory is cut at these quantiles
CHUNK = 1 << 20  # values transformed at once


class Form(NamedTuple):
    """One noise model at every correlation time. Its memory is in correlation times."""

    prior: float
    memory: float
    slow: tuple[Complexes | float, Complexes]
    fast: tuple[Complexes | float, Complexes | float] = (0.0, 0.0)
    white: float = 0.0


def _second_order(first: Complexes, second: Complexes) -> tuple[tuple[Complexes, Complexes], ...]:
    weight = first * (1 - second**2) / ((first - second) * (1 + first * second))
    return (weight, first), (1 - weight, second)


def _forms(rates: Complexes) -> Iterator[Form]:
    root = np.exp(-rates)
    yield Form(0.3, 3, (1.0, root))
    for white in (0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98):
        yield Form(0.02, 3, (1.0, root), white=white)
    for share in (0.15, 0.35, 0.6, 0.85):
        for speed in (5, 25):
            for white in (0, 0.3):
                fast = (1 - share, root**speed)
                yield Form(0.008, 3 + 0.6 * np.log(share), (share, root), fast, white)
        for fast_root in (-0.4, -0.8):
            yield Form(0.003, 3, (share, root), (1 - share, fast_root))
    for white in (0, 0.02, 0.3):
        for speed in (1.5, 4, 15):
            slow, fast = _second_order(root, root**speed)
            yield Form(0.008, 3 + 1.5 / speed, slow, fast, white)
        for turns in (1, 1.5, 2.2, 3.3, 5, 7, 10, 14, 20):
            ringing = np.exp(-rates + 1j * np.minimum(turns * rates.real, 3))
            slow, fast = _second_order(ringing, ringing.conj())
            yield Form(0.002, 3, slow, fast, white)
            yield Form(0.002, 3, (1.0, ringing), white=white)


class Grid(NamedTuple):
    """Every model, in order of memory."""

    memory: Floats
    log_prior: Floats
    weights: Complexes
    roots: Complexes
    white: Floats
    inverse: NDArray[np.float32]  # models x bands: 1 / spectrum
    log_spectrum: NDArray[np.float32]


def _band(frequencies: Floats) -> NDArray[np.intp]:
    return (np.log(np.pi / frequencies) / np.log(BAND_STEP)).astype(np.intp)


@lru_cache(maxsize=3)
def _grid(n: int) -> Grid:
    times = 0.2 * TIME_STEP ** np.arange(np.log(20 * n) / np.log(TIME_STEP))
    forms = list(_forms(1 / times + 0j))
    memory = np.concatenate([form.memory * times for form in forms])
    order = np.argsort(memory, kind="stable")

    def column(values: list[Complexes | float]) -> NDArray[np.generic]:
        return np.concatenate([np.broadcast_to(v, times.shape) for v in values])[order]

    white = column([form.white for form in forms])
    weights, roots = (
        np.stack([column([f.slow[part] for f in forms]), column([f.fast[part] for f in forms])], 1)
        for part in (0, 1)
    )
    weights = weights * (1 - white[:, None])
    centres = np.pi * BAND_STEP ** -(np.arange(_band(np.array(np.pi / n)) + 1) + 0.5)
    spectrum = np.empty((len(order), len(centres)))
    for band, gap in enumerate(4 * np.sin(centres / 2) ** 2):
        terms = weights * (1 - roots**2) / ((1 - roots) ** 2 + roots * gap)
        spectrum[:, band] = np.maximum(white + terms.real.sum(axis=1), 1e-9)
    log_prior = np.log(column([form.prior for form in forms]))
    inverse, logs = (1 / spectrum).astype(np.float32), np.log(spectrum).astype(np.float32)
    return Grid(memory[order], log_prior, weights, roots, white, inverse, logs)


@dataclass(frozen=True, eq=False)
class Noise:
    """One model of a single replication's noise. It stands for its neighbours in the grid."""

    probability: float
    variance: float
    memory: float  # the time in which the output forgets 95% of a disturbance
    memory_spread: float  # standard deviation of its logarithm
    weights: Complexes
    roots: Complexes
    white: float

    def covariance(self, edges: NDArray[np.intp]) -> Floats:
        """Of the means of the bins."""
        widths = np.diff(edges)
        gaps = np.maximum(edges[None, :-1] - edges[1:, None] + 1, 0)
        between, within = np.zeros(gaps.shape), self.white / widths
        for weight, root in self._terms():
            means = (1 - root**widths) / (1 - root) / widths
            between += (weight * np.outer(means, means) * _powers(root, gaps)).real
            within = within + (weight * (1 + root - 2 * root * means) / (1 - root)).real / widths
        between = np.triu(between, 1)
        return self.variance * (between + between.T + np.diag(within))

    def echo(self, edges: NDArray[np.intp]) -> Floats:
        """What is left in each bin of a start that is off by one standard deviation."""
        widths, echo = np.diff(edges), np.zeros(len(edges) - 1)
        for weight, root in self._terms():
            means = (1 - root**widths) / (1 - root) / widths
            echo += (weight * means * _powers(root, edges[:-1] + 1)).real
        return echo * np.sqrt(self.variance / (1 - self.white))

    def _terms(self) -> Iterator[tuple[complex, complex]]:
        for weight, root in zip(self.weights, self.roots, strict=True):
            if weight != 0:
                yield (weight, root) if root.imag or root.real < 0 else (weight.real, root.real)


def _powers(root: complex, exponents: NDArray[np.intp]) -> Complexes:
    """Powers that stop short of the subnormal numbers, which are slow."""
    return np.exp(np.log(root) * np.minimum(exponents, -40 / np.log(abs(root))))


def power(rows: Floats) -> Floats:
    """The summed squares of the rows' cosine transforms, without the constant term."""
    from scipy.fft import dct

    total, step = np.zeros(rows.shape[1]), max(1, CHUNK // rows.shape[1])
    for first in range(0, len(rows), step):
        total += (dct(rows[first : first + step], norm="ortho") ** 2).sum(axis=0)
    return total[1:]


def plausible_noises(squares: Floats, counts: Floats, n: int) -> list[Noise]:
    """A few models that span the posterior, given `counts` summed squares at each frequency."""
    grid = _grid(1 << max(12, 4 * -(-n.bit_length() // 4)))
    bands = _band(np.pi * np.arange(1, len(squares) + 1) / (len(squares) + 1))
    count = np.bincount(bands, counts)
    shrink = TRUST / (1 + count / MOST_PER_BAND)
    count, total = count * shrink, np.bincount(bands, squares) * shrink
    usable = slice(np.searchsorted(grid.memory, 8 * n)), slice(len(count))
    unit = total.sum()
    variance = unit * (grid.inverse[usable] @ (total / unit).astype(np.float32)).astype(float)
    variance /= count.sum()
    misfit = count.sum() * np.log(variance) + grid.log_spectrum[usable] @ count.astype(np.float32)
    score = grid.log_prior[usable[0]] - misfit / 2
    posterior = np.exp(np.maximum(score - score.max(), -60))
    posterior /= posterior.sum()
    cuts = np.unique([0, *np.searchsorted(np.cumsum(posterior), STRATA), len(posterior)])
    noises = []
    for first, last in zip(cuts[:-1], cuts[1:], strict=True):
        share, logs = posterior[first:last], np.log(grid.memory[first:last])
        centre = np.average(logs, weights=share)
        spread = np.sqrt(np.average((logs - centre) ** 2, weights=share))
        best = first + np.argmax(np.log(share) - ((logs - centre) / (spread + 0.05)) ** 2)
        model = grid.weights[best], grid.roots[best], grid.white[best]
        noises.append(Noise(share.sum(), variance[best], np.exp(centre), spread, *model))
    return noises
