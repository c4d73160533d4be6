"""How good an answer was, given the truth, and how a student tends to err."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Literal, NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.simulation import Request
from warmuplab.analysis.models.truth import Truth

# A good cut is up to 2.5 times the true warm-up, or 5% of a run that needs none.
LONGEST_HIT = 2.5
HARMLESS_SHARE = 0.05
MOST_BINS = 25

Grade = Literal["good", "too short", "too long", "missed", "needless refusal"]


class Score(NamedTuple):
    """The figures are None for the answer "it does not settle", or without a steady state."""

    grade: Grade
    bias: float | None = None  # of the mean of the kept data, as a share of the steady state
    share_left: float | None = None  # of the run's whole bias
    wasted: int | None = None  # observations deleted beyond the true warm-up


class Result(NamedTuple):
    """Of an answer to a random puzzle, and of MSER-5's, as graded when it was given."""

    true_warmup: int | None
    grade: Grade
    bias: float | None
    mser: int | None
    mser_grade: Grade


@dataclass(frozen=True)
class Submission:
    """Only the answer to a random puzzle has a `request`, and a `result` once that is due."""

    puzzle: str  # its number or name in the address
    name: str
    answered: float  # seconds since the epoch
    warmup: int | None  # None is "it does not settle"
    request: Request | None = None  # kept, so that it outlasts any change in how puzzles are drawn
    result: Result | None = None


class Tendency(NamedTuple):
    """Counts over several puzzles."""

    puzzles: int
    good: int
    short: int
    long: int
    misjudged: int  # wrong about whether the output settles at all
    typical: float | None  # the median of the cut divided by the true warm-up

    @property
    def lean(self) -> Literal["short", "long", "neither"]:
        if self.short == self.long:
            return "neither"
        return "short" if self.short > self.long else "long"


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
    whole, level = float(np.abs(bias).sum()), truth.steady_state
    in_mean = float(bias[cut:].mean()) / abs(level) if level else None
    share_left = float(np.abs(bias[cut:]).sum()) / whole if whole else 0.0
    if good is None:
        return Score("missed", in_mean, share_left)
    if cut < good[0]:
        return Score("too short", in_mean, share_left, 0)
    return Score("too long" if cut > good[1] else "good", in_mean, share_left, cut - good[0])


def tendencies(answers: Iterable[Submission]) -> tuple[Tendency, Tendency]:
    """The student's, and MSER-5's on the same puzzles."""
    graded = [(answer.warmup, answer.result) for answer in answers if answer.result]
    return (
        _tendency([(cut, result.true_warmup, result.grade) for cut, result in graded]),
        _tendency([(result.mser, result.true_warmup, result.mser_grade) for _, result in graded]),
    )


def _tendency(answers: list[tuple[int | None, int | None, Grade]]) -> Tendency:
    grades = Counter(grade for _, _, grade in answers)
    ratios = [cut / true for cut, true, _ in answers if cut is not None and true]
    settling = grades["missed"] + grades["needless refusal"]
    counts = grades["good"], grades["too short"], grades["too long"], settling
    return Tendency(len(answers), *counts, median(ratios) if ratios else None)


def histogram(cuts: Sequence[int | None], reach: float = 0) -> tuple[Floats, Floats]:
    """Edges and counts, in bins of a round width from 0 to beyond both the cuts and `reach`."""
    given = [cut for cut in cuts if cut is not None]
    span = 1.1 * max(*given, reach, 10)
    power = 10 ** math.floor(math.log10(max(1, span / MOST_BINS)))
    width = next(step * power for step in (1, 2, 5, 10) if step * power * MOST_BINS >= span)
    edges = width * np.arange(span // width + 2)
    return edges, np.histogram(given, edges)[0].astype(np.float64)
