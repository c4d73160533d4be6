"""Fishman's crossing of the mean."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.counting import below_so_far, growing, just_above
from warmuplab.analysis.methods.shared.series import Integers, cumulative_means, first_settled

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
    cut = crossing_cut(work, crossings)
    return work.answer(cut, f"By here the output has crossed its mean so far {crossings} times.")


def crossing_cut(work: Worksheet, crossings: int) -> int:
    work.need(4)
    for stretch in growing(work.n // 2):
        counts = crossing_counts(work.x[:stretch])
        if counts.max() >= crossings:
            break
    work.draw("Crossings of the mean so far", counts.astype(float))
    work.limit("Crossings needed", crossings)
    never = f"In half the run the output never crosses its mean {crossings} times."
    return first_settled(counts >= crossings, never) + 1


def crossing_counts(x: Floats) -> Integers:
    """For each l, the steps within x[:l] that cross the mean of x[:l]."""
    means = cumulative_means(x)
    lows, highs = np.minimum(x[:-1], x[1:]), np.maximum(x[:-1], x[1:])
    flat = lows == highs
    lows[flat] = highs[flat] = np.inf  # a flat step crosses nothing
    return below_so_far(lows, means) - below_so_far(highs, just_above(means))
