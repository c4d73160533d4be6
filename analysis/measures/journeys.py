"""The records of a log: what happened to each entity and when, and whether it has left."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats

Ints: TypeAlias = NDArray[np.signedinteger]
Flags: TypeAlias = NDArray[np.bool_]

FIRST, LAST = "first", "last"  # of each entity, whatever the events are called
_ALWAYS = 0.98  # a few rows of any log are out of order
_FEWEST_GAPS = 20  # to say how long an entity can stay silent


class Fates(NamedTuple):
    finished: Flags  # nothing more would have happened to the entity in a longer run
    surely: Flags  # hardly any other goes on from where it stopped
    unexplained: dict[str, int]  # so many fall silent after these events, maybe leaving unlogged


@dataclass(eq=False)
class Journeys:
    """A row for each event, by run, entity and time. Events are numbered in their usual order.

    In an anonymous log nothing says whose an event is, and each stands as an entity of its own.
    """

    events: Sequence[str]
    hints: Ints  # below 0 for an event that is named as a beginning, and above 0 for an end
    is_first: Flags  # of its entity's rows
    event: Ints
    time: Floats
    run: Ints  # of each entity; no run is empty
    origin: Ints  # a row of each entity in the table
    duplicates: int = 0  # rows that were left out
    activities: Mapping[str, Sequence[str]] = field(default_factory=dict)  # with their events
    moments: Mapping[str, Sequence[str]] = field(default_factory=dict)  # such as any start
    longest_row: float = 0.0  # how long an activity can last, if it is logged only once it is over
    serials: Callable[[Ints], Floats] | None = None  # the numbers in the ids in such rows
    is_anonymous: bool = False
    unlogged_exits: bool = False  # an entity may leave without the event that others leave by

    def __post_init__(self) -> None:
        self.entity = np.cumsum(self.is_first, dtype=np.int32) - 1
        self.firsts = np.flatnonzero(self.is_first).astype(np.int32)
        self.lasts = np.append(self.firsts[1:], np.int32(len(self.time))) - 1
        # How often each event occurs: in all, as an entity's first, and as its last.
        self.counts = self.tally(slice(None))
        self.as_first, self.as_last = self.tally(self.firsts), self.tally(self.lasts)
        self.runs = int(self.run[-1]) + 1
        self.run_edges = self.edges_of(self.run)
        self.starts = np.minimum.reduceat(self.time[self.firsts], self.run_edges[:-1])
        self.stops = np.maximum.reduceat(self.time[self.lasts], self.run_edges[:-1])

    def tally(self, rows: Ints | Flags | slice) -> Ints:
        return np.bincount(self.event[rows], minlength=len(self.events))

    def edges_of(self, runs: Ints) -> Ints:
        """Where each run begins among these, and where the last one ends."""
        return runs.searchsorted(np.arange(self.runs + 1, dtype=runs.dtype))

    def codes_of(self, name: str, as_end: bool) -> list[int]:
        """An activity begins with its start, and ends with its last event."""
        if name in self.events:
            return [self.events.index(name)]
        members = set(self.moments.get(name) or self.activities.get(name, ()))
        codes = [code for code, event in enumerate(self.events) if event in members]
        if name in self.moments:
            return codes
        if as_end:
            return ([code for code in codes if self.hints[code] > 0] or codes)[-1:]
        return [code for code in codes if self.hints[code] < 0][-1:] or codes[:1]

    def rows_of(self, name: str, as_end: bool) -> Ints:
        """`name` is an event, an activity, a moment, FIRST or LAST."""
        if codes := self.codes_of(name, as_end):
            return np.flatnonzero(np.isin(self.event, codes, kind="sort"))
        return self.firsts[self.entered] if name == FIRST else self.lasts[self.stayed]

    @cached_property
    def entered(self) -> Flags:
        """For each entity: its records begin with its arrival, and not halfway."""
        middles = (self.starts + self.stops) / 2
        late = self.tally(self.firsts[self.time[self.firsts] > middles[self.run]])
        mostly_first = self.as_first > 0.5 * self.counts
        mostly_last = self.as_last > 0.5 * self.counts
        entries = mostly_first | ((late > 0.05 * late.sum()) & ~mostly_last)
        entries[self.event[self.firsts].min()] |= not entries.any()
        return np.asarray(entries[self.event[self.firsts]])

    @cached_property
    def stayed(self) -> Flags:
        """For each entity: it has left, and was neither turned away nor logged just once."""
        instant = self.time[self.lasts] == self.time[self.firsts]
        exits = self.tally(self.lasts[self.fates.finished & ~instant]) > 0
        turned_away = instant & ((self.firsts == self.lasts) | ~exits[self.event[self.lasts]])
        return np.asarray(self.fates.finished & ~(turned_away & self.entered))

    @cached_property
    def fates(self) -> Fates:
        last_events = self.event[self.lasts]
        surely = (self.as_last >= _ALWAYS * self.counts)[last_events]
        finished, unexplained = surely.copy(), {}
        has_exit = np.any(self.hints[last_events[surely]] > 0)
        for event in np.unique(last_events[~surely]):
            rows = np.flatnonzero(self.event == event)
            stops = rows == self.lasts[self.entity[rows]]
            # In a queue or a deadlock, nobody is overtaken by one who goes on.
            runs, latest = self.run[self.entity[rows]], np.full(self.runs, -np.inf)
            np.maximum.at(latest, runs[~stops], self.time[rows[~stops]])
            overtaken = self.time[rows] < latest[runs]
            # Whether one goes on from an event may depend on the event before, such as a booking.
            before = np.where(self.is_first[rows], 0, self.event[rows - 1] + 1)
            expected = np.bincount(before, overtaken) * np.mean(~stops)
            dead_end = ((np.bincount(before, ~stops) == 0) & (expected >= 5))[before]
            surely[self.entity[rows[dead_end]]] = True
            rows, stops, overtaken = rows[~dead_end], stops[~dead_end], overtaken[~dead_end]
            if not (stops.any() and (left := self._left_after(rows, stops, overtaken)).any()):
                continue
            owes_an_exit = self.hints[event] <= 0 and (has_exit or event == self.as_first.argmax())
            if owes_an_exit and not self.unlogged_exits:
                unexplained[self.events[event]] = int(left.sum())
            else:
                finished[self.entity[rows[stops]]] = left
        return Fates(finished | surely, surely, unexplained)

    def _left_after(self, rows: Ints, stops: Flags, overtaken: Flags) -> Flags:
        """Of the entities whose records stop at an event that others go on from, which have left?

        The run's end stops ever more of them, whereas leaving is as common early as late.
        """
        times, runs = self.time[rows], self.run[self.entity[rows]]
        everyone = np.ones(np.count_nonzero(stops), bool)
        elapsed = (times - self.starts[runs]) / np.maximum(self.stops - self.starts, 1e-300)[runs]
        thirds = np.searchsorted(np.quantile(elapsed, [1 / 3, 2 / 3]), elapsed)
        stopped = np.bincount(thirds[stops], minlength=3)
        early, middle, late = stopped / np.maximum(np.bincount(thirds, minlength=3), 1)
        gaps = self.time[rows[~stops] + 1] - times[~stops]
        silences = (self.stops[runs] - times)[stops]
        steady = stopped[0] >= 3 and early >= 0.6 * middle and 1 - late >= 0.4 * (1 - early)
        if steady and _few_go_on_late(gaps, silences):
            return everyone
        if len(gaps) < _FEWEST_GAPS:
            return ~everyone
        gone: Flags = (silences > 1.5 * gaps.max()) & overtaken[stops]
        return everyone if gone.sum() >= max(3, 0.002 * len(rows)) else gone


def _few_go_on_late(gaps: Floats, silences: Floats) -> bool:
    """Has the rate of going on, per time spent waiting, fallen away after the usual gaps?"""
    waited = np.append(gaps, silences)
    for usual in np.quantile(gaps, [0.8, 0.98]):
        rate = np.sum(gaps <= usual) / max(np.minimum(waited, usual).sum(), 1e-300)
        expected = rate * np.maximum(waited - usual, 0).sum()
        if expected >= 10 and np.sum(gaps > usual) <= 0.3 * expected:
            return True
    return False
