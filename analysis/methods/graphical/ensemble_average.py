"""The ensemble average plot."""

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared.series import level

FEWEST_BATCHES = 10


@method(
    "graphical",
    title="Ensemble average",
    summary="The average of all replications (the ensemble), smoothed in batches.",
    citation="Banks et al. (2001)",
    basis=Basis.RELAYED,
    ours="The default batch size and the rule that reads the plot are ours.",
    how="Averages the replications, then averages neighbouring values into batches. It cuts where "
    "the batches first reach the level of the second half.",
    misleads="It stops early if the start overshoots. If the output repeats in a cycle, make each "
    "batch a whole number of cycles.",
    settings=(setting.batch_size(FEWEST_BATCHES),),
)
def ensemble_average(work: Worksheet, *, batch_size: int = 5) -> Verdict:
    """Cut where the batch means first reach their late level."""
    z = work.drawn_batches(batch_size, FEWEST_BATCHES)
    return work.first_crossing(z, level(z), batch_size)
