"""Text that stands for numbers: numbered periods, and True and False."""

import re
from itertools import pairwise

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.truths import TRUTHS
from warmuplab.analysis.reading.table import Column, Table

_MOST_SORTED_NAMES = 100_000
_NUMBERED_LABEL = re.compile(r"([^\W\d_]+)[\s_.#-]*(\d{1,15})")


def read_as_numbers(table: Table) -> None:
    for column in table.with_role(None, "time", "output", "replication"):
        if column.labels is not None:
            _decode(column, table.name)


def _decode(column: Column, file: str) -> None:
    """Day 1, Day 2, ... is a clock. As an output, TRUE is 1."""
    labels = column.labels or []
    if column.role in ("output", "replication"):
        if text := next((label for label in labels if label.lower() not in TRUTHS), None):
            raise ReadError(
                f"{file}: {column.name} holds text, such as {text[:40]!r}, not numbers."
            )
        numbers = [TRUTHS[label.lower()] for label in labels]
    else:
        first = _NUMBERED_LABEL.fullmatch(labels[0]) if labels else None
        is_clock = column.role == "time" or names.says(names.CLOCK, column.name)
        if not first or not (is_clock or _are_periods(first[1], labels) or _sorted_as_text(column)):
            if is_clock and _counts_down(labels):
                column.decode(range(len(labels), 0, -1))
            return
        matches = [_NUMBERED_LABEL.fullmatch(label) for label in labels]
        if sum(match is None or match[1] != first[1] for match in matches) > len(labels) / 10:
            return
        numbers = [float(m[2]) if m and m[1] == first[1] else np.nan for m in matches]
        column.unit = first[1]
    column.decode(numbers)


def _are_periods(prefix: str, labels: list[str]) -> bool:
    """T1, T2, ... may as well be trucks, unless they come in order."""
    in_order = len(prefix) > 1 or labels[:50] == sorted(labels[:50], key=names.natural_order)
    return in_order and names.says(names.CLOCK, prefix)


def _sorted_as_text(column: Column) -> bool:
    """Entities in the order customer1, customer10, customer11, ..., customer2."""
    labels = column.labels or []
    if not names.says(names.ENTITY, column.name) or len(labels) > _MOST_SORTED_NAMES:
        return False
    return labels == sorted(labels) and len(set(map(len, labels))) > 1


def _counts_down(labels: list[str]) -> bool:
    """Periods such as 2025Q3 or 10-20, with the latest first."""
    if len(labels) < FEWEST_OBSERVATIONS or not all(re.search(r"\d", x) for x in labels[:20]):
        return False
    return all(names.natural_order(a) > names.natural_order(b) for a, b in pairwise(labels))
