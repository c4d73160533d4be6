"""The rank test of Vassilacopoulos."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test, setting
from warmuplab.analysis.methods.shared.finding import directed
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError
from warmuplab.analysis.methods.shared.series import ROUNDING


@bias_test(
    title="Rank test",
    summary="Asks whether the early batches are mostly the lowest, or the highest.",
    citation="Vassilacopoulos (1989)",
    basis=Basis.GENERAL,
    how="Sorts the batch means by size, and asks whether the early ones take too many of the low "
    "places or of the high ones.",
    misleads="It ignores size, so a huge bias in two or three batches goes unseen. Batches that "
    "resemble their neighbours raise false alarms.",
    settings=(setting.batches(20, 100),),
)
def rank_test(
    work: Worksheet, *, batches: int = 40, alpha: float = 0.05, direction: str = "both"
) -> Finding:
    """Test the peak of the cumulative sum of the batch means' ranks."""
    z, size = work.split(batches)
    gaps = z - z[:, None]
    # Those above less those below is N + 1 - 2 * rank, with ties averaged.
    signs = np.sign(gaps) * (np.abs(gaps) > ROUNDING * np.maximum(np.abs(z), np.abs(z[:, None])))
    sums = np.cumsum(signs.sum(axis=1))
    work.draw("Cumulative sum of ranks", sums, size)
    work.level("No bias", 0)
    if not signs.any():
        raise RefusalError(NO_VARIATION)
    low, high = (
        (peak, math.exp(-6 * peak**2 / (batches**3 + batches**2)))
        for peak in (sums.max(), abs(sums.min()))
    )
    return directed(work, low, high)
