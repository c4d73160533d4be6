"""Measures of events, averaged over the intervals of their window."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Clock, OutputInfo
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures import intervals
from warmuplab.analysis.measures.intervals import Timed
from warmuplab.analysis.measures.series import Series, Window, names_of
from warmuplab.analysis.measures.timing import fitted_to
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.times import with_unit

_BROKE_OFF = 0.8  # of the usual length
_NEARLY_WHOLE = 0.05  # a log stops at its last event, a little short of the last interval's end


def shape_windowed(
    runs: list[Series], name: str, interval: float | None, cycle: float | None, notes: Notes
) -> tuple[Floats, OutputInfo]:
    """The kind says what the series hold: values of entities, a count, or the times of events."""
    runs, labels, dropped = _without_crashed(runs, notes)
    first, windows = runs[0], [_window(run) for run in runs]
    start = min(window.start for window in windows)
    clock = Clock(start, interval or fitted_to(cycle, min(window.interval for window in windows)))
    length = min(window.end - window.start for window in windows)
    end = start + length + _NEARLY_WHOLE * min(clock.interval, windows[0].interval)
    count = intervals.intervals_between(start, end, clock.interval, len(runs), name)
    timed = [_lined_up(run, start) for run in runs]
    if first.kind == "per-entity":
        values, about = intervals.pool_entities(timed, clock, count, first.level, name)
    elif first.kind == "state-change":
        values, about = intervals.pool_states(timed, clock, count, first.level)
    else:
        edges = start + clock.interval * (np.arange(count + 1) - 1e-9)
        passed = np.array([np.searchsorted(times, edges) for _, times in timed], float)
        values = np.diff(passed) / clock.interval
        about = OutputInfo("per-period", (), (), clock)
    _describe(runs, clock.interval, notes)
    per_time = "per " + with_unit("1", first.unit or "time unit").removeprefix("1 ")
    return values, replace(
        about,
        raw_counts=tuple(len(run.values) for run in runs),
        raw_means=tuple(map(_raw_mean, runs)),
        replication_names=labels,
        definition=first.definition,
        unit=per_time if first.kind == "per-period" else first.value_unit,
        dropped=dropped,
        stays=first.stays and first.stays.scaled(windows[0].interval),
        cut_off=first.cut_off,
    )


def _window(run: Series) -> Window:
    assert run.window is not None
    return run.window


def _lined_up(run: Series, start: float) -> Timed:
    assert run.times is not None
    shift = _window(run).start - start
    return run.values, run.times - shift if shift else run.times


def _without_crashed(
    runs: list[Series], notes: Notes
) -> tuple[list[Series], tuple[str, ...], tuple[str, ...]]:
    """A run that broke off would cut all the others short."""
    lengths = np.array([_window(run).stop - _window(run).start for run in runs])
    usual = np.quantile(lengths, 0.5, method="higher")
    scatter = np.quantile(np.abs(lengths - usual), 0.5, method="lower")
    whole = lengths >= min(_BROKE_OFF * usual, usual - 5 * scatter)
    labels, kept = names_of(runs), np.flatnonzero(whole)
    dropped = tuple(
        f"{labels[k]} stopped after {intervals.span_of(lengths[k], runs)}"
        for k in np.flatnonzero(~whole)
    )
    for text in dropped:
        notes.add("Left out, so as not to shorten the other replications: {}.", text)
    return [runs[k] for k in kept], tuple(labels[k] for k in kept), dropped


def _raw_mean(run: Series) -> float | None:
    start, _, stop, _ = _window(run)
    values, times = _lined_up(run, start)
    if run.kind == "per-entity":
        return float(values.mean()) if values.size else None
    if run.kind == "state-change":
        return float(intervals.time_averages(values, times, np.array([start, stop]))[0])
    return float(np.searchsorted(times, stop, "right") / (stop - start))


def _describe(runs: list[Series], interval: float, notes: Notes) -> None:
    windows, span = [_window(run) for run in runs], intervals.span_of(interval, runs)
    measure = runs[0].output
    if runs[0].kind == "per-entity":
        notes.aside(intervals.BY_ENTITY.format(span, "{}"), measure)
    else:
        notes.aside(f"Averaged over time, in intervals of {span}: {{}}.", measure)
    lost = max(window.stop - window.end for window in windows)
    if lost > interval:
        rounded = intervals.span_of(interval * round(lost / interval), runs)
        notes.add(intervals.CUT_SHORT.format(f"last {rounded}", "{}"), measure)
    if np.ptp([window.stop - window.start for window in windows]) > 2 * interval:
        notes.add("Replications differ in length, so each was cut to the shortest: {}.", measure)
    if np.ptp([window.start for window in windows]) > 0:
        notes.add("Replications start at different times, and were lined up at their starts.")
