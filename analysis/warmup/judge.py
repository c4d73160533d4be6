"""The one judge. Whatever passes or fails a warm-up, anywhere, calls `StudyFits.judge`."""

import math
from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.scenarios import outputs_named
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.bias import bias_table, table_cuts
from warmuplab.analysis.warmup.pool import Pooled, pool
from warmuplab.analysis.warmup.rule import cycles_of

ENOUGH, CANNOT_TELL, TOO_SHORT = range(3)  # places in VERDICTS


class StudyFits:
    """A study's bias curves side by side, and the doubts that no curve can lift.

    It holds no reference to the dataset, which would keep both alive for ever.
    """

    def __init__(
        self, data: Dataset, names: tuple[str, ...], planned: tuple[str, int] | None
    ) -> None:
        self.names, self.places = names, {name: place for place, name in enumerate(names)}
        clocks: dict[Hashable, int] = {}
        keys = [_clock_key(data.info[name].clock) for name in names]
        self._clock_of = np.array([clocks.setdefault(key, len(clocks)) for key in keys])
        self._one_per_clock = [names[keys.index(key)] for key in clocks]
        self.outputs = pool(data, names)
        self.unconfirmed = bool(data.questions)
        self.doubtful = np.array([each.doubtful for each in self.outputs])
        self.cut_off = np.array([data.info[name].cut_off for name in names])
        self.cycles = np.array([max(cycles_of(data.runs[name]), default=1) for name in names])
        self.run_lengths = np.array([data.runs[name].length for name in names])
        if planned:
            self.run_lengths = np.maximum(self.equivalent_cuts(data, planned[1], planned[0]), 1)
        self.tables = [
            bias_table(data.runs[name], each.transient, int(length)) if each.transient else None
            for name, each, length in zip(names, self.outputs, self.run_lengths, strict=True)
        ]
        self._cuts = table_cuts(int(self.run_lengths.max()))
        self._shares = np.full((len(self._cuts), len(names), 3), np.nan)
        self._wary = np.zeros((2, len(names)))
        for place, table in enumerate(self.tables):
            if table:
                self._shares[: len(table.cuts), place] = table.shares.T
                found = self.outputs[place].transient
                assert found is not None
                self._wary[:, place] = found.wary_odds, found.error * found.unit / table.scale
        self._worst = np.abs(self._shares).max(axis=2)

    def equivalent_cuts(self, data: Dataset, cut: int, of: str) -> NDArray[np.intp]:
        cuts = [data.equivalent_cut(cut, of, name) for name in self._one_per_clock]
        return np.array(cuts)[self._clock_of]

    def shares_at(self, cuts: NDArray[np.intp]) -> Floats:
        """Outputs x (low, middle, high); NaN where an output does not settle or keeps nothing."""
        kept, places = cuts < self.run_lengths, np.arange(len(cuts))
        cuts = cuts * kept
        below = np.searchsorted(self._cuts, cuts, "right") - 1
        part = (cuts - self._cuts[below]) / (self._cuts[below + 1] - self._cuts[below])
        first, second = self._shares[below, places], self._shares[below + 1, places]
        return np.where(kept[:, None], first + part[:, None] * (second - first), np.nan)

    def judge(self, cuts: NDArray[np.intp], tolerance: float) -> NDArray[np.intp]:
        """Each output's verdict on its cut, as a place in VERDICTS."""
        shares = self.shares_at(cuts)
        within = (np.abs(shares) <= tolerance).all(axis=1)
        beyond = (shares[:, 0] > tolerance) | (shares[:, 2] < -tolerance)
        doubted = self.doubtful | (self.cut_off > tolerance) | self.unconfirmed
        doubted |= self.run_lengths - cuts < self.cycles
        # A slow rise can hide in a short run, and be about as large as the result's own noise.
        odds, noise = self._wary
        doubted |= odds * np.minimum(noise / tolerance, constants.WARY_REACH) > constants.WARY_ODDS
        return np.where(beyond, TOO_SHORT, np.where(within & ~doubted, ENOUGH, CANNOT_TELL))

    def shortest_enough(self, data: Dataset, tolerance: float) -> tuple[str, int] | None:
        """An output and its cut, from which on no bias is too large; None past half the run."""
        allowed = self._cuts[:, None] <= self.run_lengths / 2
        failing = allowed & ~(self._worst <= tolerance)
        rows = (failing * np.arange(1, len(self._cuts) + 1)[:, None]).max(axis=0)
        if (rows == allowed.sum(axis=0)).any():
            return None
        cuts = self._cuts[rows].astype(np.intp)
        longest = []
        for clock in range(len(self._one_per_clock)):
            place = np.argmax(np.where(self._clock_of == clock, cuts, -1))
            longest.append((self.names[place], int(cuts[place])))
        return longest_first(data, longest)[0]


def longest_first(data: Dataset, cuts: list[tuple[str, int]]) -> list[tuple[str, int]]:
    """Outputs and their cuts: by time where all have a clock."""
    by_time = all(data.info[name].clock is not None for name, _ in cuts)

    def length(pair: tuple[str, int]) -> tuple[bool, float]:
        return pair[1] > 0, (data.time_at(*pair) or 0) if by_time and pair[1] else pair[1]

    return sorted(cuts, key=length, reverse=True)


def _clock_key(clock: Clock | None) -> Hashable:
    return clock if clock is None or clock.readings is not None else (clock.start, clock.interval)


def counted_outputs(data: Dataset, outputs: Iterable[str] | None) -> tuple[str, ...]:
    """The outputs that names of outputs or of measures stand for; all for None."""
    if outputs is None:
        return tuple(data.outputs)
    names = [outputs] if isinstance(outputs, str) or not isinstance(outputs, Iterable) else outputs
    counted = tuple(dict.fromkeys(each for name in names for each in outputs_named(data, name)))
    if not counted:
        raise InputError("At least one output must count.")
    return counted


def study_fits(
    data: Dataset, names: tuple[str, ...], planned: tuple[str, int] | None = None
) -> StudyFits:
    """`planned` is an output, and a run length in its observations."""
    return data.remember(StudyFits, names, planned)


def clearest(data: Dataset, names: tuple[str, ...]) -> str:
    """The output in whose plot the start-up shows best: far from its level, and for long."""

    def showing(pooled: Pooled) -> tuple[bool, float]:
        found = pooled.fit.transient
        if found is None:  # it changes its level, or is too short to fit
            return pooled.recommendation.shift is not None, math.inf
        share = found.whole_length / len(pooled.recommendation.curve.x)
        return found.clear and not found.rare_spells, min(found.distance, 5) * share

    outputs = dict(zip(names, study_fits(data, names).outputs, strict=True))
    return max(names, key=lambda name: showing(outputs[name]))
