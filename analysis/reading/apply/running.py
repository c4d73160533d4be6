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

_ROWS, _FEWEST_ROWS = 2000, 15
_SOME_EVIDENCE, _CLEAR_EVIDENCE = 0.75, 2
_WINDOWED = re.compile(
    r"moving|rolling|welch|^movavg|^(?:[se]?ma|maw|ewma)\d*$|smooth|gleitend|movil|mobile"
)


def is_running_mean(name: str, runs: Sequence[Floats]) -> Literal["yes", "maybe", "no"]:
    """Also where the model reset its counters on the way."""
    verdict = _judge(name, runs[:5])
    if verdict != "yes" and (reset := _reset(runs[0])):
        since = [run[reset:] for run in runs[:5] if len(run) > reset + 30]
        return verdict if _judge(name, since) == "no" else "yes"
    return verdict


def _reset(means: Floats) -> int:
    """The row from which a series that had grown calm is suddenly rough again, or else 0."""
    if len(means) < 100 or patterns.autocorrelation(means[-2000:]) < 0.9:
        return 0
    bends = pd.Series(np.abs(np.diff(means[:100_000], 2))).rolling(15).median()
    gain = (bends.shift(-15) / bends.where(bends > 1e-14 * np.abs(means).max()))[30:-45]
    # Waits turn rough after each idle spell too, but then no row weighs more than all before it.
    weighed = pd.Series(np.abs(np.diff(_undone(means[:100_000]))))
    gain = gain.where(weighed.rolling(15).max().shift(-15) > 3 * weighed.cummax())
    return int(gain.idxmax()) + 2 if gain.max() > 3 else 0


def _judge(name: str, runs: Sequence[Floats]) -> Literal["yes", "maybe", "no"]:
    """A name counts only where the values bear it out."""
    length = min(map(len, runs))
    firsts = np.array([run[: min(length, _ROWS)] for run in runs])
    late = firsts[:, firsts.shape[1] // 4 :]
    smoothness = np.median([patterns.autocorrelation(run) for run in late])
    if smoothness > 0.55 and names.says(names.RUNNING, name):
        return "yes"
    if length < _FEWEST_ROWS or (smoothness < 0.3 and np.ptp(late[0]) > 0):
        return "no"
    if all(map(_undoes_plainly, firsts)) or _thins_out(runs[0]):
        return "yes"
    strides = {length // points + 1 for points in (300, 100)}  # bends must outgrow the rounding
    samples = [np.array([run[stride - 1 : length : stride] for run in runs]) for stride in strides]
    best = max(samples, key=_evidence)
    evidence = _evidence(best)
    # An output settles before its running mean does. A smooth curve, undone, is still moving.
    steady = abs(patterns.trend(_undone(best).mean(axis=0)[best.shape[1] // 2 :])) < 0.75
    if not evidence > _SOME_EVIDENCE:
        return "no"
    is_clear = steady and evidence > _CLEAR_EVIDENCE
    return "yes" if is_clear or names.says(names.MENTIONS_AVERAGE, name) else "maybe"


def _undone(means: Floats) -> Floats:
    """The values of which these would be the running mean, from the second on."""
    return np.diff(means * np.arange(1, means.shape[-1] + 1))


def _evidence(values: Floats) -> float:
    """That the noise of the runs shrinks as that of a running mean does, to the end. Or else 0."""
    root, later = np.sqrt(values.size), _calming(values, 2, skip=0.15)
    wiggles = np.diff(values[:, : values.shape[1] // 2], 3)  # a mere curve's are all of one sign
    noisy = root * _calming(values, 4) > 0.35 and np.mean(np.diff(wiggles > 0)) > 0.15
    paced = later < 0.25 and _calming(values, 2, skip=0.4) > -0.05
    if not (noisy and paced and patterns.levels(values[0]) >= 8):
        return 0
    return root * min(_calming(values, 2), 4 * later)  # any output may begin with a jump


def _calming(values: Floats, order: int, skip: float = 0) -> float:
    """The log likelihood ratio, per row, that differences shrink as 1/k.

    Those of an ordinary output stay, or shrink with its level or the root of its level.
    """
    sizes = np.abs(np.diff(values, order)).mean(axis=0)
    rows = np.arange(int(skip * len(sizes)), len(sizes))
    level = pd.Series(np.abs(values).mean(axis=0)).rolling(len(rows) // 10 + 1, 1, True).mean()
    falling = level[::-1].cummax()[::-1].to_numpy()[rows + order // 2] + 1e-300

    def fit(scale: Floats) -> float:
        return float(-np.log(np.mean(sizes[rows] / scale)) - np.log(scale).mean())

    return fit(1 / (rows + (order + 3) / 2)) - max(fit(falling**power) for power in (0, 0.5, 1))


def _undoes_plainly(means: Floats) -> bool:
    """To whole numbers, to waits that stop at zero, or to a server that has always been busy."""
    values, late = _undone(means)[len(means) // 3 :], means[len(means) // 3 + 1 :]
    spread, late_spread = np.ptp(np.quantile([values, late], [0.1, 0.9], axis=1), axis=0)
    if len(means) >= 30 and spread < 0.1 * late_spread:
        return True
    varied = patterns.levels(late) >= min(15, len(late)) and np.mean(np.diff(late) < 0) >= 0.1
    if not varied or patterns.is_whole(late) or late.min() <= 0:
        return False
    zeros = np.mean(np.abs(values) < 0.02 * late) > 0.1 and np.all(values > -0.02 * late)
    counts = np.rint(values)  # small values of any kind are all near the whole number 0
    exact = late.max() * len(means) < 1e12  # beyond this, rounding alone makes numbers whole
    return bool(zeros or (exact and np.ptp(counts) > 0 and np.abs(values - counts).max() < 0.02))


def _thins_out(shares: Floats) -> bool:
    """Between rare events, a share so far is a fixed count over a total that grows evenly."""
    steps = np.diff(1 / shares[-20_000:][shares[-20_000:] > 0])
    even = (steps[1:] > 0) & (np.abs(np.diff(steps)) < 1e-3 * steps[1:])
    return bool(len(even) > 30 and even.mean() > 0.5 and np.any(steps < 0))


def own_values(name: str, run: Series, counter: Series | None) -> Series | None:
    """What a running mean was the mean of. None if that cannot be worked out."""
    counts, means = counter.values if counter else _periods_so_far(run), run.values
    kind = run.kind if run.times is None else "per-period"
    if counts is None and names.says(names.DURATION, name) and np.mean(np.diff(means) != 0) > 0.8:
        counts, kind = np.arange(1.0, len(means) + 1), "per-entity"  # each row adds one duration
    if counts is None or len(counts) != len(means):
        return None
    if names.says(_WINDOWED, name) or _reset(patterns.known(means)):
        return None
    sums = pd.Series(np.where(counts == 0, 0, counts * means)).ffill().fillna(0)
    steps = np.diff(counts, prepend=0)
    values = np.where((steps > 0) & np.isfinite(means), np.diff(sums, prepend=0) / steps, np.nan)
    # Rounding grows with the count, and values that were never negative cannot come out so.
    rounding = np.diff(np.unique(patterns.known(means))).min(initial=np.inf)
    error = rounding * counts[-1] / np.median(steps[steps > 0])
    impossible = np.nanmin(means) >= 0 and np.mean(values < -error) > 0.2
    if impossible or np.any(steps < 0) or error > np.nanstd(values) * 2 > 0:
        return None
    return replace(run, values=values, kind=kind, weights=steps if counter else None)


def _periods_so_far(run: Series) -> Floats | None:
    if run.times is None:
        return np.arange(1.0, len(run.values) + 1)
    step = patterns.regular_step([run.times])
    if step is None:
        return None
    return (run.times - (run.times[0] - step if run.times[0] < step / 2 else 0)) / step


def resets(totals: Floats) -> np.ndarray:
    """The rows at which it starts again, if it falls nowhere else."""
    rows = np.flatnonzero(totals[1:] < totals[:-1]) + 1
    rare = patterns.falling_share(totals) < 0.15 and patterns.levels(totals) > 20
    return rows if rare and np.all(np.abs(totals[rows]) < 0.5 * totals[rows - 1]) else rows[:0]


def increases(run: Series) -> Series:
    """What each row adds to a running total. A count on an uneven clock gives its rate."""
    lost, rows = np.zeros(len(run.values)), resets(run.values)
    lost[rows] = run.values[rows - 1]
    run = replace(run, values=run.values + lost.cumsum())
    if run.times is not None and _periods_so_far(run) is None and patterns.is_whole(run.values):
        last = np.diff(run.times, append=np.inf) > 0  # of the rows at each time
        rates = np.diff(run.values[last]) / np.diff(run.times[last])
        rates = np.append(rates, rates[-1] if rates.size else 0)
        return replace(run.with_rows(last), values=rates, kind="state-change")
    steps = np.diff(run.values)
    from_zero = abs(run.values[0]) <= 3 * np.nanmax(np.abs(steps), initial=0)
    return replace(run, values=np.append(run.values[0] if from_zero else np.nan, steps))
