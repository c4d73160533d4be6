"""Values out of all proportion, which would hide a transient: at the very start, and later."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes

MOST_LEADING = 3  # first values that may be set aside
STEPS_COMPARED = 60
FEW = 4  # the usual range leaves out at least this many values on each side
SAMPLE = 100_000  # values that tell the usual range
BLOCK = 24  # observations: the fewest that tell the usual range at one place in the run


class Spikes(NamedTuple):
    """Where they are, in order of replication and then of observation, and their values."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: Floats


class Cleaned(NamedTuple):
    """`values` are in `unit`s, with spikes replaced. The first `skipped` are to be left out."""

    values: Floats
    unit: float
    skipped: int
    spikes: Spikes

    def with_spells(self) -> Floats:
        """With the spikes put back that build up too slowly to be slips."""
        rows, columns, heights = self.spikes
        if not len(rows):
            return self.values
        usual = np.median(self.values[:, :: 1 + self.values.size // SAMPLE])
        kept = (self.values[rows, columns] - usual) / (heights - usual) > constants.SHOULDER
        if not kept.any():
            return self.values
        values = self.values.copy()
        values[rows[kept], columns[kept]] = heights[kept]
        return values


def cleaned(raw: Floats) -> Cleaned:
    unit = largest(raw)
    values = raw / unit
    spikes = _set_spikes_aside(values)
    if len(spikes.rows):  # what is left may be far smaller
        left = max(largest(values), 1e-100)
        values /= left
        unit, spikes = unit * left, spikes._replace(values=spikes.values / left)
    return Cleaned(values, unit, _leading_outliers(values), spikes)


def largest(values: Floats) -> float:
    return float(max(values.max(), -values.min())) or 1.0


def _leading_outliers(values: Floats) -> int:
    """How many first values are out of all proportion to the steps that follow them."""
    steps = np.abs(np.diff(values[:, :STEPS_COMPARED])).max(axis=0)
    later = np.maximum.accumulate(steps[::-1])[::-1][1 : MOST_LEADING + 1]
    # Among rare events, an early one is no outlier.
    later[later < constants.ROUNDING] = np.ptp(values[:, MOST_LEADING:]) / 2
    jumps = steps[:MOST_LEADING] > constants.LEADING_JUMP * later + constants.ROUNDING
    found = np.flatnonzero(jumps)
    return int(found[-1]) + 1 if len(found) else 0


def _set_spikes_aside(values: Floats) -> Spikes:
    """Replace, in place, each spike by a line between its neighbours."""
    rows, columns = np.nonzero(_spikes(values))
    found = Spikes(rows, columns, values[rows, columns])
    for row in np.unique(rows):
        lost = columns[rows == row]
        beside = np.setdiff1d(np.clip([lost - 1, lost + 1], 0, values.shape[1] - 1), lost)
        values[row, lost] = np.interp(lost, beside, values[row, beside])
    return found


def _spikes(values: Floats) -> NDArray[np.bool_]:
    """A spike is far outside both the late run's usual range and that of its own stretch."""
    n = values.shape[1]
    low, high = _usual_range(values[:, n // 3 :: 1 + values.size // SAMPLE], 0.01)
    width = high - low
    fence = constants.SPIKE_FENCE * width + constants.ROUNDING
    outside = (values > high + fence) | (values < low - fence)
    columns = outside.any(axis=0)
    if width < constants.ROUNDING and np.count_nonzero(outside[:, n // 3 :]) >= FEW:
        return np.zeros((0, 0), bool)  # rare events are all that this output has
    edges = shapes.bin_edges(-(-n // BLOCK)) * BLOCK
    for block in np.flatnonzero(np.logical_or.reduceat(columns, edges[:-1])):
        first, last = edges[block : block + 2]
        near = values[:, max(0, min(first, n - BLOCK)) : last]
        low, high = _usual_range(near, 0.1)
        if block == 0:  # what most replications do at the start is the transient
            middle = np.median(near, axis=0)
            if len(near) < 3:  # so few cannot outvote a spike, but its neighbours can
                middle = np.median(sliding_window_view(np.pad(middle, 2, "edge"), 5), axis=1)
            low, high = min(low, middle.min()), max(high, middle.max())
        fence = constants.SPIKE_FENCE * max(width, 2 * (high - low))
        part = values[:, first:last]
        outside[:, first:last] &= (part > high + fence) | (part < low - fence)
    from_start = np.logical_and.accumulate(outside[:, :BLOCK], axis=1)
    outside[:, :BLOCK] &= ~from_start
    outside[:, :MOST_LEADING] = False
    return outside


def _usual_range(values: Floats, share: float) -> tuple[float, float]:
    ordered = np.sort(values, axis=None)
    beyond = min(max(FEW, int(share * len(ordered))), len(ordered) // 4)
    return ordered[beyond], ordered[-1 - beyond]
