"""Missing values and unequal lengths: the treatments, and the notes that state them."""

import numpy as np

from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_MOST_MISSING = 0.5
_OFTEN, _FEWEST_CLOSINGS = 0.1, 3
_UNEQUAL = (
    "Replications differ in length ({:,} to {:,} observations), so each was cut to the "
    "shortest: {}."
)


def stack(runs: list[Floats], name: str, notes: Notes) -> Floats:
    """One array, as long as the shortest run. Blanks at the end of a run only shorten it.

    A few gaps are filled in. Periods that are often empty, as off shift, stay so.
    """
    if all(map(_is_often_empty, runs[:20])):
        return _with_empty_periods(runs, name, notes)
    lengths = [_filled_length(run) for run in runs]
    shortest, longest = min(lengths), max(lengths)
    if longest > shortest:
        notes.add(_UNEQUAL.format(shortest, longest, "{}"), name)
    elif shortest < min(map(len, runs)):
        notes.add("The last periods are empty in every replication, and were left out: {}.", name)
    values = np.empty((len(runs), shortest))
    missing = 0
    for row, run in zip(values, runs, strict=True):
        row[:] = run[:shortest]
        if not np.isfinite(row.sum()) and (gaps := np.flatnonzero(~np.isfinite(row))).size:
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
            f"{count(missing, 'value')} of {name}",
        )
    return values


def _is_often_empty(run: Floats) -> bool:
    if np.isfinite(run.sum()):
        return False
    empty = ~np.isfinite(run[: _filled_length(run)])
    stretches = np.count_nonzero(empty[1:] & ~empty[:-1])
    return bool(stretches >= _FEWEST_CLOSINGS and empty.mean() > _OFTEN)


def _with_empty_periods(runs: list[Floats], name: str, notes: Notes) -> Floats:
    """A run may end off shift, but blanks beyond the longest closing are after its end."""
    closing = max(np.diff(np.flatnonzero(np.isfinite(run))).max(initial=0) for run in runs[:20])
    lengths = [len(run) if len(run) - (n := _filled_length(run)) <= closing else n for run in runs]
    if max(lengths) > (length := min(lengths)):
        notes.add(_UNEQUAL.format(length, max(lengths), "{}"), name)
    values = np.array([run[:length] for run in runs])
    values[np.isinf(values)] = np.nan
    notes.add(
        "Periods with no value, as off shift, keep their place in time and count for nothing: {}.",
        f"{np.isnan(values).mean():.0%} of {name}",
    )
    return values


def _filled_length(run: Floats) -> int:
    if run.size and np.isfinite(run[-1]):
        return len(run)
    present = np.flatnonzero(np.isfinite(run))
    return int(present[-1]) + 1 if present.size else 0
