"""The events of a table: the labels of its event columns, crossed with its time stamps."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import FIRST, LAST, Ints
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.profile import Profile

MOST_EVENTS = 2000
_MOST_TRIED, _ROWS = 40, 20_000


class Alias(NamedTuple):
    codes: list[int]
    is_activity: bool  # it has several events of its own; else it is one moment of any activity


@dataclass(frozen=True, eq=False)
class Events:
    """The event at a row's nth stamp has the code `of_rows` x the number of stamps + n."""

    names: list[str]
    of_rows: Ints  # -1 for a blank
    aliases: dict[str, Alias]
    has_activities: bool

    def find(self, name: str) -> str | None:
        """The event as the log spells it."""
        known = [*self.names, *self.aliases, FIRST, LAST]
        alike = (other for other in known if names.squash(other) == names.squash(name) != "")
        return name if name in known else next(alike, None)


def is_state_trace(layout: Layout) -> bool:
    """A column counts up and down from row to row, so each row is a change of state."""
    of_entities = "per-entity" in (layout.table.kind, layout.irregular_kind)
    return not of_entities and any(
        column.counts_events for column in layout.with_role(None, "output")[:20]
    )


def find_stamps(layout: Layout, among_events: bool) -> list[Profile]:
    """The earliest first. Without events, only stamps that follow an arrival count."""
    numeric = [
        c
        for c in layout.numbers + layout.with_role("stamp")
        if not (c.labels or c.says(names.COMPUTER, names.TO_COME))
    ]
    named = [c for c in numeric if c.dated == "date" or names.mentions_time(c.name)][:_MOST_TRIED]
    found, clocks = layout.with_role("time"), [c for c in named if names.is_log_clock(c.name)]
    if among_events:
        found = found or sorted(
            clocks or (c for c in named if c.dated or names.is_begin_or_end(c.name)), key=_doubt
        )
        clock = next(iter(found), None) or next(
            filter(_spans_a_run, (named or numeric)[:_MOST_TRIED]), None
        )
    else:
        arrivals = [c for c in named if names.place_in_a_stay(names.moment_of(c.name)) < 0]
        only_stamps = len(named) > 2 and all(c in named or names.is_entity(c.name) for c in numeric)
        found = found or ([] if clocks else arrivals or named * only_stamps)
        clock = next(filter(_spans_a_run, in_time_order(found)), None)
    others = [
        column
        for column in named
        if clock and column is not clock and _keeps_in_order(clock, column)
    ]
    # Where they are always equally far apart, they mark the starts and ends of periods.
    vary = clock and (
        among_events
        or any(patterns.levels(c.values[:_ROWS] - clock.values[:_ROWS]) > 2 for c in others)
    )
    return in_time_order([clock, *others]) if clock and vary else []


def _doubt(column: Profile) -> tuple[bool, ...]:
    """Models often log their own clock and a date, or the day, beside it."""
    coarse = not any(word in column.name.lower() for word in ("time", "now", "clock"))
    return (
        column.is_constant,
        np.isnan(column.values[:_ROWS]).mean() > 0.5,
        coarse,
        bool(column.dated),
    )


def _spans_a_run(column: Profile) -> bool:
    is_count = column.is_whole and not names.mentions_time(column.name)
    return (
        not is_count and column.levels >= 10 and (column.dated == "date" or column.is_evenly_spread)
    )


def _keeps_in_order(clock: Profile, other: Profile) -> bool:
    """Row by row, it comes after the clock, or before it; a duration is far smaller."""
    times, own = (x[:: len(x) // _ROWS + 1] for x in stamp_values([clock, other]))
    times, own = (x[np.isfinite(times + own)] for x in (times, own))
    if (
        other.dated != clock.dated
        or len(times) < 5
        or patterns.is_lagged_copy(clock.values, other.values)
    ):
        return False
    together = patterns.correlation(times, own)
    earlier = (
        np.mean(own <= times) > 0.9
        and own.std() > 0.7 * times.std()
        and not other.says(names.CUMULATIVE)
    )
    return bool((together > 0.2 and np.mean(own >= times) > 0.9) or (together > 0.8 and earlier))


def stamps_of(layout: Layout) -> list[Profile]:
    """The clock and the other time stamps, the earliest first."""
    if not (clock := layout.clock):
        return []
    return in_time_order(
        [clock, *(c for c in layout.with_role("stamp") if not c.labels and c.dated == clock.dated)]
    )


def in_time_order(stamps: list[Profile]) -> list[Profile]:
    def lead(stamp: Profile) -> float:
        gaps = patterns.known(stamp.values[:50_000] - stamps[0].values[:50_000])
        return float(np.quantile(gaps, [0.1, 0.5, 0.9]).sum()) if gaps.size else np.inf

    return sorted(stamps, key=lead) if len(stamps) > 1 else stamps


def stamp_values(stamps: list[Profile]) -> list[Floats]:
    """Models write 0 or -1 for what has not happened yet."""
    first = stamps[0].values
    later = (stamp.values for stamp in stamps[1:])
    return [first, *(np.where((v < first) & ((v == 0) | (v == -1)), np.nan, v) for v in later)]


def events_of(layout: Layout) -> Events | None:
    """None for a table with neither an event column nor the time stamps of entities."""
    stamps, columns = stamps_of(layout), layout.with_role("event")
    if not stamps or not (columns or stamps[1:] or names.is_begin_or_end(stamps[0].name)):
        return None
    if not columns:
        return Events([c.name for c in stamps], np.zeros(len(layout.table), np.int16), {}, False)
    of_rows, labels = _combined(sorted(columns, key=_lifecycle_share), layout.name)
    if len(labels) * len(stamps) > 8 * MOST_EVENTS:
        raise ReadError(f"{layout.name} has too many time stamps. Give some the role ignore.")
    aliases: dict[str, Alias] = {}
    if len(stamps) > 1:
        moments = [names.moment_of(stamp.name) for stamp in stamps]
        moments[0], moments[-1] = moments[0] or "start", moments[-1] or "end"
        if len(set(moments) - {""}) < len(moments):
            moments = [stamp.name for stamp in stamps]
        labels = [(_joined(parts), moment) for parts in labels for moment in moments]
        for place, stamp in enumerate(stamps):
            aliases[stamp.name] = Alias(list(range(place, len(labels), len(stamps))), False)
    for code, parts in enumerate(labels if len(labels[0]) > 1 else ()):
        for place, part in enumerate(parts):
            aliases.setdefault(part, Alias([], place == 0)).codes.append(code)
    aliases.pop("", None)
    return Events(_shortest_names(labels), of_rows, aliases, True)


def _lifecycle_share(column: Profile) -> tuple[float, int]:
    labels = column.labels
    moments = sum(names.says(names.LIFECYCLE, x) or names.is_begin_or_end(x) for x in labels[:50])
    return moments / max(len(labels[:50]), 1), -len(labels)


def _joined(parts: tuple[str, ...]) -> str:
    return " ".join(filter(None, parts))


def _shortest_names(labels: list[tuple[str, ...]]) -> list[str]:
    """An activity with only one kind of event needs no second word."""
    uses = Counter(parts[0] for parts in labels)
    return [parts[0] if parts[0] and uses[parts[0]] == 1 else _joined(parts) for parts in labels]


def _combined(columns: list[Profile], file: str) -> tuple[Ints, list[tuple[str, ...]]]:
    """A code for each combination of labels that occurs, and -1 where all are blank."""
    codes = np.zeros(len(columns[0].values), np.int32)
    labels: list[tuple[str, ...]] = [()]
    for column in columns:
        own, levels = (
            (np.fmax(column.values, -1), range(len(column.labels)))
            if column.labels
            else pd.factorize(column.values, sort=True)
        )
        if len(levels) >= MOST_EVENTS or len(levels) * len(labels) > MOST_EVENTS**2:
            raise ReadError(
                f"{file}: {column.name} has more than {MOST_EVENTS:,} different values, too many "
                "for the names of events. Give it another role."
            )
        shown = ["", *map(column.show, levels)]
        codes = codes * np.int32(len(shown)) + own.astype(np.int32) + 1
        occurs = np.bincount(codes) > 0
        labels = [
            (*labels[code // len(shown)], shown[code % len(shown)])
            for code in np.flatnonzero(occurs)
        ]
        codes = (np.cumsum(occurs, dtype=np.int32) - 1)[codes]
    blank = not any(labels[0]) and len(labels) > 1
    return codes.astype(np.int16) - blank, labels[blank:]
