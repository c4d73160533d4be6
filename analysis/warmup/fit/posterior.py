"""Likelihood times prior: the chance of each length of transient, of none, and of no end."""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.likelihood import Likelihoods
from warmuplab.analysis.warmup.fit.prior import Prior
from warmuplab.analysis.warmup.fit.shapes import ShapeFits
from warmuplab.analysis.warmup.fit.start import Start


class Summary(NamedTuple):
    """All that the data say, before any prior. Arrays have a row for each noise model, and hold
    likelihoods that share one arbitrary factor."""

    n: int
    start: Start
    memories: Floats
    transients: Floats  # x lengths x kinds
    flat: Floats
    drift: Floats
    late_movement: Floats  # a likelihood ratio
    clear: bool  # the transient shows in the mean itself
    plain: ShapeFits  # beside the transient, where that is clear
    faint: ShapeFits  # the same, given that they are faint
    onset: ShapeFits | None
    ringing: Floats  # 1 where the noise model rings


def summarise(models: list[Likelihoods], start: Start, onset: ShapeFits | None) -> Summary:
    transients, flat, drift, late_movement = (
        np.array([getattr(each, name) for each in models])
        for name in ("transients", "flat", "drift", "late_movement")
    )
    memories = np.array([each.noise.memories for each in models])
    top = max(transients.max(), flat.max(), drift.max())
    transients, flat, drift = (np.exp(np.maximum(x - top, -300)) for x in (transients, flat, drift))
    chances = memories.sum(axis=1)
    best = max(np.tensordot(chances, transients, 1).max(), chances @ drift)
    # The likelihood is Gaussian, and so takes a cluster of rare spells too seriously.
    clear = bool(np.log(best / (chances @ flat)) > constants.CLEAR * (2 if onset else 1))
    plain = models[0].plain_fits(beside_best=clear)
    tail = constants.TAIL_HEIGHT * max(abs(start.distance), 0.5) if clear else np.inf
    faint = plain.given_heights(min(constants.FAINT_HEIGHT, tail) * start.deviation)
    late_movement = np.exp(np.minimum(late_movement, 100))
    n = int(models[0].bins.edges[-1])
    ringing = np.array([float(model.noise.rings) for model in models])
    return Summary(
        n,
        start,
        memories,
        transients,
        flat,
        drift,
        late_movement,
        clear,
        plain,
        faint,
        onset,
        ringing,
    )


class Posterior(NamedTuple):
    """A transient may have three parts: the main one, a faint one, and the onset of rare spells.
    Its length is that of the longer of the first and the last."""

    lengths: Floats
    chances: Floats  # of each length; with `none` and `drift` they add up to 1
    none: float
    drift: float
    cells: Floats  # the main part's, given no drift: noise models x lengths x kinds
    faint: Floats  # the chance of each row of the summary's `faint`
    onset: Floats | None  # the same for its `onset`
    common: float  # the chance of a common start

    def odds_unsettled(self, n: int) -> float:
        settles = self.lengths <= constants.SETTLED_SHARE * n
        settled = self.none + self.chances[settles].sum()
        return float((self.drift + self.chances[~settles].sum()) / (settled + 1e-300))

    @property
    def kinds(self) -> Floats:
        """The chance of each kind of shape, given that there is a main part."""
        weights = self.cells.sum(axis=(0, 1))
        return weights / weights.sum()

    @property
    def tie_blur(self) -> float:
        """In log length. The prior's tie to the memory is exact only for a plain decay."""
        other_shape = 1 - float(self.kinds[shapes.KINDS.index("decay")])
        return constants.RANGE_BLUR * self.common * other_shape

    @property
    def kind(self) -> str | None:
        """The kind of shape that the transient more likely than not has."""
        return shapes.KINDS[np.argmax(self.kinds)] if self.kinds.max() > 0.5 else None


def posterior(summary: Summary, wary: bool = False) -> Posterior:
    lengths = shapes.lengths(summary.n)
    prior = Prior(summary.start, summary.n, summary.memories, wary)
    cells = prior.transients(summary.ringing) * summary.transients
    flat = prior.none(summary.ringing) * summary.flat
    chances = cells.sum(axis=2)
    settled = flat + chances[:, lengths <= constants.SETTLED_SHARE * summary.n].sum(axis=1)
    drift = prior.drift() @ summary.drift
    drift += constants.LATE_MOVEMENT * settled @ summary.late_movement
    total = chances.sum() + flat.sum()
    below = np.cumsum(np.append(flat.sum(), chances.sum(axis=0))) / total
    faint, onset = summary.faint.chances(prior.faint(summary.clear)), None
    # Beside a main part, a faint one holds too little of the area to move its end.
    if not summary.clear:
        below += below[0] * (_below(summary.faint, faint, len(lengths)) - 1)
    if summary.onset:
        onset = summary.onset.chances(prior.onset())
        below *= _below(summary.onset, onset, len(lengths))
    below *= total / (total + drift)
    shares = np.diff(below), below[0], drift / (total + drift)
    return Posterior(lengths, *shares, cells / total, faint, onset, summary.start.common)


def _below(fits: ShapeFits, chances: Floats, count: int) -> Floats:
    """The chance that a part is absent, and then that it is no longer than each length."""
    absent = max(1 - chances.sum(), 0)
    return np.cumsum(np.append(absent, np.bincount(fits.length, chances, count)))
