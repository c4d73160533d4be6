"""What a model's output would average to over endless replications."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number

BIAS_SHARE = 0.95
NEGLIGIBLE = 1e-6  # of the output's size: below it lie rounding and the cut tails of a chain


@dataclass(frozen=True, eq=False, repr=False)
class Truth(Displayed):
    """The true mean of each observation, and the steady-state mean (None if it never settles).

    The errors are standard errors, and 0 where theory gives the values. `cycle` is what the
    steady state adds to its mean at each observation of one period, from the first on.
    """

    curve: Floats
    steady_state: float | None
    source: str = "exact"
    curve_error: float = 0.0
    steady_state_error: float = 0.0
    cycle: tuple[float, ...] = (0.0,)

    @cached_property
    def bias(self) -> Floats | None:
        """How far the start moves the mean of each observation."""
        if self.steady_state is None:
            return None
        pattern = np.take(self.cycle, np.arange(len(self.curve)) % len(self.cycle))
        bias = self.curve - self.steady_state - pattern
        return np.where(np.abs(bias) > NEGLIGIBLE * np.abs(self.curve).max(), bias, 0.0)

    @cached_property
    def warmup(self) -> int | None:
        """The shortest cut that removes 95% of this run's bias; None if that is past half way."""
        bias = self.bias
        if bias is None:
            return None
        removed = np.concatenate([[0.0], np.cumsum(np.abs(bias))])
        cut = int(np.searchsorted(removed, BIAS_SHARE * removed[-1]))
        return cut if cut <= len(bias) / 2 else None

    @property
    def accuracy(self) -> str:
        if not self.steady_state_error:
            return self.source
        return (
            f"{self.source}; standard error {number(self.steady_state_error, 2)} for the steady "
            f"state and at most {number(self.curve_error, 2)} along the curve"
        )

    @property
    def summary(self) -> str:
        if self.steady_state is None:
            return "In truth this model never settles."
        level = f"The true steady-state mean is {number(self.steady_state)} ({self.accuracy})"
        if self.warmup is None:
            return f"{level}, but the bias lasts for more than half of this run."
        if self.warmup == 0:
            bias = "measurable bias" if self.curve_error else "bias"
            return f"{level}, and this start causes no {bias}."
        cut = f"{'about ' if self.curve_error else ''}{self.warmup:,} observations"
        return f"{level}; deleting {cut} removes {BIAS_SHARE:.0%} of the bias."

    def _rows(self) -> list[tuple[str, str]]:
        level, cut = self.steady_state, self.warmup
        return [
            ("steady_state", "none" if level is None else number(level, 6)),
            ("warmup", "none within half the run" if cut is None else f"{cut:,} observations"),
            ("accuracy", self.accuracy),
        ]
