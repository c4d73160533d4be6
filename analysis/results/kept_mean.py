"""The mean of the kept data, and the independent values that its interval rests on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.methods.shared.batch_checks import VON_NEUMANN_LIMIT, von_neumann
from warmuplab.analysis.methods.shared.refusal import IDENTICAL
from warmuplab.analysis.methods.shared.series import batch_means, varies
from warmuplab.analysis.methods.shared.worksheet import ADVISED_REPLICATIONS
from warmuplab.analysis.results.uncertainty import Uncertainty, lean_of
from warmuplab.analysis.warmup.calendar import phase_weights
from warmuplab.analysis.warmup.rule import cycles_of

BATCH_COUNTS = (20, 10)
NEGLIGIBLE = 0.005  # a standard error below this share of the room needs no allowance for skew
NO_ENTITY = "No entity comes after this warm-up, so it leaves nothing to estimate."
TOO_FEW_BATCHES = f"An interval from one run needs {BATCH_COUNTS[0]} kept observations."
EQUAL_BATCHES = "There is no interval: the batch means show no random variation."
CORRELATED = "They are correlated, so it is too narrow. Run longer or add replications."
FEW_LARGE = (
    "The interval cannot be trusted: a few rare spells make up most of this result, and a larger "
    "one may be yet to come. Run longer or add replications."
)
NEVER_HAPPENED = (
    "If this counts a rare event, none has happened yet, and the interval cannot be trusted."
)


@dataclass(frozen=True, eq=False)
class Kept:
    """A statistic of the kept data.

    `deviations` say how far each replication, or each batch of a single run, lies from `value`.
    They and `uncertainty` are None where there is no interval, and the last note says why.
    `limits` are those that the true value cannot pass, such as 0 for a wait.
    """

    value: float
    deviations: Floats | None = None
    uncertainty: Uncertainty | None = None
    limits: tuple[float, float] = (-math.inf, math.inf)
    notes: tuple[str, ...] = ()
    doubt: str = ""

    def margins(self, confidence: float) -> tuple[float, float] | None:
        """How far the interval reaches below and above the value."""
        if (reach := self.reach(confidence)) is None:
            return None
        (below, above), (least, most) = reach, self.limits
        return min(below, self.value - least), min(above, most - self.value)

    def reach(self, confidence: float) -> tuple[float, float] | None:
        """The same, heedless of the limits."""
        return self.uncertainty.margins(confidence) if self.uncertainty else None


def natural_limits(least: float, most: float) -> tuple[float, float]:
    """Values of one sign have a mean of that sign, and shares stay within 1, or 100%."""
    if least >= 0:
        return 0, 1 if most <= 1 else 100 if most == 100 else math.inf
    return -math.inf, 0 if most <= 0 else math.inf


def kept_mean(runs: Runs, warmup: int) -> Kept:
    """Where observations stand for unequal numbers of entities, each entity counts once.

    Where there is a cycle, each of its phases weighs the same, however the run ends.
    """
    cycles = cycles_of(runs)
    if runs.weights is not None or cycles:
        values = runs.values[:, warmup:]
        weights = np.ones(values.shape) if runs.weights is None else runs.weights[:, warmup:]
        totals = weights * values if runs.totals is None else runs.totals[:, warmup:]
        return kept_ratio(totals, weights, cycles)
    kept = Runs(runs.values[:, warmup:])
    means = np.concatenate([block.mean(axis=1) for block in runs.blocks(warmup)])
    mean = min(max(float(means.mean()) * runs.scale, -runs.magnitude), runs.magnitude)
    return _with_interval(mean, means, runs.scale, kept, kept)


def kept_ratio(totals: Floats, weights: Floats, cycles: tuple[int, ...] = ()) -> Kept:
    """All `totals` over all `weights`. The interval is that of the linearised ratio."""
    present = weights > 0
    if not present.any():
        raise InputError(NO_ENTITY)
    if cycles:
        phases = phase_weights(cycles, totals.shape[1])
        totals, weights = totals * phases, weights * phases
    mean = float(totals.sum() / weights.sum())
    residuals = Runs((totals - mean * weights) / weights.mean())
    observed = Runs(np.divide(totals, weights, out=np.full(totals.shape, mean), where=present))
    means = residuals.values.mean(axis=1) / residuals.scale
    series = _less_pattern(residuals, cycles) if len(means) == 1 else residuals
    return _with_interval(mean, means, residuals.scale, series, observed, bool(cycles))


def _less_pattern(run: Runs, cycles: tuple[int, ...]) -> Runs:
    """Batches that cut across a cycle would take its pattern for noise."""
    values, times = run.values[0], np.arange(run.length)
    for period in (each for each in cycles if 3 * each <= run.length):
        phases = times % period
        values = values - (np.bincount(phases, values) / np.bincount(phases))[phases]
        values *= math.sqrt(run.length / (run.length - period))
    return Runs(values[None])


def _with_interval(
    mean: float, means: Floats, scale: float, series: Runs, observed: Runs, is_cyclic: bool = False
) -> Kept:
    """`means` are those of `series` in each replication, in units of `scale`."""
    least, most = observed.extremes
    if least == most and series.values.size > 1:
        doubt = NEVER_HAPPENED if most == 0 else ""
        notes = ("The kept data are constant.",)
        zeros = np.zeros(len(means) if len(means) > 1 else BATCH_COUNTS[0])
        return Kept(mean, zeros, Uncertainty(0, len(zeros) - 1), notes=notes, doubt=doubt)
    found = _replications(means) if len(means) > 1 else _batches(series.values[0] / scale)
    if found.deviations is None:
        return replace(found, value=mean)
    count = len(found.deviations)
    error = float(found.deviations.std(ddof=1)) / math.sqrt(count) * scale
    uncertainty = allowing_for_skew(Uncertainty(error, count - 1), mean, observed, is_cyclic)
    return Kept(
        mean,
        (found.deviations - found.deviations.mean()) * scale,
        uncertainty,
        natural_limits(least, most),
        found.notes,
        found.doubt or (FEW_LARGE if uncertainty.is_doubtful else ""),
    )


def _replications(means: Floats) -> Kept:
    if not np.ptp(means):
        return Kept(0, notes=(f"There is no interval. {IDENTICAL}",))
    note = f"With only {len(means)} replications the interval is wide."
    return Kept(0, means, notes=(note,) if len(means) < ADVISED_REPLICATIONS else ())


def _batches(run: Floats) -> Kept:
    if len(run) < BATCH_COUNTS[0]:
        return Kept(0, notes=(TOO_FEW_BATCHES,))
    centred = run - run[-1]
    for count in BATCH_COUNTS:
        size = len(run) // count
        z = batch_means(centred[: count * size], size)
        if not varies(z):
            return Kept(0, notes=(EQUAL_BATCHES,))
        note = f"With one replication, the interval comes from {count} batch means."
        if von_neumann(z) <= VON_NEUMANN_LIMIT:
            return Kept(0, z, notes=(note,))
    return Kept(0, z, notes=(note,), doubt=CORRELATED)


def allowing_for_skew(
    plain: Uncertainty, mean: float, observed: Runs, is_cyclic: bool = False
) -> Uncertainty:
    """Ten means say little of their own skew. The observations behind them say much."""
    least, most = observed.extremes
    nearest = min(mean - least, most - mean)
    if not 0 < NEGLIGIBLE * nearest < plain.error < math.inf:
        return plain
    lean, count = lean_of(_skewness(observed, mean)), observed.replications
    if (lean or is_cyclic) and count > 2:
        # A transient skews the observations, and a cycle hides their skew. Neither changes how
        # they differ between replications.
        between = _skewness(observed, observed.mean)
        other = lean_of(between * math.sqrt(count * (count - 1)) / (count - 2))
        lean = other if is_cyclic else lean
        lean = min(lean, other, key=abs) if lean * other > 0 else 0
    room = mean - least if lean > 0 else most - mean
    if lean and is_cyclic and count > 2:  # the floor rises and falls with the cycle
        floor = observed.values.min(axis=0) if lean > 0 else observed.values.max(axis=0)
        near = float(np.abs(observed.mean - floor).mean())
        return replace(plain, lean=lean, room=near or room, has_floor=False)
    return replace(plain, lean=lean, room=room) if lean and math.isfinite(room) else plain


def _skewness(observed: Runs, centre: float | Floats) -> float:
    squares = cubes = 0.0
    for block in observed.blocks():
        deviations = (block - centre / observed.scale).ravel()
        squared = deviations * deviations
        squares, cubes = squares + squared.sum(), cubes + np.einsum("i,i", squared, deviations)
    return float(cubes / squares**1.5 * math.sqrt(observed.values.size)) if squares else 0.0
