"""For a log: how many of those present have stayed longer than each warm-up."""

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup.stays import Filling, filling
from warmuplab.analysis.words.numbers import percent
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.chart import Chart, Layer

TITLE = "How long the model takes to fill"
LOOK_FOR = "By the end of the warm-up, this should be close to 0."
POINTS = 400


def stays_chart(data: Dataset, output: str) -> Chart | None:
    """In the output's observations; None where it comes from no log of stays."""
    if (fills := _filling(data, output)) is None:
        return None
    cuts = np.linspace(0, data.runs[output].length, POINTS)
    curves = np.quantile(fills.missing, [0.05, 0.5, 0.95], axis=0)
    low, middle, high = (100 * np.interp(cuts, fills.times, curve) for curve in curves)
    label = "Those present who have stayed longer (%)"
    band = Layer("band", "90% interval", cuts, low, upper=high)
    return Chart(TITLE, label, (band, Layer("line", label, cuts, middle, width=2)))


def stays_caption(data: Dataset, output: str, timeline: Timeline, cut: int) -> str:
    if (fills := _filling(data, output)) is None:
        return ""
    if not cut:
        return "A model that starts empty lacks all who would have arrived before its start."
    share, said = fills.share_at(cut), timeline.say(cut)
    return (
        f"In the long run, {'under 0.1%' if share < 0.001 else percent(share)} of those present "
        f"have stayed longer than {said}. After {said}, a model that starts empty still lacks them."
    )


def _filling(data: Dataset, output: str) -> Filling | None:
    info = data.info[output]
    if info.stays is None or info.clock is None or not info.clock.pace:
        return None
    return filling(info.stays.scaled(1 / info.clock.pace))
