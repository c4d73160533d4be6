"""The replication contrast test."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Finding, Worksheet, bias_test, setting
from warmuplab.analysis.methods.shared.finding import directed
from warmuplab.analysis.methods.shared.refusal import IDENTICAL, NO_VARIATION, RefusalError
from warmuplab.analysis.methods.shared.series import batch_means, varies

FEWEST_REPLICATIONS = 3
FEWEST_BATCHES = 20
DECAY = 0.1  # of the weights, as a share of the kept data


@bias_test(
    one_series=False,
    title="Replication contrast test",
    summary="Asks whether the replications agree that the start differs from the end.",
    citation="Warmup Lab",
    basis=Basis.OURS,
    how="Compares the start of each replication with its end, and asks whether the replications "
    "agree on a difference. It needs 3 or more.",
    misleads="It can miss a bias that swings about the level, and with 3 replications it finds "
    "only a strong one. If the output repeats in a cycle, make each batch a whole number of "
    "cycles.",
    settings=(
        setting.batch_size(
            FEWEST_BATCHES, "Observations in one cycle, if the output repeats; otherwise 1."
        ),
    ),
)
def contrast_test(
    work: Worksheet, *, batch_size: int = 1, alpha: float = 0.05, direction: str = "both"
) -> Finding:
    """A t test of each replication's start against its end; a low start makes t negative."""
    work.draw_outline()
    work.need_replications(FEWEST_REPLICATIONS)
    work.need_batches(FEWEST_BATCHES, batch_size)
    z = batch_means(work.x, batch_size)
    weights = _weights(len(z))
    work.level("Weighted start", work.series.value(z[: len(weights)] @ weights))
    work.limit("Weighted end", work.series.value(z[::-1][: len(weights)] @ weights))
    contrasts = np.concatenate(
        [_contrasts(batch_means(b, batch_size), weights) for b in work.runs.blocks(work.warmup)]
    )
    if not varies(contrasts):
        raise RefusalError(IDENTICAL if varies(z) else NO_VARIATION)
    degrees = len(contrasts) - 1
    t = contrasts.mean() / contrasts.std(ddof=1) * math.sqrt(len(contrasts))
    work.details["degrees_of_freedom"] = (degrees,)
    return directed(work, (t, special.stdtr(degrees, t)), (t, special.stdtr(degrees, -t)))


def _weights(count: int) -> Floats:
    """For the first half; those of the second half mirror them with the opposite sign."""
    u = (np.arange(count // 2) + 0.5) / count
    weights = np.exp(-u / DECAY) - np.exp((u - 1) / DECAY)
    return weights / weights.sum()


def _contrasts(block: Floats, weights: Floats) -> Floats:
    """Subtracting mirrored values first makes the level cancel exactly, however large it is."""
    return (block[:, : len(weights)] - block[:, ::-1][:, : len(weights)]) @ weights
