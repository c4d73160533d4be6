"""The rows of each run: by key columns, and where the clock starts again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes


@dataclass(frozen=True)
class Run:
    rows: slice | Ints
    first: int  # a row of it
    times: Floats | None = None
    repeat: int = 0  # 1, 2, ... where the clock started again under the same keys
    is_ordered: bool = False

    def __len__(self) -> int:
        return (
            int(self.rows.stop - self.rows.start)
            if isinstance(self.rows, slice)
            else len(self.rows)
        )

    @property
    def places(self) -> Ints:
        return (
            np.arange(self.rows.start, self.rows.stop)
            if isinstance(self.rows, slice)
            else self.rows
        )


def group_rows(table: Table, keys: Sequence[Profile]) -> list[Run]:
    """The rows that share a part of the table and all keys. Blocks of rows cost no memory."""
    parts = np.array([mark.row for mark in table.parts])
    changes = np.zeros(len(table), bool)
    changes[parts[parts < len(table)]] = True
    for bits in (
        column.values.view(np.int64) for column in keys
    ):  # as bits, a blank equals a blank
        changes[1:] |= bits[1:] != bits[:-1]
    starts = np.flatnonzero(changes)
    sizes, codes = np.diff(starts, append=len(table)), np.searchsorted(parts, starts, "right")
    if keys:
        heads = pd.DataFrame(dict(enumerate([codes, *(column.values[starts] for column in keys)])))
        codes = heads.groupby(list(heads), dropna=False).ngroup().to_numpy()
    if len(pd.unique(codes)) == len(starts):
        return [Run(slice(starts[k], starts[k] + sizes[k]), starts[k]) for k in np.argsort(codes)]
    codes = np.repeat(
        codes.astype(np.min_scalar_type(codes.max())), sizes
    )  # these sort in linear time
    order = np.argsort(codes, kind="stable")
    return [Run(rows, int(rows[0])) for rows in np.split(order, np.cumsum(np.bincount(codes))[:-1])]


def in_time(group: Run, clock: Profile, day: float | None, notes: Notes) -> Iterator[Run]:
    """Each stretch between fresh starts of the clock, in its order. At `day` it passes midnight."""
    times = _past_midnight(clock.values[group.rows], day, notes)
    if patterns.never_falls(times):
        yield replace(group, times=times, is_ordered=True)
        return
    step = -1 if patterns.falling_share(times) > 0.89 else 1
    places, times = group.places[::step], times[::step]
    edges = [0, *_restarts(times), len(times)]
    for number, (start, end) in enumerate(pairwise(edges), 1):
        order = start + np.argsort(times[start:end], kind="stable")
        if step < 0 or np.any(np.diff(order) < 0):
            notes.add(f"Rows were put in the order of {clock.name}.")
        yield Run(
            places[order], int(places[order[0]]), times[order], number * (len(edges) > 2), True
        )


def _past_midnight(times: Floats, day: float | None, notes: Notes) -> Floats:
    if day is None or len(times) < 3 or times.max() > day:
        return times
    steps = np.diff(times)
    wraps = (steps < -day / 2) & (steps + day <= 3 * steps.max())
    if not wraps.any() or patterns.falling_share(times) > 0.3:
        return times
    notes.add("Where the time of day passes midnight, a new day begins.")
    return times + day * np.concatenate([[0], np.cumsum(wraps)])


def _restarts(times: Floats) -> list[int]:
    """Where the clock goes back to its start, and then covers the same times again."""
    falls = np.flatnonzero(times[1:] < times[:-1]) + 1
    low, high = times.min(), times.max()
    falls = falls[times[falls] - low < 0.25 * (times[falls - 1] - low)]
    if not falls.size or len(falls) > len(times) / FEWEST_OBSERVATIONS:
        return []
    grid = np.unique(times)
    if len(grid) > len(times) - 3 and patterns.regular_step([grid]):
        return []  # every tick is there once: one run, out of order
    if len(times) < 100 and patterns.falling_share(times) > 0.3:
        return []  # a short run, shuffled
    restarts, start = [], 0
    for fall, end in pairwise([*falls.tolist(), len(times)]):
        # A few rows at the start are no run, nor are rows from its end that were written first.
        partial = times[fall - 1] - times[start] < 0.1 * (high - low)
        late = np.quantile(times[start:fall], 0.1) - low > 0.5 * (high - low)
        stray = late or (fall - start < FEWEST_OBSERVATIONS and partial)
        before, after = times[max(start, fall - 5) : fall], times[fall : fall + 5]
        lasts = np.median(after) - low < 0.7 * (np.median(before) - low)  # not one long stay
        if not stray and lasts and times[fall] < np.median(times[start:fall]) and end - fall >= 2:
            restarts.append(fall)
            start = fall
    if any(
        patterns.falling_share(piece) > 0.45
        for piece in np.split(times, restarts)
        if len(piece) > 20
    ):
        return []
    return restarts


def is_panel(agent: Profile, clock: Profile, run: Run) -> bool:
    """Steps are even and have several rows, and an agent has one row in each of many steps."""
    rows = pd.DataFrame({"id": agent.values[run.rows], "time": clock.values[run.rows]})[
        :200_000
    ].dropna()
    steps, agents = np.unique(rows.time), rows.id.nunique()
    if not 2 < len(steps) <= len(rows) / 1.5 or agents < 2 or not patterns.regular_step([steps]):
        return False
    rows = rows.assign(time=np.searchsorted(steps, rows.time)).sort_values("time")
    # Repeats at one step are runs that nothing has parted yet.
    present = (rows.groupby("id").time.diff().dropna() <= 1).mean() > 0.9
    return bool(present and len(rows) / agents >= min(FEWEST_OBSERVATIONS, len(steps)) / 2)
