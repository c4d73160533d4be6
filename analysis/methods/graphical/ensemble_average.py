"""The ensemble average plot."""

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry import setting
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.series import batch_means, level
from warmuplab.analysis.methods.shared.worksheet import Worksheet

FEWEST_BATCHES = 10


@method(
    "graphical",
    title="Ensemble average",
    section="3.2",
    citation="Banks et al. (2001)",
    basis=Basis.RELAYED,
    ours="The default batch size and the automatic read-off are ours.",
    how="Averages across replications and then in batches, and cuts where the batch means first "
    "reach the level of their second half.",
    misleads="It stops early on a start that overshoots. For cyclic output, make the batch size "
    "a multiple of the period.",
    settings=(setting.batch_size(FEWEST_BATCHES),),
)
def ensemble_average(work: Worksheet, *, batch_size: int = 5) -> Verdict:
    """Cut where the batch means first reach their late level."""
    z = batch_means(work.x, batch_size)
    work.draw_output(z, batch_size)
    work.need_batches(FEWEST_BATCHES, batch_size)
    return work.first_crossing(z, level(z), batch_size)
