"""Is a series a running mean, which lags behind the output and overstates the warm-up?"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from warmuplab.analysis.core.patterns import autocorrelation, is_whole, levels, trend
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names

_ROWS = 2000


def judge(name: str, runs: Sequence[Floats]) -> Literal["yes", "maybe", "no"]:
    """A name counts only where the values bear it out."""
    firsts = [run[:_ROWS] for run in runs[:5]]
    late = firsts[0][len(firsts[0]) // 3 :]
    if len(late) > 150 and np.ptp(late) > 0 and autocorrelation(late) < 0.3:
        return "no"  # as most outputs are, and far quicker to see
    if names.says(names.RUNNING, name) and _is_smooth(firsts):
        return "yes"
    if all(map(_undoes_to_counts, firsts)) or all(map(_undoes_to_constant, firsts)):
        return "yes"
    length = min(map(len, runs[:20]))
    strides = {length // points + 1 for points in (300, 80)}  # bends must outgrow the rounding
    samples = [np.array([run[k - 1 : length : k] for run in runs[:20]]) for k in strides]
    shrinking = [sample for sample in samples if _roughness_shrinks(sample)]
    if not shrinking and not _dilutes(firsts):
        return "no"
    sure = names.says(names.MENTIONS_AVERAGE, name) or any(map(_undoes_to_steady, shrinking))
    return "yes" if sure else "maybe"


def _undone(means: Floats) -> Floats:
    """The values of which these would be the running mean, from the second on."""
    return np.diff(means * np.arange(1, means.shape[-1] + 1))


def _undoes_to_constant(means: Floats) -> bool:
    """As the utilisation so far of a server that has been busy ever since the start."""
    start = len(means) // 3
    return len(means) >= 30 and bool(_spread(_undone(means)[start:]) < 0.1 * _spread(means[start:]))


def _spread(values: Floats) -> float:
    return float(np.ptp(np.quantile(values, [0.1, 0.9])))


def _is_smooth(runs: Sequence[Floats]) -> bool:
    return bool(np.median([autocorrelation(run[len(run) // 4 :]) for run in runs]) > 0.55)


def _undoes_to_steady(means: Floats) -> bool:
    """An output settles before its running mean does. A smooth curve, undone, is still moving."""
    late = _undone(means).mean(axis=0)[means.shape[1] // 2 :]
    return abs(trend(late)) < 0.75


def _dilutes(runs: Sequence[Floats]) -> bool:
    """A mean of k values that are never negative falls by at most 1/k, and often by nearly that."""
    length = min(map(len, runs))
    means, start = np.array([run[:length] for run in runs]), length // 5
    if length < 30 or means[:, start:].min() <= 0 or is_whole(means[0]):
        return False
    shares = _undone(means)[:, start:] / means[:, start + 1 :]
    quantiles = (np.quantile(half, [0.03, 0.2]) for half in np.array_split(shares, 2, axis=1))
    return all(lowest > -0.2 and low < 0.5 for lowest, low in quantiles)


def _undoes_to_counts(means: Floats) -> bool:
    """Undone, a running mean of counts gives whole numbers, and one of waits stops at zero."""
    values = _undone(means)[len(means) // 3 :]
    late = means[len(means) // 3 + 1 :]
    if levels(late) < 15 or is_whole(late) or late.min() <= 0 or np.mean(np.diff(late) < 0) < 0.1:
        return False
    zeros = np.mean(np.abs(values) < 0.02 * late) > 0.1 and np.all(values > -0.02 * late)
    counts = np.rint(values)  # small values of any kind are all near the whole number 0
    exact = late.max() * len(means) < 1e12  # beyond this, rounding alone makes numbers whole
    return bool(zeros or (exact and np.ptp(counts) > 0 and np.abs(values - counts).max() < 0.02))


def _roughness_shrinks(values: Floats) -> bool:
    """The k-th second difference of a running mean is about 1/k in size, far below its drift."""
    count = values.shape[1]
    if count < 30 or levels(values[0]) < 8:
        return False
    windows = [values[:, count // (3 * k) : count // k + 2] for k in (9, 3, 1)]
    early, late = windows[0], windows[-1]
    smooth = late.std(axis=1).mean() > 0.12 * np.sqrt(late.shape[1]) * np.abs(np.diff(late)).mean()
    fading = np.abs(early).mean() > 2 * np.abs(late).mean()  # noise shrinks with a falling level
    if not smooth or fading:
        return False
    bends = [np.diff(window, 2) for window in windows]
    # A steep transient bends one way; noise bends both ways.
    noisy = all(np.mean(w[:, 1:] * w[:, :-1] < 0) > 0.25 for w in bends[1:])
    first, middle, last = (np.abs(w).mean() for w in bends)
    lasting = np.abs(bends[-1][:, -count // 4 :]).mean() > middle / 12
    least = 1.7 if len(values) > 1 else 1.9  # of the 3 expected; one run is less proof
    return bool(noisy and lasting and middle > least * last and first > least**2.5 * last)
