"""Where the clock repeats itself or is absent, a column of few values may tell series apart."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles import splits
from warmuplab.analysis.reading.roles.evidence import DOUBT, LIKELY, STRONG, Draft, Evidence
from warmuplab.analysis.reading.roles.key_names import in_blocks, is_numbering
from warmuplab.analysis.reading.roles.text_keys import MOST_GROUPS
from warmuplab.analysis.reading.rows.splitting import group_rows
from warmuplab.analysis.reading.table import Column

_AS_RUNS = "Taken for the number of the replication: {}."
_LEAST_SEED = 1e8  # seeds and times of day since 1970 are this large, and parameters seldom
_BELOW_TEXT = 0.1  # text that parts the same rows names them better


def detect(draft: Draft) -> Iterator[Evidence]:
    clock, length = draft.order, draft.table.length
    clocks = (clock.values[run.rows] for run in draft.runs[:20]) if clock else ()
    distinct = clock is not None and all(np.all(times[1:] > times[:-1]) for times in clocks)
    for column in draft.numbers[:100]:
        if clock and _numbers_places(column, clock, draft):
            yield Evidence(column, "group", STRONG - _BELOW_TEXT, "numbering places")
        elif not distinct and splits.is_agent(column, draft):
            yield Evidence(column, "entity", STRONG, "ids of agents")
        elif not distinct and 1 < patterns.levels(column.values) <= length / FEWEST_OBSERVATIONS:
            parts = _separates(column, clock, draft) if clock else _heads_blocks(column, draft)
            yield from _kinds_of_key(column, draft) if parts else ()


def _kinds_of_key(column: Column, draft: Draft) -> Iterator[Evidence]:
    strength = LIKELY - _BELOW_TEXT + 1e-2 * (1 - 1 / patterns.levels(column.values))
    if names.says(names.PLACE, column.name) or names.says(names.GROUP, column.name):
        yield Evidence(column, "group", strength + 2 * DOUBT, "telling series apart")
        return
    parameter = column.named and names.says(names.PARAMETER, column.name)
    vague = is_numbering(column) and not names.says(names.SETTING, column.name)
    if (parameter and not vague) or draft.has_replications:
        yield Evidence(column, "scenario", strength + 2 * DOUBT * parameter, "a parameter")
        return
    split = group_rows(draft.table, column)
    alike = splits.are_replications(split, draft)
    lead = 1.4 * DOUBT * parameter
    as_scenario = Evidence(
        column, "scenario", strength + lead, "fixed for each series, like a parameter"
    )
    seeds = column.dated or np.fmin.reduce(np.abs(column.values)) >= _LEAST_SEED
    if seeds or is_numbering(column):
        sure = alike and not parameter and (bool(seeds) or patterns.levels(column.values) > 2)
        reason = "a different start time or seed for each series" if seeds else "counting series"
        yield Evidence(column, "run-id", strength + DOUBT * (2 if sure else 0.5), reason, _AS_RUNS)
    elif alike:
        yield Evidence(column, "run-id", strength - DOUBT / 2, splits.ALIKE)
    yield as_scenario


def _heads_blocks(column: Column, draft: Draft) -> bool:
    """Each value has one block of rows, and the blocks are about as long as each other."""
    values = column.values[draft.runs[0].rows]
    starts = np.flatnonzero(values[1:] != values[:-1]) + 1
    if len(draft.table.columns) < 2 or not 0 < len(starts) < len(values) / FEWEST_OBSERVATIONS:
        return False
    sizes = np.diff([0, *starts, len(values)])
    likely = names.says(names.SETTING, column.name) or len(sizes) > 3
    even = sizes.min() >= (0.7 if likely else 1) * sizes.max()
    return bool(even and len(np.unique(values)) == len(sizes))


def _numbers_places(column: Column, clock: Column, draft: Draft) -> bool:
    """Node 1, 2 or 3. A count of the people in a place would move by ones."""
    if not names.says(names.PLACE, column.name) or not is_numbering(column):
        return False
    if draft.of_entities and splits.is_server(column):
        return False
    count = patterns.levels(column.values)
    jumps = count == 2 or in_blocks(column) or not patterns.moves_by_ones(column.values)
    return jumps and count <= MOST_GROUPS and not patterns.regular_step([np.unique(clock.values)])


def _separates(column: Column, clock: Column, draft: Draft) -> bool:
    runs = draft.runs
    if splits.changes_at_restarts(column, clock, runs):
        return True
    if draft.of_entities or draft.table.irregular_kind:
        return False
    times = (clock.values[run.rows] for run in runs[:20])
    if not any(np.mean(np.diff(np.sort(t)) == 0) > 0.3 for t in times if len(t) > 1):
        return False
    first = runs[0]
    rows_per_time = len(first) / splits.distinct_times([first], clock)
    if patterns.levels(column.values[first.rows]) > 2 * rows_per_time:  # spares a slow split
        return False
    split = group_rows(draft.table, column)
    sizes = [len(run) for run in split]
    whole_runs = min(sizes) >= max(0.5 * max(sizes), FEWEST_OBSERVATIONS)
    if len(split) == len(runs) or not (whole_runs or names.says(names.PLACE, column.name)):
        return False
    before, after = splits.distinct_times(runs, clock), splits.distinct_times(split, clock)
    return after > 0.9 * before * len(split) / len(runs)
