"""Welch's moving average."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.series import level


@method(
    "graphical",
    title="Welch's method",
    summary="Smooths the output with a moving average, to show where it levels off.",
    citation="Welch (1983)",
    basis=Basis.RELAYED,
    ours="The default window and the rule that reads the plot are ours.",
    how="Smooths the mean of the replications with a moving average, and cuts where it first "
    "reaches the level of the second half. Take the smallest window that looks smooth.",
    misleads="A wide window lengthens the answer, and a start that overshoots shortens it. If no "
    "window looks smooth, add replications.",
    settings=(
        Setting(
            "window",
            "Window",
            "Observations averaged on each side of a point.",
            reach=lambda runs: (1, runs.length // 4),
        ),
    ),
)
def welch(work: Worksheet, *, window: int | None = None) -> Verdict:
    """Cut where the moving average over `2 * window + 1` observations reaches the late level."""
    if window is None:
        window = work.settings["window"] = max(1, min(work.n // 4, max(5, work.n // 40)))
    smooth = moving_average(work.x, window) if 2 * window < work.n else work.x[:0]
    work.draw("Moving average", work.series.value(smooth))
    work.need(20)
    work.need(4 * window, f"for a window of {window:,}")
    work.advise_replications()
    return work.first_crossing(smooth, level(work.x))


def moving_average(x: Floats, window: int) -> Floats:
    """The window shrinks on both sides near the start, and the last `window` points have none."""
    width = 2 * window + 1
    remaining = np.zeros(len(x) + 1)  # summed from the end, so that a flat end stays exactly flat
    np.cumsum(x[::-1], out=remaining[-2::-1])
    opening = np.cumsum(x[: width - 2])[::2] / np.arange(1, width - 1, 2)
    return np.concatenate([opening, (remaining[:-width] - remaining[width:]) / width])
