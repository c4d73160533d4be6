"""Run a model until its warm-up is settled and its mean is precise enough."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Literal, TypeAlias

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.results import planning
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.running.replicating import Replicator, Simulate
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import recommend
from warmuplab.analysis.words.display import Displayed

Stop: TypeAlias = Literal["precise", "not-settling", "constant", "budget"]

GROWTH = 4  # the factor by which a round lengthens the run, or at most adds replications
PATIENCE = 4  # rounds in a row of drifting or constant output before giving up
WORTHWHILE = 1.5  # the least lengthening on which the last of the budget is spent

REASONS = {
    "precise": "The warm-up is settled and the mean is as precise as was asked.",
    "not-settling": (
        "The output did not settle, however much the run was lengthened. Check for an overloaded "
        "resource, a running total or inputs that change over time."
    ),
    "constant": "The output never varied, however much the run was lengthened.",
    "length": "The budget ran out before the run was long enough to settle the warm-up.",
    "replications": (
        "The warm-up is settled, but the budget ran out before the mean was as precise as was "
        "asked. That needs about {:,} replications."
    ),
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SteadyRun(Displayed):
    """The last round's output and what it showed. `stopped` and `reason` say why it was the last.

    `runs` is replications x observations with the warm-up still in, and `seeds` has the seed of
    each row. `simulated` counts the observations of every round. `estimate` is None when there is
    no warm-up.

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> model = lambda length, seed: np.random.default_rng(seed).normal(50, 1, length)
    >>> wl.run_until_steady(model, progress=False).runs.shape
    (10, 500)
    """

    stopped: Stop
    reason: str
    recommendation: Recommendation
    estimate: Estimate | None
    runs: Floats
    seeds: tuple[int, ...]
    simulated: int

    @property
    def warmup(self) -> int | None:
        return self.recommendation.warmup

    def _rows(self) -> list[tuple[str, str]]:
        rows = [("stopped", self.stopped), ("reason", self.reason)]
        rows.append(("runs", "{:,} replications x {:,} observations".format(*self.runs.shape)))
        return rows + (self.estimate._rows() if self.estimate else [("warmup", "no answer")])


def run_until_steady(
    simulate: Simulate,
    *,
    precision: float = 0.05,
    half_width: float | None = None,
    length: int = 500,
    replications: int = 10,
    budget: int = 10_000_000,
    seed: int = 1,
    executor: Executor | None = None,
    progress: bool = True,
) -> SteadyRun:
    """Lengthen runs until the warm-up is settled, then add replications until the mean is precise.

    Parameters
    ----------
    simulate : callable
        `simulate(length, seed)` returns the observations of one replication.
    precision, half_width : float
        As for `plan`.
    length, replications : int
        The size of the first round.
    budget : int
        The most observations to simulate, over all rounds.
    seed : int
        Decides every replication's seed, each from 1 to 2**31 - 1.
    executor : concurrent.futures.Executor, optional
        Runs the replications. The result is the same on any.
    progress : bool
        Whether each round shows a bar on standard error.

    Returns
    -------
    SteadyRun

    Examples
    --------
    >>> import numpy as np, warmuplab as wl
    >>> def model(length, seed):
    ...     return np.random.default_rng(seed).normal(50 - 40 * 0.9 ** np.arange(length))
    >>> wl.run_until_steady(model, precision=0.01, progress=False).stopped
    'precise'
    """
    planning.check_precision(precision, half_width)
    length = whole_number(length, "first run length", 1)
    replications = whole_number(replications, "number of replications", 2)
    budget = whole_number(budget, "budget, in observations,", length * replications)
    seed = whole_number(seed, "seed", 0)
    if not callable(simulate):
        raise InputError("run_until_steady needs a function of the run length and a seed.")
    model = Replicator(simulate, seed, budget, executor, progress)

    def result(stopped: Stop, reason: str) -> SteadyRun:
        return SteadyRun(
            stopped=stopped,
            reason=reason,
            recommendation=advice,
            estimate=None if advice.warmup is None else estimate(runs, advice.warmup),
            runs=runs,
            seeds=tuple(model.seeds),
            simulated=budget - model.left,
        )

    fruitless = 0
    while True:
        runs = model.run(length, replications)
        advice = recommend(runs)
        if advice.period:  # a part of a cycle would bias the mean
            runs = runs[:, : runs.shape[1] // advice.period * advice.period]
        constant = runs.min() == runs.max()  # perhaps nothing has reached the output yet
        fruitless = fruitless + 1 if constant or advice.outcome == "not-settling" else 0
        if fruitless == PATIENCE:
            stopped: Stop = "constant" if constant else "not-settling"
            return result(stopped, REASONS[stopped])
        if constant or advice.warmup is None or planning.FEWEST_WARMUPS * advice.warmup > length:
            longer = min(_longer(advice, length), model.left // replications)
            if longer < WORTHWHILE * length:
                return result("budget", REASONS["length"])
            length = longer
            continue
        needed = _replications_needed(runs, advice.warmup, precision, half_width)
        if needed == replications:
            return result("precise", REASONS["precise"])
        if model.left < length:
            return result("budget", REASONS["replications"].format(needed))
        replications = min(needed, GROWTH * replications, replications + model.left // length)


def _longer(advice: Recommendation, length: int) -> int:
    wanted = advice.run_length or planning.USUAL_WARMUPS * (advice.warmup or 0) or GROWTH * length
    return max(wanted, 2 * length)


def _replications_needed(
    runs: Floats, warmup: int, precision: float, half_width: float | None
) -> int:
    """The present number if it is enough, and otherwise at least a tenth more."""
    reached = estimate(runs, warmup).half_width
    if reached is None:
        raise InputError("Every replication gave the same output: simulate must use its seed.")
    aim = planning.plan(
        runs, warmup, precision=precision, half_width=half_width, run_length=runs.shape[1]
    )
    if reached <= aim.wanted_half_width:
        return len(runs)
    return max(aim.replications, math.ceil(1.1 * len(runs)))
