"""An opened row of the Methods page: its chart, settings and explanation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods import METHODS, Entry, per_replication, scan
from warmuplab.analysis.methods.registry import measured
from warmuplab.analysis.methods.registry.setting import ABOVE_ZERO, ANY_COUNT, Setting
from warmuplab.analysis.words.numbers import count, number
from warmuplab.components.figures.methods import chart_of
from warmuplab.components.frame import controls
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    bias_badge,
    field,
    group,
    hint,
    plot,
)
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import p_value

MOST_REPLICATIONS = 100  # tested one by one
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
    name, settings = entry.name, f"settings.{entry.name}"
    follows = [settings, *controls.VIEWING, *(LINE if entry.kind == "test" else ())]
    about = group(
        "stack",
        _form(view, entry),
        _paragraph("How it works", entry.how),
        _paragraph("When it misleads", entry.misleads),
        _paragraph("Source", f"{entry.citation}. {entry.provenance}"),
        part(track_record, view, name, follows=[settings]),
    )
    parts = [part(evidence, view, name, follows=follows, className="stack"), about]
    if entry.kind == "test":
        parts.append(part(further_tests, view, name, follows=follows, className="methods-cells"))
    return group("methods-panel", *parts)


def evidence(view: View, name: str) -> list[Any]:
    try:
        result = view.result(name)
    except InputError as error:  # a stored setting must not hide the form that mends it
        return [html.P(str(error))]
    chart = chart_of(result)
    if METHODS[name].kind == "test":  # the page draws the line
        chart = replace(chart, marks=())
    if name == "autocorrelation":  # drawn against the lag, where the line has no place
        drawn = plot(f"chart-{name}", chart.placed())
    else:
        drawn = plot(f"chart-{name}", controls.in_view(view, chart), line=True)
    used = {setting.label: result.settings[setting.name] for setting in METHODS[name].settings}
    notes = [
        f"{label}: {value if isinstance(value, str) else number(value)}."
        for label, value in used.items()
        if value is not None
    ]
    parts = [drawn, html.P(result.reason), hint(" ".join([*notes, *result.notes]))]
    cut = result.warmup
    if METHODS[name].kind == "method" and cut is not None and cut < view.runs.length:
        parts.append(controls.use_button(f"Use {view.say_warmup(cut)}", view.output, cut))
    return parts


def _form(view: View, entry: Entry) -> html.Div | None:
    given = view.choices.settings_of(view.output, entry.name)
    if entry.name == "relaxation" and view.timeline.scale[1] != 1:
        given.setdefault("interval", view.timeline.scale[1])
    fields = [_field(view, entry, setting, given.get(setting.name)) for setting in entry.settings]
    return group("methods-form", *fields) if fields else None


def _field(view: View, entry: Entry, setting: Setting, value: Any) -> html.Div:
    name = f"setting-{entry.name}-{setting.name}"
    key = ("settings", view.output, entry.name, setting.name)
    if setting.choices:
        chosen = value if value in setting.choices else setting.default
        options = {choice: choice for choice in setting.choices}
        buttons = controls.segments(view, name, [key], options, chosen)
        return field(setting.label, buttons, setting.help, id=name)
    unset = "automatic" if entry.reads_data else "needed"
    default = unset if setting.default is None else f"{setting.default:g}"
    low, high = setting.bounds(view.runs)
    about = setting.help
    if setting.low != ABOVE_ZERO and high < ANY_COUNT:
        about += f" From {number(low)} to {number(high)}."
    return controls.text_field(view, name, key, value, setting.label, about, placeholder=default)


def _paragraph(lead: str, text: str) -> html.P:
    return html.P([html.B(f"{lead}. "), text], className="small")


def false_alarms(view: View, entry: Entry) -> Mapping[str, float]:
    """Those of the variant in use, since the variants differ widely."""
    variant = view.choices.settings_of(view.output, entry.name).get("variant")
    return measured.false_alarms(entry.name, variant)


def track_record(view: View, name: str) -> html.P | None:
    entry = METHODS[name]
    lead, rates = "Right in trials", entry.hit_rates
    if entry.kind == "test":
        lead, rates = "False alarms", false_alarms(view, entry)
    cases = ", ".join(f"{rate:.0%} on {CASES[case]}" for case, rate in rates.items())
    return _paragraph(lead, f"{cases}.") if rates else None


def further_tests(view: View, name: str) -> list[Any]:
    entry, choices = METHODS[name], view.choices
    settings = choices.settings_of(view.output, name)
    try:
        keywords = entry.keywords(settings, choices.alpha, choices.direction)
        scanned, singly = _scan(view, entry, keywords), _replications(view, entry, keywords)
    except InputError as error:
        return [html.P(str(error))]
    return [
        group("stack", html.H4("The p-value after other warm-ups"), *scanned),
        group("stack", html.H4("Each replication alone"), *singly),
    ]


def _scan(view: View, entry: Entry, keywords: dict[str, Any]) -> list[Any]:
    key = "scan", view.output, entry.name, *keywords.items()
    verdict = view.cached(key, lambda: scan(entry.function, view.runs, **keywords))
    chart = replace(chart_of(verdict), title=f"{entry.title}, p by cut", y_range=(0, 1.03))
    placed = chart.placed(view.timeline, controls.zoom_of(view))
    finding = verdict.reason
    if verdict.warmup is not None:
        first = view.timeline.describe(verdict.warmup) if verdict.warmup else "none at all"
        finding = f"The first cut at which it finds no bias: {first}."
    caution = (
        "Bias stops being provable before it has gone, so such a cut tends to be short: "
        f"it was right in {entry.hit_rate:.0%} of trials."
    )
    notes = hint(" ".join([*verdict.notes, caution]))
    return [plot(f"scan-{entry.name}", placed, line=True), html.P(finding), notes]


def _replications(view: View, entry: Entry, keywords: dict[str, Any]) -> list[Any]:
    if view.runs.replications == 1:
        return [html.P("There is only one replication.")]
    if entry.name == "contrast_test":
        return [html.P("This test compares the replications, so it cannot run on one alone.")]
    runs = Runs(view.runs.values[:MOST_REPLICATIONS])
    results = per_replication(entry.function, runs, view.cut, **keywords)
    biased = sum(result.outcome == "bias" for result in results)
    first = "the first " if runs.replications < view.runs.replications else ""
    summary = (
        f"Bias found in {biased} of {first}{count(runs.replications, 'replication')}. "
        f"By chance alone, expect it in about {100 * view.choices.alpha:g}% of them, and in more "
        "on queue output."
    )
    items = [
        html.Li([html.B(place), bias_badge(result.outcome), hint(p_value(result.p_value))])
        for place, result in enumerate(results, 1)
    ]
    return [html.P(summary), html.Ul(items, className="methods-replications")]
