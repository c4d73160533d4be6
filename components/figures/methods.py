"""The chart of any method or test: its curve, its guides and its own answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.verdicts import MethodResult, TestResult, Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.components.figures.chart import Chart, Dash, Layer, Ruler, box, line

WIDE_RANGE = 30  # a curve that falls by more than this factor hides its minimum on a linear axis
OVERLAY_STYLES: list[tuple[str, Dash]] = [("other", "dash"), ("limit", "dot"), ("faint", "dashdot")]


def chart_of(result: MethodResult) -> Chart:
    if isinstance(result, Verdict) and result.method in OWN_CHARTS:
        return OWN_CHARTS[result.method](result)
    return _plain_chart(result)


def _plain_chart(result: MethodResult) -> Chart:
    title = METHODS[result.method].title if result.method in METHODS else result.method
    if result.curve is None:
        return Chart(title, "", message="Nothing to draw for these data")
    if len(result.overlays) > len(OVERLAY_STYLES):
        behind = [line(replace(curve, name=""), "faint", width=0.9) for curve in result.overlays]
    else:
        styled = zip(result.overlays, OVERLAY_STYLES, strict=False)
        behind = [line(curve, *style) for curve, style in styled]
    levels = tuple(
        Ruler(guide.y, guide.name, guide.role, "dash" if guide.role == "level" else "dot")
        for guide in result.guides
    )
    chart = Chart(title, result.curve.name, (*behind, line(result.curve)), levels)
    if isinstance(result, Verdict):
        return replace(chart, marks=answer_mark(result, "Suggested"))
    if isinstance(result, TestResult) and result.warmup:
        return chart.with_cut(result.warmup, "Tested from here")
    return chart


def answer_mark(verdict: Verdict, label: str) -> tuple[Ruler, ...]:
    """A method's own answer; nothing for a refusal."""
    return () if verdict.warmup is None else (Ruler(verdict.warmup, label, "answer", "dot"),)


def welch_chart(verdict: Verdict, others: Sequence[Verdict] = ()) -> Chart:
    chart = _plain_chart(verdict)
    styled = [*zip(others, OVERLAY_STYLES, strict=False), (verdict, ("data", "solid"))]
    layers = tuple(
        line(replace(each.curve, name=f"Window {each.settings['window']:,}"), *style)
        for each, style in styled
        if each.curve is not None
    )
    return replace(chart, layers=layers, marks=answer_mark(verdict, "Welch"))


def ensemble_chart(schriber: Verdict, read_off: Verdict | None = None) -> Chart:
    chart = replace(_plain_chart(schriber), marks=answer_mark(schriber, "Schriber"))
    if band := schriber.details.get("band"):
        first, last, low, high = band
        settled = box("First k batches within δ", (first, last), (low, high))
        chart = replace(chart, layers=(settled, *chart.layers))
    if read_off is None:
        return chart
    return replace(
        chart,
        title="Ensemble average and Schriber's rule",
        levels=_plain_chart(read_off).levels,
        marks=chart.marks + answer_mark(read_off, "Ensemble"),
    )


class BrokenRules(Sequence[str]):
    """The wording for each flagged batch, made on demand: only a few of thousands are drawn."""

    def __init__(self, verdict: Verdict) -> None:
        self.details = verdict.details

    def __len__(self) -> int:
        return len(self.details["flagged"])

    def __getitem__(self, index: Any) -> Any:
        mask = int(self.details["broken_rules"][index])
        broken = (rule for bit, rule in enumerate(self.details["rules"]) if mask >> bit & 1)
        return f"Batch {self.details['flagged'][index]:,}: {'; '.join(broken)}"


def control_chart(verdict: Verdict) -> Chart:
    chart = _plain_chart(verdict)
    if verdict.curve is None or not len(verdict.details.get("flagged", ())):
        return chart
    at = np.asarray(verdict.details["flagged"]) - 1
    x, y = verdict.curve.x[at], verdict.curve.y[at]
    flags = Layer("points", "Out of control", x, y, "flag", labels=BrokenRules(verdict))
    return replace(chart, layers=(*chart.layers, flags))


def mser_chart(verdict: Verdict) -> Chart:
    """Scaled so that its minimum shows."""
    chart = _plain_chart(verdict)
    if verdict.curve is None:
        return chart
    # With few batches left the statistic soars, and would flatten the part that decides.
    y = verdict.curve.y
    low, top = float(y[: len(y) * 9 // 10 + 1].min()), float(y[: len(y) * 3 // 5 + 1].max())
    if low > 0 and top > WIDE_RANGE * low:
        label = f"{chart.y_label} (log scale)"
        return replace(chart, y_label=label, y_log=True, y_range=(low / 2, 2 * top))
    return replace(chart, y_range=(0, 1.1 * top)) if top > 0 else chart


OWN_CHARTS: dict[str, Callable[[Verdict], Chart]] = {
    "autocorrelation": lambda found: replace(_plain_chart(found), x_label="Lag (observations)"),
    "mser": mser_chart,
    "welch": welch_chart,
    "schriber": ensemble_chart,
    "spc_2002": control_chart,
    "spc_2007": control_chart,
    "variance_plot": lambda found: replace(_plain_chart(found), logarithmic=True),
}
