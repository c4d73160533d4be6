"""A change of level after the warm-up, lasting or passing. It needs no model of the transient."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.prepared import Prepared

BATCHES = 80
FEWEST_BEFORE = 12  # batches that show the level before the change
FEWEST_WITHIN = 2


class LevelShift(NamedTuple):
    """Observations `first` to `last` lie at another level. `last` is None if it stays there."""

    first: int
    last: int | None
    up: bool


def find_level_shift(data: Prepared, start: int, deviation: float) -> LevelShift | None:
    """In the run after observation `start`. `deviation` is that of one observation."""
    n = len(data.mean)
    edges = np.unique(np.linspace(start, n, BATCHES + 1).astype(np.intp))
    if len(edges) < 2 * FEWEST_BEFORE:
        return None
    means = shapes.bin_means(data.mean, edges)
    first, last = _best_window(means)
    inside = np.zeros(len(means), bool)
    inside[first:last] = True
    change = means[inside].mean() - means[~inside].mean()
    residuals = means - means[~inside].mean() - change * inside
    slight = abs(change) < constants.SHIFT_HEIGHT * deviation
    if slight or residuals.var() > constants.SHIFT_MISFIT * _unexplained_by_a_curve(means):
        return None
    batches = shapes.bin_means(data.deviations, edges)
    own = 1 + (batches[:, inside].mean(axis=1) - batches[:, ~inside].mean(axis=1)) / change
    shared = len(own) > 1 and own.std(ddof=1) * constants.SHARED_SCORE < np.sqrt(len(own))
    # The edges of a gradual change would pass for noise.
    calm = np.convolve(inside, np.ones(1 + 2 * min(1 + (last - first) // 2, 4)), "same") == 0
    error = _standard_error(means[calm], last - first)
    if last == len(means) and len(after := means[(3 * first + last) // 4 :]) >= FEWEST_BEFORE:
        error = max(error, _standard_error(after, first))
    least = constants.SHIFT_SCORE if shared else constants.LONE_SHIFT_SCORE
    if abs(change) < least * error:
        return None
    usual, within = (data.mean[start:][np.repeat(part, np.diff(edges))] for part in (calm, inside))
    # A queue now and then climbs far. It is skewed that way all along, and rough while it is up.
    rough = len(own) > 1 or abs(change) < constants.FLAT_TOP * within.std()
    if not shared and rough and _is_skewed(usual * np.sign(change)):
        return None
    end = None if last == len(means) else int(edges[last]) + data.skipped
    begin = _exact_start(data.mean, edges[first - 1], edges[first + 1], change) + data.skipped
    return LevelShift(begin + 1, end, bool(change > 0))


def _best_window(means: Floats) -> tuple[int, int]:
    """The stretch whose own level explains most of the variance."""
    sums = np.append(0, np.cumsum(means - means.mean()))
    firsts, lasts, weights = _windows(len(means))
    best = np.argmax((sums[lasts] - sums[firsts]) ** 2 * weights)
    return int(firsts[best]), int(lasts[best])


@cache
def _windows(count: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    firsts, lasts = np.triu_indices(count + 1 - FEWEST_BEFORE, FEWEST_WITHIN)
    widths = lasts - firsts
    return firsts + FEWEST_BEFORE, lasts + FEWEST_BEFORE, 1 / (widths * (count - widths))


def _unexplained_by_a_curve(means: Floats) -> float:
    """A trend, or the end of a transient, is no shift."""
    t = np.linspace(-1, 1, len(means))
    terms = np.array([t, t**2 - (t**2).mean()])
    return float(means.var() - ((terms @ means) ** 2 / (terms**2).sum(axis=1)).sum() / len(t))


def _standard_error(calm: Floats, width: int) -> float:
    """Of the difference between a mean of `width` batches and that of the calm ones, by AR(1)."""
    centred, count = calm - calm.mean(), len(calm)
    variance = centred @ centred / (count - 1) + 1e-12
    correlation = centred[1:] @ centred[:-1] / (count - 1) / variance
    correlation = np.clip(correlation + (1 + 3 * correlation) / count, 0, 0.95)  # unbiased
    span = (1 + correlation) / (1 - correlation)
    return float(np.sqrt(variance * (min(span / width, 1) + span / count)))


def _is_skewed(values: Floats) -> bool:
    centred = values - values.mean()
    return bool(
        centred**2 @ centred >= constants.EXCURSION_SKEWNESS * len(values) * centred.std() ** 3
    )


def _exact_start(mean: Floats, first: int, last: int, change: float) -> int:
    near = mean[first:last] * np.sign(change)
    return int(first + np.argmin(np.append(0, np.cumsum(near - near.mean()))))
