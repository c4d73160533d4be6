"""The bias that each cut would leave, with its interval and what the tolerance allows."""

from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.verdict_wording import SHARE_OF
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.words.wording import percent

TITLE = "Bias left against the cut"


def bias_left_chart(left: BiasLeft, tolerance: float | None = None) -> Chart:
    """In per cent of what the tolerance is a share of; without one, in the output's units."""
    if left.curve is None or left.lower is None or left.upper is None:
        return Chart(TITLE, "", message="No steady value to measure the bias against")
    factor, label = 1.0, "Bias left in the result"
    levels = [Rule(0, dash="solid")]
    if tolerance is not None and left.scale:
        factor, label = 100 / left.scale, f"Bias left (%{SHARE_OF[left.basis]})"
        allowed = f"Allowed: ±{percent(tolerance)}"
        levels += [Rule(sign * 100 * tolerance, allowed, "limit", "dash") for sign in (-1, 1)]
    x = left.curve.x
    layers = (
        Layer("band", "90% interval", x, factor * left.lower.y, upper=factor * left.upper.y),
        Layer("line", "Bias left", x, factor * left.curve.y, width=2),
    )
    return Chart(TITLE, label, layers, tuple(levels), x_label="Warm-up (observations)")
