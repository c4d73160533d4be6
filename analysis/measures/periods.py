"""Per-period output: each value in the place that its clock reading gives it, or a gap."""

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.patterns import regular_step
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_JITTER = 0.02  # of a step: rounding in the file, not a real unevenness
_MOST_SKIPPED = 0.1  # beyond this share, periods that no run has are closed days, not gaps
_MOST_MISSING = 0.5
_OFTEN, _FEWEST_CLOSINGS = 0.1, 3


def by_period(runs: list[Series], name: str, notes: Notes) -> tuple[Floats, Clock | None]:
    rows, clocks = [run.values for run in runs], distinct_clocks(runs)
    if not clocks:
        return stack(rows, name, notes), None
    readings, step = max(clocks, key=len), regular_step(clocks)
    steps = np.diff(readings)
    alike = all(each is readings or np.array_equal(each, readings[: len(each)]) for each in clocks)
    in_place = alike and steps.min() > 0 and (step is None or steps.max() < 1.5 * step)
    if step and not in_place:
        rows, readings = _place(runs, step, name, notes)
    elif not in_place:
        notes.add("The clock is uneven, and each row was still read as one period: {}.", name)
    values = stack(rows, name, notes)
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
        rows = count(repeats, "row")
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
    steps = len(times) - 1
    step = (times[-1] - times[0]) / steps
    ends = run.dated != "date" and abs(times[0] - (times[1] - times[0])) < _JITTER * step
    origin = 0.0 if ends else float(times[0])
    first, last = (1, steps + 1) if ends else (0, steps)
    sample = np.linspace(0, steps, min(len(times), 20_000)).astype(np.intp)
    for tolerance in (1e-7 * step, _JITTER * step):
        for digits in range(1, 16):  # the plainest number that fits
            tidy = float(f"{(times[-1] - origin) / last:.{digits}g}")
            if abs(origin + tidy * last - times[-1]) <= tolerance:
                break
        if tidy > 0 and np.abs(origin + tidy * (sample + first) - times[sample]).max() <= tolerance:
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
    whole = length // size
    if size == 1:
        notes.add("Left as recorded, as the interval holds only one of their periods: {}.", name)
        return values[:, :, None], clock
    notes.add(f"Every {size:,} periods were averaged into one: {{}}.", name)
    merged = values[:, : whole * size].reshape(len(values), whole, size)
    if clock.readings is None:
        return merged, Clock(clock.start, clock.interval * size)
    return merged, Clock(readings=clock.readings[: whole * size + 1 : size])


def stack(runs: list[Floats], name: str, notes: Notes) -> Floats:
    """One array, as long as the shortest run. Blanks at the end of a run only shorten it.

    A few gaps are filled in. Periods that are often empty, as off shift, stay so.
    """
    lengths = np.array([_filled_length(run) for run in runs])
    sizes = np.array([len(run) for run in runs])
    if has_closings := all(map(_is_often_empty, runs[:20])):
        # A run may end off shift, but blanks beyond the longest closing are after its end.
        closing = max(np.diff(np.flatnonzero(np.isfinite(run))).max() for run in runs[:20])
        lengths = np.where(sizes - lengths <= closing, sizes, lengths)
    if (shortest := lengths.min()) < lengths.max():
        notes.add(
            f"Replications differ in length ({shortest:,} to {lengths.max():,} observations), so "
            "each was cut to the shortest: {}.",
            name,
        )
    elif shortest < sizes.min():
        notes.add("The last periods are empty in every replication, and were left out: {}.", name)
    values = np.array([run[:shortest] for run in runs], float)
    if np.isfinite(values.sum()) or not (gaps := ~np.isfinite(values)).any():
        return values
    if has_closings:
        notes.add(
            "Periods with no value, as off shift, keep their place in time and count for "
            "nothing: {}.",
            f"{gaps.mean():.0%} of {name}",
        )
        return np.where(gaps, np.nan, values)
    if gaps.mean() > _MOST_MISSING:
        raise UnsuitableError(
            f"most values of {name} are missing. Record it in every period, or choose a longer "
            "interval."
        )
    for row, run, missing in zip(values, runs, gaps, strict=True):
        present = np.flatnonzero(np.isfinite(run))
        row[missing] = np.interp(np.flatnonzero(missing), present, run[present])
    notes.add(
        "Missing or infinite values were filled in from their neighbours in the same "
        "replication, so later periods keep their place: {}.",
        f"{count(int(gaps.sum()), 'value')} of {name}",
    )
    return values


def _is_often_empty(run: Floats) -> bool:
    empty = ~np.isfinite(run[: _filled_length(run)])
    stretches = np.count_nonzero(empty[1:] & ~empty[:-1])
    return bool(stretches >= _FEWEST_CLOSINGS and empty.mean() > _OFTEN)


def _filled_length(run: Floats) -> int:
    return len(np.trim_zeros(np.isfinite(run), "b"))
