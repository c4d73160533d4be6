"""The records of a log: what happened to each entity, and when."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats

Ints: TypeAlias = NDArray[np.signedinteger]
Flags: TypeAlias = NDArray[np.bool_]

FIRST, LAST = "first", "last"  # of each entity, whatever the events are called
_ROWS_FOR_ORDER = 200_000
_ALWAYS = 0.98  # a few rows of any log are out of order
_FEWEST_GAPS = 20  # to say how long an entity can stay silent


@dataclass(frozen=True, eq=False)
class Journeys:
    """A row for each event, by run, entity and time. Events are numbered in their usual order.

    `aliases` maps further names to the events that they stand for, as a start and as an end.
    `longest_row` is how long an activity can last, where one is logged only once it is over.
    `serials` looks up the numbers in the ids of some entities.
    `endings` are the events that are named as the end of something.
    With `unlogged_exits`, an entity may leave without the event that others leave by.
    In an anonymous log nothing says whose an event is, and each stands as an entity of its own.
    """

    events: tuple[str, ...]
    entity: Ints
    event: Ints
    time: Floats
    run: Ints  # of each entity
    runs: int
    aliases: Mapping[str, tuple[Sequence[int], Sequence[int]]] = field(default_factory=dict)
    longest_row: float = 0.0
    serials: Callable[[Ints], Floats] | None = None
    endings: Sequence[int] = ()
    is_anonymous: bool = False
    unlogged_exits: bool = False

    @cached_property
    def firsts(self) -> Ints:
        """The first row of each entity."""
        return np.flatnonzero(np.append(True, self.entity[1:] != self.entity[:-1])).astype(np.int32)

    @cached_property
    def lasts(self) -> Ints:
        return np.append(self.firsts[1:], np.int32(len(self.entity))) - 1

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.event, minlength=len(self.events))

    @cached_property
    def starts(self) -> Floats:
        """The time of each run's first event."""
        return self.in_each_run(np.minimum, self.time[self.firsts])

    @cached_property
    def stops(self) -> Floats:
        return self.in_each_run(np.maximum, self.time[self.lasts])

    def in_each_run(self, extreme: np.ufunc, of_entities: Floats) -> Floats:
        return np.asarray(extreme.reduceat(of_entities, self.run_edges[:-1]))

    @cached_property
    def run_edges(self) -> Ints:
        """Where each run's entities begin. No run is empty."""
        return np.searchsorted(self.run, np.arange(self.runs + 1))

    @cached_property
    def entered(self) -> Flags:
        """For each entity: its records begin with its arrival, and not halfway."""
        middles = (self.starts + self.stops) / 2
        late = self._tally(self.firsts[self.time[self.firsts] > middles[self.run]])
        mostly_first = self._tally(self.firsts) > 0.5 * self.counts
        mostly_last = self._tally(self.lasts) > 0.5 * self.counts
        entries = mostly_first | ((late > 0.05 * late.sum()) & ~mostly_last)
        entries[self.event[self.firsts].min()] |= not entries.any()
        return np.asarray(entries[self.event[self.firsts]])

    @cached_property
    def _endings(self) -> tuple[Flags, Flags, dict[str, int]]:
        events = self.event[self.lasts]
        surely = (self._tally(self.lasts) >= _ALWAYS * self.counts)[events]
        finished, unexplained = surely.copy(), {}
        has_exit = np.isin(events[surely], self.endings).any()
        entry = np.bincount(self.event[self.firsts]).argmax()
        for event in np.unique(events[~surely]):
            rows = np.flatnonzero(self.event == event)
            stops = rows == self.lasts[self.entity[rows]]
            dead_end = self._dead_ends(rows, stops)
            surely[self.entity[rows[stops & dead_end]]] = True
            rows, stops = rows[~dead_end], stops[~dead_end]
            if stops.any():
                left = self._left_after(rows, stops)
                owes_an_exit = event not in self.endings and (has_exit or event == entry)
                if owes_an_exit and not self.unlogged_exits:
                    unexplained[self.events[event]] = int(left.sum())
                else:
                    finished[self.entity[rows[stops]]] = left
        return finished | surely, surely, {name: n for name, n in unexplained.items() if n}

    @property
    def unexplained(self) -> dict[str, int]:
        """Events after which so many entities fall silent that they may have left unlogged."""
        return self._endings[2]

    @property
    def finished(self) -> Flags:
        """For each entity: nothing more would have happened to it in a longer run."""
        return self._endings[0]

    @property
    def surely_finished(self) -> Flags:
        """For each entity: hardly any other goes on from where it stopped."""
        return self._endings[1]

    @cached_property
    def stayed(self) -> Flags:
        """For each entity: it has left, and was neither turned away nor logged just once."""
        endings = self.event[self.lasts]
        instant = self.time[self.lasts] == self.time[self.firsts]
        exits = np.bincount(endings[self.finished & ~instant], minlength=len(self.events)) > 0
        turned_away = instant & ((self.firsts == self.lasts) | ~exits[endings])
        return np.asarray(self.finished & ~(turned_away & self.entered))

    def _dead_ends(self, rows: Ints, stops: Flags) -> Flags:
        """Whether one goes on from an event may depend on the event before, such as a booking."""
        is_first = rows == self.firsts[self.entity[rows]]
        before = np.where(is_first, 0, self.event[rows - 1] + 1)
        expected = np.bincount(before) * np.mean(~stops)
        return np.asarray(((np.bincount(before, ~stops) == 0) & (expected >= 5))[before])

    def _left_after(self, rows: Ints, stops: Flags) -> Flags:
        """Of the entities whose records stop at an event that others go on from, which have left?

        The run's end stops ever more of them, whereas leaving is as common early as late.
        """
        times, runs = self.time[rows], self.run[self.entity[rows]]
        everyone = np.ones(np.count_nonzero(stops), bool)
        elapsed = (times - self.starts[runs]) / np.maximum(self.stops - self.starts, 1e-300)[runs]
        thirds = np.searchsorted(np.quantile(elapsed, [1 / 3, 2 / 3]), elapsed)
        stopped = np.bincount(thirds[stops], minlength=3)
        early, middle, late = stopped / np.maximum(np.bincount(thirds, minlength=3), 1)
        gaps, silences = (
            self.time[rows[~stops] + 1] - times[~stops],
            (self.stops[runs] - times)[stops],
        )
        steady = stopped[0] >= 3 and early >= 0.6 * middle and 1 - late >= 0.4 * (1 - early)
        if steady and _few_go_on_late(gaps, silences):
            return everyone
        if len(gaps) < _FEWEST_GAPS:
            return ~everyone
        latest_to_go_on = np.full(self.runs, -np.inf)  # in a deadlock, nobody is overtaken
        np.maximum.at(latest_to_go_on, runs[~stops], times[~stops])
        since, run = times[stops], runs[stops]
        gone: Flags = (silences > 1.5 * gaps.max()) & (since < latest_to_go_on[run])
        return everyone if gone.sum() >= max(3, 0.002 * len(rows)) else gone

    def _tally(self, rows: Ints) -> Ints:
        return np.bincount(self.event[rows], minlength=len(self.events))

    def codes_of(self, name: str, as_end: bool) -> Sequence[int]:
        if name in self.events:
            return [self.events.index(name)]
        return self.aliases[name][as_end] if name in self.aliases else []

    def rows_of(self, name: str, as_end: bool) -> Ints:
        """`name` is an event, an alias, FIRST or LAST."""
        if not (codes := self.codes_of(name, as_end)):
            return self.firsts[self.entered] if name == FIRST else self.lasts[self.stayed]
        wanted = np.zeros(len(self.events), bool)
        wanted[codes] = True
        return np.flatnonzero(wanted[self.event])


def _few_go_on_late(gaps: Floats, silences: Floats) -> bool:
    """Has the rate of going on, per time spent waiting, fallen away after the usual gaps?"""
    waited = np.append(gaps, silences)
    for usual in np.quantile(gaps, [0.8, 0.98]):
        rate = np.sum(gaps <= usual) / max(np.minimum(waited, usual).sum(), 1e-300)
        expected = rate * np.maximum(waited - usual, 0).sum()
        if expected >= 10 and np.sum(gaps > usual) <= 0.3 * expected:
            return True
    return False


def usual_order(entity: Ints, event: Ints, time: Floats, hints: Sequence[float]) -> Ints:
    """The events by how far through a stay they come. `hints` order those that always coincide."""
    rows = slice(_ROWS_FOR_ORDER)
    entity, event, time = entity[rows], event[rows], time[rows]
    firsts = np.flatnonzero(np.diff(entity, prepend=-1))
    began = time[firsts]
    stay = (time[np.append(firsts[1:], len(time)) - 1] - began)[entity]
    lasting = stay > 0
    progress = (time - began[entity])[lasting] / stay[lasting]
    counts = np.bincount(event[lasting], minlength=len(hints))
    sums = np.bincount(event[lasting], progress, len(hints))
    place = np.where(counts > 0, sums / np.maximum(counts, 1), 1.0).round(9)
    # What everyone does stands outside what only some do.
    return np.lexsort((np.array(hints), np.where(place < 0.5, -counts, counts), place))


def in_order_at_ties(entity: Ints, event: Ints, time: Floats) -> Ints:
    """Events of one entity at one time, in their usual order, whatever that of the file's rows."""
    tied = (time[1:] == time[:-1]) & (entity[1:] == entity[:-1])
    if not np.any(tied & (event[1:] < event[:-1])):
        return event
    rows = np.flatnonzero(np.append(tied, False) | np.append(False, tied))
    size = int(event.max()) + 1
    keys = np.cumsum(~np.append(False, tied)[rows]) * size + event[rows]
    event = event.copy()
    event[rows] = np.sort(keys, kind="stable") % size
    return event
