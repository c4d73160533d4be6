"""Missing values and unequal lengths: the treatments, and the notes that state them."""

import numpy as np

from warmuplab.analysis.reading.table import Notes, UnsuitableError, counted
from warmuplab.analysis.runs import Floats

_MOST_MISSING = 0.5


def stack(runs: list[Floats], name: str, notes: Notes) -> Floats:
    """One array, as long as the shortest run. Blanks at the end of a run only shorten it."""
    lengths = [_filled_length(run) for run in runs]
    shortest, longest = min(lengths), max(lengths)
    if longest > shortest:
        notes.add(
            f"Replications differ in length ({shortest:,} to {longest:,} observations), so each "
            "was cut to the shortest: {}.",
            name,
        )
    elif shortest < min(map(len, runs)) - 3:
        notes.add("The last periods are empty in every replication, and were left out: {}.", name)
    values = np.empty((len(runs), shortest))
    missing = 0
    for row, run in zip(values, runs, strict=True):
        row[:] = run[:shortest]
        gaps = np.flatnonzero(~np.isfinite(row))
        if gaps.size:
            present = np.flatnonzero(np.isfinite(run))
            row[gaps] = np.interp(gaps, present, run[present])
            missing += gaps.size
    if missing > _MOST_MISSING * values.size:
        raise UnsuitableError(
            f"most values of {name} are missing. Record it in every period, or choose a longer "
            "interval."
        )
    if missing:
        notes.add(
            "Missing or infinite values were filled in from their neighbours in the same "
            "replication, so later periods keep their place: {}.",
            f"{counted(missing, 'value')} of {name}",
        )
    return values


def _filled_length(run: Floats) -> int:
    if run.size and np.isfinite(run[-1]):
        return len(run)
    present = np.flatnonzero(np.isfinite(run))
    return int(present[-1]) + 1 if present.size else 0
