"""Which column is the clock: by its name where the values bear that out, or else by its shape."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import text_of
from warmuplab.analysis.reading.infer.keys import is_index
from warmuplab.analysis.reading.infer.layout import (
    CERTAIN,
    CLEAR_GAIN,
    DOUBT,
    INDEX,
    LIKELY,
    POSSIBLE,
    STRONG,
    Layout,
    Rule,
    Test,
    Verdict,
)
from warmuplab.analysis.reading.profile import DAY, Profile
from warmuplab.analysis.words.notes import Notes

_FEWEST_READINGS = 10
_MOST_COLUMNS_TRIED = 60
_UNLIKELY = (names.ENTITY, names.CUMULATIVE, names.MENTIONS_AVERAGE, names.RUNNING, names.BACKLOG)


def candidates(layout: Layout) -> dict[Profile, Verdict]:
    """The best, and those that are nearly as good unless it is beyond doubt."""
    for rules in CLOCKS:
        found = [x for x in layout.weigh(rules).items() if x[1].role in ("time", "index")]
        if found := sorted(found, key=lambda entry: -entry[1].score):
            best = found[0][1].score
            return dict(
                found[:1] if best >= STRONG else (x for x in found if x[1].score >= best - DOUBT)
            )
    return {}


def has_clock_name(column: Profile) -> bool:
    return column.dated == "date" or (bool(column.title) and names.is_clock(column.name))


def _named(layout: Layout) -> dict[Profile, int | None]:
    """The columns with such names, and the number of readings of those that are in order."""
    named = (
        c
        for c in layout.numbers
        if has_clock_name(c) and not c.is_constant and not is_index(c, layout)
    )
    return {column: column.levels if _in_order(column, layout) else None for column in named}


def _finest(layout: Layout) -> int:
    return max(filter(None, layout.remember(_named).values()), default=0)


def _in_order(column: Profile, layout: Layout) -> bool:
    """Rows may have the latest first, but a duration that dies away is no clock."""
    falling = patterns.falling_share(own := layout.run_by_run(column))
    return falling <= 0.11 or (falling >= 0.89 and patterns.is_evenly_spread(own))


def _is_fine(column: Profile, layout: Layout) -> bool:
    """A clock that all runs share has few readings, and is no coarser for that."""
    if (readings := layout.remember(_named).get(column) or 0) < _FEWEST_READINGS:
        return False
    return readings >= 0.7 * _finest(layout) or np.mean(np.diff(layout.one_run(column)) != 0) > 0.9


def _preference(column: Profile, layout: Layout) -> float:
    """Below 1, and each wish counts for more than all that follow it."""
    wishes = (
        not names.is_entity_clock(column.name),
        column.says(names.BEGINS),
        np.isfinite(column.values.sum()),
        names.unit_of(column.name) not in ("steps", "ticks"),
        not column.dated,
        "time" in names.squash(column.name),
    )
    return sum(0.5**rank for rank, met in enumerate(wishes, 1) if met)


def _is_shuffled_grid(column: Profile, layout: Layout) -> bool:
    if column not in layout.remember(_named) or _finest(layout) >= _FEWEST_READINGS:
        return False
    starts_of_runs = column.levels < _FEWEST_READINGS <= len(column.values) / (2 * column.levels)
    return column.is_full_grid or (column.dated == "date" and not starts_of_runs)


def _is_spread(column: Profile, layout: Layout) -> bool:
    """A duration may be called time too, but its values bunch."""
    named = layout.remember(_named)
    if (
        column not in named
        or not column.levels >= _FEWEST_READINGS > _finest(layout)
        or len(layout.numbers) < 2
    ):
        return False
    if column.says(names.BEGINS):
        spread = any(patterns.is_evenly_spread(column.values[run.rows]) for run in layout.runs[:3])
        return spread or column.is_evenly_spread or patterns.keeps_rising(layout.one_run(column))
    numbered = (c for c in layout.numbers if c not in named and c.says(names.ENTITY))
    return column.is_evenly_spread and (
        column.says(names.ENDS) or not any(_in_order(c, layout) for c in numbered)
    )


def _counts(column: Profile, layout: Layout) -> bool:
    named = column.says(names.COUNTER) and column.is_whole and not is_index(column, layout)
    return named and patterns.falling_share(layout.run_by_run(column)) < 0.11


def _counts_shuffled(column: Profile, layout: Layout) -> bool:
    named = column.says(names.COUNTER) and not is_index(column, layout)
    return named and column.is_full_grid and layout.gain_from_sorting(column) > -CLEAR_GAIN


def _entities(column: Profile, layout: Layout) -> Kind | None:
    return (
        "per-entity" if names.is_entity_clock(column.name) and layout.spans != "periods" else None
    )


class _Shapes:
    """The columns whose names say nothing, by how their values run."""

    def __init__(self, layout: Layout) -> None:
        own = [column for column in layout.numbers if not is_index(column, layout)]
        own = own if len(own) + len(layout.with_role("output", "replication")) > 1 else []
        own = own[:3] + own[-3:] if len(own) > _MOST_COLUMNS_TRIED else own
        own = [
            column for column in own if not (names.is_id(column.name) or column.says(*_UNLIKELY))
        ]
        rising = [column for column in own if _only_rises(layout.run_by_run(column))]
        self.regular = [column for column in rising if _ticks_evenly(layout.run_by_run(column))]
        uneven = [c for c in rising if c not in self.regular and _covers_evenly(c, layout)]
        uneven = list(filter(_may_be_event_times, uneven)) or [
            c for c in uneven if c is layout.columns[0]
        ]
        rivals = (
            [c for c in own if not c.is_whole]
            if uneven and not uneven[0].is_whole
            else layout.numbers[1:4]
        )
        self.uneven = [c for c in uneven[:1] if not any(_crosses(c, other) for other in rivals)]
        self.grid = [] if rising else [column for column in own if column.is_full_grid][:1]
        self.gain = layout.gain_from_sorting(self.grid[0]) if self.grid else 0


def _shape(test: Callable[[Profile, _Shapes], Any]) -> Test:
    return lambda column, layout: test(column, layout.remember(_Shapes))


def _fineness(column: Profile, shapes: _Shapes) -> float:
    """Steps of 1 may only count the rows."""
    counts = patterns.regular_step([np.unique(patterns.known(column.values[:20_000]))]) == 1
    return 0.7 * (not counts) + 0.1 * column.levels / max(c.levels for c in shapes.regular)


def _covers_evenly(column: Profile, layout: Layout) -> bool:
    """Over all rows, or up to the first fresh start, as runs may differ in length."""
    values = patterns.known(layout.one_run(column))
    restarts = np.flatnonzero(values[1:] < 0.25 * values[:-1]) + 1
    first = values[: restarts[0]] if restarts.size else values
    return any(patterns.is_evenly_spread(x) for x in (column.values, first) if len(x) >= 10)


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


def _crosses(one: Profile, other: Profile) -> bool:
    """Replications of a growing output overtake each other; an entity's clocks never do."""
    gaps = patterns.thinned(one.values - other.values)
    return bool(gaps.size > 0 and gaps.min() < 0 < gaps.max() and patterns.is_ordered(other.values))


def _may_be_event_times(column: Profile) -> bool:
    return not (column.is_whole or column.says(names.LEVEL))


def _steps_in_time(column: Profile, layout: Layout) -> bool:
    """A DataFrame's index of 0, 10, 20 is a clock. One of 0, 1, 2 is not."""
    return is_index(column, layout) and (patterns.regular_step([layout.one_run(column)]) or 0) > 1.5


def _shuffled_entities(column: Profile, layout: Layout) -> Kind | None:
    durations = any(c.says(names.DURATION) for c in layout.numbers)
    return (
        "per-entity"
        if durations and patterns.falling_share(layout.one_run(column)) > 0.05
        else None
    )


_NAMED, _COUNTING, _RISING = (
    "named like a clock",
    "counting the observations",
    "rising evenly, like a clock",
)
_TAKEN = "Taken for the clock, as its values rise: {}."
# The first table in which any rule holds decides.
CLOCKS = (
    (
        Rule("time", CERTAIN + 8, _NAMED, _is_fine, bonus=_preference, kind=_entities),
        Rule("time", CERTAIN + 6, _COUNTING, _counts),
        Rule("time", CERTAIN + 4, _NAMED, _is_shuffled_grid, kind=_entities),
        Rule("time", CERTAIN + 3, _COUNTING, _counts_shuffled),
        Rule("time", CERTAIN + 2, _NAMED, _is_spread, kind=_entities),
    ),
    (
        Rule("time", LIKELY, "the start of each stay", lambda c, layout: c in layout.stays[:1],
             note=_TAKEN, kind=lambda *_: "per-entity"),
    ),
    (
        Rule("time", LIKELY + 0.5, _RISING, _shape(lambda c, x: c in x.regular), note=_TAKEN,
             bonus=_shape(_fineness)),
        Rule("time", LIKELY + 0.2, _RISING, _shape(lambda c, x: c in x.uneven), note=_TAKEN,
             bonus=lambda c, _: 0.8 * _may_be_event_times(c)),
        Rule("time", POSSIBLE, _RISING, _shape(lambda c, x: c in x.grid and x.gain > -CLEAR_GAIN),
             note=_TAKEN, bonus=_shape(lambda _, x: 2 * (x.gain > CLEAR_GAIN))),
    ),
    (
        Rule("time", LIKELY + 2, _RISING, _steps_in_time),
        Rule("index", LIKELY, INDEX, is_index, kind=_shuffled_entities),
    ),
)  # fmt: skip


def with_joined_clock(layout: Layout, notes: Notes) -> Layout:
    """A day with an hour of the day, or with a shift that is counted afresh each day."""
    named = [
        c
        for c in layout.numbers
        if c.says(names.CLOCK) and c.dated != "duration" and not c.is_constant
    ]
    sizes = {c: SECONDS.get("days" if c.dated else names.unit_of(c.name), 0) for c in named}
    for coarse, fine in pairwise(sorted(named, key=lambda column: -sizes[column])):
        turns, steps = np.diff(coarse.values) > 0, np.diff(fine.values)
        if (
            not (sizes[coarse] and coarse.is_whole and turns.any())
            or np.mean(steps[turns] < 0) < 0.9
        ):
            continue
        span, first = np.ptp(patterns.known(fine.values)), np.nanmin(coarse.values)
        elapsed = coarse.values - (first if first > 1000 else min(first, 1))  # a year, or a count
        ratio = sizes[coarse] / sizes[fine] if sizes[fine] else 0
        if span < ratio and ratio % 1 == 0 and patterns.falling_share(fine.values) <= 0.34:
            dates = (
                pd.to_datetime(coarse.values + fine.values * sizes[fine], unit="s")
                if coarse.dated
                else None
            )
            kept, part, joined = (
                fine,
                coarse,
                dates if coarse.dated else elapsed * ratio + fine.values,
            )
        elif not (ratio or coarse.dated or turns.all()) and np.all(
            steps[np.diff(coarse.values) == 0] == 1
        ):
            kept, part, joined = coarse, fine, elapsed + (fine.values - fine.values[0]) / (span + 1)
        else:
            continue
        notes.aside(f"{coarse.name} and {fine.name} together are the clock.")
        layout = layout.given({part: "ignore"}, "part of the clock").on(
            layout.table.with_cells({kept.name: joined})
        )
        return with_joined_clock(layout, notes)
    return layout


def with_packed_dates(layout: Layout) -> Layout:
    """Spreadsheets count days from 1900. And 20250131 is followed by 20250201, with no gap."""
    cells = {}
    for column in (
        c
        for c in layout.with_role("time", "stamp")
        if not c.dated and np.fmax.reduce(c.values[:100]) > 25_569
    ):
        low, high = np.nanmin(column.values), np.nanmax(column.values)
        named = "date" in column.name.lower() or (
            "stamp" in column.name.lower() and high < low + 4000 and not column.is_whole
        )
        if named and 25_569 < low <= high < 80_000:
            cells[column.name] = pd.to_datetime(
                np.round((column.values - 25_569) * DAY * 1000, -1), unit="ms"
            )
        elif 19000101 <= low <= high <= 21001231 and column.is_whole:
            with suppress(ValueError):
                cells[column.name] = pd.to_datetime(
                    pd.Series(column.values).map(text_of), format="%Y%m%d"
                )
    return layout.on(layout.table.with_cells(cells)) if cells else layout
