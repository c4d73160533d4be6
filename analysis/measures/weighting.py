"""Entities in intervals, as values whose plain average counts each entity once.

An interval's own mean would give the lone entity of a quiet hour the weight of a rush hour's
twenty, and an empty interval has none. Nor do the quantiles of intervals average to that of all.
So each interval holds its contribution to the overall figure: its first-order, or linearised, form.
"""

import numpy as np

from warmuplab.analysis.core.dataset import Clock, Kind, OutputInfo
from warmuplab.analysis.core.runs import Floats, QuantileSample
from warmuplab.analysis.measures.journeys import Ints

_CROWDED = 0.1  # with this share of the entities at an extreme, it is a floor or a ceiling


def pooled(
    values: Floats, counts: Ints, level: float | None, kind: Kind, clock: Clock | None
) -> tuple[Floats, OutputInfo]:
    """The mean or a quantile of `values`, which `counts` deals out to replications x intervals."""
    weights = counts.astype(float)
    if level is None:
        totals = _sums(values, counts)
        about = OutputInfo(kind, (), (), clock, weights=weights, totals=totals)
        return contributions(totals, weights, _centre(values)), about
    quantile, slope = _quantile_and_slope(values, level)
    beyond = values > quantile if level >= 0.5 else values < quantile
    shares = _sums(beyond.astype(float), counts) / weights.mean()
    if not 0.25 < level < 0.75:  # far from the median, nobody being beyond it is a floor
        excess = shares - beyond.mean()
    else:
        excess = shares - beyond.mean() * weights / weights.mean()
    linear = quantile + (slope if level >= 0.5 else -slope) * excess
    sample = QuantileSample(level, values)
    return linear, OutputInfo(kind, (), (), clock, weights=weights, quantile=sample)


def contributions(totals: Floats, weights: Floats, centre: float) -> Floats:
    return np.asarray(centre + (totals - centre * weights) / weights.mean())


def _sums(values: Floats, counts: Ints) -> Floats:
    sums, filled = np.zeros(counts.size), counts.ravel() > 0
    sums[filled] = np.add.reduceat(values, (np.cumsum(counts) - counts.ravel())[filled])
    return sums.reshape(counts.shape)


def _centre(values: Floats) -> float:
    """Any centre gives the same mean. At a floor, "nobody has waited yet" shows as exactly 0."""
    crowd, extreme = max((np.mean(values == x), x) for x in (values.min(), values.max()))
    return float(extreme if crowd >= max(_CROWDED, 5 / values.size) else values.mean())


def _quantile_and_slope(values: Floats, level: float) -> tuple[float, float]:
    """The slope of the quantile against its level, over a span that is wide enough to have one."""
    reach = min(level, 1 - level) / 2
    while True:
        levels = [max(level - reach, 0), level, min(level + reach, 1)]
        low, quantile, high = np.quantile(values, levels)
        if high > low or reach >= 1:
            return float(quantile), float((high - low) / (levels[2] - levels[0]))
        reach *= 2
