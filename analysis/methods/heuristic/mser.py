"""MSER and MSER-m."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting

FEWEST_BATCHES = 12
ADVISED_BATCHES = 20
LEFT_OUT = 5  # a few similar values at the very end would give a false minimum


@method(
    "heuristic",
    title="MSER",
    summary="The marginal standard error rule: cuts where the result is most precise.",
    citation="White (1997); White et al. (2000), as defined by Hoad, Robinson and Davies",
    basis=Basis.READ,
    how="Cuts where the confidence interval of what remains is narrowest. Deleting biased data "
    "narrows it, and deleting good data widens it. MSER-5 first averages the values in fives.",
    misleads="It leaves in the last of a slowly fading bias, reacts to spikes, and is erratic on "
    "output that swings slowly.",
    settings=(setting.batch_size(FEWEST_BATCHES),),
)
def mser(work: Worksheet, *, batch_size: int = 5) -> Verdict:
    """Cut at the minimum of the marginal standard error; refuse if that lies in the second half."""
    statistic = _statistic(work.series.batched(batch_size))
    cuts = np.arange(0.0, len(statistic) * batch_size, batch_size)
    work.draw_at(work.series.name_of_square("MSER statistic"), cuts, statistic)
    work.need_batches(FEWEST_BATCHES, batch_size)
    if work.n // batch_size < ADVISED_BATCHES:
        work.notes.append(f"With fewer than {ADVISED_BATCHES} batches the answer is unreliable.")
    best = int(statistic.argmin())
    work.details["minimum"] = statistic[best]
    return work.answer(best * batch_size, "This cut makes the mean of what remains most precise.")


def _statistic(z: Floats) -> Floats:
    """For each number of batches deleted, from running sums that start at the end.

    It overwrites `z`: on a long run, fresh memory costs more time than the sums do.
    """
    sums, squares, kept = z, z * z, np.arange(len(z), 0.0, -1)
    for values in (sums[::-1], squares[::-1]):
        np.cumsum(values, out=values)
    sums *= sums
    sums /= kept
    squares -= sums
    kept *= kept
    squares /= kept
    return np.maximum(squares, 0, out=squares)[:-LEFT_OUT]
