"""MSER with a variance that allows for autocorrelation."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.tails import FEWEST_OBSERVATIONS, Tails


@method(
    "further",
    title="MSER for correlated output",
    summary="Like MSER, but it allows for values that resemble their neighbours.",
    citation="Clark et al. (2024)",
    basis=Basis.MATCHED,
    ours="The software is red-molsim 0.2.0, with its window method.",
    how="Cuts where the mean of what remains is most precise, allowing for the way in which each "
    "value follows the last.",
    misleads="On slowly swinging output it deletes too little less often than MSER-5, but more "
    "often deletes too much or gives no answer.",
)
def mser_correlated(work: Worksheet) -> Verdict:
    """Cut where the mean of what remains has the smallest variance, by Bartlett's window."""
    work.need(FEWEST_OBSERVATIONS)
    tails = Tails(work.x)
    variances = np.array([_variance_of_mean(tails, count) for count in tails.backwards()])[::-1]
    work.draw_at(work.series.name_of_square("Variance of the mean"), tails.cuts, variances)
    best = int(variances.argmin())
    work.details["minimum"] = variances[best]
    return work.answer(tails.cuts[best], "This cut makes the mean of what remains most precise.")


def _variance_of_mean(tails: Tails, count: int) -> float:
    window = round(math.sqrt(count))
    g = tails.autocovariances(window)
    return (g[0] + max(0.0, 2 * (1 - np.arange(1, window + 1) / window) @ g[1:])) / count
