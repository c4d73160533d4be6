"""Text that says which output, scenario or run a row belongs to."""

import re
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.outputs.kinds import is_duration
from warmuplab.analysis.reading.roles import splits
from warmuplab.analysis.reading.roles.evidence import DOUBT, LIKELY, STRONG, Draft, Evidence
from warmuplab.analysis.reading.roles.key_names import in_blocks
from warmuplab.analysis.reading.roles.truths import is_yes_or_no
from warmuplab.analysis.reading.rows.splitting import Run, group_rows
from warmuplab.analysis.reading.table import Column

MOST_GROUPS = 50
_MOST_PLACES = 8  # that a column with no telling name is taken to stand for


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in (c for c in draft.texts if len(c.labels or ()) > 1):
        if splits.is_agent(column, draft):
            yield Evidence(column, "entity", STRONG, "ids of agents")
        elif len(column.labels or ()) > max(2 * MOST_GROUPS, draft.table.length / 3):
            yield from _names_of_entities(column, draft)
        else:
            yield from _as_key(column, group_rows(draft.table, column), draft)


def _as_key(column: Column, split: list[Run], draft: Draft) -> Iterator[Evidence]:
    labels, length = column.labels or [], draft.table.length
    named = column.named and any(names.says(w, column.name) for w in (names.PLACE, names.GROUP))
    strength = STRONG if named else LIKELY
    if len(split) == len(draft.runs):
        if named:
            yield Evidence(column, "group", strength, "naming the outputs")
        elif len(labels) < len(split):
            yield Evidence(column, "scenario", strength, "shared by several runs")
    elif len(split) > length / 3:  # a row or two for each label in each run
        if draft.order is not None or re.search(r"\d", labels[0]):
            yield from _names_of_entities(column, draft)
        elif len(split) == length > len(labels):
            yield Evidence(column, "group", strength, "naming the outputs")
    elif _parts_series(column, split, draft, named):
        yield Evidence(column, "group", strength, "telling series apart")
        apart = in_blocks(column) or len({len(run) for run in split}) == 1
        if not named and apart and len(split) > 2 and splits.parts_replications(split, draft):
            yield Evidence(column, "run-id", strength - DOUBT, splits.ALIKE)


def _parts_series(column: Column, split: list[Run], draft: Draft, named: bool) -> bool:
    clock, runs = draft.order, draft.runs
    if splits.is_server(column) and not (named or draft.has_even_clock) and _has_durations(draft):
        return False
    remark = names.says(names.REMARK, column.name) or is_yes_or_no(column)
    if clock is not None:
        if splits.changes_at_restarts(column, clock, runs):
            return True
        before, after = splits.distinct_times(runs, clock), splits.distinct_times(split, clock)
        if (
            after > 1.1 * before
            and after == draft.table.length
            and (named or not draft.of_entities)
        ):
            return True
        if after > 1.5 * before and (after == draft.table.length or not remark):
            return named or after == draft.table.length or not draft.of_entities
        if patterns.regular_step([np.unique(clock.values[runs[0].rows])]):
            return False
    if named:
        return not (draft.of_entities and splits.is_server(column))
    of_kind = draft.of_entities or draft.table.irregular_kind
    if remark or of_kind or splits.is_server(column) or len(column.labels or ()) > MOST_GROUPS:
        return False
    if clock is None:
        return len({len(run) for run in split}) == 1
    if len(column.labels or ()) > _MOST_PLACES and _has_durations(draft) and not in_blocks(column):
        return False  # something that the entities came with
    one_count = any(patterns.moves_by_ones(draft.one_run(c)) for c in draft.numbers)
    return not one_count or in_blocks(column)


def _has_durations(draft: Draft) -> bool:
    return any(is_duration(c.name, draft.one_run(c)) for c in draft.measured[:20] if c.named)


def _names_of_entities(column: Column, draft: Draft) -> Iterator[Evidence]:
    """Names that each come once in a run are entities; names that come again make an event log."""
    once = len(column.labels or ()) > 0.9 * min(max(map(len, draft.runs)), 200_000)
    if once and not any(names.says(word, column.name) for word in (names.REMARK, names.CLOCK)):
        kind: Kind | None = None if draft.counts_events else "per-entity"
        yield Evidence(column, "entity", LIKELY, "a name for each row", kind=kind)
