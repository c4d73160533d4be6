"""Replications that are left out, as they would spoil the others."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.words.notes import counted
from warmuplab.analysis.words.numbers import number

_SHORTEST_KEPT = 0.8  # of the others' length: cutting them by less costs little
_LONG_GAP = 0.05  # of the run


def reasons(runs: list[Series], counts: list[int]) -> dict[int, str]:
    """Why each of those to leave out is, by its position."""
    if len(runs) == 1:
        return {}
    usual = np.median([count for count in counts if count])
    least = max(FEWEST_OBSERVATIONS, usual // 20)
    found = {k: _too_few(count) for k, count in enumerate(counts) if count < least}
    rest = [k for k in range(len(runs)) if k not in found]
    if len(rest) > 1 and not _in_step(runs, counts):
        timed = all(runs[k].times is not None for k in rest)
        readings = {k: _readings(runs[k], timed) for k in rest}
        found |= _stopped_early(readings, runs[0])
        found |= _interrupted({k: t for k, t in readings.items() if k not in found}, runs[0])
    return found


def _too_few(count: int) -> str:
    return f"has only {counted(count, 'value')}" if count else "is empty"


def _in_step(runs: list[Series], counts: list[int]) -> bool:
    """Complete columns of one table, which need no closer look."""
    first = runs[0]
    shared = all(run.times is first.times for run in runs) or first.times is None
    return shared and set(counts) == {len(first.values)}


def _readings(run: Series, timed: bool) -> Floats:
    """The times at which it has a value, or else their row numbers."""
    present = np.isfinite(run.values)
    if timed and run.times is not None:
        return run.times if present.all() else run.times[present]
    return np.flatnonzero(present).astype(np.float64) + 1


def _stopped_early(readings: dict[int, Floats], first: Series) -> dict[int, str]:
    """A few runs far shorter than the others, where more is kept without them than with them."""
    spans = {k: times[-1] - times[0] for k, times in readings.items()}
    order = sorted(spans, key=spans.__getitem__)
    lengths = np.array([spans[k] for k in order])
    count = len(lengths)
    kept = lengths * np.arange(count, 0, -1)
    for few in sorted(range(1, count // 2 + 1), key=lambda few: -kept[few]):
        longest, others = lengths[few - 1], lengths[few:]
        apart = others[0] - longest > 3 * (np.median(others) - others[0])
        if kept[few] > kept[0] and longest < _SHORTEST_KEPT * others[0] and apart:
            end = min(readings[k][-1] for k in order[few:])
            went_on = f"and the others went on to {number(end, 6)}"
            return {
                k: f"stopped at {_when(readings[k][-1], first)}, {went_on}" for k in order[:few]
            }
    return {}


def _interrupted(readings: dict[int, Floats], first: Series) -> dict[int, str]:
    """A stretch with no values, far longer than any that most runs have."""
    start = np.median([times[0] for times in readings.values()])
    if max(t[0] for t in readings.values()) > min(t[-1] for t in readings.values()):
        start = np.inf  # each run has a stretch of the clock to itself
    gaps = {}
    for k, times in readings.items():
        edges = np.concatenate([[min(start, times[0])], times])
        at = int(np.argmax(np.diff(edges)))
        gaps[k] = edges[at], edges[at + 1]
    sizes = {k: end - begin for k, (begin, end) in gaps.items()}
    usual = np.quantile(list(sizes.values()), 0.5, method="lower")
    span = np.median([times[-1] - times[0] for times in readings.values()])
    return {
        k: f"has no values between {_when(gaps[k][0], first)} and {number(gaps[k][1], 6)}"
        for k, size in sizes.items()
        if size > max(FEWEST_OBSERVATIONS * usual, _LONG_GAP * span)
    }


def _when(reading: float, run: Series) -> str:
    return f"{'row' if run.times is None else 'time'} {number(reading, 6)}"
