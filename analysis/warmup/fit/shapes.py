"""The dictionary of transients: many shapes, each at many lengths, averaged over time bins."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from warmuplab.analysis.core.runs import Floats

AREA_SHARE = 0.95  # a transient's length is the time that holds this share of its area
BINS_PER_FOLD = 14  # a bin at time t is t / 14 wide, so the start is seen in full detail
LENGTH_STEP = 1.1  # ratio of neighbouring lengths
LOG_STEP = float(np.log(LENGTH_STEP))
LONGEST = 4  # the longest transient tried, in run lengths
SHORTEST_OSCILLATION = 6  # observations
TAIL_POINTS, TAIL_STEP, TAIL_DETAIL = 600, 0.012, 20  # the table of areas reaches 65 lengths

KINDS = (
    *("decay", "filling", "draining", "thin-tail", "ramp", "s-curve", "delayed", "two-scale"),
    *("overshoot", "hump", "oscillation", "nonparametric"),  # the last has no shapes
)


def _queue(t: Floats, start: float) -> Floats:
    """The bias of reflected Brownian motion, which any busy queue resembles. Its mean is 1/2."""
    root, early = np.sqrt(t), (t - start) / np.sqrt(t)
    density = np.exp(-(early**2) / 2) / np.sqrt(2 * np.pi)
    reflected = np.exp(2 * start) * ndtr(-(t + start) / root) / 2
    return root * density - (t - start + 0.5) * ndtr(-early) - reflected


def _shapes(t: Floats) -> Iterator[tuple[str, Floats]]:
    """Each shape's kind and values. The unit of `t` is arbitrary: shapes are rescaled."""
    decay = np.exp(-t)
    ramp = np.maximum(1 - t / 4, 0)
    yield "decay", decay
    yield "filling", _queue(t, 0)
    yield "filling", np.exp(-(t**0.8))
    for start in (1.5, 2.5, 4, 8):
        yield "draining", _queue(t, start)
    for power in (0.4, 0.55):
        yield "thin-tail", np.exp(-((3 * t) ** power))
    for power in (2, 2.5, 3.2, 4.5):
        yield "thin-tail", (1 + t) ** -power
    for power in (1, 1.5, 2, 3):
        yield "ramp", ramp**power
    for power in (1.3, 1.6):
        yield "ramp", np.exp(-(t**power))
    for power in (2, 3, 5, 10, 60):
        yield "s-curve", np.exp(-((t / 2) ** power))
    for delay in (0.4, 1, 2.5):
        yield "delayed", np.minimum(np.exp(delay - t), 1)
    for middle in (1.5, 3, 5):
        yield "delayed", 1 / (1 + np.exp(t - middle))
    for speed in (4.0, 7.0, 12.0, 20.0, 33.0):
        fast = np.exp(-speed * t)
        for slow in (0.08, 0.14, 0.23, 0.36, 0.55):
            yield "two-scale", (1 - slow) * fast + slow * decay
    for speed in (1.5, 4, 12):
        for slow in (0.15, 0.4, 1, 2.5):
            yield "overshoot", (1 + slow) * np.exp(-speed * t) - slow * decay
    for power in (0.4, 1, 3, 8):
        yield "hump", t**power * decay
    for phase in np.arange(4) * np.pi / 4:
        for turns in np.geomspace(1, 14, 22):
            yield "oscillation", decay * np.cos(turns * t + phase)
        for turns in np.arange(2.5, 10, 0.45):
            yield "oscillation", ramp * np.cos(turns * t + phase)


@cache
def _areas() -> list[tuple[int, Floats, Floats]]:
    """Each shape's kind, and its running area when it has height 1 and length 1."""
    edges = np.concatenate([[0], np.geomspace(1e-3, 200, 3000)])
    widths = np.diff(edges)
    areas = []
    for kind, values in _shapes(edges[1:] - widths / 2):
        pieces = values * widths / np.abs(values).max()
        size = np.cumsum(np.abs(pieces))
        length = edges[1 + np.searchsorted(size, AREA_SHARE * size[-1])]
        areas.append((KINDS.index(kind), edges / length, np.append(0, np.cumsum(pieces)) / length))
    return areas


@cache
def _tail_table() -> Floats:
    times = np.expm1(np.arange(TAIL_POINTS) * TAIL_STEP) / TAIL_DETAIL
    return np.array([area[-1] - np.interp(times, edges, area) for _, edges, area in _areas()])


def tail_areas(shape: NDArray[np.intp], times: Floats) -> Floats:
    """The area after `times` (rows x any) of each row's shape, at height 1 and length 1."""
    place = np.minimum(np.log1p(times * TAIL_DETAIL) / TAIL_STEP, TAIL_POINTS - 1.001)
    below = place.astype(np.intp)
    table, index = _tail_table().ravel(), below + TAIL_POINTS * shape[:, None]
    first = table[index]
    return first + (place - below) * (table[index + 1] - first)


@lru_cache(maxsize=64)
def open_edges(n: int) -> NDArray[np.intp]:
    """Edges that reach to about `n`. Those of a shorter run are the first of a longer one's."""
    edges = [0]
    while edges[-1] + edges[-1] / BINS_PER_FOLD / 2 < n:
        edges.append(edges[-1] + max(1, round(edges[-1] / BINS_PER_FOLD)))
    return np.array(edges)


def bin_edges(n: int) -> NDArray[np.intp]:
    """The same edges for every run, except that the last is moved to the run's end."""
    return np.append(open_edges(n)[:-1], n)


def bin_means(values: Floats, edges: NDArray[np.intp]) -> Floats:
    return np.add.reduceat(values, edges[:-1], axis=-1) / np.diff(edges)


@lru_cache(maxsize=64)
def lengths(n: int) -> Floats:
    return LENGTH_STEP ** np.arange(np.log(LONGEST * n) // LOG_STEP)


def on_lengths(values: Floats, weights: Floats, n: int) -> Floats:
    """Add up the weights at the nearest of the lengths."""
    count = len(lengths(n))
    nearest = np.clip(np.round(np.log(values) / LOG_STEP), 0, count - 1)
    return np.bincount(nearest.astype(int), weights, count).astype(float)


def table_size(n: int) -> int:
    """The next power of 16: runs of similar length share their stored tables."""
    return 1 << max(12, 4 * -(-n.bit_length() // 4))


class Candidates(NamedTuple):
    """Transients of height 1, a row each, in order of length."""

    means: NDArray[np.float32]  # rows x bins
    length: NDArray[np.intp]  # an index into `lengths`
    kind: NDArray[np.intp]  # an index into KINDS
    share: Floats  # of the prior of its kind at its length
    shape: NDArray[np.intp]  # for `tail_areas`

    def take(self, rows: slice | NDArray[np.intp], bins: int | None = None) -> "Candidates":
        columns: list[Any] = [self[i][rows] for i in range(1, len(self))]
        return Candidates(self.means[rows, :bins], *columns)

    def joined(self, other: "Candidates") -> "Candidates":
        columns: list[Any] = [np.concatenate([self[i], other[i]]) for i in range(len(self))]
        return Candidates(*columns)


@lru_cache(maxsize=6)
def _table(n: int, oscillating: bool) -> Candidates:
    chosen = [
        i for i, area in enumerate(_areas()) if (KINDS[area[0]] == "oscillation") == oscillating
    ]
    areas = [_areas()[i] for i in chosen]
    edges, scales = open_edges(n), lengths(n)[:, None]
    table = np.empty((len(scales), len(areas), len(edges) - 1), np.float32)
    for index, (_, times, area) in enumerate(areas):
        means = np.diff(np.interp(edges / scales, times, area)) * scales / np.diff(edges)
        table[:, index] = np.where(np.abs(means) > 1e-7, means, 0)  # subnormals are slow
    kind = np.tile([area[0] for area in areas], len(scales))
    length = np.repeat(np.arange(len(scales)), len(areas))
    share = len(scales) / np.bincount(kind)[kind]
    shape = np.tile(chosen, len(scales))
    return Candidates(table.reshape(len(kind), -1), length, kind, share, shape)


@lru_cache(maxsize=6)
def candidates(n: int, *, oscillating: bool) -> Candidates:
    """Oscillations are kept apart: they are many, and few fit any one run."""
    table = _table(table_size(n), oscillating)
    limits = (SHORTEST_OSCILLATION, n / 2) if oscillating else (0, np.inf)
    rows = np.searchsorted(table.length, np.searchsorted(lengths(n), limits))
    return table.take(slice(*rows), len(bin_edges(n)) - 1)


@lru_cache(maxsize=8)
def plain_decays(n: int) -> Candidates:
    """Decays, at once or after a delay, no longer than the run."""
    table = candidates(n, oscillating=False)
    kinds = np.isin(table.kind, [KINDS.index("decay"), KINDS.index("delayed")])
    return table.take(np.flatnonzero(kinds & (lengths(n)[table.length] <= n)))


class ShapeFits(NamedTuple):
    """A row for each shape at each length: the log of its likelihood over that of no transient,
    its height, and the standard error of that."""

    shape: NDArray[np.intp]
    length: NDArray[np.intp]  # an index into `lengths`
    log_ratio: Floats
    height: Floats
    error: Floats

    def given_heights(self, deviation: float) -> "ShapeFits":
        """Least-squares fits, after a normal prior on the height."""
        kept = deviation**2 / (deviation**2 + self.error**2)
        log_ratio = kept * self.log_ratio + np.log1p(1e-15 - kept) / 2
        return self._replace(
            log_ratio=log_ratio, height=kept * self.height, error=np.sqrt(kept) * self.error
        )

    def chances(self, odds: Floats, none: float = 1.0) -> Floats:
        """Of each row, given the prior weight of each length and that of no transient."""
        top = max(self.log_ratio.max(), 0)
        weights = (odds / np.count_nonzero(self.length == 0))[self.length]
        weights *= np.exp(np.maximum(self.log_ratio - top, -300))
        return weights / (weights.sum() + none * np.exp(-min(top, 300)))


def drifts(edges: NDArray[np.intp]) -> Floats:
    """Shapes x bins of means that never settle. A straight line has three times the prior."""
    t = (edges[:-1] + edges[1:]) / (2 * edges[-1])
    slow = [np.log1p(t * speed) / np.log1p(speed) for speed in (10, 100, edges[-1])]
    return np.array([t, t, t, t**0.75, t**0.5, t**0.3, t**2, t**4, t**12, *slow])


def late_movements(edges: NDArray[np.intp]) -> Floats:
    """Terms x bins. With random weights, they add up to a mean that moves late in the run."""
    t = np.maximum((edges[:-1] + edges[1:]) / (2 * edges[-1]) - 0.25, 0) / 0.75
    k = np.arange(1, 9)[:, None]
    return np.cos(np.pi * k * t) / k
