"""The chart of any verdict or test result: its curve, its guides and its own answer."""

from itertools import cycle

from warmuplab.analysis.core.verdicts import MethodResult, TestResult, Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.components.figures.chart import Chart, Dash, Layer, Rule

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
