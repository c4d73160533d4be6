"""The bias that each warm-up would leave, with its interval and what the tolerance allows."""

from dataclasses import replace

from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.words.numbers import percent
from warmuplab.analysis.words.quantities import PERCENT, Quantity
from warmuplab.components.figures.chart import Chart, Layer, Rule

TITLE = "Bias left by each warm-up"
MOST_TOLERANCES = 12  # shown to either side, so that the limits never merge into one line


def bias_left_chart(
    left: BiasLeft, tolerance: float | None = None, quantity: Quantity | None = None
) -> Chart:
    """In per cent of the result where the tolerance is such a share; else in the output's unit."""
    if left.curve is None or left.lower is None or left.upper is None:
        return Chart(TITLE, "", message="No steady value to measure the bias against")
    quantity = quantity or Quantity()
    factor, unit = quantity.factor, "points" if quantity.unit == PERCENT else quantity.unit
    allowed = (tolerance or 0) * (left.scale or 0)
    said = quantity.amount(allowed)
    if tolerance and left.scale and left.basis == "level":
        factor, unit, said = 100 / left.scale, "% of the result", percent(tolerance)
    limits = [Rule(side * allowed, f"You allow {said}", "limit") for side in (-1, 1) if allowed]
    x, low, high = left.curve.x, left.lower.y, left.upper.y
    chart = Chart(
        TITLE,
        f"Bias left ({unit})" if unit else "Bias left",
        (
            Layer("band", "90% interval", x, low, upper=high),
            Layer("line", "Bias left", x, left.curve.y, width=2),
        ),
        (Rule(0, dash="solid"), *limits),
        x_label="Warm-up (observations)",
    )
    if allowed and max(-low.min(), high.max()) > (most := MOST_TOLERANCES * allowed):
        ends = max(min(low.min(), -2 * allowed), -most), min(max(high.max(), 2 * allowed), most)
        chart = replace(chart, y_range=ends)
    return chart.scaled(factor)
