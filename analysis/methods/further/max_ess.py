"""Chodera's maximum effective sample size."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError
from warmuplab.analysis.methods.shared.series import ROUNDING, first_true
from warmuplab.analysis.methods.shared.tails import FEWEST_OBSERVATIONS, Tails

LAGS_ALWAYS_SUMMED = 3


@method(
    "further",
    title="Maximum effective sample size",
    summary="Cuts where what remains holds the most information.",
    citation="Chodera (2016)",
    basis=Basis.MATCHED,
    ours="The software is pymbar 4.0.3.",
    how="Cuts where the remaining data are worth the most independent observations. A start-up "
    "makes neighbouring values look alike, so deleting it raises their worth.",
    misleads="The curve is noisy, and its peak tends to come before the bias has gone.",
)
def max_ess(work: Worksheet) -> Verdict:
    """Cut where the effective sample size of what remains is largest."""
    work.need(FEWEST_OBSERVATIONS)
    tails, memory, backwards = Tails(work.x), 0, []
    for count in tails.backwards():
        inefficiency, memory = _inefficiency(tails, count, memory)
        backwards.append(count / inefficiency)
    sizes = np.array(backwards[::-1])
    work.draw_at("Effective sample size", tails.cuts, sizes)
    if work.curve is None:
        raise RefusalError(NO_VARIATION)
    best = int(np.nanargmax(sizes))
    cut = tails.cuts[best]
    work.details |= {"effective_size": sizes[best], "inefficiency": (work.n - cut) / sizes[best]}
    return work.answer(
        cut, f"What remains is worth {sizes[best]:,.0f} independent observations, the most."
    )


def _inefficiency(tails: Tails, count: int, memory: int) -> tuple[float, int]:
    """Also the lag at which correlation ends, which is the best guess for the next cut."""
    lags = memory + memory // 8 + 16
    while True:
        lags = min(lags, count - 1)
        g = tails.autocovariances(lags)
        if g[0] == 0:
            return math.nan, 0
        end = first_true(g[LAGS_ALWAYS_SUMMED + 1 :] <= ROUNDING * g[0])
        if end is not None or lags == count - 1:
            memory = lags if end is None else end + LAGS_ALWAYS_SUMMED + 1
            return max(1.0, 1 + 2 * g[1:memory].sum() / g[0]), memory
        lags *= 2
