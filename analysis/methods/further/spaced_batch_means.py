"""The warm-up step of WASSP and N-Skart, on a fixed amount of data."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.batch_checks import von_neumann
from warmuplab.analysis.methods.shared.refusal import UnsettledError
from warmuplab.analysis.methods.shared.series import batch_means, first_true

FEWEST_BATCHES, MOST_BATCHES = 25, 1280
WIDEST_SPACER = 10
LIMIT = 1.2816  # two-sided, at a level of 0.2


@method(
    "further",
    title="Spaced batch means",
    summary="Finds how far apart batches must be to look unrelated, and deletes that much.",
    citation="Lada and Wilson (2006); Tafazzoli et al. (2011)",
    basis=Basis.OUTLINE,
    ours="The originals lengthen the run as they go; this version for fixed data is ours.",
    how="Leaves ever wider gaps between batches until the batches look unrelated, and deletes one "
    "such gap from the start.",
    misleads="It does not look for the end of the bias, so it nearly always deletes too little or "
    "gives no answer.",
)
def spaced_batch_means(work: Worksheet) -> Verdict:
    """Cut the first spacer at which spaced batch means pass von Neumann's test."""
    work.need(FEWEST_BATCHES)
    work.limit("Positive correlation", LIMIT)
    work.limit("Negative correlation", -LIMIT)
    size = 1
    while work.n // size >= FEWEST_BATCHES:
        z = batch_means(work.x[: MOST_BATCHES * size], size)
        spacers = range(min(WIDEST_SPACER + 1, len(z) // FEWEST_BATCHES))
        scores = [von_neumann(z[spacer :: spacer + 1]) for spacer in spacers]
        work.draw_at("von Neumann score with this gap", [s * size for s in spacers], scores)
        work.details["batch_size"] = size
        spacer = first_true(np.abs(scores) <= LIMIT)
        if spacer is not None:
            return work.answer(spacer * size, "With gaps this wide the batches look unrelated.")
        size = math.ceil(size * math.sqrt(2))
    raise UnsettledError("The batches resemble their neighbours, whatever their size and gap.")
