"""Score `check` and the one warm-up on studies of other kinds than those of studies.py.

python benchmarks/recommend_studies.py [--cases 60] [--seed 1618]

A short cut leaves some output over 1.5% off, and the safe cut is twice the ideal one.
"""

import argparse
from collections import defaultdict
from typing import TypeAlias

import numpy as np
from arena import Case, Rng, birth_death, ideal_cut, waits
from recommend_bias import true_biases
from system_parts import chain_bias, log_uniform, rates_of, red_noise, steady_law, transitions, walk

import warmuplab as wl
from warmuplab.analysis.core.dataset import OutputInfo

Study: TypeAlias = dict[str, Case]


def as_study(outputs: dict[str, np.ndarray]) -> wl.Dataset:
    info = dict.fromkeys(outputs, OutputInfo("per-period", (), ()))
    return wl.Dataset(outputs, info, "per-period")


def of_chain(rng: Rng, rates: np.ndarray, interval: float, values: dict, start: int) -> Study:
    step = transitions(rates - np.diag(rates.sum(axis=1)), interval)
    biases = dict(
        zip(values, chain_bias(step, np.array([*values.values()]).T, start).T, strict=True)
    )
    length = int(max(map(ideal_cut, biases.values())) * log_uniform(rng, 6, 30))
    states, law = walk(rng, step, np.full(rng.choice([5, 10, 20]), start), length), steady_law(step)
    return {
        name: Case(1.0 * value[states], ideal_cut(biases[name]), law @ value, biases[name])
        for name, value in values.items()
    }


def tandem(rng: Rng) -> Study:
    """Two stations in a row; the first stops when the second is full."""
    first, second = rng.uniform(1.1, 1.4, 2)
    states = [(a, b) for a in range(22) for b in range(10)]
    rates = rates_of(
        states, lambda a, b: [(1, (a + 1, b)), (first, (a - 1, b + 1)), (second, (a, b - 1))]
    )
    a, b = np.array(states).T
    values = {"first": a, "second": b, "in all": a + b, "blocked": b == 9, "busy": b > 0}
    return of_chain(rng, rates, rng.uniform(3, 8), values, 0)


def base_stock(rng: Rng) -> Study:
    """A full store. Each sale is reordered, and arrives after a random lead time."""
    on_order = rng.uniform(20, 80)
    orders, stock = np.arange(160), int(on_order + rng.uniform(0.5, 1.5) * on_order**0.5)
    rates = np.diag(np.full(159, on_order), 1) + np.diag(orders[1:], -1)
    values = {"on hand": np.maximum(stock - orders, 0), "owed": np.maximum(orders - stock, 0)}
    return of_chain(rng, rates, rng.uniform(0.05, 0.2), {**values, "out": orders >= stock}, 0)


def twenty_healthy(rng: Rng) -> Study:
    """Independent outputs; a third of them have no transient."""
    scale, study = log_uniform(rng, 5, 30), {}
    t = np.arange(int(scale * log_uniform(rng, 25, 100)))
    for index in range(20):
        bias = -rng.uniform(10, 50) * np.exp(-t / scale / rng.uniform(0.3, 1)) * (index % 3 > 0)
        runs = 50 + bias + rng.uniform(1, 6) * red_noise(rng, rng.uniform(0, 0.9), 10, len(t))
        study[f"output {index}"] = Case(runs, ideal_cut(bias), 50, bias)
    return study


def single_long_run(rng: Rng) -> Study:
    """One run of a level and its square, which settle together."""
    scale, start = log_uniform(rng, 20, 200), rng.uniform(5, 15)
    t = np.arange(int(scale * log_uniform(rng, 40, 300)))
    noise = red_noise(rng, np.exp(-1 / scale), 1, len(t))
    mean = 20 - start * np.exp(-t / scale)
    runs, square = mean + noise, mean**2 - 400
    return {
        "level": Case(runs, ideal_cut(mean - 20), 20, mean - 20),
        "square": Case(runs**2, ideal_cut(square), 401, square),
    }


def hospital_waits(rng: Rng) -> Study:
    """Only the waits of a ward that seldom fills, in a run of a few transients. Everybody also
    waits a little for other reasons."""
    beds = int(rng.integers(60, 140))
    count = np.arange(beds + 80.0)
    arrivals = np.full(len(count), beds - rng.uniform(1.5, 2.3) * beds**0.5)
    step = birth_death(arrivals, np.minimum(count, beds), rng.uniform(0.05, 0.1))
    values = {"wait": np.maximum(count - beds + 1, 0), "late": 1.0 * (count >= beds + 2)}
    biases = {name: chain_bias(step, value[:, None], 0)[:, 0] for name, value in values.items()}
    length = int(max(map(ideal_cut, biases.values())) * rng.uniform(3, 6))
    states, law, study = walk(rng, step, np.zeros(10, int), length), steady_law(step), {}
    for name, value in values.items():
        other = law @ value / 4 * (name == "wait")
        runs = value[states] + other * rng.gamma(3, 1 / 3, states.shape)
        study[name] = Case(runs, ideal_cut(biases[name]), law @ value + other, biases[name])
    return study


FAMILIES = [tandem, base_stock, twenty_healthy, single_long_run]


def marks_of(study: Study, rng: Rng) -> dict[str, bool]:
    data = as_study({name: case.runs for name, case in study.items()})
    ideal, advised = max(case.ideal for case in study.values()), wl.check(data)
    safe = wl.check(data, 2 * ideal).verdict
    marks = {
        "warm-up hits": ideal <= (advised.warmup or 0) <= 2.5 * ideal,
        "refused": advised.warmup is None,
        "it passes": advised.verdict == "enough",
        "safe passed": safe == "enough",
        "no alarm": safe != "too-short",
    }
    worst = np.max([np.abs(true_biases(c)[:ideal] / c.steady) for c in study.values()], axis=0)
    if len(short := np.flatnonzero(worst > 0.015)):
        verdict = wl.check(data, rng.choice(short)).verdict
        marks |= {"not passed": verdict != "enough", "caught": verdict == "too-short"}
    return marks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=60, help="studies per family")
    parser.add_argument("--seed", type=int, default=1618)
    options = parser.parse_args()
    for family in (*FAMILIES, hospital_waits):
        rng, marks = np.random.default_rng(options.seed), defaultdict(list)
        for _ in range(options.cases):
            for mark, good in marks_of(family(rng), rng).items():
                marks[mark].append(good)
        rates = (f"{mark} {np.mean(seen):4.0%}" for mark, seen in marks.items())
        print(f"{family.__name__:16}", *rates, sep="  ", flush=True)
    passed = sum(wl.check(waits(rng, 0.9, 10, 200_000)).verdict == "enough" for _ in range(10))
    print(f"10 x 200,000 waits: the recommended warm-up passes in {passed} of 10")


if __name__ == "__main__":
    main()
