"""The optimal test of Schruben, Singh and Tierney."""

from scipy import special

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test
from warmuplab.analysis.methods.shared.bridge import BATCH_SIZE, area_statistic, standard_bridge
from warmuplab.analysis.methods.shared.finding import directed


@bias_test(
    title="Optimal test",
    summary="A test tuned to a bias that fades smoothly; it is “optimal” only for that.",
    citation="Schruben, Singh and Tierney (1983)",
    basis=Basis.GENERAL,
    how="Adds up how far each value is from the mean, and measures the area under that running "
    "total, with most weight on the start.",
    misleads="It judges chance from one series alone, which fails on queues. A drift can hide "
    "itself.",
    settings=(BATCH_SIZE,),
)
def optimal_test(
    work: Worksheet, *, batch_size: int = 5, alpha: float = 0.05, direction: str = "both"
) -> Finding:
    """Test the weighted area under the cumulative sum; a low start makes it positive."""
    sums, variance = standard_bridge(work, batch_size)
    t = area_statistic(sums, variance.sigma2)
    work.details["degrees_of_freedom"] = (variance.nu,)
    return directed(work, (t, special.stdtr(variance.nu, -t)), (t, special.stdtr(variance.nu, t)))
