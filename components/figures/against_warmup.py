"""Charts against the length of the warm-up: the bias left, differences, and a log's stays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.stays import Filling, filling
from warmuplab.analysis.words.numbers import percent
from warmuplab.analysis.words.quantities import PERCENT, Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.chart import SCENARIO_STYLES, Chart, Layer, Ruler, scenario_lines

BIAS_TITLE = "Bias left by each warm-up"
STAYS_TITLE = "How long the model takes to fill"
STAYS_POINTS = 400
MOST_TOLERANCES = 12  # shown to either side, so that the limits never merge into one line


def bias_left_chart(
    left: BiasLeft, tolerance: float | None = None, quantity: Quantity | None = None
) -> Chart:
    """In per cent of the result where the tolerance is such a share; else in the output's unit."""
    if left.curve is None or left.lower is None or left.upper is None:
        return Chart(BIAS_TITLE, "", message="No steady value to measure the bias against")
    quantity = quantity or Quantity()
    factor, unit = quantity.factor, "points" if quantity.unit == PERCENT else quantity.unit
    allowed = (tolerance or 0) * (left.scale or 0)
    said = quantity.amount(allowed)
    if tolerance and left.scale and left.basis == "level":
        factor, unit, said = 100 / left.scale, "% of the result", percent(tolerance)
    limits = [Ruler(side * allowed, f"You allow {said}", "limit") for side in (-1, 1) if allowed]
    x, low, high = left.curve.x, left.lower.y, left.upper.y
    chart = Chart(
        BIAS_TITLE,
        f"Bias left ({unit})" if unit else "Bias left",
        (
            Layer("band", "90% interval", x, low, upper=high),
            Layer("line", "Bias left", x, left.curve.y, width=2),
        ),
        (Ruler(0, dash="solid"), *limits),
        x_label="Warm-up (observations)",
    )
    most = MOST_TOLERANCES * allowed
    if allowed and max(-low.min(), high.max()) > most:
        ends = max(min(low.min(), -2 * allowed), -most), min(max(high.max(), 2 * allowed), most)
        chart = replace(chart, y_range=ends)
    return chart.scaled(factor)


def difference_chart(comparison: Comparison, scenarios: Sequence[str] = ()) -> Chart:
    """In the baseline's observations, and styled as an overlay of `scenarios` would be.

    Of many scenarios, only the largest differences are named.
    """
    others = list(comparison.curves)
    if len(others) >= len(SCENARIO_STYLES):
        others.sort(key=lambda scenario: -abs(comparison.differences[scenario].mean))
    if len(scenarios) > len(SCENARIO_STYLES):
        scenarios = ()
    order = list(dict.fromkeys([*scenarios, comparison.baseline, *others]))
    bands, curves = [], {}
    for scenario in others:
        place, curve = order.index(scenario), comparison.curves[scenario]
        curves[place] = Curve(curve.name, curve.x, curve.y)
        if place < len(SCENARIO_STYLES):
            role, _ = SCENARIO_STYLES[place]
            bands.append(Layer("band", "", curve.x, curve.low, role, upper=curve.high))
    baseline = short_name(comparison.baseline)
    return Chart(
        f"{comparison.measure}: each scenario less {baseline}, against the warm-up",
        f"Difference in {comparison.measure}",
        (*bands, *scenario_lines(curves, width=2.2)),
        (Ruler(0, f"Same as {baseline}", "level", "solid"),),
        x_label="Warm-up (observations)",
    )


def stays_chart(data: Dataset, output: str) -> Chart | None:
    """In the output's observations; None where it comes from no log of stays."""
    if (fills := _filling(data, output)) is None:
        return None
    cuts = np.linspace(0, data.runs[output].length, STAYS_POINTS)
    curves = np.quantile(fills.missing, [0.05, 0.5, 0.95], axis=0)
    low, middle, high = (100 * np.interp(cuts, fills.times, curve) for curve in curves)
    label = "Those present who have stayed longer (%)"
    band = Layer("band", "90% interval", cuts, low, upper=high)
    return Chart(STAYS_TITLE, label, (band, Layer("line", label, cuts, middle, width=2)))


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
