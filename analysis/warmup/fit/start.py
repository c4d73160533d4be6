"""What the first observation says about how the replications were started."""

import math
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit.prepared import Prepared

SAMPLE = 40_000  # late values that stand for the steady state


class Start(NamedTuple):
    deviation: float  # of one observation in the steady state
    distance: float  # of the first mean from the steady level, in those deviations
    headroom: float  # from the steady level to the nearer of its 5% and 95% points
    filling: bool  # the start lies on the short side of a skewed steady state
    skew_weight: float  # from 0 for a symmetric steady state to 1 for one like a queue's
    excess_skewness: float  # beyond that of a queue
    quantile_skewness: float  # which one long excursion cannot move; 0 to 1
    agreement: float  # the log of the likelihood ratio for first values that are alike
    most_log_odds: float  # where one value is frequent, random starts often agree too

    @property
    def common(self) -> float:
        """The chance that every replication began in one fixed state."""
        seen = min(self.agreement, self.most_log_odds)
        seen += constants.FILLING_LOG_ODDS * self.filling * self.skew_weight
        return 1 / (1 + math.exp(-seen) / constants.COMMON_START_ODDS)


def read_start(data: Prepared) -> Start:
    count, n = data.deviations.shape
    columns = slice(n // 4, None, 1 + min(data.deviations.size // SAMPLE, n // 20))
    deviations = data.deviations[:, columns]
    steady = np.sort((data.mean[columns] + deviations).ravel())
    level, spread = steady.mean(), steady.std() + 1e-9
    scores = (steady - level) / spread
    distance, skewness = (data.mean[0] - level) / spread, scores**2 @ scores / len(scores)
    ranks = np.array([0.05, 0.5, 0.95]) * (len(steady) - 1)
    lower, upper = np.floor(ranks).astype(int), np.ceil(ranks).astype(int)
    low, middle, high = (steady[lower] + steady[upper]) / 2
    first = data.mean[0] + data.deviations[:, 0]
    below = np.searchsorted(steady, first - 1e-9) / len(steady)
    above = 1 - np.searchsorted(steady, first + 1e-9) / len(steady)
    return Start(
        deviation=spread,
        distance=distance,
        headroom=min(abs(level - low), abs(high - level)),
        filling=distance * skewness < 0,
        skew_weight=min(abs(skewness) / constants.QUEUE_SKEWNESS, 1),
        excess_skewness=min(max(abs(skewness) - constants.QUEUE_SKEWNESS, 0), 2),
        quantile_skewness=abs(low + high - 2 * middle) / (high - low + 1e-9),
        agreement=_agreement(data.deviations[:, 0], (deviations**2).mean()),
        most_log_odds=-count * math.log(max(1 - below.min() - above.min(), 1e-9)),
    )


def _agreement(deviations: Floats, steady_variance: float) -> float:
    """Log odds that the first values differ less than those of random starts would."""
    seen = (deviations**2).mean() / (steady_variance + 1e-18)
    ratios = np.array(constants.COMMON_VARIANCES)
    fits = -(len(deviations) - 1) * (np.log(ratios) + seen * (1 / ratios - 1)) / 2
    odds = np.logaddexp.reduce(fits) - np.log(len(fits))
    return float(np.clip(odds, -constants.MOST_AGREEMENT, constants.MOST_AGREEMENT))
