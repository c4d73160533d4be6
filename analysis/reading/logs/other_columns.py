"""What else a log holds beside entity, event and time: keys, lifecycles, attributes, outputs."""

from collections.abc import Container, Sequence

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs import words
from warmuplab.analysis.reading.logs.sample import Sample, is_free
from warmuplab.analysis.reading.table import Column

_MOST_QUALIFIERS = 100


def is_measured(column: Column) -> bool:
    named = any(names.says(word, column.name) for word in (names.DURATION, names.LEVEL))
    is_id = names.says(names.IDENTIFIER, column.name) or names.says(
        words.BARE_RESOURCE, column.name
    )
    return column.labels is None and named and not is_id and column.dated != "date"


def is_lifecycle(column: Column) -> bool:
    labels = (column.labels or [])[:20]
    return sum(names.says(words.LIFECYCLE, label) for label in labels) > 0.6 * len(labels)


def hidden_keys(sample: Sample, entity: Column, event: Column) -> dict[Column, str]:
    """Columns that tell runs or scenarios apart, though their names do not say so.

    Ids start again in each run, so without such a column every entity does everything repeatedly.
    """
    keys = {column: "entity" for column in sample.table.with_role("entity") if column is not entity}
    free = (
        c for c in sample.table.columns if is_free(c) and c not in (entity, event, sample.clock)
    )
    candidates = [c for c in free if _may_be_key(c) and sample.levels([c]) > 1]
    candidates.sort(key=lambda c: not _named_as_key(c))
    for column in candidates:
        ids = [entity, *keys]
        tells_apart = sample.levels([*ids, event, column]) > 1.5 * sample.levels([*ids, event])
        spans = _spans(sample, column)
        if tells_apart and (
            _named_as_key(column) or _in_blocks(column) or _in_no_order(sample, column, ids, event)
        ):
            keys[column] = _key_role(column, sample, keys) if spans else "entity"
        elif (
            spans and _in_blocks(column) and _named_as_key(column) and sample.is_fixed(column, ids)
        ):
            keys[column] = _key_role(column, sample, keys)  # the ids run on from run to run
    return keys


def _qualifies_events(column: Column) -> bool:
    named = (names.PLACE, words.EVENT, words.MAYBE_EVENT)
    return is_lifecycle(column) or any(names.says(word, column.name) for word in named)


def may_part_runs(column: Column, sample: Sample, entity: Column) -> bool:
    """The file has a block of rows for each of its values, with entities of their own."""
    several = 1 < sample.levels([column]) < sample.levels([entity]) / 10
    return (
        several
        and _in_blocks(column)
        and _spans(sample, column)
        and sample.is_fixed(column, [entity])
    )


def _may_be_key(column: Column) -> bool:
    if _qualifies_events(column):
        return False
    if column.labels is not None:
        return len(column.labels) <= len(column.values) / 20
    return _named_as_key(column) or _in_blocks(column) or patterns.levels(column.values) < 100


def _in_no_order(sample: Sample, column: Column, ids: list[Column], event: Column) -> bool:
    """An id does everything once for each value, and not in turn, as it would visit stations."""
    if sample.levels([*ids, event, column]) < len(sample.rows) or names.says(
        words.RESOURCE, column.name
    ):
        return False
    codes = sample.codes([column])
    firsts = np.unique(sample.codes(ids), return_index=True)[1]
    sizes = np.bincount(codes)
    return bool(
        np.bincount(codes[firsts]).max() < 0.9 * len(firsts) and sizes.min() > sizes.max() / 2
    )


def _named_as_key(column: Column) -> bool:
    return any(names.says(word, column.name) for word in (names.RUN_OR_CLOCK, names.SETTING))


def _in_blocks(column: Column) -> bool:
    values = column.values[:: len(column.values) // 200_000 + 1]
    return bool(np.count_nonzero(np.diff(values)) < 0.02 * len(values))


def _spans(sample: Sample, column: Column) -> bool:
    """Each of its values covers the whole time, unlike a day's number."""
    codes, times = sample.codes([column]), sample.clock.values[sample.rows]
    firsts = np.unique(codes, return_index=True)[1]
    lasts = len(codes) - 1 - np.unique(codes[::-1], return_index=True)[1]
    return bool(
        np.quantile(times[lasts] - times[firsts], 0.25, method="lower") > 0.6 * np.ptp(times)
    )


def _key_role(column: Column, sample: Sample, keys: dict[Column, str]) -> str:
    if sample.table.with_role("run-id") or "run-id" in keys.values() or column.labels is not None:
        return "scenario"
    levels = np.unique(patterns.thinned(column.values))
    counts = levels[0] in (0, 1) and bool(np.all(np.diff(levels) == 1))
    numbered = counts or names.says(names.RUN_OR_CLOCK, column.name)
    return "run-id" if numbered and not names.says(names.SETTING, column.name) else "scenario"


def qualifier(
    sample: Sample, ids: Sequence[Column], event: Column, taken: Container[Column]
) -> Column | None:
    """A second column that events need in their names: a lifecycle, or the place of a "start"."""
    rows, events, once = len(sample.rows), sample.levels([event]), sample.levels([*ids, event])
    found = []
    for column in sample.table.columns:
        if (
            column in taken
            or not is_free(column)
            or not 1 < sample.levels([column]) < _MOST_QUALIFIERS
        ):
            continue
        is_place = _qualifies_events(column)
        if column.labels is None and not (is_place and patterns.is_whole(column.values)):
            continue
        pairs, distinct = sample.levels([event, column]), sample.levels([*ids, event, column])
        explains_repeats = rows - distinct < 0.7 * (rows - once) and rows > 1.1 * once
        shared = pairs > max(events, sample.levels([column]))  # each resource has its own activity
        is_resource = names.says(words.RESOURCE, column.name) and not is_lifecycle(event)
        if is_lifecycle(column) and pairs > events:
            found.append((0, pairs, column))
        elif (
            explains_repeats
            and shared
            and not is_resource
            and not names.says(words.SIDE, column.name)
        ):
            found.append((1 + (not is_place), pairs, column))
    return min(found, key=lambda entry: entry[:2])[2] if found else None


def may_be_output(column: Column, sample: Sample, ids: Sequence[Column]) -> bool:
    """Not an attribute that the entity came with, nor the number of a row or a resource."""
    if column.labels is not None or column.dated == "date" or words.is_clock(column.name):
        return False
    if names.says(words.TO_COME, column.name):
        return False
    if ids[0].named and (not column.named or names.says(names.ROW_INDEX, column.name)):
        return False
    if is_measured(column):
        return not words.is_begin_or_end(column.name) and "timesince" not in names.squash(
            column.name
        )
    if any(names.says(w, column.name) for w in (words.RESOURCE, words.SIDE, words.ATTRIBUTE)):
        return False
    if names.is_id(column.name) or names.is_category(column.name) or words.is_entity(column.name):
        return False
    return bool(np.isnan(column.values[sample.rows]).mean() > 0.3) or not sample.is_fixed(
        column, ids
    )
