"""Per-period output: each value in the place that its clock reading gives it."""

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.patterns import regular_step
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.gaps import stack
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count as counted

_JITTER = 0.02  # of a step: rounding in the file, not a real unevenness
_MOST_SKIPPED = 0.1  # beyond this share, periods that no run has are closed days, not gaps


def by_period(runs: list[Series], name: str, notes: Notes) -> tuple[Floats, Clock | None]:
    clocks = distinct_clocks(runs)
    if not clocks:
        return stack([run.values for run in runs], name, notes), None
    longest = max(clocks, key=len)
    step = regular_step(clocks)
    if all(t is longest or np.array_equal(t, longest[: len(t)]) for t in clocks):
        steps = np.diff(longest)
        if steps.min() > 0 and (step is None or steps.max() < 1.5 * step):
            values = stack([run.values for run in runs], name, notes)
            return values, _clock(longest[: values.shape[1] + 1], values.shape[1], runs[0])
    if step is None:
        notes.add("The clock is uneven, and each row was still read as one period: {}.", name)
        values = stack([run.values for run in runs], name, notes)
        return values, _clock(longest[: values.shape[1] + 1], values.shape[1], runs[0])
    placed, readings = _place(runs, step, name, notes)
    values = stack(placed, name, notes)
    return values, _clock(readings[: values.shape[1] + 1], values.shape[1], runs[0])


def _place(runs: list[Series], step: float, name: str, notes: Notes) -> tuple[list[Floats], Floats]:
    clocks = distinct_clocks(runs)
    first = min(times[0] for times in clocks)
    ticks = {id(times): _ticks(times, first, step) for times in clocks}
    for times in clocks:
        if len(times) > 20 and not 0.75 < (regular_step([times]) or step) / step < 1.33:
            raise UnsuitableError(
                f"the replications of {name} were recorded at different intervals. Record them "
                "all at the same interval, or read them one at a time."
            )
    grid = np.unique(np.concatenate(list(ticks.values())))
    if grid[-1] + 1 - len(grid) <= _MOST_SKIPPED * len(grid):
        grid = np.arange(grid[-1] + 1)
    else:
        notes.add("Times that no replication has were skipped, not filled in: {}.", name)
    if len(grid) * len(runs) > 4 * sum(len(run.values) for run in runs) + 100_000:
        raise UnsuitableError(f"the replications of {name} cover different times. Check the clock.")
    readings = np.full(len(grid), np.nan)
    placed, repeats = [], 0
    for run in runs:
        assert run.times is not None
        places = np.searchsorted(grid, ticks[id(run.times)])
        row = np.full(places[-1] + 1, np.nan)
        present = np.isfinite(run.values)
        row[places[present]] = run.values[present]
        repeats += int(np.count_nonzero(np.diff(places[present]) == 0))
        readings[places] = np.fmax(readings[places], run.times)
        placed.append(row)
    if repeats:
        rows = counted(repeats, "row")
        notes.add(f"Where a time is repeated ({rows}), the later row was used: {{}}.", name)
    seen = np.isfinite(readings)
    return placed, np.maximum.accumulate(np.interp(grid, grid[seen], readings[seen]))


def _ticks(times: Floats, first: float, step: float) -> Floats:
    """Counted step by step, so that a clock that drifts a little skips no period."""
    steps = np.diff(times)
    moves = np.where(steps > 0, np.maximum(1, np.rint(steps / step)), 0)
    return np.rint((times[0] - first) / step) + np.concatenate([[0], np.cumsum(moves)])


def _clock(times: Floats, length: int, run: Series) -> Clock:
    """Labels 1, 2, 3 mark the ends of periods; any others mark their starts."""
    if len(times) < 2:
        return Clock()
    count = len(times) - 1
    step = (times[-1] - times[0]) / count
    ends = run.dated != "date" and abs(times[0] - (times[1] - times[0])) < _JITTER * step
    origin = 0.0 if ends else float(times[0])
    sample = np.linspace(0, count, min(len(times), 20_000)).astype(np.intp)
    for tolerance in (1e-7 * step, _JITTER * step):
        for digits in range(1, 16):  # the plainest number that fits
            tidy = float(f"{(times[-1] - origin) / (count + ends):.{digits}g}")
            if abs(origin + tidy * (count + ends) - times[-1]) <= tolerance:
                break
        if tidy > 0 and np.abs(origin + tidy * (sample + ends) - times[sample]).max() <= tolerance:
            return Clock(origin, tidy)
    readings = np.concatenate([[0.0], times]) if ends else np.append(times, times[-1] + step)
    return Clock(readings=readings[: length + 1])


def merge_periods(
    values: Floats, clock: Clock, interval: float, name: str, notes: Notes
) -> tuple[Floats, Clock]:
    """Replications x intervals x periods, with an interval as near as possible to that asked."""
    length = values.shape[1]
    step = (clock.time_at(length) - clock.time_at(0)) / length
    size = max(1, round(min(interval / step, length))) if step > 0 else 1
    count = length // size
    if size == 1:
        notes.add("Left as recorded, as the interval holds only one of their periods: {}.", name)
        return values[:, :, None], clock
    notes.add(f"Every {size:,} periods were averaged into one: {{}}.", name)
    merged = values[:, : count * size].reshape(len(values), count, size)
    if clock.readings is None:
        return merged, Clock(clock.start, clock.interval * size)
    return merged, Clock(readings=clock.readings[: count * size + 1 : size])
