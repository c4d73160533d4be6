"""What the first observation says about how the replications were started."""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.recommend.prepared import Prepared

SAMPLE = 40_000  # late values that stand for the steady state
COMMON_VARIANCES = (0.02, 0.05, 0.12, 0.3)  # one step after a common start, over the steady one
MOST_EVIDENCE = 6  # caps the log odds from that variance
RANDOM_ODDS = 2  # the prior odds of random starts against a common one
EDGE_EVIDENCE = 1.1  # log odds for each of up to three replications that start at the edge
EDGE = 0.08  # a value with about this share of the steady state beyond it is at the edge


class Start(NamedTuple):
    common: float  # the chance that every replication began in one fixed state
    distance: float  # of the first mean from the steady level, in standard deviations
    skewness: float  # of the steady state
    lopsidedness: float  # the same from quantiles, which one long excursion cannot move; 0 to 1


def read_start(data: Prepared) -> Start:
    count, n = data.deviations.shape
    columns = slice(n // 4, None, 1 + min(data.deviations.size // SAMPLE, n // 20))
    deviations = data.deviations[:, columns]
    steady = np.sort((data.mean[columns] + deviations).ravel())
    level, spread = steady.mean(), steady.std() + 1e-9
    low, middle, high = np.quantile(steady, [0.05, 0.5, 0.95])

    first = data.mean[0] + data.deviations[:, 0]
    below = np.searchsorted(steady, first - 1e-9)
    above = len(steady) - np.searchsorted(steady, first + 1e-9)
    at_edge = np.exp(-np.minimum(below, above).mean() / len(steady) / EDGE)
    log_odds = EDGE_EVIDENCE * at_edge * min(count, 3)
    if count > 1:
        squares = (data.deviations[:, 0] ** 2).sum() / ((deviations**2).mean() + 1e-18)
        ratios = np.array(COMMON_VARIANCES)
        fits = -(count - 1) * (np.log(ratios) + squares / count * (1 / ratios - 1)) / 2
        agreement = np.logaddexp.reduce(fits) - np.log(len(fits))
        log_odds += np.clip(agreement, -MOST_EVIDENCE, MOST_EVIDENCE)
    # Where one value is frequent, as a wait of zero is, random starts often agree too.
    alike = 1 - (below.min() + above.min()) / len(steady)
    log_odds = min(log_odds, -count * np.log(alike + 1e-9))
    return Start(
        common=1 / (1 + RANDOM_ODDS * np.exp(-log_odds)),
        distance=(data.mean[0] - level) / spread,
        skewness=(((steady - level) / spread) ** 3).mean(),
        lopsidedness=abs(low + high - 2 * middle) / (high - low + 1e-9),
    )
