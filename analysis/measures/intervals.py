"""Output on an uneven clock: entities in order or by interval, and states averaged over time."""

import math
from typing import TypeAlias

import numpy as np

from warmuplab.analysis.core.dataset import Clock, OutputInfo
from warmuplab.analysis.core.errors import ReadError, TooLittleError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import moves_by_ones
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.gaps import stack
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.measures.unfinished import GAPS_FROM_ZERO
from warmuplab.analysis.measures.weighting import pooled
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count as counted, number, number_range
from warmuplab.analysis.words.times import say_time

_CHANGES_PER_INTERVAL = 10
_INTERVALS = (50, 10_000)  # the range for a default
_MOST_INTERVALS = 1_000_000
_WORKING_ARRAYS = 10  # each as long as the output, while it is worked out
_LOOKS_AT_A_STATE = 20_000  # in each run, for a quantile
_ROUND_SECONDS = (
    *(size * count for size in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 4, 6, 12, 24, 48, 168)),
)
BY_ENTITY = "Entities belong to the interval of {} in which they began, and each counts once: {}."
CUT_SHORT = "Left out, as long stays may not have had time to end: the {} of each run, for {}."

Timed: TypeAlias = tuple[Floats, Floats]  # values, and their times


class TooFineError(ReadError):
    """The interval would make more values than the limit allows."""


def by_entity(runs: list[Series], name: str, notes: Notes) -> tuple[Floats, Clock | None]:
    kept = _entities(runs, name, notes)
    values = stack([values for values, _ in kept], name, notes)
    length = values.shape[1]
    if runs[0].times is None:
        return values, None
    readings = np.full(length + 1, _start_of([times for _, times in kept]))
    for _, times in kept:
        np.maximum(readings[1:], times[:length], out=readings[1:])
    return values, Clock(readings=readings)


def entities_by_interval(
    runs: list[Series], interval: float, name: str, notes: Notes
) -> tuple[Floats, OutputInfo]:
    kept = _entities(runs, name, notes)
    clocks = [times for _, times in kept]
    clock = Clock(float(np.floor(_start_of(clocks) / interval) * interval), interval)
    count = _count_intervals(clocks, clock.start, interval, name, notes)
    notes.add(BY_ENTITY.format(span_of(interval, runs), "{}"), name)
    return pool_entities(kept, clock, count, runs[0].level, name)


def pool_entities(
    runs: list[Timed], clock: Clock, count: int, level: float | None, name: str
) -> tuple[Floats, OutputInfo]:
    edges = clock.start + clock.interval * (np.arange(count + 1) - 1e-9)
    places = [np.searchsorted(times, edges) for _, times in runs]
    values = np.concatenate([v[p[0] : p[-1]] for (v, _), p in zip(runs, places, strict=True)])
    if not values.size:
        raise UnsuitableError(f"no entity has a value of {name}. Run the model for longer.")
    return pooled(values, np.diff(places), level, "per-entity", clock)


def _entities(runs: list[Series], name: str, notes: Notes) -> list[Timed]:
    kept = _with_values(runs, name, "Entities with no value were left out: {}.", notes)
    if left_out := sum(run.cut_short for run in runs):
        notes.add(CUT_SHORT.format("last entities", "{}"), f"{name} ({left_out:,} in all)")
    ends = [len(values) - run.cut_short for run, (values, _) in zip(runs, kept, strict=True)]
    return [(values[:end], times[:end]) for end, (values, times) in zip(ends, kept, strict=True)]


def over_time(
    runs: list[Series], interval: float | None, name: str, notes: Notes
) -> tuple[Floats, OutputInfo]:
    """Each value holds until the next row."""
    kept = _with_values(runs, name, "Across a missing value, the one before holds: {}.", notes)
    clocks = [times for _, times in kept]
    start = float(max(times[0] for times in clocks))
    began_empty = all(v[0] in (0, 1) and (moves_by_ones(v) or not v.any()) for v, _ in kept)
    if start > 0 and began_empty and _start_of(clocks) == 0:
        start = 0.0
        notes.add("Taken to be 0 from time 0 until the first row: {}.", name)
    span = min(times[-1] for times in clocks) - start
    if not 0 < span < math.inf:
        raise UnsuitableError(
            f"the replications of {name} share no stretch of time. Check the clock."
        )
    interval = interval or default_interval(span, min(map(len, clocks)))
    if start > min(times[0] for times in clocks):
        notes.add("The time before every replication has a first row was left out: {}.", name)
    count = _count_intervals(clocks, start, interval, name, notes)
    notes.add(
        "Each value holds until the next row, so it was averaged over time, in intervals of "
        f"{span_of(interval, runs)}: {{}}.",
        name,
    )
    return pool_states(kept, Clock(start, interval), count, runs[0].level)


def pool_states(
    runs: list[Timed], clock: Clock, count: int, level: float | None
) -> tuple[Floats, OutputInfo]:
    """A quantile is over time too: that of the state at evenly spaced moments."""
    if level is None:
        edges = clock.start + clock.interval * np.arange(count + 1)
        averages = np.array([time_averages(values, times, edges) for values, times in runs])
        return averages, OutputInfo("state-change", (), (), clock)
    looks = -(-_LOOKS_AT_A_STATE // count)
    moments = clock.start + clock.interval * (np.arange(count * looks) + 0.5) / looks
    seen = [np.append(0.0, v)[np.searchsorted(times, moments, "right")] for v, times in runs]
    counts = np.full((len(runs), count), looks)
    return pooled(np.concatenate(seen), counts, level, "state-change", clock)


def time_averages(values: Floats, times: Floats, edges: Floats) -> Floats:
    level = values[0]  # areas about a level lose fewer digits than areas about 0
    areas = np.zeros(len(times))
    np.subtract(times[1:], times[:-1], out=areas[1:])
    areas[1:] *= values[:-1] - level
    np.cumsum(areas, out=areas)
    rows = np.searchsorted(times, edges, "right") - 1
    held = np.where(rows < 0, 0.0, values[rows]) - level
    rows = np.maximum(rows, 0)
    return np.diff(areas[rows] + held * (edges - times[rows])) / np.diff(edges) + level


def _with_values(runs: list[Series], name: str, treatment: str, notes: Notes) -> list[Timed]:
    kept, missing = [], 0
    for run in runs:
        present = np.isfinite(run.values)
        rows = slice(None) if present.all() else present
        kept.append((run.values[rows], (run.values if run.times is None else run.times)[rows]))
        gaps = ~present if run.times is not None else ~present[: np.flatnonzero(present)[-1]]
        missing += int(np.count_nonzero(gaps))
    if missing:
        notes.add(treatment, f"{counted(missing, 'missing value')} of {name}")
    return kept


def _start_of(clocks: list[Floats]) -> float:
    first = min(times[0] for times in clocks)
    gap = max((times[-1] - times[0]) / len(times) for times in clocks)
    span = min(times[-1] - times[0] for times in clocks)
    return 0.0 if 0 <= first <= min(GAPS_FROM_ZERO * gap, span / 2) else float(first)


def default_interval(span: float, rows: float, unit: str = "") -> float:
    """A round length with about ten rows in it: on the clock's face, or 1, 2 or 5 times 10^n."""
    fewest, most = _INTERVALS
    wanted = span / min(max(rows / _CHANGES_PER_INTERVAL, min(rows, fewest)), most)
    if unit in SECONDS and _ROUND_SECONDS[0] <= wanted * SECONDS[unit] < 2 * _ROUND_SECONDS[-1]:
        lengths = [seconds / SECONDS[unit] for seconds in _ROUND_SECONDS]
        if tidy := [length for length in lengths if length <= wanted and length % 1 == 0]:
            return tidy[-1]
    power = math.floor(math.log10(max(wanted, 1e-300)))
    steps = (float(f"{digit}e{power}") for digit in (5, 2))
    return next((step for step in steps if step <= wanted), float(f"1e{power}"))


def _count_intervals(
    clocks: list[Floats], start: float, interval: float, name: str, notes: Notes
) -> int:
    end, latest = min(times[-1] for times in clocks), max(times[-1] for times in clocks)
    count = intervals_between(start, end, interval, len(clocks), name)
    if latest - end > interval:
        notes.add(
            f"Replications differ in length (they end at times {number_range(end, latest)}), so "
            "each was cut to the shortest: {}.",
            name,
        )
    return count


def intervals_between(start: float, end: float, interval: float, runs: int, name: str) -> int:
    count = (end - start) / interval + 1e-9
    asked = f"an interval of {number(interval)}"
    output = f"{name}, whose clock runs from {number(start, 8)} to {number(end, 8)}"
    subject = f"{asked} is too short for {output}"
    if count > _MOST_INTERVALS:
        raise TooFineError(f"{subject}: it would make over a million periods. Choose a longer one.")
    enforce("values", count * (runs + _WORKING_ARRAYS), subject, TooFineError)
    if not count >= FEWEST_OBSERVATIONS:
        raise TooLittleError(
            f"{asked} leaves fewer than {FEWEST_OBSERVATIONS} observations of {output}. Choose a "
            "shorter interval."
        )
    return int(count)


def span_of(length: float, runs: list[Series]) -> str:
    return say_time(float(f"{length:.6g}"), runs[0].unit or "time units")
