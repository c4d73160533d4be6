"""Which column is the clock: by its name where the values bear that out, or else by its shape."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.keys import is_index
from warmuplab.analysis.reading.infer.layout import CLEAR_GAIN, VARYING, Layout, Ruling
from warmuplab.analysis.reading.infer.runs import fresh_starts
from warmuplab.analysis.reading.profile import DAY, Profile
from warmuplab.analysis.reading.questions import ask, ask_role, quoted, with_role
from warmuplab.analysis.words.notes import Notes, listing

_FEWEST_READINGS = 10
_MOST_COLUMNS_TRIED = 60
_EXCEL_1970 = 25_569
_UNLIKELY = (names.ENTITY, names.CUMULATIVE, names.MENTIONS_AVERAGE, names.RUNNING, names.BACKLOG)
_INDEX = Ruling("index", "the numbers of the rows")
_UNREAD = "Not read as dates or times, so they give only the order of the rows: {}."
_NAMED = Ruling("time", "named like a clock")
_RISING = Ruling(
    "time", "rising evenly, like a clock", note="Taken for the clock, as its values rise: {}."
)


def with_clock(layout: Layout, notes: Notes, questions: list[Question]) -> Layout:
    given = layout.with_role("time")
    if len(given) > 1:
        shown = listing(column.name for column in given)
        raise ReadError(f"{layout.name}: only one column can be the time, not {shown}.")
    if given and given[0].labels:
        raise ReadError(
            f"{layout.name}: the time column {given[0].name} holds text, not numbers or dates."
        )
    if not given:
        layout = _with_joined_clock(layout, notes)
        layout = layout.plus(_by_name(layout) or _by_shape(layout, questions) or _by_index(layout))
    clock = layout.clock
    if clock and not layout.is_chosen(clock) and np.isnan(clock.values).mean() > 0.6:
        text = f'Is "{clock.name}" the clock? It is blank in most rows, which then go unused.'
        answers = {"time": "Yes: use only the rows that have a time", "ignore": "No: use all rows"}
        questions.append(ask_role(text, [clock.name], answers))
    return with_packed_dates(layout)


def _by_name(layout: Layout) -> dict[Profile, Ruling]:
    columns = [c for c in layout.numbers if not c.is_constant and not is_index(c, layout)]
    named = [column for column in columns if column.has_clock_name]
    ordered = [c for c in named if c.levels >= _FEWEST_READINGS and _in_order(c, layout)]
    counters = [column for column in columns if _counts(column, layout)]
    if ordered:
        # A clock that all runs share has few readings, and is no coarser for that.
        finest = max(column.levels for column in ordered)
        moving = [c for c in ordered if np.mean(np.diff(layout.one_run(c)) != 0) > 0.9]
        clock = max((c for c in ordered if c.levels >= 0.7 * finest or c in moving), key=_fitness)
    elif counters:
        return {counters[0]: Ruling("time", "counting the observations")}
    elif shuffled := [column for column in named if _is_shuffled_clock(column, layout)]:
        clock = max(shuffled, key=lambda column: column.is_full_grid or column.dated == "date")
    else:
        return {}
    of_entities = names.is_entity_clock(clock.name) and layout.spans != "periods"
    return {clock: _NAMED._replace(kind="per-entity") if of_entities else _NAMED}


def _in_order(column: Profile, layout: Layout) -> bool:
    """Rows may have the latest first, but a duration that dies away is no clock."""
    values = layout.run_by_run(column)
    falling = patterns.falling_share(values)
    return falling <= 0.11 or (falling >= 0.89 and patterns.is_evenly_spread(values))


def _fitness(column: Profile) -> tuple[bool, ...]:
    """Each wish counts for more than all that follow it."""
    return (
        not names.is_entity_clock(column.name),
        column.says(names.BEGINS),
        bool(np.isfinite(column.values.sum())),
        names.unit_of(column.name) not in ("steps", "ticks"),
        not column.dated,
        "time" in names.squash(column.name),
    )


def _counts(column: Profile, layout: Layout) -> bool:
    if not (column.says(names.COUNTER) and column.is_whole):
        return False
    rises = patterns.falling_share(layout.run_by_run(column)) < 0.11
    return rises or (column.is_full_grid and layout.gain_from_sorting(column) > -CLEAR_GAIN)


def _is_shuffled_clock(column: Profile, layout: Layout) -> bool:
    """A duration may be called time too, but its values bunch."""
    if column.levels < _FEWEST_READINGS:  # a few dates may each mark the start of a run
        return column.dated == "date" and len(column.values) < 2 * _FEWEST_READINGS * column.levels
    if column.is_full_grid or column.dated == "date":
        return True
    if len(layout.numbers) < 2:
        return False
    if column.says(names.BEGINS):
        spread = any(patterns.is_evenly_spread(column.values[run.rows]) for run in layout.runs[:3])
        return spread or column.is_evenly_spread or patterns.keeps_rising(layout.one_run(column))
    has_serials = any(c.says(names.ENTITY) and _in_order(c, layout) for c in layout.numbers)
    return column.is_evenly_spread and (column.says(names.ENDS) or not has_serials)


def _by_shape(layout: Layout, questions: list[Question]) -> dict[Profile, Ruling]:
    if layout.stays:
        start = _RISING._replace(reason="the start of each stay", kind="per-entity")
        return {layout.stays[0]: start}
    columns = [column for column in layout.numbers if not is_index(column, layout)]
    if len(columns) + len(layout.with_role("output", "replication")) < 2:
        return {}
    if len(columns) > _MOST_COLUMNS_TRIED:
        columns = columns[:3] + columns[-3:]
    columns = [c for c in columns if not (names.is_id(c.name) or c.says(*_UNLIKELY))]
    rising = [column for column in columns if _only_rises(layout.run_by_run(column))]
    if not rising:  # the rows may be shuffled
        for column in [column for column in columns if column.is_full_grid][:1]:
            gain = layout.gain_from_sorting(column)
            if gain > -CLEAR_GAIN:
                return {column: _RISING._replace(rival=None if gain > CLEAR_GAIN else VARYING)}
    ranks = _ranked(rising, layout)
    if not ranks:
        return {}
    best, *others = sorted(ranks, key=ranks.__getitem__, reverse=True)
    rivals = [c for c in others[:3] if len(_stretches(c, layout)) != len(_stretches(best, layout))]
    if rivals:
        both = [best.name, rivals[0].name]
        question = ask(
            f"Which column is the clock? {quoted(both)} both rise like one, and would part the "
            "rows into different runs.",
            both,
            *((name, with_role([name], "time")) for name in both),
        )
        questions.append(question)
    return {best: _RISING}


def _ranked(rising: list[Profile], layout: Layout) -> dict[Profile, tuple[int, ...]]:
    """Those that may be the clock, each with its rank. Steps of 1 may only count the rows."""
    ranks: dict[Profile, tuple[int, ...]] = {}
    uneven = []
    for column in rising:
        stretches = _stretches(column, layout)
        if _ticks_evenly(layout.run_by_run(column)):
            by_ones = patterns.regular_step([np.unique(layout.one_run(column))]) == 1
            # Fresh starts speak for a clock, unless they are days or years, or runs have numbers.
            expected = column.levels not in (12, 24, 52) and not layout.with_role("run-id")
            ranks[column] = 1 if by_ones else 3, (len(stretches) > 1) == expected, column.levels
        elif column.is_evenly_spread or patterns.is_evenly_spread(stretches[0]):
            uneven.append(column)
    event_times = [c for c in uneven if not (c.is_whole or c.says(names.LEVEL))]
    for column in event_times[:1] or [c for c in uneven if c is layout.columns[0]]:
        alike = (c for c in layout.numbers[:20] if column.is_whole or not c.is_whole)
        if not any(_crosses(column, other) for other in alike):
            ranks[column] = (2 if event_times else 0,)
    return ranks


def _crosses(column: Profile, other: Profile) -> bool:
    """Replications of a growing output overtake each other; an entity's clocks never do."""
    gaps = patterns.thinned(column.values - other.values)
    return gaps.min(initial=0) < 0 < gaps.max(initial=0) and patterns.is_ordered(other.values)


def _stretches(clock: Profile, layout: Layout) -> list[Floats]:
    """The readings of the first run, cut where they start again."""
    times = patterns.known(clock.values[layout.runs[0].rows])
    times = times[::-1] if patterns.falling_share(times) > 0.89 else times
    return np.split(times, fresh_starts(times))


def _only_rises(values: Floats) -> bool:
    """But for fresh starts. A few rows may be out of place."""
    if not patterns.is_ordered(values[:5000]) and not patterns.is_constant(values[:5000]):
        return False
    values = patterns.known(values)
    if patterns.levels(values) < _FEWEST_READINGS or not patterns.is_ordered(values):
        return False
    values = values[::-1] if patterns.falling_share(values) > 0.5 else values
    before, after = values[:-1] - values.min(), values[1:] - values.min()
    return bool(np.mean((after < before) & (after > 0.25 * before)) <= 0.005)


def _ticks_evenly(values: Floats) -> bool:
    steps = np.diff(patterns.known(values))
    steps = -steps if patterns.falling_share(values) > 0.5 else steps
    if patterns.regular_step([np.cumsum(steps[steps > 0])]) is None:
        return False
    # A count also rises by ones, but it waits, or drops back, at uneven intervals.
    waits = np.diff(np.flatnonzero(steps > 0))
    return bool(np.mean(waits == np.median(waits)) > 0.85)


def _by_index(layout: Layout) -> dict[Profile, Ruling]:
    """A DataFrame's index of 0, 10, 20 is a clock. One of 0, 1, 2 only gives the order."""
    for column in [column for column in layout.numbers[:3] if is_index(column, layout)][:1]:
        values = layout.one_run(column)
        if (patterns.regular_step([values]) or 0) > 1.5:
            return {column: _RISING._replace(note="")}
        durations = any(other.says(names.DURATION) for other in layout.numbers)
        overtake = durations and patterns.falling_share(values) > 0.05
        return {column: _INDEX._replace(kind="per-entity") if overtake else _INDEX}
    for column in [c for c in layout.with_role(None) if len(c.labels) >= _FEWEST_READINGS]:
        if column.says(names.CLOCK) and patterns.falling_share(layout.run_by_run(column)) < 0.11:
            return {column: _INDEX._replace(note=_UNREAD)}
    return {}


def _with_joined_clock(layout: Layout, notes: Notes) -> Layout:
    """A day with an hour of the day, or with a shift that is counted afresh each day."""
    units = {"date": "days", "duration": "seconds"}
    sizes = {
        column: SECONDS.get(units.get(column.dated) or names.unit_of(column.name), 0)
        for column in layout.with_role(None)
        if column.says(names.CLOCK, names.WEEKDAY) and not column.is_constant
    }
    for coarse, fine in pairwise(sorted(sizes, key=lambda column: -sizes[column])):
        turns, steps = np.diff(coarse.values), np.diff(fine.values)
        counts = sizes[coarse] and coarse.is_whole and not coarse.labels
        if not (counts and np.mean(steps[turns > 0] < 0) >= 0.9):
            continue
        span, first = np.ptp(patterns.known(fine.values)), np.nanmin(coarse.values)
        elapsed = coarse.values - (first if first > 1000 else min(first, 1))  # a year, or a count
        ratio = sizes[coarse] / sizes[fine] if sizes[fine] else 0
        if span < ratio and ratio % 1 == 0 and patterns.falling_share(fine.values) <= 0.34:
            kept, part, joined = fine, coarse, elapsed * ratio + fine.values
            if coarse.dated:
                joined = pd.to_datetime(coarse.values + fine.values * sizes[fine], unit="s")
            elif fine.dated:
                joined = pd.to_timedelta(joined, unit="s")
        elif not (ratio or coarse.dated or np.all(turns > 0)) and np.all(steps[turns == 0] == 1):
            kept, part, joined = coarse, fine, elapsed + (fine.values - fine.values[0]) / (span + 1)
        else:
            continue
        notes.aside(f"{coarse.name} and {fine.name} together are the clock.")
        layout = layout.given({part: "ignore"}, "part of the clock")
        return _with_joined_clock(layout.on(layout.table.with_cells({kept.name: joined})), notes)
    return layout


def with_packed_dates(layout: Layout) -> Layout:
    """Spreadsheets count days from 1900. And 20250131 is followed by 20250201, with no gap."""
    cells = {}
    for column in layout.with_role("time", "stamp"):
        if column.dated or not np.fmax.reduce(column.values[:100]) > _EXCEL_1970:
            continue
        low, high, name = np.nanmin(column.values), np.nanmax(column.values), column.name.lower()
        stamps = "stamp" in name and high < low + 4000 and not column.is_whole
        if ("date" in name or stamps) and _EXCEL_1970 < low <= high < 80_000:
            milliseconds = np.round((column.values - _EXCEL_1970) * DAY * 1000, -1)
            cells[column.name] = pd.to_datetime(milliseconds, unit="ms")
        elif 19000101 <= low <= high <= 21001231 and column.is_whole:
            digits = pd.Series(column.values).astype("Int64").astype("string")
            with suppress(ValueError):
                cells[column.name] = pd.to_datetime(digits, format="%Y%m%d")
    return layout.on(layout.table.with_cells(cells)) if cells else layout
