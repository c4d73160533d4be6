"""A log whose roles are known, as its runs and the journeys of its entities."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures import journeys
from warmuplab.analysis.measures.journeys import Flags, Ints, Journeys
from warmuplab.analysis.measures.unfinished import long_stay
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import Run
from warmuplab.analysis.reading.logs.events import Events, stamp_values, stamps_of
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_NUMBER = re.compile("[0-9]{1,15}$")
_DUPLICATES = "Duplicates, with the same entity, event and time, were left out: {}."


def entity_ids(layout: Layout) -> Floats | None:
    """Several columns make one id, such as the day and the number on that day."""
    if len(columns := layout.with_role("entity")) < 2:
        return columns[0].values if columns else None
    return (
        layout.table.frame.groupby([c.name for c in columns], dropna=False).ngroup().to_numpy(float)
    )


def runs_of_log(layout: Layout, events: Events) -> list[Run]:
    """A log's rows may come in any order, so a clock that goes back does not begin a new run."""
    times, ids, runs = stamps_of(layout)[0].values, entity_ids(layout), []
    for group in layout.runs:
        codes = events.of_rows[group.rows]
        earliest = np.argmin(np.fmin(times[group.rows], np.inf))
        places = np.flatnonzero(codes == codes[earliest])
        starts = _restarts(layout, group.places[places], times, ids)
        if starts.size:
            pieces = enumerate(np.split(group.places, places[starts]), 1)
            runs += [Run(piece, int(piece[0]), repeat=number) for number, piece in pieces]
        else:
            runs.append(group)
    return runs


def _restarts(layout: Layout, arrivals: Ints, times: Floats, ids: Floats | None) -> Ints:
    """Which arrivals go back to the start, with ids that start again too, or else that run on."""
    began = times[arrivals]
    span, none = np.ptp(began), arrivals[:0]
    falls = (
        np.flatnonzero((np.diff(began) < -0.5 * span) & (began[1:] < began.min() + span / 5)) + 1
    )
    if not 0 < len(falls) < len(began) / 10 or (disorder := patterns.falling_share(began)) > 0.45:
        return none
    if ids is not None and 1.5 * len(np.unique(ids[arrivals])) < len(began):
        return falls
    pieces = np.split(arrivals, falls)
    whole = all(np.ptp(times[piece]) > span / 2 for piece in pieces)
    run_on = ids is None or all(ids[a].max() < ids[b].min() for a, b in pairwise(pieces))
    sorted_by_kind = any(
        all(np.ptp(column.values[piece]) == 0 for piece in pieces)
        and np.ptp(column.values[arrivals])
        for column in layout.with_role("ignore")
    )
    return falls if disorder < 0.02 and whole and run_on and not sorted_by_kind else none


def journeys_of(
    layout: Layout, events: Events, runs: list[Run], notes: Notes
) -> tuple[Journeys, list[int]]:
    """Also the places in `runs` of those that have any events."""
    stamps = stamps_of(layout)
    ids, columns = entity_ids(layout), stamp_values(stamps)
    dropped = np.zeros(2, int)
    pieces = [_in_order(run, ids, events, columns, dropped) for run in runs]
    sizes = np.array([len(piece[-1]) for piece in pieces])
    if not sizes.any():
        raise UnsuitableError(f"{layout.name} has no row with an entity, an event and a time.")
    begins, event, time, rows = map(np.concatenate, zip(*pieces, strict=True))
    del pieces
    filled, entity = np.flatnonzero(sizes).tolist(), _numbered(begins)
    run_of = np.repeat(np.arange(len(filled), dtype=np.int32), sizes[filled])
    hints = [names.order_hint(name) for name in events.names]
    order = journeys.usual_order(entity, event, time, hints)
    ranks = np.argsort(order).astype(event.dtype)
    log = Journeys(
        tuple(events.names[code] for code in order),
        entity,
        journeys.in_order_at_ties(entity, ranks[event], time),
        time,
        run_of,
        len(filled),
        {name: _meant_by(name, ranks, events) for name in events.aliases},
        _longest_row(columns) if events.has_activities else 0.0,
        lambda entities: _serial_numbers(layout, rows[entities]),
        endings=[int(ranks[code]) for code, hint in enumerate(hints) if hint > 0],
        is_anonymous=events.has_activities and ids is None,
    )
    if len(stamps) == 1:
        log = _without_duplicates(log, dropped)
    if dropped[0]:
        notes.add("Rows with no entity, event or time were left out: {}.", count(dropped[0], "row"))
    if dropped[1]:
        notes.add(_DUPLICATES, count(dropped[1], "row"))
    if not any(map(layout.is_chosen, layout.with_role("entity"))) and _is_mixed(log):
        raise ReadError(
            f"{layout.name}: each id begins and ends several times at once, as if the rows of "
            "several runs were mixed. Add a column that numbers the runs, or give one the role "
            "run-id or scenario; or, if the ids are right, give their column the role entity."
        )
    _note_gap(log, stamps[0], notes)
    return _visits_apart(log, notes), filled


def _in_order(
    run: Run, ids: Floats | None, events: Events, stamps: list[Floats], dropped: Ints
) -> tuple[Flags, Ints, Floats, Ints]:
    """One run's events by entity and time: which begin an entity, their codes and their times.

    Also a row of each entity. `dropped` tallies unusable rows and duplicates.
    """
    rows = run.places
    own_ids = rows if ids is None else ids[run.rows]
    codes, times = events.of_rows[run.rows], [values[run.rows] for values in stamps]
    usable = (codes >= 0) & np.any(np.isfinite(times), axis=0)
    if events.has_activities:
        usable &= np.isfinite(own_ids)
    if not usable.all():
        dropped[0] += np.count_nonzero(~usable)
        rows, own_ids, codes = rows[usable], own_ids[usable], codes[usable]
        times = [values[usable] for values in times]
    if len(stamps) > 1:
        table = np.column_stack(times)
        fresh = ~pd.DataFrame(np.column_stack([own_ids, codes, table])).duplicated().to_numpy()
        dropped[1] += np.count_nonzero(~fresh)
        row, stamp = np.nonzero(np.isfinite(table) & fresh[:, None])
        rows, own_ids = rows[row], own_ids[row] if events.has_activities else row
        codes, times = (codes[row] * len(stamps) + stamp).astype(codes.dtype), [table[row, stamp]]
    order, begins = _by_entity(own_ids, times[0])
    return begins, codes[order], times[0][order], rows[order[begins]].astype(np.int32)


def _by_entity(ids: np.ndarray, times: Floats) -> tuple[Ints, Flags]:
    """Sorting one packed key is several times quicker than sorting by two."""
    with np.errstate(invalid="ignore"):
        keys = ids.astype(np.int64)
    if not (np.array_equal(keys, ids) and np.abs(keys).max(initial=0) < 2**31):
        keys = np.unique(ids, return_inverse=True)[1].astype(np.int64)
    by_time = None if np.all(times[1:] >= times[:-1]) else np.argsort(times)
    keys = keys if by_time is None else keys[by_time]
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()
    order = keys & (2**32 - 1)
    keys >>= 32
    begins = np.ones(len(keys), bool)
    begins[1:] = keys[1:] != keys[:-1]
    return order if by_time is None else by_time[order], begins


def _numbered(begins: Flags) -> Ints:
    numbers = np.cumsum(begins, dtype=np.int32)
    numbers -= 1
    return numbers


def _meant_by(alias: str, ranks: Ints, events: Events) -> tuple[list[int], list[int]]:
    """An activity begins with its start, and ends with its last event. "start" is any start."""
    codes, is_activity = events.aliases[alias]
    own = sorted(codes, key=ranks.__getitem__)
    if not is_activity:
        return ranks[own].tolist(), ranks[own].tolist()
    starts, ends = (
        [c for c in own if names.place_in_a_stay(events.names[c]) == p] for p in (-1, 1)
    )
    return [int(ranks[starts[-1] if starts else own[0]])], [int(ranks[(ends or own)[-1]])]


def _longest_row(stamps: list[Floats]) -> float:
    """Where no row lacks its end, activities were logged only once they were over."""
    if len(stamps) == 1 or np.isnan(stamps[-1]).any():
        return 0.0
    return long_stay(patterns.thinned(stamps[-1] - np.fmin.reduce(stamps)))


def _serial_numbers(layout: Layout, rows: Ints) -> Floats:
    """12 for the id 12, and for "Patient 12"."""
    columns = layout.with_role("entity")
    if len(columns) != 1:
        return np.full(len(rows), np.nan)
    ids, labels = columns[0].values[rows], columns[0].labels
    if not labels or np.isnan(ids).any():
        return ids
    numbers = (_NUMBER.search(labels[code]) for code in ids.astype(int).tolist())
    return np.array([float(number[0]) if number else np.nan for number in numbers])


def _without_duplicates(log: Journeys, dropped: Ints) -> Journeys:
    same = [values[1:] == values[:-1] for values in (log.entity, log.event, log.time)]
    kept = np.append(True, ~(same[0] & same[1] & same[2]))
    if kept.all():
        return log
    dropped[1] += np.count_nonzero(~kept)
    return replace(log, entity=log.entity[kept], event=log.event[kept], time=log.time[kept])


def _is_mixed(log: Journeys) -> bool:
    arrival, exit_ = (np.bincount(log.event[rows]).argmax() for rows in (log.firsts, log.lasts))
    if arrival == exit_ or min(log.counts[arrival], log.counts[exit_]) < 1.8 * len(log.firsts):
        return False
    arrivals = np.bincount(log.entity[log.event == arrival])
    twice = (log.event[1:] == arrival) & (log.event[:-1] == arrival) & (np.diff(log.entity) == 0)
    return bool(
        np.mean(arrivals == np.median(arrivals)) > 0.8 and twice.sum() > 0.02 * len(arrivals)
    )


def _visits_apart(log: Journeys, notes: Notes) -> Journeys:
    """An id that arrives again after it has left is a new entity: a return, or an id used again."""
    arrival = int(np.bincount(log.event[log.firsts]).argmax())
    name = log.events[arrival]
    if log.counts[arrival] <= len(log.firsts) or not names.says(names.BEGINS, name):
        return log
    leaves = np.array([names.says(names.ENDS, event) for event in log.events])
    leaves &= np.bincount(log.event[log.lasts], minlength=len(leaves)) > 0.2 * len(log.lasts)
    begins = np.zeros(len(log.event), bool)
    begins[1:] = (log.event[1:] == arrival) & leaves[log.event[:-1]] & (np.diff(log.time) > 0)
    begins[log.firsts] = False
    if not (returns := np.count_nonzero(begins)):
        return log
    notes.add(f"An id that has another {name} after it has left is a new entity ({returns:,}).")
    begins[log.firsts] = True
    return replace(log, entity=_numbered(begins), run=log.run[log.entity[begins]], serials=None)


def _note_gap(log: Journeys, clock: Profile, notes: Notes) -> None:
    """One silence far longer than any other: nights and weekends come again."""
    edges = np.append(log.firsts, len(log.time))[log.run_edges]
    for number, (start, end) in enumerate(pairwise(edges[:201]), 1):
        times = np.sort(log.time[start:end][:: (end - start) // 20_000 + 1])
        gaps = np.diff(times[: len(times) * 19 // 20])
        if len(gaps) > 50 and gaps.max() > max(
            0.05 * np.ptp(times), 4 * np.partition(gaps, -2)[-2]
        ):
            begin, stop = map(clock.show, times[gaps.argmax() :][:2])
            notes.add(
                "The log has a gap, which was read as a time when nothing happened: {}. If rows "
                "are missing there, export it again, or set until to the start of the gap.",
                f"from {begin} to {stop}" + f" in run {number}" * (log.runs > 1),
            )
