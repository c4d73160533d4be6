"""The cumulative sum about the mean, on which most bias tests rest."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Worksheet
from warmuplab.analysis.methods.registry.setting import batch_size
from warmuplab.analysis.methods.shared.long_run import LongRun, long_run
from warmuplab.analysis.methods.shared.series import ROUNDING, batch_means, second_half

FEWEST_BATCHES = 20
BATCH_SIZE = batch_size(FEWEST_BATCHES)


def cumulative_sum(z: Floats) -> Floats:
    """C[1..N] along the last axis. A low start makes a positive hump."""
    shifted = z - z[..., -1:]  # so that equal values give exact zeros
    return np.cumsum(shifted.mean(axis=-1, keepdims=True) - shifted, axis=-1)


def peak_size(sums: Floats) -> Floats:
    """G of each cumulative sum along the last axis."""
    count = sums.shape[-1]
    inner = sums[..., :-1]
    position, height = inner.argmax(axis=-1) + 1.0, inner.max(axis=-1)
    above_zero = height > -ROUNDING * inner.min(axis=-1)
    return np.where(above_zero, count * height**2 / (position * (count - position)), 0.0)


def f_test(top: float, bottom: float, degrees: tuple[float, float]) -> tuple[float, float]:
    """The ratio and its upper tail; both NaN when there is nothing to divide by."""
    if not bottom > 0:
        return math.nan, math.nan
    ratio = float(np.divide(top, bottom))
    return ratio, float(special.fdtrc(*degrees, ratio))


def two_sided_t(t: float, degrees: float) -> float:
    return float(2 * special.stdtr(degrees, -abs(t)))


def area_statistic(sums: Floats, sigma2: float) -> float:
    """T of the optimal test."""
    count = len(sums)
    weighted = np.arange(count - 1.0, -1, -1) @ sums / count
    return float(math.sqrt(45) * weighted / (count**1.5 * math.sqrt(sigma2)))


def area_p_value(z: Floats, variance: LongRun) -> float:
    """The two-sided optimal test of `z` as it is."""
    return two_sided_t(area_statistic(cumulative_sum(z), variance.sigma2), variance.nu)


def standard_bridge(work: Worksheet, size: int) -> tuple[Floats, LongRun]:
    """Draw the kept data's cumulative sum in standard units; return it raw, with the variance."""
    work.need_batches(FEWEST_BATCHES, size)
    z = batch_means(work.x, size)
    sums, variance = cumulative_sum(z), long_run(second_half(z))
    work.draw("Standardised cumulative sum", sums / math.sqrt(len(z) * variance.sigma2), size)
    work.level("No bias", 0)
    work.details |= {"sigma2": work.series.square(variance.sigma2), "nu": variance.nu}
    return sums, variance
