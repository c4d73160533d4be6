"""The row numbers that pandas and R write, with no name or a stock one."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import CERTAIN, POSSIBLE, Draft, Evidence
from warmuplab.analysis.reading.table import Column, Table

_REASON = "the numbers of the rows"


def plain(draft: Draft) -> Iterator[Evidence]:
    """Those that say no more than the order of the rows does."""
    for column in find(draft.table):
        if patterns.counts_rows(column.values) and column.values[0] <= 1:
            yield Evidence(column, "ignore", CERTAIN, _REASON, "")


def as_clock(draft: Draft) -> Iterator[Evidence]:
    """Others may be the only sign of where a run starts again."""
    for column in find(draft.table)[:1]:
        yield Evidence(column, "time", POSSIBLE + 1, _REASON)


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in find(draft.table):
        yield Evidence(column, "ignore", CERTAIN, _REASON, "")


def find(table: Table) -> list[Column]:
    found = []
    headed = len(table.columns) > 1 and any(column.named for column in table.columns)
    for column in table.columns[:3] if headed else ():
        if (column.named and not names.says(names.ROW_INDEX, column.name)) or column.dated:
            break
        if column.is_open and patterns.is_whole(column.values):
            rising = patterns.falling_share(column.values) < 0.11
            if rising or len(np.unique(column.values)) == table.length:
                found.append(column)
    return found
