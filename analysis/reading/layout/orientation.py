"""Replications in rows, as ordinary tables."""

import re
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.core.patterns import counts_rows, is_whole, known, regular_step
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.layout.dates import parse_moment
from warmuplab.analysis.reading.table import Column, Table, name_columns, text_column
from warmuplab.analysis.words.notes import Notes, shorten

_PERIOD = re.compile(
    r"([^\W\d_]*)[\s_.=]*(-?\d+(?:[.,]\d+)?)(?: ?(" + "|".join(names.UNITS) + "))?"
)
_WINDOW = 200


def time_runs_across(matrix: np.ndarray) -> bool:
    """Time runs along the longer side, unless neighbours are clearly more alike the other way."""
    rows, columns = matrix.shape
    if min(rows, columns) >= FEWEST_OBSERVATIONS:
        window = matrix[1:_WINDOW, 1:_WINDOW].astype(float)
        lead = _likeness_down(window.T) - _likeness_down(window)
        if abs(lead) > 1.2 / np.sqrt(min(window.shape)):
            return lead > 0
    return bool(columns > rows)


def _likeness_down(window: np.ndarray) -> float:
    """The correlation of each cell with the one below it. Replications have none."""
    finite = np.isfinite(window)
    means = np.where(finite, window, 0).sum(axis=0) / np.maximum(1, finite.sum(axis=0))
    centred = np.where(finite, window - means, 0)
    return float((centred[1:] * centred[:-1]).sum() / ((centred**2).sum() or 1))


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
    setting = names.says(names.SETTING, column.name) and not _PERIOD.fullmatch(column.name)
    return column.named and (setting or any(names.says(key, column.name) for key in keys))


def _in_rows(table: Table) -> bool:
    if len(table.columns) < FEWEST_OBSERVATIONS:
        return False
    numeric = [column for column in table.columns if not _is_label(column)]
    named = [column for column in numeric if column.named]
    if sum(parse_moment(column.name) is not None for column in named[:20]) >= FEWEST_OBSERVATIONS:
        return True
    periods = [match for column in named if (match := _PERIOD.fullmatch(column.name))]
    if len(numeric) < FEWEST_OBSERVATIONS or len(periods) < 0.7 * len(named):
        return False
    prefixes = {match[1] for match in periods}
    if len(prefixes) > 1 or any(column.dated for column in numeric[:2]):
        return False
    prefix = prefixes.pop() if prefixes else ""
    if names.says(names.CLOCK, prefix) or names.says(names.COUNTER, prefix):
        return True
    if any(names.says(names.CLOCK, c.name) for c in numeric[:3] if c.named):
        return False
    of_runs = names.says(names.RUN_ID, prefix) or names.says(names.NUMBERED_PLACE, prefix)
    if not of_runs and _has_a_row_per_run(table):
        return True
    if not names.says(names.PLAIN, prefix):
        return False
    keys = (c for c in table.columns if _is_label(c) and c.labels is None)
    if table.length > 100 * len(numeric) or any(
        not names.says(names.SETTING, c.name) for c in keys
    ):
        return False
    window = np.array([column.values[:_WINDOW] for column in numeric[:_WINDOW]]).T
    if min(window.shape) >= 30 and window.shape[0] == window.shape[1]:  # the window hides the shape
        return time_runs_across(window[:, :-1] if table.length >= len(numeric) else window[:-1])
    return time_runs_across(window)


def _has_a_row_per_run(table: Table) -> bool:
    labels = [column for column in table.columns if _is_label(column)]
    numbered = any(
        names.without_run_tag(column.labels[0]) is not None
        if column.labels
        else names.says(names.RUN_ID, column.name) or counts_rows(column.values)
        for column in labels
    )
    if not numbered or table.length > limit("columns"):
        return False
    return (
        len(set(zip(*(column.values.tolist() for column in labels), strict=True))) == table.length
    )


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
    if data and not labels and not _is_period(data[0]):
        numbers = data[0].values
        numbers = numbers[1:] if np.isnan(numbers[:1]).any() else numbers
        seeds = is_whole(numbers) and numbers.min(initial=0) >= 0 and _dwarfs(numbers, data[1:])
        if data[0].named or seeds or (counts_rows(numbers) and np.all(np.diff(numbers) > 0)):
            labels = [data.pop(0)]
            notes.aside("The first column was taken to number the rows.")
    if any(map(_is_period, data)):
        for column in (c for c in data if c.named and not _is_period(c)):
            notes.aside("Not used, as they are not periods: {}.", column.name)
        data = list(filter(_is_period, data))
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


def _is_period(column: Column) -> bool:
    return column.named and bool(_PERIOD.fullmatch(column.name) or parse_moment(column.title))


def _dwarfs(numbers: np.ndarray, others: list[Column]) -> bool:
    """As seeds do: each different, and mostly far beyond any value of the output."""
    largest = max((np.abs(known(c.values)).max(initial=0) for c in others[:_WINDOW]), default=0)
    return 1 < len(set(numbers)) == len(numbers) and bool(np.median(numbers) > 10 * largest)


def _row_name(labels: list[Column], row: int) -> str:
    words, tag = [], ""
    for column in labels:
        shown = column.show(column.values[row])
        if column.labels is not None or not shown:
            words.append(shown)
        elif names.says(names.SCENARIO, column.name) or names.says(names.SETTING, column.name):
            words.append(f"{column.name} {shown}")
        else:
            tag = tag or f"Rep {shown}"  # a seed beside the run's number says no more
    return " ".join([*words, tag]).strip()


def _clock_of(data: list[Column], corner: Column) -> Column | None:
    if parse_moment(data[0].title):
        return text_column("time", (column.title for column in data))
    periods = [match for column in data if (match := _PERIOD.fullmatch(column.name))]
    if not data[0].named or len(periods) < len(data):
        return None
    prefix = periods[0][1]
    if prefix and names.says(names.PLAIN, prefix):
        return None
    name = (
        prefix
        or periods[0][3]
        or (corner.name if names.says(names.CLOCK, corner.name) else "period")
    )
    return Column(name, np.array([float(m[2].replace(",", ".")) for m in periods]), role="time")
