"""How often the reader sees an unnamed running mean, and how often it doubts an ordinary output.

python benchmarks/running_means.py
"""

import numpy as np
from recommendation import GROUPS

from warmuplab.analysis.reading.apply.running import is_running_mean

CASES, SEED = 10, 5


def percent_flagged(series: list[np.ndarray]) -> str:
    verdicts = [is_running_mean("y", [values.round(4)]) for values in series]
    return f"{100 * np.mean(np.array(verdicts) != 'no'):.1f}%"


if __name__ == "__main__":
    rng = np.random.default_rng(SEED)
    families = [family for group in GROUPS.values() for family in group]
    runs = [family(rng).runs[0] for family in families for _ in range(CASES)]
    for length in (20, 100, 2000):
        outputs = [run[:length] for run in runs if np.ptp(run[:length]) > 0]
        means = [values.cumsum() / np.arange(1, len(values) + 1) for values in outputs]
        with np.errstate(all="ignore"):
            seen, doubted = percent_flagged(means), percent_flagged(outputs)
        print(f"one run of up to {length} rows: {seen} seen, {doubted} of ordinary outputs doubted")
