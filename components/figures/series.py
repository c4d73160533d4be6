"""The time series: the mean, the spread of the replications, and the recommendation."""

from collections.abc import Sequence
from dataclasses import replace

from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.components.figures.chart import Chart, Layer, Rule


def recommendation_chart(advice: Recommendation, y_label: str = "Output") -> Chart:
    layers = [Layer("line", "Mean", advice.curve.x, advice.curve.y, width=1.2)]
    if advice.fitted is not None:
        layers.append(
            Layer("line", "Fitted start-up", advice.fitted.x, advice.fitted.y, "fit", width=2.5)
        )
    marks: tuple[Rule, ...] = ()
    if advice.warmup is not None:
        marks += (Rule(advice.warmup, "Recommended", "answer", "dot"),)
    if advice.shift is not None:
        marks += (Rule(advice.shift, "Level changes", "flag", "dash"),)
    return Chart("Time series", y_label, tuple(layers), marks=marks)


def series_chart(
    advice: Recommendation,
    y_label: str,
    spread: tuple[Curve, Curve] | None = None,
    singles: Sequence[Curve] = (),
) -> Chart:
    """`spread` is the pair from `results.spread`; `singles` are replications to draw one by one."""
    behind = [Layer("line", "", each.x, each.y, "faint", width=0.7) for each in singles]
    if spread is not None:
        low, high = spread
        behind.insert(0, Layer("band", low.name, low.x, low.y, upper=high.y))
    chart = recommendation_chart(advice, y_label)
    return replace(chart, layers=(*behind, *chart.layers))
