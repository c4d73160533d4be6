"""How far the replications lie apart."""

import numpy as np

from warmuplab.analysis.results import Curve
from warmuplab.analysis.runs import Runs


def spread(runs: Runs) -> tuple[Curve, Curve]:
    """The lowest and the highest replication at each observation."""
    x = np.arange(1.0, runs.length + 1)
    return Curve("Lowest", x, runs.values.min(axis=0)), Curve("Highest", x, runs.values.max(axis=0))
