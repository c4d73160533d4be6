"""Schriber's rule."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.graphical.ensemble_average import FEWEST_BATCHES
from warmuplab.analysis.methods.registry import setting
from warmuplab.analysis.methods.registry.entry import Basis, method
from warmuplab.analysis.methods.shared.refusal import UnsettledError
from warmuplab.analysis.methods.shared.series import (
    batch_means,
    first_true,
    late_sd,
    series_of,
    sliding,
)
from warmuplab.analysis.methods.shared.worksheet import Worksheet
from warmuplab.analysis.words.numbers import number

BATCH_SIZE = 5


def _delta_reach(runs: Runs) -> tuple[float, float]:
    """From a band that next to nothing fits, to one that holds nearly all late values."""
    series = runs.remember(series_of)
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
        setting.Setting(
            "k",
            "Batches in a row (k)",
            "How many batch means in a row must agree.",
            low=2,
            reach=lambda runs: (2, runs.length // BATCH_SIZE // 2),
        ),
        replace(
            setting.positive(
                "delta",
                "Allowed difference (δ)",
                "How far they may differ, in the output's units. By default twice the standard "
                "deviation of the later batches.",
            ),
            reach=_delta_reach,
        ),
    ),
)
def schriber(
    work: Worksheet, *, batch_size: int = BATCH_SIZE, k: int = 5, delta: float | None = None
) -> Verdict:
    """Cut after the first `k` consecutive batch means that differ by at most `delta`."""
    z, series = batch_means(work.x, batch_size), work.series
    work.draw_output(z, batch_size)
    work.need_batches(FEWEST_BATCHES, batch_size)
    if delta is None:
        delta = max(float(series.distance(2 * late_sd(z))), setting.ABOVE_ZERO)
        work.settings["delta"] = delta
    work.need_batches(2 * k, batch_size)
    lows, highs = sliding(np.minimum, z, k), sliding(np.maximum, z, k)
    start = first_true(highs - lows <= delta / series.scale)
    if start is None:
        raise UnsettledError(
            f"No {k} batch means in a row lie within {number(delta, 6)} of each other."
        )
    middle, half = (lows[start] + highs[start]) / 2, min(delta / series.scale, 1e300) / 2
    work.band("limit", middle, half)
    work.details["band"] = (
        (start + 1) * batch_size,
        (start + k) * batch_size,
        series.value(middle - half),
        series.value(middle + half),
    )
    return work.answer(
        (start + k) * batch_size,
        f"The {k} batch means before here are the first within {number(delta, 6)} of each other.",
    )
