"""Missing values and unequal lengths: the treatments, and the notes that state them."""

import numpy as np

from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.words.notes import Notes, counted

_MOST_MISSING = 0.5
_LARGE = 50_000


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
    elif shortest < min(map(len, runs)):
        notes.add("The last periods are empty in every replication, and were left out: {}.", name)
    shared = _as_one_array(runs, shortest)
    if shared is not None and np.isfinite(shared.sum()):
        return shared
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


def _as_one_array(runs: list[Floats], length: int) -> Floats | None:
    """A wide table's replications lie side by side as parsed, and a large copy is slow."""
    table = runs[0].base
    if not isinstance(table, np.ndarray) or table.ndim != 2 or len(table) > 1.25 * len(runs):
        return None
    starts = [row.ctypes.data for row in table]
    if length < _LARGE or runs[0].ctypes.data not in starts:
        return None
    first = starts.index(runs[0].ctypes.data)
    in_place = [run.ctypes.data for run in runs] == starts[first : first + len(runs)]
    whole_rows = table.flags.c_contiguous and all(run.flags.c_contiguous for run in runs)
    return table[first : first + len(runs), :length] if in_place and whole_rows else None


def _filled_length(run: Floats) -> int:
    if run.size and np.isfinite(run[-1]):
        return len(run)
    present = np.flatnonzero(np.isfinite(run))
    return int(present[-1]) + 1 if present.size else 0
