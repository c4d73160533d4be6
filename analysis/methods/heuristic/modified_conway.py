"""The modified Conway rule."""

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.interior import first_interior
from warmuplab.analysis.methods.shared.worksheet import Worksheet


@method(
    "heuristic",
    title="Modified Conway rule",
    section="4.2",
    citation="Gafarian et al. (1978)",
    basis=Basis.RELAYED,
    ours="That account says the last such value, which would delete nearly all; we take the first.",
    how="In each replication, deletes values until one is neither the highest nor the lowest so "
    "far. The longest such cut is the answer.",
    misleads="Like Conway's rule, it stops at the first dip and nearly always cuts far too little.",
)
def modified_conway(work: Worksheet) -> Verdict:
    """Cut before the first value that is not an extreme of its replication so far."""
    return first_interior(work, ahead=False)
