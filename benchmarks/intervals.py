"""Do the 95% intervals hold the truth on skewed output, and are they no wider on symmetric output?

python benchmarks/intervals.py [--trials 1000] [--seed 1]

Each trial is 10 replications, or one run as long as all ten, that start in the steady state.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.signal import lfilter

import warmuplab as wl
from warmuplab.analysis.core.runs import QuantileSample, Runs

Rng = np.random.Generator
Draw = Callable[[Rng, int, int], np.ndarray]
DISCARDED = 3000


class System(NamedTuple):
    draw: Draw
    length: int
    truth: float
    quantile: float | None = None


def queue(load: float, sigma: float | None = None) -> Draw:
    """Waits at one server. Service times have mean 1, and are exponential or else lognormal."""

    def draw(rng: Rng, replications: int, length: int) -> np.ndarray:
        shape = (replications, length + DISCARDED)
        work = rng.lognormal(-(sigma**2) / 2, sigma, shape) if sigma else rng.exponential(1, shape)
        walk = np.cumsum(work - rng.exponential(1 / load, shape), axis=1)
        return (walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0))[:, DISCARDED:]

    return draw


def beyond(load: float, share: float) -> float:
    """The M/M/1 wait that `share` of all exceed."""
    return float(np.log(load / share) / (1 - load))


def late(load: float, share: float) -> Draw:
    return lambda *size: (queue(load)(*size) > beyond(load, share)) * 1.0


def symmetric(rng: Rng, replications: int, length: int) -> np.ndarray:
    noise = rng.normal(size=(replications, length + DISCARDED))
    return 20 + lfilter([1], [1, -0.95], noise)[:, DISCARDED:]


SYSTEMS = {
    "mean wait, load 0.5": System(queue(0.5), 200, 1),
    "mean wait, load 0.8": System(queue(0.8), 500, 4),
    "mean wait, load 0.9": System(queue(0.9), 1500, 9),
    "mean wait, load 0.95": System(queue(0.95), 2000, 19),
    "mean wait, lognormal service": System(queue(0.7, 1.3), 1000, 0.7 * np.exp(1.69) / 0.6),
    "share of 5%": System(late(0.9, 0.05), 1500, 0.05),
    "share of 1%": System(late(0.8, 0.01), 1500, 0.01),
    "share of 99%": System(lambda *size: 1 - late(0.7, 0.01)(*size), 800, 0.99),
    "median wait": System(queue(0.8), 1000, beyond(0.8, 0.5), 0.5),
    "95th percentile of waits": System(queue(0.8), 1000, beyond(0.8, 0.05), 0.95),
    "99th percentile of waits": System(queue(0.8), 3000, beyond(0.8, 0.01), 0.99),
    "symmetric AR(1)": System(symmetric, 400, 20),
}


def as_output(system: System, values: np.ndarray) -> Runs:
    if system.quantile is None:
        return Runs(values)
    return Runs(values, (), np.ones(values.shape), QuantileSample(system.quantile, values.ravel()))


def trial(system: System, rng: Rng) -> list[float]:
    values = system.draw(rng, 10, system.length)
    found = wl.estimate(as_output(system, values))
    single = wl.estimate(as_output(system, system.draw(rng, 1, 10 * system.length)))
    plain = stats.t.ppf(0.975, 9) * stats.sem(values.mean(axis=1))
    is_mean = system.quantile is None and plain > 0
    return [
        found.low <= system.truth <= found.high,
        single.low is not None and single.low <= system.truth <= single.high,
        bool(found.doubt),
        found.low < 0,
        abs(values.mean() - system.truth) <= plain if system.quantile is None else np.nan,
        found.half_width / plain if is_mean else np.nan,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(f"{'':30} covered  one run  doubted  below 0   t covers  median width / t")
    for name, system in SYSTEMS.items():
        rng = np.random.default_rng(options.seed)
        *rates, widths = np.array([trial(system, rng) for _ in range(options.trials)], float).T
        width = np.nanmedian(widths) if system.quantile is None else np.nan
        row = f"{name:30}" + "".join(f"{each.mean():9.1%}" for each in rates) + f"{width:9.2f}"
        print(row.replace("nan%", "    ").replace("nan", ""), flush=True)


if __name__ == "__main__":
    main()
