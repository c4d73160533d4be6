"""Rows such as -1,-1 or 9999 that programs write to end a run. They are not data."""

import numpy as np

from warmuplab.analysis.core.patterns import is_ordered, known
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.table import Column, Mark, Table
from warmuplab.analysis.words.notes import Notes

_NINES = {10.0**digits - 1 for digits in range(3, 16)}
_CODES = {-1.0, -9.0, -99.0, *_NINES, *(-code for code in _NINES)}
_MOST_COLUMNS = 50  # looked at
_MOST_BLANK_ROWS = 100  # below a marker


def drop_end_markers(table: Table, notes: Notes) -> None:
    """The last row shows what a marker is. Where it came before too, it parts the runs."""
    columns = [c for c in table.columns[:_MOST_COLUMNS] if c.labels is None and not c.dated]
    filled = [np.flatnonzero(~np.isnan(c.values[-_MOST_BLANK_ROWS:])) for c in columns]
    last = max((int(rows[-1]) for rows in filled if rows.size), default=0)
    last += max(0, table.length - _MOST_BLANK_ROWS)
    if last < FEWEST_OBSERVATIONS or len(table.parts) > 1:
        return
    columns = [column for column in columns if not np.isnan(column.values[last])]
    codes = [column.values[last] for column in columns]
    if not set(codes) <= {0, *_CODES} or not any(_is_marker(c, columns, last) for c in columns):
        return
    marked = np.logical_and.reduce([c.values == c.values[last] for c in columns])
    rows = np.flatnonzero(marked)
    lengths = np.diff(rows, prepend=-1) - 1
    # Between runs, markers stand about equally far apart. Codes for a missing value do not.
    if codes[0] == 0 or lengths.min() < max(FEWEST_OBSERVATIONS, lengths.max() / 2):
        if len(columns) == 1:
            return
        marked[:last], rows = False, rows[-1:]
    shown = ", ".join(f"{code:.0f}" for code in codes[:4])
    notes.add("A row that marks the end of a run was left out: {}.", shown)
    if len(rows) > 1:
        starts = enumerate([0, *(rows[:-1] + 1).tolist()], 1)
        table.parts = [Mark(row, f"{table.parts[0].label} / run {k}") for k, row in starts]
    table.keep_rows(~marked)


def _is_marker(column: Column, columns: list[Column], last: int) -> bool:
    """A code far from the column's other values, in its clock or else in every column."""
    code = column.values[last]
    others = known(column.values[column.values != code])
    if len(others) < 0.9 * len(known(column.values)) - 1 or others.size == 0:
        return False
    is_clock = len(columns) > 1 and is_ordered(others) and others[-1] > others[0]
    if code == 0:
        return is_clock and column is columns[0] and column.values[last - 1] > 0
    if not is_clock and not all(other.values[last] == code for other in columns):
        return False
    return bool(others.min() >= 0 if code < 0 else code > 3 * np.abs(others).max())
