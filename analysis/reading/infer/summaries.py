"""Tables with a row for each run or scenario, which show nothing of how a run changes in time."""

import math
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask

_OVER_RUNS = re.compile("replications|^(?:n|num|numberof)(?:runs|reps)$|halfwidth")
_DISTRIBUTION = re.compile(
    "^(?:bins?|lag|acf|pdf|cdf|pmf|percentile|quantile)$|^bin(?:start|mid|cent|edge)"
    "|^(?:truncation|deletion|deleted|cut$|cutoff)"
)
_AGAINST_CUT = re.compile("^mser")
_STEP = re.compile("^(?:step|tick|timestep)$")
_FEW_ROWS, _MOST_LEVELS, _MOST_DESIGN_POINTS = 50, 12, 5000


def refuse_single_rows(layout: Layout) -> None:
    key = next(iter(layout.with_role("run-id") + layout.with_role("scenario")), None)
    single = key and len(layout.runs) > 1 and np.median([len(run) for run in layout.runs]) <= 1
    if single or layout.options.rows == "summaries":
        raise _refusal(layout, key)


def refuse_sweep(layout: Layout) -> None:
    """A swept parameter rises as evenly as a clock, and so does a count of whole runs."""
    clock = layout.clock
    if not clock or _is_timed(layout):
        return
    if clock.says(names.SETTING) and clock.is_full_grid:
        raise _refusal(layout, clock)
    counts_runs = clock.says(names.RUN_OR_CLOCK) and "batch" not in clock.name.lower()
    independent_means = (  # as the results of separate runs are
        column.says(names.AVERAGE) and patterns.autocorrelation(layout.one_run(column)) < 0.5
        for column in layout.numbers
    )
    if counts_runs and layout.numbers and not layout.with_role("run-id") and all(independent_means):
        raise _refusal(layout, clock)


def refuse_design(layout: Layout) -> None:
    """Each row of a run is another point of an experiment: it has a label or factors of its own."""
    numbered = any(not column.labels for column in layout.with_role("entity"))
    if _is_timed(layout) or numbered or len(layout.runs[0]) > _MOST_DESIGN_POINTS:
        return
    over_runs = any(column.says(_OVER_RUNS) for column in layout.columns)
    for column in _row_labels(layout):
        sets_values = all("=" in label for label in column.labels[:20])
        if over_runs or sets_values or column.says(names.SCENARIO, names.SETTING):
            raise _refusal(layout, column)
    factors, points = {}, 1
    for column in [] if layout.of_entities else layout.columns[:50]:
        values = layout.one_run(column)
        levels = patterns.levels(values)
        is_free = not layout.is_chosen(column) and column is not layout.order
        if is_free and 1 < levels <= min(len(values) / 2, _MOST_LEVELS):
            factors[column], points = values, points * levels
            if 1 <= points / len(values) <= 1.5 and not pd.DataFrame(factors).duplicated().any():
                raise _refusal(layout, next(iter(factors)))


def doubt(layout: Layout) -> Iterator[Question]:
    outputs = [column for column in layout.measured[:20] if not column.is_constant]
    if outputs and not _is_settled(layout) and _may_be_summaries(layout, outputs):
        yield ask(
            "Do the rows follow each other in time? Nothing shows it for certain, and each could "
            "instead sum up a whole run, a scenario or a range of values.",
            [column.name for column in outputs],
            ("Yes: they are in the order of time", {"rows": "in-time"}),
            ("No: each row is a summary", {"rows": "summaries"}),
        )


def _may_be_summaries(layout: Layout, outputs: list[Profile]) -> bool:
    table, clock, timed = layout.table, layout.clock, _is_timed(layout)
    steps = (layout.one_run(column) for column in table.columns[:20] if column.says(_STEP))
    guessed = clock if clock and clock.title and not timed else None
    if (
        (not clock and any(map(patterns.is_constant, steps)))  # agents at the end of each run
        or all(column.says(_AGAINST_CUT) for column in outputs)
        or (guessed and guessed.says(names.PARAMETER))
        or (not timed and any(column.says(_DISTRIBUTION) for column in table.columns[:20]))
    ):
        return True
    means = [column for column in outputs if column.says(names.MENTIONS_AVERAGE)]
    if len(layout.runs) > 1 or layout.has_replications:
        keyed = layout.with_role("scenario", "group") or _row_labels(layout)
        return bool(keyed and means and not layout.order and len(layout.runs[0]) <= _FEW_ROWS)
    short, averages = len(table) <= _FEW_ROWS, len(means) >= len(outputs) / 2
    if timed:  # a parameter may be called arrival_time too
        return short and averages and not layout.has_even_clock
    noise = 2.5 / math.sqrt(len(table))
    independent = all(patterns.autocorrelation(layout.one_run(c)) < noise for c in means or outputs)
    signs = independent or (guessed and not guessed.says(names.COUNTER)) or _row_labels(layout)
    return bool(short and signs and not layout.of_entities) or (averages and independent)


def _is_settled(layout: Layout) -> bool:
    """By the user, or by the file's format."""
    chosen = layout.clock and layout.is_chosen(layout.clock)
    return bool(chosen or layout.options.rows or layout.table.format or layout.table.kind)


def _is_timed(layout: Layout) -> bool:
    clock = layout.clock
    return _is_settled(layout) or bool(clock and (clock.dated or clock.has_clock_name))


def _row_labels(layout: Layout) -> list[Profile]:
    texts = {c: layout.one_run(c) for c in layout.columns if c.labels and not layout.is_chosen(c)}
    return [column for column, codes in texts.items() if 1 < len(codes) == patterns.levels(codes)]


def _refusal(layout: Layout, key: Profile | None) -> UnsuitableError:
    cure = ' If its rows do follow each other in time, set "The rows are" (rows) to in-time.'
    if key and layout.role(key) in ("time", "run-id", "scenario") and not key.labels:
        cure = f' If {key.name} is in fact the clock, give it the role "The clock" (time).'
    return UnsuitableError(
        f"{layout.name} has one summary row per run{f' ({key.name})' if key else ''}, so it shows "
        "nothing of how a run changes over time. Export the output at regular times within each "
        f"run, or for each entity.{cure if key else ''}"
    )
