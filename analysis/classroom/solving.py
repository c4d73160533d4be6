"""Exercises from a model, or from someone's own data."""

from collections.abc import Iterable

from warmuplab.analysis.classroom.bias import estimated_bias
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs, as_runs
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.models.simulation import Request, Simulation
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.warmup.rule import recommend

RECOMMENDATION = "recommendation"
DATA_METHODS = tuple(
    name
    for name, entry in METHODS.items()
    if entry.kind == "method" and name not in ("relaxation", "tocher")  # these never see the data
)
SHORTEST, LONGEST = 20, 1_000_000


def cuts_by(runs: Runs, names: Iterable[str] = DATA_METHODS) -> dict[str, int | None]:
    """The recommendation, and the answers of the methods at their default settings."""
    verdicts = {name: METHODS[name].run(runs).warmup for name in names}
    return {RECOMMENDATION: recommend(runs).warmup, **verdicts}


def check_length(length: int) -> None:
    if length < SHORTEST:
        raise InputError(f"A run needs at least {SHORTEST} observations to show a warm-up.")
    if length > LONGEST:
        raise InputError(f"An exercise can have at most {LONGEST:,} observations in a run.")


def from_runs(
    runs: Runs, output: str, clock: Clock | None, origin: str = "", truth: Truth | None = None
) -> tuple[Puzzle, Solution]:
    check_length(runs.length)
    puzzle = Puzzle(output, clock, runs.replications, runs.mean)
    bias = None if truth else estimated_bias(runs)
    return puzzle, Solution(origin, cuts_by(runs), truth, bias, runs.weights is not None)


def from_simulation(simulation: Simulation) -> tuple[Puzzle, Solution]:
    model = simulation.request.model
    origin = f"{simulation.request.title}. {simulation.request.origin}"
    return from_runs(as_runs(simulation.runs), model.output, model.clock, origin, simulation.truth)


def from_request(request: Request) -> tuple[Puzzle, Solution]:
    return from_simulation(request.run())
