"""The t test and compound test of Ockerman and Goldsman."""

import math

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test, setting
from warmuplab.analysis.methods.shared import groups
from warmuplab.analysis.methods.shared.bridge import two_sided_t
from warmuplab.analysis.methods.shared.finding import either_side, side_of
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError


@bias_test(
    title="Ockerman-Goldsman test",
    summary="Asks whether the early batches have another average than the late ones.",
    citation="Ockerman and Goldsman (1999)",
    basis=Basis.OUTLINE,
    how="Compares the mean of the early batches with that of the late ones, by a t test. The "
    "compound variant also compares their peaks.",
    misleads="A short start-up makes the early batches differ from each other, which hides it. "
    "The compound variant raises too many false alarms with short batches.",
    settings=(
        setting.choice(
            "variant",
            "Variant",
            "“t” compares the means; “compound” also compares the peaks.",
            "t",
            "compound",
        ),
        *groups.SETTINGS,
    ),
)
def ockerman_goldsman_test(
    work: Worksheet,
    *,
    variant: str = "t",
    batches: int = 8,
    first_group: int = 2,
    alpha: float = 0.05,
) -> Finding:
    """Test the mean of the first `first_group` batches against that of the rest, on both sides."""
    split = groups.BatchGroups(work, batches, first_group)
    squares = sum(split.spread("batch-means", rows)[0] for rows in (split.early, split.late))
    variance = squares / (split.size * (batches - 2))
    error = math.sqrt(variance * (1 / len(split.early) + 1 / len(split.late)))
    if error == 0:
        raise RefusalError(NO_VARIATION)
    t = (split.late.mean() - split.early.mean()) / error
    finding = Finding(t, two_sided_t(t, batches - 2), side_of(t))
    if variant == "compound":
        split.advise_long_batches()
        maximum = either_side(
            Finding(*split.compare(["maximum"]), "low"),
            Finding(*split.compare(["maximum"], -1), "high"),
        )
        work.details |= {"p_t": finding.p, "p_maximum": maximum.p}
        stronger = finding if finding.p <= maximum.p else maximum
        finding = Finding(t, stronger.p * (2 - stronger.p), stronger.side)
    work.details["degrees_of_freedom"] = (batches - 2,)
    return finding
