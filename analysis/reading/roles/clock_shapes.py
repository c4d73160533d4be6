"""Columns whose names say nothing, but whose values are those of a clock."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles import row_numbers
from warmuplab.analysis.reading.roles.drifts import grows_with_others
from warmuplab.analysis.reading.roles.evidence import CLEAR_GAIN, LIKELY, POSSIBLE, Draft, Evidence
from warmuplab.analysis.reading.rows.splitting import count_restarts
from warmuplab.analysis.reading.table import Column

_MOST_COLUMNS_TRIED = 60
_NOTE = "Taken for the clock, as its values rise evenly: {}."
_UNLIKELY = (names.ENTITY, names.CUMULATIVE, names.MENTIONS_AVERAGE, names.RUNNING, names.BACKLOG)


def detect(draft: Draft) -> Iterator[Evidence]:
    columns = _candidates(draft)
    rising = [c for c in columns if _only_rises(draft.in_run_order(c))]
    regular = [c for c in rising if _ticks_evenly(draft.in_run_order(c))]
    finest = max((patterns.levels(column.values) for column in regular), default=0)
    for column in regular:
        # Steps of 1 may only count the rows, and a clock that never starts again may too.
        counts = patterns.regular_step([np.unique(patterns.thinned(column.values[:20_000]))]) == 1
        restarts = len(regular) > 1 and count_restarts(column, draft.runs) > 0
        fineness = patterns.levels(column.values) / finest
        strength = LIKELY + (0.5 if counts else 1.2) + 0.1 * fineness
        yield _clock(column, strength + 0.2 * _restarts_with_runs(column, draft, restarts))
    uneven = [c for c in rising if c not in regular and _covers_evenly(c, draft)]
    fractional = [c for c in uneven if _may_be_event_times(c)]
    first = [c for c in uneven if c is draft.table.columns[0]]
    for column in (fractional or first)[:1]:
        rivals = draft.numbers[1:4] if not fractional else filter(_is_fractional, columns)
        if not any(_crosses(column, other) for other in rivals):
            yield _clock(column, LIKELY + (1 if fractional else 0.2))
    if not rising:
        yield from _out_of_order(columns, draft)


def _candidates(draft: Draft) -> list[Column]:
    indexes = row_numbers.find(draft.table)
    columns = [column for column in draft.numbers if column not in indexes]
    if len(columns) + len(draft.table.with_role("output", "replication")) < 2:
        return []
    if len(columns) > _MOST_COLUMNS_TRIED:
        columns = columns[:3] + columns[-3:]
    return [
        c
        for c in columns
        if not (names.is_id(c.name) or any(names.says(w, c.name) for w in _UNLIKELY))
    ]


def _clock(column: Column, strength: float) -> Evidence:
    return Evidence(column, "time", strength, "rising evenly, like a clock", _NOTE)


def _restarts_with_runs(column: Column, draft: Draft, restarts: bool) -> bool:
    """With no run numbers, any fresh start counts, unless it is that of a day or a week."""
    if len(draft.runs) > 1:
        firsts = column.values[[run.first for run in draft.runs[:20]]]
        return not restarts and patterns.is_constant(firsts)
    return restarts and patterns.levels(column.values) not in (12, 24, 52)


def _out_of_order(columns: list[Column], draft: Draft) -> Iterator[Evidence]:
    """Shuffled periods, or entities in nearly the order in which they came."""
    for column in [c for c in columns if patterns.is_full_grid(c.values)][:1]:
        if (gain := draft.gain_from_sorting(column)) > -CLEAR_GAIN:
            yield _clock(column, LIKELY if gain > CLEAR_GAIN else POSSIBLE)
    drifting = [
        column
        for column in filter(_may_be_event_times, columns)
        if patterns.is_evenly_spread(column.values) and patterns.keeps_rising(draft.one_run(column))
    ]
    if drifting and len(drifting) < len(draft.numbers):
        first = min(drifting, key=lambda column: patterns.known(column.values).mean())
        if not grows_with_others(first, draft):
            strength = LIKELY if len(drifting) > 1 else POSSIBLE
            yield Evidence(first, "time", strength, "rising on the whole, like a clock", _NOTE)


def _covers_evenly(column: Column, draft: Draft) -> bool:
    """Over all rows, or up to the first fresh start, as runs may differ in length."""
    values = patterns.known(draft.one_run(column))
    restarts = np.flatnonzero(values[1:] < 0.25 * values[:-1]) + 1
    first = values[: restarts[0]] if restarts.size else values
    return any(patterns.is_evenly_spread(x) for x in (column.values, first) if len(x) >= 10)


def _is_fractional(column: Column) -> bool:
    return not patterns.is_whole(column.values)


def _may_be_event_times(column: Column) -> bool:
    return _is_fractional(column) and not (column.named and names.says(names.LEVEL, column.name))


def _only_rises(values: Floats) -> bool:
    """But for fresh starts. A few rows may be out of place."""
    if not patterns.is_ordered(values[:5000]) and not patterns.is_constant(values[:5000]):
        return False
    values = patterns.known(values)
    if patterns.levels(values) < 10 or not patterns.is_ordered(values):
        return False
    values = values[::-1] if patterns.falling_share(values) > 0.5 else values
    before, after = values[:-1] - values.min(), values[1:] - values.min()
    slips = np.count_nonzero((after < before) & (after > 0.25 * before))
    return bool(slips <= 0.005 * len(values))


def _ticks_evenly(values: Floats) -> bool:
    steps = np.diff(patterns.known(values))
    steps = -steps if patterns.falling_share(values) > 0.5 else steps
    if patterns.regular_step([np.cumsum(steps[steps > 0])]) is None:
        return False
    # A count also rises by ones, but it waits, or drops back, at uneven intervals.
    waits = np.diff(np.flatnonzero(steps > 0))
    return bool(np.mean(waits == np.median(waits)) > 0.85)


def _crosses(one: Column, other: Column) -> bool:
    """Replications of a growing output overtake each other; an entity's clocks never do."""
    gaps = patterns.thinned(one.values - other.values)
    return bool(gaps.size > 0 and gaps.min() < 0 < gaps.max() and patterns.is_ordered(other.values))
