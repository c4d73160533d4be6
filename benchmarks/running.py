"""Does `warmuplab run` end precise, hold the truth, and waste little?

python benchmarks/running.py [MODEL...] [--seeds 100]

The models are those of ward_command.py and factory_command.py, called as functions so that the
time goes to the loop's decisions. The need is the fewest replications of the final length whose t
interval has the wanted precision, given each result's variance over all seeds.
"""

import argparse
from collections import defaultdict

import factory_command
import numpy as np
import pandas as pd
import ward_command
from scipy.stats import t

import warmuplab as wl


def ward(length: int, seed: int) -> pd.DataFrame:
    names, *rows = ward_command.daily(ward_command.patients(seed, length, 100), length)
    return pd.DataFrame(rows, columns=names)


def ward_log(length: int, seed: int) -> pd.DataFrame:
    names, *rows = ward_command.events(ward_command.patients(seed, length, 100), length)
    return pd.DataFrame(rows, columns=names)


def factory(length: int, seed: int) -> pd.DataFrame:
    return factory_command.table(seed, length)


ARRIVALS = 100 * (0.75 / 5 + 0.25 / 80)
FACTORY_MEASURES = {
    "throughput": "column(throughput)",
    "wip": "column(wip)",
    "lead": "mean(lead_time, weight=throughput)",
}
MODELS = {  # the function, the keywords of `run`, and each output's truth
    "ward": (ward, {"length": 40, "precision": 0.02}, {"occupancy": 100}),
    "ward-log": (
        ward_log,
        {"length": 40, "precision": 0.02},
        {"number in system": 100, "time in system": 100 / ARRIVALS, "throughput": ARRIVALS},
    ),
    "factory": (
        factory,
        {"length": 200, "precision": 0.05, "measures": FACTORY_MEASURES},
        {"throughput": 2, "wip": 64.5, "lead": 32.2},
    ),
}


def needed(variation: float, precision: float) -> int:
    counts = np.arange(2, 10_000)
    return counts[np.argmax(t.ppf(0.975, counts - 1) * variation / counts**0.5 <= precision)]


def score(name: str, seeds: int) -> None:
    model, keywords, truths = MODELS[name]
    held, variances, rows = defaultdict(list), defaultdict(list), []
    for seed in range(1, seeds + 1):
        found = wl.run(model, seed=seed, progress=False, **keywords)
        if found.stopped != "precise":
            print(f"seed {seed}: {found.reason}")
            continue
        kept = found.length - found.warmup_time
        rows.append((kept, found.replications, found.simulated / found.length / found.replications))
        for output, truth in truths.items():
            result = found.analysis.outputs[output].result
            held[output].append(result.low <= truth <= result.high)
            variances[output].append((result.mean / truth - 1) ** 2 * found.replications * kept)
    kept, replications, spent = np.array(rows).T
    worst = max(map(np.mean, variances.values()))
    excess = replications / [needed((worst / each) ** 0.5, keywords["precision"]) for each in kept]
    print(
        f"{name}: precise {len(rows) / seeds:.0%};",
        *(f"{output} held {np.mean(each):.0%};" for output, each in held.items()),
        f"simulated / final {np.median(spent):.2f};",
        f"replications / need {np.median(excess):.2f}",
        f"(9 in 10 under {np.quantile(excess, 0.9):.2f})",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(MODELS))
    parser.add_argument("--seeds", type=int, default=100)
    options = parser.parse_args()
    for each in options.models:
        score(each, options.seeds)
