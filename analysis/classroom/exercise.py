"""An exercise in two halves: what a student may see at once, and what waits for the reveal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from warmuplab.analysis.classroom.bias import BiasByCut, estimated_bias, true_bias
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.models.truth import Truth


@dataclass(frozen=True, eq=False)
class Puzzle:
    """The mean across replications, and nothing about where it came from."""

    output: str
    clock: Clock | None
    replications: int
    mean: Floats

    def checked_cut(self, cut: Any) -> int | None:
        """None is the answer "it does not settle"."""
        return None if cut is None else whole_number(cut, "warm-up", 0, len(self.mean) - 1)

    def estimate(self, cut: int) -> float:
        return float(self.mean[cut:].mean())


@dataclass(frozen=True, eq=False)
class Solution:
    """`cuts` holds each method's answer and the recommendation's; None is a refusal.

    `bias` is stored only without a truth. If `pooled`, the output's result is not the plain mean
    of what the puzzle shows.
    """

    origin: str
    cuts: Mapping[str, int | None]
    truth: Truth | None
    bias: BiasByCut | None = None
    pooled: bool = False

    def bias_by_cut(self, puzzle: Puzzle) -> BiasByCut:
        if self.truth:
            return true_bias(self.truth)
        return self.bias or estimated_bias(as_runs(puzzle.mean))  # format 1 kept only the mean
