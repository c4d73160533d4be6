"""From the series of each output to its array."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, permutations
from typing import TypeAlias

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats, copied_rows
from warmuplab.analysis.measures import intervals
from warmuplab.analysis.measures.definitions import quoted
from warmuplab.analysis.measures.series import (
    FEWEST_OBSERVATIONS,
    Series,
    distinct_clocks,
    names_of,
)
from warmuplab.analysis.measures.shaping import scaled, shape
from warmuplab.analysis.measures.timing import cycle_in_observations, cycle_length
from warmuplab.analysis.measures.windows import shape_windowed
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import detect_kind, too_short
from warmuplab.analysis.reading.apply.scenarios import SUMS_UP, Output
from warmuplab.analysis.reading.options import Options, fold_name
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count as counted, number

_SPARSE = "Most rows are empty, so only those with a value were used: {}."
_SHORTEST_KEPT = 0.8  # of the others' length: cutting them by less costs little
_LONG_GAP = 0.05  # of the run
Shaped: TypeAlias = dict[Output, tuple[Floats, OutputInfo]]


def shape_all(outputs: list[Output], file: str, options: Options, notes: Notes) -> Shaped:
    """The main output comes first. `file` names the input in messages."""
    shaped: Shaped = {}
    refusals: list[UnsuitableError] = []
    size = 0
    for output in sorted(outputs, key=_usefulness):
        own_notes = Notes()
        try:
            shaped[output] = _shape(output, file, options, own_notes)
        except (intervals.TooFineError, UnsuitableError) as refusal:
            text = str(refusal) if str(refusal).startswith(file) else f"{file}: {refusal}"
            asked_for = output.chosen and output.runs[0].definition
            if asked_for or isinstance(refusal, intervals.TooFineError):
                raise ReadError(text) from None
            refusals.append(UnsuitableError(text))
            notes.add("Not used, as they have too few values: {}.", output.name)
            continue
        size += shaped[output][0].size
        enforce("values", size, file, ReadError)
        notes.extend(own_notes)
    if not shaped:
        raise refusals[0]
    _suggest_weights(shaped, notes)
    return shaped


def _suggest_weights(shaped: Shaped, notes: Notes) -> None:
    """An output that is empty just where a count is 0 is the mean of what that counts."""
    own = {x: shaped[x] for x in islice(shaped, 50) if not x.runs[0].definition}
    for (output, (_, about)), (count, (counts, _)) in permutations(own.items(), 2):
        weights = about.weights if about.kind == "per-period" else None
        if weights is not None and np.array_equal(weights[:, :2000] > 0, counts[:, :2000] > 0):
            measure = f"mean({quoted(output.own_name)}, weight={quoted(count.own_name)})"
            notes.add(
                "Each period counts the same. To count each job once, add the measure {}.", measure
            )


def dataset_of(shaped: Shaped, origin: str | None) -> Dataset:
    arrays: dict[str, Floats] = {}
    info: dict[str, OutputInfo] = {}
    for output, (values, about) in shaped.items():
        name = output.name if output.name not in arrays else f"{output.name} ({len(arrays) + 1})"
        clock = about.clock and replace(about.clock, unit=output.runs[0].unit, origin=origin)
        measure = name.replace(f" [{output.scenario}]", "")
        arrays[name] = values
        info[name] = replace(about, clock=clock, scenario=output.scenario, measure=measure)
    return Dataset(arrays, info, next(iter(info.values())).kind)


def _usefulness(output: Output) -> int:
    first = output.runs[0]
    if first.chosen:
        return 0
    if first.window:
        return 5
    wanted = (names.SOJOURN, names.CONGESTION)
    ranks = (rank for rank, word in enumerate(wanted, 1) if names.says(word, output.title))
    return next(ranks, 3 + output.title.endswith("__"))


def _shape(output: Output, file: str, options: Options, notes: Notes) -> tuple[Floats, OutputInfo]:
    name, runs = output.name, output.runs
    enforce("replications", len(runs), f"{file}, {name}", ReadError)
    cycle, labels = cycle_length(options.cycle, runs[0].unit), names_of(runs)
    raw = [] if runs[0].window else [_count_and_mean(run.values) for run in runs]
    why = _left_out(runs, labels, [size for size, _ in raw], file, options, notes)
    dropped = tuple(f"{labels[k]} {why[k]}" for k in sorted(why) if why[k])
    for sentence in dropped:
        notes.add("Left out, so as not to shorten or distort the other replications: {}.", sentence)
    if not (kept := [k for k in range(len(runs)) if k not in why]):
        raise ReadError(f"No replication of {name} is left. Leave out fewer.")
    runs = [replace(runs[k], source="", replication=labels[k]) for k in kept]
    if runs[0].window:
        values, about = shape_windowed(runs, name, options.interval, cycle, notes)
    else:
        runs = _on_one_clock(runs, name, notes)
        kind, output.kind_is_guessed = (
            (options.kind, False) if options.kind else detect_kind(output.title, runs)
        )
        values, about = shape(runs, kind, name, file, options.interval, cycle, notes)
        sizes, means = zip(*(raw[k] for k in kept), strict=True)
        about = replace(about, raw_counts=sizes, raw_means=means, replication_names=names_of(runs))
    if values.shape[1] < FEWEST_OBSERVATIONS:
        raise too_short(file, values.shape[1])
    clock = about.clock or (Clock() if options.unit and about.kind == "per-period" else None)
    if not (np.isfinite(values.sum()) or np.isfinite(values).all()) or (
        clock and not np.isfinite(clock.time_at(values.shape[1]))
    ):
        raise UnsuitableError(f"the numbers of {name} are too large to average. Rescale them.")
    period = cycle_in_observations(cycle, clock, name)
    about = replace(about, clock=clock, cycle=period, dropped=dropped + about.dropped)
    return scaled(values, about, runs[0].factor)


def _count_and_mean(values: Floats) -> tuple[int, float]:
    if np.isfinite(total := values.sum()) and values.size:
        return len(values), float(total / len(values))
    values = patterns.known(values)
    mean = float(values.mean()) if values.size else 0.0
    return len(values), mean if np.isfinite(mean) else float((values / len(values)).sum())


def _left_out(
    runs: list[Series],
    labels: Sequence[str],
    sizes: list[int],
    file: str,
    options: Options,
    notes: Notes,
) -> dict[int, str]:
    """Why each replication that would spoil the others is left out, by its position."""
    unwanted = set(map(fold_name, options.leave_out or ()))
    why = {k: "was not wanted" for k, label in enumerate(labels) if fold_name(label) in unwanted}
    copies = list(copied_rows(run.values for run in runs).items())
    if len(copies) == len(runs) - 1 > 0:  # these stay, so that the verdict can say so
        notes.add("All replications are identical, as if run with one seed: {}.", runs[0].output)
        copies = []
    why |= {
        k: f"is a copy of {labels[first]}, as if run with the same seed"
        for k, first in copies
        if first not in why
    }
    if not sizes:
        return why
    if (usual := int(np.median([size for size in sizes if size] or [0]))) < FEWEST_OBSERVATIONS:
        raise too_short(file, usual)
    for k in (len(runs) - 1, 0) if len(runs) > 2 and not why else ():  # an average saved as a run
        others = [run.values for run in runs if run is not runs[k]]
        if not (why or runs[k].chosen) and patterns.is_statistic_of(
            runs[k].values, others, only_mean=True
        ):
            notes.add(SUMS_UP, labels[k])
            why[k] = ""
    few = (k for k, size in enumerate(sizes) if size < max(FEWEST_OBSERVATIONS, usual // 20))
    why |= {k: f"has only {counted(sizes[k], 'value')}" if sizes[k] else "is empty" for k in few}
    rest = {k: run for k, run in enumerate(runs) if k not in why}
    in_step = len(distinct_clocks(runs)) < 2 and set(sizes) == {len(runs[0].values)}
    if len(rest) > 1 and not in_step:
        timed = all(run.times is not None for run in rest.values())
        readings = {k: _readings(run, timed) for k, run in rest.items()}
        why |= _stopped_early(readings, runs[0])
        why |= _interrupted({k: times for k, times in readings.items() if k not in why}, runs[0])
    return why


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


def _on_one_clock(runs: list[Series], name: str, notes: Notes) -> list[Series]:
    if any(run.times is None for run in runs) and distinct_clocks(runs):
        notes.add("Some replications have no clock, so rows were matched by order: {}.", name)
        runs = [replace(run, times=None) for run in runs]
    if all(map(_is_sparse, runs)):
        notes.add(_SPARSE, name)
        runs = [run.with_rows(np.isfinite(run.values)) for run in runs]
    clocks = distinct_clocks(runs)
    if len(clocks) < 2 or max(times[0] for times in clocks) < min(times[-1] for times in clocks):
        return runs
    notes.add("Replications start at different times, and were lined up at their starts: {}.", name)
    start = min(times[0] for times in clocks)
    return [replace(run, times=run.times - run.times[0] + start) for run in runs]  # type: ignore[index]


def _is_sparse(run: Series) -> bool:
    """Rows of other kinds stand between its own. On an even clock, other gaps are off shift."""
    if (
        np.isfinite(run.values[:200]).all()
        or (steps := np.diff(np.flatnonzero(np.isfinite(run.values)))).mean() < 2
    ):
        return False
    every_so_many = np.median(steps) > 1 and np.mean(steps % np.median(steps) == 0) > 0.95
    return bool(run.times is None or every_so_many or not patterns.regular_step([run.times]))
