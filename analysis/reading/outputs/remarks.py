"""Oddities of an output that are noted, and change nothing."""

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.words.notes import Notes

_MISSING_CODES = (-99, -999, -9999, -99999)


def note_missing_codes(runs: list[Series], name: str, notes: Notes) -> None:
    for run in runs:
        lowest = np.fmin.reduce(run.values)
        if lowest in _MISSING_CODES and np.all(run.values[run.values > lowest] > lowest / 2):
            notes.add(
                f"{lowest:.0f} was read as a value: {{}}. If it stands for a missing one, empty "
                "those cells.",
                name,
            )


def note_identical(runs: list[Series], name: str, notes: Notes) -> None:
    seen: dict[bytes, Floats] = {}
    copies = 0
    for values in (patterns.known(run.values) for run in runs):
        first = seen.setdefault(values[:: len(values) // 500 + 1].tobytes(), values)
        if first is not values and np.array_equal(first, values):
            copies += int(np.count_nonzero(np.diff(values)) > 3)  # idle runs agree by chance
    if copies:
        notes.add(
            f"{copies + 1} of the {len(runs)} replications are identical, as if run with one seed: "
            "{}. They were kept, but copies add no information and make an interval too narrow.",
            name,
        )
