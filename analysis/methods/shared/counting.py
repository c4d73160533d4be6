"""Many counts of the form "how many values of this stretch lie below that level?" at once.

Long series are counted in pieces that fit the processor's cache, so the time grows in proportion.
"""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.shared.series import Integers

FIRST_STRETCH = 512
PIECE = (1 << 14) - 1
MOST_PIECES = 64  # where each costs a pass over all that came before


def below_in_window(values: Floats, window: int, levels: Floats) -> Integers:
    """For each i, the number of `values[i : i + window]` strictly below `levels[i]`."""
    counts, size = np.empty(len(levels), np.intp), max(PIECE - window, window)
    for first in range(0, len(levels), size):
        piece = slice(first, first + size)
        starts = np.arange(len(levels[piece]))
        reached = values[first : first + size + window]
        counts[piece] = _count_below(reached, starts, starts + window, levels[piece])
    return counts


def below_so_far(values: Floats, levels: Floats) -> Integers:
    """For each i, the number of `values[:i]` strictly below `levels[i]`."""
    counts, size = np.empty(len(levels), np.intp), max(PIECE, len(levels) // MOST_PIECES)
    earlier = values[:0]
    for first in range(0, len(levels), size):
        piece = slice(first, first + size)
        stops = np.arange(len(levels[piece]))
        counts[piece] = _count_below(values[piece], np.zeros_like(stops), stops, levels[piece])
        counts[piece] += np.searchsorted(earlier, levels[piece])
        earlier = np.concatenate([earlier, np.sort(values[piece])])
        earlier.sort(kind="stable")  # this kind merges the two sorted parts in one pass
    return counts


def _count_below(values: Floats, starts: Integers, stops: Integers, levels: Floats) -> Integers:
    """For each query, the number of `values[start:stop]` strictly below `level`, in O(n log n).

    This is a wavelet matrix. The values' ranks are partitioned by one bit after another, from the
    highest, and each query follows the part that shares the bit of its own level's rank.
    """
    order = np.argsort(values)
    wanted = np.searchsorted(values[order], levels).astype(np.min_scalar_type(len(values)))
    ranks = np.empty(len(values), wanted.dtype)
    ranks[order] = np.arange(len(values))
    counts, zeros_before = np.zeros(len(levels), np.intp), np.zeros(len(values) + 1, np.intp)
    for bit in reversed(range(len(values).bit_length())):
        is_zero = ranks & (1 << bit) == 0
        np.cumsum(is_zero, out=zeros_before[1:])
        left, right = zeros_before[starts], zeros_before[stops]
        among_ones = wanted & (1 << bit) != 0
        counts += np.where(among_ones, right - left, 0)
        starts = np.where(among_ones, zeros_before[-1] + starts - left, left)
        stops = np.where(among_ones, zeros_before[-1] + stops - right, right)
        ranks = np.concatenate([ranks[is_zero], ranks[~is_zero]])
    return counts


def just_above(levels: Floats) -> Floats:
    """Levels that turn "below" into "at or below"."""
    return np.nextafter(levels, np.inf)


def growing(last: int) -> Iterator[int]:
    """Ever longer stretches up to `last`, so that an early answer costs little."""
    stretch = FIRST_STRETCH
    while 2 * stretch < last:
        yield stretch
        stretch *= 8
    yield last
