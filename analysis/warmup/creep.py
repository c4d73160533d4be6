"""A mean that never quite stops moving, but by too little to matter.

No shape fits a tall start and a slight, slow tail at once, so the fit refuses. The mean itself then
shows the bias well enough, and it is taken as seen.
"""

import numpy as np

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.warmup import constants, shapes, wording
from warmuplab.analysis.warmup.rule import FittedOutput
from warmuplab.analysis.warmup.transient import Transient

SLOWING = 0.7  # its last move is at most this share of the one before


def with_creep(runs: Runs, own: FittedOutput) -> FittedOutput:
    """`own`, unless it is a refusal for a move that is slowing, and small at every point."""
    advice, fitted = own.recommendation, own.transient
    if advice.warmup is not None or fitted is None or not fitted.clear or own.cycles:
        return own
    mean = runs.distinct.mean / fitted.unit
    first, middle, last = (part.mean() for part in np.array_split(mean[runs.length // 10 :], 3))
    slowing = (last - middle) / (middle - first) if middle != first else 1
    if slowing > SLOWING:
        return own
    level = last + (last - middle) * SLOWING / (1 - SLOWING)  # as far as it could then still go
    edges = shapes.bin_edges(runs.length)
    bias = np.repeat(shapes.bin_means(mean, edges), np.diff(edges)) - level
    beyond = np.flatnonzero(np.abs(bias) + 2 * fitted.error > DEFAULT_TOLERANCE * abs(level))
    if not len(beyond) or constants.FLAT_MARGIN * beyond[-1] > constants.COSTLY_SHARE * runs.length:
        return own
    ends = int(beyond[-1]) + 1
    seen = Transient(fitted.unit, float(level), fitted.deviation, bias, error=fitted.error)
    advice = advice.moved(constants.FLAT_MARGIN * ends, wording.CREEPS, ends)
    return own._replace(recommendation=advice, transient=seen)
