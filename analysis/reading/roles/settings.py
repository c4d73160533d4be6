"""A number that stays the same within each run is a parameter, a seed or a run's summary."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import CERTAIN, DOUBT, LIKELY, Draft, Evidence
from warmuplab.analysis.reading.roles.key_names import is_numbering
from warmuplab.analysis.reading.table import Column

_FIXED = "fixed within each run"
_NO_PARAMETERS = (names.AVERAGE, names.CUMULATIVE, names.RUN_OR_CLOCK, names.COMPUTER)
_STRENGTH = 2 * CERTAIN  # above any reading of a name as an id


def detect(draft: Draft) -> Iterator[Evidence]:
    runs = draft.runs
    for column in draft.numbers:
        fixed = len(runs) > 1 and all(patterns.is_constant(column.values[r.rows]) for r in runs)
        values = patterns.known(column.values[[run.first for run in runs]]) if fixed else None
        if values is not None and not patterns.is_constant(values):
            found = _weigh(column, values, len(runs))
            yield from islice(found, 1) if _parts_nothing(values, draft) else found
        elif column.is_setting:
            yield Evidence(column, "ignore", LIKELY + 2 * DOUBT, "settings of the model")


def _parts_nothing(values: Floats, draft: Draft) -> bool:
    """It changes only with the scenario or the place, so its role is not worth a question."""
    firsts = [run.first for run in draft.runs]
    keys = [column.values[firsts].tolist() for column in draft.table.with_role("scenario", "group")]
    if not keys or len(values) < len(firsts):
        return False
    return len(set(zip(*keys, strict=True))) == len(set(zip(*keys, values.tolist(), strict=True)))


def _weigh(column: Column, values: Floats, runs: int) -> Iterator[Evidence]:
    levels, counts = np.unique(values, return_counts=True)
    name, each_its_own = column.name, len(levels) == runs
    parameter = column.is_setting or (column.named and names.says(names.PARAMETER, name))
    rounded = all(float(f"{level:.4g}") == level for level in levels)
    numbering = is_numbering(column) or names.is_id(name) or column.dated
    summary = any(names.says(word, name) for word in _NO_PARAMETERS) or "seed" in name.lower()
    measured = not rounded and counts.min() == 1 and (each_its_own or not parameter)
    if summary or measured or (each_its_own and numbering and not parameter):
        yield Evidence(column, "ignore", _STRENGTH, _FIXED)
        return
    yield Evidence(column, "scenario", _STRENGTH, f"{_FIXED}, like a parameter")
    # An experiment gives its scenarios equally many runs. A run's summary ties only by chance.
    if not parameter and counts.min() == 1:
        lead = DOUBT / 2 if counts.max() > 1 else -DOUBT / 2
        reason = "unique to some runs, like a seed or a run's total"
        yield Evidence(column, "ignore", _STRENGTH + lead, reason)
