"""The lessons' numbers: a study repeated many times, an endless queue, and the department."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from warmuplab.analysis.classroom.puzzles import RECOMMENDATION, cuts_by
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.methods import bias_check
from warmuplab.analysis.models import department, simulate
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.results.estimate import Estimate, estimate
from warmuplab.analysis.warmup.rule import recommend

CONFIDENCE = 0.95
STUDIES = 1000
WAITS = {scenario: f"wait [scenario={scenario}]" for scenario in department.SCENARIOS}
BASE = WAITS["base"], "beds [scenario=base]"


def intervals(means: Floats) -> tuple[Floats, Floats]:
    """Centre and half-width of many t intervals at once; replications lie on the last axis."""
    count = means.shape[-1]
    t = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    return means.mean(axis=-1), t * means.std(axis=-1, ddof=1) / math.sqrt(count)


def study_intervals(pool: Floats, cut: int, replications: int) -> tuple[Floats, Floats]:
    """The intervals of studies that each draw `replications` runs from a large pool."""
    drawn = np.random.default_rng(replications).integers(len(pool), size=(STUDIES, replications))
    return intervals(pool[:, cut:].mean(axis=1)[drawn])


def covers(centre: Floats, half_width: Floats, level: float) -> NDArray[np.bool_]:
    return np.abs(centre - level) <= half_width


def coverage(pool: Floats, cut: int, replications: int, level: float) -> float:
    return float(covers(*study_intervals(pool, cut, replications), level).mean())


def p_value_shares(studies: Floats, cut: int, edges: Floats) -> Floats:
    """How the main bias check's p-values spread, over studies x replications x observations."""
    results = (bias_check(runs, cut).p_value for runs in studies)
    return np.histogram([p for p in results if p is not None], edges)[0] / len(studies)


class JudgedQueue(NamedTuple):
    mean: Floats
    truth: Truth
    second_half: Estimate
    cuts: list[int | None]
    outcome: str  # of the recommendation


def judged_queue(load: float, length: int) -> JudgedQueue:
    values, truth = runs_and_truth("mm1" if load < 1 else "overloaded", load=load, length=length)
    runs = as_runs(values)
    cuts = [cut for name, cut in cuts_by(runs).items() if name != RECOMMENDATION]
    return JudgedQueue(runs.mean, truth, estimate(runs, length // 2), cuts, recommend(runs).outcome)


def first_days(days: int) -> tuple[Dataset, dict[str, Truth]]:
    """Of the department's outputs in `WAITS` and `BASE`, with each scenario's true wait."""

    def early(table: Floats | None) -> Floats | None:
        return None if table is None else table[:, :days]

    whole = department.dataset()
    kept = {name: whole.info[name] for name in (*WAITS.values(), *BASE)}
    outputs = {name: whole.outputs[name][:, :days] for name in kept}
    for name, info in kept.items():
        kept[name] = replace(info, weights=early(info.weights), totals=early(info.totals))
    one_run = {"replications": 1, "length": days}
    truths = {name: runs_and_truth("department", scenario=name, **one_run)[1] for name in WAITS}
    return replace(whole, outputs=outputs, info=kept), truths


def runs_and_truth(model: str, **options: Any) -> tuple[Floats, Truth]:
    simulation = simulate(model, **options)
    assert simulation.truth, "a lesson uses only parameters whose truth is known"
    return simulation.runs, simulation.truth
