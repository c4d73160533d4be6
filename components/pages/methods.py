"""Every method and test side by side. A row opens into its chart, settings and explanation."""

from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.methods import METHODS, Entry
from warmuplab.components.frame.band import band, band_props
from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import LINE, NO_SUCH_PART, Parts, Props, live
from warmuplab.components.frame.plot_tools import plot_tools
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.pages import methods_panel as panel, methods_rows as rows
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import mean_and_margin

FAMILIES = {
    "graphical": ("Graphical methods", "The chart is the method; the answer is a read-off."),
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
    view = visit.view()
    families = [_family(view, name) for name in FAMILIES]
    return [dataset_bar(view), band(view, band_props(view)), _guide(view), *families]


def _guide(view: View) -> html.Section:
    choices = view.choices
    guide: list[Any] = [
        "The methods often disagree, and none is reliable alone. ",
        html.B("Hit rate"),
        " is how often one cut neither too little nor too much on test cases with a known answer. ",
        html.B("False alarms"),
        " is how often a test at the 5% level found bias where there was none. Both were measured "
        f"with the default settings. Here, tests look for {SOUGHT[choices.direction]} at the "
        f"{100 * choices.alpha:g}% level (",
        html.A("change in Explore", href=href("explore", view.id)),
        f"). With no cut, the result is {mean_and_margin(view.estimate_at(view.output, 0))}.",
    ]
    return html.Section(
        [html.P(guide, className="hint"), plot_tools(view)], className="card methods-guide"
    )


def _family(view: View, family: str) -> html.Section:
    title, hint = FAMILIES[family]
    if family == "test" and view.advice.period:
        hint += (
            f" This output repeats every {view.advice.period:g} observations: unless a test's "
            "batches hold whole cycles, it can take the phase for bias."
        )
    labels = rows.TEST_COLUMNS if family == "test" else rows.METHOD_COLUMNS
    follows = live(f"family/{family}", *(LINE if family == "test" else ["tolerance"]))
    return html.Section(
        [
            html.Div([html.H2(title), html.Span(hint, className="hint")], className="row"),
            html.Div(  # each cell repeats its label for screen readers and phones
                [html.Span(label) for label in ("", *labels)],
                className="methods-row methods-labels",
                **attributes(aria_hidden="true"),
            ),
            html.Ul([_row(view, entry) for entry in _members(family)], **follows),
        ],
        className="card methods-family",
    )


def _members(family: str) -> list[Entry]:
    return [entry for entry in METHODS.values() if entry.family == family]


def _row(view: View, entry: Entry) -> html.Li:
    name = entry.name
    opens = attributes(aria_expanded="false", data_opens=f"panel-{name}")
    opener = html.Button(entry.title, disable_n_clicks=True, **opens)
    cells = html.Div(rows.cells(view, entry), id=f"cells-{name}", className="methods-cells")
    follows = live(f"row/{name}", f"settings.{name}")
    return html.Li(
        [
            html.Div([html.H3(opener), cells], className="methods-row", **follows),
            html.Div(id=f"panel-{name}", **live(f"panel/{name}")),
        ],
        id=f"methods-{name}",
    )


def _entry(name: str) -> Entry:
    if name not in METHODS:
        raise InputError(NO_SUCH_PART)
    return METHODS[name]


def _cells(view: View, *entries: Entry) -> Props:
    return {f"cells-{entry.name}": {"children": rows.cells(view, entry)} for entry in entries}


PARTS: Parts = {
    "band": band_props,
    "family": lambda view, family: _cells(view, *_members(family)),
    "row": lambda view, name: _cells(view, _entry(name)),
    "panel": lambda view, name: {f"panel-{name}": {"children": panel.layout(view, _entry(name))}},
    "evidence": lambda view, name: panel.props(view, _entry(name)),
}
