"""Rows that hold numbers but are not observations: totals, and rows with no run or no time."""

import numpy as np

from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.patterns import known
from warmuplab.analysis.reading.splitting import key_columns
from warmuplab.analysis.reading.table import (
    FEWEST_OBSERVATIONS,
    Column,
    Mark,
    Notes,
    Table,
    UnsuitableError,
    counted,
)


def drop_keyless(table: Table, notes: Notes) -> None:
    for column in key_columns(table):
        stray = ~np.isfinite(column.values)
        if column.role == "run-id" and column.labels:
            labels = enumerate(column.labels)
            totals = [code for code, label in labels if names.says(names.SUMMARY, label)]
            stray |= np.isin(column.values, totals)
        elif column.role == "scenario":  # a parameter may well be blank or infinite
            continue
        _drop(table, stray, column, notes)


def drop_strays(table: Table, clock: Column | None, notes: Notes) -> None:
    if clock is not None:
        _drop(table, ~np.isfinite(clock.values), clock, notes)
        return
    _drop_final_blanks(table)
    if len(table.parts) == 1:
        _drop_final_totals(table, notes)
        _drop_final_blanks(table)
        if len(table.columns) == 1:
            _split_at_blanks(table)


def _drop_final_blanks(table: Table) -> None:
    """Spreadsheets save empty rows below the data."""
    kept = np.zeros(table.length, bool)
    for column in _numeric(table):
        kept |= ~np.isnan(column.values)
    if kept.all() or not kept.any():
        return
    for part in np.split(kept, [mark.row for mark in table.parts[1:]]):
        part[: np.max(np.flatnonzero(part), initial=0)] = True
    table.keep_rows(kept)


def _numeric(table: Table) -> list[Column]:
    columns = table.with_role(None, "output", "replication")
    return [column for column in columns if column.labels is None]


def _drop(table: Table, stray: np.ndarray, key: Column, notes: Notes) -> None:
    if not stray.any():
        return
    if stray.all():
        raise UnsuitableError(f"{table.name}: no row has a usable {key.name}. Check that column.")
    filled = np.zeros(np.count_nonzero(stray), bool)
    for column in _numeric(table):
        filled |= np.isfinite(column.values[stray])
    if filled.any():
        rows = f"{counted(int(filled.sum()), 'row')} with no {key.name} of their own"
        notes.add("Left out: {}.", rows)
    table.keep_rows(~stray)


def _drop_final_totals(table: Table, notes: Notes) -> None:
    """A last row that holds the mean or the sum of each column, perhaps with no label."""
    columns = _numeric(table)
    filled = np.flatnonzero(np.isfinite(columns[0].values[-20:])) if columns else np.empty(0)
    if not filled.size or table.length <= FEWEST_OBSERVATIONS:
        return
    last = max(0, table.length - 20) + int(filled[-1])
    if all(_is_total(column.values[last], known(column.values[:last])) for column in columns):
        table.keep_rows(np.arange(table.length) < last)
        notes.add("The last row holds the mean or the sum of the rows above, and was left out.")


def _is_total(value: float, above: np.ndarray) -> bool:
    if above.size < 2 or not (spread := above.std()) > 0:
        return False
    is_sum = abs(value - above.sum()) < 1e-3 * spread < abs(value - above.mean()) / 5000
    return bool(is_sum or abs(value - above.mean()) < 1e-6 * spread)


def _split_at_blanks(table: Table) -> None:
    """In a single column, blanks after equally many values part runs, or only space the lines."""
    filled = np.isfinite(table.columns[0].values)
    rows = np.flatnonzero(filled)
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    sizes = np.diff([0, *starts, len(rows)])
    if starts.size and np.ptp(sizes) == 0 and (sizes[0] == 1 or sizes[0] >= FEWEST_OBSERVATIONS):
        if not table.breaks:
            table.breaks = [Mark(int(row), "") for row in rows[starts] if sizes[0] > 1]
        table.keep_rows(filled)
