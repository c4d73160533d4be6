"""Tables with a row for each run or scenario, which show nothing of how a run changes in time."""

import math
import re
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.checks.questions import ask
from warmuplab.analysis.reading.roles.evidence import Draft
from warmuplab.analysis.reading.table import Column

_OVER_RUNS = re.compile("replications|^(?:n|num|numberof)(?:runs|reps)$|halfwidth")
_DISTRIBUTION = re.compile(
    "^(?:bins?|lag|acf|pdf|cdf|pmf|percentile|quantile)$|^bin(?:start|mid|cent|edge)"
    "|^(?:truncation|deletion|deleted|cut$|cutoff)"
)
_AGAINST_CUT = re.compile("^mser")
_FEW_ROWS = 50
_MOST_LEVELS = 12
_MOST_DESIGN_POINTS = 5000


def refuse_single_rows(draft: Draft) -> None:
    keyed = draft.table.with_role("run-id") or draft.table.with_role("scenario")
    if draft.options.rows == "summaries":
        raise _refusal(draft, next(iter(keyed), None))
    if keyed and len(draft.runs) > 1 and np.median([len(run) for run in draft.runs]) <= 1:
        raise _refusal(draft, keyed[0])


def refuse_sweep(draft: Draft) -> None:
    """A swept parameter rises as evenly as a clock, and so does a count of whole runs."""
    clock = draft.clock
    if _is_timed(draft) or clock is None or not clock.named:
        return
    averages = bool(draft.numbers) and all(names.says(names.AVERAGE, c.name) for c in draft.numbers)
    counts_runs = names.says(names.RUN_OR_CLOCK, clock.name) and "batch" not in clock.name.lower()
    if counts_runs and averages:  # the results of separate runs are independent
        averages = all(patterns.autocorrelation(draft.one_run(c)) < 0.5 for c in draft.numbers[:5])
    swept = names.says(names.SETTING, clock.name) and patterns.is_full_grid(clock.values)
    if swept or (counts_runs and averages and not draft.table.with_role("run-id")):
        raise _refusal(draft, clock)


def refuse_design(draft: Draft) -> None:
    """Each row of a run is another point of an experiment: it has a label or factors of its own."""
    numbered = any(column.labels is None for column in draft.table.with_role("entity"))
    if _is_timed(draft) or numbered or len(draft.runs[0]) > _MOST_DESIGN_POINTS:
        return
    for column in _row_labels(draft):
        sets = all("=" in label for label in (column.labels or ())[:20])
        named = names.says(names.SCENARIO, column.name) or names.says(names.SETTING, column.name)
        if sets or named or _counts_replications(draft):
            raise _refusal(draft, column)
    if not draft.of_entities and (factors := _factors(draft)):
        raise _refusal(draft, factors[0])


def doubt(draft: Draft) -> Iterator[Question]:
    outputs = [c for c in draft.measured[:20] if not patterns.is_constant(c.values)]
    if outputs and not _is_settled(draft) and _may_be_summaries(draft, outputs):
        yield ask(
            "Do the rows follow each other in time? Nothing shows it for certain, and each could "
            "instead sum up a whole run, a scenario or a range of values.",
            [column.name for column in outputs],
            ("Yes: they are in the order of time", {"rows": "in-time"}),
            ("No: each row is a summary", {"rows": "summaries"}),
        )


def _may_be_summaries(draft: Draft, outputs: list[Column]) -> bool:
    table, clock = draft.table, draft.clock
    if clock is None and any(_is_one_step(column, draft) for column in table.columns[:20]):
        return True
    if all(names.says(_AGAINST_CUT, column.name) for column in outputs):
        return True
    guessed = clock if clock and clock.named and not _is_timed(draft) else None
    if guessed and names.says(names.PARAMETER, guessed.name):
        return True
    if not _is_timed(draft) and any(names.says(_DISTRIBUTION, c.name) for c in table.columns[:20]):
        return True
    means = [column for column in outputs if names.says(names.MENTIONS_AVERAGE, column.name)]
    if len(draft.runs) > 1 or draft.has_replications:
        keyed = table.with_role("scenario", "group") or any(_row_labels(draft))
        return bool(keyed and means and not draft.order and len(draft.runs[0]) <= _FEW_ROWS)
    short = table.length <= _FEW_ROWS
    averages = len(means) >= len(outputs) / 2
    if _is_timed(draft):  # a parameter may be called arrival_time too
        return short and averages and not draft.has_even_clock
    noise = 2.5 / math.sqrt(table.length)
    independent = all(patterns.autocorrelation(draft.one_run(c)) < noise for c in means or outputs)
    swept = guessed is not None and not names.says(names.COUNTER, guessed.name)
    signs = independent or swept or any(_row_labels(draft))
    return (short and signs and not draft.of_entities) or (averages and independent)


def _is_one_step(column: Column, draft: Draft) -> bool:
    """Agents that were recorded only at the end of each run."""
    step = names.squash(column.name) in ("step", "tick", "timestep")
    return step and patterns.is_constant(draft.one_run(column))


def _is_settled(draft: Draft) -> bool:
    """By the user, or by the file's format."""
    chosen = draft.clock and draft.clock.chosen
    return bool(chosen or draft.options.rows or draft.table.layout or draft.table.kind)


def _is_timed(draft: Draft) -> bool:
    clock = draft.clock
    return _is_settled(draft) or bool(clock and (clock.dated or names.is_clock(clock.name)))


def _counts_replications(draft: Draft) -> bool:
    return any(names.says(_OVER_RUNS, column.name) for column in draft.table.columns)


def _row_labels(draft: Draft) -> Iterator[Column]:
    for column in draft.table.columns:
        if column.labels and not column.chosen:
            labels = draft.one_run(column)
            if 1 < len(labels) == patterns.levels(labels):
                yield column


def _factors(draft: Draft) -> list[Column]:
    """Columns of a few values each, of which every row has a combination of its own."""
    rows = len(draft.one_run(draft.table.columns[0]))
    columns = (c for c in draft.table.columns[:50] if not c.chosen and c is not draft.clock)
    levels = {column: patterns.levels(draft.one_run(column)) for column in columns}
    factors = [
        column for column, count in levels.items() if 1 < count <= min(rows / 2, _MOST_LEVELS)
    ]
    for count in range(2, min(len(factors), 8) + 1):
        points = np.column_stack([draft.one_run(column) for column in factors[:count]])
        cells = math.prod(levels[column] for column in factors[:count])
        if rows <= cells <= 1.5 * rows and len(np.unique(points, axis=0)) == rows:
            return factors[:count]
    return []


def _refusal(draft: Draft, key: Column | None) -> UnsuitableError:
    which = f" ({key.name})" if key else ""
    if key is None:
        cure = ""
    elif key.role in ("time", "run-id", "scenario") and key.labels is None:
        cure = f" If {key.name} is in fact the clock, give it the role time."
    else:
        cure = " If its rows do follow each other in time, set rows to in-time."
    return UnsuitableError(
        f"{draft.table.name} has one summary row per run{which}, so it shows nothing of how a run "
        "changes over time. Export the output at regular times within each run, or for each "
        f"entity.{cure}"
    )
