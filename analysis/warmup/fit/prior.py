"""What is believed of a transient before its shape is looked at.

A transient is either tied to the noise's memory, as when a system relaxes from a fixed start at
the pace at which it forgets any disturbance, or free to have any length. `memories` is always
noise models x lengths: the chance of each of `shapes.lengths` as the memory. Weights need not
add up to 1.
"""

import math

import numpy as np
from scipy.special import expit

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.start import Start


class Prior:
    def __init__(self, start: Start, n: int, memories: Floats, wary: bool) -> None:
        self._start, self._memories, self._n = start, memories, n
        self._lengths = shapes.lengths(n)
        self._common = start.common
        usual = expit(10 * np.log(constants.USUAL_SHARE * n / self._lengths))
        least = 1 if wary else constants.UNUSUAL
        self._usual = (least + (1 - least) * usual) * shapes.LOG_STEP
        self._tied = self._mixed(constants.COMMON_TIED, constants.RANDOM_TIED)

    def _mixed(self, common: float, random: float) -> float:
        return self._common * common + (1 - self._common) * random

    def transients(self, ringing: Floats) -> Floats:
        """Noise models x lengths x kinds of shape."""
        start = self._start
        kinds = np.ones(len(shapes.KINDS))
        kinds[shapes.KINDS.index("oscillation")] = constants.KIND_OSCILLATION
        kinds[shapes.KINDS.index("nonparametric")] = constants.KIND_NONPARAMETRIC
        tied_kinds = kinds.copy()
        tied_kinds[shapes.KINDS.index("decay")] = constants.KIND_DECAY
        queue = constants.KIND_FILLING if start.filling else constants.KIND_DRAINING
        kind = shapes.KINDS.index("filling" if start.filling else "draining")
        tied_kinds[kind] += queue * start.skew_weight
        # A queue's rare long excursions make it settle later than its everyday memory suggests.
        # But skewness beyond the usual shows that one has already inflated the estimate.
        delay = constants.TIE_SKEWNESS * start.skew_weight
        delay += constants.TIE_TAIL * (start.quantile_skewness - start.excess_skewness)
        tie = self._tie(constants.TIE_RATIO * math.exp(delay), constants.TIE_SPREAD)
        below = self._mixed(constants.COMMON_BELOW_MEMORY, constants.RANDOM_BELOW_MEMORY)
        shorter = np.cumsum(self._memories, axis=1)
        free = below * shorter[:, -1:] + (1 - below) * shorter
        free *= self._mixed(constants.COMMON_FREE, constants.RANDOM_FREE) * self._usual
        kinds[shapes.KINDS.index("two-scale")] += constants.KIND_TWO_SCALE * self._common
        weights = (self._tied * tie * self._usual)[..., None] * tied_kinds + free[..., None] * kinds
        # Replications that start alike swing in step until they forget, however the mean is fitted.
        early = self._lengths < constants.SWINGS_LAST * self._typical_memories[:, None]
        in_step = ringing[:, None] * early * (self._common > 0.5)
        return weights * np.where(in_step, 1e-30, 1)[..., None]

    @property
    def _typical_memories(self) -> Floats:
        return np.exp(self._memories @ np.log(self._lengths) / self._memories.sum(axis=1))

    def none(self, ringing: Floats) -> Floats:
        trusted = expit(4 * np.log(constants.LONG_MEMORY * self._n / self._lengths))
        # A common start at the steady level itself has little to recover from.
        near = math.exp(-(min(abs(self._start.distance) / constants.AT_LEVEL, 30) ** 2) / 2)
        symmetry = 1 - self._start.skew_weight
        common = constants.COMMON_NONE + constants.COMMON_AT_LEVEL * near * symmetry
        weights = self._mixed(common, constants.RANDOM_NONE) * trusted
        at_once = self._tied * (constants.KIND_DECAY + len(shapes.KINDS))
        steady = self._memories @ (weights + at_once * (self._lengths < constants.NO_MEMORY))
        return steady * np.where(ringing * (self._common > 0.5), 1 - self._common + 1e-9, 1)

    def drift(self) -> Floats:
        weight = self._mixed(constants.COMMON_DRIFT, constants.RANDOM_DRIFT)
        return weight * self._memories.sum(axis=1)

    def onset(self) -> Floats:
        """For each length, the odds that rare spells take so long to reach their steady rate."""
        tied = self._tie(constants.ONSET_RATIO, constants.ONSET_SPREAD).sum(axis=0)
        return (constants.ONSET_TIED * tied + constants.ONSET_FREE * self._slow()) * self._usual

    def faint(self, beside_clear: bool) -> Floats:
        """For each length, the odds of a faint transient, or of a clear one's faint, slow tail."""
        odds, share = constants.FAINT_ODDS, constants.SETTLED_SHARE
        if beside_clear:
            odds, share = constants.TAIL_ODDS, constants.TAIL_SHARE
        # After a common start, what is slow shows in the noise too: as memory, or as rare spells.
        odds *= 1 - self._common * max(self._start.skew_weight, constants.SLOW_SHOWS)
        return odds * shapes.LOG_STEP * self._slow() * (self._lengths <= share * self._n)

    def _slow(self) -> Floats:
        """Longer than the memory, and too long to be negligible at a low height."""
        matters = expit(3 * np.log(self._lengths / (self._n / 100)))
        return np.cumsum(self._memories.sum(axis=0)) * matters

    def _tie(self, ratio: float, spread: float) -> Floats:
        """The density of the log length, if it is about `ratio` times the memory."""
        count = len(self._lengths)
        gaps = (np.arange(1 - count, count) * shapes.LOG_STEP - math.log(ratio)) / spread
        density = np.exp(-np.minimum(gaps**2, 200) / 2) / (spread * math.sqrt(2 * math.pi))
        memories = self._memories * (self._lengths >= constants.NO_MEMORY)
        return np.array([np.convolve(density, row, "valid") for row in memories])
