"""Puzzles and their solutions: from a model, from someone's own data, or drawn at random."""

import hmac
import io
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs, as_runs
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.simulation import Progress, Request
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.warmup.bias import bias_left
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


@dataclass(frozen=True, eq=False)
class BiasByCut:
    """`table` has rows for the cuts, the bias in the mean, and an estimate's 90% interval.

    It is empty for an output that does not settle. `steady` is None then, and also for a level
    so near zero that a share of it would mean nothing.
    """

    table: Floats
    steady: float | None = None

    @classmethod
    def estimated(cls, runs: Runs) -> "BiasByCut":
        left = bias_left(runs, runs.length - 1)  # its curves then reach over every cut
        if left.curve is None or left.lower is None or left.upper is None:
            return cls(np.empty((0, 0)))
        table = np.array([left.curve.x, left.curve.y, left.lower.y, left.upper.y])
        return cls(table, None if left.basis == "spread" else left.steady)

    @property
    def settles(self) -> bool:
        return self.table.size > 0

    def at(self, cut: int) -> tuple[float, ...]:
        """The bias, followed by the interval if it is an estimate."""
        return tuple(float(np.interp(cut, self.table[0], row)) for row in self.table[1:])


@dataclass(frozen=True, eq=False)
class Solution:
    """A puzzle, with all that is kept from a student until its result is due."""

    puzzle: Puzzle
    origin: str
    cuts: dict[str, int | None]  # of each method and the recommendation; None is a refusal
    truth: Truth | None
    estimated_bias: BiasByCut | None = None  # only without a truth
    pooled: bool = False  # the output's result is not the plain mean of what the puzzle shows

    @cached_property
    def bias(self) -> BiasByCut:
        if self.truth is None:  # format 1 kept only the mean
            return self.estimated_bias or BiasByCut.estimated(as_runs(self.puzzle.mean))
        if self.truth.bias is None:
            return BiasByCut(np.empty((0, 0)))
        cuts = np.arange(float(len(self.truth.bias)))
        kept_mean = np.cumsum(self.truth.bias[::-1])[::-1] / (len(cuts) - cuts)
        return BiasByCut(np.array([cuts, kept_mean]), self.truth.steady_state)

    def packed(self) -> tuple[bytes, bytes]:
        """The puzzle and the rest, as they are stored."""
        puzzle, clock, truth, bias = self.puzzle, self.puzzle.clock, self.truth, self.estimated_bias
        shown: dict[str, Any] = {"output": puzzle.output, "replications": puzzle.replications}
        shown["clock"] = clock and asdict(clock) | {"readings": None}
        hidden: dict[str, Any] = {"origin": self.origin, "cuts": self.cuts, "pooled": self.pooled}
        hidden |= {
            "truth": truth and asdict(truth) | {"curve": None},
            "steady": bias and bias.steady,
        }
        return (
            _pack(shown, mean=puzzle.mean, readings=clock and clock.readings),
            _pack(hidden, curve=truth and truth.curve, bias=bias and bias.table),
        )

    @classmethod
    def unpacked(cls, *archives: bytes) -> "Solution":
        facts, arrays = {}, {}
        for packed in archives:
            with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
                arrays.update(archive)
                facts.update(json.loads(archive["facts"].tobytes()))
        clock = facts["clock"] and Clock(**facts["clock"] | {"readings": arrays.get("readings")})
        truth = facts["truth"] and Truth(**facts["truth"] | {"curve": arrays["curve"]})
        bias = BiasByCut(arrays["bias"], facts["steady"]) if "bias" in arrays else None
        puzzle = Puzzle(facts["output"], clock, facts["replications"], arrays["mean"])
        return cls(puzzle, facts["origin"], facts["cuts"], truth, bias, facts.get("pooled", False))


def _pack(facts: Any, **arrays: Any) -> bytes:
    """An .npz archive of the arrays, with one JSON text among them."""
    buffer = io.BytesIO()
    present = {name: array for name, array in arrays.items() if array is not None}
    np.savez(buffer, facts=np.frombuffer(json.dumps(facts).encode(), np.uint8), **present)
    return buffer.getvalue()


def cuts_by(runs: Runs, names: Iterable[str] = DATA_METHODS) -> dict[str, int | None]:
    """The recommendation, and the answers of the methods at their default settings."""
    verdicts = {name: METHODS[name].run(runs).warmup for name in names}
    return {RECOMMENDATION: recommend(runs).warmup, **verdicts}


def from_runs(
    runs: Runs, output: str, clock: Clock | None, origin: str = "", truth: Truth | None = None
) -> Solution:
    if not SHORTEST <= runs.length <= LONGEST:
        raise InputError(
            f"An exercise needs {SHORTEST} to {LONGEST:,} observations in a run, and this has "
            f"{runs.length:,}."
        )
    puzzle = Puzzle(output, clock, runs.replications, runs.mean)
    bias = None if truth else BiasByCut.estimated(runs)
    return Solution(puzzle, origin, cuts_by(runs), truth, bias, runs.weights is not None)


def from_request(request: Request, progress: Progress | None = None) -> Solution:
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
