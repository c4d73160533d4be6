"""From the posterior to an outcome: the answer that is most likely to be a good one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from warmuplab.analysis.recommend.posterior import SETTLED_SHARE, Posterior
from warmuplab.analysis.recommend.result import Outcome
from warmuplab.analysis.recommend.shapes import KINDS
from warmuplab.analysis.runs import Floats

WINDOW = 2.5  # a good cut lies between the transient's length and this multiple of it
HARMLESS_SHARE = 0.05  # of the run: with no transient, a cut this short is still good
BLUR = 0.14  # in log length: the cut allows for shapes that the dictionary lacks
LEAST_RANGE_BLUR = 0.02  # the range is always smoothed over the steps between lengths
MOST_RANGE_BLUR = 0.24  # after a common start, unless the output decays as a linear system's does
NONE_ENOUGH = 0.5  # with this chance of no transient, nothing is deleted
SETTLES_LATER = 0.22  # with this chance that it settles within...
WITHIN_REACH = 1.5  # ...this many run lengths, an unsettled run is worth lengthening
RUN_PER_TRANSIENT = 10


class Decision(NamedTuple):
    outcome: Outcome
    warmup: int | None = None
    low: int | None = None
    high: int | None = None
    run_length: int | None = None
    chance: float = 1.0  # that the warm-up is a good one


def decide(belief: Posterior, n: int, period: int, skipped: int) -> Decision:
    """`belief` is about the `n` observations after the first `skipped`, which always go."""
    settles = belief.lengths <= SETTLED_SHARE * n
    likely = settles & (belief.chances >= 1e-6 * belief.chances[settles].max())
    lengths, chances = belief.lengths[likely], belief.chances[likely]
    cuts = np.unique(np.ceil((np.geomspace(1, n / 2, 300) + skipped) / period) * period) - skipped
    reach = np.log(cuts[:, None] / lengths)
    good = (ndtr(reach / BLUR) - ndtr((reach - np.log(WINDOW)) / BLUR)) @ chances
    good += belief.none * (cuts <= HARMLESS_SHARE * n)
    unsettled = belief.drift + belief.chances[~settles].sum()
    if unsettled > max(good.max(), belief.none):
        return _refusal(belief, belief.chances * ~settles / unsettled, n)
    if belief.none > NONE_ENOUGH * (1 - unsettled):
        return no_transient(period, skipped)
    warmup = int(cuts[np.argmax(good)]) + skipped
    low, high = (end + skipped for end in _range(belief, likely, belief.lengths[settles][-1]))
    return Decision("warmup", warmup, min(low, warmup), high, chance=good.max())


def no_transient(period: int, skipped: int) -> Decision:
    warmup = math.ceil(skipped / period) * period
    return Decision("warmup" if skipped else "no-warmup", warmup, skipped, skipped)


def run_longer(length: float) -> Decision:
    return Decision("run-longer", run_length=int(float(f"{length:.2g}")))


def _refusal(belief: Posterior, later: Floats, n: int) -> Decision:
    later = later * (belief.lengths <= WITHIN_REACH * n)
    if later.sum() < SETTLES_LATER:
        return Decision("not-settling")
    return run_longer(RUN_PER_TRANSIENT * np.exp(np.average(np.log(belief.lengths), weights=later)))


def _range(belief: Posterior, likely: NDArray[np.bool_], longest: float) -> list[int]:
    """The 10% and 90% points of the transient's length, given that the output settles."""
    lengths, chances, none = belief.lengths[likely], belief.chances[likely], belief.none
    # The prior ties the length to the memory, which is exact only for an exponential decay.
    roughness = belief.start.common * (1 - belief.kinds[KINDS.index("decay")])
    blur = max(LEAST_RANGE_BLUR, MOST_RANGE_BLUR * roughness)
    steps = np.geomspace(0.5, 1.5 * longest, 400)
    below = none + ndtr(np.log(steps[:, None] / lengths) / blur) @ chances
    ends = np.interp(np.array([0.1, 0.9]) * (none + chances.sum()), below, steps, left=0)
    return [math.ceil(end) for end in ends]
