"""From the posterior to an outcome and a cut."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from warmuplab.analysis.recommend.posterior import Posterior
from warmuplab.analysis.recommend.result import Outcome

WINDOW = 2.5  # a good cut lies between the transient's length and this multiple of it
HARMLESS_SHARE = 0.05  # of the run: with no transient, a cut this short does no harm
SETTLED_SHARE = 0.38  # of the run: a longer transient leaves too little to be sure of
BLUR = 0.12  # in log length: for what the dictionary's shapes cannot express
RUN_PER_TRANSIENT = 10
ZERO_MARGIN = 0.35


class Decision(NamedTuple):
    outcome: Outcome
    warmup: int | None = None
    low: int | None = None
    high: int | None = None
    run_length: int | None = None
    chance: float = 1.0


def decide(belief: Posterior, n: int, period: float, skipped: int) -> Decision:
    settles = belief.lengths <= SETTLED_SHARE * n
    lengths, chances = belief.lengths[settles], belief.chances[settles]
    steps = np.geomspace(1, n / 2, 200)
    whole = np.round(np.ceil((steps + skipped) / period) * period)
    cuts = np.unique(whole) - skipped
    reach = np.log(cuts[:, None] / lengths)
    good = (ndtr(reach / BLUR) - ndtr((reach - np.log(WINDOW)) / BLUR)) @ chances
    good += belief.none * (cuts <= HARMLESS_SHARE * n)
    best = int(np.argmax(good))
    unsettled = belief.drift + belief.chances[~settles].sum()
    if unsettled > max(good[best], belief.none):
        late = belief.chances * ~settles * (belief.lengths < 1.5 * n)
        if late.sum() < unsettled / 2:
            return Decision("not-settling", chance=unsettled)
        length = np.exp(np.average(np.log(belief.lengths), weights=late))
        return Decision("run-longer", run_length=int(float(f"{RUN_PER_TRANSIENT * length:.2g}")))
    if (
        belief.none + chances[lengths < 3].sum() * 0.8 > good[best] - ZERO_MARGIN
        and belief.none > 0.2
    ):
        return Decision("no-warmup", 0, 0, 0, chance=belief.none)
    below = ndtr(np.log(steps[:, None] / lengths) / BLUR) @ chances / chances.sum()
    low, high = (int(x) + skipped for x in np.ceil(np.interp([0.1, 0.9], below, steps)))
    warmup = int(cuts[best]) + skipped
    return Decision("warmup", warmup, min(low, warmup), high, chance=good[best])
