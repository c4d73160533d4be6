"""From the posterior to an outcome: the answer that is most likely to be a good one."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes
from warmuplab.analysis.warmup.fit.posterior import Posterior
from warmuplab.analysis.warmup.result import Outcome

LEAST_RANGE_BLUR = 0.02  # the range is always smoothed over the steps between lengths
CUTS_PER_LENGTH = 4  # cuts are tried this much more finely than lengths


class Ruling(NamedTuple):
    outcome: Outcome
    warmup: int | None = None
    low: int | None = None
    high: int | None = None
    run_length: int | None = None
    chance: float = 1.0  # that the warm-up is a good one


def ruling(posterior: Posterior, n: int, period: int, skipped: int) -> Ruling:
    """`posterior` is about the `n` observations after the first `skipped`, which always go."""
    decision = best_answer(posterior, n, period, skipped)
    if decision.warmup is None or decision.high is not None:
        return decision
    low, high = (end + skipped for end in _range(posterior, n))
    return decision._replace(low=min(low, decision.warmup), high=high)


def best_answer(posterior: Posterior, n: int, period: int, skipped: int) -> Ruling:
    """The decision without the range of a transient's length."""
    settles = posterior.lengths <= constants.SETTLED_SHARE * n
    cuts, good = hit_chances(posterior.chances * settles, posterior.none, n, period, skipped)
    unsettled = posterior.drift + posterior.chances[~settles].sum()
    if unsettled > max(good.max(), posterior.none):
        return _refusal(posterior.lengths, posterior.chances * ~settles / unsettled, n)
    slow = posterior.chances[posterior.lengths > constants.ONSET_SHARE * n].sum()
    slow_onset = (
        posterior.onset is not None and min(slow, posterior.onset.sum()) > constants.MAY_WELL
    )
    if slow_onset and good.max() < constants.ONSET_DOUBT:
        return run_longer(constants.RUN_PER_TRANSIENT * max(cuts[np.argmax(good)], n / 4))
    if posterior.none > constants.NONE_ENOUGH * (1 - unsettled) and not slow_onset:
        return no_transient(period, skipped)
    return Ruling("warmup", int(cuts[np.argmax(good)]), chance=good.max())


def hit_chances(
    chances: Floats, none: float, n: int, period: int, skipped: int
) -> tuple[NDArray[np.intp], Floats]:
    """Cuts in whole cycles, and the chance that each is a hit, given that of each length."""
    steps = np.arange(CUTS_PER_LENGTH * len(chances))
    window = _hit_window(len(chances), constants.LENGTH_BLUR) @ chances
    tried = np.exp(steps * (shapes.LOG_STEP / CUTS_PER_LENGTH))
    cuts = np.ceil((tried[tried <= n / 2] + skipped) / period) * period
    good = np.interp(cuts - skipped, tried, window)
    return cuts.astype(np.intp), good + none * (cuts - skipped <= constants.HARMLESS_SHARE * n)


@lru_cache(maxsize=128)
def _hit_window(count: int, blur: float) -> Floats:
    steps = np.arange(CUTS_PER_LENGTH * count)[:, None] / CUTS_PER_LENGTH
    reach = (steps - np.arange(count)) * shapes.LOG_STEP
    return ndtr(reach / blur) - ndtr((reach - math.log(constants.HIT_FACTOR)) / blur)


def no_transient(period: int, skipped: int) -> Ruling:
    warmup = math.ceil(skipped / period) * period
    return Ruling("warmup" if skipped else "no-warmup", warmup, skipped, skipped)


def run_longer(length: float) -> Ruling:
    return Ruling("run-longer", run_length=int(float(f"{length:.2g}")))


def _refusal(lengths: Floats, later: Floats, n: int) -> Ruling:
    later = later * (lengths <= constants.WITHIN_REACH * n)
    if later.sum() < constants.SETTLES_LATER:
        return Ruling("not-settling")
    length = math.exp(np.log(lengths) @ later / later.sum())
    return run_longer(constants.RUN_PER_TRANSIENT * length)


def _range(posterior: Posterior, n: int) -> list[int]:
    """The 10% and 90% points of the transient's length, given that the output settles."""
    settles = posterior.lengths <= constants.SETTLED_SHARE * n
    likely = settles & (posterior.chances >= 1e-6 * posterior.chances[settles].max())
    lengths, chances, none = posterior.lengths[likely], posterior.chances[likely], posterior.none
    blur = max(LEAST_RANGE_BLUR, posterior.tie_blur)
    steps = np.geomspace(0.5, 2 * lengths[-1], 200)
    below = none + ndtr(np.log(steps[:, None] / lengths) / blur) @ chances
    ends = np.interp(np.array([0.1, 0.9]) * (none + chances.sum()), below, steps, left=0)
    return [math.ceil(end) for end in ends]
