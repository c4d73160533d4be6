"""Columns that follow from another: its running mean, its running total, or its previous value."""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import CERTAIN, Draft, Evidence
from warmuplab.analysis.reading.table import Column

_MOST_COLUMNS = 20
_ROWS = 1000
_WINDOWS = (3, 5, 7, 10, 11, 15, 20, 21, 25, 30, 41, 50, 51, 61, 100, 101, 200, 201)
_OLD = re.compile("^(?:old|prev|last|from)|(?:old|prev|previous|before)$")


def detect(draft: Draft) -> Iterator[Evidence]:
    others = draft.table.with_role("output", "time", "stamp")
    columns = [c for c in draft.numbers + others if c.labels is None][:_MOST_COLUMNS]
    firsts = {column: draft.one_run(column)[:_ROWS] for column in columns}
    for column, source in permutations(columns, 2):
        if column.role is not None:
            continue
        own, values = firsts[column], firsts[source]
        if _is_running_mean(own, values):
            yield Evidence(column, "ignore", CERTAIN, "running means, which hide the warm-up")
        elif _is_moving_average(own, values):
            yield Evidence(column, "ignore", CERTAIN, "moving averages of another column")
        elif _may_be_old(column, draft) and patterns.is_lagged_copy(own, values):
            reason = "another column's value a row earlier"
            kind: Kind | None = "state-change" if source.role in (None, "output") else None
            yield Evidence(column, "ignore", CERTAIN, reason, kind=kind)


def _may_be_old(column: Column, draft: Draft) -> bool:
    """The opening stock of a period is an output beside the closing stock."""
    uneven = draft.clock is not None and not draft.has_even_clock and not draft.of_entities
    return uneven or not column.named or names.says(_OLD, column.name)


def _is_running_mean(means: Floats, values: Floats) -> bool:
    """Of the values, or of whatever they are the running total of."""
    both = np.isfinite(means) & np.isfinite(values)
    means, values = means[both], values[both]
    if len(values) < 5:
        return False
    counts = np.arange(1, len(values) + 1)
    expected = (values if patterns.never_falls(values) else np.cumsum(values)) / counts
    return bool(np.abs(means - expected).mean() < 0.05 * expected.std())


def _is_moving_average(means: Floats, values: Floats) -> bool:
    """Trailing or centred, over a usual window or the one that its first blanks show."""
    known = np.isfinite(means)
    if np.count_nonzero(known) < 20 or not np.isfinite(values).all():
        return False
    if abs(means[known].mean() - values.mean()) > 0.3 * values.std():
        return False
    if not np.abs(np.diff(means[known])).mean() < 0.7 * np.abs(np.diff(values)).mean():
        return False
    blanks, sums = int(np.argmax(known)), np.cumsum([0, *values])
    for window in {*_WINDOWS, blanks + 1, 2 * blanks + 1} & set(range(2, len(values) // 2)):
        expected = (sums[window:] - sums[:-window]) / window
        for start in (window - 1, window // 2):
            errors = patterns.known(means[start : start + len(expected)] - expected)
            if errors.size and np.abs(errors).mean() < 0.01 * expected.std():
                return True
    return False
