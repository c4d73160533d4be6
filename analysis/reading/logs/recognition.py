"""Is a table a log, and which columns make it one? Values decide; names break the ties."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.formats.pairs import PAIRS
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import group_rows
from warmuplab.analysis.reading.logs.events import MOST_EVENTS, find_stamps, is_state_trace
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask, with_role

_MOST_COLUMNS = 300  # a wider table holds replications
_MOST_TRIED = 6
_PM4PY_STAMPS = ("start_timestamp", "time:timestamp")  # it adds them as copies of the user's own
_NO_EVENTS = names.RESOURCE, names.TO_COME, names.WEEKDAY
_ROWS = 12_000


def is_free(column: Profile, layout: Layout) -> bool:
    """It has no role yet, or only one that its name suggested."""
    return not layout.is_chosen(column) and layout.role(column) in (None, "group")


class Sample:
    def __init__(self, layout: Layout, clock: Profile) -> None:
        self.layout, self.clock = layout, clock
        self.free = [column for column in layout.columns if is_free(column, layout)]
        keys = [column for column in layout.keys if column not in self.free]
        rows = max(group_rows(layout.table, keys), key=len).places
        rows = rows[np.isfinite(clock.values[rows])]
        if len(rows) > _ROWS:
            rows = np.sort(rows[np.argpartition(clock.values[rows], _ROWS)[:_ROWS]])
        self.rows = rows[np.argsort(clock.values[rows], kind="stable")]
        self.times = clock.values[self.rows]

    def codes(self, *columns: Profile) -> Ints:
        """A number from 0 for each combination of values."""
        codes = np.zeros(len(self.rows), np.intp)
        for column in columns:
            own, seen = pd.factorize(column.values[self.rows], sort=True, use_na_sentinel=False)
            codes = pd.factorize(codes * len(seen) + own, sort=True)[0]
        return codes

    def levels(self, *columns: Profile) -> int:
        return int(self.codes(*columns).max(initial=-1)) + 1

    def is_fixed(self, column: Profile, *by: Profile) -> bool:
        return self.levels(*by, column) <= 1.02 * self.levels(*by)

    def spans(self, column: Profile) -> bool:
        """Each of its values covers the whole time, unlike a day's number."""
        times = pd.Series(self.times).groupby(self.codes(column))
        return bool((times.max() - times.min()).quantile(0.25, "lower") > 0.6 * np.ptp(self.times))


def with_log_roles(layout: Layout) -> Layout:
    chosen = [column for column in layout.with_role("event") if layout.is_chosen(column)]
    is_declared = layout.table.format not in ("", PAIRS) and not chosen
    if is_declared or len(layout.columns) > _MOST_COLUMNS:
        return layout
    likely = (c for c in layout.columns if is_free(c, layout) and _may_be_event(c))
    events = chosen or sorted(likely, key=lambda c: _naming(c, layout), reverse=True)[:_MOST_TRIED]
    stamps = find_stamps(layout, among_events=True) if events else []
    roles = _roles(Sample(layout, stamps[0]), events, stamps) if stamps else {}
    if not roles and (stamps := find_stamps(layout, among_events=False)):
        roles = {} if is_state_trace(layout) else _stamp_roles(stamps, layout)
    free = {column: role for column, role in roles.items() if not layout.role(column)}
    return layout.given(free, "part of a log of entities")


def _may_be_event(column: Profile) -> bool:
    if not column.labels:
        return column.says(names.EVENT) and column.is_whole and 2 <= column.levels <= MOST_EVENTS
    most = min(MOST_EVENTS, len(column.values) / (2 if column.says(names.EVENT) else 5))
    return 2 <= len(column.labels) <= most and not column.says(*_NO_EVENTS)


def _naming(event: Profile, layout: Layout) -> tuple[bool, bool]:
    """Whether its name surely says event, and whether it may."""
    surely = layout.is_chosen(event) or event.says(names.EVENT)
    return surely, surely or event.says(names.MAYBE_EVENT)


def _may_be_id(column: Profile, clock: Profile) -> bool:
    """Not a level, nor a total such as the number served so far."""
    is_code = column.is_whole and not (column.is_constant or column.dated)
    if not is_code or column.says(names.SIDE, names.EVENT):
        return False
    is_total = not column.labels and all(patterns.never_falls(c.values) for c in (column, clock))
    is_other = is_total or column.says(names.GROUP) or column.counts_events or _is_measured(column)
    return names.is_entity(column.name) or not is_other


class _Story:
    """What the rows tell, if one column is the event, and others identify the entity."""

    def __init__(
        self, sample: Sample, event: Profile, entity: Profile, keys: dict[Profile, str]
    ) -> None:
        self.event, self.entity, self.keys, layout = event, entity, keys, sample.layout
        rows = pd.DataFrame({"id": sample.codes(entity, *keys), "time": sample.times})
        known = np.isfinite(entity.values[sample.rows] + event.values[sample.rows])
        rows = rows.assign(event=sample.codes(event))[known].sort_values(["id", "time", "event"])
        entities = rows.groupby("id")
        steps = rows.assign(next=entities.event.shift(-1)).dropna()
        began, kinds = entities.time.min(), rows.event.max() + 1
        rows_each = entities.size().mean()

        # Entities take time, and go on to other events.
        take_time = (entities.time.max() > began).mean() >= 0.05
        unfolds = take_time and (steps.event != steps.next).mean() >= 0.3
        # The share that begin alike. Of events at the same time, any may be the first.
        firsts = rows.event[rows.time == entities.time.transform("min")].value_counts() / len(began)
        alike = min(1, firsts.iloc[: 2 if kinds > 4 else 1].sum())
        # The share of steps that go to the commonest next event.
        usual = steps.groupby(["event", "next"]).size().groupby("event").max()
        self.predictable = usual.sum() / max(len(steps), 1)
        # There are many entities, each there for a part of the run.
        self.come_and_go = len(began) >= 10 and np.ptp(began) > 0.3 * np.ptp(rows.time)

        self.has_ids = has_ids = layout.is_chosen(entity) or names.is_entity(entity.name)
        surely, maybe = _naming(event, layout)
        flows = self.come_and_go and (has_ids or 1.5 < rows_each < 2 * kinds)
        orderly = flows or (has_ids and self.predictable > 0.8)
        by_values = orderly and alike > (0.5 if has_ids and maybe else 0.8)
        by_names = surely and (has_ids or self.predictable > 0.9)
        is_chosen = layout.is_chosen(entity) and layout.is_chosen(event)
        self.is_plausible = is_chosen or (unfolds and (by_names or by_values))
        named = (has_ids, self.come_and_go, surely, maybe, not _is_lifecycle(event))
        ties = (entity.says(names.CASE), len(event.labels), rows_each)
        self.merit = (*named, round(alike + self.predictable, 1), *ties)


def _roles(sample: Sample, events: list[Profile], stamps: list[Profile]) -> dict[Profile, str]:
    layout = sample.layout
    likely = (c for c in sample.free if c not in stamps and _may_be_id(c, stamps[0]))
    entities = [column for column in layout.with_role("entity") if layout.is_chosen(column)][:1]
    entities = entities or sorted(likely, key=lambda c: not names.is_entity(c.name))[:_MOST_TRIED]
    stories = (
        _Story(sample, event, entity, _hidden_keys(sample, entity, event))
        for entity, event in product(entities, events)
        if entity is not event
    )
    if not (plausible := [story for story in stories if story.is_plausible]):
        # Events and times alone still give rates and counts.
        event = events[0]
        has_values = any(c.title for c in layout.numbers if c not in (event, *stamps))
        is_bare = "event" in event.name.lower() and not (has_values or stamps[1:])
        is_log = is_bare or layout.is_chosen(event)
        return {event: "event", **_stamp_roles(stamps, layout)} if is_log else {}

    story = max(plausible, key=lambda story: story.merit)
    entity, event, ids = story.entity, story.event, [story.entity, *story.keys]
    stamps = [stamps[0], *(stamp for stamp in stamps[1:] if not sample.is_fixed(stamp, entity))]
    own = {stamp.values.tobytes() for stamp in stamps if stamp.name not in _PM4PY_STAMPS}
    stamps = [c for c in stamps if not (c.name in _PM4PY_STAMPS and c.values.tobytes() in own)]
    roles = {entity: "entity", event: "event", **story.keys, **_stamp_roles(stamps, layout)}
    rest = [column for column in sample.free if column not in roles]
    roles |= {column: "ignore" for column in rest if not _may_be_output(column, sample, ids)}
    roles |= dict.fromkeys(_qualifiers(sample, ids, event, rest)[:1], "event")

    # Beside measured values, a column of places or metrics says whose values they are.
    of_cases = entity.says(names.CASE) and event.says(names.EVENT)
    happens = story.come_and_go and (of_cases or event.says(names.REMARK) or len(stamps) == 1)
    has_values = any(column not in roles for column in rest)
    names_values = has_values and (event.says(names.GROUP) or not happens)
    names_places = event.says(names.PLACE) and len(stamps) > 1
    return {} if (names_values or names_places) and not layout.is_chosen(event) else roles


def _stamp_roles(stamps: list[Profile], layout: Layout) -> dict[Profile, str]:
    clock = layout.clock or min(stamps[:2], key=lambda column: np.isnan(column.values).mean() > 0.2)
    return {column: "time" if column is clock else "stamp" for column in stamps}


def _is_measured(column: Profile) -> bool:
    is_number = not column.labels and column.dated != "date"
    is_id = column.says(names.IDENTIFIER, names.BARE_RESOURCE)
    return is_number and column.says(names.DURATION, names.LEVEL) and not is_id


def _is_lifecycle(column: Profile) -> bool:
    labels = column.labels[:20]
    return sum(names.says(names.LIFECYCLE, label) for label in labels) > 0.6 * len(labels)


def _qualifies_events(column: Profile) -> bool:
    return _is_lifecycle(column) or column.says(names.PLACE, names.EVENT, names.MAYBE_EVENT)


def _in_blocks(column: Profile) -> bool:
    return column.changes < 0.02 * len(column.values)


def _hidden_keys(sample: Sample, entity: Profile, event: Profile) -> dict[Profile, str]:
    """Ids start again in each run, so without its key every entity does everything repeatedly."""
    layout, words = sample.layout, (names.RUN_OR_CLOCK, names.SETTING)
    keys = {column: "entity" for column in layout.with_role("entity") if column is not entity}
    others = (c for c in sample.free if c not in (entity, event, sample.clock))
    for column in sorted(others, key=lambda column: not column.says(*words)):
        named, in_blocks, ids = column.says(*words), _in_blocks(column), [entity, *keys]
        few = named or in_blocks or column.levels < 100
        few = len(column.labels) <= len(layout.table) / 20 if column.labels else few
        if not few or _qualifies_events(column) or sample.levels(column) < 2:
            continue
        unties = sample.levels(*ids, event, column) > 1.5 * sample.levels(*ids, event)
        is_key = unties and (named or in_blocks or _in_no_order(sample, column, ids, event))
        ids_run_on = named and in_blocks and sample.is_fixed(column, *ids)
        if (is_key or ids_run_on) and sample.spans(column):
            has_runs = layout.with_role("run-id") or "run-id" in keys.values()
            numbers = not column.labels and (column.is_numbering or column.says(names.RUN_OR_CLOCK))
            is_setting = has_runs or column.says(names.SETTING) or not numbers
            keys[column] = "scenario" if is_setting else "run-id"
        elif is_key:
            keys[column] = "entity"
    return keys


def _in_no_order(sample: Sample, column: Profile, ids: list[Profile], event: Profile) -> bool:
    """An id does everything once for each value, and not in turn, as it would visit stations."""
    values = pd.Series(sample.codes(column))
    sizes, firsts = values.value_counts(), values.groupby(sample.codes(*ids)).first()
    once = sample.levels(*ids, event, column) == len(values) and sizes.min() > sizes.max() / 2
    in_turn = firsts.value_counts().max() >= 0.9 * len(firsts) or column.says(names.RESOURCE)
    return once and not in_turn


def _qualifiers(
    sample: Sample, ids: list[Profile], event: Profile, columns: list[Profile]
) -> list[Profile]:
    """Second columns that events need in their names: a lifecycle, or the place of a "start"."""
    rows, events, once = len(sample.rows), sample.levels(event), sample.levels(*ids, event)
    found = {}
    for column in (c for c in columns if 1 < sample.levels(c) < 100):
        pairs, repeats = sample.levels(event, column), rows - sample.levels(*ids, event, column)
        explains_repeats = rows > 1.1 * once and repeats < 0.7 * (rows - once)
        shared = pairs > max(events, sample.levels(column))  # each resource has its own activity
        is_name = column.labels or (_qualifies_events(column) and column.is_whole)
        is_aside = column.says(names.RESOURCE) and not _is_lifecycle(event)
        is_name = is_name and not (is_aside or column.says(names.SIDE))
        is_lifecycle = _is_lifecycle(column) and pairs > events
        if is_lifecycle or (is_name and shared and explains_repeats):
            found[column] = (not is_lifecycle, not _qualifies_events(column), pairs)
    return sorted(found, key=lambda column: found[column])


def _may_be_output(column: Profile, sample: Sample, ids: list[Profile]) -> bool:
    """Not an attribute that the entity came with, nor the number of a row or a resource."""
    name = column.name
    is_time = column.dated == "date" or names.is_log_clock(name)
    is_next = patterns.is_lagged_copy(sample.clock.values, column.values)
    if column.labels or is_time or is_next or column.says(names.TO_COME, names.ROW_INDEX):
        return False
    if _is_measured(column):
        return not names.is_begin_or_end(name) and "timesince" not in names.squash(name)
    is_code = names.is_id(name) or names.is_entity(name) or names.is_category(name)
    if is_code or column.says(names.RESOURCE, names.SIDE, names.ATTRIBUTE):
        return False
    varies = np.isnan(column.values[sample.rows]).mean() > 0.3 or not sample.is_fixed(column, *ids)
    return bool(varies and (column.title or not ids[0].title))


def doubts_about(layout: Layout) -> Iterator[Question]:
    if not (layout.clock and layout.with_role("entity")):
        return
    (entity, *keys), event = layout.with_role("entity"), layout.with_role("event")[0]
    sample, (_, may_be_event) = Sample(layout, layout.clock), _naming(event, layout)
    story = _Story(sample, event, entity, dict.fromkeys(keys, "entity"))
    has_values = layout.with_role("output", "replication")
    in_doubt = not story.has_ids and (not may_be_event or story.predictable < 0.7)
    if in_doubt and (has_values or not entity.labels):  # or else it can only be a log
        is_output = f'No, "{entity.name}" is an output', with_role([entity.name], "output")
        is_group = "No, it names outputs", with_role([event.name], "group")
        yield ask(
            f'Does "{event.name}" say what happened to the entity in "{entity.name}"?',
            [entity.name, event.name],
            ("Yes, it is a log", {"roles": {entity.name: "entity", event.name: "event"}}),
            is_group if entity.labels or (has_values and not may_be_event) else is_output,
        )
    is_settled = layout.is_chosen(entity) or entity.says(names.CASE)
    for other in [c for c in layout.with_role("ignore") if not layout.is_chosen(c)][:30]:
        is_attribute = sample.is_fixed(other, entity)
        is_twin = is_attribute and sample.is_fixed(entity, other)
        may_be_id = names.is_entity(other.name) and not (is_settled or is_twin)
        rival = _Story(sample, event, other, {}) if may_be_id else None
        few = _in_blocks(other) and 1 < sample.levels(other) < sample.levels(entity) / 10
        if rival and rival.come_and_go and rival.is_plausible:
            both = [entity.name, other.name]
            answers = ((f'Each "{name}"', with_role([name], "entity")) for name in both)
            yield ask("What passes through the system?", both, *answers)
        elif is_attribute and few and sample.spans(other):
            yield ask(
                f'The clock starts again for each value of "{other.name}". What are they?',
                [other.name, layout.clock.name],
                ("Kinds of entity, within one run", with_role([other.name], "ignore")),
                ("Replications", with_role([other.name], "run-id")),
                ("Scenarios", with_role([other.name], "scenario")),
            )
