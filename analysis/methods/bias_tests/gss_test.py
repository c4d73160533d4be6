"""The batch-means family of Goldsman, Schruben and Swain."""

from dataclasses import replace

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test, setting
from warmuplab.analysis.methods.shared import groups
from warmuplab.analysis.methods.shared.finding import directed

VARIANT = setting.choice(
    "variant",
    "Variant",
    "What is compared: the batches' means, the area or the peak of the running total within each, "
    "or two of these.",
    "batch-means+area",
    "batch-means",
    "area",
    "maximum",
    "batch-means+maximum",
)


@bias_test(
    title="Batch-means tests (GSS)",
    summary="Goldsman, Schruben and Swain's test: do early batches vary more than late ones?",
    citation="Goldsman, Schruben and Swain (1994)",
    basis=Basis.GENERAL,
    ours="The defaults are ours.",
    how="Splits the kept data into early and late batches, and asks whether the early ones vary "
    "more: between batches, within them, or both.",
    misleads="It compares only how much they vary, so it cannot see a steady drift, or a shift of "
    "all the early batches. For a long start-up, count three quarters of the batches as early.",
    settings=(VARIANT, *groups.SETTINGS),
)
def gss_test(
    work: Worksheet,
    *,
    variant: str = "batch-means+area",
    batches: int = 8,
    first_group: int = 2,
    alpha: float = 0.05,
    direction: str = "both",
) -> Finding:
    """Test whether the first `first_group` batches vary more than the rest."""
    split, parts = groups.BatchGroups(work, batches, first_group), variant.split("+")
    if "maximum" not in parts:
        return Finding(*split.compare(parts))
    split.advise_long_batches()
    finding = directed(work, split.compare(parts), split.compare(parts, -1))
    # The batch-means part grows with a bias of either sign.
    return finding if variant == "maximum" else replace(finding, side=None)
