"""The artificial series of Hoad, Robinson and Davies: noise plus a known bias."""

from functools import cache

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Model, Parameter, Setup, Tick
from warmuplab.analysis.models.truth import Truth

_HALVES = tuple(0.5**i for i in range(1, 6))
# name -> constant, AR coefficients, MA coefficients
NOISES: dict[str, tuple[float, tuple[float, ...], tuple[float, ...]]] = {
    "none": (0, (), ()),
    "AR(1)": (0, (0.9,), ()),
    "AR(2)": (0, (-0.25, 0.5), ()),
    "AR(4)": (0, (-0.45, 0.3, 0.2, 0.1), ()),
    "MA(2)": (0, (), (0.25, 0.5)),
    "ARMA(5,5)": (1, _HALVES, _HALVES),
}
ERRORS = ("normal", "exponential")
_DECAYS = ("linear", "quadratic", "exponential")
SHAPES = ("mean shift", *_DECAYS, *(f"oscillating {decay}" for decay in _DECAYS))
SIGNS = {"low": -1, "high": 1, "steady": 0}
SEVERITIES = (1, 2, 4)
DISCARDED = 1000
END_OF_DECAY = 0.005


def true_mean(noise: str) -> float:
    constant, ar, ma = NOISES[noise]
    return (constant + 1 + sum(ma)) / (1 - sum(ar))


def noise_runs(
    rng: np.random.Generator, noise: str, errors: str, replications: int, length: int
) -> Floats:
    """Stationary noise around `true_mean`, replications x observations."""
    from scipy.signal import lfilter  # slow to import

    _, ar, ma = NOISES[noise]
    size = (replications, DISCARDED + length)
    shocks = rng.standard_normal(size) if errors == "normal" else rng.exponential(size=size) - 1
    deviations = lfilter([1, *ma], [1, *(-a for a in ar)], shocks, axis=1)
    return deviations[:, DISCARDED:] + true_mean(noise)


@cache
def reach(noise: str, errors: str, positive: bool) -> float:
    """Q: from the true mean to the 1st percentile for a positive bias, else to the 99th."""
    run = noise_runs(np.random.default_rng(0), noise, errors, 1, 200_000)
    return abs(float(np.percentile(run, 1 if positive else 99)) - true_mean(noise))


def bias(shape: str, height: float, duration: int, length: int) -> Floats:
    """a[1..length] for a bias that lasts `duration` observations; `height` (M * Q) has its sign."""
    if not (duration and height):
        return np.zeros(length)
    t = np.arange(1.0, min(duration, length) + 1)
    span, half_wave = max(1, duration - 1), duration / 10
    falling, wave = (duration - t) / span, np.sin(np.pi * t / half_wave)
    profiles = {
        "mean shift": np.ones(len(t)),
        "linear": falling,
        "quadratic": falling**2,
        "exponential": (END_OF_DECAY / abs(height)) ** ((t - 1) / span),
        "oscillating linear": wave * falling,
        "oscillating quadratic": wave * (falling + (half_wave / 2 - 1) / span) ** 2,
        "oscillating exponential": wave * END_OF_DECAY ** ((t - half_wave / 2) / duration),
    }
    return np.pad(height * profiles[shape], (0, length - len(t)))


def _bias(setup: Setup) -> Floats:
    sign = SIGNS[setup.start]
    height = sign * setup["severity"] * reach(setup["noise"], setup["errors"], sign > 0)
    return bias(setup["shape"], height, setup["duration"], setup.length)


def _series(setup: Setup, rng: np.random.Generator, tick: Tick) -> Floats:
    noise = noise_runs(rng, setup["noise"], setup["errors"], 1, setup.length)
    return noise[0] + _bias(setup)


def _truth(setup: Setup) -> Truth:
    level = true_mean(setup["noise"])
    return Truth(level + _bias(setup), level)


HOAD = Model(
    name="hoad",
    title="Artificial series of Hoad, Robinson and Davies",
    teaches="You choose the bias and the noise, and see which kinds defeat which method.",
    output="value",
    step="observation",
    parameters=(
        Parameter("shape", "Shape of the bias", "quadratic", options=SHAPES),
        Parameter("duration", "Observations that the bias lasts", 100, 20, 1_000_000),
        Parameter("severity", "Severity of the bias", 2.0, 0.1, 10),
        Parameter("noise", "Noise", "AR(1)", options=tuple(NOISES)),
        Parameter("errors", "Random errors", "normal", options=ERRORS),
    ),
    starts={"low": "Below the steady state", "high": "Above it", "steady": "No bias"},
    replications=5,
    length=1000,
    replicate=_series,
    exact_truth=_truth,
    events=lambda setup: setup.length + DISCARDED,
)
