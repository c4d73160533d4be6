"""Fishman's autocorrelation estimator."""

import math

import numpy as np

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.long_run import autocovariances, long_run
from warmuplab.analysis.methods.shared.series import second_half
from warmuplab.analysis.methods.shared.worksheet import Worksheet

DRAWN_LAGS = 60


@method(
    "heuristic",
    title="Autocorrelation estimator",
    section="4.4",
    citation="Fishman (1971)",
    basis=Basis.OUTLINE,
    how="Deletes as many observations as are worth one independent observation, judged from the "
    "second half of the run.",
    misleads="It measures memory and ignores how far off the start is, so it cuts short. It is "
    "more useful as a diagnostic.",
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
