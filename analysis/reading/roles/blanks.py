"""Columns with no number in them."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.reading.roles.evidence import USER, Draft, Evidence

EMPTY = "empty in every row"


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in draft.table.columns:
        if (
            column.role != "ignore"
            and not np.isfinite(column.values[:100]).any()
            and not np.isfinite(column.values).any()
        ):
            why = EMPTY if np.isnan(column.values).all() else "infinite in every row"
            note = None if column.named else ""
            yield Evidence(column, "ignore", 2 * USER, why, note)
