"""Schruben's M/M/1 experiment: waits of 1,000 customers at a load of 0.9.

    python benchmarks/schruben_mm1.py [--experiments 1000] [--seed 1]

Each experiment averages 10 replications, and tests for a low start at a level of 0.1.
"""

import argparse

import numpy as np
from method_tables import print_table

import warmuplab as wl
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.methods.shared.long_run import FEWEST_DEGREES

LOAD, CUSTOMERS, REPLICATIONS, ALPHA = 0.9, 1000, 10, 0.1
CONGESTED = 18  # twice the steady-state mean number in the system
STARTS = ("steady", "empty", "congested")


def waits(rng: np.random.Generator, start: str) -> Floats:
    """By Lindley's recursion, from the work that the first customer finds."""
    present = {
        "steady": rng.geometric(1 - LOAD, REPLICATIONS) - 1,
        "empty": np.zeros(REPLICATIONS),
        "congested": np.full(REPLICATIONS, CONGESTED),
    }[start]
    size = (REPLICATIONS, CUSTOMERS - 1)
    steps = rng.exponential(LOAD, size) - rng.exponential(1, size)
    walk = np.cumsum(np.column_stack([rng.gamma(present, LOAD), steps]), axis=1)
    return walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0)


def measure(start: str, experiments: int, seed: int) -> dict[str, float]:
    rng, rows = np.random.default_rng([seed, STARTS.index(start)]), []
    for _ in range(experiments):
        runs = as_runs(waits(rng, start))
        results = [
            test(runs, direction="low")
            for test in (wl.schruben_test, wl.optimal_test, wl.contrast_test)
        ]
        rows.append([*(result.p_value for result in results), results[0].details["nu"]])
    maximum, optimal, contrast, nu = np.transpose(rows)
    return {
        "maximum test rejects (%)": 100 * np.mean(maximum < ALPHA),
        "its median p": np.median(maximum),
        "optimal test rejects (%)": 100 * np.mean(optimal < ALPHA),
        "contrast test rejects (%)": 100 * np.mean(contrast < ALPHA),
        "nu < 3 (%)": 100 * np.mean(nu < FEWEST_DEGREES),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--experiments", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    columns = [measure(start, options.experiments, options.seed) for start in STARTS]
    print_table(
        ["start", *STARTS],
        ([name, *(f"{column[name]:.3g}" for column in columns)] for name in columns[0]),
    )


if __name__ == "__main__":
    main()
