"""How far the replications lie apart."""

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Curve

COLUMNS_AT_ONCE = 50_000


def spread(runs: Runs) -> tuple[Curve, Curve]:
    """The lower and upper edge at each observation, both named after what lies between them.

    A tenth of the replications is left out on each side: of many, the extremes dwarf the mean.
    """
    left_out = (runs.replications - 1) // 10
    inner = runs.replications - 2 * left_out
    name = f"Middle {inner:,} replications" if left_out else "Range of replications"
    edges = [
        np.sort(runs.values[:, start : start + COLUMNS_AT_ONCE], axis=0)[[left_out, -1 - left_out]]
        for start in range(0, runs.length, COLUMNS_AT_ONCE)
    ]
    low, high = np.concatenate(edges, axis=1)
    return Curve(name, runs.positions, low), Curve(name, runs.positions, high)
