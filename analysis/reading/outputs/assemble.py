"""From the series of each output to its array."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Clock, Dataset, OutputInfo
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats, copied_rows
from warmuplab.analysis.measures import intervals
from warmuplab.analysis.measures.series import (
    FEWEST_OBSERVATIONS,
    Series,
    distinct_clocks,
    names_of,
)
from warmuplab.analysis.measures.shaping import shape
from warmuplab.analysis.measures.timing import cycle_in_observations, cycle_length
from warmuplab.analysis.measures.windows import shape_windowed
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.options import Options, fold_name
from warmuplab.analysis.reading.outputs import dropped, remarks
from warmuplab.analysis.reading.outputs.kinds import detect_kind
from warmuplab.analysis.reading.outputs.scenarios import SUMS_UP, Output
from warmuplab.analysis.reading.rows.cutting import too_short
from warmuplab.analysis.words.notes import Notes

_SPARSE = "Most rows are empty, so only those with a value were used: {}."
Shaped = dict[Output, tuple[Floats, OutputInfo]]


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
    return shaped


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
    name = output.name
    enforce("replications", len(output.runs), f"{file}, {name}", ReadError)
    cycle = cycle_length(options.cycle, output.runs[0].unit)
    asked, left_out = _as_asked(output.runs, options, notes)
    if asked[0].window:
        values, about = shape_windowed(asked, name, options.interval, cycle, notes)
    else:
        values, about = _shape_rows(output, asked, file, options, cycle, notes)
    if about.clock is None and options.unit and about.kind == "per-period":
        about = replace(about, clock=Clock())
    period = cycle_in_observations(cycle, about.clock, name)
    return values, replace(about, cycle=period, dropped=left_out + about.dropped)


def _as_asked(
    runs: list[Series], options: Options, notes: Notes
) -> tuple[list[Series], tuple[str, ...]]:
    """Without the runs that the user leaves out, and with each copied run once."""
    labels = names_of(runs)
    unwanted = set(map(fold_name, options.leave_out or ()))
    why = {k: "was left out as you asked" for k, x in enumerate(labels) if fold_name(x) in unwanted}
    for copy, first in copied_rows(run.values for run in runs).items():
        if first not in why:
            why.setdefault(copy, f"is a copy of {labels[first]}, as if run with the same seed")
    if len(why) == len(runs):
        raise ReadError(f"No replication of {runs[0].output} is left. Leave out fewer.")
    left_out = tuple(f"{labels[k]} {why[k]}" for k in sorted(why))
    for sentence in left_out:
        notes.add("Not counted: {}.", sentence)
    named = (replace(run, source="", replication=x) for run, x in zip(runs, labels, strict=True))
    return [run for k, run in enumerate(named) if k not in why] if why else runs, left_out


def _shape_rows(
    output: Output,
    runs: list[Series],
    file: str,
    options: Options,
    cycle: float | None,
    notes: Notes,
) -> tuple[Floats, OutputInfo]:
    name = output.name
    runs, raw = _usable(_without_mean_run(runs, notes), file, notes)
    runs = _on_one_clock(runs, name, notes)
    kind, guessed = (options.kind, False) if options.kind else detect_kind(output.title, runs)
    output.kind_is_guessed = guessed
    values, about = shape(runs, kind, name, file, options.interval, cycle, notes)
    if values.shape[1] < FEWEST_OBSERVATIONS:
        raise too_short(file, values.shape[1])
    if not (np.isfinite(values.sum()) or np.isfinite(values).all()) or (
        about.clock and not np.isfinite(about.clock.time_at(values.shape[1]))
    ):
        raise UnsuitableError(f"the numbers of {name} are too large to average. Rescale them.")
    remarks.note_missing_codes(runs, name, notes)
    return values, replace(
        about,
        raw_counts=raw.raw_counts,
        raw_means=raw.raw_means,
        replication_names=raw.replication_names,
        dropped=raw.dropped + about.dropped,
    )


def _without_mean_run(runs: list[Series], notes: Notes) -> list[Series]:
    """An average saved as the first or last run would make every interval too narrow."""
    for place in (len(runs) - 1, 0) if len(runs) > 2 else ():
        others = runs[:place] + runs[place + 1 :]
        suspect, values = runs[place], [run.values for run in others]
        if not suspect.chosen and patterns.is_statistic_of(suspect.values, values, only_mean=True):
            notes.add(SUMS_UP, names_of(runs)[place])
            return others
    return runs


class _Raw(NamedTuple):
    raw_counts: tuple[int, ...]
    raw_means: tuple[float, ...]
    replication_names: tuple[str, ...]
    dropped: tuple[str, ...]


def _usable(runs: list[Series], file: str, notes: Notes) -> tuple[list[Series], _Raw]:
    counts, means = zip(*(_count_and_mean(run.values) for run in runs), strict=True)
    usual = int(np.median([count for count in counts if count] or [0]))
    if usual < FEWEST_OBSERVATIONS:
        raise too_short(file, usual)
    labels = names_of(runs)
    reasons = dropped.reasons(runs, list(counts))
    left_out = tuple(f"{labels[k]} {reasons[k]}" for k in sorted(reasons))
    for sentence in left_out:
        notes.add("Left out, so as not to shorten or distort the other replications: {}.", sentence)
    kept = [
        entry
        for k, entry in enumerate(zip(runs, counts, means, labels, strict=True))
        if k not in reasons
    ]
    used, counts, means, labels = zip(*kept, strict=True)
    return list(used), _Raw(counts, means, labels, left_out)


def _count_and_mean(values: Floats) -> tuple[int, float]:
    if np.isfinite(total := values.sum()) and values.size:
        return len(values), float(total / len(values))
    values = patterns.known(values)
    mean = float(values.mean()) if values.size else 0.0
    return len(values), mean if np.isfinite(mean) else float((values / len(values)).sum())


def _is_sparse(values: Floats) -> bool:
    """Rows of other kinds stand between its own. Blanks after the end of a run do not count."""
    if np.isfinite(values[:200]).all():
        return False
    rows = np.flatnonzero(np.isfinite(values))
    return bool(2 * (len(rows) - 1) <= rows[-1] - rows[0])


def _is_empty_off_shift(run: Series) -> bool:
    """The clock ticks evenly, and the values are not just recorded every so many ticks."""
    assert run.times is not None
    steps = np.diff(np.flatnonzero(np.isfinite(run.values)))
    subgrid = np.mean(steps % np.median(steps) == 0) > 0.95 and np.median(steps) > 1
    return not subgrid and patterns.regular_step([run.times]) is not None


def _on_one_clock(runs: list[Series], name: str, notes: Notes) -> list[Series]:
    if any(run.times is None for run in runs):
        if any(run.times is not None for run in runs):
            notes.add("Some replications have no clock, so rows were matched by order: {}.", name)
        if all(_is_sparse(run.values) for run in runs):
            notes.add(_SPARSE, name)
            runs = [replace(run, values=patterns.known(run.values)) for run in runs]
        return [replace(run, times=None) for run in runs]
    sparse = all(2 * np.count_nonzero(np.isfinite(r.values)) <= len(r.values) for r in runs)
    if sparse and not _is_empty_off_shift(runs[0]):
        notes.add(_SPARSE, name)
        present = [np.isfinite(run.values) for run in runs]
        runs = [
            replace(run, values=run.values[rows], times=run.times[rows])  # type: ignore[index]
            for run, rows in zip(runs, present, strict=True)
        ]
    clocks = distinct_clocks(runs)
    start = min(times[0] for times in clocks)
    if max(times[0] for times in clocks) < min(times[-1] for times in clocks) or len(clocks) == 1:
        return runs
    notes.add("Replications start at different times, and were lined up at their starts: {}.", name)
    return [replace(run, times=run.times - run.times[0] + start) for run in runs]  # type: ignore[index]
