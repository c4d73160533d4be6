"""Thin long curves to about two points per pixel, in such a way that no spike is lost."""

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats

LINE_BUCKETS = 500
POINT_BUCKETS = 50  # each marker is an element of its own, and costs far more than a vertex


def visible(x: Floats, zoom: tuple[float, float] | None) -> slice:
    """The points within `zoom`, and one more on each side so that lines reach the edges."""
    if zoom is None:
        return slice(0, len(x))
    first, last = np.searchsorted(x, zoom)
    return slice(max(int(first) - 1, 0), int(last) + 1)


def extremes(y: Floats, *, points: bool = False) -> NDArray[np.intp]:
    """Indices of both ends, and of the lowest and highest value in each bucket."""
    buckets = POINT_BUCKETS if points else LINE_BUCKETS
    if len(y) <= 2 * buckets:
        return np.arange(len(y))
    size = -(-len(y) // buckets)
    table = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(table)) * size
    gaps = np.isnan(table)
    if gaps.any():
        lows, highs = np.where(gaps, np.inf, table), np.where(gaps, -np.inf, table)
    else:
        lows = highs = table
    found = [[0, len(y) - 1], starts + lows.argmin(axis=1), starts + highs.argmax(axis=1)]
    return np.unique(np.minimum(np.concatenate(found), len(y) - 1))


def envelope(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """A band that covers the given one."""
    if len(x) <= 2 * LINE_BUCKETS:
        return x, lower, upper
    starts = np.linspace(0, len(x) - 1, LINE_BUCKETS).astype(np.intp)
    return x[starts], np.fmin.reduceat(lower, starts), np.fmax.reduceat(upper, starts)
