"""From the series of each output to its array."""

from dataclasses import replace
from itertools import islice, permutations
from typing import TypeAlias

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.definitions import as_argument
from warmuplab.analysis.measures.series import (
    FEWEST_OBSERVATIONS,
    Series,
    distinct_clocks,
    names_of,
)
from warmuplab.analysis.measures.shaping import scaled, shape
from warmuplab.analysis.measures.timing import TooFineError, cycle_in_observations, cycle_length
from warmuplab.analysis.measures.windows import shape_windowed
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import detect_kind, too_short
from warmuplab.analysis.reading.apply.misfits import misfits, usual_size
from warmuplab.analysis.reading.apply.scenarios import Output
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.words.notes import Notes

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
        except (TooFineError, UnsuitableError) as refusal:
            text = str(refusal) if str(refusal).startswith(file) else f"{file}: {refusal}"
            asked_for = output.chosen and output.runs[0].definition
            if asked_for or isinstance(refusal, TooFineError):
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
    columns = [output for output in islice(shaped, 50) if not output.runs[0].definition]
    for output, counter in permutations(columns, 2):
        about, counts = shaped[output][1], shaped[counter][0]
        weights = about.weights if about.kind == "per-period" else None
        if weights is not None and np.array_equal(weights[:, :2000] > 0, counts[:, :2000] > 0):
            text = "Each period counts the same. To count each job once, add the measure {}."
            of, by = as_argument(output.own_name), as_argument(counter.own_name)
            notes.add(text, f"mean({of}, weight={by})")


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
    if output.runs[0].chosen:
        return 0
    if output.runs[0].window:
        return 5
    if names.says(names.SOJOURN, output.title):
        return 1
    if names.says(names.CONGESTION, output.title):
        return 2
    return 4 if output.title.endswith("__") else 3  # Stan marks its diagnostics so


def _shape(output: Output, file: str, options: Options, notes: Notes) -> tuple[Floats, OutputInfo]:
    name, labels = output.name, zip(output.runs, names_of(output.runs), strict=True)
    enforce("replications", len(output.runs), f"{file}, {name}", ReadError)
    runs = [replace(run, source="", replication=label) for run, label in labels]
    cycle = cycle_length(options.cycle, runs[0].unit)
    raw = {run: _count_and_mean(run) for run in runs if not run.window}
    sizes = {run: size for run, (size, _) in raw.items()}
    if sizes and usual_size(sizes) < FEWEST_OBSERVATIONS:
        raise too_short(file, usual_size(sizes))
    why = misfits(runs, sizes, options, notes)
    dropped = tuple(f"{run.replication} {why[run]}" for run in runs if why.get(run))
    for sentence in dropped:
        notes.add("Left out, so as not to shorten or distort the other replications: {}.", sentence)
    kept = [run for run in runs if run not in why]
    if not kept:
        raise ReadError(f"No replication of {name} is left. Leave out fewer.")
    if kept[0].window:
        values, about = shape_windowed(kept, name, options.interval, cycle, notes)
    else:
        runs, kind = _on_one_clock(kept, name, notes), options.kind
        if not kind:
            kind, output.kind_is_guessed = detect_kind(output.title, runs)
        values, about = shape(runs, kind, name, file, options.interval, cycle, notes)
        counts, means = zip(*(raw[run] for run in kept), strict=True)
        about = replace(about, raw_counts=counts, raw_means=means, replication_names=names_of(runs))
    if values.shape[1] < FEWEST_OBSERVATIONS:
        raise too_short(file, values.shape[1])
    clock = about.clock or (Clock() if options.unit and about.kind == "per-period" else None)
    if not np.isfinite(values).all() or (clock and not np.isfinite(clock.time_at(values.shape[1]))):
        raise UnsuitableError(f"the numbers of {name} are too large to average. Rescale them.")
    period = cycle_in_observations(cycle, clock, name)
    about = replace(about, clock=clock, cycle=period, dropped=dropped)
    return scaled(values, about, runs[0].factor)


def _count_and_mean(run: Series) -> tuple[int, float]:
    values, weights = run.values, run.weights
    if weights is not None and weights.sum() > 0:
        return len(patterns.known(values)), float(np.nansum(values * weights) / weights.sum())
    if np.isfinite(total := values.sum()) and values.size:
        return len(values), float(total / len(values))
    values = patterns.known(values)
    mean = float(values.mean()) if values.size else 0.0
    return len(values), mean if np.isfinite(mean) else float((values / len(values)).sum())


def _on_one_clock(runs: list[Series], name: str, notes: Notes) -> list[Series]:
    if any(run.times is None for run in runs) and distinct_clocks(runs):
        notes.add("Some replications have no clock, so rows were matched by order: {}.", name)
        runs = [replace(run, times=None) for run in runs]
    if all(map(_is_sparse, runs)):
        notes.add("Most rows are empty, so only those with a value were used: {}.", name)
        runs = [run.with_rows(np.isfinite(run.values)) for run in runs]
    clocks = distinct_clocks(runs)
    if len(clocks) < 2 or max(times[0] for times in clocks) < min(times[-1] for times in clocks):
        return runs
    notes.add("Replications start at different times, and were lined up at their starts: {}.", name)
    start = min(times[0] for times in clocks)
    return [replace(run, times=run.times - run.times[0] + start) for run in runs]  # type: ignore[index]


def _is_sparse(run: Series) -> bool:
    """Rows of other kinds stand between its own. On an even clock, other gaps are off shift."""
    if np.isfinite(run.values[:200]).all():
        return False
    steps = np.diff(np.flatnonzero(np.isfinite(run.values)))
    every_so_many = np.median(steps) > 1 and np.mean(steps % np.median(steps) == 0) > 0.95
    off_shift = run.times is not None and patterns.regular_step([run.times]) and not every_so_many
    return steps.mean() >= 2 and not off_shift
