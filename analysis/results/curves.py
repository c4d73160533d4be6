"""Curves along the run, beside the mean: the spread of the replications, and a quantile."""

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


def quantile_curve(runs: Runs, stretches: int) -> Curve | None:
    """The quantile of all replications' values in each stretch; None for any other output."""
    if runs.quantile is None or runs.weights is None:
        return None
    size = -(-runs.length // stretches)
    stretch_of = np.broadcast_to(np.arange(runs.length, dtype=np.int32) // size, runs.weights.shape)
    labels = np.repeat(stretch_of.ravel(), runs.weights.ravel().astype(np.intp))
    ends = np.cumsum(np.bincount(labels))
    groups = np.split(runs.quantile.values[np.argsort(labels, kind="stable")], ends[:-1])
    y = [np.quantile(group, runs.quantile.level) if len(group) else np.nan for group in groups]
    middles = np.minimum((np.arange(len(y)) + 0.5) * size + 0.5, runs.length)
    return Curve("Quantile", middles, np.array(y))
