"""Puzzles and their solutions: from a model, from someone's own data, or drawn at random."""

import hmac
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from warmuplab.analysis.classroom.bias import BiasByCut, estimated_bias, true_bias
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats, Runs, as_runs
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.simulation import Progress, Request
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.warmup.rule import recommend

RECOMMENDATION = "recommendation"
DATA_METHODS = tuple(
    name
    for name, entry in METHODS.items()
    if entry.kind == "method" and name not in ("relaxation", "tocher")  # these never see the data
)
SHORTEST, LONGEST = 20, 1_000_000
# Only models with an exact truth, since the parameters vary: their starts and parameter ranges.
RANDOM_MODELS: dict[str, tuple[tuple[str, ...], dict[str, tuple[float, float]]]] = {
    "ward": (("empty", "empty", "crowded", "steady"), {"admissions": (1, 8), "stay": (4, 25)}),
    "ward_weekly": (("empty", "crowded"), {"admissions": (2, 8), "stay": (5, 20)}),
    "exchange": (("empty", "full"), {"traffic": (8, 18)}),
    "warehouse": (("empty",), {"demand": (3, 8), "days_up": (15, 40)}),
    "mmc": (("empty", "crowded"), {"load": (0.7, 0.88)}),
    "mm1": (("empty", "crowded"), {"load": (0.7, 0.87)}),
    "overloaded": (("empty",), {"load": (1.02, 1.06)}),
}
LONGEST_PUZZLE_NAME = 40
LOOK_ALIKE = ("mm1", "overloaded")  # nothing but the curve may tell a student which one it is


@dataclass(frozen=True, eq=False)
class Puzzle:
    """The mean across replications, and nothing about where it came from."""

    output: str
    clock: Clock | None
    replications: int
    mean: Floats

    @property
    def fingerprint(self) -> str:
        """An answer carries it, so that it is never graded on another puzzle than the one shown."""
        return f"{zlib.crc32(self.mean.tobytes()):x}"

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


def cuts_by(runs: Runs, names: Iterable[str] = DATA_METHODS) -> dict[str, int | None]:
    """The recommendation, and the answers of the methods at their default settings."""
    verdicts = {name: METHODS[name].run(runs).warmup for name in names}
    return {RECOMMENDATION: recommend(runs).warmup, **verdicts}


def from_runs(
    runs: Runs, output: str, clock: Clock | None, origin: str = "", truth: Truth | None = None
) -> tuple[Puzzle, Solution]:
    if not SHORTEST <= runs.length <= LONGEST:
        raise InputError(
            f"An exercise needs {SHORTEST} to {LONGEST:,} observations in a run, and this has "
            f"{runs.length:,}."
        )
    puzzle = Puzzle(output, clock, runs.replications, runs.mean)
    bias = None if truth else estimated_bias(runs)
    return puzzle, Solution(origin, cuts_by(runs), truth, bias, runs.weights is not None)


def from_request(request: Request, progress: Progress | None = None) -> tuple[Puzzle, Solution]:
    run, model = request.run(progress), request.model
    origin = f"{request.title}. {request.origin}"
    return from_runs(as_runs(run.runs), model.output, model.clock, origin, run.truth)


def practice_request(secret: str, name: Any) -> Request:
    """A name gives everyone the same puzzle, so that its address can be passed on."""
    if not (isinstance(name, str) and name.isascii() and 0 < len(name) <= LONGEST_PUZZLE_NAME):
        raise InputError("There is no such puzzle.")
    rng = _generator(secret, f"puzzle {name}")
    return _request(list(RANDOM_MODELS)[rng.integers(len(RANDOM_MODELS))], rng)


def series_request(secret: str, series: str, models: Sequence[str], number: int) -> Request:
    """A series goes through all its models, in an order of its own, before it repeats one."""
    lap, place = divmod(number - 1, len(models))
    order = _generator(secret, f"order {series} {lap}").permutation(len(models))
    return _request(models[order[place]], _generator(secret, f"round {series} {number}"))


def _generator(secret: str, name: str) -> np.random.Generator:
    """Without the secret, a name tells nothing of its puzzle."""
    digest = hmac.digest(secret.encode(), name.encode(), "sha256")
    return np.random.default_rng(int.from_bytes(digest))


def _request(model: str, rng: np.random.Generator) -> Request:
    starts, ranges = RANDOM_MODELS[model]
    parameters = {key: round(rng.uniform(*limits), 2) for key, limits in ranges.items()}
    return Request.checked(
        MODELS[model],
        parameters,
        replications=20 if model in LOOK_ALIKE else 10,
        start=starts[rng.integers(len(starts))],
        seed=rng.integers(10**9),
    )
