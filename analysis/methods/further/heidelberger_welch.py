"""The stationarity test of Heidelberger and Welch."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.bridge import cumulative_sum
from warmuplab.analysis.methods.shared.long_run import guard_against_drift, long_run_coda
from warmuplab.analysis.methods.shared.series import first_settled

LARGEST_STATISTIC = 3  # beyond it the truncated series climbs again, though the true p is 0


@method(
    "further",
    title="Heidelberger-Welch",
    summary="Deletes a tenth at a time, until the rest passes a test of steadiness.",
    citation="Heidelberger and Welch (1983)",
    basis=Basis.MATCHED,
    ours="The software is R's coda 0.19-4.1. Refusing a drift, and capping the statistic, are "
    "ours.",
    how="Deletes 0, 10, 20, 30 or 40% of the run, and stops as soon as a test (Cramér-von Mises) "
    "finds no trend in the rest.",
    misleads="It answers only in steps of a tenth of the run, and stops where bias can no longer "
    "be proved.",
)
def heidelberger_welch(work: Worksheet, *, alpha: float = 0.05) -> Verdict:
    """Cut the fewest tenths of the run after which the rest looks stationary."""
    work.need(100)
    sigma2 = long_run_coda(work.x[math.ceil(work.n / 2) - 1 :]).sigma2
    cuts = [math.ceil(tenths * work.n / 10) for tenths in range(5)]
    bridges = (cumulative_sum(work.x[cut:]) for cut in cuts)
    statistics = tuple(float(sums @ sums / (len(sums) ** 2 * sigma2)) for sums in bridges)
    p = np.array([cramer_von_mises_tail(statistic) for statistic in statistics])
    work.draw_p_values(cuts, p)
    work.details |= {"sigma2": work.series.square(sigma2), "statistics": statistics}
    guard_against_drift(work)
    index = first_settled(p > alpha, "Even with 40% deleted, the rest does not look steady.")
    return work.answer(cuts[index], "This is the first cut after which the rest looks steady.")


def cramer_von_mises_tail(statistic: float) -> float:
    if statistic > LARGEST_STATISTIC:
        return 0.0
    if statistic < 0.001:  # p is 1 to every digit, and the terms are 0 / 0 at zero
        return 1.0
    k = np.arange(10)
    u = (4 * k + 1) ** 2 / (16 * statistic)
    weights = special.gamma(k + 0.5) * np.sqrt(4 * k + 1) / special.gamma(k + 1)
    total = weights @ (np.exp(-u) * special.kv(0.25, u)) / (math.pi**1.5 * math.sqrt(statistic))
    return max(0.0, 1 - float(total))
