"""A column that keeps rising with the rows, beside others that do not: a clock or an id."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import LIKELY, POSSIBLE, Draft, Evidence
from warmuplab.analysis.reading.table import Column

_MOST_UNNAMED = 20  # among so many replications, some drift by chance


def detect(draft: Draft) -> Iterator[Evidence]:
    if len(draft.measured) < 2 or sum(not c.named for c in draft.numbers) > _MOST_UNNAMED:
        return
    samples = {column: patterns.without_skipped(draft.one_run(column)) for column in draft.numbers}
    drifting = [column for column, values in samples.items() if patterns.keeps_rising(values)]
    if len(drifting) == len(draft.measured):
        return
    for column in drifting:
        values = samples[column]
        only_rises = patterns.never_falls(patterns.known(draft.one_run(column)))
        if only_rises or names.says(names.BACKLOG, column.name):
            continue
        if draft.table.with_role("replication") and names.says(names.SUMMARY, column.name):
            continue
        if _numbers_entities(values) and not draft.has_even_clock:
            yield Evidence(column, "ignore", LIKELY, "rising with the rows, like an id")
        elif not grows_with_others(column, draft):
            yield Evidence(
                column, "ignore", POSSIBLE, "rising with the rows, like a clock or an id"
            )


def grows_with_others(column: Column, draft: Draft) -> bool:
    """Replications of something that grows overtake each other; an entity's clocks never do."""
    own = draft.one_run(column)
    for other in (draft.one_run(c) for c in draft.numbers[:_MOST_UNNAMED] if c is not column):
        gaps = patterns.known(own - other)
        alike = patterns.is_whole(own) == patterns.is_whole(other) and patterns.trend(other) > 0.5
        if alike and gaps.size and gaps.min() < 0 < gaps.max():
            return True
    return False


def _numbers_entities(values: Floats) -> bool:
    """Nearly every whole number has its turn, and none has many."""
    seen, counts = np.unique(values, return_counts=True)
    dense = len(seen) > max(0.97 * np.ptp(seen), FEWEST_OBSERVATIONS)
    return bool(dense and patterns.is_whole(values) and counts.max() <= 4 * np.median(counts))
