"""The MSER curve, scaled so that its minimum shows."""

from dataclasses import replace

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.evidence import evidence_chart


def mser_chart(verdict: Verdict) -> Chart:
    chart = evidence_chart(verdict)
    if verdict.curve is None:
        return chart
    # With few batches left the statistic soars, and would flatten the part that decides.
    y = verdict.curve.y
    top = float(y[: len(y) * 3 // 5 + 1].max())
    return replace(chart, y_range=(0, 1.1 * top)) if top > 0 else chart
