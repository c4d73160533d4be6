"""Is a table a log, and which columns make it one? Values decide; names break the ties."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs import other_columns, stamps, words
from warmuplab.analysis.reading.logs.differences import is_state_trace
from warmuplab.analysis.reading.logs.events import MOST_EVENTS
from warmuplab.analysis.reading.logs.sample import Sample, Story, is_free
from warmuplab.analysis.reading.table import Column, Table

_MOST_COLUMNS = 300  # a wider table holds replications
_MOST_TRIED = 6
_MOST_REPEATS = 2  # of each event, for a column whose name does not make it the entity


def event_naming(column: Column) -> int:
    """2 for a name that says event, 1 for one that may, and 0 for any other."""
    if column.chosen or names.says(words.EVENT, column.name):
        return 2
    return int(names.says(words.MAYBE_EVENT, column.name))


@dataclass(frozen=True)
class Reading:
    """One choice of entity and event, with the further columns that it takes to tell runs apart."""

    entity: Column
    event: Column
    keys: dict[Column, str]
    story: Story

    @property
    def entity_is_named(self) -> bool:
        return self.entity.chosen or words.is_entity(self.entity.name)

    @property
    def is_plausible(self) -> bool:
        story, named = self.story, self.entity_is_named
        if self.entity.chosen and self.event.chosen:
            return True
        if not story.unfolds:
            return False
        if event_naming(self.event) == 2 and (named or story.predictable > 0.9):
            return True
        if not named and not 1.5 < story.rows_each < _MOST_REPEATS * story.events:
            return False
        alike = story.begin_alike > (0.5 if named and event_naming(self.event) else 0.8)
        return (story.come_and_go and alike) or (named and alike and story.predictable > 0.8)

    @property
    def merit(self) -> tuple[float, ...]:
        story = self.story
        is_lifecycle = other_columns.is_lifecycle(self.event)
        return (
            self.entity_is_named,
            story.come_and_go,
            event_naming(self.event),
            not is_lifecycle,
            round(story.begin_alike + story.predictable, 1),
            names.says(words.CASE, self.entity.name),
            len(self.event.labels or ()),
            story.rows_each,
        )


def recognise(table: Table) -> dict[Column, str]:
    """The roles of the columns that make this table a log; empty if it is none."""
    chosen = any(column.chosen for column in table.with_role("event"))
    if len(table.columns) > _MOST_COLUMNS or (table.layout and not chosen):
        return {}
    events = _event_columns(table)
    clocks = stamps.find_stamps(table, among_events=True) if events else []
    if clocks:
        sample = Sample.of(table, clocks[0])
        found = readings(sample, events, _entity_columns(table, clocks))
        roles = _roles(found[0], sample, clocks) if found else _without_ids(table, events, clocks)
        if roles:
            return roles
    clocks = stamps.find_stamps(table, among_events=False)
    return _stamp_roles(clocks) if len(clocks) > 1 and not is_state_trace(table) else {}


def readings(sample: Sample, events: list[Column], entities: list[Column]) -> list[Reading]:
    """The plausible ones, the best first."""
    found = []
    for entity, event in product(entities, events):
        if entity is not event:
            keys = other_columns.hidden_keys(sample, entity, event)
            found.append(Reading(entity, event, keys, sample.story([entity, *keys], event)))
    plausible = (reading for reading in found if reading.is_plausible)
    return sorted(plausible, key=lambda reading: reading.merit, reverse=True)


def _event_columns(table: Table) -> list[Column]:
    if chosen := [column for column in table.with_role("event") if column.chosen]:
        return chosen
    found = []
    for column in filter(is_free, table.columns):
        named = names.says(words.EVENT, column.name)
        if column.labels is None:
            fits = named and patterns.is_whole(column.values)
            fits = fits and 2 <= patterns.levels(column.values) <= MOST_EVENTS
        else:
            fits = 2 <= len(column.labels) <= min(MOST_EVENTS, table.length / (2 if named else 5))
            fits = fits and not names.says(words.RESOURCE, column.name)
        if fits:
            found.append(column)
    return sorted(found, key=event_naming, reverse=True)[:_MOST_TRIED]


def _entity_columns(table: Table, clocks: list[Column]) -> list[Column]:
    if chosen := [column for column in table.with_role("entity") if column.chosen]:
        return chosen[:1]
    found = [
        column
        for column in table.columns
        if is_free(column) and column not in clocks and not column.dated
        if not any(names.says(word, column.name) for word in (words.SIDE, words.EVENT))
        if words.is_entity(column.name) or not names.says(names.GROUP, column.name)
        if words.is_entity(column.name) or not (_is_a_level(column) or _is_total(column, clocks))
        if patterns.is_whole(column.values) and not patterns.is_constant(column.values)
    ]
    return sorted(found, key=lambda column: not words.is_entity(column.name))[:_MOST_TRIED]


def _is_a_level(column: Column) -> bool:
    counts = column.labels is None and patterns.is_event_count(column.values)
    return counts or other_columns.is_measured(column)


def _is_total(column: Column, clocks: list[Column]) -> bool:
    """Such as the number served so far. As ids, no two of them would ever be there together."""
    return column.labels is None and all(
        patterns.never_falls(c.values) for c in (column, clocks[0])
    )


def _roles(best: Reading, sample: Sample, clocks: list[Column]) -> dict[Column, str]:
    clocks = [clocks[0], *(c for c in clocks[1:] if not sample.is_fixed(c, [best.entity]))]
    roles = {best.entity: "entity", best.event: "event", **best.keys, **_stamp_roles(clocks)}
    ids = [best.entity, *best.keys]
    if is_state_trace(sample.table):  # its other times are totals, or those of events to come
        roles |= {c: "ignore" for c in clocks[1:] if not words.is_begin_or_end(c.name)}
    if second := other_columns.qualifier(sample, ids, best.event, roles):
        roles[second] = "event"
    rest = [column for column in sample.table.columns if is_free(column) and column not in roles]
    outputs = [column for column in rest if other_columns.may_be_output(column, sample, ids)]
    # Beside measured values, a column of places or metrics says whose values they are.
    sorts_values = names.says(names.PLACE, best.event.name) and len(clocks) > 1
    sorts_values |= bool(outputs) and not (
        best.story.come_and_go and (names.says(names.REMARK, best.event.name) or len(clocks) == 1)
    )
    sorts_values |= bool(outputs) and names.says(names.GROUP, best.event.name)
    if sorts_values and not best.event.chosen:
        return {}
    return roles | {column: "ignore" for column in rest if column not in outputs}


def _stamp_roles(clocks: list[Column]) -> dict[Column, str]:
    given = [column for column in clocks if column.role == "time"]
    clock = (given or [min(clocks[:2], key=lambda c: np.isnan(c.values).mean() > 0.2)])[0]
    return {column: "time" if column is clock else "stamp" for column in clocks}


def _without_ids(table: Table, events: list[Column], clocks: list[Column]) -> dict[Column, str]:
    """Events and times alone still give rates and counts."""
    event, numbers = events[0], [c for c in table.open_columns() if c not in clocks]
    measured = any(column is not event and column.named for column in numbers)
    if not event.chosen and (measured or len(clocks) > 1 or "event" not in event.name.lower()):
        return {}
    return {event: "event", **_stamp_roles(clocks)}
