"""Values in intervals of time, such that their plain average is the overall figure.

An interval's own mean would give the lone entity of a quiet hour the weight of a rush hour's
twenty, and an empty interval has none. Nor do the quantiles of intervals average to that of all.
So each interval holds its contribution to the overall figure: its first-order, or linearised, form.
"""

from typing import TypeAlias

import numpy as np

from warmuplab.analysis.core.dataset import Clock, Kind, OutputInfo
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.core.runs import Floats, QuantileSample
from warmuplab.analysis.measures.journeys import Ints

_CROWDED = 0.1  # with this share of the entities at an extreme, it is a floor or a ceiling
_LOOKS_AT_A_STATE = 20_000  # in each run, for a quantile

Timed: TypeAlias = tuple[Floats, Floats]  # values, and their times
Shaped: TypeAlias = tuple[Floats, OutputInfo]


def by_interval(
    runs: list[Timed], kind: Kind, level: float | None, clock: Clock, size: int, name: str
) -> Shaped:
    """The kind says what the runs hold: a state, values of entities, or the times of events."""
    if kind == "state-change" and level is None:
        edges = clock.times(np.arange(size + 1, dtype=float))
        averages = np.array([_time_averages(values, times, edges) for values, times in runs])
        return averages, OutputInfo(kind, (), (), clock)
    if kind == "state-change":  # a quantile is over time too: of the state at evenly spaced moments
        looks = -(-_LOOKS_AT_A_STATE // size)
        moments = clock.times((np.arange(size * looks, dtype=float) + 0.5) / looks)
        seen = [np.append(0.0, held)[times.searchsorted(moments, "right")] for held, times in runs]
        return pooled(np.concatenate(seen), np.full((len(runs), size), looks), level, kind, clock)
    edges = clock.times(np.arange(size + 1, dtype=float) - 1e-9)
    places = np.array([times.searchsorted(edges) for _, times in runs])
    if kind == "per-period":
        return np.diff(places) / clock.interval, OutputInfo(kind, (), (), clock)
    values = np.concatenate([run[0][at[0] : at[-1]] for run, at in zip(runs, places, strict=True)])
    if not values.size:
        raise UnsuitableError(f"no entity has a value of {name}. Run the model for longer.")
    return pooled(values, np.diff(places), level, kind, clock)


def _time_averages(values: Floats, times: Floats, edges: Floats) -> Floats:
    level = values[0]  # areas about a level lose fewer digits than areas about 0
    areas = np.zeros(len(times))
    np.subtract(times[1:], times[:-1], out=areas[1:])
    areas[1:] *= values[:-1] - level
    np.cumsum(areas, out=areas)
    rows = np.searchsorted(times, edges, "right") - 1
    held = np.where(rows < 0, 0.0, values[rows]) - level
    rows = np.maximum(rows, 0)
    return np.diff(areas[rows] + held * (edges - times[rows])) / np.diff(edges) + level


def pooled(
    values: Floats, counts: Ints, level: float | None, kind: Kind, clock: Clock | None
) -> Shaped:
    """The mean or a quantile of `values`, which `counts` deals out to replications x intervals."""
    weights = counts.astype(float)
    if level is None:
        totals = _sums(values, counts)
        about = OutputInfo(kind, (), (), clock, weights=weights, totals=totals)
        return contributions(totals, weights, _centre(values)), about
    quantile, slope = _quantile_and_slope(values, level)
    beyond = values > quantile if level >= 0.5 else values < quantile
    # Far from the median, nobody being beyond it is a floor.
    expected = beyond.mean() * (weights if 0.25 < level < 0.75 else weights.mean())
    excess = (_sums(beyond.astype(float), counts) - expected) / weights.mean()
    about = OutputInfo(kind, (), (), clock, weights=weights, quantile=QuantileSample(level, values))
    return quantile + (slope if level >= 0.5 else -slope) * excess, about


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
