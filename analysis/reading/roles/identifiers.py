"""Whole numbers that measure nothing: ids, counters and codes."""

import re
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import (
    DOUBT,
    HINT,
    LIKELY,
    STRONG,
    Draft,
    Evidence,
)
from warmuplab.analysis.reading.table import Column

_MOST_CODES = 20
_SERVER = re.compile("^(?:server|counter|teller|cashier|servidor|cajero|guichet|schalter)$")


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in draft.numbers:
        if patterns.is_whole(column.values[:1000]) and not column.dated:
            values = patterns.known(draft.one_run(column))
            yield from _by_name(column, values, draft) if column.named else ()
            if len(draft.table.columns) > 1 and len(values) >= FEWEST_OBSERVATIONS:
                yield from _by_values(column, values, draft)


def _by_name(column: Column, values: Floats, draft: Draft) -> Iterator[Evidence]:
    levels, name = patterns.levels(values), column.name
    if names.says(names.ENTITY, name) and not draft.wanders(column):
        if names.is_id(name) or (levels > len(values) / 10 and patterns.is_evenly_spread(values)):
            kind: Kind | None = "per-entity" if draft.of_entities else None
            yield Evidence(column, "entity", STRONG, "ids of entities", kind=kind)
        elif not draft.has_even_clock and values.size and _is_drawn(values):
            yield Evidence(column, "ignore", LIKELY, "ids of entities")
    elif names.is_id(name):
        yield Evidence(column, "ignore", LIKELY + HINT, "named like an id")
        if draft.wanders(column):
            yield Evidence(column, "output", LIKELY - DOUBT / 2, "rising and falling like a level")
    elif levels <= _MOST_CODES and not draft.has_even_clock:
        place = names.says(names.PLACE, name) or names.says(_SERVER, name)
        independent = patterns.autocorrelation(values) < 0.3
        if (place and draft.of_entities) or (
            names.is_category(name) and (draft.of_entities or independent)
        ):
            yield Evidence(column, "ignore", LIKELY + HINT, "codes for a class or a place")


def _is_drawn(values: Floats) -> bool:
    """A few clients, each about as frequent as the others and in no order."""
    counts = np.unique(values, return_counts=True)[1]
    return bool(counts.min() > 0.4 * counts.mean() and patterns.autocorrelation(values) < 0.3)


def _by_values(column: Column, values: Floats, draft: Draft) -> Iterator[Evidence]:
    steps = np.diff(values)
    seen = np.unique(values)
    in_step = draft.clock is not None and steps[0] > 0 and np.all(steps == steps[0])
    distinct = len(seen) == len(values)
    if in_step or (distinct and any(map(_is_consecutive, (seen, column.values)))):
        yield Evidence(column, "ignore", STRONG, "counting the rows")


def _is_consecutive(values: Floats) -> bool:
    return bool(np.ptp(values) == len(values) - 1 and np.all(np.diff(np.sort(values)) == 1))
