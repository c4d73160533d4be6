"""Runs in rows, side by side, or ended by a marker, as tables in which time runs down."""

import re
from dataclasses import replace
from functools import partial
from itertools import filterfalse, pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import labels
from warmuplab.analysis.reading.grid.dates import is_moment, with_dates
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, shorten

_PERIOD = re.compile(
    r"([^\W\d_]*)[\s_.=]*(-?\d+(?:[.,]\d+)?)(?: ?(" + "|".join(names.UNITS) + "))?"
)
_WINDOW = 200
_NINES = {10.0**digits - 1 for digits in range(3, 16)}
_CODES = {0.0, -1.0, -9.0, -99.0, *_NINES, *(-code for code in _NINES)}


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


def upright(table: Table, options: Options, notes: Notes) -> list[Table]:
    table = with_dates(table, options, notes)
    may_turn = not (table.oriented or table.format or options.orientation == "columns")
    if may_turn and (options.orientation == "rows" or _in_rows(table)):
        table = with_dates(_turned(table, notes), options, notes)
    if table.turned:
        notes.add("Each row of the file was read as a series in time, from left to right.")
    return _side_by_side(table, notes)


def _is_label(column: Profile) -> bool:
    setting = column.says(names.SETTING) and not _PERIOD.fullmatch(column.name)
    names_run = column.says(names.RUN_ID, names.SCENARIO, names.RUN_OR_CLOCK)
    return bool(column.labels) or setting or names_run


def _in_rows(table: Table) -> bool:
    keys = list(filter(_is_label, table.columns))
    numeric = list(filterfalse(_is_label, table.columns))
    named = [column.name for column in numeric if column.title]
    if sum(map(is_moment, named[:20])) >= FEWEST_OBSERVATIONS:
        return True
    prefixes = [period[1] for period in map(_PERIOD.fullmatch, named) if period]
    if len(numeric) < FEWEST_OBSERVATIONS or len(prefixes) < 0.7 * len(named):
        return False
    if len(set(prefixes)) > 1 or any(column.dated for column in numeric[:2]):
        return False
    says = partial(names.says, name="".join(prefixes[:1]))
    if says(names.CLOCK) or says(names.COUNTER):
        return True
    if any(column.says(names.CLOCK) for column in numeric[:3]):
        return False
    numbered = any(map(_numbers_runs, keys)) and len(table) <= limit("columns")
    may_be_periods = not (says(names.RUN_ID) or says(names.NUMBERED_PLACE))
    if numbered and may_be_periods and not table.frame.duplicated([key.name for key in keys]).any():
        return True
    only_described = all(key.labels or key.says(names.SETTING) for key in keys)
    if not (says(names.PLAIN) and only_described) or len(table) > 100 * len(numeric):
        return False
    window = np.array([column.values[:_WINDOW] for column in numeric[:_WINDOW]]).T
    if window.shape[0] == window.shape[1] >= 30:  # the window hides the shape
        window = window[:, :-1] if len(table) >= len(numeric) else window[:-1]
    return time_runs_across(window)


def _numbers_runs(column: Profile) -> bool:
    if column.labels:
        return names.without_run_tag(column.labels[0]) is not None
    return column.says(names.RUN_ID) or patterns.counts_rows(column.values)


def _turned(table: Table, notes: Notes) -> Table:
    enforce("columns", len(table), f"{table.name} with its rows as columns", ReadError)
    keys, data = list(filter(_is_label, table.columns)), list(filterfalse(_is_label, table.columns))
    for column in table.columns[len(keys) : -1]:
        if column.labels and re.search(r"\d", column.labels[0]):
            cell = f"{table.name}, {column.name}: {shorten(column.labels[0])!r}"
            raise ReadError(f"{cell} is not a number. Correct or empty the cell.")
    if data and not keys and not _is_period(data[0]) and _numbers_rows(data[0], data[1:]):
        keys = [data.pop(0)]
        notes.aside("The first column was taken to number the rows.")
    periods = list(filter(_is_period, data))
    for column in data:
        if periods and column.title and not _is_period(column):
            notes.aside("Not used, as they are not periods: {}.", column.name)
    data = periods or data
    if not data:
        raise ReadError(f"{table.name} has no columns of numbers to read as periods.")
    matrix = np.array([column.values for column in data]).T.copy()
    columns: list[Column] = [(_row_name(keys, k), row, "") for k, row in enumerate(matrix)]
    titles, roles = pd.Series([column.title for column in data]), {}
    first = _PERIOD.fullmatch(data[0].title)
    if is_moment(data[0].title):
        columns.insert(0, ("time", labels(titles), ""))
    elif first and not (first[1] and names.says(names.PLAIN, first[1])):
        corner = table.columns[0].name if table.columns[0].says(names.CLOCK) else "period"
        times = titles.str.extract(f"^{_PERIOD.pattern}$")[1].str.replace(",", ".").astype(float)
        columns.insert(0, (first[1] or first[3] or corner, times, ""))
        roles = {columns[0][0]: "time"}
    elif columns and names.says(names.RUN_ID, columns[0][0]) and patterns.regular_step([matrix[0]]):
        columns[0] = ("period", matrix[0], "")  # the corner cell named the labels below it
    return replace(table.with_columns(columns), breaks=[], turned=True, roles=roles)


def _is_period(column: Profile) -> bool:
    return bool(_PERIOD.fullmatch(column.title)) or is_moment(column.title)


def _numbers_rows(first: Profile, others: list[Profile]) -> bool:
    """It counts them, or holds seeds: each different, and far beyond any value of the output."""
    ids = patterns.known(first.values)
    largest = np.nanmax(np.abs([column.values for column in others[:_WINDOW]]), initial=0)
    seeds = first.is_whole and 1 < len(set(ids)) == len(ids) and np.median(ids) > 10 * largest
    return bool(first.title or seeds or (patterns.counts_rows(ids) and patterns.never_falls(ids)))


def _row_name(keys: list[Profile], row: int) -> str:
    words, tag = [], ""
    for column in keys:
        shown = column.show(column.values[row])
        if column.labels or not shown:
            words.append(shown)
        elif column.says(names.SCENARIO, names.SETTING):
            words.append(f"{column.name} {shown}")
        else:
            tag = tag or f"Rep {shown}"  # a seed beside the run's number says no more
    return " ".join([*words, tag]).strip()


def _side_by_side(table: Table, notes: Notes) -> list[Table]:
    """Runs that each have a clock of their own. The first column's name begins each."""
    columns, first = table.columns, next(filterfalse(_is_gap, table.columns), None)
    if len(columns) < 4 or first is None or not first.title:
        return [table]
    by_name, stem = names.says(names.CLOCK, _stem(first)), names.squash(_stem(first))
    alike = (k for k, column in enumerate(columns) if names.squash(_stem(column)) == stem)
    starts = [k for k in alike if by_name or columns[k].shares_title]
    runs = [columns[start:end] for start, end in pairwise([*starts, len(columns)])]
    if len(runs) < 2 or min(map(len, runs)) < 2:
        return [table]
    shared = ([c.values for c in run[:50] if c.shares_title and not c.labels] for run in runs)
    if not (by_name or all(any(patterns.falling_share(x) < 0.3 for x in run) for run in shared)):
        return [table]
    widest = max(map(len, runs[:-1]))
    if len(runs[-1]) > widest and any(map(_is_gap, runs[-1][widest - 1 : widest + 1])):
        for column in runs[-1][widest:]:
            if column.title:
                notes.add("Not used, as they stand apart from the runs: {}.", column.name)
        del runs[-1][widest:]
    tables = []
    for number, run in enumerate(runs, 1):
        sizes = {column: patterns.known(column.values).size for column in filterfalse(_is_gap, run)}
        enough, kept = min(FEWEST_OBSERVATIONS, max(sizes.values()) / 3), []
        for column, size in sizes.items():
            if size >= enough or len(column.labels) == 1:
                kept.append(column)
            else:
                notes.aside("Not used, as they hold only a few figures: {}.", column.title)
        tables.append(table.retitled(map(_stem, kept), kept).as_part(f"run {number}"))
    return tables


def _is_gap(column: Profile) -> bool:
    return not column.title and column.is_empty


def _stem(column: Profile) -> str:
    untagged = names.without_run_tag(column.title)
    if untagged is None:
        return names.without_number(column.title) or column.title
    return untagged or "output"


def without_end_markers(table: Table, notes: Notes) -> Table:
    """A last row such as -1,-1 or 9999 is no data. Where it came before too, it parts the runs."""
    columns = [column for column in table.columns[:50] if not (column.labels or column.dated)]
    last = len(table) - 1
    while last > max(0, len(table) - 100) and all(np.isnan(c.values[last]) for c in columns):
        last -= 1
    if last < FEWEST_OBSERVATIONS or len(table.parts) > 1:
        return table
    codes = {column: column.values[last] for column in columns if not np.isnan(column.values[last])}
    if set(codes.values()) - _CODES or not any(_is_marker(column, codes, last) for column in codes):
        return table
    marked = np.logical_and.reduce([column.values == code for column, code in codes.items()])
    rows = np.flatnonzero(marked)
    lengths = np.diff(rows, prepend=-1) - 1
    # Between runs, markers stand about equally far apart. Codes for a missing value do not.
    is_even = lengths.min() >= max(FEWEST_OBSERVATIONS, lengths.max() / 2)
    if not is_even or next(iter(codes.values())) == 0:
        if len(codes) == 1:
            return table
        marked[:last] = False
    elif len(rows) > 1:
        table = table.in_runs([0, *rows[:-1] + 1])
    shown = ", ".join(f"{code:.0f}" for code in list(codes.values())[:4])
    notes.add("A row that marks the end of a run was left out: {}.", shown)
    return table.with_rows(~marked)


def _is_marker(column: Profile, codes: dict[Profile, float], last: int) -> bool:
    """A code far from the column's other values, in its clock or else in every column."""
    code = codes[column]
    others = patterns.known(column.values[column.values != code])
    if len(others) < 0.9 * len(patterns.known(column.values)) - 1 or others.size == 0:
        return False
    is_clock = len(codes) > 1 and patterns.is_ordered(others) and others[-1] > others[0]
    if code == 0:
        return is_clock and column is next(iter(codes)) and column.values[last - 1] > 0
    far = others.min() >= 0 if code < 0 else code > 3 * np.abs(others).max()
    return bool(far and (is_clock or len(set(codes.values())) == 1))
