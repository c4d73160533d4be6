"""From a standard error to a confidence interval that allows for skew.

Waits and rare shares rest on a floor, and their means are made of rare large values. A sample that
lacks those has a low mean and a low variance together, so the t interval ends too soon on the side
of the tail. How much too soon depends on the standard error beside the distance to the floor.
"""

import math
from dataclasses import dataclass, replace

from scipy.special import ndtri, stdtrit

SYMMETRIC, SKEWED = 0.4, 1.0  # skewness of observations: no allowance below, the full one above
# The tail's side grows by these multiples of u² and u³, where u is the normal half-width as a
# share of the distance to the floor. benchmarks/intervals.py measures what they deliver.
SQUARE, CUBE = 3, 2
DOUBTFUL = 0.45  # a standard error above this share of the distance to the floor


@dataclass(frozen=True)
class Uncertainty:
    """A standard `error` with its degrees of `freedom`.

    `lean` runs from -1 for a long lower tail, through 0 for none, to 1 for a long upper tail.
    `room` is the distance from the estimate to the floor or ceiling opposite that tail.
    """

    error: float
    freedom: float
    lean: float = 0.0
    room: float = math.inf
    has_floor: bool = True  # whether the true value surely lies on this side of it

    @property
    def is_doubtful(self) -> bool:
        """Whether a few large values make up most of the estimate."""
        return abs(self.lean) * self.error > DOUBTFUL * self.room

    def t_margin(self, confidence: float) -> float:
        return float(stdtrit(self.freedom, (1 + confidence) / 2)) * self.error

    def normal_margin(self, confidence: float) -> float:
        return float(ndtri((1 + confidence) / 2)) * self.error

    def margins(self, confidence: float) -> tuple[float, float]:
        """How far the interval reaches below and above the estimate."""
        margin, weight = self.t_margin(confidence), abs(self.lean)
        if not weight:
            return margin, margin
        u = self.normal_margin(confidence) / self.room
        far = margin + weight * self.room * (SQUARE * u**2 + CUBE * u**3)
        near = margin
        if self.has_floor and margin > self.room / 2:  # it nears the floor, but never meets it
            short_of_floor = self.room * (1 - math.exp(1 - 2 * margin / self.room) / 2)
            near += weight * (short_of_floor - margin)
        return (near, far) if self.lean > 0 else (far, near)

    def half_width(self, confidence: float = 0.95) -> float:
        below, above = self.margins(confidence)
        return below / 2 + above / 2

    def with_more_data(self, times: float, freedom: float) -> "Uncertainty":
        return replace(self, error=self.error / math.sqrt(times), freedom=freedom)

    def scaled(self, factor: float) -> "Uncertainty":
        """The same in other units. A negative factor turns the tail round."""
        size, lean = abs(factor), self.lean * math.copysign(1, factor)
        return replace(self, error=self.error * size, lean=lean, room=self.room * size)


def lean_of(skewness: float) -> float:
    weight = (abs(skewness) - SYMMETRIC) / (SKEWED - SYMMETRIC)
    return math.copysign(min(max(weight, 0), 1), skewness)
