"""The events of a table: the labels of its event columns, crossed with its time stamps."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import FIRST, LAST, Ints
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs import words
from warmuplab.analysis.reading.table import Column, Table

MOST_EVENTS = 2000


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


def stamps_of(table: Table) -> list[Column]:
    """The clock and the other time stamps, the earliest first."""
    clock = next(iter(table.with_role("time")), None)
    if clock is None:
        return []
    others = [c for c in table.with_role("stamp") if c.labels is None and c.dated == clock.dated]
    return in_time_order([clock, *others], clock)


def in_time_order(stamps: list[Column], clock: Column) -> list[Column]:
    def lead(stamp: Column) -> float:
        gaps = patterns.known(stamp.values[:50_000] - clock.values[:50_000])
        return float(np.quantile(gaps, [0.5, 0.9]).sum()) if gaps.size else np.inf

    return sorted(stamps, key=lead) if len(stamps) > 1 else stamps


def stamp_values(stamps: list[Column]) -> list[Floats]:
    """Models write 0 or -1 for what has not happened yet."""
    first = stamps[0].values
    later = (stamp.values for stamp in stamps[1:])
    return [first, *(np.where((v < first) & ((v == 0) | (v == -1)), np.nan, v) for v in later)]


def events_of(table: Table) -> Events | None:
    """None for a table with neither an event column nor the time stamps of entities."""
    stamps, columns = stamps_of(table), table.with_role("event")
    if not stamps or not (columns or stamps[1:] or words.is_begin_or_end(stamps[0].name)):
        return None
    if not columns:
        return Events([c.name for c in stamps], np.zeros(table.length, np.int16), {}, False)
    of_rows, labels = _combined(sorted(columns, key=_lifecycle_share), table.name)
    if len(labels) * len(stamps) > 8 * MOST_EVENTS:
        raise ReadError(f"{table.name} has too many time stamps. Give some the role ignore.")
    aliases: dict[str, Alias] = {}
    if len(stamps) > 1:
        moments = [words.moment_of(stamp.name) for stamp in stamps]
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


def _lifecycle_share(column: Column) -> tuple[float, int]:
    labels = column.labels or []
    moments = sum(names.says(words.LIFECYCLE, x) or words.is_begin_or_end(x) for x in labels[:50])
    return moments / max(len(labels[:50]), 1), -len(labels)


def _combined(columns: list[Column], file: str) -> tuple[Ints, list[tuple[str, ...]]]:
    """A code for each combination of labels that occurs."""
    codes = np.zeros(len(columns[0].values), np.int32)
    labels: list[tuple[str, ...]] = [()]
    for column in columns:
        shown, own = _coded(column)
        if len(shown) > MOST_EVENTS or len(shown) * len(labels) > MOST_EVENTS**2:
            raise ReadError(
                f"{file}: {column.name} has more than {MOST_EVENTS:,} different values, too many "
                "for the names of events. Give it another role."
            )
        codes *= np.int32(len(shown))
        codes += own
        seen = np.flatnonzero(np.bincount(codes))
        labels = [(*labels[code // len(shown)], shown[code % len(shown)]) for code in seen]
        renumbered = np.zeros(seen[-1] + 1, np.int32)
        renumbered[seen] = np.arange(len(seen))
        codes = renumbered[codes]
    if not any(labels[0]) and len(labels) > 1:
        return (codes - 1).astype(np.int16), labels[1:]
    return codes.astype(np.int16), labels


def _coded(column: Column) -> tuple[list[str], Ints]:
    """The labels, with a blank first, and the place of each row's among them."""
    if column.labels is not None:
        return ["", *column.labels], np.fmax(column.values, -1).astype(np.int32) + 1
    levels = np.unique(patterns.known(column.values))
    places = np.where(np.isfinite(column.values), np.searchsorted(levels, column.values) + 1, 0)
    return ["", *map(column.show, levels[: MOST_EVENTS + 1])], places.astype(np.int32)


def _joined(parts: tuple[str, ...]) -> str:
    return " ".join(filter(None, parts))


def _shortest_names(labels: list[tuple[str, ...]]) -> list[str]:
    """An activity with only one kind of event needs no second word."""
    uses = Counter(parts[0] for parts in labels)
    return [parts[0] if parts[0] and uses[parts[0]] == 1 else _joined(parts) for parts in labels]
