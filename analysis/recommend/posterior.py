"""Evidence times prior belief: the chance of each length of transient, of none, and of no end."""

import math
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.recommend import shapes
from warmuplab.analysis.recommend.evidence import Evidence, weigh
from warmuplab.analysis.recommend.prepared import Prepared
from warmuplab.analysis.recommend.prior import Prior
from warmuplab.analysis.recommend.start import Start, read_start
from warmuplab.analysis.runs import Floats

WANDER = 0.005  # the prior odds that a mean which seemed to settle moves on
SETTLED_SHARE = 0.38  # of the run: a longer transient leaves too little to be sure of


class Posterior(NamedTuple):
    lengths: Floats
    chances: Floats  # of each length; with `none` and `drift` they add up to 1
    none: float
    drift: float
    start: Start
    evidence: list[Evidence]
    cells: Floats  # noise models x lengths x kinds

    @property
    def kinds(self) -> Floats:
        """The chance of each kind of shape, given that there is a transient."""
        weights = self.cells.sum(axis=(0, 1))
        return weights / weights.sum()

    def kind(self) -> str | None:
        """The kind of shape that the transient more likely than not has."""
        return shapes.KINDS[np.argmax(self.kinds)] if self.kinds.max() > 0.5 else None

    def fitted(self, longest: float) -> tuple[Floats, Floats]:
        """The likeliest transient near the median of the lengths up to `longest`."""
        below = np.cumsum(self.chances * (self.lengths <= longest))
        length = int(np.searchsorted(below, below[-1] / 2))
        model, kind = divmod(int(np.argmax(self.cells[:, length])), len(shapes.KINDS))
        return self.evidence[model].best_curve(length, kind)


def posterior(data: Prepared) -> Posterior:
    n, start, evidence = len(data.mean), read_start(data), weigh(data)
    lengths, prior = shapes.lengths(n), Prior(start, n)
    top = max(max(each.transients.max(), each.drift, each.flat) for each in evidence)
    cells, none, drift = [], 0.0, 0.0
    for each in evidence:
        memories = each.noise.memories
        cells.append(prior.transients(memories) * np.exp(np.maximum(each.transients - top, -300)))
        flat = prior.none(memories) * math.exp(each.flat - top)
        settled = flat + float(cells[-1][lengths <= SETTLED_SHARE * n].sum())
        none += flat
        drift += prior.drift(memories) * math.exp(each.drift - top)
        drift += WANDER * settled * math.exp(min(each.wander, 100))
    chances = np.sum(cells, axis=(0, 2))
    total = chances.sum() + none + drift
    shares = chances / total, none / total, drift / total
    return Posterior(lengths, *shares, start, evidence, np.array(cells))
