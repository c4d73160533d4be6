"""Replication output made ready for fitting: no units, no outliers and no cycle."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Calendar, Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.calendar import cycles_in
from warmuplab.analysis.warmup.cycles import Cycle
from warmuplab.analysis.warmup.fit.noise import Spectrum, spectrum_of
from warmuplab.analysis.warmup.fit.outliers import largest


@dataclass(frozen=True, eq=False)
class Prepared:
    """`mean` plus a row of `deviations` is a replication, from observation `skipped` on.

    Both are less `level`, and in units of `spread`.
    """

    mean: Floats
    deviations: Floats
    spectrum: Spectrum
    skipped: int
    cycle: Cycle | None
    identical: bool  # the replications were copies of one
    level: float
    spread: float

    @property
    def period(self) -> int:
        return self.cycle.step if self.cycle else 1


def prepare(values: Floats, skipped: int, calendar: Calendar | None) -> Prepared | None:
    """None if the mean never changes after the first `skipped` of values no larger than 1."""
    values = values[:, skipped:]
    mean = values.mean(axis=0)
    level = float(np.median(mean))
    spread = float(np.abs(mean - level).max())
    if _is_rounding(values, spread):
        return None
    deviations = values - mean
    identical = len(values) > 1 and max(deviations.max(), -deviations.min()) < 1e-9 * spread
    if identical:
        deviations = np.zeros((1, len(mean)))
    mean = (mean - level) / spread
    deviations /= spread
    cycle = cycles_in(mean, deviations, calendar)
    if cycle:
        mean -= cycle.pattern
    spectrum = spectrum_of(mean, deviations)
    if spectrum.shared:
        deviations = np.zeros((1, len(mean)))
        spectrum = spectrum_of(mean, deviations)._replace(shared=True)
    return Prepared(mean, deviations, spectrum, skipped, cycle, identical, level, spread)


def _is_rounding(values: Floats, spread: float) -> bool:
    size = largest(values)
    if spread > constants.COARSE_ROUNDING * size:
        return False
    late = values[0, values.shape[1] // 10 :]
    return (
        spread < constants.ROUNDING * size or 1 < len(np.unique(late)) <= constants.ROUNDING_LEVELS
    )
