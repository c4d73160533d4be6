"""Gordon's variance plot."""

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.refusal import IDENTICAL, RefusalError
from warmuplab.analysis.methods.shared.series import first_settled, scan_cuts

STEADY_SLOPE = -0.5


@method(
    "graphical",
    title="Variance plot",
    summary="Checks that the replications draw together as fast as settled output would.",
    citation="Gordon (1969)",
    basis=Basis.RELAYED,
    ours="The formula is rebuilt from a description, and the rule that reads the plot is ours.",
    how="Once output has settled, the gap between the replications' running means halves each "
    "time the run grows fourfold: a slope of -0.5 on this plot. It cuts where the rest of the "
    "plot has that slope.",
    misleads="A bias that all replications share does not show at all, and with few replications "
    "the slope is mostly noise. Look at it, but do not rely on it.",
    settings=(
        Setting("tolerance", "Tolerance", "How far the slope may be from -0.5.", float, 0.02, 0.25),
    ),
)
def variance_plot(work: Worksheet, *, tolerance: float = 0.1) -> Verdict:
    """Cut where the spread of the cumulative means starts to fall as 1 / sqrt(observations)."""
    if work.runs.replications > 1:
        spread = _spread_of_cumulative_means(work.runs)
        _draw(work, spread)
    work.need_replications(3)
    work.need(50)
    if not spread.any():
        raise RefusalError(IDENTICAL)
    cuts = scan_cuts(work.n)
    slopes = _slopes(work.runs.positions, spread, cuts)
    index = first_settled(
        np.abs(slopes - STEADY_SLOPE) <= tolerance,
        f"After no cut up to half the run is the slope within {tolerance:g} of -0.5.",
    )
    work.details["slope"] = slopes[index]
    return work.answer(cuts[index], f"From here on the plot has a slope of {slopes[index]:.2f}.")


def _spread_of_cumulative_means(runs: Runs) -> Floats:
    """In units of `runs.scale`. Identical replications give exact zeros."""
    reference = runs.values[0] / runs.scale
    total, squares = np.zeros(runs.length), np.zeros(runs.length)
    for block in runs.blocks():
        sums = np.cumsum(block - reference, axis=1)
        total += sums.sum(axis=0)
        squares += np.einsum("ri,ri->i", sums, sums)
    variance = (squares - total**2 / runs.replications) / (runs.replications - 1)
    return np.sqrt(np.maximum(variance, 0)) / runs.positions


def _draw(work: Worksheet, spread: Floats) -> None:
    work.draw("Spread of the cumulative means", spread * work.runs.scale)
    if spread[-1] > 0:
        x = np.unique(np.geomspace(1, work.n, 50).round())
        y = spread[-1] * (x / work.n) ** STEADY_SLOPE * work.runs.scale
        work.overlay("Slope -0.5", x[np.isfinite(y)], y[np.isfinite(y)])


def _slopes(positions: Floats, spread: Floats, cuts: range) -> Floats:
    """The least-squares slope of ln spread on ln position after each cut."""
    used = spread > 0
    u = np.log(positions / len(positions), where=used, out=np.zeros(len(spread)))
    v = np.log(spread / spread.max(), where=used, out=np.zeros(len(spread)))

    def after(terms: Floats) -> Floats:
        return np.cumsum(np.add.reduceat(terms, cuts)[::-1])[::-1]

    count, sum_u = after(used.astype(float)), after(u)
    slopes = (after(u * v) - sum_u * after(v) / count) / (after(u * u) - sum_u**2 / count)
    return np.where(count > 1, slopes, np.nan)
