"""Oddities of an output that are noted, and change nothing."""

import numpy as np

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
