"""The artificial series of Hoad, Robinson and Davies, as a model."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models import hoad_series
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

SIGNS = {"low": -1, "high": 1, "steady": 0}


def _bias(setup: Setup) -> Floats:
    sign = SIGNS[setup.start]
    height = sign * setup["severity"] * hoad_series.reach(setup["noise"], setup["errors"], sign > 0)
    return hoad_series.bias(setup["shape"], height, setup["duration"], setup.length)


def _series(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    noise = hoad_series.noise_runs(rng, setup["noise"], setup["errors"], 1, setup.length)
    return noise[0] + _bias(setup)


def _truth(setup: Setup) -> Truth:
    level = hoad_series.true_mean(setup["noise"])
    return Truth(level + _bias(setup), level)


HOAD = Model(
    name="hoad",
    title="Artificial series of Hoad, Robinson and Davies",
    teaches="You choose the bias and the noise, and see which kinds defeat which method.",
    output="value",
    step="observation",
    clock=None,
    parameters=(
        Parameter("shape", "Shape of the bias", "quadratic", options=hoad_series.SHAPES),
        Parameter("duration", "Observations that the bias lasts", 100, 20, 1_000_000),
        Parameter("severity", "Severity of the bias", 2.0, 0.1, 10),
        Parameter("noise", "Noise", "AR(1)", options=tuple(hoad_series.NOISES)),
        Parameter("errors", "Random errors", "normal", options=hoad_series.ERRORS),
    ),
    starts={"low": "Below the steady state", "high": "Above it", "steady": "No bias"},
    replications=5,
    length=1000,
    replicate=_series,
    truth=_truth,
    events=lambda setup: setup.length + hoad_series.DISCARDED,
)
