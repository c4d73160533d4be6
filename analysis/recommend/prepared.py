"""Replication output made ready for weighing: no units, no wild first values and no cycle."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.recommend.cycles import Cycle, find_cycle
from warmuplab.analysis.recommend.noise import Spectrum, spectrum_of
from warmuplab.analysis.runs import Floats

MOST_WILD = 3  # first values that may be set aside
WILD_JUMP = 3  # a wild value jumps this many times as far as the values after it...
OUTSIDE = 1.4  # ...or this many times, if it also lies this many times as far out as any of them
STEPS_COMPARED = 60
ROUNDING = 1e-13  # differences below this share of the largest value are rounding error


@dataclass(frozen=True, eq=False)
class Prepared:
    """`mean` plus a row of `deviations` is a replication, from observation `skipped` on."""

    mean: Floats
    deviations: Floats
    spectrum: Spectrum
    skipped: int
    cycle: Cycle | None
    identical: bool  # the replications were copies of one
    level: float
    spread: float
    unit: float

    def in_units(self, values: Floats) -> Floats:
        """Values like those of `mean`, in the output's own units."""
        with np.errstate(over="ignore"):
            return np.nan_to_num((values * self.spread + self.level) * self.unit)


def _largest(values: Floats) -> float:
    return float(max(values.max(), -values.min())) or 1.0


def wild_values(values: Floats) -> int:
    """How many first values are out of all proportion to the steps that follow them."""
    unit = _largest(values)
    steps = np.abs(np.diff(values[:, :STEPS_COMPARED] / unit)).max(axis=0)
    later = np.maximum.accumulate(steps[::-1])[::-1][1 : MOST_WILD + 1]
    rest = np.array([values[:, MOST_WILD:].min(), values[:, MOST_WILD:].max()]) / unit
    reach = np.ptp(rest) / 2
    beyond = np.abs(values[:, :MOST_WILD] / unit - rest.mean()).max(axis=0) > OUTSIDE * reach
    later[later == 0] = reach  # among rare events, an early one is no wilder
    wild = np.flatnonzero(steps[:MOST_WILD] > np.where(beyond, OUTSIDE, WILD_JUMP) * later)
    return int(wild[-1]) + 1 if len(wild) else 0


def prepare(values: Floats, skipped: int) -> Prepared | None:
    """None if the mean never changes after the first `skipped` observations."""
    values = values[:, skipped:]
    unit = _largest(values)
    deviations = values / unit
    mean = deviations.mean(axis=0)
    deviations -= mean
    level = float(np.median(mean))
    spread = float(np.abs(mean - level).max())
    if spread < ROUNDING:
        return None
    identical = len(values) > 1 and max(deviations.max(), -deviations.min()) < ROUNDING
    if identical:
        deviations = np.zeros((1, len(mean)))
    mean = (mean - level) / spread
    deviations /= spread
    cycle = find_cycle(mean, deviations)
    if cycle:
        mean -= cycle.pattern
    spectrum = spectrum_of(mean, deviations)
    if spectrum.shared:
        deviations = np.zeros((1, len(mean)))
        spectrum = spectrum_of(mean, deviations)._replace(shared=True)
    return Prepared(mean, deviations, spectrum, skipped, cycle, identical, level, spread, unit)
