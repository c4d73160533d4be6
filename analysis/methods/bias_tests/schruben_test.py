"""Schruben's maximum test."""

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test
from warmuplab.analysis.methods.shared.bridge import BATCH_SIZE, f_test, peak_size, standard_bridge
from warmuplab.analysis.methods.shared.finding import directed


@bias_test(
    title="Schruben's maximum test",
    summary="Asks whether the start pulls the average further than chance could.",
    citation="Schruben (1982)",
    basis=Basis.READ,
    ours="A misprint in its degrees of freedom is corrected, and the two-sided form is ours.",
    how="Adds up how far each value is from the mean, and asks whether the peak of that running "
    "total is too high to be chance.",
    misleads="It finds a short start-up well, but often misses a bias that lasts for most of the "
    "run.",
    settings=(BATCH_SIZE,),
)
def schruben_test(
    work: Worksheet, *, batch_size: int = 5, alpha: float = 0.05, direction: str = "both"
) -> Finding:
    """Test the peak of the cumulative sum against the long-run variance of the second half."""
    sums, variance = standard_bridge(work, batch_size)
    degrees = work.details["degrees_of_freedom"] = (3, variance.nu)
    low, high = (f_test(float(peak_size(s)), 3 * variance.sigma2, degrees) for s in (sums, -sums))
    return directed(work, low, high)
