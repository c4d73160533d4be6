"""A quantile along the run, in the values that people know: those of the entities themselves."""

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Curve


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
