"""Each passage of an entity from one event to another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import FIRST, Flags, Ints, Journeys

_FEWEST_TRIED = 20


@dataclass(frozen=True, eq=False)
class Passes:
    """In order of run. `leaves` is when each stops being counted: infinite if it never does."""

    run: Ints
    begins: Floats  # minus infinity for one that was under way when the log began
    leaves: Floats
    complete: Flags  # both events are in the log
    in_doubt: bool  # some that seem to have left may have been cut off by the run's end
    repeated: int  # entities with several passes
    surplus: int  # events that belong to no pass, in entities that have one
    backwards: int  # ends before their start

    @property
    def pending(self) -> Flags:
        return np.isinf(self.leaves)

    @property
    def skipped(self) -> int:
        others = ~self.complete & ~self.pending & np.isfinite(self.begins)
        return int(np.count_nonzero(others)) - self.backwards


def passes_between(log: Journeys, start: str, end: str) -> Passes:
    opening, closing = log.rows_of(start, False), log.rows_of(end, True)
    if log.is_anonymous:
        return _in_turn(log, opening, closing)
    starts, ends = log.codes_of(start, False), log.codes_of(end, True)
    if len(starts) == 1 and len(ends) > 1 and min(ends) < starts[0] < max(ends):
        closing = closing[log.event[closing] > starts[0]]  # of all ends, only those still to come
    under_way = _under_way(log, start, end, closing)
    if np.array_equal(opening, closing) and start == end:  # from one time to the next
        again = np.append(np.diff(log.entity[opening]) == 0, False)
        closed_by, backwards = np.where(again, np.roll(opening, -1), -1), np.zeros_like(again)
        surplus = 0
    else:
        opening = np.union1d(opening, under_way) if under_way.size else opening
        opening, closed_by, backwards, surplus = _matched(log, opening, closing)
    entities, closed = log.entity[opening], closed_by >= 0
    begins, leaves = log.time[opening], log.time[closed_by]
    leaves[~closed], in_doubt = _moving_on(log, opening[~closed], end)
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
    pieces = []
    edges = (np.searchsorted(log.entity[rows], log.run_edges[1:-1]) for rows in (opening, closing))
    by_run = map(np.split, (log.time[opening], log.time[closing]), edges)
    for run, times in enumerate(zip(*by_run, strict=True)):
        begins, leaves = map(np.sort, times)
        ahead = np.arange(1, len(leaves) + 1) - np.searchsorted(begins, leaves, "right")
        begins = np.append(np.full(ahead.max(initial=0), -np.inf), begins)
        leaves = np.append(leaves, np.full(len(begins) - len(leaves), np.inf))
        pieces.append((np.full(len(begins), run), begins, leaves))
    runs, begins, leaves = map(np.concatenate, zip(*pieces, strict=True))
    return Passes(runs, begins, leaves, np.isfinite(leaves - begins), False, 0, 0, 0)


def _under_way(log: Journeys, start: str, end: str, closing: Ints) -> Ints:
    """The first rows of entities that had passed the start before the log began."""
    entities = np.flatnonzero(~log.entered)
    if not entities.size or start == end:
        return entities[:0]
    with_start = log.entity[log.rows_of(start, False)]
    arrived_later = log.entity[np.isin(log.event, log.event[log.firsts[log.entered]])]
    entities = entities[~np.isin(entities, with_start) & ~np.isin(entities, arrived_later)]
    starts, ends = log.codes_of(start, False), log.codes_of(end, True)
    if ends:
        entities = entities[np.isin(entities, log.entity[closing])]
    rows = log.firsts[entities]
    longest = np.max(log.time[log.lasts] - log.time[log.firsts])
    early = log.time[rows] - log.starts[log.run[entities]] <= longest
    past_start = log.event[rows] > min(starts) if starts else start == FIRST
    return np.asarray(rows[early & past_start])


def _matched(log: Journeys, opening: Ints, closing: Ints) -> tuple[Ints, Ints, Flags, int]:
    """The rows that open a pass, the row that closes each or -1, and which ended beforehand.

    An entity's nth start goes with its nth end. Where that cannot be, a pass runs from a start to
    the next end, and the starts in between are surplus, as are further ends.
    """
    size = len(log.firsts)
    entities = log.entity[opening]
    if _once_each(entities) and _once_each(log.entity[closing]):  # as in most logs
        closed_by = np.full(size, -1, np.int32)
        closed_by[log.entity[closing]] = closing
        closed_by = closed_by[entities]
        backwards = (closed_by >= 0) & (log.time[closed_by] < log.time[opening])
        closed_by[backwards] = -1
        return opening, closed_by, backwards, 0
    starts = np.bincount(entities, minlength=size)
    ends = np.bincount(log.entity[closing], minlength=size)
    if not closing.size:
        closing = np.zeros(1, np.intp)  # never chosen, as nobody has an end
    turn = np.arange(len(opening)) - (np.cumsum(starts) - starts)[entities]
    has_end = turn < ends[entities]
    nth = (np.cumsum(ends) - ends)[entities] + np.minimum(turn, ends[entities] - 1)
    partner = closing[np.maximum(nth, 0)]
    gap = log.time[partner] - log.time[opening]
    untidy = (ends > starts) | (starts > ends + 1)
    untidy[entities[np.where(has_end, gap < 0, (gap > 0) & (turn > 0))]] = True
    untidy &= starts > 0
    closed_by = np.where(has_end, partner, -1)
    if not untidy.any():
        return opening, closed_by, np.zeros(len(opening), bool), 0
    own = np.flatnonzero(untidy[entities])
    own_ends = closing[untidy[log.entity[closing]]][: ends[untidy].sum()]
    opens, closed_by[own] = _by_next_end(log, opening[own], own_ends)
    backwards = (closed_by < 0) & (untidy & (starts == 1))[entities]
    kept = np.ones(len(opening), bool)
    kept[own] = opens
    used = np.count_nonzero(opens & (closed_by[own] >= 0)) + np.count_nonzero(backwards[kept])
    surplus = np.count_nonzero(~opens) + len(own_ends) - used
    return opening[kept], closed_by[kept], backwards[kept], max(0, int(surplus))


def _once_each(entities: Ints) -> bool:
    return bool(np.all(entities[1:] != entities[:-1]))


def _by_next_end(log: Journeys, opening: Ints, closing: Ints) -> tuple[Flags, Ints]:
    rows = np.concatenate([opening, closing])
    order = np.lexsort((log.time[rows], log.entity[rows]))  # stable: at a tie, starts come first
    is_end, entities = order >= len(opening), log.entity[rows[order]]
    ends_before = np.cumsum(is_end)[~is_end]
    next_end = np.append(rows[order][is_end], -1)[ends_before]
    own = entities[~is_end]
    next_end[log.entity[next_end] != own] = -1
    opens = np.append(True, (np.diff(own) != 0) | (np.diff(ends_before) != 0))
    return opens, next_end


def _moving_on(log: Journeys, rows: Ints, end: str) -> tuple[Floats, bool]:
    """When those that never reach the end go on to something beyond it, or leave."""
    entities = log.entity[rows]
    lasts, finished = log.lasts[entities], log.finished[entities]
    leaves = np.where(finished, log.time[lasts], np.inf)
    unsure = finished & ~log.surely_finished[entities]
    if rows.size and (ends := log.codes_of(end, True)):
        beyond = np.append(np.flatnonzero(log.event > max(ends)), len(log.event))
        following = beyond[np.searchsorted(beyond, rows, "right")]
        went_on = (following <= lasts) & (log.event[rows] < max(ends))
        leaves[went_on] = log.time[following[went_on]]
        unsure &= ~went_on
        elsewhere = np.append(_rows_off_the_path(log, ends), len(log.event))
        following = elsewhere[np.searchsorted(elsewhere, rows, "right")]
        turned = following <= lasts
        leaves[turned] = np.minimum(leaves[turned], log.time[following[turned]])
        unsure &= ~turned
    elif not log.codes_of(end, True):
        unsure = log.finished & ~log.surely_finished
    return leaves, bool(unsure.any())


def _rows_off_the_path(log: Journeys, ends: Sequence[int]) -> Ints:
    """Events after which many entities go on, but none ever to one of `ends`."""
    is_end = np.isin(log.event, ends)
    last_end = np.full(len(log.firsts), -np.inf)
    last_end[log.entity[is_end]] = log.time[is_end]
    size, leading = len(log.events), log.time <= last_end[log.entity]
    leads = np.bincount(log.event[leading], minlength=size) > 0
    tried = np.bincount(log.event[log.finished[log.entity]], minlength=size) >= _FEWEST_TRIED
    return np.flatnonzero((tried & ~leads)[log.event] & is_end.any())
