"""What happens when the same simulation study is done many times over."""

import math

import numpy as np
from scipy import special

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods import bias_check

CONFIDENCE = 0.95
STUDIES = 1000


def intervals(means: Floats) -> tuple[Floats, Floats]:
    """Centre and half-width of many t intervals at once; replications lie on the last axis."""
    count = means.shape[-1]
    t = special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    return means.mean(axis=-1), t * means.std(axis=-1, ddof=1) / math.sqrt(count)


def study_intervals(pool: Floats, cut: int, replications: int) -> tuple[Floats, Floats]:
    """The intervals of studies that each draw `replications` runs from a large pool."""
    drawn = np.random.default_rng(replications).integers(len(pool), size=(STUDIES, replications))
    return intervals(pool[:, cut:].mean(axis=1)[drawn])


def covers(centre: Floats, half_width: Floats, level: float) -> Floats:
    """1 where an interval holds `level`, else 0."""
    return (np.abs(centre - level) <= half_width).astype(np.float64)


def coverage(pool: Floats, cut: int, replications: int, level: float) -> float:
    return float(covers(*study_intervals(pool, cut, replications), level).mean())


def p_value_shares(studies: Floats, cut: int, edges: Floats) -> Floats:
    """How the main bias check's p-values spread, over studies x replications x observations."""
    results = (bias_check(runs, cut).p_value for runs in studies)
    return np.histogram([p for p in results if p is not None], edges)[0] / len(studies)
