"""Fishman's autocorrelation estimator."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.long_run import autocovariances, long_run
from warmuplab.analysis.methods.shared.series import second_half

DRAWN_LAGS = 60


@method(
    "heuristic",
    title="Autocorrelation estimator",
    summary="Deletes as much as the output takes to forget its own past.",
    citation="Fishman (1971)",
    basis=Basis.OUTLINE,
    how="Measures, in the second half, how long values go on resembling earlier ones "
    "(autocorrelation), and deletes that many.",
    misleads="It ignores how far off the start is, so it deletes too little.",
)
def autocorrelation(work: Worksheet) -> Verdict:
    """Cut the number of correlated observations that are worth one independent one."""
    work.need(40)
    late = second_half(work.x)
    ratio = work.details["ratio"] = long_run(late).sigma2 / late.var()
    longest = min(len(late) - 1, max(20, 3 * ratio))
    lags = np.unique(np.linspace(0, longest, DRAWN_LAGS).astype(int))
    work.draw_at("Autocorrelation at this lag", lags, autocovariances(late, lags) / late.var())
    work.level("No correlation", 0)
    return work.answer(
        math.ceil(ratio), f"It takes {ratio:,.1f} observations to equal one independent one."
    )
