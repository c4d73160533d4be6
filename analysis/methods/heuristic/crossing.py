"""Fishman's crossing of the mean."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import Basis, method
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.methods.shared.counting import count_below, growing, just_above
from warmuplab.analysis.methods.shared.refusal import UnsettledError
from warmuplab.analysis.methods.shared.series import Integers, first_true
from warmuplab.analysis.methods.shared.worksheet import Worksheet

CROSSINGS = Setting("crossings", "Crossings", "How often the mean must be crossed.", high=100)


@method(
    "heuristic",
    title="Crossing of the mean",
    summary="Waits until the output has crossed its own average often enough.",
    citation="Fishman (1973)",
    basis=Basis.RELAYED,
    ours="Applying it to the mean of the replications is ours.",
    how="Cuts at the first point by which the output has crossed its own mean so far a set "
    "number of times.",
    misleads="The answer depends mostly on that number: the papers use 3, 7 and 25. Smooth output "
    "crosses seldom, however steady it is.",
    settings=(CROSSINGS,),
)
def crossing(work: Worksheet, *, crossings: int = 25) -> Verdict:
    """Cut where the output so far has crossed its own mean `crossings` times."""
    return work.answer(
        crossing_cut(work, crossings),
        f"By here the output has crossed its mean so far {crossings} times.",
    )


def crossing_cut(work: Worksheet, crossings: int) -> int:
    work.need(4)
    for stretch in growing(work.n // 2):
        counts = crossing_counts(work.x[:stretch])
        index = first_true(counts >= crossings)
        if index is not None:
            break
    work.draw("Crossings of the mean so far", counts.astype(float))
    work.limit("Crossings needed", crossings)
    if index is None:
        raise UnsettledError(
            f"In half the run the output never crosses its mean {crossings} times."
        )
    return index + 1


def crossing_counts(x: Floats) -> Integers:
    """For each l, the steps within x[:l] that cross the mean of x[:l]."""
    means = np.cumsum(x) / np.arange(1, len(x) + 1)
    lows, highs = np.minimum(x[:-1], x[1:]), np.maximum(x[:-1], x[1:])
    moving = lows < highs  # a flat step crosses nothing
    stops = np.concatenate([[0], np.cumsum(moving)])
    starts = np.zeros_like(stops)
    reach_below = count_below(lows[moving], starts, stops, means)
    return reach_below - count_below(highs[moving], starts, stops, just_above(means))
