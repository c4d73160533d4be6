"""Each scenario less the baseline, against the warm-up."""

from collections.abc import Sequence

from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.results.compare_result import Comparison
from warmuplab.components.figures.chart import SCENARIO_STYLES, Chart, Layer, Rule

MOST_FAINT = 20


def difference_chart(comparison: Comparison, scenarios: Sequence[str] = ()) -> Chart:
    """In the baseline's observations, and styled as an overlay of `scenarios` would be.

    Of many scenarios, only the largest differences are named.
    """
    if not 0 < len(scenarios) <= len(SCENARIO_STYLES):
        others = list(comparison.curves)
        if len(others) >= len(SCENARIO_STYLES):
            others.sort(key=lambda scenario: -abs(comparison.differences[scenario].mean))
        scenarios = [comparison.baseline, *others]
    styles = dict(zip(scenarios, SCENARIO_STYLES, strict=False))
    bands, lines = [], []
    faint: list[Layer] = []
    for scenario, curve in comparison.curves.items():
        if scenario in styles:
            role, dash = styles[scenario]
            bands.append(Layer("band", "", curve.x, curve.low, role, upper=curve.high))
            lines.append(Layer("line", curve.name, curve.x, curve.y, role, dash, width=2.2))
        elif len(faint) < MOST_FAINT:
            name = "" if faint else "Others"
            faint.append(Layer("line", name, curve.x, curve.y, "faint", width=0.7))
    baseline = short_name(comparison.baseline)
    return Chart(
        f"{comparison.measure}: each scenario less {baseline}, against the warm-up",
        f"Difference in {comparison.measure}",
        (*bands, *faint, *lines),
        (Rule(0, f"Same as {baseline}", "level", "solid"),),
        x_label="Warm-up (observations)",
    )
