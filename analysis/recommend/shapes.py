"""The dictionary of transients: many shapes, each at many lengths, averaged over time bins."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.runs import Floats

AREA_SHARE = 0.95  # a transient's length is the time that holds this share of its area
BINS_PER_FOLD = 14  # a bin at time t is t / 14 wide, so the start is seen in full detail
LENGTH_STEP = 1.1  # ratio of neighbouring lengths
LONGEST = 4  # the longest transient tried, in run lengths

KINDS = ("decay", "thin-tail", "ramp", "s-curve", "two-scale", "overshoot", "hump", "oscillation")


def _shapes(t: Floats) -> Iterator[tuple[str, Floats]]:
    """Each shape's kind and values. The unit of `t` is arbitrary: shapes are rescaled."""
    decay = np.exp(-t)
    ramp = np.maximum(1 - t / 4, 0)
    yield "decay", decay
    for power in (0.45, 0.6, 0.8):
        yield "thin-tail", np.exp(-((3 * t) ** power))
    for power in (2.5, 4):
        yield "thin-tail", (1 + t) ** -power
    for power in (1, 1.5, 2, 3):
        yield "ramp", ramp**power
    for power in (1.3, 1.6):
        yield "ramp", np.exp(-(t**power))
    for power in (2, 3, 5, 10, 60):
        yield "s-curve", np.exp(-((t / 2) ** power))
    for delay in (0.4, 1, 2.5):
        yield "s-curve", np.minimum(np.exp(delay - t), 1)
    for middle in (1.5, 3, 5):
        yield "s-curve", 1 / (1 + np.exp(t - middle))
    for speed in (4, 10, 30):
        fast = np.exp(-speed * t)
        for slow in (0.08, 0.16, 0.3, 0.55):
            yield "two-scale", (1 - slow) * fast + slow * decay
    for speed in (1.5, 4, 12):
        for slow in (0.15, 0.4, 1, 2.5):
            yield "overshoot", (1 + slow) * np.exp(-speed * t) - slow * decay
    for power in (0.4, 1, 3, 8):
        yield "hump", t**power * decay
    for phase in np.arange(4) * np.pi / 4:
        for turns in (1, 1.5, 2.2, 3, 4, 5.2, 6.6, 8.2, 10, 12.5, 15):
            yield "oscillation", decay * np.cos(turns * t + phase)
        for turns in (2.5, 4, 6, 8):
            yield "oscillation", ramp * np.cos(turns * t + phase)


@cache
def _areas() -> tuple[NDArray[np.intp], list[tuple[Floats, Floats]]]:
    """Each shape's kind, and its running area when it has height 1 and length 1."""
    edges = np.concatenate([[0], np.geomspace(1e-3, 200, 3000)])
    widths = np.diff(edges)
    kinds, areas = [], []
    for kind, values in _shapes(edges[1:] - widths / 2):
        pieces = values * widths / np.abs(values).max()
        size = np.cumsum(np.abs(pieces))
        length = edges[1 + np.searchsorted(size, AREA_SHARE * size[-1])]
        kinds.append(KINDS.index(kind))
        areas.append((edges / length, np.concatenate([[0], np.cumsum(pieces)]) / length))
    return np.array(kinds), areas


def shape_kinds() -> NDArray[np.intp]:
    """For each shape, its index in KINDS."""
    return _areas()[0]


def _open_edges(n: int) -> NDArray[np.intp]:
    edges = [0]
    while edges[-1] + edges[-1] / BINS_PER_FOLD / 2 < n:
        edges.append(edges[-1] + max(1, round(edges[-1] / BINS_PER_FOLD)))
    return np.array(edges)


def bin_edges(n: int) -> NDArray[np.intp]:
    """The same edges for every run, except that the last is moved to the run's end."""
    return np.append(_open_edges(n)[:-1], n)


def bin_means(values: Floats, edges: NDArray[np.intp]) -> Floats:
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)


def lengths(n: int) -> Floats:
    return LENGTH_STEP ** np.arange(np.log(LONGEST * n) // np.log(LENGTH_STEP))


@lru_cache(maxsize=3)
def _dictionary(n: int) -> NDArray[np.float32]:
    edges, scales = _open_edges(n), lengths(n)[:, None]
    table = np.empty((len(scales), len(shape_kinds()), len(edges) - 1), np.float32)
    for index, (times, area) in enumerate(_areas()[1]):
        means = np.diff(np.interp(edges / scales, times, area)) * scales / np.diff(edges)
        table[:, index] = np.where(np.abs(means) > 1e-7, means, 0)  # subnormals are slow
    table.flags.writeable = False
    return table


def dictionary(n: int) -> NDArray[np.float32]:
    """Lengths x shapes x bins. Runs of similar size share one stored table."""
    size = 1 << max(12, 4 * -(-n.bit_length() // 4))
    return _dictionary(size)[: len(lengths(n)), :, : len(bin_edges(n)) - 1]


def drifts(edges: NDArray[np.intp]) -> Floats:
    """Shapes x bins of means that never settle."""
    t = (edges[:-1] + edges[1:]) / (2 * edges[-1])
    slow = [np.log1p(t * speed) / np.log1p(speed) for speed in (10, 100, edges[-1])]
    return np.array([t, t, t, t**0.75, t**0.5, t**0.3, t**2, t**4, *slow])
