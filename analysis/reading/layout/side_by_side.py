"""Runs side by side, each with a clock of its own, as a table each."""

from dataclasses import replace

from warmuplab.analysis.core.patterns import falling_share, known
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
from warmuplab.analysis.words.notes import Notes

_WIDEST_RUN = 50


def split_side_by_side(table: Table, notes: Notes) -> list[Table]:
    """The first column's name comes again at the start of each run."""
    first = next((column for column in table.columns if not _is_gap(column)), None)
    if len(table.columns) < 4 or first is None or not first.named:
        return [table]
    by_name = names.says(names.CLOCK, _stem(first))
    if not by_name and not first.base:
        return [table]
    stem = names.squash(_stem(first))
    starts = [i for i, column in enumerate(table.columns) if names.squash(_stem(column)) == stem]
    runs = [table.columns[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    if len(runs) < 2 or min(map(len, runs)) < 2:
        return [table]
    if not by_name and not all(any(map(_is_own_clock, run[:_WIDEST_RUN])) for run in runs):
        return [table]
    widest = max(map(len, runs[:-1]))
    beyond = runs[-1][widest:]
    if beyond and (_is_gap(beyond[0]) or _is_gap(runs[-1][widest - 1])):
        runs[-1] = runs[-1][:widest]
        for column in filter(lambda column: column.named, beyond):
            notes.add("Not used, as they stand apart from the runs: {}.", column.name)
    return [_run(table, number, columns, notes) for number, columns in enumerate(runs, 1)]


def _is_own_clock(column: Column) -> bool:
    """It mostly rises, as the times of observations do. Each run has one of the same name."""
    return bool(column.base) and column.labels is None and falling_share(known(column.values)) < 0.3


def _is_gap(column: Column) -> bool:
    return not column.named and known(column.values).size == 0


def _run(table: Table, number: int, beside: list[Column], notes: Notes) -> Table:
    columns = []
    longest = max(known(column.values).size for column in beside)
    for column in (column for column in beside if not _is_gap(column)):
        few = known(column.values).size < min(FEWEST_OBSERVATIONS, longest / 3)
        if few and len(column.labels or ()) != 1:
            notes.aside("Not used, as they hold only a few figures: {}.", column.title)
        else:
            columns.append(replace(column, name=_stem(column) if column.named else "", base=""))
    name_columns(columns)
    parts = [Mark(0, f"{table.parts[0].label} / run {number}")]
    return replace(table, columns=columns, parts=parts, breaks=list(table.breaks))


def _stem(column: Column) -> str:
    untagged = names.without_run_tag(column.title)
    if untagged is None:
        return names.without_number(column.title) or column.title
    return untagged or "output"
