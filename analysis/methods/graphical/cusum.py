"""The CUSUM plot."""

import numpy as np

from warmuplab.analysis.methods.bias_tests.cusum_test import cusum_test
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.scan import first_pass
from warmuplab.analysis.methods.shared.bridge import cumulative_sum
from warmuplab.analysis.methods.shared.long_run import guard_against_drift
from warmuplab.analysis.methods.shared.series import batch_means, scan_cuts


@method(
    "graphical",
    title="CUSUM plot",
    summary="CUSUM is the cumulative sum of differences from the mean; a hump shows bias.",
    citation="Nelson (1992)",
    basis=Basis.RELAYED,
    ours="The test and the rule that reads the plot are ours.",
    how="Adds up how far each value is from the overall mean. A hump above zero shows a low "
    "start, and one below zero a high start. It cuts at the first point that leaves no more of a "
    "hump than chance could.",
    misleads="It stops where bias can no longer be proved, which is before the bias has gone.",
    settings=(setting.batch_size(10, "Observations in one point of the plot; the test uses 5."),),
)
def cusum(work: Worksheet, *, batch_size: int = 1, alpha: float = 0.05) -> Verdict:
    """Plot the cumulative sum, and cut at the first point where `cusum_test` finds no bias."""
    work.need(batch_size)
    sums = work.series.distance(cumulative_sum(batch_means(work.x, batch_size)))
    work.draw("Cumulative sum of deviations", sums, batch_size)
    work.level("No bias", 0)
    peak = int(np.abs(sums).argmax())
    work.details["peak"] = ((peak + 1) * batch_size, sums[peak])
    guard_against_drift(work)
    return first_pass(work, (cusum_test(work.runs, cut, alpha=alpha) for cut in scan_cuts(work.n)))
