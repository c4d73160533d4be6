"""Whether batch means look independent and normal. NaN where they are equal."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.shared.series import varies

VON_NEUMANN_LIMIT = 1.645
KOLMOGOROV_SMIRNOV_LIMIT = 1.358
ANDERSON_DARLING_LIMIT = 0.752


class BatchCheck(NamedTuple):
    """It passes while the statistic is at most the limit."""

    name: str
    statistic: Callable[[Floats], float]
    limit: float


def lag_one(z: Floats) -> float:
    u = _standardised(z)
    return float(u[1:] @ u[:-1]) / (len(z) - 1)


def von_neumann(z: Floats) -> float:
    """A standard normal score; large when neighbours are alike."""
    count, steps = len(z), np.diff(_standardised(z))
    ratio = 1 - float(steps @ steps) / (2 * (count - 1))
    return ratio * math.sqrt((count * count - 1) / (count - 2))


def kolmogorov_smirnov(z: Floats) -> float:
    """The distance from a fitted normal law, times the root of the count."""
    count = len(z)
    gaps = np.arange(1, count + 1) / count - special.ndtr(np.sort(_standardised(z)))
    return math.sqrt(count) * float(max(gaps.max(), 1 / count - gaps.min()))


def anderson_darling(z: Floats) -> float:
    """A2, adjusted for the fitted mean and variance."""
    count, u = len(z), np.sort(_standardised(z))
    logs = special.log_ndtr(u) + special.log_ndtr(-u[::-1])
    a2 = -count - float(np.arange(1.0, 2 * count, 2) @ logs) / count
    return a2 * (1 + 0.75 / count + 2.25 / count**2)


def _standardised(z: Floats) -> Floats:
    if not varies(z):
        return np.full(len(z), np.nan)
    centred = z - z.mean()
    centred /= np.abs(centred).max()
    return centred / math.sqrt(centred @ centred / (len(z) - 1))


CHECKS_2002 = (
    BatchCheck("Likeness of neighbours", lag_one, 0.1),
    BatchCheck("Bell shape (Kolmogorov-Smirnov)", kolmogorov_smirnov, KOLMOGOROV_SMIRNOV_LIMIT),
)
CHECKS_2007 = (
    BatchCheck("Likeness of neighbours (von Neumann)", von_neumann, VON_NEUMANN_LIMIT),
    BatchCheck("Bell shape (Anderson-Darling)", anderson_darling, ANDERSON_DARLING_LIMIT),
)
