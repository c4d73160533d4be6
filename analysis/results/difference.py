"""One output less another, each after its own cut, with an interval for the difference."""

import math
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.results.estimate import Estimate, kept_statistic, with_margins
from warmuplab.analysis.results.kept_mean import FEW_LARGE, Kept, allowing_for_skew
from warmuplab.analysis.results.pairing import Pairs
from warmuplab.analysis.results.uncertainty import Uncertainty


class Side:
    """An output with what is kept of it."""

    def __init__(self, runs: Runs, cut: int) -> None:
        self.runs, self.cut, self.kept = runs, cut, kept_statistic(runs, cut)


def difference(first: Side, second: Side, pairs: Pairs, confidence: float) -> Estimate:
    """`first` less `second`. Without `pairs`, the two are taken as independent."""
    a, b = first.kept, second.kept
    result = Kept(a.value - b.value, notes=tuple(dict.fromkeys(a.notes + b.notes)))
    margins = None
    if a.deviations is not None and b.deviations is not None and a.uncertainty and b.uncertainty:
        if pairs and (first.runs.replications > 1 or len(a.deviations) == len(b.deviations)):
            batches = tuple((place, place) for place in range(len(a.deviations)))
            deviations = _paired(a.deviations, b.deviations, pairs if len(pairs) > 1 else batches)
            uncertainty = _paired_uncertainty(first, second, pairs, deviations, confidence)
            margins = uncertainty.margins(confidence)
            if first.runs.quantile:
                margins = _quantile_margins(a, b, uncertainty.error, margins, confidence)
            result = replace(result, doubt=FEW_LARGE if uncertainty.is_doubtful else "")
        else:
            margins = _independent_margins(a, b, confidence)
        larger = a if a.uncertainty.error >= b.uncertainty.error else b
        result = replace(result, doubt=result.doubt or larger.doubt)
    return with_margins(result, margins, second.cut, confidence)


def _paired(a: Floats, b: Floats, pairs: Pairs) -> Floats:
    """What each pair adds to the error. A replication without a partner stands alone."""
    left, right = (list(side) for side in zip(*pairs, strict=True))
    a, b = a / len(a), b / len(b)
    return np.concatenate([a[left] - b[right], np.delete(a, left), -np.delete(b, right)])


def _paired_uncertainty(
    first: Side, second: Side, pairs: Pairs, deviations: Floats, confidence: float
) -> Uncertainty:
    count = len(deviations)
    error = math.hypot(*deviations) * math.sqrt(count / (count - 1))
    plain = Uncertainty(error, count - 1)
    length = min(side.runs.length - side.cut for side in (first, second))
    a, b = (
        side.runs.values[list(rows), side.cut : side.cut + length]
        for side, rows in zip((first, second), zip(*pairs, strict=True), strict=True)
    )
    gaps = Runs(a - b)
    found = allowing_for_skew(plain, float(gaps.mean.mean()), gaps)
    if not found.lean:
        return found
    # On common random numbers, more capacity shortens every wait, so the gaps have a floor of their
    # own. Where a few fall on the other side, the outputs' own floors still bound the difference.
    sides = first.kept.uncertainty, second.kept.uncertainty
    rooms = [side.room for side in sides if side and side.lean]
    found = replace(found, room=min(found.room, max(rooms, default=math.inf)))
    differing = int(np.count_nonzero(gaps.values.any(axis=1))) if len(pairs) > 1 else count
    # So few pairs could all fall on one side by chance, which would prove no floor.
    return replace(found, has_floor=0.5 ** (differing - 1) <= 1 - confidence)


def _quantile_margins(
    a: Kept, b: Kept, error: float, least: tuple[float, float], confidence: float
) -> tuple[float, float]:
    """Pairs know only the shares beyond two quantiles. Each one's own interval knows its tail."""
    assert a.uncertainty and b.uncertainty
    first, second = a.uncertainty.error, b.uncertainty.error
    unshared = 1.0  # one less the correlation
    if first and second:
        gap = first - second
        unshared = (error / first * error / second - gap / first * gap / second) / 2
    margins = (kept.margins(confidence) or (0, 0) for kept in (a, b))
    below, above = (
        math.hypot(of_a - of_b, math.sqrt(2 * max(unshared, 0) * of_a) * math.sqrt(of_b))
        for of_a, of_b in zip(*margins, strict=True)
    )
    if second > first:  # the difference errs as the less certain of the two does
        below, above = above, below
    return max(below, least[0]), max(above, least[1])


def _independent_margins(a: Kept, b: Kept, confidence: float) -> tuple[float, float]:
    """Welch's interval, with each side's skew carried over (Zou and Donner 2008)."""
    assert a.uncertainty and b.uncertainty
    error = math.hypot(a.uncertainty.error, b.uncertainty.error)
    sides, freedom = (a.uncertainty, b.uncertainty), 1.0
    if error:
        freedom = 1 / sum((side.error / error) ** 4 / side.freedom for side in sides)
    ends = []
    for kept, own in (a, a.uncertainty), (b, b.uncertainty):
        below, above = kept.margins(confidence) or (0, 0)
        welch = replace(own, freedom=freedom).t_margin(confidence)
        factor = welch / own.t_margin(confidence) if own.error else 1
        ends.append((below * factor, above * factor))
    return math.hypot(ends[0][0], ends[1][1]), math.hypot(ends[0][1], ends[1][0])
