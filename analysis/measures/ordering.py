"""From the records of a log, in any order, to its journeys."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Flags, Ints, Journeys

_ROWS_FOR_ORDER = 200_000


class Records(NamedTuple):
    """The events of one run."""

    row: Ints  # in the table
    entity: Floats | Ints
    event: Ints
    time: Floats
    duplicates: int = 0  # rows that were left out already


def ordered_journeys(
    runs: Iterable[Records], events: Sequence[str], hints: Sequence[int], without_repeats: bool
) -> Journeys:
    pieces, duplicates = [], 0
    for number, run in enumerate(runs):
        order, is_first = _by_entity_and_time(run.entity, run.time)
        rows = run.row[order[is_first]].astype(np.int32)
        numbers = np.full(len(rows), number, np.int32)
        pieces.append((is_first, run.event[order], run.time[order], numbers, rows))
        duplicates += run.duplicates
    is_first, event, time, numbers, rows = map(np.concatenate, zip(*pieces, strict=True))
    del pieces
    usual = _usual_order(is_first, event, time, hints)
    event = in_order_at_ties(is_first, np.argsort(usual).astype(np.int16)[event], time)
    kept = is_first | np.append(True, (event[1:] != event[:-1]) | (time[1:] != time[:-1]))
    if without_repeats and not kept.all():
        is_first, event, time = is_first[kept], event[kept], time[kept]
        duplicates += int(np.sum(~kept))
    names = [events[code] for code in usual]
    return Journeys(names, np.array(hints)[usual], is_first, event, time, numbers, rows, duplicates)


def _by_entity_and_time(ids: Floats | Ints, times: Floats) -> tuple[Ints, Flags]:
    """The order of the rows, and which of them then come first in their entity."""
    keys = ids.astype(np.int64)
    if not (np.array_equal(keys, ids) and np.abs(keys).max(initial=0) < 2**31):
        keys = np.unique(ids, return_inverse=True)[1]
    by_time = np.argsort(times, kind="stable")
    # Sorting one packed key is several times quicker than sorting by two.
    packed = np.sort(keys[by_time] << 32 | np.arange(len(keys)))
    return by_time[packed & (2**32 - 1)], np.diff(packed >> 32, prepend=-(2**31)) != 0


def _usual_order(is_first: Flags, event: Ints, time: Floats, hints: Sequence[float]) -> Ints:
    """The events by how far through a stay they come. `hints` order those that always coincide."""
    event, time = event[:_ROWS_FOR_ORDER], time[:_ROWS_FOR_ORDER]
    firsts = np.flatnonzero(is_first[:_ROWS_FOR_ORDER])
    sizes = np.diff(firsts, append=len(time))
    elapsed = time - np.repeat(time[firsts], sizes)
    stay = np.repeat(elapsed[firsts + sizes - 1], sizes)
    lasting = stay > 0
    counts = np.bincount(event[lasting], minlength=len(hints))
    sums = np.bincount(event[lasting], elapsed[lasting] / stay[lasting], len(hints))
    place = np.where(counts > 0, sums / np.maximum(counts, 1), 1.0).round(9)
    # What everyone does stands outside what only some do.
    return np.lexsort((np.array(hints), np.where(place < 0.5, -counts, counts), place))


def in_order_at_ties(is_first: Flags, event: Ints, time: Floats) -> Ints:
    """Events of one entity at one time, in their usual order, whatever that of the file's rows."""
    tied = (time[1:] == time[:-1]) & ~is_first[1:]
    if not np.any(tied & (event[1:] < event[:-1])):
        return event
    size = int(event.max()) + 1
    moments = np.cumsum(np.append(True, ~tied))
    return np.asarray(np.sort(moments * size + event, kind="stable") % size, event.dtype)
