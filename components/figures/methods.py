"""The chart of any method or test: its curve, its guides and its own answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from warmuplab.analysis.core.verdicts import MethodResult, TestResult, Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.components.figures.chart import Chart, Dash, Layer, Rule

WIDE_RANGE = 30  # a curve that falls by more than this factor hides its minimum on a linear axis
OVERLAY_STYLES: list[tuple[str, Dash]] = [("other", "dash"), ("limit", "dot"), ("faint", "dashdot")]
MOST_NAMED_OVERLAYS = 3


def evidence_chart(result: MethodResult) -> Chart:
    title = METHODS[result.method].title if result.method in METHODS else result.method
    if result.curve is None:
        return Chart(title, "", message="Nothing to draw for these data")
    if len(result.overlays) > MOST_NAMED_OVERLAYS:
        overlays = [Layer("line", "", c.x, c.y, "faint", width=0.9) for c in result.overlays]
    else:
        styled = zip(result.overlays, cycle(OVERLAY_STYLES))
        overlays = [Layer("line", c.name, c.x, c.y, role, dash) for c, (role, dash) in styled]
    curve = result.curve
    return Chart(
        title,
        curve.name,
        layers=(*overlays, Layer("line", curve.name, curve.x, curve.y)),
        levels=tuple(
            Rule(guide.y, guide.name, guide.role, "dash" if guide.role == "level" else "dot")
            for guide in result.guides
        ),
        marks=answer_mark(result, "Its answer") if isinstance(result, Verdict) else _cut(result),
    )


def answer_mark(verdict: Verdict, label: str) -> tuple[Rule, ...]:
    """A method's own answer; nothing for a refusal."""
    return () if verdict.warmup is None else (Rule(verdict.warmup, label, "answer", "dot"),)


def _cut(result: MethodResult) -> tuple[Rule, ...]:
    if isinstance(result, TestResult) and result.warmup:
        return (Rule(result.warmup, "Tested from here", "cut", "solid"),)
    return ()


def welch_chart(verdict: Verdict, others: Sequence[Verdict] = ()) -> Chart:
    chart = evidence_chart(verdict)
    styled = [*zip(others, OVERLAY_STYLES, strict=False), (verdict, ("data", "solid"))]
    layers = tuple(
        Layer("line", f"Window {each.settings['window']:,}", each.curve.x, each.curve.y, *style)
        for each, style in styled
        if each.curve is not None
    )
    return replace(chart, layers=layers, marks=answer_mark(verdict, "Welch"))


def ensemble_chart(schriber: Verdict, read_off: Verdict | None = None) -> Chart:
    chart = replace(evidence_chart(schriber), marks=answer_mark(schriber, "Schriber"))
    if band := schriber.details.get("band"):
        first, last, low, high = band
        x, ones = np.array([first, last], dtype=float), np.ones(2)
        box = Layer("band", "First k batches within δ", x, low * ones, "answer", upper=high * ones)
        chart = replace(chart, layers=(box, *chart.layers))
    if read_off is None:
        return chart
    return replace(
        chart,
        title="Ensemble average and Schriber's rule",
        levels=evidence_chart(read_off).levels,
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
    chart = replace(evidence_chart(verdict), marks=answer_mark(verdict, "Its answer"))
    if verdict.curve is None or not len(verdict.details.get("flagged", ())):
        return chart
    at = np.asarray(verdict.details["flagged"]) - 1
    x, y = verdict.curve.x[at], verdict.curve.y[at]
    flags = Layer("points", "Out of control", x, y, "flag", labels=BrokenRules(verdict))
    return replace(chart, layers=(*chart.layers, flags))


def mser_chart(verdict: Verdict) -> Chart:
    """Scaled so that its minimum shows."""
    chart = evidence_chart(verdict)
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
    "autocorrelation": lambda found: replace(evidence_chart(found), x_label="Lag (observations)"),
    "mser": mser_chart,
    "welch": welch_chart,
    "schriber": ensemble_chart,
    "spc_2002": control_chart,
    "spc_2007": control_chart,
    "variance_plot": lambda found: replace(evidence_chart(found), logarithmic=True),
}
