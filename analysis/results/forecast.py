"""How much more data a precision needs, given that a trial run shows the variance only roughly."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

from scipy.special import chdtri, fdtri

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.kept_mean import BATCH_COUNTS
from warmuplab.analysis.results.uncertainty import Uncertainty

FEWEST_REPLICATIONS = 5
MOST_REPLICATIONS = 10**12
ASSURANCE = 0.8  # the chance that a plan reaches its precision
RANGE = 0.8  # the chance that the range holds the replications that are really needed
# With a long tail, a variance is known less well than its degrees of freedom suggest.
# benchmarks/plan_coverage.py measures what this factor delivers.
TAIL_COST = 4


@dataclass(frozen=True)
class Forecast:
    """The intervals that more data would give. `kept` counts the trial's observations in all."""

    trial: Uncertainty
    kept: int

    @property
    def freedom(self) -> float:
        """Of the trial's variance."""
        trial = self.trial
        variation = trial.error * math.sqrt(trial.freedom + 1) / trial.room
        return trial.freedom / (1 + TAIL_COST * abs(trial.lean) * min(variation, 0.5))

    def half_width(self, kept: int, groups: int, variance: float = 1) -> float:
        """From `groups` replications or batches, if the variance is that many times the trial's."""
        return self.trial.with_more_data(kept / self.kept / variance, groups - 1).half_width()

    def assured_half_width(self, kept: int, groups: int) -> float:
        """The new variance over the trial's follows an F distribution."""
        ratio = float(fdtri(min(groups - 1, 10**6), self.freedom, ASSURANCE))
        return self.half_width(kept, groups, ratio)

    def replications(self, each: int, wanted: float) -> int:
        """How many of `each` kept observations give the `wanted` half-width."""
        return _fewest(lambda count: self.assured_half_width(count * each, count) <= wanted)

    def replication_range(self, each: int, wanted: float) -> tuple[int, int]:
        """Those that would just do, at either end of the variance's confidence interval."""

        def needed(level: float) -> int:
            variance = self.freedom / float(chdtri(self.freedom, level))
            return _fewest(lambda count: self.half_width(count * each, count, variance) <= wanted)

        return needed((1 - RANGE) / 2), needed((1 + RANGE) / 2)

    def single_run(self, least: int, wanted: float) -> int:
        """The kept observations of one run whose batch means give the `wanted` half-width."""
        return _fewest(lambda kept: self.assured_half_width(kept, BATCH_COUNTS[0]) <= wanted, least)


def _fewest(suffices: Callable[[int], bool], least: int = FEWEST_REPLICATIONS) -> int:
    high, most = least, least * MOST_REPLICATIONS // FEWEST_REPLICATIONS
    while not suffices(high):
        if high > most:
            raise InputError("No number of replications reaches that precision: ask for less.")
        least, high = high + 1, 2 * high
    return least + bisect_left(range(high - least), True, key=lambda n: suffices(least + n))
