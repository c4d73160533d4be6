"""A round is one student's answer to one random puzzle. The first answer is the one that counts."""

import json
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from statistics import median
from typing import Literal

from warmuplab.analysis.classroom.bias import true_bias
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.classroom.scoring import Grade, score
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.simulation import Request

Solver = Callable[[Request], tuple[Puzzle, Solution]]


@dataclass(frozen=True)
class Result:
    """How a round went, as graded when it was answered. A cut of None is "it does not settle"."""

    true_warmup: int | None
    grade: Grade
    bias: float | None  # that the answer leaves, as a share of the steady state
    mser: int | None
    mser_grade: Grade


@dataclass(frozen=True)
class Round:
    puzzle: str  # its name or number in the address
    name: str
    answered: float
    warmup: int | None
    request: Request  # kept, so that a round outlasts any change in how puzzles are drawn
    result: Result | None  # None while the teacher keeps it back


@dataclass(frozen=True)
class Tendency:
    """Over several rounds. `typical` is the median of the cut divided by the true warm-up."""

    rounds: int
    good: int
    short: int
    long: int
    typical: float | None

    @property
    def misjudged(self) -> int:
        """Wrong about whether the output settles at all."""
        return self.rounds - self.good - self.short - self.long

    @property
    def lean(self) -> Literal["short", "long", "neither"]:
        return (
            "neither" if self.short == self.long else "short" if self.short > self.long else "long"
        )


def tendencies(rounds: Sequence[Round]) -> tuple[Tendency, Tendency]:
    """The student's, and MSER-5's on the same puzzles."""
    graded = [(each.warmup, each.result) for each in rounds if each.result]
    return (
        _tendency([(cut, result.true_warmup, result.grade) for cut, result in graded]),
        _tendency([(result.mser, result.true_warmup, result.mser_grade) for _, result in graded]),
    )


def _tendency(answers: list[tuple[int | None, int | None, Grade]]) -> Tendency:
    grades = Counter(grade for _, _, grade in answers)
    ratios = [cut / true for cut, true, _ in answers if cut is not None and true]
    typical = median(ratios) if ratios else None
    return Tendency(len(answers), grades["good"], grades["too short"], grades["too long"], typical)


def graded_round(puzzle: str, name: str, cut: object, request: Request, solve: Solver) -> Round:
    asked, solution = solve(request)
    warmup, truth, mser = asked.checked_cut(cut), solution.truth, solution.cuts["mser"]
    assert truth, "random puzzles use only models with an exact truth"
    bias = None if warmup is None else true_bias(truth).share(warmup)
    result = Result(truth.warmup, score(truth, warmup).grade, bias, mser, score(truth, mser).grade)
    return Round(puzzle, name, time.time(), warmup, request, result)


def keep_first(db: sqlite3.Connection, series: str, student: str, new: Round) -> None:
    """`series` is a homework's code, or empty for practice. `student` is already hashed."""
    assert new.result
    request, setup = new.request, new.request.setup
    recipe = {
        "model": request.model.name,
        "parameters": dict(setup.parameters),
        "start": setup.start,
        "length": setup.length,
        "replications": request.replications,
        "seed": request.seed,
    }
    answer = new.puzzle, new.name, new.answered, new.warmup, json.dumps(recipe)
    db.execute(
        "INSERT OR IGNORE INTO rounds VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (series, student, *answer, *astuple(new.result)),
    )


def stored_rounds(
    db: sqlite3.Connection, series: str, student: str | None = None
) -> dict[str, list[Round]]:
    """Each student's rounds, or just one student's, in the order of answering."""
    whose = "" if student is None else "AND student = :student"
    rows = db.execute(
        f"SELECT * FROM rounds WHERE series = :series {whose} ORDER BY answered",
        {"series": series, "student": student},
    )
    found: dict[str, list[Round]] = {}
    for _, who, puzzle, name, answered, warmup, text, *result in rows:
        recipe = json.loads(text)
        request = Request.checked(MODELS[recipe.pop("model")], **recipe)
        found.setdefault(who, []).append(
            Round(puzzle, name, answered, warmup, request, Result(*result))
        )
    return found


def round_on(rounds: Sequence[Round], puzzle: str) -> Round | None:
    return next((each for each in rounds if each.puzzle == puzzle), None)
