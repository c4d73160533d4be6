"""Measure the truths that no formula gives, and write analysis/models/ensembles.json.

    python benchmarks/model_truths.py [MODEL...]      about 6 CPU minutes for all

The steady state is the mean of the second halves of all replications. The curve is kept as the
means of bins that widen along the run, up to where it can no longer be told from that level.
"""

import argparse
import json
import math
from typing import Any

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models import MODELS, department, simulate
from warmuplab.analysis.models.model import MEASURED_TRUTHS, Model

SEED = 1982
ENSEMBLES = {  # replications from each start, and their length
    "time_shared": (4000, 500),
    "machining_line": (800, 300),
    "job_shop_90": (800, 2400),
    "job_shop_70": (3000, 400),
    "job_shop_50": (4000, 160),
    **{f"department, {scenario}": (2000, department.DAYS) for scenario in department.SCENARIOS},
}
REPLICATIONS_AT_ONCE = 100  # keeps each call within the limit on a simulation's size
BIN_SHARE = 0.1  # a bin's width, relative to its distance from the start
CLEARLY_BIASED, CLEARLY_SETTLED = 3.5, 0.5  # in standard errors


def model_of(name: str) -> tuple[Model, dict[str, Any]]:
    """The model of an ensemble, and its parameters."""
    model, _, scenario = name.partition(", ")
    return MODELS[model], MODELS[model].defaults | ({"scenario": scenario} if scenario else {})


def ensemble(name: str, start: str) -> Floats:
    replications, length = ENSEMBLES[name]
    model, parameters = model_of(name)
    options = {"start": start, "replications": REPLICATIONS_AT_ONCE, "length": length}
    first_seed = SEED + 1000 * list(model.starts).index(start)
    parts = [
        simulate(model.name, seed=seed, **options, **parameters)
        for seed in range(first_seed, first_seed + replications // REPLICATIONS_AT_ONCE)
    ]
    return np.concatenate([part.runs for part in parts])


def standard_error(values: Floats) -> Floats:
    return values.std(axis=0, ddof=1) / math.sqrt(len(values))


def transient(runs: Floats, level: float, level_error: float) -> dict[str, Any]:
    edges = [0]
    while edges[-1] < runs.shape[1] // 2:
        edges.append(edges[-1] + max(1, int(BIN_SHARE * edges[-1])))
    bins = np.add.reduceat(runs[:, : edges[-1]], edges[:-1], axis=1) / np.diff(edges)
    means, errors = bins.mean(axis=0), standard_error(bins)
    scores = (means - level) / np.hypot(errors, level_error)
    if not (biased := np.flatnonzero(np.abs(scores) > CLEARLY_BIASED)).size:
        return {"positions": [0], "means": [rounded(level)], "error": rounded(errors.max(), 2)}
    last_biased = biased[-1]
    if last_biased >= len(scores) - 2:
        raise SystemExit("The transient reaches the second half: lengthen this ensemble.")
    settled = scores[last_biased:] * np.sign(scores[last_biased]) < CLEARLY_SETTLED
    end = last_biased + int(np.argmax(settled)) if settled.any() else len(scores) - 1
    return {
        "positions": [(edges[i] + edges[i + 1] - 1) / 2 for i in range(end + 1)],
        "means": [rounded(mean) for mean in [*means[:end], level]],
        "error": rounded(errors[: end + 1].max(), digits=2),
    }


def measure(name: str) -> dict[str, Any]:
    replications, length = ENSEMBLES[name]
    model, parameters = model_of(name)
    runs = {start: ensemble(name, start) for start in model.starts}
    levels = np.concatenate([values[:, length // 2 :].mean(axis=1) for values in runs.values()])
    level, error = float(levels.mean()), float(standard_error(levels))
    return {
        "parameters": parameters,
        "replications": replications,
        "length": length,
        "steady_state": rounded(level),
        "error": rounded(error, digits=2),
        "starts": {start: transient(values, level, error) for start, values in runs.items()},
    }


def rounded(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the models' truths.")
    parser.add_argument("models", nargs="*", metavar="MODEL", help="; ".join(ENSEMBLES))
    models = (
        json.loads(MEASURED_TRUTHS.read_text(encoding="utf-8"))["models"]
        if MEASURED_TRUTHS.exists()
        else {}
    )
    for name in parser.parse_args().models or ENSEMBLES:
        models[name] = measure(name)
        print(f"{name}: {models[name]['steady_state']} +/- {models[name]['error']}", flush=True)
        content = {"written_by": "benchmarks/model_truths.py", "seed": SEED, "models": models}
        MEASURED_TRUTHS.write_text(json.dumps(content) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
