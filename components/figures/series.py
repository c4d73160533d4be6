"""The time series: the mean, the spread of the replications, and the recommendation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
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


def recorded_mean(runs: Runs, width: int = 1) -> Floats:
    """The plain mean of the entities in each `width` intervals; NaN where there were none.

    The values that the statistics use also reflect how busy an interval was, so they can be
    negative waits, or shares above 1.
    """
    assert runs.totals is not None and runs.weights is not None
    sums = (np.convolve(x.sum(axis=0), np.ones(width), "same") for x in (runs.totals, runs.weights))
    with np.errstate(invalid="ignore"):
        return np.divide(*sums)


def recorded_runs(runs: Runs) -> Runs:
    """The same for each replication. One that had nobody in an interval takes the others' mean."""
    if runs.totals is None or runs.weights is None:
        return runs
    filled = np.tile(recorded_mean(runs), (runs.replications, 1))
    return Runs(np.divide(runs.totals, runs.weights, out=filled, where=runs.weights > 0))
