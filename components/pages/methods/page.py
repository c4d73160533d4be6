"""Every method and test side by side. A row opens into its chart, settings and explanation."""

from typing import Any

from dash import html

from warmuplab.analysis.methods import METHODS, Entry
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.frame.band import band, dataset_bar
from warmuplab.components.frame.controls import button, zoom_tool
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.pages.methods import panel, rows
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

FAMILIES = {
    "graphical": ("Graphical methods", "The answer is read off a chart."),
    "heuristic": ("Heuristics", "Rules of thumb."),
    "statistical": ("Statistical methods", "They search for a cut with a test."),
    "hybrid": ("Hybrid methods", "A rule of thumb, checked by a test."),
    "further": ("Further methods", "From other fields, or known only in outline."),
    "test": (
        "Tests for bias after your warm-up",
        "Finding no bias does not prove that none is left.",
    ),
}
SOUGHT = {"both": "bias in either direction", "low": "a low start", "high": "a high start"}


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    families = [_family(view, name) for name in FAMILIES]
    return [dataset_bar(view), band(view, axes=True), _guide(view), *families]


def _guide(view: View) -> html.Section:
    choices = view.choices
    uncut = Quantity.of(view.data, view.output).interval(view.estimate_at(view.output, 0))
    guide: list[Any] = [
        "The methods often disagree, and none is reliable alone. ",
        html.B("Hit rate"),
        " is how often a method was about right, on test cases with a known answer. ",
        html.B("False alarms"),
        " is how often a test at the 5% level found bias where there was none. Both were measured "
        f"with the default settings. Here, tests look for {SOUGHT[choices.direction]} at the "
        f"{100 * choices.alpha:g}% level (",
        html.A("change in Explore", href=href("explore", view.id)),
        f"). With no warm-up, the result is {uncut}.",
    ]
    return html.Section(
        [html.P(guide, className="hint"), zoom_tool(view)], className="card methods-guide"
    )


def _family(view: View, family: str) -> html.Section:
    title, hint = FAMILIES[family]
    if family == "test" and view.advice.period:
        hint += (
            f" This output repeats every {view.advice.period:g} observations: unless a test's "
            "batches hold whole cycles, it can take the phase for bias."
        )
    labels = rows.TEST_COLUMNS if family == "test" else rows.METHOD_COLUMNS
    return html.Section(
        [
            html.Div([html.H2(title), html.Span(hint, className="hint")], className="row"),
            html.Div(  # each cell repeats its label for screen readers and phones
                [html.Span(label) for label in ("", *labels)],
                className="methods-row methods-labels",
                **attributes(aria_hidden="true"),
            ),
            html.Ul([_row(view, entry) for entry in _members(family)]),
        ],
        className="card methods-family",
    )


def _members(family: str) -> list[Entry]:
    return [entry for entry in METHODS.values() if entry.family == family]


def _row(view: View, entry: Entry) -> html.Li:
    name, opened = entry.name, [f"view.open-{entry.name}"]
    follows = (f"settings.{name}", *(LINE if entry.kind == "test" else LINE[1:]))
    row = [
        part(opener, view, name, follows=opened),
        part(rows.cells, view, name, follows=follows, className="methods-cells"),
    ]
    return html.Li(
        [html.Div(row, className="methods-row"), part(opened_row, view, name, follows=opened)],
        id=f"methods-{name}",
    )


def opener(view: View, name: str) -> html.H3:
    is_open = bool(view.choices.view.get(f"open-{name}"))
    state = attributes(aria_expanded=str(is_open).lower())
    toggle = ("view", f"open-{name}"), None if is_open else 1
    return html.H3(button(METHODS[name].title, toggle, **state))


def opened_row(view: View, name: str) -> html.Div | None:
    return panel.layout(view, METHODS[name]) if view.choices.view.get(f"open-{name}") else None


PAGE = Page(
    "methods",
    layout,
    "Methods",
    of_analysis=True,
    judges=True,
    parts=(opener, opened_row, rows.cells, panel.evidence, panel.track_record, panel.further_tests),
)
