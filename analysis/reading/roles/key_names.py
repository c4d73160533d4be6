"""Names that say which run, scenario or place a row belongs to."""

import re
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import DOUBT, LIKELY, STRONG, Draft, Evidence
from warmuplab.analysis.reading.table import Column

_FEWEST_RUNS_CALLED_SCENARIO = 5
_AS_RUNS = "named as the replication"
_AS_SCENARIO = "named as the scenario"


def plain(draft: Draft) -> Iterator[Evidence]:
    for column in draft.table.with_role(None):
        if _is_run_id(column):
            yield Evidence(column, "run-id", STRONG, _AS_RUNS)
        elif _is_scenario(column, draft) and not _may_be_runs(column):
            yield Evidence(column, "scenario", STRONG, _AS_SCENARIO)


def vague(draft: Draft) -> Iterator[Evidence]:
    """Words such as iteration and experiment, which number the runs if nothing else does."""
    length = draft.table.length
    for column in (c for c in draft.numbers if c.named):
        name = column.name
        if _is_scenario(column, draft):
            yield Evidence(column, "scenario", STRONG, _AS_SCENARIO)
            if not draft.has_replications:
                yield Evidence(column, "run-id", STRONG + DOUBT, "numbered as replications are")
        elif names.says(names.RUN_OR_CLOCK, name) and not draft.has_replications:
            few = patterns.levels(column.values) ** 2 < length
            if _recurs(column) and (few or in_blocks(column)) and not _goes_on(column, draft):
                yield Evidence(column, "run-id", LIKELY, _AS_RUNS)


def places(draft: Draft) -> Iterator[Evidence]:
    """Such as machine_id, where the rows are not entities that pass through the machines."""
    for column in draft.numbers if not (draft.of_entities or draft.table.irregular_kind) else ():
        named = all(names.says(word, column.name) for word in (names.PLACE, names.IDENTIFIER))
        if named and _recurs(column):
            yield Evidence(column, "group", STRONG, "named as a place")


def _is_scenario(column: Column, draft: Draft) -> bool:
    """In a log of cases, a variant is the path that a case took."""
    titles = (names.squash(other.name) for other in draft.table.columns[:50])
    if "variant" in column.name.lower() and any(title.startswith("case") for title in titles):
        return False
    return column.named and names.says(names.SCENARIO, column.name)


def _goes_on(column: Column, draft: Draft) -> bool:
    """Batches are the parts of one run if the clock goes on from each to the next."""
    clocks = (c.values for c in draft.numbers[:20] if c.named and names.says(names.CLOCK, c.name))
    return "batch" in column.name.lower() and any(patterns.trend(t) > 0.99 for t in clocks)


def _recurs(column: Column) -> bool:
    few = patterns.levels(column.values) <= len(column.values) / FEWEST_OBSERVATIONS
    return few and patterns.is_whole(column.values)


def _may_be_runs(column: Column) -> bool:
    named = names.squash(column.name) in ("scenario", "experiment") and column.labels is None
    many = named and patterns.levels(column.values) >= _FEWEST_RUNS_CALLED_SCENARIO
    return many and is_numbering(column)


def _changes(column: Column) -> int:
    return int(np.count_nonzero(np.diff(column.values)))


def in_blocks(column: Column) -> bool:
    return _changes(column) < len(column.values) / FEWEST_OBSERVATIONS


def is_numbering(column: Column) -> bool:
    """Its values are 1, 2, 3, ... or 0, 1, 2, ..."""
    levels = np.unique(patterns.known(column.values))
    return levels.size > 1 and levels[0] in (0, 1) and bool(np.all(np.diff(levels) == 1))


def _is_run_id(column: Column) -> bool:
    named = column.named and names.says(names.RUN_ID, column.name)
    if column.labels is not None:
        some = column.labels[:20]
        tagged = sum(names.without_run_tag(label) == "" for label in some)
        # R calls the columns of a matrix V1, V2, ..., and melting it makes labels of them.
        melted = column.name == "variable" and all(re.fullmatch(r"[VX]\d+", x) for x in some)
        place = any(names.says(names.PLACE, word) for word in names.words(column.name))  # r1, r2
        return named or melted or (tagged > len(some) / 2 and not place)
    if not named or column.dated or not patterns.is_whole(column.values):
        return False
    if re.fullmatch("r|sim|.*s", names.squash(column.name)):  # also names of outputs
        counts = np.unique(column.values, return_counts=True)[1]
        block_each = in_blocks(column) and len(counts) > _changes(column)
        in_turn = np.ptp(counts) == 0 and (counts[0] > 1 or patterns.counts_rows(column.values))
        return block_each or bool(in_turn)
    return True
