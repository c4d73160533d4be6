"""Measures of events, averaged over the intervals of their window."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.measures.pooling import Shaped, by_interval
from warmuplab.analysis.measures.series import Series, names_of
from warmuplab.analysis.measures.timing import fitted_to, intervals_between
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.times import say_time, with_unit

BY_ENTITY = "Entities belong to the interval of {} in which they began, and each counts once: {{}}."
CUT_SHORT = "Left out, as long stays may not have had time to end: the {} of each run, for {{}}."
_OVER_TIME = "Averaged over time, in intervals of {}: {{}}."
_NEARLY_WHOLE = 0.05  # a log stops at its last event, a little short of the last interval's end


def shape_windowed(
    runs: list[Series], name: str, interval: float | None, cycle: float | None, notes: Notes
) -> Shaped:
    starts, ends, stops, suited = np.array([run.window for run in runs]).T
    first, start = runs[0], float(starts.min())
    interval = interval or fitted_to(cycle, float(suited.min()))
    end = start + np.min(ends - starts) + _NEARLY_WHOLE * min(interval, suited[0])
    size = intervals_between(start, end, interval, len(runs), name)
    timed = [
        (run.values, np.asarray(run.times - delay if delay else run.times))
        for run, delay in zip(runs, starts - start, strict=True)
    ]
    kind = first.kind or "per-period"
    values, about = by_interval(timed, kind, first.level, Clock(start, interval), size, name)

    treatment = BY_ENTITY if kind == "per-entity" else _OVER_TIME
    notes.aside(treatment.format(span_of(interval, runs)), first.output)
    if (lost := np.max(stops - ends)) > interval:
        rounded = span_of(interval * round(lost / interval), runs)
        notes.add(CUT_SHORT.format(f"last {rounded}"), first.output)
    if np.ptp(stops - starts) > 2 * interval:
        notes.add(
            "Replications differ in length, so each was cut to the shortest: {}.", first.output
        )
    if np.ptp(starts) > 0:
        notes.add("Replications start at different times, and were lined up at their starts.")

    per_time = "per " + with_unit("1", first.unit or "time unit").removeprefix("1 ")
    return values, replace(
        about,
        raw_counts=tuple(len(run.values) for run in runs),
        raw_means=tuple(map(_raw_mean, runs, starts, stops)),
        replication_names=names_of(runs),
        definition=first.definition,
        unit=per_time if kind == "per-period" else first.value_unit,
        stays=first.stays and first.stays.scaled(float(suited[0])),
        cut_off=first.cut_off,
    )


def span_of(length: float, runs: list[Series]) -> str:
    return say_time(float(f"{length:.6g}"), runs[0].unit or "time units")


def _raw_mean(run: Series, start: float, stop: float) -> float | None:
    if run.kind == "per-entity":
        return float(run.values.mean()) if run.values.size else None
    if run.kind == "state-change":
        held = np.diff(np.clip(np.asarray(run.times), start, stop), append=stop)
        return float(run.values @ held / (stop - start))
    return float(np.asarray(run.times).searchsorted(stop, "right") / (stop - start))
