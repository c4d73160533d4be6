"""Conway's rule."""

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.interior import first_interior
from warmuplab.analysis.methods.shared.worksheet import Worksheet


@method(
    "heuristic",
    title="Conway's rule",
    section="4.1",
    citation="Conway (1963)",
    basis=Basis.RELAYED,
    how="In each replication, deletes values until one is neither the highest nor the lowest of "
    "those that remain. The longest such cut is the answer.",
    misleads="One dip during the climb satisfies it, so it nearly always cuts far too little.",
)
def conway(work: Worksheet) -> Verdict:
    """Cut before the first value that is not an extreme of the rest of its replication."""
    return first_interior(work, ahead=True)
