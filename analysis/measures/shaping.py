"""The replications of a column as one array, in the way that its kind calls for."""

import math
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Clock, Kind, OutputInfo
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.patterns import moves_by_ones
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.periods import by_period, merge_periods, stack
from warmuplab.analysis.measures.pooling import Shaped, Timed, by_interval, contributions, pooled
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.measures.timing import default_interval, fitted_to, intervals_between
from warmuplab.analysis.measures.unfinished import GAPS_FROM_ZERO
from warmuplab.analysis.measures.windows import BY_ENTITY, CUT_SHORT, span_of
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count, number_range

_OVER_TIME = (
    "Each value holds until the next row, so it was averaged over time, in intervals of {}: {{}}."
)
_MISSING = {
    "per-entity": "Entities with no value were left out: {}.",
    "state-change": "Across a missing value, the one before holds: {}.",
}


def shape(
    runs: list[Series],
    kind: Kind,
    name: str,
    file: str,
    interval: float | None,
    cycle: float | None,
    notes: Notes,
) -> Shaped:
    """The caller adds the raw figures and the names."""
    if runs[0].times is None and (interval or kind == "state-change"):
        raise ReadError(
            f"{file}: averaging over time needs a clock, and {name} has none. Give a column the "
            'role "The clock" (time), or leave "The file has" (kind) and the interval unset.'
        )
    if cycle and not interval and kind != "per-period" and (clocks := distinct_clocks(runs)):
        span = min(times[-1] - times[0] for times in clocks)
        interval = fitted_to(cycle, default_interval(span, min(map(len, clocks))))
    shaper = _mean if runs[0].weights is None else _weighted_mean
    values, about = shaper(runs, kind, name, interval, notes)
    return values, replace(about, definition=runs[0].definition, unit=runs[0].value_unit)


def _mean(
    runs: list[Series], kind: Kind, name: str, interval: float | None, notes: Notes
) -> Shaped:
    first = runs[0]
    if kind == "state-change" or (kind == "per-entity" and interval):
        return _over_time(runs, kind, name, interval, notes)
    values, clock = (_by_entity if kind == "per-entity" else by_period)(runs, name, notes)
    cells = values[:, :, None]
    if clock and interval:
        cells, clock = merge_periods(values, clock, interval, name, notes)
    if first.level is not None or np.isnan(cells.sum()):
        present = np.isfinite(cells)
        return pooled(cells[present], present.sum(axis=2), first.level, kind, clock)
    return values if cells.shape[2] == 1 else cells.mean(axis=2), OutputInfo(kind, (), (), clock)


def _weighted_mean(
    runs: list[Series], kind: Kind, name: str, interval: float | None, notes: Notes
) -> Shaped:
    """Totals and weights are each shaped as an output."""
    if runs[0].level is not None:
        raise ReadError(f"The measure {name}: a quantile cannot be taken of a weighted mean.")
    counts = [replace(run, values=np.asarray(run.weights)) for run in runs]
    sums = [replace(x, values=np.nan_to_num(x.values * np.asarray(x.weights))) for x in runs]
    totals, about = _mean(sums, kind, name, interval, notes)
    weights, of_weights = _mean(counts, kind, name, interval, Notes())
    if about.totals is not None and of_weights.totals is not None:
        totals, weights = about.totals, of_weights.totals
    if not weights.any():
        raise ReadError(f"The measure {name} has no row with both a value and a weight above 0.")
    centre = totals.sum() / weights.sum()
    return contributions(totals, weights, centre), replace(about, weights=weights, totals=totals)


def _by_entity(runs: list[Series], name: str, notes: Notes) -> tuple[Floats, Clock | None]:
    """Each replication's nth entity, at the time by which all of them have had it."""
    if runs[0].times is not None and not (runs[0].kind or runs[0].irregular_kind):
        notes.add(
            "Each row was read as one entity: {}. If a value holds until the next row, set "
            '"The file has" (kind) to a row whenever it changes (state-change).',
            name,
        )
    kept = _with_values(runs, "per-entity", name, notes)
    values = stack([values for values, _ in kept], name, notes)
    if runs[0].times is None:
        return values, None
    readings = np.full(values.shape[1] + 1, _start_of([times for _, times in kept]))
    for _, times in kept:
        np.maximum(readings[1:], times[: values.shape[1]], out=readings[1:])
    return values, Clock(readings=readings)


def _over_time(
    runs: list[Series], kind: Kind, name: str, interval: float | None, notes: Notes
) -> Shaped:
    """A state, or entities, in intervals of the time that all replications cover."""
    kept = _with_values(runs, kind, name, notes)
    clocks = [times for _, times in kept]
    end, latest = min(times[-1] for times in clocks), max(times[-1] for times in clocks)
    if kind == "per-entity" and interval:
        start, treatment = float(np.floor(_start_of(clocks) / interval) * interval), BY_ENTITY
    else:
        start, treatment = _start_of_state(kept, name, notes), _OVER_TIME
        if not 0 < end - start < math.inf:
            raise UnsuitableError(
                f"the replications of {name} share no stretch of time. Check the clock."
            )
        interval = interval or default_interval(end - start, min(map(len, clocks)))
    size = intervals_between(start, end, interval, len(runs), name)
    if latest - end > interval:
        notes.add(
            f"Replications differ in length (they end at times {number_range(end, latest)}), so "
            "each was cut to the shortest: {}.",
            name,
        )
    notes.add(treatment.format(span_of(interval, runs)), name)
    return by_interval(kept, kind, runs[0].level, Clock(start, interval), size, name)


def _with_values(runs: list[Series], kind: Kind, name: str, notes: Notes) -> list[Timed]:
    """Without missing values, nor the last entities if the run's end has biased them."""
    kept, missing = [], 0
    for run in runs:
        present = np.isfinite(run.values)
        rows = slice(None) if present.all() else present
        end = np.count_nonzero(present) - (run.cut_short if kind == "per-entity" else 0)
        times = run.values if run.times is None else run.times
        kept.append((run.values[rows][:end], times[rows][:end]))
        # With no clock, blanks at the end only mean that the run is shorter.
        recorded = np.trim_zeros(present, "b") if run.times is None else present
        missing += int(np.sum(~recorded))
    if missing:
        notes.add(_MISSING[kind], f"{count(missing, 'missing value')} of {name}")
    if kind == "per-entity" and (left_out := sum(run.cut_short for run in runs)):
        notes.add(CUT_SHORT.format("last entities"), f"{name} ({left_out:,} in all)")
    return kept


def _start_of_state(runs: list[Timed], name: str, notes: Notes) -> float:
    firsts = [times[0] for _, times in runs]
    counts_up = (x[0] in (0, 1) and (moves_by_ones(x) or not x.any()) for x, _ in runs)
    if max(firsts) > 0 and all(counts_up) and _start_of([times for _, times in runs]) == 0:
        notes.add("Taken to be 0 from time 0 until the first row: {}.", name)
        return 0.0
    if max(firsts) > min(firsts):
        notes.add("The time before every replication has a first row was left out: {}.", name)
    return float(max(firsts))


def _start_of(clocks: list[Floats]) -> float:
    first = min(times[0] for times in clocks)
    gap = max((times[-1] - times[0]) / len(times) for times in clocks)
    span = min(times[-1] - times[0] for times in clocks)
    return 0.0 if 0 <= first <= min(GAPS_FROM_ZERO * gap, span / 2) else float(first)


def scaled(values: Floats, about: OutputInfo, factor: float) -> Shaped:
    """The file does not say what unit the result has."""
    if factor == 1:
        return values, about
    totals = None if about.totals is None else about.totals * factor
    quantile = about.quantile and replace(about.quantile, values=about.quantile.values * factor)
    means = tuple(None if mean is None else mean * factor for mean in about.raw_means)
    return values * factor, replace(
        about, totals=totals, quantile=quantile, raw_means=means, unit=""
    )
