"""The regression method of Kelton and Law, on a fixed amount of data."""

import math

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared.batch_checks import lag_one
from warmuplab.analysis.methods.shared.bridge import two_sided_t
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError, UnsettledError
from warmuplab.analysis.methods.shared.series import ROUNDING, past_last, varies


@method(
    "statistical",
    title="Kelton-Law regression",
    summary="Fits a straight line, and cuts off the part that would tilt it.",
    citation="Kelton and Law (1983)",
    basis=Basis.OUTLINE,
    ours="The original lengthens the run as it goes; this version for fixed data is ours.",
    how="Fits a line to the second half of the batch means and adds earlier batches one at a "
    "time. It cuts where the line first slopes more than chance explains.",
    misleads="It assumes a gradual approach to the level. A short, steep start-up widens the "
    "scatter instead of tilting the line, and is missed.",
    settings=(setting.batches(20, 100, smallest_size=2),),
)
def kelton_law(work: Worksheet, *, batches: int = 30, alpha: float = 0.05) -> Verdict:
    """Cut the batches whose inclusion would give the rest of the run a significant slope."""
    z, size = work.split(batches, smallest_size=2)
    p = np.array([slope_p_value(z[start:]) for start in range(batches // 2 + 1)])
    work.draw_p_values(range(0, len(p) * size, size), p)
    if math.isnan(p[-1]):
        raise RefusalError(NO_VARIATION)
    if p[-1] < alpha:
        raise UnsettledError("The second half of the run still has a slope.")
    sloping = past_last(p < alpha)
    if not sloping:
        return work.answer(0, "Even with nothing deleted, the fitted line has no clear slope.")
    return work.answer(sloping * size, "One more batch would give the fitted line a slope.")


def slope_p_value(z: Floats) -> float:
    """The two-sided test of a line's slope, allowing for lag-1 correlation of the residuals."""
    if not varies(z):
        return math.nan
    count = len(z)
    t, centred = np.linspace(-1.0, 1.0, count), z - z.mean()
    residuals = _without(centred, t)
    if np.ptp(residuals) <= ROUNDING * np.ptp(z):
        return 0.0  # a perfect line
    r = min(max(lag_one(residuals) + 2 / count, 0.0), 0.95)
    constant, t, y = (
        np.concatenate([math.sqrt(1 - r * r) * a[:1], a[1:] - r * a[:-1]])
        for a in (np.ones(count), t, centred)
    )
    t, y = _without(t, constant), _without(y, constant)
    residuals = _without(y, t)
    score = (t @ y) / np.sqrt((t @ t) * (residuals @ residuals) / (count - 2))
    return two_sided_t(float(score), count - 2)


def _without(y: Floats, regressor: Floats) -> Floats:
    return y - regressor * (regressor @ y / (regressor @ regressor))
