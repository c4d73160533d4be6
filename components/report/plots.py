"""The plots of a report, each with the warm-up marked on it."""

from collections.abc import Iterator
from dataclasses import replace

from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.study.records import Findings
from warmuplab.analysis.warmup.judge import clearest
from warmuplab.components.figures.against_warmup import difference_chart, stays_caption, stays_chart
from warmuplab.components.figures.catalogue import PLOTS, Evidence
from warmuplab.components.figures.chart import Chart, Zoom
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.blocks import Picture, Plots
from warmuplab.components.report.drawing import HALF, LOW, WIDE, draw
from warmuplab.components.report.phrases import isolated
from warmuplab.components.report.subject import Subject

SPANS_IN_VIEW = 10
CLOSE_UPS = ("welch", "schriber", "spc", "bias_left")  # of a long run, these show only the start
ONLY_A_GUIDE = "A percentile's curve is only a guide to its course."


def start_up(subject: Subject) -> Picture:
    """Of the output that shows it most clearly."""
    shown = subject.assessment.of(clearest(subject.data, subject.choices.counted))
    caption = "Averaged over the replications." if shown.replications > 1 else "The one run."
    if subject.assessment.decision.warmup:
        caption += " The shaded stretch is the warm-up, which is left out."
    picture = course(subject, shown, WIDE)
    caption = f"{caption} {picture.caption}".strip()
    return replace(picture, title=f"How {picture.title} starts up", caption=caption)


def course(subject: Subject, findings: Findings, size: tuple[float, float] = LOW) -> Picture:
    """Its measure along the run, in every scenario that counts."""
    data, output, zoom = subject.data, findings.name, (0, close_up(subject, findings))
    measure = measure_of(data, output)
    names = [name for name in subject.choices.counted if measure_of(data, name) == measure]
    chart = _placed(subject, findings, overlay_chart(data, names, output), zoom)
    caption = ONLY_A_GUIDE if data.info[output].quantile else ""
    return draw(chart, size, subject.measure(output), caption)


def difference(subject: Subject, comparison: Comparison) -> Picture:
    output = comparison.output
    chart = _placed(subject, subject.assessment.of(output), difference_chart(comparison))
    chart = replace(chart, x_label=chart.x_label.replace("Model time", "Warm-up"))
    return draw(chart, LOW, subject.measure(output), isolated(comparison.conclusion))


def of_output(subject: Subject, findings: Findings) -> Iterator[Plots]:
    """All the key output's, and two of any other's. The verdicts say why a method draws nothing."""
    pictures, is_key = [], findings is subject.key
    for name in PLOTS if is_key else ("series", "welch"):
        end = close_up(subject, findings) if name in CLOSE_UPS else None
        chart = chart_for(subject, findings, name, end)
        size, caption = (HALF, PLOTS[name].look_for) if is_key else (LOW, "")
        if chart.layers:
            pictures.append(draw(chart, size, chart.title, caption))
    yield Plots(pictures)
    if is_key and (stays := stays_chart(subject.data, findings.name)):
        timeline = subject.timeline(findings.name)
        caption = stays_caption(subject.data, findings.name, timeline, findings.cut or 0)
        chart = _placed(subject, findings, stays, (0, findings.observations))
        yield Plots([draw(chart, WIDE, chart.title, caption)])


def chart_for(subject: Subject, findings: Findings, name: str, end: int | None = None) -> Chart:
    """One of the catalogue's, ready to draw, from the start of the run to observation `end`."""
    output, live = findings.name, subject.analysis.outputs[findings.name]
    evidence = Evidence(
        subject.data,
        output,
        live.recommendation,
        lambda method: (live.tests if METHODS[method].kind == "test" else live.methods)[method],
        {"spc-version": subject.choices.view.get("spc-version")},
        lambda: subject.answer.check.outputs[output].left,
        subject.choices.tolerance,
    )
    zoom = 0, end or findings.observations
    chart = PLOTS[name].placed(evidence, subject.timeline(output), zoom, findings.cut or 0)
    if name == "series":  # the recommendation is the one answer that it needs
        marks = tuple(each for each in chart.marks if each.label != "Inspection")
        chart = replace(chart, marks=marks)
    if name == "series" and findings.replications > 1:  # a shorter name, for a small legend
        band, *lines = chart.layers
        short = band.name.removesuffix(" replications").removesuffix(" of")
        chart = replace(chart, layers=(replace(band, name=short), *lines))
    return _marked(subject, findings, chart)


def close_up(subject: Subject, findings: Findings) -> int:
    """Where a plot ends: early, if the warm-up would be a sliver of the whole run."""
    key, needed = subject.key, subject.key.need.warmup
    if needed is None:  # what is wrong may lie anywhere in the run
        return findings.observations
    span = max(findings.cut or 0, subject.data.equivalent_cut(needed, key.name, findings.name))
    end = max(SPANS_IN_VIEW * span, 100)
    return end if span and findings.observations > 3 * end else findings.observations


def _placed(subject: Subject, findings: Findings, chart: Chart, zoom: Zoom | None = None) -> Chart:
    return _marked(subject, findings, fitted(chart.placed(subject.timeline(findings.name), zoom)))


def _marked(subject: Subject, findings: Findings, chart: Chart) -> Chart:
    if findings.cut is None or subject.assessment.decision.warmup is None:
        return chart
    start, interval = chart.scale
    return chart.with_cut(start + interval * findings.cut, "Warm-up")
