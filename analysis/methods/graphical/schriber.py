"""Schriber's rule."""

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods.graphical.ensemble_average import FEWEST_BATCHES
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared.series import first_settled, late_sd, mean_series, sliding
from warmuplab.analysis.words.numbers import number

BATCH_SIZE = 5


def _delta_reach(runs: Runs) -> tuple[float, float]:
    """From a band that next to nothing fits, to one that holds nearly all late values."""
    series = runs.remember(mean_series)
    spread = late_sd(series.x) if runs.length >= 4 else 0.0
    spread = (spread or float(np.ptp(series.x)) or 1.0) * series.scale
    return spread / 100, spread * 6


@method(
    "graphical",
    title="Schriber's rule",
    summary="Waits until several batches in a row are nearly equal.",
    citation="Schriber; Wilson and Pritsker",
    basis=Basis.RELAYED,
    ours="The defaults are ours.",
    how="Averages neighbouring values into batches, and cuts after the first k in a row that "
    "differ by no more than δ.",
    misleads="Any flat stretch or slow drift meets the rule, so it answers even for output that "
    "never settles. The answer depends mostly on δ.",
    settings=(
        setting.batch_size(FEWEST_BATCHES),
        Setting(
            "k",
            "Batches in a row (k)",
            "How many batch means in a row must agree.",
            low=2,
            reach=lambda runs: (2, runs.length // BATCH_SIZE // 2),
        ),
        setting.positive(
            "delta",
            "Allowed difference (δ)",
            "How far they may differ, in the output's units. By default twice the standard "
            "deviation of the later batches.",
            reach=_delta_reach,
        ),
    ),
)
def schriber(
    work: Worksheet, *, batch_size: int = BATCH_SIZE, k: int = 5, delta: float | None = None
) -> Verdict:
    """Cut after the first `k` consecutive batch means that differ by at most `delta`."""
    z, series = work.drawn_batches(batch_size, FEWEST_BATCHES), work.series
    if delta is None:
        delta = max(float(series.distance(2 * late_sd(z))), setting.ABOVE_ZERO)
        work.settings["delta"] = delta
    work.need_batches(2 * k, batch_size)
    lows, highs = sliding(np.minimum, z, k), sliding(np.maximum, z, k)
    near = f"within {number(delta, 6)} of each other"
    agree = highs - lows <= delta / series.scale
    start = first_settled(agree, f"No {k} batch means in a row lie {near}.")
    middle, half = (lows[start] + highs[start]) / 2, min(delta / series.scale, 1e300) / 2
    work.band("limit", middle, half)
    low, high = series.value(middle - half), series.value(middle + half)
    cut = (start + k) * batch_size
    work.details["band"] = ((start + 1) * batch_size, cut, low, high)
    return work.answer(cut, f"The {k} batch means before here are the first {near}.")
