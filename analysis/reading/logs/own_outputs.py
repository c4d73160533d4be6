"""The outputs that a table holds in columns of their own."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.measures.unfinished import cut_short
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs.runs import entity_ids, rows_in
from warmuplab.analysis.reading.rows.cutting import cut
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes


def own_outputs(table: Table, runs: list[tuple[Run, Series]], notes: Notes) -> list[Series]:
    if not table.with_role("output", "replication"):
        return []
    if table.with_role("event"):
        return _of_log(table, [(_in_time_order(table, run), blank) for run, blank in runs], notes)
    series = cut(table, runs, notes)
    times, kind = runs[0][0].times, table.kind or table.irregular_kind
    if times is not None and (kind == "per-entity" or not (kind or patterns.regular_step([times]))):
        _mark_cut_short(series)
    return series


def _in_time_order(table: Table, run: Run) -> Run:
    rows, clock = rows_in(run), table.with_role("time")[0].values
    rows = rows[np.isfinite(clock[rows])]
    rows = rows[np.argsort(clock[rows], kind="stable")]
    return replace(run, rows=rows, times=clock[rows])


def _of_log(table: Table, runs: list[tuple[Run, Series]], notes: Notes) -> list[Series]:
    """A value that stands in several rows of its entity counts once."""
    series, ids = cut(table, runs, notes), entity_ids(table)
    if ids is None:
        return series
    outputs = len(series) // len(runs)
    for first in range(outputs):
        own, once = series[first::outputs], []
        for (run, _), one in zip(runs, own, strict=True):
            rows = np.flatnonzero(np.isfinite(one.values))
            _, firsts, entities = np.unique(
                ids[run.rows][rows], return_index=True, return_inverse=True
            )
            if not np.array_equal(one.values[rows[firsts]][entities], one.values[rows]):
                break
            once.append(rows[np.sort(firsts)])
        for one, rows in zip(own, once, strict=True) if len(once) == len(own) else ():
            assert one.times is not None
            if len(rows) < np.count_nonzero(np.isfinite(one.values)):
                one.values, one.times, one.kind = one.values[rows], one.times[rows], "per-entity"
    return series


def _mark_cut_short(series: list[Series]) -> None:
    """A duration of the last entities is known only if it is short."""
    outputs: dict[str, list[Series]] = defaultdict(list)
    for one in series:
        if one.irregular_kind != "state-change":
            outputs[repr((one.output, one.group, one.settings))].append(one)
    for runs in outputs.values():
        unit = runs[0].value_unit or names.unit_of(runs[0].output) or "minutes"
        scale = SECONDS.get(unit, 1) if runs[0].dated else 1
        timed = [(run.values * scale, run.times) for run in runs if run.times is not None]
        for run, count in zip(runs, cut_short(timed), strict=True):
            run.cut_short = count
