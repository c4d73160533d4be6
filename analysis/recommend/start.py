"""What the first observation says about how the replications were started."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from warmuplab.analysis.recommend.prepared import Prepared
from warmuplab.analysis.runs import Floats

SAMPLE = 40_000  # late values that stand for the steady state
QUEUE_SKEWNESS = 1.5  # output this skewed is taken to be fully queue-like
COMMON_VARIANCES = (0.02, 0.05, 0.12, 0.3)  # one step after a common start, over the steady one
EDGE = 0.08  # a value with about this share of the steady state beyond it is at the edge

# Log odds of a common start: before looking; and added for each of up to three replications
# that start at the edge, for a queue that starts short, and at most for agreeing first values.
PRIOR_ODDS, EDGE_ODDS, FILLING_ODDS, AGREEMENT_ODDS = -1.0, 0.7, 1.1, 7.0
AGREEMENT_POWER = 1.25  # values after the first, which are not examined, usually agree as well


class Start(NamedTuple):
    single: bool  # there is only one replication
    common: float  # the chance that every replication began in one fixed state
    distance: float  # of the first mean from the steady level, in standard deviations
    filling: bool  # the start lies on the short side of a skewed steady state
    queue_likeness: float  # from 0 for a symmetric steady state to 1 for a skewed one
    excess_skewness: float  # beyond QUEUE_SKEWNESS
    lopsidedness: float  # skewness from quantiles, which one long excursion cannot move; 0 to 1


def read_start(data: Prepared) -> Start:
    count, n = data.deviations.shape
    columns = slice(n // 4, None, 1 + min(data.deviations.size // SAMPLE, n // 20))
    deviations = data.deviations[:, columns]
    steady = np.sort((data.mean[columns] + deviations).ravel())
    level, spread = steady.mean(), steady.std() + 1e-9
    scores = (steady - level) / spread
    distance, skewness = (data.mean[0] - level) / spread, scores**2 @ scores / len(scores)
    filling, queue_likeness = distance * skewness < 0, min(abs(skewness) / QUEUE_SKEWNESS, 1)
    low, middle, high = np.quantile(steady, [0.05, 0.5, 0.95])

    first = data.mean[0] + data.deviations[:, 0]
    below = np.searchsorted(steady, first - 1e-9) / len(steady)
    above = 1 - np.searchsorted(steady, first + 1e-9) / len(steady)
    log_odds = EDGE_ODDS * min(count, 3) * np.exp(-np.minimum(below, above).mean() / EDGE)
    log_odds += _agreement(data.deviations[:, 0], (deviations**2).mean())
    # Where one value is frequent, as a wait of zero is, random starts often agree too.
    alike = max(1 - below.min() - above.min(), 1e-9)
    log_odds = min(log_odds, -count * np.log(alike))
    return Start(
        single=count == 1,
        common=expit(PRIOR_ODDS + log_odds + FILLING_ODDS * filling * queue_likeness),
        distance=distance,
        filling=filling,
        queue_likeness=queue_likeness,
        excess_skewness=np.clip(abs(skewness) - QUEUE_SKEWNESS, 0, 2),
        lopsidedness=abs(low + high - 2 * middle) / (high - low + 1e-9),
    )


def _agreement(deviations: Floats, steady_variance: float) -> float:
    """Log odds that the first values differ less than those of random starts would."""
    seen, ratios = (deviations**2).mean() / (steady_variance + 1e-18), np.array(COMMON_VARIANCES)
    fits = -(len(deviations) - 1) * (np.log(ratios) + seen * (1 / ratios - 1)) / 2
    odds = AGREEMENT_POWER * (np.logaddexp.reduce(fits) - np.log(len(fits)))
    return float(np.clip(odds, -AGREEMENT_ODDS, AGREEMENT_ODDS))
