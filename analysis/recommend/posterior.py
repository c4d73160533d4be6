"""Evidence times prior belief: the chance of each length of transient, of none, and of no end.

The prior's figures were fitted on the arena and benchmarks/other_systems.py, then rounded and
moderated. A transient is either tied to the noise's memory, as when a system relaxes from a fixed
start at the pace at which it forgets any disturbance, or free to have any length.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from warmuplab.analysis.recommend import shapes
from warmuplab.analysis.recommend.evidence import Evidence, weigh
from warmuplab.analysis.recommend.prepared import Prepared
from warmuplab.analysis.recommend.start import Start, read_start
from warmuplab.analysis.runs import Floats


class Weights(NamedTuple):
    none: float
    tied: float
    free: float  # for each factor e in length
    drift: float
    hasty: float  # scales `free` for transients shorter than the memory


COMMON_START = Weights(none=0.005, tied=1.8, free=0.015, drift=0.01, hasty=0.05)
RANDOM_START = Weights(none=2.5, tied=0.02, free=0.07, drift=0.02, hasty=0.4)
KIND_WEIGHTS = {  # (when tied, when free)
    "decay": (0.55, 0.1),
    "filling": (0.06, 0.03),
    "draining": (0.045, 0.03),
    "thin-tail": (0.05, 0.1),
    "ramp": (0.05, 0.17),
    "s-curve": (0.05, 0.16),
    "two-scale": (0.05, 0.18),
    "overshoot": (0.04, 0.05),
    "hump": (0.01, 0.03),
    "oscillation": (0.095, 0.135),
    "unshaped": (0.003, 0.015),
}
QUEUE_WEIGHTS = {
    "filling": 2.2,
    "draining": 1.0,
}  # added to the tied weight if output is queue-like
QUEUE_SKEWNESS = 1.5  # output this skewed is taken to be fully queue-like
TIE_SPREAD = 0.14  # standard deviation of log(length / memory)
WANDER = 0.003  # odds that a mean which seemed to settle moves on
SETTLED_SHARE = 0.38  # of the run: a longer transient leaves too little to be sure of
USUAL_SHARES = (1 / 80, 0.24)  # of the run: people seldom choose runs that put a transient outside
NO_MEMORY = (
    2  # observations: output that forgets this fast has no transient even from a fixed start
)
LONG_MEMORY = 0.12  # of the run: with a longer memory, even a flat mean proves no steady state


class Posterior(NamedTuple):
    lengths: Floats
    chances: Floats  # of each length; with `none` and `drift` they add up to 1
    none: float
    drift: float
    start: Start
    evidence: list[Evidence]
    cells: Floats  # noise models x lengths x kinds

    def fitted(self, longest: float) -> tuple[Floats, Floats]:
        """The likeliest transient near the median of the lengths up to `longest`."""
        below = np.cumsum(self.chances * (self.lengths <= longest))
        length = int(np.searchsorted(below, below[-1] / 2))
        model, kind = divmod(int(np.argmax(self.cells[:, length])), len(shapes.KINDS))
        return self.evidence[model].best_curve(length, kind)


def posterior(data: Prepared) -> Posterior:
    n, start, evidence = len(data.mean), read_start(data), weigh(data)
    lengths = shapes.lengths(n)
    mix = np.array([start.common, 1 - start.common])
    prior = Weights(*mix @ np.array([COMMON_START, RANDOM_START]))
    tie, tied_kinds, free_kinds = _tie(start, lengths), *_kind_weights(start)
    usual = _usual(lengths / n)[:, None]
    flat_weights = prior.none * expit(4 * np.log(LONG_MEMORY * n / lengths))
    flat_weights += prior.tied * (lengths < NO_MEMORY)
    top = max(max(each.transients.max(), each.drift, each.flat) for each in evidence)
    cells, none, drift = [], 0.0, 0.0
    for each in evidence:
        memories = each.noise.memories
        free = prior.hasty * memories.sum() + (1 - prior.hasty) * np.cumsum(memories)
        weights = np.outer(prior.tied * tie @ memories, tied_kinds)
        weights += np.outer(prior.free * free * np.log(shapes.LENGTH_STEP), free_kinds)
        cells.append(weights * usual * np.exp(np.maximum(each.transients - top, -300)))
        flat = memories @ flat_weights * np.exp(each.flat - top)
        settled = flat + cells[-1][lengths <= SETTLED_SHARE * n].sum()
        none += flat
        drift += prior.drift * memories.sum() * np.exp(each.drift - top)
        drift += WANDER * settled * np.exp(min(each.wander, 100))
    chances = np.sum(cells, axis=(0, 2))
    total = chances.sum() + none + drift
    shares = chances / total, none / total, drift / total
    return Posterior(lengths, *shares, start, evidence, np.array(cells))


def _queue_likeness(start: Start) -> float:
    return min(abs(start.skewness) / QUEUE_SKEWNESS, 1)


def _tie(start: Start, lengths: Floats) -> Floats:
    """Lengths x memories: the weight of each length, given the memory."""
    # A queue's rare long excursions make it settle later than its everyday memory suggests. But
    # skewness beyond the usual shows that one such excursion has already inflated the estimate.
    excess = np.clip(abs(start.skewness) - QUEUE_SKEWNESS, 0, 2)
    shift = 0.48 * _queue_likeness(start) + 0.35 * (start.lopsidedness - excess) - 0.05
    distance = (np.log(lengths[:, None] / lengths) - shift) / TIE_SPREAD
    density = np.exp(-np.minimum(distance**2, 200) / 2) / (TIE_SPREAD * np.sqrt(2 * np.pi))
    # Far from its steady level, a system need not move at the pace that it has there.
    far = np.clip(abs(start.distance) / 2, 1, 4.5)
    return density * np.log(shapes.LENGTH_STEP) / far**2 * (lengths >= NO_MEMORY)


def _kind_weights(start: Start) -> tuple[Floats, Floats]:
    tied, free = np.array([KIND_WEIGHTS[kind] for kind in shapes.KINDS]).T
    kind = "draining" if start.distance * start.skewness > 0 else "filling"
    tied[shapes.KINDS.index(kind)] += QUEUE_WEIGHTS[kind] * _queue_likeness(start)
    return tied, free


def _usual(shares: Floats) -> Floats:
    least, most = USUAL_SHARES
    return (1 + (least / shares) ** 2) ** -0.35 * (0.05 + 0.95 * expit(10 * np.log(most / shares)))
