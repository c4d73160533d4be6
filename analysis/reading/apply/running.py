"""Running means and totals, which lag behind the output: how they show, and how they are undone."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.scenarios import Output

_ROWS = 2000
_WINDOWED = re.compile(
    r"moving|rolling|welch|^movavg|^(?:[se]?ma|maw|ewma)\d*$|smooth|gleitend|movil|mobile"
)
_COUNT = re.compile(
    "count|served|complet|processed|depart|done|finished|^n$|^num|obs|customers|patients|jobs"
)


def is_running_mean(name: str, runs: Sequence[Floats]) -> Literal["yes", "maybe", "no"]:
    """Also where the model reset its counters on the way."""
    verdict = _judge(name, runs)
    if (
        verdict != "yes"
        and (reset := _reset(runs[0]))
        and _judge(name, [run[reset:] for run in runs if len(run) > reset + 30]) != "no"
    ):
        return "yes"
    return verdict


def _reset(means: Floats) -> int:
    """The row from which a series that had grown calm is suddenly rough again, or else 0."""
    if len(means) < 100 or patterns.autocorrelation(means[-2000:]) < 0.9:
        return 0
    bends = pd.Series(np.abs(np.diff(means[:100_000], 2))).rolling(15).median()
    gain = (bends.shift(-15) / bends.where(bends > 0))[30:-45]
    return int(gain.idxmax()) + 2 if gain.max() > 8 else 0


def _judge(name: str, runs: Sequence[Floats]) -> Literal["yes", "maybe", "no"]:
    """A name counts only where the values bear it out."""
    firsts = [run[:_ROWS] for run in runs[:5]]
    late = firsts[0][len(firsts[0]) // 3 :]
    if len(late) > 150 and np.ptp(late) > 0 and patterns.autocorrelation(late) < 0.3:
        return "no"  # as most outputs are, and far quicker to see
    if names.says(names.RUNNING, name) and _is_smooth(firsts):
        return "yes"
    if (
        all(map(_undoes_to_counts, firsts))
        or all(map(_undoes_to_constant, firsts))
        or _thins_out(runs[0])
    ):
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
    return bool(np.median([patterns.autocorrelation(run[len(run) // 4 :]) for run in runs]) > 0.55)


def _undoes_to_steady(means: Floats) -> bool:
    """An output settles before its running mean does. A smooth curve, undone, is still moving."""
    late = _undone(means).mean(axis=0)[means.shape[1] // 2 :]
    return abs(patterns.trend(late)) < 0.75


def _dilutes(runs: Sequence[Floats]) -> bool:
    """A mean of k values that are never negative falls by at most 1/k, and often by nearly that."""
    length = min(map(len, runs))
    means, start = np.array([run[:length] for run in runs]), length // 5
    if length < 30 or means[:, start:].min() <= 0 or patterns.is_whole(means[0]):
        return False
    shares = _undone(means)[:, start:] / means[:, start + 1 :]
    quantiles = (np.quantile(half, [0.03, 0.2]) for half in np.array_split(shares, 2, axis=1))
    return all(lowest > -0.2 and low < 0.5 for lowest, low in quantiles)


def _undoes_to_counts(means: Floats) -> bool:
    """Undone, a running mean of counts gives whole numbers, and one of waits stops at zero."""
    values = _undone(means)[len(means) // 3 :]
    late = means[len(means) // 3 + 1 :]
    if (
        patterns.levels(late) < 15
        or patterns.is_whole(late)
        or late.min() <= 0
        or np.mean(np.diff(late) < 0) < 0.1
    ):
        return False
    zeros = np.mean(np.abs(values) < 0.02 * late) > 0.1 and np.all(values > -0.02 * late)
    counts = np.rint(values)  # small values of any kind are all near the whole number 0
    exact = late.max() * len(means) < 1e12  # beyond this, rounding alone makes numbers whole
    return bool(zeros or (exact and np.ptp(counts) > 0 and np.abs(values - counts).max() < 0.02))


def _roughness_shrinks(values: Floats) -> bool:
    """The k-th second difference of a running mean is about 1/k in size, far below its drift."""
    count = values.shape[1]
    if count < 30 or patterns.levels(values[0]) < 8:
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


def _thins_out(shares: Floats) -> bool:
    """Between rare events, a share so far is a fixed count over a total that grows evenly."""
    steps = np.diff(1 / shares[-20_000:][shares[-20_000:] > 0])
    even = (steps[1:] > 0) & (np.abs(np.diff(steps)) < 1e-3 * steps[1:])
    return bool(len(even) > 30 and even.mean() > 0.5 and np.any(steps < 0))


def own_values(output: Output, totals: Sequence[Output]) -> tuple[list[Series], str] | None:
    """What a running mean was the mean of, and what counted its values. None if nothing does."""
    alike = (
        x
        for x in totals
        if (x.scenario, len(x.runs), x.runs[0].group)
        == (output.scenario, len(output.runs), output.runs[0].group)
    )
    counter = next(
        (
            x
            for x in alike
            if names.says(_COUNT, x.own_name) and names.says(names.DURATION, output.title)
        ),
        None,
    )
    runs = []
    for place, run in enumerate(output.runs):
        counts, means = counter.runs[place].values if counter else _periods_so_far(run), run.values
        if (
            counts is None
            or len(counts) != len(means)
            or names.says(_WINDOWED, output.title)
            or _reset(patterns.known(means))
        ):
            return None
        sums = pd.Series(np.where(counts == 0, 0, counts * means)).ffill().fillna(0)
        steps = np.diff(counts, prepend=0)
        own = np.where((steps > 0) & np.isfinite(means), np.diff(sums, prepend=0) / steps, np.nan)
        # Rounding grows with the count, and values that were never negative cannot come out so.
        error = (
            np.diff(np.unique(patterns.known(means))).min(initial=np.inf)
            * counts[-1]
            / np.median(steps[steps > 0])
        )
        impossible = np.nanmin(means) >= 0 and np.mean(own < -error) > 0.2
        if impossible or np.any(steps < 0) or error > np.nanstd(own) * 2 > 0:
            return None
        kind = run.kind if run.times is None else "per-period"
        runs.append(replace(run, values=own, kind=kind, weights=steps if counter else None))
    return runs, counter.own_name if counter else ""


def _periods_so_far(run: Series) -> Floats | None:
    if run.times is None or (step := patterns.regular_step([run.times])) is None:
        return np.arange(1.0, len(run.values) + 1) if run.times is None else None
    return (run.times - (run.times[0] - step if run.times[0] < step / 2 else 0)) / step


def increases(run: Series) -> Series:
    """What each row adds to a running total. A count on an uneven clock gives its rate."""
    steps = np.diff(run.values)
    if run.times is not None and _periods_so_far(run) is None and patterns.is_whole(run.values):
        last = np.diff(run.times, append=np.inf) > 0  # of the rows at each time
        rates, run = np.diff(run.values[last]) / np.diff(run.times[last]), run.with_rows(last)
        return replace(
            run, values=np.append(rates, rates[-1:] if rates.size else 0), kind="state-change"
        )
    from_zero = run.values[0] <= 3 * np.nanmax(steps, initial=0)
    return replace(run, values=np.append(run.values[0] if from_zero else np.nan, steps))
