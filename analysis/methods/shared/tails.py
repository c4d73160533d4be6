"""Autocovariances of the data after each of some 450 cuts, without starting afresh for each.

The run is split into blocks of the distance between cuts. The products of values that lie a given
number of blocks apart are summed as spectra, and moving the cut back adds one block's terms.
"""

from collections.abc import Iterator

import numpy as np
from scipy.fft import next_fast_len

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.shared.series import ROUNDING

FEWEST_OBSERVATIONS = 50


class Tails:
    """`cuts` reach to nine tenths of the run. Walk them with `backwards`, and ask at each."""

    def __init__(self, x: Floats) -> None:
        self._step = step = max(1, len(x) // 500)
        self.cuts = range(0, 9 * len(x) // 10 + 1, step)
        self._length = len(x)
        count = -(-len(x) // step)
        padded = np.zeros((count + 1) * step)
        padded[: len(x)] = x - x[self.cuts[-1] :].mean()  # every tail holds these last values
        self._last = np.cumsum(padded[len(x) :: -1])  # sums of the last 0, 1, ... values
        self._remaining = self._last[::-1].copy()  # sums from each position to the end
        self._lags = np.arange(len(x), dtype=float)
        blocks = padded.reshape(-1, step)
        self._size = next_fast_len(2 * step, real=True)
        self._singles = np.fft.rfft(blocks[:-1], self._size).conj()
        self._pairs = np.fft.rfft(np.hstack([blocks[:-1], blocks[1:]]), self._size)
        self._sums = np.zeros_like(self._pairs)  # a row for each distance in blocks
        self._from = np.full(count, count)  # the first block that each row has counted
        self._block = count

    def backwards(self) -> Iterator[int]:
        """Move to each cut from the last to the first, and yield the length that remains."""
        for block in reversed(range(len(self.cuts))):
            self._block = block
            yield self._length - self.cuts[block]

    def autocovariances(self, lags: int) -> Floats:
        """g[0..lags] after the present cut, or zeros if what remains is constant."""
        cut = self.cuts[self._block]
        count = self._length - cut
        rows = lags // self._step + 1
        self._catch_up(rows)
        products = np.fft.irfft(self._sums[:rows], self._size)[:, : self._step].ravel()[: lags + 1]
        mean = self._remaining[cut] / count
        # What centring takes from the products; in place, because this is the inner loop.
        g = self._lags[: lags + 1] * mean
        g += self._remaining[cut : cut + lags + 1]
        g -= self._last[: lags + 1]
        g *= -mean
        g += products
        g /= count
        return g if g[0] > ROUNDING * products[0] / count else np.zeros(lags + 1)

    def _catch_up(self, rows: int) -> None:
        block, count = self._block, len(self._pairs)
        for row in np.flatnonzero(self._from[:rows] > block + 1):
            stop = min(self._from[row], count - row)
            singles, pairs = self._singles[block + 1 : stop], self._pairs[block + 1 + row :]
            self._sums[row] += np.einsum("bf,bf->f", singles, pairs[: len(singles)])
        fresh = int(np.count_nonzero(self._from[:rows] == block))
        self._sums[fresh:rows] += self._singles[block] * self._pairs[block + fresh : block + rows]
        self._from[:rows] = block
