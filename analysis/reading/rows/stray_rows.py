"""Rows that hold numbers but are not observations: totals, and rows with no run or no time."""

from itertools import pairwise

import numpy as np

from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.patterns import is_constant, is_whole, known
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.rows.splitting import group_rows, key_columns
from warmuplab.analysis.reading.table import Column, Mark, Table
from warmuplab.analysis.words.notes import Notes, counted

_FOOTER_ROWS = 8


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


def drop_labelled_totals(table: Table, notes: Notes) -> None:
    """Total or Mean in a column of names, about once a run. A whole series of that name stays."""
    for column in table.columns:
        for code, label in reversed(list(enumerate(column.labels or ()))):
            if label[-1:].isdigit() or not names.says(names.SUMMARY, label):
                continue
            stray = column.values == code
            most = max(len(group_rows(table)) + len(table.breaks), FEWEST_OBSERVATIONS - 1)
            if 0 < np.count_nonzero(stray) <= min(most, table.length / FEWEST_OBSERVATIONS):
                notes.add("Left out, as they sum up other rows: those labelled {}.", label)
                table.keep_rows(~stray)
                column.forget(code)


def drop_strays(table: Table, clock: Column | None, notes: Notes) -> None:
    if clock is not None:
        _drop(table, ~np.isfinite(clock.values), clock, notes)
        return
    _drop_final_blanks(table)
    _drop_final_totals(table, notes)
    _drop_final_blanks(table)
    if len(table.parts) == 1:
        _split_at_blanks(table)


def _filled_rows(table: Table) -> np.ndarray:
    filled = np.zeros(table.length, bool)
    for column in _numeric(table):
        filled |= ~np.isnan(column.values)
        if filled.all():
            break
    return filled


def _drop_final_blanks(table: Table) -> None:
    """Spreadsheets save empty rows below the data."""
    kept = _filled_rows(table)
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
    """A row with each column's mean or sum, perhaps with no label, and the few below it."""
    columns = [column for column in _numeric(table) if not is_constant(column.values)]
    kept = np.ones(table.length, bool)
    for start, end in pairwise([*(mark.row for mark in table.parts), table.length]):
        rows = np.arange(max(start + FEWEST_OBSERVATIONS, end - _FOOTER_ROWS), end)
        # The more columns agree, the more rounding can be allowed without matching by chance.
        witnesses = len({column.values[start:end][:20].tobytes() for column in columns[:10]})
        tolerance = min(0.02, 1e-7 ** (1 / max(1, witnesses)))
        for column in columns:
            if rows.size:
                rows = rows[_are_totals(column.values[start:end], rows - start, tolerance)]
        if columns and rows.size:
            kept[rows[0] : end] = False
    if not kept.all():
        rows_left_out = counted(int(np.sum(~kept)), "row")
        notes.add(
            "The mean or the sum of the rows above starts a footer, left out: {}.", rows_left_out
        )
        table.keep_rows(kept)


def _are_totals(values: Floats, rows: np.ndarray, tolerance: float) -> np.ndarray:
    body, tail = known(values[: rows[0]]), values[rows[0] :]
    if body.size < 2:
        return np.zeros(len(rows), bool)
    spread = max(body[-100:].std(), 1e-6 * abs(body[-1]))  # a wild start must not widen it
    present = np.isfinite(tail)
    places = rows - rows[0]
    sums = body.sum() + np.cumsum([0, *np.where(present, tail, 0)])[places]
    means = sums / (len(body) + np.cumsum([0, *present])[places])
    off_mean = np.abs(values[rows] - means)
    is_sum = (np.abs(values[rows] - sums) < 1e-3 * spread) & (off_mean > 5 * spread)
    # A count equals its mean now and then; a mean of counts is seldom whole.
    by_chance = (is_whole(body) & (values[rows] % 1 == 0)) | (values[rows] == 0)
    return np.asarray(is_sum | ((off_mean < tolerance * spread) & ~by_chance))


def _split_at_blanks(table: Table) -> None:
    """Empty rows after about equally many values part runs, or only space the lines."""
    filled = _filled_rows(table)
    if filled.all() or table.with_role("run-id"):
        return
    rows = np.flatnonzero(filled)
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    sizes = np.diff([0, *starts, len(rows)])
    alike = sizes.min() >= (0.75 if len(starts) > 1 else 1) * sizes.max()
    if starts.size and alike and (sizes[0] == 1 or sizes.min() >= FEWEST_OBSERVATIONS):
        if not table.breaks:
            table.breaks = [Mark(int(row), "") for row in rows[starts] if sizes[0] > 1]
        table.keep_rows(filled)
