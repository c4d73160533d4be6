"""With no clock, the entities' numbers give their order, and show where a run starts again."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import CLEAR_GAIN, STRONG, Draft, Evidence


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in draft.numbers if draft.order is None and draft.of_entities else ():
        if not (column.named and names.says(names.ENTITY, column.name)):
            continue
        numbers = column.values[draft.runs[0].rows]
        if np.isnan(column.values).any() or not patterns.is_whole(numbers):
            continue
        seen, counts = np.unique(numbers, return_counts=True)
        # Codes drawn at random are sparse, and a measured count is rarest at both ends.
        dense = len(seen) >= max(FEWEST_OBSERVATIONS, np.ptp(seen) / 20)
        serial = dense and np.mean(np.diff(counts) <= 0) > 0.9 and patterns.is_evenly_spread(seen)
        if serial and draft.gain_from_sorting(column) > -CLEAR_GAIN:
            yield Evidence(column, "entity", STRONG, "ids of entities", kind="per-entity")
            return
