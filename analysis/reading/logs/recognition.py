"""Is a table a log, and which columns make it one? Values decide; names break the ties."""

from collections.abc import Container, Iterator
from itertools import product

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.logs.events import MOST_EVENTS, find_stamps, is_state_trace
from warmuplab.analysis.reading.logs.sample import Sample, Story, is_free
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask, with_role

_MOST_COLUMNS = 300  # a wider table holds replications
_MOST_TRIED = 6
_MOST_QUALIFIERS = 100
_ORDERLY = 0.7
_PM4PY_STAMPS = ("start_timestamp", "time:timestamp")


def with_log_roles(layout: Layout) -> Layout:
    chosen = [column for column in layout.with_role("event") if layout.is_chosen(column)]
    if len(layout.columns) > _MOST_COLUMNS or (layout.table.format and not chosen):
        return layout
    events, roles = chosen or _event_columns(layout), {}
    if events and (stamps := find_stamps(layout, among_events=True)):
        roles = _roles(Sample(layout, stamps[0]), events, stamps)
    if (
        not roles
        and len(stamps := find_stamps(layout, among_events=False)) > 1
        and not is_state_trace(layout)
    ):
        roles = _stamp_roles(stamps, layout)
    free = {
        c: x for c, x in roles.items() if not layout.role(c) and not (x == "time" and layout.clock)
    }
    return layout.given(free, "part of a log of entities")


def _naming(column: Profile, layout: Layout) -> int:
    """2 for a name that says event, 1 for one that may, and 0 for any other."""
    return (
        2
        if layout.is_chosen(column) or column.says(names.EVENT)
        else column.says(names.MAYBE_EVENT)
    )


def _is_named(entity: Profile, layout: Layout) -> bool:
    return layout.is_chosen(entity) or names.is_entity(entity.name)


def _event_columns(layout: Layout) -> list[Profile]:
    def fits(column: Profile) -> bool:
        named = column.says(names.EVENT)
        if not column.labels:
            return named and column.is_whole and 2 <= column.levels <= MOST_EVENTS
        most = min(MOST_EVENTS, len(layout.table) / (2 if named else 5))
        return 2 <= len(column.labels) <= most and not column.says(names.RESOURCE, names.TO_COME)

    found = (column for column in layout.columns if is_free(column, layout) and fits(column))
    return sorted(found, key=lambda column: -_naming(column, layout))[:_MOST_TRIED]


def _entity_columns(sample: Sample, stamps: list[Profile]) -> list[Profile]:
    def may_be_id(column: Profile) -> bool:
        """Not a level, nor a total such as the number served so far."""
        is_total = not column.labels and all(
            patterns.never_falls(c.values) for c in (column, stamps[0])
        )
        return not (
            column.says(names.GROUP) or column.counts_events or _is_measured(column) or is_total
        )

    found = [
        c
        for c in sample.free
        if c not in stamps and not c.dated and not c.says(names.SIDE, names.EVENT)
        if c.is_whole and not c.is_constant and (names.is_entity(c.name) or may_be_id(c))
    ]
    chosen = list(filter(sample.layout.is_chosen, sample.layout.with_role("entity")))
    return (
        chosen[:1]
        or sorted(found, key=lambda column: not names.is_entity(column.name))[:_MOST_TRIED]
    )


def _is_plausible(entity: Profile, event: Profile, story: Story, layout: Layout) -> bool:
    named, naming = _is_named(entity, layout), _naming(event, layout)
    if layout.is_chosen(entity) and layout.is_chosen(event):
        return True
    alike = story.begin_alike > (0.5 if named and naming else 0.8)
    flows = story.come_and_go and (named or 1.5 < story.rows_each < 2 * story.events)
    sure = naming == 2 and (named or story.predictable > 0.9)
    return story.unfolds and (sure or (alike and (flows or (named and story.predictable > 0.8))))


def _roles(sample: Sample, events: list[Profile], stamps: list[Profile]) -> dict[Profile, str]:
    layout, readings = sample.layout, []
    for entity, event in product(_entity_columns(sample, stamps), events):
        keys = _hidden_keys(sample, entity, event) if entity is not event else {}
        if entity is not event and _is_plausible(
            entity, event, story := sample.story(event, entity, *keys), layout
        ):
            named = (
                _is_named(entity, layout),
                story.come_and_go,
                _naming(event, layout),
                not _is_lifecycle(event),
            )
            told = (
                round(story.begin_alike + story.predictable, 1),
                entity.says(names.CASE),
                len(event.labels),
            )
            readings.append(((*named, *told, story.rows_each), entity, event, keys, story))
    if not readings:  # events and times alone still give rates and counts
        event, measured = (
            events[0],
            any(c.title for c in layout.numbers if c not in (events[0], *stamps)),
        )
        is_log = layout.is_chosen(event) or not (
            measured or stamps[1:] or "event" not in event.name.lower()
        )
        return {event: "event", **_stamp_roles(stamps, layout)} if is_log else {}
    _, entity, event, keys, story = max(readings, key=lambda reading: reading[0])
    stamps = [stamps[0], *(column for column in stamps[1:] if not sample.is_fixed(column, entity))]
    stamps = [stamp for stamp in stamps if not _is_copy(stamp, stamps)]
    roles = {entity: "entity", event: "event", **keys, **_stamp_roles(stamps, layout)}
    if is_state_trace(layout):  # its other times are totals, or those of events to come
        roles |= {
            column: "ignore" for column in stamps[1:] if not names.is_begin_or_end(column.name)
        }
    roles |= dict.fromkeys(_qualifiers(sample, [entity, *keys], event, roles)[:1], "event")
    rest = [column for column in sample.free if column not in roles]
    outputs = [column for column in rest if _may_be_output(column, sample, [entity, *keys])]
    # Beside measured values, a column of places or metrics says whose values they are.
    happens = (
        story.come_and_go
        and (
            event.says(names.REMARK)
            or len(stamps) == 1
            or (entity.says(names.CASE) and event.says(names.EVENT))
        )
        and not event.says(names.GROUP)
    )
    if not layout.is_chosen(event) and (
        (event.says(names.PLACE) and stamps[1:]) or (outputs and not happens)
    ):
        return {}
    return roles | {column: "ignore" for column in rest if column not in outputs}


def _stamp_roles(stamps: list[Profile], layout: Layout) -> dict[Profile, str]:
    clock = layout.clock or min(stamps[:2], key=lambda column: np.isnan(column.values).mean() > 0.2)
    return {column: "time" if column is clock else "stamp" for column in stamps}


def _is_copy(stamp: Profile, stamps: list[Profile]) -> bool:
    """pm4py adds the user's columns again, under its own names."""
    originals = (other for other in stamps if other.name not in _PM4PY_STAMPS)
    return stamp.name in _PM4PY_STAMPS and any(
        np.array_equal(stamp.values, other.values, equal_nan=True) for other in originals
    )


def _is_measured(column: Profile) -> bool:
    named = column.says(names.DURATION, names.LEVEL) and not column.says(
        names.IDENTIFIER, names.BARE_RESOURCE
    )
    return named and not column.labels and column.dated != "date"


def _is_lifecycle(column: Profile) -> bool:
    return sum(names.says(names.LIFECYCLE, x) for x in column.labels[:20]) > 0.6 * len(
        column.labels[:20]
    )


def _qualifies_events(column: Profile) -> bool:
    return _is_lifecycle(column) or column.says(names.PLACE, names.EVENT, names.MAYBE_EVENT)


def _in_blocks(column: Profile) -> bool:
    return column.changes < 0.02 * len(column.values)


def _hidden_keys(sample: Sample, entity: Profile, event: Profile) -> dict[Profile, str]:
    """Ids start again in each run, so without its key every entity does everything repeatedly."""
    layout = sample.layout
    keys = {column: "entity" for column in layout.with_role("entity") if column is not entity}
    others = (
        c
        for c in sample.free
        if c not in (entity, event, sample.clock) and not _qualifies_events(c)
    )
    named = {column: column.says(names.RUN_OR_CLOCK, names.SETTING) for column in others}
    for column in sorted(named, key=lambda column: not named[column]):
        few = (
            len(column.labels) <= len(layout.table) / 20
            if column.labels
            else named[column] or column.levels < 100 or _in_blocks(column)
        )
        if not few or sample.levels(column) < 2:
            continue
        ids = [entity, *keys]
        unties = sample.levels(*ids, event, column) > 1.5 * sample.levels(*ids, event)
        is_key = unties and (
            named[column] or _in_blocks(column) or _in_no_order(sample, column, ids, event)
        )
        runs_on = (
            named[column] and _in_blocks(column) and sample.is_fixed(column, *ids)
        )  # as the ids do
        if (is_key or runs_on) and sample.spans(column):
            has_runs = layout.with_role("run-id") or "run-id" in keys.values()
            numbered = not column.labels and (
                column.is_numbering or column.says(names.RUN_OR_CLOCK)
            )
            keys[column] = (
                "run-id"
                if numbered and not (has_runs or column.says(names.SETTING))
                else "scenario"
            )
        elif is_key:
            keys[column] = "entity"
    return keys


def _in_no_order(sample: Sample, column: Profile, ids: list[Profile], event: Profile) -> bool:
    """An id does everything once for each value, and not in turn, as it would visit stations."""
    if column.says(names.RESOURCE) or sample.levels(*ids, event, column) < len(sample.rows):
        return False
    codes, firsts = sample.codes(column), np.unique(sample.codes(*ids), return_index=True)[1]
    sizes = np.bincount(codes)
    return bool(
        np.bincount(codes[firsts]).max() < 0.9 * len(firsts) and sizes.min() > sizes.max() / 2
    )


def _qualifiers(
    sample: Sample, ids: list[Profile], event: Profile, taken: Container[Profile]
) -> list[Profile]:
    """Second columns that events need in their names: a lifecycle, or the place of a "start"."""
    rows, events, once, found = (
        len(sample.rows),
        sample.levels(event),
        sample.levels(*ids, event),
        {},
    )
    for column in (
        c for c in sample.free if c not in taken and 1 < sample.levels(c) < _MOST_QUALIFIERS
    ):
        is_place, pairs = _qualifies_events(column), sample.levels(event, column)
        explains_repeats = rows > 1.1 * once and rows - sample.levels(*ids, event, column) < 0.7 * (
            rows - once
        )
        shared = pairs > max(events, sample.levels(column))  # each resource has its own activity
        aside = column.says(names.SIDE) or (
            column.says(names.RESOURCE) and not _is_lifecycle(event)
        )
        if _is_lifecycle(column) and pairs > events:
            found[column] = 0, pairs
        elif (
            explains_repeats
            and shared
            and not aside
            and (column.labels or (is_place and column.is_whole))
        ):
            found[column] = 1 + (not is_place), pairs
    return sorted(found, key=found.__getitem__)


def _may_be_output(column: Profile, sample: Sample, ids: list[Profile]) -> bool:
    """Not an attribute that the entity came with, nor the number of a row or a resource."""
    name = column.name
    if (
        column.labels
        or column.dated == "date"
        or names.is_log_clock(name)
        or column.says(names.TO_COME, names.ROW_INDEX)
    ):
        return False
    if _is_measured(column):
        return not names.is_begin_or_end(name) and "timesince" not in names.squash(name)
    if (
        column.says(names.RESOURCE, names.SIDE, names.ATTRIBUTE)
        or names.is_id(name)
        or names.is_category(name)
    ):
        return False
    is_own = np.isnan(column.values[sample.rows]).mean() > 0.3 or not sample.is_fixed(column, *ids)
    return bool(is_own and not names.is_entity(name) and (column.title or not ids[0].title))


def doubts_about(layout: Layout) -> Iterator[Question]:
    if not (layout.clock and (ids := layout.with_role("entity"))):
        return
    entity, event, sample = ids[0], layout.with_role("event")[0], Sample(layout, layout.clock)
    if not _is_named(entity, layout) and (
        not (named := _naming(event, layout)) or sample.story(event, *ids).predictable < _ORDERLY
    ):
        yield ask(
            f'Does "{event.name}" say what happened to the entity in "{entity.name}"?',
            [entity.name, event.name],
            ("Yes, it is a log", {"roles": {entity.name: "entity", event.name: "event"}}),
            (f'No, "{entity.name}" is an output', with_role([entity.name], "output"))
            if named
            else ("No, it names outputs", with_role([event.name], "group")),
        )
    for other in [column for column in layout.with_role("ignore") if not layout.is_chosen(column)][
        :30
    ]:
        rivals = names.is_entity(other.name) and not (
            layout.is_chosen(entity) or entity.says(names.CASE)
        )
        rivals = rivals and not (sample.is_fixed(other, entity) and sample.is_fixed(entity, other))
        if (
            rivals
            and (story := sample.story(event, other)).come_and_go
            and _is_plausible(other, event, story, layout)
        ):
            both = [entity.name, other.name]
            yield ask(
                "What passes through the system?",
                both,
                *((f'Each "{x}"', with_role([x], "entity")) for x in both),
            )
        elif (
            _in_blocks(other)
            and 1 < sample.levels(other) < sample.levels(entity) / 10
            and sample.spans(other)
            and sample.is_fixed(other, entity)
        ):
            answers = {
                "ignore": "Kinds of entity, within one run",
                "run-id": "Replications",
                "scenario": "Scenarios",
            }
            yield ask(
                f'The clock starts again for each value of "{other.name}". What are they?',
                [other.name, layout.clock.name],
                *((text, with_role([other.name], role)) for role, text in answers.items()),
            )
