"""An opened row of the Methods page: its chart, settings and explanation."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods import METHODS, Entry, per_replication, scan
from warmuplab.analysis.methods.registry.setting import ABOVE_ZERO, ANY_COUNT, Setting
from warmuplab.analysis.words.numbers import count, number
from warmuplab.components.figures import chart_of
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.frame.controls import (
    VIEWING,
    axis_of,
    segments,
    text_field,
    use_button,
    zoom_of,
)
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import BIAS_TONES, badge, plot
from warmuplab.components.pages.methods.rows import false_alarms
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import BIAS_OUTCOMES, p_value

MOST_REPLICATIONS = 100  # tested one by one
BY_LAG = ("autocorrelation",)  # drawn against the lag, where the line has no place
CASES = {
    "superposed": "noise with an added bias",
    "queue": "queues",
    "ward": "wards",
    "cyclic": "cyclic output",
    "stationary": "output that needs no cut",
    "unstable": "output that never settles",
    "independent": "independent normal noise",
    "correlated": "correlated normal noise",
}


def layout(view: View, entry: Entry) -> html.Div:
    name, own = entry.name, f"settings.{entry.name}"
    follows = (own, *VIEWING, *LINE * (entry.kind == "test"))
    about = [_form(view, entry), _explanation(entry), part(track_record, view, name, follows=[own])]
    parts = [
        part(evidence, view, name, follows=follows, className="stack"),
        html.Div(about, className="stack"),
    ]
    if entry.kind == "test":
        parts.append(part(further_tests, view, name, follows=follows, className="methods-cells"))
    return html.Div(parts, className="methods-panel")


def evidence(view: View, name: str) -> list[Any]:
    def draw(entry: Entry) -> list[Any]:
        whole = _own_chart(view, entry)
        if name in BY_LAG:
            return [plot(f"chart-{name}", whole.placed()), *_reason(view, entry)]
        chart = fitted(whole.placed(view.timeline, zoom_of(view)), axis_of(view), view.cut)
        return [plot(f"chart-{name}", chart, line=True), *_reason(view, entry)]

    return _unless_unusable(draw, name)


def further_tests(view: View, name: str) -> list[Any]:
    def draw(entry: Entry) -> list[Any]:
        chart = _scan_chart(view, entry).placed(view.timeline, zoom_of(view))
        scanned = [plot(f"scan-{name}", chart, line=True), *_scan_text(view, entry)]
        sections = {
            "The p-value after other warm-ups": scanned,
            "Each replication alone": _replications(view, entry),
        }
        return [html.Div([html.H4(k), *each], className="stack") for k, each in sections.items()]

    return _unless_unusable(draw, name)


def _unless_unusable(draw: Callable[[Entry], list[Any]], name: str) -> list[Any]:
    """A stored setting that cannot be used must not hide the form that mends it."""
    try:
        return draw(METHODS[name])
    except InputError as error:
        return [html.P(str(error))]


def _form(view: View, entry: Entry) -> html.Div | None:
    own = view.choices.settings_of(view.output, entry.name)
    if entry.name == "relaxation" and view.timeline.scale[1] != 1:
        own.setdefault("interval", view.timeline.scale[1])
    fields = [_field(view, entry, setting, own.get(setting.name)) for setting in entry.settings]
    return html.Div(fields, className="methods-form") if fields else None


def _field(view: View, entry: Entry, setting: Setting, value: Any) -> html.Div:
    control_id = f"setting-{entry.name}-{setting.name}"
    place = ("settings", view.output, entry.name, setting.name)
    if setting.choices:
        chosen = value if value in setting.choices else setting.default
        options = {choice: choice for choice in setting.choices}
        return segments(view, control_id, setting.label, [place], options, chosen, setting.help)
    unset = "automatic" if entry.reads_data else "needed"
    default = unset if setting.default is None else f"{setting.default:g}"
    low, high = setting.bounds(view.runs)
    reach = f" From {number(low)} to {number(high)}."
    if setting.low == ABOVE_ZERO or high >= ANY_COUNT:
        reach = ""
    hint = setting.help + reach
    return text_field(view, control_id, place, value, setting.label, hint, placeholder=default)


def _explanation(entry: Entry) -> html.Div:
    paragraphs = [
        ("How it works", entry.how),
        ("When it misleads", entry.misleads),
        ("Source", f"{entry.citation}. {entry.provenance}"),
    ]
    return html.Div([_paragraph(*each) for each in paragraphs], className="stack")


def _paragraph(lead: str, text: str) -> html.P:
    return html.P([html.B(f"{lead}. "), text], className="small")


def _own_chart(view: View, entry: Entry) -> Chart:
    drawn = chart_of(view.result(entry.name))
    return replace(drawn, marks=()) if entry.kind == "test" else drawn  # the page draws the line


def _reason(view: View, entry: Entry) -> list[Any]:
    result = view.result(entry.name)
    used = [
        f"{setting.label}: {value if isinstance(value, str) else number(value)}."
        for setting in entry.settings
        if (value := result.settings[setting.name]) is not None
    ]
    parts = [html.P(result.reason), html.P(" ".join([*used, *result.notes]), className="hint")]
    return parts + _adopt(view, result) if isinstance(result, Verdict) else parts


def _adopt(view: View, verdict: Verdict) -> list[html.Button]:
    if verdict.warmup is None or verdict.warmup >= view.runs.length:
        return []
    label = f"Use {view.timeline.say(verdict.warmup)} as your warm-up"
    return [use_button(label, view.output, verdict.warmup)]


def track_record(view: View, name: str) -> list[Any]:
    entry = METHODS[name]
    if entry.kind == "test":
        return [_paragraph("False alarms", _rates(false_alarms(view, entry)))]
    return [_paragraph("Hit rate", _rates(entry.hit_rates))] if entry.hit_rates else []


def _rates(rates: Mapping[str, float]) -> str:
    return ", ".join(f"{rate:.0%} on {CASES[case]}" for case, rate in rates.items()) + "."


def _keywords(view: View, entry: Entry) -> dict[str, Any]:
    own = view.choices.settings_of(view.output, entry.name)
    return entry.keywords(own, view.choices.alpha, view.choices.direction)


def _scan(view: View, entry: Entry) -> Verdict:
    keywords = _keywords(view, entry)
    return view.cached(
        ("scan", view.output, entry.name, *keywords.items()),
        lambda: scan(entry.function, view.runs, **keywords),
    )


def _scan_chart(view: View, entry: Entry) -> Chart:
    drawn = chart_of(_scan(view, entry))
    return replace(drawn, title=f"{entry.title}, p by cut", y_range=(0, 1.03))


def _scan_text(view: View, entry: Entry) -> list[Any]:
    verdict = _scan(view, entry)
    finding = verdict.reason
    if verdict.warmup is not None:
        finding = (
            f"The first cut at which it finds no bias: {view.timeline.describe(verdict.warmup)}."
        )
    caution = (
        "Bias stops being provable before it has gone, so such a cut tends to be short: "
        f"its hit rate is {entry.hit_rate:.0%}."
    )
    return [html.P(finding), html.P(" ".join([*verdict.notes, caution]), className="hint")]


def _replications(view: View, entry: Entry) -> list[Any]:
    if view.runs.replications == 1:
        return [html.P("There is only one replication.")]
    if entry.name == "contrast_test":
        return [html.P("This test compares the replications, so it cannot run on one alone.")]
    runs = Runs(view.runs.values[:MOST_REPLICATIONS])
    results = per_replication(entry.function, runs, view.cut, **_keywords(view, entry))
    tally = Counter(result.outcome for result in results)
    first = "the first " if runs.replications < view.runs.replications else ""
    summary = (
        f"Bias found in {tally['bias']} of {first}{count(runs.replications, 'replication')}. "
        f"By chance alone, expect it in about {100 * view.choices.alpha:g}% of them, and in more "
        "on queue output."
    )
    items = [
        html.Li(
            [
                html.B(position),
                badge(BIAS_OUTCOMES[result.outcome], BIAS_TONES[result.outcome]),
                html.Span(p_value(result.p_value), className="hint"),
            ]
        )
        for position, result in enumerate(results, 1)
    ]
    return [html.P(summary), html.Ul(items, className="methods-replications")]
