"""The events of a table: the labels of its event columns, crossed with its time stamps."""

from collections import Counter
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
_ROWS = 20_000
_MOST_STAMPS = 40


class Events(NamedTuple):
    """The event at a row's nth stamp has the code `of_rows` x the number of stamps + n."""

    stamps: list[Profile]
    names: list[str]
    of_rows: Ints  # -1 for a blank
    has_activities: bool
    activities: dict[str, list[str]]  # each with its events
    moments: dict[str, list[str]]  # such as the start of any activity

    def find(self, name: str) -> str | None:
        """The event as the log spells it."""
        known = [*self.names, *self.moments, *self.activities, FIRST, LAST]
        alike = (other for other in known if names.squash(other) == names.squash(name) != "")
        return name if name in known else next(alike, None)


def events_of(layout: Layout) -> Events | None:
    """None for a table with neither an event column nor the time stamps of entities."""
    stamps, columns = stamps_of(layout), layout.with_role("event")
    titles = [stamp.name for stamp in stamps]
    if not stamps or not (columns or stamps[1:] or names.is_begin_or_end(titles[0])):
        return None
    if not columns:
        return Events(stamps, titles, np.zeros(len(layout.table), np.int16), False, {}, {})
    of_rows, labels = _combined(sorted(columns, key=_lifecycle_share), layout.name)
    if len(labels) * len(stamps) > 8 * MOST_EVENTS:
        raise ReadError(f"{layout.name} has too many time stamps. Give some the role ignore.")
    if len(stamps) > 1:
        words = [names.moment_of(title) for title in titles]
        words[0], words[-1] = words[0] or "start", words[-1] or "end"
        words = words if len(set(words) - {""}) == len(words) else titles
        labels = [(_joined(parts), word) for parts in labels for word in words]
    # An activity with only one kind of event needs no second word.
    uses = Counter(parts[0] for parts in labels)
    shown = [parts[0] if parts[0] and uses[parts[0]] == 1 else _joined(parts) for parts in labels]
    activities: dict[str, list[str]] = {}
    moments = {title: shown[k :: len(titles)] for k, title in enumerate(titles) if titles[1:]}
    for event, parts in zip(shown, labels, strict=True):
        for place, part in enumerate(parts):
            if part and len(parts) > 1:
                (moments if place else activities).setdefault(part, []).append(event)
    return Events(stamps, shown, of_rows, True, activities, moments)


def _lifecycle_share(column: Profile) -> tuple[float, int]:
    labels = column.labels
    moments = sum(names.says(names.LIFECYCLE, x) or names.is_begin_or_end(x) for x in labels[:50])
    return moments / max(len(labels[:50]), 1), -len(labels)


def _joined(parts: tuple[str, ...]) -> str:
    return " ".join(filter(None, parts))


def _combined(columns: list[Profile], file: str) -> tuple[Ints, list[tuple[str, ...]]]:
    """A code for each combination of labels that occurs, and -1 where all are blank."""
    codes = np.zeros(len(columns[0].values), np.int32)
    labels: list[tuple[str, ...]] = [()]
    for column in columns:
        places, levels = np.fmax(column.values, -1), range(len(column.labels))
        if not column.labels:
            places, levels = pd.factorize(column.values, sort=True)
        if len(levels) >= MOST_EVENTS or len(levels) * len(labels) > MOST_EVENTS**2:
            raise ReadError(
                f"{file}: {column.name} has more than {MOST_EVENTS:,} different values, too many "
                "for the names of events. Give it another role."
            )
        shown = ["", *map(column.show, levels)]
        codes = codes * np.int32(len(shown)) + places.astype(np.int32) + 1
        occurs = np.bincount(codes) > 0
        pairs = (divmod(code, len(shown)) for code in np.flatnonzero(occurs))
        labels = [(*labels[before], shown[own]) for before, own in pairs]
        codes = (np.cumsum(occurs, dtype=np.int32) - 1)[codes]
    if not any(labels[0]) and len(labels) > 1:
        return codes.astype(np.int16) - 1, labels[1:]
    return codes.astype(np.int16), labels


def stamps_of(layout: Layout) -> list[Profile]:
    """The clock and the other time stamps, the earliest first."""
    if not (clock := layout.clock):
        return []
    others = [c for c in layout.with_role("stamp") if not c.labels and c.dated == clock.dated]
    return _in_time_order([clock, *others])


def _in_time_order(stamps: list[Profile]) -> list[Profile]:
    def lead(stamp: Profile) -> float:
        gaps = patterns.known(stamp.values[:50_000] - stamps[0].values[:50_000])
        return float(np.quantile(gaps, [0.1, 0.5, 0.9]).sum()) if gaps.size else np.inf

    return sorted(stamps, key=lead)


def stamp_values(stamps: list[Profile]) -> list[Floats]:
    return [stamps[0].values, *(_happened(stamp.values, stamps[0].values) for stamp in stamps[1:])]


def _happened(times: Floats, first: Floats) -> Floats:
    """Models write 0, -1 or the run's last moment for what has not happened yet."""
    ties = pd.Series(times).nlargest(_ROWS).value_counts().sort_index()
    closing = ties.index[-1] if ties.iloc[-1:].sum() > 2 * ties.iloc[:-1].max() else np.nan
    return np.where((times == closing) | (times < first) & np.isin(times, (0, -1)), np.nan, times)


def is_state_trace(layout: Layout) -> bool:
    """A column counts up and down from row to row, so each row is a change of state."""
    of_entities = "per-entity" in (layout.table.kind, layout.irregular_kind)
    return not of_entities and any(
        column.counts_events for column in layout.with_role(None, "output")[:20]
    )


def find_stamps(layout: Layout, among_events: bool) -> list[Profile]:
    """The earliest first. Without events, only stamps that follow an arrival count."""
    numeric = [c for c in layout.numbers + layout.with_role("stamp") if not c.labels]
    numeric = [c for c in numeric if not c.says(names.COMPUTER, names.TO_COME)]
    named = [c for c in numeric if c.dated == "date" or names.mentions_time(c.name)][:_MOST_STAMPS]
    clocks, found = [c for c in named if names.is_log_clock(c.name)], layout.with_role("time")
    if among_events:
        likely = clocks or [c for c in named if c.dated or names.is_begin_or_end(c.name)]
        found = found or sorted(likely, key=_doubt)
        found = found or list(filter(_spans_a_run, named or numeric[:_MOST_STAMPS]))
    else:
        if not (found or clocks):
            found = [c for c in named if names.place_in_a_stay(names.moment_of(c.name)) < 0]
            if len(named) > 2 and all(c in named or names.is_entity(c.name) for c in numeric):
                found = found or named
        found = list(filter(_spans_a_run, _in_time_order(found)))
    if not found:
        return []
    others = [c for c in named if c is not found[0] and _keeps_in_order(found[0], c)]
    # Where they are always equally far apart, they mark the starts and ends of periods.
    gaps = (c.values[:_ROWS] - found[0].values[:_ROWS] for c in others)
    vary = among_events or any(patterns.levels(gap) > 2 for gap in gaps)
    return _in_time_order([found[0], *others]) if vary else []


def _doubt(column: Profile) -> tuple[bool, ...]:
    """Models often log their own clock and a date, or the day, beside it."""
    coarse = not any(word in column.name.lower() for word in ("time", "now", "clock"))
    is_sparse = np.isnan(column.values[:_ROWS]).mean() > 0.5
    return column.is_constant, is_sparse, coarse, bool(column.dated)


def _spans_a_run(column: Profile) -> bool:
    is_count = column.is_whole and not names.mentions_time(column.name)
    is_spread = column.dated == "date" or column.is_evenly_spread
    return is_spread and column.levels >= 10 and not is_count


def _keeps_in_order(clock: Profile, other: Profile) -> bool:
    """Row by row, it comes after the clock, or before it; a duration is far smaller."""
    every = len(clock.values) // _ROWS + 1
    pairs = np.array([values[::every] for values in stamp_values([clock, other])])
    times, its = pairs[:, np.isfinite(pairs).all(axis=0)]
    if other.dated != clock.dated or len(times) < 5:
        return False
    together = patterns.correlation(times, its)
    follows = together > 0.2 and np.mean(its >= times) > 0.9
    precedes = together > 0.8 and np.mean(its <= times) > 0.9 and its.std() > 0.7 * times.std()
    in_order = follows or (precedes and not other.says(names.CUMULATIVE))
    ways = (clock.values, other.values), (other.values, clock.values)
    return bool(in_order) and not any(patterns.is_lagged_copy(*way) for way in ways)
