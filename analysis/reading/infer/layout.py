"""A table with the roles that its columns have so far, and what follows from them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import Any, Literal, NamedTuple

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.runs import RunRows, group_rows
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Table

CHOSEN = "as you chose"
CLEAR_GAIN = 0.3  # in autocorrelation
_ROWS_JUDGED, _ROWS_RELATED, _MOST_RELATED = 10_000, 2000, 24


class Ruling(NamedTuple):
    role: str
    reason: str  # completes "it is ..."
    rival: "Ruling | None" = None  # nearly as likely, so the user is asked
    note: str = ""  # for the user, with {} for the columns
    quiet: bool = False  # no note need say that the column is unused
    kind: Kind | None = None  # what the rows are, unless the clock is even


VARYING = Ruling("output", "varying like a measure")
ROW_NUMBERS = Ruling("ignore", "the numbers of the rows", quiet=True)


class Rule(NamedTuple):
    holds: Callable[[Profile, "Layout"], Any]
    ruling: Ruling
    for_text_too: bool = False


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    options: Options
    rulings: Mapping[str, Ruling] = field(default_factory=dict)
    ordered_runs: list[RunRows] | None = None  # once the rows have been put in order
    # Two caches. The first outlasts a change of roles.
    _groups: dict[tuple[Profile, ...], list[RunRows]] = field(default_factory=dict)
    _by_roles: dict[tuple[str | None, ...], list[Profile]] = field(default_factory=dict, init=False)

    def plus(self, found: Mapping[Profile, Ruling]) -> "Layout":
        by_name = {column.name: ruling for column, ruling in found.items()}
        return replace(self, rulings={**self.rulings, **by_name}) if found else self

    def given(self, roles: Mapping[Profile, str], reason: str) -> "Layout":
        return self.plus({c: Ruling(role, reason, quiet=True) for c, role in roles.items()})

    def settled(self, rules: Iterable[Rule]) -> "Layout":
        """Each rule in turn is tried on the columns that have no role yet."""
        layout = self
        for holds, ruling, for_text_too in rules:
            columns = layout.with_role(None) if for_text_too else layout.numbers
            layout = layout.plus({column: ruling for column in columns if holds(column, layout)})
        return layout

    def on(self, table: Table) -> "Layout":
        """The same roles, for the table with other rows or cells."""
        if table is self.table:
            return self
        runs = self.ordered_runs if len(table) == len(self.table) else None
        return Layout(table, self.options, self.rulings, runs)

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def columns(self) -> list[Profile]:
        return self.table.columns

    def role(self, column: Profile) -> str | None:
        return self.rulings[column.name].role if column.name in self.rulings else None

    def is_chosen(self, column: Profile) -> bool:
        return column.name in self.rulings and self.rulings[column.name].reason == CHOSEN

    def with_role(self, *roles: str | None) -> list[Profile]:
        if roles not in self._by_roles:
            self._by_roles[roles] = [c for c in self.columns if self.role(c) in roles]
        return self._by_roles[roles]

    @cached_property
    def numbers(self) -> list[Profile]:
        """Those with no role yet."""
        return [column for column in self.with_role(None) if not column.labels]

    @cached_property
    def measured(self) -> list[Profile]:
        """The columns that are outputs, or may yet be."""
        return self.with_role("output", "replication") + self.numbers

    @property
    def keys(self) -> list[Profile]:
        return self.with_role("scenario") + self.with_role("group") + self.with_role("run-id")

    @property
    def clock(self) -> Profile | None:
        return next(iter(self.with_role("time")), None)

    @property
    def order(self) -> Profile | None:
        """What puts the rows in order: the clock, or else the numbers of rows or entities."""
        serials = [column for column in self.with_role("entity") if not column.labels]
        return self.clock or next(iter(self.with_role("index") + serials), None)

    @property
    def has_replications(self) -> bool:
        return bool(self.with_role("run-id", "replication"))

    @cached_property
    def runs(self) -> list[RunRows]:
        return self.ordered_runs or self.split_by()

    def split_by(self, *further_keys: Profile) -> list[RunRows]:
        keys = (*self.keys, *further_keys)
        if keys not in self._groups:
            self._groups[keys] = group_rows(self.table, keys)
        return self._groups[keys]

    def one_run(self, column: Profile) -> Floats:
        """The first rows of a typical run."""
        return column.values[self._typical_rows]

    @cached_property
    def _typical_rows(self) -> Any:
        return max(self.runs[:20], key=len).head(_ROWS_JUDGED)

    def run_by_run(self, column: Profile) -> Floats:
        """Enough of a long table to judge it."""
        enough = np.searchsorted(np.cumsum([len(run) for run in self.runs]), 200_000) + 1
        pieces = [column.values[run.rows] for run in self.runs[:enough]]
        return np.concatenate(pieces) if pieces[1:] else pieces[0]

    @cached_property
    def has_ties(self) -> bool:
        """Or no order at all. A clock that only rises leaves nothing for a key to tell apart."""
        if not self.order:
            return True
        clocks = (self.order.values[run.rows] for run in self.runs[:20])
        return not all(np.all(times[1:] > times[:-1]) for times in clocks)

    @cached_property
    def has_even_clock(self) -> bool:
        times = [run.times for run in self.runs if run.times is not None]
        return bool(times and patterns.regular_step(times))

    @cached_property
    def counts_events(self) -> bool:
        """A count that moves by one at most rows makes each row a change of state."""
        counts = (column for column in self.measured[:20] if not names.is_id(column.name))
        return any(patterns.is_event_count(self.one_run(column)) for column in counts)

    @cached_property
    def irregular_kind(self) -> Kind | None:
        """What the rows are, if that shows, unless the clock is even."""
        has_ids = self.with_role("entity") and not self.with_role("event")
        return self._shown_kind or ("per-entity" if has_ids and self.of_entities else None)

    @cached_property
    def _shown_kind(self) -> Kind | None:
        kinds = (ruling.kind for ruling in self.rulings.values())
        return self.table.irregular_kind or next(filter(None, kinds), None)

    @cached_property
    def of_entities(self) -> bool:
        """Does each row seem to be a customer or a job?"""
        if kind := self.table.kind or self._shown_kind:
            return kind == "per-entity"
        if any("event" in names.squash(column.name) for column in self.columns):
            return False
        if self.spans == "stays" and not (self.clock and self.clock.says(names.CLOCK)):
            return True
        numbered = (c for c in self.numbers if c.says(names.ENTITY) and c.is_whole)
        has_ids = self.with_role("entity") or not all(map(self.wanders, numbered))
        return not self.counts_events and bool(has_ids or self.stays)

    @cached_property
    def spans(self) -> Literal["periods", "stays", None]:
        """What a start and an end mark, if columns are named so. Periods follow a grid."""
        numbers = [column for column in self.columns[:100] if not column.labels]
        starts = [c.values[:_ROWS_RELATED] for c in numbers if c.says(names.BEGINS)]
        ends = [c.values[:_ROWS_RELATED] for c in numbers if c.says(names.ENDS)]
        if not (starts and ends):
            return None
        step = patterns.regular_step([np.unique(patterns.known(starts[0]))])
        even = step and np.nanmax(np.abs(ends[0] - starts[0] - step), initial=0) < 0.01 * step
        return "periods" if even else "stays"

    @cached_property
    def stays(self) -> list[Profile]:
        """The starts and ends of stays whose lengths the table holds too, the earliest first."""
        columns = [c for c in self.with_role(None, "time", "stamp") if not c.labels]
        if not 2 < len(columns) <= _MOST_RELATED or self.has_even_clock or self.counts_events:
            return []
        run = {column: self.one_run(column)[:_ROWS_RELATED] for column in columns}
        rising = [c for c in run if not c.says(names.CUMULATIVE) and patterns.keeps_rising(run[c])]
        # Arrivals so far less departures so far give a count, which is no length of time.
        lengths = [c for c in run if c not in rising and (c.says(names.DURATION) or not c.is_whole)]
        found = set()
        for start, end in permutations(rising[:8], 2):
            if any(patterns.is_stay(run[start], run[end], run[length]) for length in lengths):
                found |= {start, end}
        return sorted((c for c in rising if c in found), key=lambda c: np.nanmedian(run[c]))

    def gain_from_sorting(self, column: Profile) -> float:
        """How much more alike neighbouring rows are in its order: in that of shuffled ids, less."""
        keys, likeness = self.one_run(column), patterns.autocorrelation
        if likeness(keys) > 0.5:  # not shuffled, though it may start again
            return 1.0
        order = np.argsort(keys, kind="stable")
        others = (self.one_run(other) for other in self.measured[:10] if other is not column)
        outputs = (values for values in others if not patterns.is_ordered(values))
        gains = (likeness(values[order]) - likeness(values) for values in outputs)
        return max(gains, key=abs, default=1.0)

    def wanders(self, column: Profile) -> bool:
        """It rises and falls by degrees, as a level does and no id would."""
        values = patterns.known(self.one_run(column))
        return (
            8 <= patterns.levels(values) < len(values) / 2
            and 0.3 < patterns.falling_share(values) < 0.7
            and patterns.autocorrelation(values) > 0.7
            and abs(patterns.trend(values)) < 0.85
        )
