"""Agent-based models write a row for each agent at each step, and repeat the model's own values."""

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes

_ROWS_JUDGED = 200_000


def is_panel(agent: Column, clock: Column, run: Run) -> bool:
    """Steps are even and have several rows, and an agent has one row in each of many steps."""
    ids, times = (column.values[run.rows][:_ROWS_JUDGED] for column in (agent, clock))
    present = np.isfinite(ids) & np.isfinite(times)
    ids, times = ids[present], times[present]
    steps = np.unique(times)
    if not 2 < len(steps) <= len(times) / 1.5 or patterns.regular_step([steps]) is None:
        return False
    agents = len(np.unique(ids))
    if len(ids) / agents < min(FEWEST_OBSERVATIONS / 2, len(steps) / 2):
        return False
    order = np.lexsort((times, ids))
    same = ids[order][1:] == ids[order][:-1]
    moves = np.diff(np.searchsorted(steps, times[order]))[same]
    # An agent is there at every step. Repeats at one step are runs that nothing has parted yet.
    return agents > 1 and bool(np.mean(moves <= 1) > 0.9)


def average_agents(table: Table, runs: list[Run], notes: Notes) -> None:
    """Keep one row for each step of each run, with the mean of its agents."""
    every = np.arange(table.length)
    rows = np.concatenate([every[run.rows] for run in runs])
    times = np.concatenate([run.times for run in runs if run.times is not None])
    fresh = np.diff(times, prepend=np.nan) != 0
    fresh[np.cumsum([0, *map(len, runs[:-1])])] = True
    starts = np.flatnonzero(fresh)
    for column in (c for c in table.with_role(None, "output") if c.labels is None):
        values = column.values[rows]
        present = np.isfinite(values)
        means = np.add.reduceat(np.where(present, values, 0), starts) / np.add.reduceat(
            present, starts, dtype=float
        )
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        if np.any(low < high):
            notes.add("Averaged over the agents of each step: {}.", column.name)
        elif not patterns.is_constant(values[: len(runs[0])]):
            notes.add("Repeated for each agent, and read once for each step: {}.", column.name)
        column.values = column.values.copy()
        column.values[rows[starts]] = np.where(low == high, low, means)
    kept = np.zeros(table.length, bool)
    kept[rows[starts]] = True
    table.keep_rows(kept)
    table.kind = "per-period"
