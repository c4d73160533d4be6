"""A log whose roles are known, as its runs and the journeys of its entities."""

from dataclasses import replace
from functools import partial
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import LAST, Flags, Ints, Journeys
from warmuplab.analysis.measures.ordering import Records, ordered_journeys
from warmuplab.analysis.measures.unfinished import long_stay
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import RunRows, fresh_starts
from warmuplab.analysis.reading.logs.events import Events, stamp_values
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_MOST_CLEAN_UPS = 8
_DUPLICATES = "Duplicates, with the same entity, event and time, were left out: {}."


def entity_ids(layout: Layout) -> Floats | None:
    """Several columns make one id, such as the day and the number on that day."""
    if len(columns := layout.with_role("entity")) < 2:
        return columns[0].values if columns else None
    entities = layout.table.frame.groupby([column.name for column in columns], dropna=False)
    return entities.ngroup().to_numpy(float)


def runs_of_log(layout: Layout, events: Events) -> list[RunRows]:
    """A log's rows may come in any order, so only its arrivals show where a run begins."""
    times, ids, runs = events.stamps[0].values, entity_ids(layout), []
    for group in layout.runs:
        codes, rows = events.of_rows[group.rows], group.places
        arrivals = np.flatnonzero(codes == codes[np.argmin(np.fmin(times[group.rows], np.inf))])
        if starts := _restarts(layout, rows[arrivals], times, ids):
            pieces = enumerate(np.split(rows, arrivals[starts]), 1)
            runs += [RunRows(piece, int(piece[0]), repeat=number) for number, piece in pieces]
        else:
            runs.append(group)
    return runs


def _restarts(layout: Layout, arrivals: Ints, times: Floats, ids: Floats | None) -> list[int]:
    """Which arrivals go back to the start, with ids that start again too, or else that run on."""
    starts = fresh_starts(times[arrivals])
    if not starts or (ids is not None and 1.5 * len(np.unique(ids[arrivals])) < len(arrivals)):
        return starts
    pieces = np.split(arrivals, starts)
    whole = all(np.ptp(times[piece]) > np.ptp(times[arrivals]) / 2 for piece in pieces)
    run_on = ids is None or all(ids[a].max() < ids[b].min() for a, b in pairwise(pieces))
    kinds = (c.values for c in layout.with_role("ignore") if np.ptp(c.values[arrivals]))
    sorted_by_kind = any(all(np.ptp(kind[piece]) == 0 for piece in pieces) for kind in kinds)
    tidy = patterns.falling_share(times[arrivals]) < 0.02
    return starts if tidy and whole and run_on and not sorted_by_kind else []


def journeys_of(
    layout: Layout, events: Events, runs: list[RunRows], notes: Notes
) -> tuple[Journeys, list[int]]:
    """Also the places in `runs` of those that have any events."""
    ids, stamps = entity_ids(layout), stamp_values(events.stamps)
    usable = (events.of_rows >= 0) & np.any([np.isfinite(times) for times in stamps], axis=0)
    if events.has_activities and ids is not None:
        usable &= np.isfinite(ids)
    if unusable := int(np.sum(~usable)):
        notes.add("Rows with no entity, event or time were left out: {}.", count(unusable, "row"))
    for code in _roll_calls(events, runs, usable):
        notes.add("Entities listed as the run ends are still there: {}.", events.names[code])
        usable &= events.of_rows != code
    if not (filled := [place for place, run in enumerate(runs) if usable[run.rows].any()]):
        raise UnsuitableError(f"{layout.name} has no row with an entity, an event and a time.")
    records = (_records(runs[k].places[usable[runs[k].rows]], ids, events, stamps) for k in filled)
    hints = [names.order_hint(event) for event in events.names]
    log = ordered_journeys(records, events.names, hints, without_repeats=len(stamps) == 1)
    log.activities, log.moments = events.activities, events.moments
    log.is_anonymous = events.has_activities and ids is None
    log.unlogged_exits = layout.options.unfinished == "left"
    # Where no row lacks its end, activities were logged only once they were over.
    if events.has_activities and stamps[1:] and not np.isnan(stamps[-1]).any():
        log.longest_row = long_stay(patterns.thinned(stamps[-1] - np.fmin.reduce(stamps)))
    if len(columns := layout.with_role("entity")) == 1:
        log.serials = partial(_serial_numbers, columns[0])
    if log.duplicates:
        notes.add(_DUPLICATES, count(log.duplicates, "row"))
    if not any(map(layout.is_chosen, columns)) and _is_mixed(log):
        raise ReadError(
            f"{layout.name}: each id begins and ends several times at once, as if the rows of "
            "several runs were mixed. Add a column that numbers the runs, or give one the role "
            "run-id or scenario; or, if the ids are right, give their column the role entity."
        )
    _note_gap(log, events.stamps[0], notes)
    log = _visits_apart(log, notes)
    log.moments = {**log.moments, LAST: _exits_before_clean_up(log)}
    return log, filled


def _roll_calls(events: Events, runs: list[RunRows], usable: Flags) -> list[int]:
    """Events such as sim_end, which happen only at a run's last moment, and are no departure."""
    if events.stamps[1:]:
        return []
    times, codes = events.stamps[0].values, events.of_rows
    earlier = np.zeros(len(events.names), bool)
    for run in runs:
        own = times[run.rows]
        earlier[codes[run.rows][usable[run.rows] & (own < np.fmax.reduce(own))]] = True
    return np.flatnonzero(~earlier).tolist() if earlier.sum() > 1 else []


def _exits_before_clean_up(log: Journeys) -> list[str]:
    """The events by which entities leave, if their records go on after that."""
    events = log.events
    tails = range(max(1, len(events) - _MOST_CLEAN_UPS), len(events))
    cuts = (k for k in tails for e in events[:k] if not names.place_of_exit([e, *events[k:]]))
    if not (cut := next(cuts, 0)):
        return []
    rows = np.flatnonzero(log.event < cut)
    lasts = rows[np.diff(log.entity[rows], append=-1) != 0]
    lasts = lasts[log.time[lasts] > log.time[log.firsts[log.entity[lasts]]]]  # not turned away
    return list(compress(events, log.tally(lasts) > 0.9 * log.counts))


def _records(rows: Ints, ids: Floats | None, events: Events, stamps: list[Floats]) -> Records:
    """In a table of stamps, each row is an entity of its own."""
    codes, owners = events.of_rows[rows], (rows if ids is None else ids[rows])
    if len(stamps) == 1:
        return Records(rows, owners, codes, stamps[0][rows])
    times = np.column_stack([stamp[rows] for stamp in stamps])
    again = pd.DataFrame(np.column_stack([owners, codes, times])).duplicated().to_numpy()
    row, stamp = np.nonzero(np.isfinite(times) & ~again[:, None])
    owners = owners[row] if events.has_activities else row
    codes = codes[row] * len(stamps) + stamp
    return Records(rows[row], owners, codes, times[row, stamp], int(again.sum()))


def _serial_numbers(ids: Profile, rows: Ints) -> Floats:
    """12 for the id 12, and for "Patient 12"."""
    if not ids.labels:
        return ids.values[rows]
    labels = pd.Series(map(ids.show, ids.values[rows]))
    return labels.str.extract("([0-9]{1,15})$")[0].to_numpy(float)


def _is_mixed(log: Journeys) -> bool:
    arrival, departure = log.as_first.argmax(), log.as_last.argmax()
    if arrival == departure or log.counts[[arrival, departure]].min() < 1.8 * len(log.firsts):
        return False
    arrives = log.event == arrival
    arrivals = np.bincount(log.entity[arrives])
    twice = arrives[1:] & arrives[:-1] & ~log.is_first[1:]
    return bool(np.mean(arrivals == np.median(arrivals)) > 0.8 and twice.sum() > len(arrivals) / 50)


def _visits_apart(log: Journeys, notes: Notes) -> Journeys:
    """An id that arrives again after it has left is a new entity: a return, or an id used again."""
    arrival = int(log.as_first.argmax())
    name = log.events[arrival]
    if log.counts[arrival] <= len(log.firsts) or not names.says(names.BEGINS, name):
        return log
    leaves = np.array([names.says(names.ENDS, event) for event in log.events])
    leaves &= log.as_last > 0.2 * len(log.lasts)
    comes_back = (log.event[1:] == arrival) & leaves[log.event[:-1]] & (np.diff(log.time) > 0)
    is_first = log.is_first | np.append(False, comes_back)
    if not (returns := np.count_nonzero(is_first) - len(log.firsts)):
        return log
    notes.add(f"An id that has another {name} after it has left is a new entity ({returns:,}).")
    return replace(log, is_first=is_first, run=log.run[log.entity[is_first]], serials=None)


def _note_gap(log: Journeys, clock: Profile, notes: Notes) -> None:
    """One silence far longer than any other: nights and weekends come again."""
    for number, times in enumerate(np.split(log.time, log.firsts[log.run_edges[1:-1]])[:200], 1):
        times = np.sort(times[:: len(times) // 20_000 + 1])
        gaps = np.diff(times[: len(times) * 19 // 20])
        if len(gaps) > 50 and gaps.max() > max(np.ptp(times) / 20, 4 * np.partition(gaps, -2)[-2]):
            begin, end = map(clock.show, times[gaps.argmax() :][:2])
            notes.add(
                "The log has a gap, which was read as a time when nothing happened: {}. If rows "
                "are missing there, export it again, or set until to the start of the gap.",
                f"from {begin} to {end}" + (f" in run {number}" if log.runs > 1 else ""),
            )
