"""The rows of each run: by key columns, by banners, and where the clock starts again."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.patterns import falling_share, known, regular_step
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.delimited.body import BANNER
from warmuplab.analysis.reading.layout.dates import DAY
from warmuplab.analysis.reading.names import unit_of
from warmuplab.analysis.reading.table import Column, Mark, Table
from warmuplab.analysis.words.notes import Notes

Rows: TypeAlias = slice | NDArray[np.intp]


@dataclass
class Run:
    rows: Rows
    first: int  # a row of it
    times: Floats | None = None
    repeat: int = 0  # 1, 2, ... where the clock started again under the same keys

    def __len__(self) -> int:
        rows = self.rows
        return int(rows.stop - rows.start) if isinstance(rows, slice) else len(rows)


def key_columns(table: Table) -> list[Column]:
    return table.with_role("scenario") + table.with_role("group") + table.with_role("run-id")


def group_rows(table: Table, *extra: Column) -> list[Run]:
    """The rows that share a part of the table and all keys. Blocks of rows cost no memory."""
    keys = [column.values for column in (*key_columns(table), *extra)]
    changes = np.zeros(table.length, bool)
    part_starts = np.array([mark.row for mark in table.parts])
    changes[part_starts[part_starts < table.length]] = True
    for values in keys:
        bits = values.view(np.int64)  # as bits, a blank equals a blank
        changes[1:] |= bits[1:] != bits[:-1]
    starts = np.flatnonzero(changes)
    codes = np.searchsorted(part_starts, starts, "right")
    for values in keys:
        levels = np.unique(values[starts])
        codes = codes * len(levels) + np.searchsorted(levels, values[starts])
        if codes.max(initial=0) > 2**31:
            codes = np.unique(codes, return_inverse=True)[1]
    if codes.max(initial=0) < 2**16:  # NumPy sorts such small numbers in linear time
        codes = codes.astype(np.uint16)
    order = np.argsort(codes, kind="stable")
    edges = np.flatnonzero(np.diff(codes[order])) + 1
    if len(edges) + 1 >= len(starts):
        ends = np.append(starts[1:], table.length)
        blocks = zip(starts[order].tolist(), ends[order].tolist(), strict=True)
        return [Run(slice(start, end), start) for start, end in blocks]
    if len(starts) < table.length:
        codes = np.repeat(codes, np.diff(starts, append=table.length))
        order = np.argsort(codes, kind="stable")
        edges = np.flatnonzero(np.diff(codes[order])) + 1
    return [Run(rows, int(rows[0])) for rows in np.split(order, edges)]


def in_run_order(column: Column, runs: Sequence[Run]) -> Floats:
    if len(runs) == 1:
        return column.values[runs[0].rows]
    taken, rows = [], 0
    for run in runs:  # enough of a long table to judge it
        taken.append(column.values[run.rows])
        rows += len(run)
        if rows > 200_000:
            break
    return np.concatenate(taken) if taken else column.values


def promote_breaks(table: Table, clock: Column | None, notes: Notes) -> None:
    """Make a part of each block that a banner, a title or a repeated header sets apart."""
    parts = []
    for part, end in zip(
        table.parts, [*(m.row for m in table.parts[1:]), table.length], strict=True
    ):
        inner = [mark for mark in table.breaks if part.row < mark.row < end]
        real = _real_breaks(inner, part.row, end, table, clock)
        if not real:
            parts.append(part)
            continue
        title = dict(table.breaks).get(part.row, "")
        titled = title and all(mark.label not in ("", "header") for mark in real)
        for number, mark in enumerate([Mark(part.row, title), *real], 1):
            parts.append(
                Mark(mark.row, f"{part.label} / {mark.label if titled else f'run {number}'}")
            )
        notes.add("Each block of rows below a heading or a gap was read as a run of its own.")
    table.parts, table.breaks = parts, []


def _real_breaks(
    marks: list[Mark], start: int, end: int, table: Table, clock: Column | None
) -> list[Mark]:
    banners = [mark for mark in marks if BANNER.search(mark.label)]
    if banners or not marks:
        return banners
    if clock is not None:
        titled = [mark for mark in marks if mark.label not in ("", "header")]
        return [mark for mark in titled if clock.values[mark.row] < clock.values[mark.row - 1]]
    sizes = np.diff([start, *(mark.row for mark in marks), end])
    headed = all(mark.label == "header" for mark in marks)
    alike = sizes.min() >= 0.5 * sizes.max()
    separate = sizes.min() >= FEWEST_OBSERVATIONS and (headed or alike)
    return marks if separate and not table.with_role("run-id") else []


def order_runs(table: Table, clock: Column | None, sure_of_kind: bool, notes: Notes) -> list[Run]:
    """The runs of a table whose roles are known, each in the order of its clock."""
    groups = group_rows(table)
    if clock is None:
        return groups
    runs = []
    day = _length_of_day(table, clock)
    for group in groups:
        times = _past_midnight(clock.values[group.rows], day, notes)
        if not np.any(times[1:] < times[:-1]):
            runs.append(Run(group.rows, group.first, times))
            continue
        rows = group.rows
        rows = np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows
        if falling_share(times) > 0.89:
            rows, times = rows[::-1], times[::-1]
            notes.add(f"Rows were put in the order of {clock.name}.")
        edges = [0, *_restarts(times), len(times)]
        for number, (start, end) in enumerate(pairwise(edges), 1):
            run = _sorted(rows[start:end], times[start:end], clock, notes)
            run.repeat = number if len(edges) > 2 else 0
            runs.append(run)
    if not sure_of_kind and runs and not _is_wall_clock(clock):
        _refuse_mixed_runs(runs[0], table.name, clock.name)
    return runs


def _is_wall_clock(clock: Column) -> bool:
    """Seconds since 1970. Runs never share those, so ties are samples within one second."""
    return not clock.dated and clock.values[0] > 1e9


def _length_of_day(table: Table, clock: Column) -> float | None:
    """For a clock that may be the time of day. Plain hours could also be runs of one day each."""
    if clock.dated == "duration":
        return DAY
    hourly = not clock.dated and unit_of(clock.name) == "hours"
    numbered = hourly and table.with_role("run-id", "replication")
    return 24 if numbered and 23 <= np.ptp(clock.values) < 24 else None


def _past_midnight(times: Floats, day: float | None, notes: Notes) -> Floats:
    if day is None or len(times) < 3 or times.max() > day:
        return times
    steps = np.diff(times)
    wraps = (steps < -day / 2) & (steps + day <= 3 * steps.max())
    if not wraps.any() or falling_share(times) > 0.3:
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
    if len(grid) > len(times) - 3 and regular_step([grid]):
        return []  # every tick is there once: one run, out of order
    if len(times) < 100 and falling_share(times) > 0.3:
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
    if any(falling_share(piece) > 0.45 for piece in np.split(times, restarts) if len(piece) > 20):
        return []
    return restarts


def _sorted(rows: NDArray[np.intp], times: Floats, clock: Column, notes: Notes) -> Run:
    if np.any(times[1:] < times[:-1]):
        order = np.argsort(times, kind="stable")
        rows, times = rows[order], times[order]
        notes.add(f"Rows were put in the order of {clock.name}.")
    return Run(rows, int(rows[0]), times)


def _refuse_mixed_runs(run: Run, name: str, clock: str) -> None:
    times = np.empty(0) if run.times is None else run.times[:200_000]
    if np.count_nonzero(times[1:] == times[:-1]) < 0.4 * len(times):
        return
    grid, counts = np.unique(times, return_counts=True)
    usual = int(np.median(counts)) if counts.size else 0
    if len(grid) >= 5 and usual > 1 and np.mean(counts == usual) > 0.9 and regular_step([grid]):
        raise ReadError(
            f"{name}: each value of {clock} has {usual} rows, and nothing says which run or output "
            "a row belongs to. Give a column the role run-id or group; or, if each row is an "
            "entity, set the kind to per-entity."
        )


def count_restarts(clock: Column, runs: Sequence[Run]) -> int:
    """How often the clock would start again within the first of these runs."""
    times = known(clock.values[runs[0].rows]) if runs else np.empty(0)
    return len(_restarts(times)) if times.size else 0
