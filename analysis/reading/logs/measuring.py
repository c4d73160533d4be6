"""The series of a table whose roles are final: its own outputs, and the measures of its events."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.measures import defaults
from warmuplab.analysis.measures.definitions import (
    Definition,
    OfColumn,
    OfEvents,
    parse_measures,
    resting_on,
    source_of,
)
from warmuplab.analysis.measures.deriving import Deriver, summarised
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.reading.layout.calendar import read_packed_dates
from warmuplab.analysis.reading.logs import differences, words
from warmuplab.analysis.reading.logs.asked import unknown
from warmuplab.analysis.reading.logs.doubts import ask_whether_left, doubts_about
from warmuplab.analysis.reading.logs.events import Events, events_of, stamps_of
from warmuplab.analysis.reading.logs.own_outputs import own_outputs
from warmuplab.analysis.reading.logs.records import journeys_of
from warmuplab.analysis.reading.logs.runs import runs_of_log
from warmuplab.analysis.reading.logs.stamps import add_ends
from warmuplab.analysis.reading.options import Options, same_name
from warmuplab.analysis.reading.rows.cutting import labelled, too_short
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, listing


def series_of(
    table: Table, runs: list[Run], options: Options, notes: Notes, questions: list[Question]
) -> list[Series]:
    asked = parse_measures(options.measures or {})
    if table.with_role("event", "stamp"):
        for column in table.with_role("time", "stamp"):
            read_packed_dates(column)
        add_ends(table, notes)
    if table.with_role("event") and not any(c.labels is None for c in table.with_role("time")):
        columns = listing(column.name for column in table.columns)
        raise ReadError(
            f"{table.name}: a log of events needs their times, as numbers or dates. Give the role "
            f"time to one of its columns: {columns}."
        )
    events = events_of(table)
    if events and events.has_activities:
        runs = runs_of_log(table, events, runs)
        questions += doubts_about(table)
        table.layout = _layout(table)
    for pair in reversed(options.differences):
        if events and events.has_activities and all(map(events.find, pair)):
            asked = {f"{pair[0]} minus {pair[1]}": OfEvents("duration", pair[::-1]), **asked}
        else:
            table.columns.insert(0, differences.asked_difference(table, pair, notes))
    labels = labelled(table, runs, options.unit, notes)
    derived = []
    if events:
        records = _Records(table, events, labels, options, notes, questions)
        derived = records.asked(asked) if asked or options.difference else records.unasked()
    series = own_outputs(table, labels, notes) + derived
    if asked and not series:
        name, definition = next(iter(asked.items()))
        raise UnsuitableError(unknown(name, source_of(definition), [], [table], table.name))
    return series


def _layout(table: Table) -> str:
    kind = "activity log" if table.with_role("stamp") else "event log"
    return kind + "".join(f", replications by {c.name}" for c in table.with_role("run-id")[:1])


@dataclass(frozen=True, eq=False)
class _Records:
    """A table's events, which are put in order only if a measure needs them."""

    table: Table
    events: Events
    runs: list[tuple[Run, Series]]
    options: Options
    notes: Notes
    questions: list[Question]

    @cached_property
    def _deriver(self) -> Deriver:
        runs = [run for run, _ in self.runs]
        log, filled = journeys_of(self.table, self.events, runs, self.notes)
        log = replace(log, unlogged_exits=self.options.unfinished == "left")
        if self.options.unfinished is None and not log.is_anonymous and log.unexplained:
            self.questions.append(ask_whether_left(log.unexplained))
        deriver = Deriver(log, [self.runs[place][1] for place in filled])
        if deriver.horizon.entities < FEWEST_OBSERVATIONS:
            raise too_short(self.table.name, int(deriver.horizon.entities))
        return deriver

    @property
    def _is_anonymous(self) -> bool:
        return self.events.has_activities and not self.table.with_role("entity")

    @cached_property
    def _defaults(self) -> dict[str, OfEvents]:
        """A table of stamps keeps its time in the system as a column, with a value for each row."""
        if self._is_anonymous:
            return _without_ids(self.events)
        stamps = stamps_of(self.table)
        if not self.events.has_activities and differences.needs_no_measures(self.table, stamps):
            self._add_time_in_system()
            return {}
        measures = defaults.default_measures(self._deriver.log, self._deriver.horizon.is_open)
        if not self.events.has_activities:
            self.table.irregular_kind = "per-entity"
            whole = OfEvents("duration", (stamps[0].name, stamps[-1].name))
            if measures.get(defaults.TIME_IN_SYSTEM) == whole and self._add_time_in_system():
                del measures[defaults.TIME_IN_SYSTEM]
        return measures

    def _add_time_in_system(self) -> bool:
        column = differences.time_in_system(self.table, stamps_of(self.table), self.notes)
        if column:
            self.table.irregular_kind = "per-entity"
            role = self.options.role_of(column.name) or "output"
            self.table.columns.append(replace(column, role=role))
        return column is not None

    def unasked(self) -> list[Series]:
        return [
            one
            for name, definition in self._defaults.items()
            if self.options.role_of(name) != "ignore"
            for one in self._series(name, definition, definition)
        ]

    def asked(self, measures: Mapping[str, Definition]) -> list[Series]:
        """Those whose events this table has. They may rest on one of its default measures."""
        series = []
        for name, definition in measures.items():
            source = source_of(definition)
            if isinstance(source, OfColumn) and not self._has_column(source.name):
                source = self._defaults.get(source.name, source)
            if isinstance(source, OfEvents) and all(map(self.events.find, source.events)):
                spelled = tuple(self.events.find(event) or event for event in source.events)
                found = self._series(name, definition, replace(source, events=spelled))
                series += [replace(one, chosen=True) for one in found]
        return series

    def _has_column(self, name: str) -> bool:
        return any(same_name(c.output or c.name, name) for c in self.table.columns)

    def _series(self, name: str, definition: Definition, source: OfEvents) -> list[Series]:
        if source.kind == "duration" and self._is_anonymous:
            columns = listing(column.name for column in self.table.columns)
            raise ReadError(
                f"The measure {name} needs to know whose events they are. Give the role entity "
                f"to one of the columns of {self.table.name}: {columns}."
            )
        definition = resting_on(definition, source)
        found = summarised(self._deriver.series(source, name, self.notes), definition, name)
        return [replace(one, definition=str(definition)) for one in found]


def _without_ids(events: Events) -> dict[str, OfEvents]:
    measures = {}
    begins, ends = ([e for e in events.names if words.place_in_a_stay(e) == p] for p in (-1, 1))
    if len(begins) == len(ends) == 1 and len(events.names) == 2:
        measures[defaults.NUMBER_IN_SYSTEM] = OfEvents("count", (*begins, *ends))
    rates = {f"rate of {e}": OfEvents("rate", (e,)) for e in events.names[: defaults.MOST_STEPS]}
    return measures | rates
