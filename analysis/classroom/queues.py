"""What the methods make of a queue that may never settle."""

from typing import NamedTuple

from warmuplab.analysis.classroom.solving import RECOMMENDATION, cuts_by
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.models import simulate
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.warmup.rule import recommend


class JudgedQueue(NamedTuple):
    mean: Floats
    truth: Truth
    second_half: Estimate
    cuts: list[int | None]
    outcome: str  # of the recommendation


def judged_queue(load: float, length: int) -> JudgedQueue:
    simulation = simulate("mm1" if load < 1 else "overloaded", load=load, length=length)
    assert simulation.truth, "both models have an exact truth"
    runs = as_runs(simulation.runs)
    cuts = [cut for name, cut in cuts_by(runs).items() if name != RECOMMENDATION]
    second_half = estimate(runs, length // 2)
    return JudgedQueue(runs.mean, simulation.truth, second_half, cuts, recommend(runs).outcome)
