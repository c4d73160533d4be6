"""When rare spells begin. Their absence at the start hardly shows in the mean, yet biases it.

Nobody waits for a bed until the ward has filled. The spells of all replications are taken as a
Poisson process, whose rate rises from nothing as a plain transient fades.
"""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants, shapes
from warmuplab.analysis.warmup.shapes import ShapeFits

SAMPLE = 40_000  # values that tell the thresholds


class Spells(NamedTuple):
    threshold: float
    begun: Floats  # how many in each bin
    exposure: Floats  # for how many observations of each bin one could have begun
    duration: float  # the mean number of values in a row that reach the threshold


def fit_onset(values: Floats) -> ShapeFits | None:
    """None unless rare spells carry the mean. Heights are in the units of `values`."""
    n = values.shape[1]
    late = np.sort(values[:, n // 4 :: 1 + values.size // SAMPLE], axis=None)
    side = 1 if late.mean() >= late[len(late) // 2] else -1
    late = (side * late)[::side]
    if not 0 < late.mean() - late[len(late) // 20] < constants.RARE * late.std():
        return None
    plain, found = shapes.plain(n), []
    rates = np.maximum(1 - plain.means.astype(float), constants.EARLY_RATE)
    log_rates = np.log(rates)
    for threshold, begun, exposure, duration in _kinds_of_spell(side * values, late):
        log_ratio = log_rates @ begun - begun.sum() * np.log(rates @ exposure / exposure.sum())
        if duration < constants.LONE_DURATION:
            log_ratio += np.log(constants.LONE_EVENTS)
        height = np.full(len(log_ratio), side * (late[late < threshold].mean() - late.mean()))
        error = np.abs(height) / np.sqrt(max(begun.sum(), 10))
        found.append(ShapeFits(plain.shape, plain.length, log_ratio, height, error))
    return max(found, key=lambda fits: fits.log_ratio.max())


def _kinds_of_spell(values: Floats, late: Floats) -> list[Spells]:
    """`late` is sorted, and the long tail of both is upwards."""
    excess = np.cumsum(np.maximum(late - late[len(late) // 2], 0))
    # The values from these thresholds up carry these shares of the excess over the median.
    usual, rarest = (
        _spells(values, late[np.searchsorted(excess, (1 - share) * excess[-1])])
        for share in constants.SPELL_SHARES
    )
    # In one queue, higher spells are no longer. If they are, they have a cause of their own.
    kinds = [rarest if rarest.duration > constants.OWN_CAUSE * usual.duration else usual]
    if late[0] == late[len(late) // 20]:
        # Those that merely leave the floor are the most frequent, and so the best timed.
        lowest = _spells(values, late[np.searchsorted(late, late[0], "right")])
        if kinds[0].duration <= constants.OWN_CAUSE * lowest.duration:
            return [lowest]
        kinds += [lowest] * bool((values[:, 0] <= late[0]).all())
    return kinds


def _spells(values: Floats, threshold: float) -> Spells:
    count, n = values.shape
    rows, times = np.nonzero(values >= threshold)
    steps = np.diff(times + 3 * n * rows, prepend=-3 * n)
    lengths = np.diff(np.flatnonzero(steps > 1), append=len(steps))
    # A spell often dips below the threshold, so a pause no longer than a usual spell ends none.
    pause = int(min(lengths @ lengths / lengths.sum(), n / 20))
    begins = np.flatnonzero(steps > pause + 1)
    firsts, lasts = times[begins], times[np.append(begins[1:], len(times)) - 1]
    busy = np.bincount(firsts + 1, minlength=n + 1)
    busy -= np.bincount(np.minimum(lasts + pause + 2, n), minlength=n + 1)
    per_time = np.array([np.bincount(firsts, minlength=n), count - np.cumsum(busy[:n])], float)
    begun, exposure = np.add.reduceat(per_time, shapes.bin_edges(n)[:-1], axis=1)
    return Spells(threshold, begun, exposure, lengths.mean())
