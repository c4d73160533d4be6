"""What the stays in a log say about the time that the model takes to fill.

Where nobody queues, the share of the steady occupancy that is missing at time t is that of the
entities who have stayed longer than t. Elsewhere that is roughly a floor.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.dataset import Stays
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.draws import COUNT

POINTS = 240
REACH = 300  # times the last band's age


class Filling(NamedTuple):
    """Draws x `times`: the share still `missing`, and the `areas` under that from then on."""

    times: Floats
    missing: Floats
    areas: Floats
    length: float  # of the transient, in the middle draw

    def tail_areas(self, times: Floats) -> Floats:
        place = np.interp(times, self.times, np.arange(len(self.times)))
        below = np.minimum(place.astype(np.intp), len(self.times) - 2)
        first, second = self.areas[:, below], self.areas[:, below + 1]
        return first + (place - below) * (second - first)

    def share_at(self, time: float) -> float:
        """Of those present in the steady state, the share that has stayed longer."""
        return float(np.interp(time, self.times, np.median(self.missing, axis=0)))


@lru_cache(maxsize=64)
def filling(stays: Stays) -> Filling:
    """Within each band of age, stays end at one rate, which is known as well as their count."""
    ages, ended = np.array(stays.ages), np.array(stays.ended) + 0.01
    ended[-1] += 0.5
    rates = np.random.default_rng(0).gamma(ended, size=(COUNT, len(ages))) / stays.spent
    last = ages[-1] or 1.0
    times = np.union1d(ages, np.geomspace(last / REACH, last * REACH, POINTS))
    bands = np.searchsorted(ages, times[:-1], "right") - 1
    hazard = np.cumsum(rates[:, bands] * np.diff(times), axis=1)
    staying = np.exp(-np.minimum(np.pad(hazard, ((0, 0), (1, 0))), 200))
    missing = _area_after(staying, times)
    missing /= missing[:, :1]
    areas = _area_after(missing, times)
    ends = np.argmax(areas <= (1 - shapes.AREA_SHARE) * areas[:, :1], axis=1)
    return Filling(times, missing, areas, float(np.median(times[ends])))


def _area_after(curves: Floats, times: Floats) -> Floats:
    pieces = (curves[:, 1:] + curves[:, :-1]) / 2 * np.diff(times)
    return np.pad(np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
