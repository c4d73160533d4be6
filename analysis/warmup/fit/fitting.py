"""Fit one output: the posterior of its transient, and the decision that follows from it."""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Calendar, Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.decision import Ruling, ruling
from warmuplab.analysis.warmup.fit.level_shifts import LevelShift, find_level_shift
from warmuplab.analysis.warmup.fit.likelihood import Likelihoods, likelihoods
from warmuplab.analysis.warmup.fit.onset import fit_onset
from warmuplab.analysis.warmup.fit.outliers import Cleaned
from warmuplab.analysis.warmup.fit.posterior import Posterior, Summary, posterior, summarise
from warmuplab.analysis.warmup.fit.prepared import Prepared, prepare
from warmuplab.analysis.warmup.fit.start import read_start


class Fit(NamedTuple):
    data: Prepared
    models: list[Likelihoods]
    summary: Summary
    posterior: Posterior
    decision: Ruling
    climbs: bool = False
    shift: LevelShift | None = None
    dispersed: bool = False

    @property
    def has_tall_start(self) -> bool:
        return abs(self.summary.start.distance) >= constants.TALL_START

    def likeliest_curve(self) -> tuple[Floats, Floats]:
        """The main part of the transient, near its median length."""
        cells, lengths = self.posterior.cells, self.posterior.lengths
        longest = constants.SETTLED_SHARE * self.summary.n if self.decision.warmup else np.inf
        below = np.cumsum(cells.sum(axis=(0, 2)) * (lengths <= longest))
        length = int(np.searchsorted(below, below[-1] / 2))
        model, kind = divmod(int(np.argmax(cells[:, length])), len(shapes.KINDS))
        return self.models[model].best_curve(length, kind)


def fit_output(clean: Cleaned, calendar: Calendar | None = None) -> Fit | None:
    """None if the mean never changes after the observations that are left out."""
    found = _fit(clean.values, clean.skipped, calendar, clean.with_spells())
    if found is None:
        return None
    found = _behind_tall_start(clean.values, found, calendar)
    if shift := _level_shift(found):
        return found._replace(decision=Ruling("not-settling"), shift=shift)
    if found.decision.low == found.data.skipped and (decision := _dispersed_starts(found.data)):
        return found._replace(decision=decision, dispersed=True)
    return found


def _fit(
    values: Floats,
    skipped: int,
    calendar: Calendar | None = None,
    with_spells: Floats | None = None,
) -> Fit | None:
    data = prepare(values, skipped, calendar)
    if data is None:
        return None
    onset = None
    if with_spells is not None:
        onset = fit_onset(with_spells[: len(data.deviations), skipped:])
    models = likelihoods(data)
    summary = summarise(models, read_start(data), onset)
    chances = posterior(summary)
    decision = ruling(chances, summary.n, data.period, skipped)
    if _keeps_climbing(data.mean, decision, skipped):
        return Fit(data, models, summary, chances, Ruling("not-settling"), climbs=True)
    return Fit(data, models, summary, chances, decision)


def _keeps_climbing(mean: Floats, decision: Ruling, skipped: int) -> bool:
    """A last check that needs no model: the kept mean moves one way throughout, and far. Where
    a longer run is advised, the climb must also show no sign of slowing."""
    kept = mean[(decision.warmup or skipped) - skipped :]
    if len(kept) < constants.CLIMB_PARTS:
        return False
    levels = shapes.bin_means(
        kept, np.linspace(0, len(kept), constants.CLIMB_PARTS + 1).astype(np.intp)
    )
    steps = np.diff(levels) * np.sign(levels[-1] - levels[0])
    if decision.warmup is None:
        return bool((steps > 0).sum() >= len(steps) - 1 and steps[5:].sum() > steps[1:5].sum() / 2)
    return bool((steps > 0).all() and np.ptp(levels) > constants.CLIMB_SHARE * np.ptp(mean))


def _behind_tall_start(values: Floats, first: Fit, calendar: Calendar | None) -> Fit:
    """A tall, brief start holds most of the bias, yet may leave much. Fit again behind it."""
    best = last = first
    brief = constants.BRIEF_SHARE * values.shape[1]
    while last.has_tall_start and last.data.skipped < (cut := last.decision.warmup or 0) <= brief:
        behind = _fit(values, cut, calendar)
        if behind is None or behind.posterior.none > constants.SURE:
            break
        last, low = behind, behind.decision.low
        # With no noise every remnant stands out, and the ordinary definition must do.
        noisy = last.summary.start.deviation > 1e-6
        if low is None or low > 2 * cut or (noisy and last.has_tall_start):
            best = last
    return best


def _level_shift(found: Fit) -> LevelShift | None:
    """A shift spoils the fit, so it is sought after a quarter of the run as well as the cut."""
    data, n = found.data, found.summary.n
    cut = (found.decision.warmup or n) - data.skipped
    starts = [n // 4, max(cut, n // 50)] if cut < n // 5 else [n // 4]
    shifts = (find_level_shift(data, start, found.summary.start.deviation) for start in starts)
    return next((each for each in shifts if each and each.first > min(cut, 0.4 * n)), None)


def _dispersed_starts(data: Prepared) -> Ruling | None:
    """Replications that start out in different ways hide a transient from their mean, but not
    from their distance to the steady level."""
    count, n = data.deviations.shape
    squares = np.einsum("ij,ij->j", data.deviations, data.deviations) / count
    distance = np.sqrt(squares + (data.mean - data.mean[n // 4 :].mean()) ** 2)
    parts = min(constants.DISPERSED_PARTS, max(n // 5, 3))
    medians = np.median(distance[: n - n % parts].reshape(parts, -1), axis=1)
    if count == 1 or medians[:2].max() <= constants.DISPERSED_FACTOR * medians[2:].max():
        return None
    found = _fit(distance[None], 0)
    if found is None or found.posterior.none > constants.SURE:
        return None
    decision = ruling(found.posterior, n, data.period, data.skipped)
    return decision if decision.outcome == "warmup" else None
