"""Each passage of an entity from one event to another."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import FIRST, Flags, Ints, Journeys

_FEWEST_TRIED = 20


class Passes(NamedTuple):
    """In order of run."""

    run: Ints
    begins: Floats  # minus infinity for one that was under way when the log began
    leaves: Floats  # when it stops being counted: infinite if it never does
    complete: Flags  # both events are in the log
    in_doubt: bool = False  # some that seem to have left may have been cut off by the run's end
    repeated: int = 0  # entities with several passes
    surplus: int = 0  # events that belong to no pass, in entities that have one
    backwards: int = 0  # ends before their start

    @property
    def pending(self) -> Flags:
        return np.isinf(self.leaves)

    def ages(self, stops: Floats, rows: Ints | Flags) -> Floats:
        """How long these have lasted when their run stops."""
        return np.minimum(self.leaves[rows], stops[self.run[rows]]) - self.begins[rows]


def passes_between(log: Journeys, start: str, end: str) -> Passes:
    opening, closing = log.rows_of(start, as_end=False), log.rows_of(end, as_end=True)
    if log.is_anonymous:
        return _in_turn(log, opening, closing)
    starts, ends = log.codes_of(start, as_end=False), log.codes_of(end, as_end=True)
    if len(starts) == 1 and len(ends) > 1 and min(ends) < starts[0] < max(ends):
        closing = closing[log.event[closing] > starts[0]]  # of all ends, only those still to come
    under_way = _under_way(log, start, end, opening, closing)
    if start == end and np.array_equal(opening, closing):  # from one time to the next
        again = np.append(np.diff(log.entity[opening]) == 0, False)
        closed_by = np.where(again, np.roll(opening, -1), -1)
        backwards, surplus = np.zeros_like(again), 0
    else:
        opening = np.union1d(opening, under_way) if under_way.size else opening
        opening, closed_by, backwards, surplus = _matched(log, opening, closing)
    entities, closed = log.entity[opening], closed_by >= 0
    begins, leaves = log.time[opening], log.time[closed_by]
    leaves[~closed], in_doubt = _moving_on(log, opening[~closed], ends)
    leaves[backwards] = begins[backwards]
    begins[np.searchsorted(opening, under_way)] = -np.inf
    complete = closed & np.isfinite(begins)
    done = entities[complete]
    repeated = len(np.unique(done[1:][done[1:] == done[:-1]]))
    return Passes(
        log.run[entities], begins, leaves, complete, in_doubt, repeated, surplus, backwards.sum()
    )


def _in_turn(log: Journeys, opening: Ints, closing: Ints) -> Passes:
    """However starts and ends are paired, the number between them is the same."""
    pieces, later_runs = [], log.firsts[log.run_edges[1:-1]]
    starts = np.split(log.time[opening], np.searchsorted(opening, later_runs))
    ends = np.split(log.time[closing], np.searchsorted(closing, later_runs))
    for run in range(log.runs):
        begins, leaves = np.sort(starts[run]), np.sort(ends[run])
        ahead = np.arange(1, len(leaves) + 1) - np.searchsorted(begins, leaves, "right")
        begins = np.append(np.full(ahead.max(initial=0), -np.inf), begins)
        leaves = np.append(leaves, np.full(len(begins) - len(leaves), np.inf))
        pieces.append((np.full(len(begins), run), begins, leaves))
    runs, begins, leaves = map(np.concatenate, zip(*pieces, strict=True))
    return Passes(runs, begins, leaves, np.isfinite(leaves - begins))


def _under_way(log: Journeys, start: str, end: str, opening: Ints, closing: Ints) -> Ints:
    """The first rows of entities that had passed the start before the log began."""
    entities = np.flatnonzero(~log.entered)
    if not entities.size or start == end:
        return entities[:0]
    arrivals = np.flatnonzero(log.tally(log.firsts[log.entered])[log.event])
    entities = np.setdiff1d(entities, log.entity[np.append(opening, arrivals)])
    if log.codes_of(end, as_end=True):
        entities = entities[np.isin(entities, log.entity[closing])]
    rows, starts = log.firsts[entities], log.codes_of(start, as_end=False)
    longest = np.max(log.time[log.lasts] - log.time[log.firsts])
    early = log.time[rows] - log.starts[log.run[entities]] <= longest
    past_start = log.event[rows] > min(starts) if starts else start == FIRST
    return np.asarray(rows[early & past_start])


def _matched(log: Journeys, opening: Ints, closing: Ints) -> tuple[Ints, Ints, Flags, int]:
    """The rows that open a pass, the row that closes each or -1, and which ended beforehand.

    An entity's nth start goes with its nth end. Where that cannot be, a pass runs from a start to
    the next end, and the starts in between are surplus, as are further ends.
    """
    size, entities, ending = len(log.firsts), log.entity[opening], log.entity[closing]
    if np.diff(entities).all() and np.diff(ending).all():  # once each, as in most logs
        closed_by = np.full(size, -1, np.int32)
        closed_by[ending] = closing
        closed_by = closed_by[entities]
        backwards = (closed_by >= 0) & (log.time[closed_by] < log.time[opening])
        return opening, np.where(backwards, -1, closed_by), backwards, 0
    starts, ends = np.bincount(entities, minlength=size), np.bincount(ending, minlength=size)
    turn = np.arange(len(opening)) - (np.cumsum(starts) - starts)[entities]
    has_end = turn < ends[entities]
    nth = (np.cumsum(ends) - ends)[entities] + np.minimum(turn, ends[entities] - 1)
    partner = np.append(closing, -1)[nth]  # or else the entity's last end
    gap = log.time[partner] - log.time[opening]
    untidy = (starts > 0) & ((ends > starts) | (starts > ends + 1))
    untidy[entities[np.where(has_end, gap < 0, (gap > 0) & (turn > 0))]] = True
    closed_by, opens = np.where(has_end, partner, -1), np.ones(len(opening), bool)
    if (odd := untidy[entities]).any():
        opens[odd], closed_by[odd] = _by_next_end(log, opening[odd], closing[untidy[ending]])
    backwards = odd & (closed_by < 0) & (starts == 1)[entities]
    used_ends = np.count_nonzero(odd & opens & ((closed_by >= 0) | backwards))
    surplus = np.count_nonzero(~opens) + ends[untidy].sum() - used_ends
    return opening[opens], closed_by[opens], backwards[opens], max(0, int(surplus))


def _by_next_end(log: Journeys, opening: Ints, closing: Ints) -> tuple[Flags, Ints]:
    """Which starts are the first since an end, and the row of the end that follows each."""
    rows = np.concatenate([opening, closing])
    order = np.lexsort((log.time[rows], log.entity[rows]))  # stable: at a tie, starts come first
    is_end, entities = order >= len(opening), log.entity[opening]
    ends_before = np.cumsum(is_end)[~is_end]
    next_end = np.append(closing, -1)[ends_before]
    next_end[log.entity[next_end] != entities] = -1
    return np.append(True, (np.diff(entities) != 0) | (np.diff(ends_before) != 0)), next_end


def _moving_on(log: Journeys, rows: Ints, ends: Sequence[int]) -> tuple[Floats, bool]:
    """When those that never reach the end go on elsewhere or leave, and whether that is unsure."""
    entities, (finished, surely, _) = log.entity[rows], log.fates
    leaves = np.where(finished[entities], log.time[log.lasts[entities]], np.inf)
    unsure = finished & ~surely
    if not (ends and rows.size):
        return leaves, bool(unsure.any() and not ends)
    is_elsewhere = _off_the_path(log, ends)
    if log.event[rows].min() < max(ends):
        is_elsewhere[max(ends) + 1 :] = True
    elsewhere = np.append(np.flatnonzero(is_elsewhere[log.event]), len(log.event))
    following = elsewhere[np.searchsorted(elsewhere, rows, "right")]
    went_on = following <= log.lasts[entities]
    leaves[went_on] = log.time[following[went_on]]
    return leaves, bool(unsure[entities[~went_on]].any())


def _off_the_path(log: Journeys, ends: Sequence[int]) -> Flags:
    """For each event: many entities go on from it, but none ever to one of `ends`."""
    is_end = np.isin(log.event, ends, kind="sort")
    last_end = np.full(len(log.firsts), -np.inf)
    last_end[log.entity[is_end]] = log.time[is_end]
    leads_there = log.tally(log.time <= last_end[log.entity]) > 0
    tried = log.tally(log.fates.finished[log.entity]) >= _FEWEST_TRIED
    return np.asarray(tried & ~leads_there & is_end.any())
