"""The mean across replications in safe units, and the small steps that all methods share."""

import sys
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import BLOCK_VALUES, Floats, Runs, safe_scale
from warmuplab.analysis.methods.shared.refusal import UnsettledError

Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.intp]

ROUNDING = 1e-12  # relative differences below this are taken for ties
LARGEST = sys.float_info.max


@dataclass(frozen=True, eq=False)
class MeanSeries:
    """`x` is mean / scale - origin: its sums do not cancel, and its squares do not overflow."""

    scaled: Floats
    origin: float
    scale: float
    constant: bool

    @cached_property
    def x(self) -> Floats:
        x = self.scaled - self.origin
        x.flags.writeable = False
        return x

    def batched(self, size: int) -> Floats:
        """A new array of the batch means of `x`, without the time that it takes to store `x`."""
        means, step = np.empty(len(self.scaled) // size), max(1, BLOCK_VALUES // size)
        for first in range(0, len(means), step):
            part = self.scaled[first * size : (first + step) * size]
            means[first : first + step] = batch_means(part - self.origin, size)
        return means

    def value(self, y: Any) -> Any:
        """Values of `x` in output units."""
        return self.distance(y + self.origin)

    def distance(self, y: Any) -> Any:
        """Differences of `x` in output units."""
        return y if self.scale == 1 else np.clip(y * self.scale, -LARGEST, LARGEST)

    def square(self, y: float) -> float:
        """A variance of `x` in output units."""
        return y * self.scale * self.scale

    def name_of_square(self, name: str) -> str:
        """Squares of extreme output have no floating-point value, so they stay in safe units."""
        return name if self.scale == 1 else f"{name} (output in units of {self.scale:.3g})"


def mean_series(runs: Runs) -> MeanSeries:
    low, high = runs.mean_range
    scale = safe_scale(max(high, -low))
    scaled = runs.mean if scale == 1 else runs.mean / scale
    # A typical late value. Unlike a mean, it keeps whole numbers whole and a flat end at zero.
    late = np.sort(scaled[runs.length // 2 :: max(1, runs.length // 30)])
    return MeanSeries(scaled, float(late[len(late) // 2]), scale, constant=low == high)


def batch_means(x: Floats, size: int) -> Floats:
    """Means of the full batches along the last axis."""
    count = x.shape[-1] // size
    if size == 1 or count == 0:
        return x[..., :count]
    # A matrix product is several times faster than mean() over a short axis.
    sums = x[..., : count * size].reshape(*x.shape[:-1], count, size) @ np.ones(size)
    sums /= size
    return sums


def second_half(z: Floats) -> Floats:
    return z[len(z) - len(z) // 2 :]


def level(z: Floats) -> float:
    return float(second_half(z).mean())


def late_sd(z: Floats) -> float:
    return float(second_half(z).std(ddof=1))


def varies(z: Floats) -> bool:
    """Whether the values differ by more than rounding."""
    low, high = z.min(), z.max()
    return bool(high - low > ROUNDING * max(high, -low))


def cumulative_means(z: Floats) -> Floats:
    return np.cumsum(z) / np.arange(1, len(z) + 1)


def first_true(flags: Flags) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def first_settled(flags: Flags, otherwise: str) -> int:
    """The first flag that is set. Without one, the method refuses, and gives this reason."""
    if not flags.any():
        raise UnsettledError(otherwise)
    return int(flags.argmax())


def past_last(flags: Flags) -> int:
    """How many values there are up to and with the last flag; 0 without one."""
    return len(flags) - int(flags[::-1].argmax()) if flags.any() else 0


def sliding(combine: np.ufunc, z: NDArray[Any], width: int) -> NDArray[Any]:
    """The minimum, maximum or "or" of every `width` consecutive values, by doubling."""
    covered = 1
    while covered < width:
        shift = min(covered, width - covered)
        z = combine(z[:-shift], z[shift:])
        covered += shift
    return z


def scan_cuts(length: int) -> range:
    """The cuts that a scan tries."""
    return range(0, length // 2 + 1, max(1, length // 50))
