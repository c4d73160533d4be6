"""Files of made-up studies: measures that fill at their own pace, in several scenarios."""

import numpy as np
import pandas as pd


def write_study(path, paces, scenarios, *, replications=6, length=400, clock=("day", 1)):
    """`paces` holds each measure's time constant. Each scenario is a tenth lower than the last."""
    random, steps = np.random.default_rng(7), np.arange(1, length + 1)
    runs = [
        pd.DataFrame(
            {"scenario": scenario, "replication": run, clock[0]: clock[1] * steps}
            | {
                measure: 50 * 0.9**place * (1 - np.exp(-steps / pace)) + random.normal(0, 2, length)
                for measure, pace in paces.items()
            }
        )
        for place, scenario in enumerate(scenarios)
        for run in range(1, replications + 1)
    ]
    table = pd.concat(runs).round(3)
    table.drop(columns=["scenario"] * (len(scenarios) == 1)).to_csv(path, index=False)


def as_table(runs, clock):
    run, step = np.indices(runs.shape).reshape(2, -1) + 1
    return pd.DataFrame({"run": run, clock: step, "value": runs.ravel()})
