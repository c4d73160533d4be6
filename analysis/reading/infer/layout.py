"""A table with the roles of its columns, and the rules that give them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.runs import Run, group_rows
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

# The strongest rule decides, and a rule for another role within DOUBT of it raises a question.
DOUBT = 1
DEFAULT = 3  # numbers are an output, and text is not used
POSSIBLE = 4
LIKELY = 6  # a telling shape, or a name that the values bear out
STRONG = 9
CERTAIN = 12  # an exact relation between columns
FORMAT, USER = 50, 100

CLEAR_GAIN = 0.3  # in autocorrelation
EMPTY, INDEX = "empty in every row", "the numbers of the rows"
KEY_ROLES = ("scenario", "group", "run-id")
_UNUSED_ROLES = {"ignore", "entity", "stamp"}
_ROWS_JUDGED, _ROWS_RELATED, _MOST_RELATED = 10_000, 2000, 24
_Result = TypeVar("_Result")
Test: TypeAlias = Callable[[Profile, "Layout"], Any]


class Rule(NamedTuple):
    """`reason` completes "it is ...". `bonus` breaks ties; `kind` says what the rows are."""

    role: str
    strength: float
    reason: str
    holds: Test
    on: Literal["numbers", "text", "any"] = "numbers"
    note: str | None = None  # in place of the role's usual note; "" for none
    bonus: Test | None = None
    kind: Test | None = None


class Verdict(NamedTuple):
    role: str
    score: float
    reason: str
    note: str | None = ""
    kind: Kind | None = None
    rival: "Verdict | None" = None


def _default(column: Profile) -> Verdict:
    if column.labels:
        return Verdict("ignore", DEFAULT - 0.9, "text", None if column.labels[1:2] else "")
    if column.title and names.is_quantity(column.name):  # it turns a close case, but ends no doubt
        return Verdict("output", POSSIBLE + 0.9, "named like a measure")
    return Verdict("output", DEFAULT, "varying like a measure")


@dataclass(frozen=True, eq=False)
class Layout:
    """`leanings` are the columns that no rule has yet made anything but outputs."""

    table: Table
    options: Options
    verdicts: Mapping[str, Verdict] = field(default_factory=dict)
    leanings: Mapping[str, Verdict] = field(default_factory=dict)
    split: list[Run] | None = None  # the runs, where they are known already
    _remembered: dict[Hashable, Any] = field(default_factory=dict, init=False)

    def weigh(self, rules: Sequence[Rule]) -> dict[Profile, Verdict]:
        """For each column with no role that some rule is about."""
        weighed = {}
        for column in self.with_role(None):
            own = "text" if column.labels else "numbers"
            found = [
                Verdict(
                    x.role,
                    x.strength + (x.bonus(column, self) if x.bonus else 0),
                    x.reason,
                    x.note,
                    x.kind(column, self) or None if x.kind else None,
                )
                for x in rules
                if x.on in (own, "any") and x.holds(column, self)
            ]
            best, *others = sorted([*found, _default(column)], key=lambda verdict: -verdict.score)
            close = (x for x in others if x.role != best.role and best.score - x.score <= DOUBT)
            if found:
                weighed[column] = best._replace(
                    rival=next((x for x in close if {x.role, best.role} - _UNUSED_ROLES), None)
                )
        return weighed

    def settled(self, rules: Sequence[Rule]) -> "Layout":
        weighed = self.weigh(rules)
        still_open = {c.name: x for c, x in weighed.items() if x.role == "output" and not c.labels}
        doubtful = {name: verdict for name, verdict in still_open.items() if verdict.rival}
        return self.plus({c: x for c, x in weighed.items() if c.name not in still_open}, doubtful)

    def plus(
        self, found: Mapping[Profile, Verdict], leanings: Mapping[str, Verdict] = {}
    ) -> "Layout":
        if not found and not leanings:
            return self
        same_runs = not any(x.role in KEY_ROLES for x in found.values()) and "runs" in vars(self)
        verdicts = {**self.verdicts, **{column.name: x for column, x in found.items()}}
        split = self.runs if same_runs else self.split if self.is_ordered else None
        return replace(self, verdicts=verdicts, leanings={**self.leanings, **leanings}, split=split)

    def given(
        self, roles: Mapping[Profile, str | None], reason: str, score: float = CERTAIN
    ) -> "Layout":
        return self.plus({c: Verdict(role, score, reason) for c, role in roles.items() if role})

    def finished(self) -> "Layout":
        return self.plus(
            {c: self.leanings.get(c.name) or _default(c) for c in self.with_role(None)}
        )

    def on(self, table: Table) -> "Layout":
        """The same roles, for the table with other rows or cells."""
        same_runs = len(table) == len(self.table) and self.is_ordered
        return (
            self
            if table is self.table
            else replace(self, table=table, split=self.split if same_runs else None)
        )

    def explain(self, notes: Notes) -> None:
        for column in self.columns:
            role, _, reason, note, *_ = self.verdicts[column.name]
            if note:
                notes.add(note, column.name)
            elif role in _UNUSED_ROLES and (note is None or (reason == EMPTY and column.title)):
                notes.aside(
                    f"Not {'outputs' if role == 'stamp' else 'used'} ({reason}): {{}}.", column.name
                )

    def remember(self, compute: Callable[..., _Result], *arguments: Hashable) -> _Result:
        if (key := (compute, arguments)) not in self._remembered:
            self._remembered[key] = compute(*arguments, self)
        return self._remembered[key]

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def columns(self) -> list[Profile]:
        return self.table.columns

    def role(self, column: Profile) -> str | None:
        return self.verdicts[column.name].role if column.name in self.verdicts else None

    def is_chosen(self, column: Profile) -> bool:
        return column.name in self.verdicts and self.verdicts[column.name].score == USER

    def with_role(self, *roles: str | None) -> list[Profile]:
        if roles not in self._remembered:
            self._remembered[roles] = [c for c in self.columns if self.role(c) in roles]
        return self._remembered[roles]

    @cached_property
    def numbers(self) -> list[Profile]:
        """Those with no role yet."""
        return [column for column in self.with_role(None) if not column.labels]

    @cached_property
    def measured(self) -> list[Profile]:
        """The columns that are outputs, or may yet be."""
        return self.with_role("output", "replication") + self.numbers

    @cached_property
    def keys(self) -> list[Profile]:
        return [column for role in KEY_ROLES for column in self.with_role(role)]

    @cached_property
    def clock(self) -> Profile | None:
        return next(iter(self.with_role("time")), None)

    @cached_property
    def order(self) -> Profile | None:
        """What puts the rows in order: the clock, or else the numbers of entities or rows."""
        serials = [c for c in self.with_role("entity") if not c.labels]
        return self.clock or next(iter(self.with_role("index") + serials), None)

    @cached_property
    def runs(self) -> list[Run]:
        return self.split or group_rows(self.table, self.keys)

    @property
    def is_ordered(self) -> bool:
        return bool(self.split and self.split[0].is_ordered)

    def split_by(self, column: Profile) -> list[Run]:
        return self.remember(lambda _, __: group_rows(self.table, [*self.keys, column]), column)

    @cached_property
    def has_even_clock(self) -> bool:
        times = [run.times for run in self.runs if run.times is not None]
        return bool(times and patterns.regular_step(times))

    @property
    def has_replications(self) -> bool:
        return bool(self.with_role("run-id", "replication"))

    @cached_property
    def irregular_kind(self) -> Kind | None:
        return self.table.irregular_kind or next(
            (x.kind for x in self.verdicts.values() if x.kind), None
        )

    @cached_property
    def of_entities(self) -> bool:
        """Does each row seem to be a customer or a job?"""
        if known := self.table.kind or self.irregular_kind:
            return known == "per-entity"
        if any("event" in names.squash(column.name) for column in self.columns):
            return False
        if self.spans == "stays" and not (self.clock and self.clock.says(names.CLOCK)):
            return True
        numbered = (c for c in self.numbers if c.says(names.ENTITY) and c.is_whole)
        return not self.counts_events and bool(
            self.with_role("entity") or self.stays or not all(map(self.wanders, numbered))
        )

    @cached_property
    def spans(self) -> Literal["periods", "stays", None]:
        """What a start and an end mark, if columns are named so. Periods follow a grid."""
        start, end = (
            next(
                (
                    c.values[:_ROWS_RELATED]
                    for c in self.columns[:100]
                    if c.says(word) and not c.labels
                ),
                None,
            )
            for word in (names.BEGINS, names.ENDS)
        )
        if start is None or end is None:
            return None
        grid = patterns.regular_step([np.unique(patterns.known(start))])
        even = grid and np.nanmax(np.abs(end - start - grid), initial=0) < 0.01 * grid
        return "periods" if even else "stays"

    @cached_property
    def stays(self) -> list[Profile]:
        """The starts and ends of stays whose lengths the table holds too, the earliest first."""
        columns = [c for c in self.with_role(None, "time", "stamp") if not c.labels]
        if not 2 < len(columns) <= _MOST_RELATED or self.has_even_clock or self.counts_events:
            return []
        runs = {column: self.one_run(column)[:_ROWS_RELATED] for column in columns}
        rising = [
            c for c in columns if not c.says(names.CUMULATIVE) and patterns.keeps_rising(runs[c])
        ][:8]
        # Arrivals so far less departures so far give a count, which is no length of time.
        lengths = [
            runs[c]
            for c in columns
            if c not in rising and (not c.is_whole or c.says(names.DURATION))
        ]
        pairs = permutations(rising, 2)
        found = {
            c
            for pair in pairs
            if any(patterns.is_stay(runs[pair[0]], runs[pair[1]], x) for x in lengths)
            for c in pair
        }
        return sorted((c for c in rising if c in found), key=lambda c: np.nanmedian(runs[c]))

    @cached_property
    def counts_events(self) -> bool:
        """A count that moves by one at most rows makes each row a change of state."""
        counts = (column for column in self.measured[:20] if not names.is_id(column.name))
        return any(patterns.is_event_count(self.one_run(column)) for column in counts)

    def one_run(self, column: Profile) -> Floats:
        """The first rows of a typical run."""
        rows = max(self.runs[:20], key=len).rows
        return column.values[rows if isinstance(rows, slice) else rows[:_ROWS_JUDGED]][
            :_ROWS_JUDGED
        ]

    def run_by_run(self, column: Profile) -> Floats:
        """Enough of a long table to judge it."""
        runs = self.runs[: np.searchsorted(np.cumsum([len(run) for run in self.runs]), 200_000) + 1]
        return (
            np.concatenate([column.values[run.rows] for run in runs])
            if runs[1:]
            else column.values[runs[0].rows]
        )

    def gain_from_sorting(self, column: Profile) -> float:
        """How much more alike neighbouring rows are in its order: in that of shuffled ids, less."""
        keys, likeness = self.one_run(column), patterns.autocorrelation
        if likeness(keys) > 0.5:  # not shuffled, though it may start again
            return 1.0
        order = np.argsort(keys, kind="stable")
        outputs = (self.one_run(c) for c in self.measured[:10] if c is not column)
        gains = (likeness(x[order]) - likeness(x) for x in outputs if not patterns.is_ordered(x))
        return max(gains, key=abs, default=1.0)

    def wanders(self, column: Profile) -> bool:
        """It rises and falls by degrees, as a level does and no id would."""
        own = patterns.known(self.one_run(column))
        both_ways = (
            8 <= patterns.levels(own) < len(own) / 2 and 0.3 < patterns.falling_share(own) < 0.7
        )
        return both_ways and patterns.autocorrelation(own) > 0.7 and abs(patterns.trend(own)) < 0.85
