"""When rare spells begin. Their absence at the start hardly shows in the mean, yet biases it.

Nobody waits for a bed until the ward has filled. The spells of all replications are taken as a
Poisson process, whose rate rises from nothing as a plain transient fades.
"""

from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.shapes import ShapeFits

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
    plain = shapes.plain_decays(n)
    rates = np.maximum(1 - plain.means.astype(float), constants.EARLY_RATE)

    def fitted(spells: Spells) -> ShapeFits:
        threshold, begun, exposure, duration = spells
        log_ratio = np.log(rates) @ begun - begun.sum() * np.log(rates @ exposure / exposure.sum())
        if duration < constants.LONE_DURATION:
            log_ratio += np.log(constants.LONE_EVENTS)
        height = np.full(len(log_ratio), side * (late[late < threshold].mean() - late.mean()))
        error = np.abs(height) / np.sqrt(max(begun.sum(), 10))
        return ShapeFits(plain.shape, plain.length, log_ratio, height, error)

    high = _high_spells(side * values, late)
    if late[0] < late[len(late) // 20]:  # it has no floor to rest on
        return fitted(high)
    low = _spells(side * values, late[np.searchsorted(late, late[0], "right")])
    of_high, of_low = fitted(high), fitted(low)
    # High spells that are only the tallest of very many are an ordinary queue's.
    is_one_kind = high.duration <= constants.OWN_CAUSE * low.duration
    leavings = np.count_nonzero(np.diff(side * values >= low.threshold, axis=1)) / 2
    are_many = leavings >= constants.MANY_SPELLS * len(values)
    latest = max(of_high.log_ratio.max(), of_low.log_ratio.max())
    if is_one_kind and are_many and latest < constants.FROM_THE_START:
        return None
    starts_idle = (side * values[:, 0] <= late[0]).all()
    return of_low if starts_idle and of_low.log_ratio.max() > of_high.log_ratio.max() else of_high


def _high_spells(values: Floats, late: Floats) -> Spells:
    """`late` is sorted, and the long tail of both is upwards."""
    excess = np.cumsum(np.maximum(late - late[len(late) // 2], 0))
    # The values from these thresholds up carry these shares of the excess over the median.
    usual, rarest = (
        _spells(values, late[np.searchsorted(excess, (1 - share) * excess[-1])])
        for share in constants.SPELL_SHARES
    )
    # In one queue, higher spells are no longer. If they are, they have a cause of their own.
    return rarest if rarest.duration > constants.OWN_CAUSE * usual.duration else usual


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
