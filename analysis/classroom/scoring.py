"""How good a cut was, given the truth."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal

import numpy as np

from warmuplab.analysis.classroom.bias import true_bias
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.truth import Truth

# A good cut is up to 2.5 times the true warm-up, or 5% of a run that needs none.
LONGEST_HIT = 2.5
HARMLESS_SHARE = 0.05
MOST_BINS = 25

Grade = Literal["good", "too short", "too long", "missed", "needless refusal"]


@dataclass(frozen=True)
class Score:
    """The figures are None for the answer "it does not settle", or without a steady state."""

    grade: Grade
    bias: float | None = None  # of the mean of the kept data, in output units
    share_left: float | None = None  # of the run's whole bias
    wasted: int | None = None  # observations deleted beyond the true warm-up


def good_cuts(truth: Truth) -> tuple[int, int] | None:
    """The shortest and the longest cut that count as a hit; None if the run does not settle."""
    if truth.warmup is None:
        return None
    length = len(truth.curve)
    longest = LONGEST_HIT * truth.warmup if truth.warmup else HARMLESS_SHARE * length
    return truth.warmup, min(int(longest), length // 2)


def score(truth: Truth, cut: int | None) -> Score:
    good, bias = good_cuts(truth), truth.bias
    if cut is None:
        return Score("good" if good is None else "needless refusal")
    if bias is None:
        return Score("missed")
    whole = float(np.abs(bias).sum())
    mean_bias = float(bias[cut:].mean())
    share_left = float(np.abs(bias[cut:]).sum()) / whole if whole else 0.0
    if good is None:
        return Score("missed", mean_bias, share_left)
    grade: Grade = "too short" if cut < good[0] else "too long" if cut > good[1] else "good"
    return Score(grade, mean_bias, share_left, max(0, cut - good[0]))


def histogram(cuts: Sequence[int | None], reach: float = 0) -> tuple[Floats, Floats]:
    """Edges and counts, in bins of a round width from 0 to beyond both the cuts and `reach`."""
    given = [cut for cut in cuts if cut is not None]
    span = 1.1 * max(*given, reach, 10)
    power = 10 ** math.floor(math.log10(max(1, span / MOST_BINS)))
    width = next(step * power for step in (1, 2, 5, 10) if step * power * MOST_BINS >= span)
    edges = width * np.arange(span // width + 2)
    return edges, np.histogram(given, edges)[0].astype(np.float64)


@dataclass(frozen=True)
class Result:
    """As graded when the answer was given. A cut of None is "it does not settle"."""

    true_warmup: int | None
    grade: Grade
    bias: float | None  # that the answer leaves, as a share of the steady state
    mser: int | None
    mser_grade: Grade


@dataclass(frozen=True)
class Tendency:
    """Over several puzzles. `typical` is the median of the cut divided by the true warm-up."""

    puzzles: int
    good: int
    short: int
    long: int
    typical: float | None

    @property
    def misjudged(self) -> int:
        """Wrong about whether the output settles at all."""
        return self.puzzles - self.good - self.short - self.long

    @property
    def lean(self) -> Literal["short", "long", "neither"]:
        return (
            "neither" if self.short == self.long else "short" if self.short > self.long else "long"
        )


def result_of(truth: Truth, cut: int | None, methods: Mapping[str, int | None]) -> Result:
    bias, mser = None if cut is None else true_bias(truth).share(cut), methods["mser"]
    return Result(truth.warmup, score(truth, cut).grade, bias, mser, score(truth, mser).grade)


def tendencies(answers: Iterable[tuple[int | None, Result | None]]) -> tuple[Tendency, Tendency]:
    """The student's, from each cut with its result, and MSER-5's on the same puzzles."""
    graded = [(cut, result) for cut, result in answers if result]
    return (
        _tendency([(cut, result.true_warmup, result.grade) for cut, result in graded]),
        _tendency([(result.mser, result.true_warmup, result.mser_grade) for _, result in graded]),
    )


def _tendency(answers: list[tuple[int | None, int | None, Grade]]) -> Tendency:
    grades = Counter(grade for _, _, grade in answers)
    ratios = [cut / true for cut, true, _ in answers if cut is not None and true]
    typical = median(ratios) if ratios else None
    return Tendency(len(answers), grades["good"], grades["too short"], grades["too long"], typical)
