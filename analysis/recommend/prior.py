"""What is believed of a transient before its shape is looked at.

A transient is either tied to the noise's memory, as when a system relaxes from a fixed start at
the pace at which it forgets any disturbance, or free to have any length. The figures were fitted
on the arena and the tuning systems in benchmarks/, then rounded and moderated.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from warmuplab.analysis.recommend import shapes
from warmuplab.analysis.recommend.start import Start
from warmuplab.analysis.runs import Floats


class Weights(NamedTuple):
    none: float
    tied: float
    free: float  # for each factor e in length
    drift: float
    hasty: float  # scales `free` for transients shorter than the memory


COMMON_START = Weights(none=0.005, tied=4.5, free=0.015, drift=0.008, hasty=0.05)
RANDOM_START = Weights(none=1.7, tied=0.025, free=0.13, drift=0.014, hasty=0.45)
# One replication cannot show a common start, so only a queue's tie is trusted in full.
SINGLE_RUN_TIED, SINGLE_RUN_FREE = 0.3, 4.0
KIND_WEIGHTS = {  # (when tied, when free)
    "decay": (0.58, 0.09),
    "filling": (0.055, 0.025),
    "draining": (0.045, 0.025),
    "thin-tail": (0.05, 0.07),
    "ramp": (0.04, 0.195),
    "s-curve": (0.04, 0.165),
    "two-scale": (0.045, 0.14),
    "overshoot": (0.04, 0.035),
    "hump": (0.01, 0.025),
    "oscillation": (0.09, 0.22),
    "unshaped": (0.003, 0.012),
}
QUEUE_WEIGHTS = {"filling": 2.5, "draining": 0.9}  # added to the tied weight for a queue
TIE_SPREAD = 0.14  # standard deviation of log(length / memory)
DRAINING_DELAY = 0.7  # a start on the long side need not wait for a long excursion to occur
USUAL_SHARES = (1 / 80, 0.23)  # of the run: people seldom choose runs that put a transient outside
UNUSUAL = 0.035  # scales the weight of a transient that is far longer than usual
NO_MEMORY = 2  # observations: output that forgets this fast has no transient, however it starts
LONG_MEMORY = 0.19  # of the run: with a longer memory, even a flat mean proves no steady state


class Prior:
    """Unnormalised weights, given the chance of each of `shapes.lengths` as the memory."""

    def __init__(self, start: Start, n: int) -> None:
        lengths = shapes.lengths(n)
        self._weights = weights = _weights(start)
        self._tie = weights.tied * _tie(start, lengths) * (lengths >= NO_MEMORY)
        self._none = weights.none * expit(4 * np.log(LONG_MEMORY * n / lengths))
        self._none += weights.tied * (lengths < NO_MEMORY)
        self._usual = _usual(lengths / n)[:, None] * np.log(shapes.LENGTH_STEP)
        self._tied_kinds, self._free_kinds = np.array([KIND_WEIGHTS[k] for k in shapes.KINDS]).T
        kind = "filling" if start.filling else "draining"
        self._tied_kinds[shapes.KINDS.index(kind)] += QUEUE_WEIGHTS[kind] * start.queue_likeness

    def transients(self, memories: Floats) -> Floats:
        """Lengths x kinds of shape."""
        hasty, shorter = self._weights.hasty, np.cumsum(memories)
        free = self._weights.free * (hasty * shorter[-1] + (1 - hasty) * shorter)
        tied = self._tie @ memories
        return (np.outer(tied, self._tied_kinds) + np.outer(free, self._free_kinds)) * self._usual

    def none(self, memories: Floats) -> float:
        return float(self._none @ memories)

    def drift(self, memories: Floats) -> float:
        return float(self._weights.drift * memories.sum())


def _weights(start: Start) -> Weights:
    mix = np.array([start.common, 1 - start.common])
    none, tied, free, drift, hasty = mix @ np.array([COMMON_START, RANDOM_START])
    plain = 1 - start.queue_likeness
    if start.single:
        tied, free = tied * SINGLE_RUN_TIED**plain, free * SINGLE_RUN_FREE
    # Only a queue's fixed start is usually close to the steady level.
    tied *= np.exp(-0.6 * plain * max(1 - abs(start.distance) / 2, 0))
    # Far from that level, a system need not move at the pace that it has there.
    far = np.clip(abs(start.distance) / 2, 1, 4.5)
    return Weights(none, tied / far**1.7, free * far**0.6, drift / far, hasty)


def _tie(start: Start, lengths: Floats) -> Floats:
    """Lengths x memories: the density of the log length, given the memory."""
    # A queue's rare long excursions make it settle later than its everyday memory suggests. But
    # skewness beyond the usual shows that one such excursion has already inflated the estimate.
    delay = 0.45 * start.queue_likeness + 0.4 * (start.lopsidedness - start.excess_skewness)
    shift = delay * (1 if start.filling else DRAINING_DELAY) - 0.06
    distance = (np.log(lengths[:, None] / lengths) - shift) / TIE_SPREAD
    return np.exp(-np.minimum(distance**2, 200) / 2) / (TIE_SPREAD * np.sqrt(2 * np.pi))


def _usual(shares: Floats) -> Floats:
    least, most = USUAL_SHARES
    brief = (1 + (least / shares) ** 2) ** -0.35  # falls slowly: very long runs are not rare
    return brief * (UNUSUAL + (1 - UNUSUAL) * expit(10 * np.log(most / shares)))
