"""The test behind the CUSUM plot."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test
from warmuplab.analysis.methods.shared.bridge import BATCH_SIZE, standard_bridge
from warmuplab.analysis.methods.shared.finding import side_of


@bias_test(
    title="CUSUM test",
    summary="Asks whether the hump in the CUSUM plot is more than chance.",
    citation="After the plot of Nelson (1992)",
    basis=Basis.OURS,
    how="Adds up how far each value is from the mean, and asks whether that running total strays "
    "further from zero than chance allows.",
    misleads="It raises too many false alarms on short runs and on queues.",
    settings=(BATCH_SIZE,),
)
def cusum_test(work: Worksheet, *, batch_size: int = 5, alpha: float = 0.05) -> Finding:
    """Test the largest excursion of the cumulative sum against Kolmogorov's law."""
    sums, variance = standard_bridge(work, batch_size)
    extreme = sums[np.abs(sums).argmax()] / math.sqrt(len(sums) * variance.sigma2)
    limit = special.kolmogi(alpha)
    work.limit("Low start", limit)
    work.limit("High start", -limit)
    return Finding(abs(extreme), special.kolmogorov(abs(extreme)), side_of(extreme))
