"""Replications that would spoil the others: copies, averages, and those that broke off."""

from collections.abc import Mapping

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats, copied_rows
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series, distinct_clocks
from warmuplab.analysis.reading.apply.scenarios import SUMS_UP
from warmuplab.analysis.reading.options import Options, fold_name
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count, number

_SHORTEST_KEPT = 0.8  # of the others' length: cutting them by less costs little
_LONG_GAP = 0.05  # of the run


def misfits(
    runs: list[Series], sizes: Mapping[Series, int], options: Options, notes: Notes
) -> dict[Series, str]:
    """Why each is left out; "" where a note says so. The measures of a log have no `sizes`."""
    unwanted = set(map(fold_name, options.leave_out or ()))
    why = {run: "was not wanted" for run in runs if fold_name(run.replication) in unwanted}
    copies = {runs[k]: runs[first] for k, first in copied_rows(r.values for r in runs).items()}
    if len(copies) == len(runs) - 1 > 0:  # these stay, so that the verdict can say so
        notes.add("All replications are identical, as if run with one seed: {}.", runs[0].output)
        copies = {}
    for copy, first in copies.items():
        if first not in why:
            why[copy] = f"is a copy of {first.replication}, as if run with the same seed"
    if not sizes:
        spans = {r: np.array([r.window.start, r.window.stop]) for r in runs if r.window}
        return why | _stopped_early({run: spans[run] for run in runs if run not in why}, "time")
    for run in (runs[-1], runs[0]):  # an average may have been saved as a run
        others = [other.values for other in runs if other is not run]
        if not (why or run.chosen) and patterns.is_statistic_of(run.values, others, only_mean=True):
            notes.add(SUMS_UP, run.replication)
            why[run] = ""
    fewest = max(FEWEST_OBSERVATIONS, usual_size(sizes) // 20)
    for run, size in sizes.items():
        if size < fewest:
            why[run] = f"has only {count(size, 'value')}" if size else "is empty"
    rest = [run for run in runs if run not in why]
    in_step = len(distinct_clocks(runs)) < 2 and set(sizes.values()) == {len(runs[0].values)}
    if len(rest) > 1 and not in_step:
        timed = all(run.times is not None for run in rest)
        readings, word = {run: _readings(run, timed) for run in rest}, "time" if timed else "row"
        why |= _stopped_early(readings, word)
        why |= _interrupted({run: readings[run] for run in rest if run not in why}, word)
    return why


def usual_size(sizes: Mapping[Series, int]) -> int:
    return int(np.median([size for size in sizes.values() if size] or [0]))


def _readings(run: Series, timed: bool) -> Floats:
    """The times at which it has a value, or else their row numbers."""
    present = np.isfinite(run.values)
    if timed and run.times is not None:
        return run.times if present.all() else run.times[present]
    return np.flatnonzero(present).astype(np.float64) + 1


def _stopped_early(readings: dict[Series, Floats], word: str) -> dict[Series, str]:
    """A few runs far shorter than the others, where more is kept without them than with them."""
    spans = {run: times[-1] - times[0] for run, times in readings.items()}
    order, lengths = sorted(spans, key=spans.__getitem__), np.sort(list(spans.values()))
    kept = lengths * np.arange(len(order), 0, -1)
    for few in sorted(range(1, len(order) // 2 + 1), key=lambda few: -kept[few]):
        longest, others = lengths[few - 1], lengths[few:]
        apart = others[0] - longest > 3 * (np.median(others) - others[0])
        if kept[few] > kept[0] and longest < _SHORTEST_KEPT * others[0] and apart:
            end = number(min(readings[run][-1] for run in order[few:]), 6)
            text = f"stopped at {word} {{}}, and the others went on to {end}"
            return {run: text.format(number(readings[run][-1], 6)) for run in order[:few]}
    return {}


def _interrupted(readings: dict[Series, Floats], word: str) -> dict[Series, str]:
    """A stretch with no values, far longer than any that most runs have."""
    starts, ends = np.array([times[[0, -1]] for times in readings.values()]).T
    start = np.median(starts) if starts.max() <= ends.min() else np.inf  # or each has its own times
    gaps = {}
    for run, times in readings.items():
        row = int(np.argmax(np.diff(times)))
        late = times[0] - start >= times[row + 1] - times[row]
        gaps[run] = (start, times[0]) if late else (times[row], times[row + 1])
    usual = np.quantile([end - begin for begin, end in gaps.values()], 0.5, method="lower")
    longest = max(FEWEST_OBSERVATIONS * usual, _LONG_GAP * np.median(ends - starts))
    return {
        run: f"has no values between {word} {number(begin, 6)} and {number(end, 6)}"
        for run, (begin, end) in gaps.items()
        if end - begin > longest
    }
