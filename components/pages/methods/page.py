"""Every method and test side by side. A row opens into its chart, settings and explanation."""

from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods import METHODS, Entry
from warmuplab.components.frame import controls
from warmuplab.components.frame.band import band, dataset_bar
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    VERDICT_TONES,
    attributes,
    badge,
    bias_badge,
    group,
    hint,
    panel_head,
)
from warmuplab.components.pages.methods import panel
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import VERDICT_WORDS, p_value

FAMILIES = {
    "graphical": ("Graphical methods", "The answer is read off a chart."),
    "heuristic": ("Heuristics", "Rules of thumb."),
    "statistical": ("Statistical methods", "They search for a cut with a test."),
    "hybrid": ("Hybrid methods", "A rule of thumb, checked by a test."),
    "further": ("Further methods", "From other fields, or known only in outline."),
    "test": ("Tests for bias after the warm-up", "Finding none does not prove that none is left."),
}
SOUGHT = {"both": "bias in either direction", "low": "a low start", "high": "a high start"}
COLUMNS = {
    "method": ("Its warm-up", "Result after it", "Enough for this result?", "Right in trials"),
    "test": ("Verdict", "p-value", "False alarms on normal noise", "False alarms on queues"),
}
SOURCE = "Built from"


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    families = [_family(view, name) for name in FAMILIES]
    return [dataset_bar(view), band(view, axes=True), _guide(view), *families]


def _guide(view: View) -> html.Section:
    choices, uncut = view.choices, view.quantity.interval(view.estimate_at(view.output, 0))
    guide: list[Any] = [
        "The methods often disagree, and none is reliable alone. ",
        html.B("Right in trials"),
        " is a method's hit rate: how often it was about right, on cases with a known answer. ",
        html.B("False alarms"),
        " is how often a test at the 5% level found bias where there was none. Both were measured "
        f"with the default settings. Here, tests look for {SOUGHT[choices.direction]} at the "
        f"{100 * choices.alpha:g}% level (",
        html.A("change in Explore", href=href("explore", view.id)),
        f"). With no warm-up, the result is {uncut}.",
    ]
    return html.Section([hint(guide), controls.zoom_tool(view)], className="card methods-guide")


def _family(view: View, family: str) -> html.Section:
    title, about = FAMILIES[family]
    if family == "test" and view.advice.period:
        about += (
            f" This output repeats every {view.advice.period:g} observations: unless a test's "
            "batches hold whole cycles, it can take the phase for bias."
        )
    members = [entry for entry in METHODS.values() if entry.family == family]
    labels = map(html.Span, ("", *COLUMNS[members[0].kind], SOURCE))
    # Each cell repeats its label, for screen readers and phones.
    head = group("methods-row methods-labels", *labels, **attributes(aria_hidden="true"))
    rows = html.Ul([_row(view, entry) for entry in members])
    return html.Section([panel_head(title, about), head, rows], className="card methods-family")


def _row(view: View, entry: Entry) -> html.Li:
    name, opened = entry.name, [f"view.open-{entry.name}"]
    follows = (f"settings.{name}", *(LINE if entry.kind == "test" else ("counted", "tolerance")))
    found = part(cells, view, name, follows=follows, className="methods-cells")
    row = group("methods-row", part(opener, view, name, follows=opened), found)
    return html.Li([row, part(opened_row, view, name, follows=opened)], id=f"methods-{name}")


def opener(view: View, name: str) -> html.H3:
    is_open = bool(view.choices.view.get(f"open-{name}"))
    state = attributes(aria_expanded=str(is_open).lower())
    toggle = ("view", f"open-{name}"), None if is_open else 1
    return html.H3(controls.button(METHODS[name].title, toggle, **state))


def opened_row(view: View, name: str) -> html.Div | None:
    return panel.layout(view, METHODS[name]) if view.choices.view.get(f"open-{name}") else None


def cells(view: View, name: str) -> list[html.Div]:
    entry = METHODS[name]
    first, *others = COLUMNS[entry.kind]
    source = _cell(SOURCE, hint(entry.basis.label))
    try:
        result = view.result(name)
    except InputError as error:  # a setting from a damaged file, which the row can still mend
        return [_cell(first, badge("A setting is wrong", "bad")), _remark(str(error), 3), source]
    if entry.kind == "method":
        return [*_answer(view, result), _cell(others[-1], *_hit_rate(view, entry)), source]
    rates = panel.false_alarms(view, entry)
    chance = hint(result.reason) if result.p_value is None else p_value(result.p_value)
    found = chance, f"{rates['correlated']:.0%}", f"{rates['queue']:.0%}"
    return [_cell(first, bias_badge(result.outcome)), *map(_cell, others, found), source]


def _answer(view: View, verdict: Verdict) -> list[html.Div]:
    warmup, result, enough, _ = COLUMNS["method"]
    cut = verdict.warmup
    if cut is None:
        return [_cell(warmup, badge("No answer", "info")), _remark(verdict.reason, 2)]
    said = html.B(view.timeline.say(cut) if cut else "No warm-up")
    if cut > view.runs.longest_cut:
        return [_cell(warmup, said), _remark("This leaves nothing of the present run.", 2)]
    judged = view.output_check(cut).verdict
    return [
        _cell(warmup, said, hint(view.timeline.aside(cut)) if cut else None),
        _cell(result, view.quantity.interval(view.estimate_at(view.output, cut))),
        _cell(enough, badge(VERDICT_WORDS[judged], VERDICT_TONES[judged])),
    ]


def _hit_rate(view: View, entry: Entry) -> list[Any]:
    if entry.hit_rate is None:
        return [hint("Not measured")]
    changed = view.choices.settings_of(view.output, entry.name)
    return [f"{entry.hit_rate:.0%}", hint("with the defaults") if changed else None]


def _cell(label: str, *content: Any) -> html.Div:
    return html.Div([html.Span(label, className="methods-label"), *content])


def _remark(text: str, columns: int) -> html.Div:
    return group(f"hint methods-across-{columns}", text)


PAGE = Page(
    "methods",
    layout,
    "Methods",
    of_analysis=True,
    judges=True,
    parts=(opener, opened_row, cells, panel.evidence, panel.track_record, panel.further_tests),
)
