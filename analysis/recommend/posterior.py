"""Evidence times prior belief: the chance of each length of transient, of none, and of no end."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.recommend import shapes
from warmuplab.analysis.recommend.evidence import Binned, Evidence
from warmuplab.analysis.runs import Floats

# Prior weights of (none, tied to the memory, any length, drift) for each kind of start.
COMMON_START = (0.005, 0.35, 0.15, 0.03)
RANDOM_START = (0.25, 0.02, 0.2, 0.03)
# Prior weights of shapes.KINDS.
TIED_KINDS = (0.4, 0.3, 0.08, 0.04, 0.04, 0.04, 0.01, 0.09)
FREE_KINDS = (0.2, 0.1, 0.15, 0.17, 0.1, 0.08, 0.03, 0.17)
TIE = 1.1
TIE_SPREAD = 0.15


@dataclass(frozen=True, eq=False)
class Posterior:
    lengths: Floats
    chances: Floats
    none: float
    drift: float
    fitted: Floats  # the mean in each bin


def _shape_prior(kind_weights: tuple[float, ...]) -> Floats:
    kinds = shapes.shape_kinds()
    return (np.array(kind_weights) / np.bincount(kinds))[kinds]


def posterior(data: Binned, evidence: list[Evidence]) -> Posterior:
    n = int(data.edges[-1])
    lengths = shapes.lengths(n)
    step = np.log(shapes.LENGTH_STEP)
    usual = np.interp(np.log(lengths / n), np.log([1e-3, 1 / 60, 1 / 4, 1 / 2.5]), [0.1, 1, 1, 0.2])
    top = max(max(e.transients.max(), e.drift, e.flat) for e in evidence)
    joint, none, drift, fitted = 0.0, 0.0, 0.0, 0.0
    for e in evidence:
        noise = e.noise
        odds = np.exp(np.clip(e.common_start, -6, 6))
        prior = (odds * np.array(COMMON_START) + RANDOM_START) / (1 + odds) * noise.probability
        distance = np.log(lengths / (TIE * noise.memory))
        spread = np.hypot(TIE_SPREAD, noise.memory_spread)
        tied = np.exp(-((distance / spread) ** 2) / 2) * step / (spread * np.sqrt(2 * np.pi))
        free = usual / (1 + odds / (1 + odds) * np.exp(-3 * distance)) * step / 3
        weights = np.outer(prior[1] * tied * usual, _shape_prior(TIED_KINDS))
        weights += np.outer(prior[2] * free, _shape_prior(FREE_KINDS))
        weights *= np.exp(np.maximum(e.transients - top, -60))
        flat = prior[0] * np.exp(e.flat - top) / (1 + (2 * noise.memory / n) ** 4)
        joint, none = joint + weights, none + flat
        drift += prior[3] * np.exp(e.drift - top)
        scaled = (weights * e.heights).astype(np.float32)
        fitted = fitted + np.tensordot(scaled, data.table, 2) + (weights * e.levels).sum()
    chances = joint.sum(axis=1)
    total = chances.sum() + none + drift
    return Posterior(lengths, chances / total, none / total, drift / total, fitted / chances.sum())
