"""What the Learn pages share: who is asking, headings, plots, and figures in boxes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import ClientsideFunction, Dash, dcc, html

from warmuplab.analysis.classroom.store import OWNER, ClassStore, Desk, Seat
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.truth import Truth
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.frame.widgets import attributes, plot, table
from warmuplab.components.server.site import browser_key, href, is_owner, site

TEACH = "Teach a class", "learn/teach"


class Fact(NamedTuple):
    label: str
    value: Any
    remark: Any = ""


def store() -> ClassStore:
    return ClassStore(site().folder.root, site().folder.owner_key)


def teacher_key() -> str:
    return OWNER if is_owner() else browser_key()


def seat(code: Any) -> Seat:
    return store().seat(code, browser_key())


def desk(code: Any) -> Desk:
    return store().desk(code, teacher_key())


def row(*children: Any, style: str = "") -> html.Div:
    return html.Div(list(children), className=f"row {style}".strip())


def current(is_here: bool) -> dict[str, Any]:
    """Marks the link to the page on screen."""
    return attributes(aria_current="page" if is_here else "false")


def heading(title: str, *trail: tuple[str, str]) -> html.Div:
    """A page's title under links to the pages above it, each a label and a path."""
    links = [html.A(label, href=href(path)) for label, path in (("Learn", "learn"), *trail)]
    way = html.Nav(links, className="trail", **attributes(aria_label="Pages above this one"))
    return html.Div([way, html.H1(title)])


def facts(items: Iterable[Fact]) -> html.Div:
    def box(fact: Fact) -> html.Div:
        label, remark = (html.Div(text, className="hint") for text in (fact.label, fact.remark))
        return html.Div([label, html.Div(fact.value, className="figure"), remark])

    return html.Div([box(fact) for fact in items], className="learn-facts")


def table_of_rows(label: str, rows: Sequence[Mapping[str, Any]]) -> html.Div:
    """A table of one or more rows, each with its cells by heading."""
    return table(label, list(rows[0]), [list(cells.values()) for cells in rows])


def titled_plot(graph_id: str, chart: Chart, *, line: bool = False) -> html.Div:
    """Without zooming, so that a finger on the plot still scrolls the page."""
    holder = plot(graph_id, chart, line=line)
    layout = holder[graph_id].figure["layout"]
    layout["xaxis"] |= {"fixedrange": True, "visible": bool(chart.layers)}
    layout["dragmode"] = False
    return html.Div([html.H2(chart.title, className="plot-title"), holder], className="learn-plot")


def series(name: str, values: Floats, role: str = "data", **style: Any) -> Layer:
    """A line with a value for each observation, from the first."""
    return Layer("line", name, np.arange(1.0, len(values) + 1), values, role, **style)


def truth_layers(truth: Truth) -> tuple[Layer, ...]:
    curve = series("True mean", truth.curve, "answer", width=2.6)
    if truth.steady_state is None:
        return (curve,)
    ends, level = np.array([0.0, len(truth.curve)]), np.full(2, truth.steady_state)
    return Layer("line", "Steady state", ends, level, "level", "dash"), curve


def poll(name: str, milliseconds: int, *, disabled: bool = False) -> html.Div:
    """Sets the store `<name>-tick` now and then, unless a request is still on its way.

    A plain interval would make Dash drop every answer that takes longer than one period.
    """
    clock = dcc.Interval(f"{name}-poll", milliseconds, disabled=disabled)
    return html.Div([clock, dcc.Store(f"{name}-tick")], hidden=True)


def confirming(name: str, label: str, question: str, style: str = "") -> dcc.ConfirmDialogProvider:
    """A button that asks first. Its `submit_n_clicks` counts the confirmations."""
    return dcc.ConfirmDialogProvider(html.Button(label, className=style), id=name, message=question)


def in_browser(app: Dash, function: str, *dependencies: Any) -> None:
    """A callback that a function of assets/learn.js answers."""
    called = ClientsideFunction("learn", function)
    app.clientside_callback(called, *dependencies, prevent_initial_call=True)


def sent_table(sent: Any) -> Mapping[str, Any]:
    if not isinstance(sent, dict):
        raise InputError("The page sent something unexpected. Reload it.")
    return sent


def whole_percent(share: float) -> str:
    """Never rounds a little to none, nor nearly all to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"
