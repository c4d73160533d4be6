"""Helper columns that follow from the clock alone: the day, the hour of the day, a warm-up flag."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.roles.evidence import CERTAIN, DOUBT, POSSIBLE, Draft, Evidence


def detect(draft: Draft) -> Iterator[Evidence]:
    if draft.clock is None or len(draft.measured) < 2:
        return
    clock = draft.one_run(draft.clock)
    tests = [_is_rounded, _is_cyclic, *[_is_time_between] * draft.counts_events]
    for column in draft.numbers:
        values = draft.one_run(column)
        both = np.isfinite(values) & np.isfinite(clock)
        times, values = clock[both], values[both]
        if len(values) >= 10 and any(test(values, times) for test in tests):
            yield Evidence(column, "ignore", CERTAIN, "worked out from the clock")
        elif np.count_nonzero(np.diff(values)) == 1 and {values[0], values[-1]} == {0, 1}:
            yield Evidence(column, "ignore", POSSIBLE + DOUBT, "switching once, like a flag")


def _is_rounded(values: Floats, times: Floats) -> bool:
    """The clock in other units, perhaps rounded or counted down. A count would stray further."""
    values = values if values[-1] > values[0] else -values
    if not patterns.never_falls(values) or patterns.levels(values) < 4 or not np.ptp(times):
        return False
    centred = times - times.mean()
    errors = values - centred * (centred @ (values - values.mean())) / (centred @ centred)
    step = np.diff(np.unique(values)).min() if patterns.is_whole(values) else 0
    return bool(np.ptp(errors) <= max(1.2 * step, 1e-5 * np.ptp(values)))


def _is_time_between(values: Floats, times: Floats) -> bool:
    """Between changes of state it is only a weight. Between arrivals it would be an output."""
    steps = np.diff(times)
    errors = (np.abs(own - steps).mean() for own in (values[1:], values[:-1]))
    return bool(min(errors) < 0.01 * steps.mean())


def _is_cyclic(values: Floats, times: Floats) -> bool:
    """It climbs to the same top and drops back, at even times."""
    drops = np.flatnonzero(np.diff(values) < 0)
    if not 2 < len(drops) < len(values) / 3 or not patterns.is_whole(values):
        return False
    if patterns.levels(values) < 3 or values.min() not in (0, 1):
        return False
    full = np.mean(values[drops] - values[drops + 1] >= 0.85 * np.ptp(values)) > 0.9
    cycles = np.diff(times[drops + 1])
    return bool(full and np.median(np.abs(cycles / np.median(cycles) - 1)) < 0.03)
