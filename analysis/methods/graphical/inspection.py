"""Time-series inspection."""

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.series import level


@method(
    "graphical",
    title="Time-series inspection",
    summary="Look at the plot, and see where it levels off.",
    citation="Common practice",
    basis=Basis.RELAYED,
    ours="The rule that reads a warm-up from the plot is ours.",
    how="Plots the mean of the replications, and cuts where it first reaches the level of the "
    "second half of the run.",
    misleads="Noise touches the level before the start-up is over, so it deletes too little.",
)
def inspection(work: Worksheet) -> Verdict:
    """Cut where the mean of the replications first reaches its late level."""
    work.draw("Mean output", work.runs.mean)
    work.need(10)
    return work.first_crossing(work.x, level(work.x))
