"""The columns that hold times at which something happened."""

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs import words
from warmuplab.analysis.reading.logs.events import in_time_order, stamp_values
from warmuplab.analysis.reading.logs.sample import Sample
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes

_MOST_TRIED = 40
_ROWS = 20_000


def find_stamps(table: Table, among_events: bool) -> list[Column]:
    """The earliest first. Without events, only stamps that follow an arrival count."""
    given = table.with_role("time")
    numbers = [c for c in table.open_columns() + table.with_role("stamp") if _may_be_time(c)]
    named = [c for c in numbers if c.dated == "date" or words.mentions_time(c.name)][:_MOST_TRIED]
    clocks = [c for c in named if words.is_clock(c.name)]
    if among_events:
        plain = [c for c in named if c.dated or words.is_begin_or_end(c.name)]
        spread = (c for c in (named or numbers)[:_MOST_TRIED] if _spans_a_run(c))
        clock = next(iter(given or sorted(clocks, key=_doubt) or sorted(plain, key=_doubt)), None)
        clock = clock or next(spread, None)
    else:
        arrivals = [c for c in named if words.place_in_a_stay(words.moment_of(c.name)) < 0]
        only_stamps = len(named) > 2 and all(c in named or words.is_entity(c.name) for c in numbers)
        found = given or ([] if clocks else arrivals or (named if only_stamps else []))
        clock = next(filter(_spans_a_run, in_time_order(found, found[0]) if found else ()), None)
    if clock is None:
        return []
    others = [c for c in named if c is not clock and _keeps_in_order(clock, c)]
    stamps = in_time_order([clock, *others], clock)
    if among_events or any(
        patterns.levels(c.values[:_ROWS] - clock.values[:_ROWS]) > 2 for c in others
    ):
        return stamps
    return [clock]  # they mark the starts and ends of periods


def _may_be_time(column: Column) -> bool:
    return column.labels is None and not names.says(names.COMPUTER, column.name)


def _doubt(column: Column) -> tuple[bool, ...]:
    """Models often log their own clock and a date, or the day, beside it."""
    values = column.values[:_ROWS]
    coarse = not any(word in column.name.lower() for word in ("time", "now", "clock"))
    return (
        patterns.is_constant(values),
        bool(np.isnan(values).mean() > 0.5),
        coarse,
        bool(column.dated),
    )


def _spans_a_run(column: Column) -> bool:
    unnamed_count = not words.mentions_time(column.name) and patterns.is_whole(column.values)
    if unnamed_count or patterns.levels(column.values) < 10:
        return False
    return column.dated == "date" or patterns.is_evenly_spread(column.values)


def _keeps_in_order(clock: Column, other: Column) -> bool:
    """Row by row, it comes after the clock, or before it; a duration is far smaller."""
    if other.dated != clock.dated:
        return False
    rows = slice(None, None, len(clock.values) // _ROWS + 1)
    times, values = (v[rows] for v in stamp_values([clock, other]))
    both = np.isfinite(times) & np.isfinite(values)
    times, values = times[both], values[both]
    if len(times) < 5 or np.ptp(values) == 0 or np.ptp(times) == 0:
        return False
    together = np.corrcoef(times, values)[0, 1]
    if np.mean(values >= times) > 0.9:
        return bool(together > 0.2)
    earlier = np.mean(values <= times) > 0.9 and values.std() > 0.7 * times.std()
    return bool(earlier and together > 0.8 and not names.says(names.CUMULATIVE, other.name))


def add_ends(table: Table, notes: Notes) -> None:
    """An activity log may give each activity's start and its duration, in place of its end."""
    clocks, ids = table.with_role("time", "stamp"), table.with_role("entity")
    lengths = [c for c in table.with_role("output") if names.says(words.LENGTH, c.name)]
    if not (table.with_role("event") and len(clocks) == len(ids) == len(lengths) == 1):
        return
    (clock,), (length,) = clocks, lengths
    unit = "seconds" if length.dated else names.unit_of(length.name) or length.unit
    if (clock.dated and unit not in SECONDS) or not np.all(length.values >= 0):
        return
    ends = clock.values + length.values * (SECONDS[unit] if clock.dated else 1)
    sample = Sample.of(table, clock)
    rows = sample.rows[np.argsort(sample.codes(ids), kind="stable")]
    steps = np.flatnonzero(np.diff(ids[0].values[rows]) == 0)
    slack = 0.02 * (ends - clock.values)[rows[steps]]  # for rounding
    in_turn = clock.values[rows[steps + 1]] >= ends[rows[steps]] - slack
    if steps.size and in_turn.mean() > 0.95 and np.mean(slack > 0) > 0.6:
        table.columns.append(Column("end time", ends, dated=clock.dated, role="stamp"))
        notes.aside(f"Each activity ends at {clock.name} plus {length.name}.")
