"""Cells that stand for something else: the cell above, or an end that has not come yet."""

import re

import numpy as np

from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.rows.splitting import key_columns
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, counted

_STAY = re.compile(f"{names.SOJOURN.pattern}|systemtime|turnaround|stay")


def fill_keys_down(table: Table, notes: Notes) -> None:
    """People write a run's number in its first row only, or merge its cells."""
    for column in key_columns(table):
        blank = np.isnan(column.values)
        if np.count_nonzero(blank) > 0.8 * len(blank) and not blank[0]:
            column.values = column.values[~blank][np.cumsum(~blank) - 1]
            notes.add("Blank cells repeat the cell above: {}.", column.name)


def blank_unfinished(table: Table, notes: Notes) -> None:
    """Models give an entity that has not left yet a departure time of 0 or -1."""
    for begin in _named(table, names.BEGINS)[:1]:
        for end in _named(table, names.ENDS):
            early = end.values < begin.values
            if 0 < early.mean() < 0.5 and np.isin(end.values[early], (0, -1)).all():
                end.values = np.where(early, np.nan, end.values)
                where = f"{counted(int(early.sum()), 'row')} of {end.name}"
                notes.add("An end of 0 or -1, before the start, was read as missing: {}.", where)


def drop_unfinished(table: Table, notes: Notes) -> None:
    """Or a time in the system of 0, beside a status that no finished entity has."""
    for stay in _named(table, _STAY)[:1]:
        empty = np.isin(stay.values, (0, -1))
        if not 0 < empty.mean() < 0.5 or not names.says(names.DURATION, stay.name):
            return
        for status in (c for c in table.columns if c.labels and names.says(names.REMARK, c.name)):
            if not np.isin(status.values[~empty], status.values[empty]).any():
                rows = f"{counted(int(empty.sum()), 'row')} with no {stay.name} yet"
                notes.add("Left out, as their status shows that they had not finished: {}.", rows)
                table.keep_rows(~empty)
                return


def _named(table: Table, word: re.Pattern[str]) -> list[Column]:
    return [c for c in table.open_columns() if c.named and names.says(word, c.name)]
