"""Replications in rows, and runs side by side with a clock each, as ordinary tables."""

import re
from dataclasses import replace

import numpy as np

from warmuplab.analysis.errors import ReadError
from warmuplab.analysis.limits import enforce
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.patterns import counts_rows, known, regular_step
from warmuplab.analysis.reading.table import (
    FEWEST_OBSERVATIONS,
    Column,
    Mark,
    Notes,
    Table,
    name_columns,
    shorten,
)

_PERIOD = re.compile(r"([^\W\d_]*)[\s_.=]*(-?\d+(?:[.,]\d+)?)")
_WINDOW = 200


def time_runs_across(matrix: np.ndarray) -> bool:
    """Time runs along the longer side, unless neighbours are clearly more alike the other way."""
    rows, columns = matrix.shape
    if min(rows, columns) >= 30:
        window = matrix[1:_WINDOW, 1:_WINDOW].astype(float)
        down, across = (known(np.abs(np.diff(window, axis=axis)).ravel()) for axis in (0, 1))
        if down.any() and across.any() and not 0.85 < across.mean() / down.mean() < 1 / 0.85:
            return bool(across.mean() < down.mean())
    return bool(columns > rows)


def orient(table: Table, orientation: str | None, notes: Notes) -> Table:
    if not table.oriented and (orientation == "rows" or (not orientation and _in_rows(table))):
        table = _turned(table, notes)
    if table.turned:
        notes.add("Each row of the file was read as a series in time, from left to right.")
    return table


def _is_label(column: Column) -> bool:
    if column.labels is not None:
        return True
    keys = (names.RUN_ID, names.SCENARIO, names.RUN_OR_CLOCK)
    return column.named and any(names.says(key, column.name) for key in keys)


def _in_rows(table: Table) -> bool:
    if len(table.columns) < FEWEST_OBSERVATIONS:
        return False
    first = table.columns[0]
    numeric = [column for column in table.columns if not _is_label(column)]
    named = [column for column in numeric if column.named]
    periods = [match for column in named if (match := _PERIOD.fullmatch(column.name))]
    if len(numeric) < FEWEST_OBSERVATIONS or len(periods) < 0.7 * len(named):
        return False
    prefixes = {match[1] for match in periods}
    if len(prefixes) > 1 or any(column.dated for column in numeric[:2]):
        return False
    prefix = prefixes.pop() if prefixes else ""
    if names.says(names.CLOCK, prefix) or names.says(names.COUNTER, prefix):
        return True
    if not names.says(names.PLAIN, prefix):
        return False
    if any(names.says(names.CLOCK, c.name) for c in numeric[:3] if c.named):
        return False
    tagged = [names.without_run_tag(label) is not None for label in (first.labels or [])[:3]]
    if any(tagged) or (first.labels is None and _is_label(first) and counts_rows(first.values)):
        return True
    if table.length > 100 * len(numeric) or any(
        _is_label(c) and c.labels is None for c in table.columns
    ):
        return False
    window = np.array([column.values[:_WINDOW] for column in numeric[:_WINDOW]]).T
    if min(window.shape) >= 30 and window.shape[0] == window.shape[1]:  # the window hides the shape
        return time_runs_across(window[:, :-1] if table.length >= len(numeric) else window[:-1])
    return time_runs_across(window)


def _turned(table: Table, notes: Notes) -> Table:
    enforce("columns", table.length, f"{table.name} with its rows as columns", ReadError)
    labels = [column for column in table.columns if _is_label(column)]
    data = [column for column in table.columns if not _is_label(column)]
    for column in table.columns[len(labels) :]:
        if column.labels and re.search(r"\d", column.labels[0]) and column is not table.columns[-1]:
            raise ReadError(
                f"{table.name}, {column.name}: {shorten(column.labels[0])!r} is not a number. "
                "Correct or empty the cell."
            )
    if data and not labels and not _PERIOD.fullmatch(data[0].name if data[0].named else ""):
        numbers = data[0].values
        numbers = numbers[1:] if np.isnan(numbers[:1]).any() else numbers
        if data[0].named or (counts_rows(numbers) and np.all(np.diff(numbers) > 0)):
            labels = [data.pop(0)]
            notes.aside("The first column was taken to number the rows.")
    if any(column.named and _PERIOD.fullmatch(column.name) for column in data):
        for column in (c for c in data if c.named and not _PERIOD.fullmatch(c.name)):
            notes.aside("Not used, as they are not periods: {}.", column.name)
        data = [column for column in data if column.named and _PERIOD.fullmatch(column.name)]
    if not data:
        raise ReadError(f"{table.name} has no columns of numbers to read as periods.")
    matrix = np.array([column.values for column in data]).T.copy()
    columns = [Column(_row_name(labels, row), values) for row, values in enumerate(matrix)]
    if clock := _clock_of(data, table.columns[0]):
        columns.insert(0, clock)
    elif columns and names.says(names.RUN_ID, columns[0].name) and regular_step([matrix[0]]):
        columns[0].name = "period"  # the corner cell named the labels below it
    name_columns(columns)
    return replace(table, columns=columns, breaks=[], turned=True)


def _row_name(labels: list[Column], row: int) -> str:
    words = []
    for column in labels:
        shown = column.show(column.values[row])
        numbered = column.labels is None and shown
        scenario = names.says(names.SCENARIO, column.name)
        words.append(f"{column.name if scenario else 'Rep'} {shown}" if numbered else shown)
    return " ".join(words)


def _clock_of(data: list[Column], corner: Column) -> Column | None:
    periods = [match for column in data if (match := _PERIOD.fullmatch(column.name))]
    if not data[0].named or len(periods) < len(data):
        return None
    prefix = periods[0][1]
    if prefix and names.says(names.PLAIN, prefix):
        return None
    name = prefix or (corner.name if names.says(names.CLOCK, corner.name) else "period")
    return Column(name, np.array([float(m[2].replace(",", ".")) for m in periods]), role="time")


def split_side_by_side(table: Table) -> list[Table]:
    """A clock column that comes again starts another table."""
    if not table.columns or not names.says(names.CLOCK, _stem(table.columns[0])):
        return [table]
    stem = names.squash(_stem(table.columns[0]))
    starts = [i for i, column in enumerate(table.columns) if names.squash(_stem(column)) == stem]
    ends = [*starts[1:], len(table.columns)]
    if len(starts) < 2 or any(end - start < 2 for start, end in zip(starts, ends, strict=True)):
        return [table]
    tables = []
    for number, (start, end) in enumerate(zip(starts, ends, strict=True), 1):
        columns = [
            replace(column, name=_stem(column) if column.named else "", base="")
            for column in table.columns[start:end]
            if column.named or known(column.values).size
        ]
        name_columns(columns)
        parts = [Mark(0, f"{table.parts[0].label} / run {number}")]
        tables.append(replace(table, columns=columns, parts=parts, breaks=list(table.breaks)))
    return tables


def _stem(column: Column) -> str:
    untagged = names.without_run_tag(column.title)
    if untagged is None:
        return names.without_number(column.title) or column.title
    return untagged or "output"
