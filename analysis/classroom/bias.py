"""The bias that each cut leaves in the mean: true where a model knows it, and else estimated."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.warmup.bias import bias_left


@dataclass(frozen=True, eq=False)
class BiasByCut:
    """`table` has rows for the cuts, the bias, and the ends of an estimate's 90% interval.

    It is empty for an output that does not settle. `steady` is None then, and also for a level
    so near zero that a share of it would mean nothing.
    """

    table: Floats
    steady: float | None = None
    exact: bool = False

    @property
    def settles(self) -> bool:
        return self.table.size > 0

    def at(self, cut: int) -> tuple[float, ...]:
        """The bias, followed by the interval if it is an estimate."""
        return tuple(float(np.interp(cut, self.table[0], row)) for row in self.table[1:])

    def share(self, cut: int) -> float | None:
        return self.at(cut)[0] / abs(self.steady) if self.steady else None


UNSETTLED = BiasByCut(np.empty((0, 0)))


def true_bias(truth: Truth) -> BiasByCut:
    if truth.bias is None:
        return UNSETTLED
    cuts = np.arange(float(len(truth.bias)))
    kept_mean = np.cumsum(truth.bias[::-1])[::-1] / (len(cuts) - cuts)
    return BiasByCut(np.array([cuts, kept_mean]), truth.steady_state, not truth.curve_error)


def estimated_bias(runs: Runs) -> BiasByCut:
    left = bias_left(runs, runs.length - 1)  # its curves then reach over every cut
    if left.curve is None or left.lower is None or left.upper is None:
        return UNSETTLED
    table = np.array([left.curve.x, left.curve.y, left.lower.y, left.upper.y])
    return BiasByCut(table, None if left.basis == "spread" else left.steady)
