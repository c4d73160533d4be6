"""The rows of each run: by key columns, and where the clock starts again."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Table


@dataclass(frozen=True)
class RunRows:
    rows: slice | Ints  # a block of rows is a slice, which costs no memory
    first: int  # a row of it
    times: Floats | None = None
    repeat: int = 0  # 1, 2, ... where the clock started again under the same keys

    def __len__(self) -> int:
        rows = self.rows
        return int(rows.stop - rows.start) if isinstance(rows, slice) else len(rows)

    @property
    def places(self) -> Ints:
        rows = self.rows
        return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows

    def head(self, count: int) -> slice | Ints:
        if isinstance(self.rows, slice):
            return slice(self.rows.start, self.rows.start + min(count, len(self)))
        return self.rows[:count]


def group_rows(table: Table, keys: Sequence[Profile]) -> list[RunRows]:
    """The rows that share a part of the table and all keys."""
    parts = np.array([mark.row for mark in table.parts])
    changes = np.zeros(len(table), bool)
    changes[parts[parts < len(table)]] = True
    for key in keys:
        bits = key.values.view(np.int64)  # as bits, a blank equals a blank
        changes[1:] |= bits[1:] != bits[:-1]
    starts = np.flatnonzero(changes)
    sizes, codes = np.diff(starts, append=len(table)), np.searchsorted(parts, starts, "right")
    if keys:
        heads = pd.DataFrame(dict(enumerate([codes, *(key.values[starts] for key in keys)])))
        codes = heads.groupby(list(heads), dropna=False).ngroup().to_numpy()
    if len(pd.unique(codes)) == len(starts):
        return [
            RunRows(slice(starts[k], starts[k] + sizes[k]), starts[k]) for k in np.argsort(codes)
        ]
    codes = np.repeat(codes.astype(np.min_scalar_type(codes.max())), sizes)  # small ones sort fast
    order = np.argsort(codes, kind="stable")
    return [
        RunRows(rows, int(rows[0])) for rows in np.split(order, np.cumsum(np.bincount(codes))[:-1])
    ]


def fresh_starts(times: Floats) -> list[int]:
    """Where the clock goes back to its start, and then covers the same times again."""
    falls = np.flatnonzero(times[1:] < times[:-1]) + 1
    if not falls.size:
        return []
    times = times - times.min()
    falls, span = falls[times[falls] < 0.25 * times[falls - 1]], times.max()
    if not 0 < len(falls) <= len(times) / FEWEST_OBSERVATIONS:
        return []
    grid = np.unique(times)
    if len(grid) > len(times) - 3 and patterns.regular_step([grid]):
        return []  # every tick is there once: one run, out of order
    if len(times) < 100 and patterns.falling_share(times) > 0.3:
        return []  # a short run, shuffled
    starts = [0]
    for fall, end in pairwise([*falls.tolist(), len(times)]):
        run = times[starts[-1] : fall]
        # A few rows at the start are no run, nor are rows from its end that were written first.
        few = len(run) < FEWEST_OBSERVATIONS and run[-1] - run[0] < 0.1 * span
        stray = few or np.quantile(run, 0.1) > 0.5 * span
        lasts = np.median(times[fall : fall + 5]) < 0.7 * np.median(run[-5:])  # not one long stay
        if not stray and lasts and times[fall] < np.median(run) and end - fall >= 2:
            starts.append(fall)
    runs = (run for run in np.split(times, starts[1:]) if len(run) > 20)
    return [] if any(patterns.falling_share(run) > 0.45 for run in runs) else starts[1:]


def is_panel(agent: Profile, clock: Profile, run: RunRows) -> bool:
    """Steps are even and have several rows, and an agent has one row in each of many steps."""
    head = run.head(200_000)
    rows = pd.DataFrame({"id": agent.values[head], "time": clock.values[head]}).dropna()
    steps, agents = np.unique(rows.time), rows.id.nunique()
    if not 2 < len(steps) <= len(rows) / 1.5 or agents < 2 or not patterns.regular_step([steps]):
        return False
    rows = rows.assign(time=np.searchsorted(steps, rows.time)).sort_values("time")
    # Repeats at one step are runs that nothing has parted yet.
    present = (rows.groupby("id").time.diff().dropna() <= 1).mean() > 0.9
    return bool(present and len(rows) / agents >= min(FEWEST_OBSERVATIONS, len(steps)) / 2)
