"""The catalogue's plots for a report, with the cut marked on them."""

from dataclasses import replace
from typing import Any

from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.study.records import Findings
from warmuplab.components.figures.catalogue import PLOTS, Evidence
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.subject import Subject

SPANS_IN_VIEW = 10


def chart_for(subject: Subject, findings: Findings, name: str, end: int | None = None) -> Chart:
    """Ready to draw, from the start of the run to observation `end`."""
    timeline, zoom = subject.timeline(findings), (0, end or findings.observations)
    chart = PLOTS[name].placed(_evidence(subject, findings), timeline, zoom, findings.cut or 0)
    if name == "series":  # the recommendation is the one answer that it needs
        chart = replace(chart, marks=tuple(m for m in chart.marks if m.label != "Inspection"))
    if name == "series" and findings.replications > 1:  # a shorter name, for a small legend
        band, *lines = chart.layers
        short = band.name.removesuffix(" replications").removesuffix(" of")
        chart = replace(chart, layers=(replace(band, name=short), *lines))
    return with_warmup(chart, subject, findings)


def course_chart(subject: Subject, findings: Findings) -> Chart:
    """Its measure along the run, in every scenario that counts."""
    data, measure = subject.data, measure_of(subject.data, findings.name)
    names = [name for name in subject.choices.counted if measure_of(data, name) == measure]
    zoom = 0, close_up(subject, findings) or findings.observations
    chart = overlay_chart(data, names, findings.name).placed(subject.timeline(findings), zoom)
    return with_warmup(fitted(chart), subject, findings)


def with_warmup(chart: Chart, subject: Subject, findings: Findings) -> Chart:
    """A placed chart on the axis of that output, with the decision marked."""
    if findings.cut is None or subject.assessment.decision.warmup is None:
        return chart
    start, interval = chart.scale
    return chart.with_cut(start + interval * findings.cut, "Warm-up")


def curve_caution(subject: Subject, findings: Findings) -> str:
    if subject.data.info[findings.name].quantile is None:
        return ""
    return "A percentile's curve is only a guide to its course."


def close_up(subject: Subject, findings: Findings, spans: int = SPANS_IN_VIEW) -> int | None:
    """Where to end a plot whose warm-up would be a sliver of the whole run."""
    key = subject.assessment.neediest
    needed = key.need.warmup
    if needed is None:  # what is wrong may lie anywhere in the run
        return None
    span = max(findings.cut or 0, subject.data.equivalent_cut(needed, key.name, findings.name))
    end = max(spans * span, 100)
    return end if span and findings.observations > 3 * end else None


def _evidence(subject: Subject, findings: Findings) -> Evidence:
    name, fresh = findings.name, subject.analysis.outputs[findings.name]

    def result(method: str) -> Any:
        return (fresh.tests if method in fresh.tests else fresh.methods)[method]

    return Evidence(
        subject.data,
        name,
        fresh.recommendation,
        result,
        {"spc-version": subject.choices.view.get("spc-version")},
        lambda: subject.answer.check.outputs[name].left,
        subject.choices.tolerance,
    )
