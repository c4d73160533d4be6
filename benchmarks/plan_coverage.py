"""Does following the plan give the wanted precision, and an interval that holds the true mean?

python benchmarks/plan_coverage.py [--trials 300] [--seed 1]
"""

import argparse
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from arena import Rng, waits
from scipy.signal import lfilter

import warmuplab as wl

TRIAL_REPLICATIONS = 10


class Model(NamedTuple):
    runs: Callable[[Rng, int, int], np.ndarray]
    steady: float
    trial_length: int
    precision: float


def queue(rng: Rng, replications: int, length: int, load: float = 0.8) -> np.ndarray:
    return waits(rng, load, replications, length)


def late(rng: Rng, replications: int, length: int) -> np.ndarray:
    return (queue(rng, replications, length) > 4 * np.log(0.8 / 0.02)) * 1.0


def ward(rng: Rng, replications: int, length: int) -> np.ndarray:
    runs, occupied = np.empty((replications, length)), np.zeros(replications, int)
    for day in runs.T:
        day[:] = occupied = rng.binomial(occupied, 0.9) + rng.poisson(5, replications)
    return runs


def relaxation(rng: Rng, replications: int, length: int) -> np.ndarray:
    return lfilter([1], [1, -0.95], rng.normal(1, 1, (replications, length)))


MODELS = {
    "M/M/1 waits": Model(queue, 3.2, 2000, 0.05),
    "busy M/M/1": Model(partial(queue, load=0.9), 8.1, 2500, 0.1),
    "rare share": Model(late, 0.02, 2000, 0.2),
    "ward": Model(ward, 50, 400, 0.01),
    "AR(1)": Model(relaxation, 20, 600, 0.01),
}


def follow_plan(model: Model, rng: Rng) -> tuple[wl.Estimate, int] | None:
    trial = model.runs(rng, TRIAL_REPLICATIONS, model.trial_length)
    warmup = wl.recommend(trial).warmup
    if warmup is None:
        return None
    plan = wl.plan(trial, warmup, precision=model.precision)
    final = model.runs(rng, plan.replications, plan.run_length)
    while plan.is_next_batch:
        plan = wl.plan(final, warmup, precision=model.precision)
        final = model.runs(rng, plan.replications, plan.run_length)
    return wl.estimate(final, plan.warmup), plan.replications


def one_long_run(model: Model, rng: Rng) -> tuple[wl.Estimate, int] | None:
    trial = model.runs(rng, 1, TRIAL_REPLICATIONS * model.trial_length)
    warmup = wl.recommend(trial).warmup
    if warmup is None:
        return None
    plan = wl.plan(trial, warmup, precision=model.precision)
    return wl.estimate(model.runs(rng, 1, plan.single_run_length), warmup), 1


def until_steady(model: Model, rng: Rng) -> tuple[wl.Estimate, int] | None:
    result = wl.run_until_steady(
        lambda length, seed: model.runs(np.random.default_rng(seed), 1, length)[0],
        precision=model.precision,
        seed=int(rng.integers(2**31)),
        progress=False,
    )
    return (result.estimate, len(result.runs)) if result.stopped == "precise" else None


def cost_of_deleting(trials: int, rng: Rng) -> np.ndarray:
    """Mean squared error with no cut and with the recommended one, on a busy queue."""
    errors = []
    for _ in range(trials):
        runs = waits(rng, 0.9, 5, 2000)
        errors.append([runs[:, cut:].mean() - 8.1 for cut in (0, wl.recommend(runs).warmup or 0)])
    return np.mean(np.square(errors), axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print(
        f"{'':28}answered  coverage  replications  reached  half-width / wanted (10%, median, 90%)"
    )
    for procedure in (follow_plan, one_long_run, until_steady):
        for name, model in MODELS.items():
            rng = np.random.default_rng(options.seed)
            results = [procedure(model, rng) for _ in range(options.trials)]
            estimates, counts = zip(*filter(None, results), strict=True)
            coverage = np.mean([each.low <= model.steady <= each.high for each in estimates])
            widths = [each.half_width / (model.precision * each.mean) for each in estimates]
            print(
                f"{procedure.__name__:14}{name:14}{len(counts):8}{coverage:10.1%}"
                f"{np.median(counts):14.0f}{np.mean(np.less_equal(widths, 1)):9.0%} ",
                *(f"{x:.2f}" for x in np.percentile(widths, [10, 50, 90])),
                flush=True,
            )
    uncut, cut = cost_of_deleting(options.trials, np.random.default_rng(options.seed))
    print(f"M/M/1 at load 0.9, 5 x 2,000: mean squared error {uncut:.2f} uncut, {cut:.2f} cut")


if __name__ == "__main__":
    main()
