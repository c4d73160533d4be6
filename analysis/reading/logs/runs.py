"""Which rows of a log belong to one run, and which to one entity."""

from itertools import pairwise

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading.logs.events import Events, stamps_of
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Table


def rows_in(run: Run) -> Ints:
    rows = run.rows
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows


def runs_of_log(table: Table, events: Events, groups: list[Run]) -> list[Run]:
    """A log's rows may come in any order, so a clock that goes back does not begin a new run."""
    times, ids, runs = stamps_of(table)[0].values, entity_ids(table), []
    for group in groups:
        codes = events.of_rows[group.rows]
        earliest = np.argmin(np.fmin(times[group.rows], np.inf))
        places = np.flatnonzero(codes == codes[earliest])
        starts = _restarts(table, rows_in(group)[places], times, ids)
        if starts.size:
            pieces = enumerate(np.split(rows_in(group), places[starts]), 1)
            runs += [Run(piece, int(piece[0]), repeat=number) for number, piece in pieces]
        else:
            runs.append(group)
    return runs


def _restarts(table: Table, arrivals: Ints, times: Floats, ids: Floats | None) -> Ints:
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
        for column in table.with_role("ignore")
    )
    return falls if disorder < 0.02 and whole and run_on and not sorted_by_kind else none


def entity_ids(table: Table) -> Floats | None:
    """Several columns make one id, such as the day and the number on that day."""
    ids = None
    for column in table.with_role("entity"):
        if ids is None:
            ids = column.values
        else:
            levels, codes = np.unique(column.values, return_inverse=True)
            ids = np.unique(ids, return_inverse=True)[1] * float(len(levels)) + codes
    return ids
