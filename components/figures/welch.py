"""Welch's moving average, with other windows beside it for comparison."""

from collections.abc import Sequence
from dataclasses import replace

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.figures.evidence import OVERLAY_STYLES, answer_mark, evidence_chart


def welch_chart(verdict: Verdict, others: Sequence[Verdict] = ()) -> Chart:
    chart = evidence_chart(verdict)
    styled = [*zip(others, OVERLAY_STYLES, strict=False), (verdict, ("data", "solid"))]
    layers = tuple(
        Layer("line", f"Window {each.settings['window']:,}", each.curve.x, each.curve.y, *style)
        for each, style in styled
        if each.curve is not None
    )
    return replace(chart, layers=layers, marks=answer_mark(verdict, "Welch"))
