"""Columns that keep pace with the clock, as an entity's departure does with its arrival."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.clock_names import has_clock_name
from warmuplab.analysis.reading.roles.evidence import CERTAIN, Draft, Evidence
from warmuplab.analysis.reading.table import Column


def detect(draft: Draft) -> Iterator[Evidence]:
    times = draft.in_run_order(draft.clock) if draft.clock and draft.numbers else None
    for column in draft.numbers:
        if column.dated == "date" or (times is not None and _keeps_pace(column, times, draft)):
            of_entities = not column.named or names.is_entity_clock(column.name)
            kind: Kind | None = "per-entity" if of_entities else None
            yield Evidence(column, "stamp", CERTAIN + 2, "readings of the clock", kind=kind)


def _keeps_pace(column: Column, times: Floats, draft: Draft) -> bool:
    named = has_clock_name(column)
    stamp = column.named and names.is_stamp(column.name)
    if not named and (
        draft.has_even_clock or (names.says(names.CONGESTION, column.name) and not stamp)
    ):
        return False
    values = draft.in_run_order(column)
    both = np.isfinite(values) & np.isfinite(times)
    times, values = patterns.thinned(times[both]), patterns.thinned(values[both])
    together = patterns.correlation(times, values)
    if together < 0.1:
        return False
    later = bool(np.all(values >= times))
    in_step = together > 0.95 and 0.8 < values.std() / times.std() < 1.6
    whole = patterns.is_whole(values)
    # "arrived" and "completed" may count the entities so far.
    counts = whole and (draft.has_even_clock or not patterns.is_whole(times))
    if counts and not names.says(names.CLOCK, column.name) and not (in_step and named):
        return False
    if named or (stamp and later):
        return together > 0.8 or later  # long stays blur a departure's link with the arrival
    return bool(in_step and (later or np.all(values <= times)))
