"""Arena's Output Analyzer text: a row with a negative time ends each replication."""

import re

import numpy as np

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.simulators.traces import settle_kind
from warmuplab.analysis.reading.table import Mark, Table

_DATA_ITEM = re.compile(r'data item:"?[\s,;]*"?([^"\t;,]*)', re.IGNORECASE)


def recognise(table: Table) -> Question | None:
    item = next((m[1] for line in table.preamble if (m := _DATA_ITEM.search(line))), None)
    if len(table.columns) > 5:
        return None
    by_name = {names.squash(column.name): column for column in table.columns}
    numeric = [c for c in table.columns if c.labels is None and np.isfinite(c.values[:9]).any()]
    if "time" in by_name and "observation" in by_name:
        time, value = by_name["time"], by_name["observation"]
    elif len(numeric) == 2 and (item is not None or not numeric[0].named):
        time, value = numeric
    else:
        return None
    if time.labels or value.labels or (item is None and not _ends_runs(time.values)):
        return None
    label, kept = table.parts[0].label, ~(time.values < 0)
    timed = np.flatnonzero(time.values >= 0)
    firsts = timed[np.unique(np.cumsum(~kept)[timed], return_index=True)[1]]
    table.parts = [Mark(int(row), f"{label} / replication {k}") for k, row in enumerate(firsts, 1)]
    table.keep_rows(kept & ~(np.isnan(time.values) & np.isnan(value.values)))
    table.parts = table.parts or [Mark(0, label)]
    time.role, value.role = "time", "output"
    name = (item or "").strip()
    table.layout, table.settings = "Arena output", {"Data item": name}
    starts = [mark.row for mark in table.parts]
    return settle_kind(table, name, time, value, starts) if table.length else None


def _ends_runs(times: np.ndarray) -> bool:
    """The markers count -1, -2, -3, and between them the time never falls."""
    markers = np.flatnonzero(times < 0)
    counting = np.array_equal(times[markers], -np.arange(1, len(markers) + 1))
    if not (markers.size and counting and markers[0] > 0):
        return False
    return np.count_nonzero(np.diff(times) < 0) == len(markers)
