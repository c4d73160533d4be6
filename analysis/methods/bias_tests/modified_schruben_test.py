"""Schruben's modified test."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test
from warmuplab.analysis.methods.shared import bridge
from warmuplab.analysis.methods.shared.finding import directed
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError
from warmuplab.analysis.methods.shared.series import batch_means, second_half, varies


@bias_test(
    title="Schruben's modified test",
    summary="Compares the pull on the average in the first half with that in the second.",
    citation="Schruben (1982)",
    basis=Basis.READ,
    ours="The two-sided form is ours.",
    how="In each half of the kept data, adds up how far each value is from the mean, and compares "
    "the two peaks.",
    misleads="It misses much bias, raises too many false alarms on short runs, and cannot see a "
    "steady drift, which looks alike in both halves.",
    settings=(bridge.BATCH_SIZE,),
)
def modified_schruben_test(
    work: Worksheet, *, batch_size: int = 5, alpha: float = 0.05, direction: str = "both"
) -> Finding:
    """Test the peak of the first half's cumulative sum against that of the second half."""
    work.need_batches(bridge.FEWEST_BATCHES, batch_size)
    z = batch_means(work.x, batch_size)
    halves = np.stack([z[: len(z) // 2], second_half(z)])
    sums = bridge.cumulative_sum(halves)
    joined = np.concatenate([sums[0], np.zeros(len(z) % 2), sums[1]])
    work.draw("Cumulative sum within each half", work.series.distance(joined), batch_size)
    work.level("No bias", 0)
    if not varies(halves[1]):
        raise RefusalError(NO_VARIATION)
    degrees = work.details["degrees_of_freedom"] = (3, 3)
    low, high = (
        bridge.f_test(first, last, degrees)
        for first, last in (bridge.peak_size(sums), bridge.peak_size(-sums))
    )
    finding = directed(work, low, high)
    if math.isnan(finding.p):
        raise RefusalError("The second half has no peak in this direction to compare with.")
    return finding
