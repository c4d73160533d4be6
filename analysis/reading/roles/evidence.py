"""What a detector is shown, and what it returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Literal, TypeAlias

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.rows.splitting import Run, group_rows, in_run_order
from warmuplab.analysis.reading.table import Column, Table

# Strengths. Those for one role add up, and roles within DOUBT of each other raise a question.
DOUBT = 1
HINT = 2  # a name alone, which cannot outweigh DEFAULT
DEFAULT = 3  # numbers are an output, and text is not used
POSSIBLE = 4
LIKELY = 6  # a telling shape, or a name that the values bear out
STRONG = 9
CERTAIN = 12  # an exact relation between columns
FORMAT = 50
USER = 100

CLEAR_GAIN = 0.3  # in autocorrelation
_ROWS_JUDGED = 10_000
_ROWS_RELATED = 2000
_MOST_RELATED = 24  # columns


@dataclass(frozen=True)
class Evidence:
    """`reason` completes "it is ..." and "they are ...", as "named like a clock" does."""

    column: Column
    role: str
    strength: float
    reason: str
    note: str | None = None  # in place of the role's usual note; "" for none
    output: str = ""  # what a replication column is a replication of
    kind: Kind | None = None  # what the rows then are, unless the clock is regular


@dataclass(frozen=True)
class Draft:
    """A table with the roles that are settled so far."""

    table: Table
    options: Options
    split: list[Run] | None = None  # the runs, once restarts of the clock are known too

    @cached_property
    def runs(self) -> list[Run]:
        return self.split or group_rows(self.table)

    @cached_property
    def numbers(self) -> list[Column]:
        return self.table.open_columns()

    @cached_property
    def measured(self) -> list[Column]:
        """The columns that are outputs, or may yet be."""
        return self.table.with_role("output", "replication") + self.numbers

    @cached_property
    def texts(self) -> list[Column]:
        return [column for column in self.table.with_role(None) if column.labels is not None]

    @cached_property
    def clock(self) -> Column | None:
        return next(iter(self.table.with_role("time")), None)

    @cached_property
    def order(self) -> Column | None:
        """What puts the rows in order: the clock, or else the entities' numbers."""
        serials = (c for c in self.table.with_role("entity") if c.labels is None)
        return self.clock or next(serials, None)

    @cached_property
    def has_even_clock(self) -> bool:
        clocks = [run.times for run in self.runs if run.times is not None]
        return bool(self.clock and clocks and patterns.regular_step(clocks))

    @cached_property
    def has_replications(self) -> bool:
        return bool(self.table.with_role("run-id", "replication"))

    @cached_property
    def of_entities(self) -> bool:
        """Does each row seem to be a customer or a job?"""
        if known := self.table.kind or self.table.irregular_kind:
            return known == "per-entity"
        if any("event" in names.squash(column.name) for column in self.table.columns):
            return False
        if self.spans == "stays" and not (self.clock and names.says(names.CLOCK, self.clock.name)):
            return True
        if self.counts_events:
            return False
        numbered = (c for c in self.numbers if c.named and names.says(names.ENTITY, c.name))
        return bool(self.table.with_role("entity") or self.stays) or any(
            patterns.is_whole(c.values) and not self.wanders(c) for c in numbered
        )

    @cached_property
    def spans(self) -> Literal["periods", "stays", None]:
        """What a start and an end mark, if columns are named so. Periods follow a grid."""
        stamps = [c for c in self.table.columns[:100] if c.named and c.labels is None]
        start, end = (
            next((c.values[:_ROWS_RELATED] for c in stamps if names.says(word, c.name)), None)
            for word in (names.BEGINS, names.ENDS)
        )
        if start is None or end is None:
            return None
        grid = patterns.regular_step([np.unique(patterns.known(start))])
        even = grid and np.nanmax(np.abs(end - start - grid), initial=0) < 0.01 * grid
        return "periods" if even else "stays"

    @cached_property
    def stays(self) -> list[Column]:
        """The starts and ends of stays whose lengths the table holds too, the earliest first."""
        columns = [c for c in self.table.with_role(None, "time", "stamp") if c.labels is None]
        if len(columns) > _MOST_RELATED or self.has_even_clock or self.counts_events:
            return []
        runs = {column: self.one_run(column)[:_ROWS_RELATED] for column in columns}
        times = (c for c in columns if not names.says(names.CUMULATIVE, c.name))
        rising = [c for c in times if patterns.keeps_rising(runs[c])][: _MOST_RELATED // 3]
        # Arrivals so far less departures so far give a count, which is no length of time.
        lengths = [
            runs[c]
            for c in columns
            if c not in rising
            if not patterns.is_whole(runs[c]) or names.says(names.DURATION, c.name)
        ]
        found = {
            column
            for start, end in permutations(rising, 2)
            if any(patterns.is_stay(runs[start], runs[end], length) for length in lengths)
            for column in (start, end)
        }
        return sorted((c for c in rising if c in found), key=lambda c: np.nanmedian(runs[c]))

    @cached_property
    def counts_events(self) -> bool:
        """A count that moves by one at most rows makes each row a change of state."""
        counts = (column for column in self.measured[:20] if not names.is_id(column.name))
        return any(patterns.is_event_count(self.one_run(column)) for column in counts)

    @cached_property
    def _typical_run(self) -> Run:
        return max(self.runs[:20], key=len)

    def in_run_order(self, column: Column) -> Floats:
        return in_run_order(column, self.runs)

    def one_run(self, column: Column) -> Floats:
        """The first rows of a typical run."""
        rows = self._typical_run.rows
        if isinstance(rows, slice):
            return column.values[rows][:_ROWS_JUDGED]
        return column.values[rows[:_ROWS_JUDGED]]

    def gain_from_sorting(self, column: Column) -> float:
        """How much more alike neighbouring rows are in its order than as they stand.

        It tells shuffled rows, which a column would put right, from a column of shuffled ids.
        """
        keys = self.one_run(column)
        if patterns.autocorrelation(keys) > 0.5:  # not shuffled, though it may start again
            return 1.0
        order = np.argsort(keys, kind="stable")
        outputs = (self.one_run(c) for c in self.measured[:10] if c is not column)
        gains = [
            patterns.autocorrelation(values[order]) - patterns.autocorrelation(values)
            for values in outputs
            if not patterns.is_ordered(values)  # the rows may have been sorted by it
        ]
        return max(gains, key=abs, default=1.0)

    def wanders(self, column: Column) -> bool:
        """It rises and falls by degrees, as a level does and no id would."""
        values = patterns.known(self.one_run(column))
        return (
            8 <= patterns.levels(values) < len(values) / 2
            and 0.3 < patterns.falling_share(values) < 0.7
            and patterns.autocorrelation(values) > 0.7
            and abs(patterns.trend(values)) < 0.85
        )


Detector: TypeAlias = Callable[[Draft], Iterable[Evidence]]
