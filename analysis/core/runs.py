"""Checked replication output: the one door through which arrays enter the methods."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.memory import Remembering

Floats: TypeAlias = NDArray[np.float64]

BLOCK_VALUES = 1 << 16  # half a megabyte: temporaries of this size stay in the processor's cache


@dataclass(frozen=True, eq=False)
class QuantileSample:
    """The single values behind a quantile, which no average of observations can give.

    `values` stand in order of replication and then of observation. The output's `weights` say how
    many belong to each observation.
    """

    level: float
    values: Floats


@dataclass(frozen=True)
class Calendar:
    """The cycles that an output's clock implies, in observations, the shortest first.

    Each is used if it shows in the data. Those that are `declared` are used as they are, and no
    other is sought.
    """

    periods: tuple[int, ...] = ()
    declared: bool = False


@dataclass(eq=False, repr=False)
class Runs(Remembering):
    """Replications x observations, all finite. Pass one around to check and average only once.

    Where observations stand for unequal numbers of entities, `weights` holds those numbers,
    and `totals` the sums of the entities' values. A bare array has no `calendar`.
    """

    values: Floats
    notes: tuple[str, ...] = ()
    weights: Floats | None = None
    quantile: QuantileSample | None = None
    totals: Floats | None = None
    calendar: Calendar | None = None

    @property
    def replications(self) -> int:
        return int(self.values.shape[0])

    @property
    def length(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def longest_cut(self) -> int:
        """The longest warm-up that leaves something to estimate."""
        if self.weights is None:
            return self.length - 1
        return int(np.flatnonzero(self.weights.any(axis=0)).max(initial=-1))

    @cached_property
    def _without_copies(self) -> "Runs | None":
        rows = [row for row in range(self.replications) if row not in self.copies]
        if not 1 < len(rows) < self.replications or self.quantile:
            return None
        note = f"Copies of other replications were not counted ({len(self.copies):,})."
        weights = None if self.weights is None else self.weights[rows]
        totals = None if self.totals is None else self.totals[rows]
        return Runs(self.values[rows], (*self.notes, note), weights, None, totals, self.calendar)

    @property
    def distinct(self) -> "Runs":
        """Each replication once. Where all are one and the same, those who use them say so."""
        return self._without_copies or self

    @cached_property
    def copies(self) -> dict[int, int]:
        return copied_rows(self.values)

    @cached_property
    def mean(self) -> Floats:
        """The mean across replications at each observation."""
        mean = np.empty(self.length)
        with np.errstate(over="ignore", invalid="ignore"):
            for start in range(0, self.length, BLOCK_VALUES):
                part = slice(start, start + BLOCK_VALUES)
                values = self.values[:, part]
                np.add.reduce(values, axis=0, out=mean[part])
                mean[part] /= self.replications
                if not np.isfinite(mean[part]).all():  # the sum of huge values overflows
                    shares = (values / self.replications).sum(axis=0)
                    mean[part] = np.clip(shares, values.min(axis=0), values.max(axis=0))
        mean.flags.writeable = False
        return mean

    @cached_property
    def mean_range(self) -> tuple[float, float]:
        return float(self.mean.min()), float(self.mean.max())

    @cached_property
    def positions(self) -> Floats:
        """1, 2, ... for the observations; the curves of all methods share this one array."""
        positions = np.arange(1.0, self.length + 1)
        positions.flags.writeable = False
        return positions

    @cached_property
    def extremes(self) -> tuple[float, float]:
        return float(self.values.min()), float(self.values.max())

    @property
    def magnitude(self) -> float:
        """The largest absolute value."""
        return max(self.extremes[1], -self.extremes[0])

    @property
    def scale(self) -> float:
        """What `blocks` divides the values by."""
        return safe_scale(self.magnitude)

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[Floats]:
        """A stretch of the run, a few replications at a time, in units of `scale`."""
        stretch = self.values[:, start:stop]
        count = max(1, BLOCK_VALUES // max(1, stretch.shape[1]))
        for first in range(0, self.replications, count):
            block = stretch[first : first + count]
            yield block if self.scale == 1 else block / self.scale


def copied_rows(rows: Iterable[Floats]) -> dict[int, int]:
    """Each row that repeats an earlier one, with that one. Idle runs agree by chance."""
    seen: dict[bytes, list[tuple[int, Floats]]] = {}
    copies = {}
    for place, row in enumerate(rows):
        alike = seen.setdefault(row[:: len(row) // 200 + 1].tobytes(), [])
        first = next((k for k, other in alike if np.array_equal(row, other, equal_nan=True)), None)
        if first is None:
            alike.append((place, row))
        elif np.count_nonzero(row[1:] > row[:-1]) + np.count_nonzero(row[1:] < row[:-1]) > 5:
            copies[place] = first
    return copies


def safe_scale(magnitude: float) -> float:
    """1, or a power of two (which divides exactly) where squares would overflow or vanish."""
    if magnitude == 0 or 1e-60 < magnitude < 1e60:
        return 1.0
    return math.ldexp(0.5, math.frexp(magnitude)[1])


RunsLike: TypeAlias = ArrayLike | Runs


def as_runs(runs: RunsLike) -> Runs:
    """Check array-like output. A DataFrame has a replication per column, all else one per row."""
    if isinstance(runs, Runs):
        return runs
    if isinstance(getattr(runs, "outputs", None), Mapping):
        raise InputError('This needs one output, such as data.runs["wait"], not a whole dataset.')
    values, notes = _as_table(runs)
    if values.ndim not in (1, 2) or values.size == 0:
        raise InputError(
            f"Expected replications x observations, but got an array of shape {values.shape}."
        )
    checked = Runs(np.atleast_2d(values), notes)
    if not np.isfinite(checked.mean_range).all():
        replication, observation = np.argwhere(~np.isfinite(checked.values))[0] + 1
        raise InputError(
            f"Replication {replication} has a missing or infinite value at observation "
            f"{observation}. Remove it, or use warmuplab.read, which says how it treats gaps."
        )
    return checked


def _as_table(runs: Any) -> tuple[Floats, tuple[str, ...]]:
    notes: tuple[str, ...] = ()
    try:
        if hasattr(runs, "columns") and hasattr(runs, "to_numpy"):
            runs = runs.to_numpy().T
        elif isinstance(runs, list | tuple) and runs and all(np.ndim(run) == 1 for run in runs):
            shortest = min(len(run) for run in runs)
            if any(len(run) > shortest for run in runs):
                notes = (f"The replications differ in length; all were cut to {shortest:,}.",)
                runs = [np.asarray(run)[:shortest] for run in runs]
        if np.iscomplexobj(runs):
            raise TypeError("complex numbers have no order")
        if np.ma.isMaskedArray(runs):
            runs = np.ma.filled(runs.astype(np.float64), np.nan)
        return np.asarray(runs, dtype=np.float64), notes
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"Expected a table of numbers, but could not use it: {error}.") from None
