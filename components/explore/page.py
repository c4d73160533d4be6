"""Explore's layout and callbacks.

The page is made of parts. assets/explore.js sets a part's request store, the server redraws that
part alone, and its `drawn` store lets the next request go.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from warmuplab.analysis.errors import InputError
from warmuplab.components.dataset_bar import dataset_bar
from warmuplab.components.explore import comparison, controls, verdicts
from warmuplab.components.explore.plots import MAIN_PLOTS, Plot, zoom_of
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.server.view import View
from warmuplab.components.visit import Visit
from warmuplab.components.widgets import attributes, plot

TEST_CONTROLS = (controls.ALPHA, controls.DIRECTION)
CONTROLS = (*(control for each in MAIN_PLOTS for control in each.controls), *TEST_CONTROLS)
PARTS = (*(each.name for each in MAIN_PLOTS), "verdicts", "comparison")


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    at_the_line = verdicts.at_the_line(view)
    start, interval = view.timeline.scale
    description = {
        "id": view.id,
        "cut": view.cut,
        "length": view.runs.length,
        "start": start,
        "interval": interval,
        "recommended": view.advice.warmup or 0,
        "plots": [each.name for each in MAIN_PLOTS],
        "controls": {control.id: control.described(view) for control in CONTROLS},
    }
    strip = html.Div(comparison.comparison(view), id="comparison")
    return [
        dataset_bar(view),
        verdicts.band(view, at_the_line),
        html.Section([comparison.heading(view), strip, _zoom(view)], className="card comparison"),
        html.Div([_panel(each, view) for each in MAIN_PLOTS], className="columns"),
        _tests(view, at_the_line),
        dcc.Store("explore", data=description),
        dcc.Store("explore-taken"),
        *(dcc.Store(f"{part}-{store}") for part in PARTS for store in ("request", "drawn")),
    ]


def _zoom(view: View) -> html.Div:
    zoomed = attributes(aria_disabled=str(zoom_of(view) is None).lower())
    buttons = [
        html.Button("Zoom to the transient", id="zoom-in", disable_n_clicks=True),
        html.Button("Whole run", id="zoom-out", disable_n_clicks=True, **zoomed),
    ]
    return html.Div(buttons, className="zoom", title="Or drag across any plot")


def _panel(each: Plot, view: View) -> html.Section:
    chart, caption = each.drawn(view)
    head = [html.H2(each.title), html.Span(each.look_for, className="hint")]
    if any(control.methods for control in each.controls):
        names = attributes(data_reset=each.name, aria_label=f"Reset: {each.title}")
        head.append(html.Button("Reset", className="quiet", disable_n_clicks=True, **names))
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            html.Div([control.layout(view) for control in each.controls], className="controls"),
            plot(f"{each.name}-graph", chart, line=True),
            html.P(caption, id=f"{each.name}-caption", className="caption"),
        ],
        className="card panel",
        id=f"{each.name}-panel",
    )


def _tests(view: View, at_the_line: dict[tuple[str, str], str]) -> html.Section:
    head = [html.H2("Is bias left after your warm-up?")]
    settings = html.Div([control.layout(view) for control in TEST_CONTROLS], className="row")
    return html.Section(
        [html.Div([*head, settings], className="row apart"), verdicts.test_list(at_the_line)],
        className="card stack",
    )


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("lab", "exploreOpened"),
        Output("explore-taken", "data"),
        Input("explore", "data"),
    )
    for control in CONTROLS:
        app.clientside_callback(
            f"(value) => {{ dash_clientside.lab.controlChanged('{control.id}', value); }}",
            Input(control.id, "value"),
            prevent_initial_call=True,
        )
    for each in MAIN_PLOTS:
        targets = [(f"{each.name}-graph", "figure"), (f"{each.name}-caption", "children")]
        _register_part(app, each.name, targets, partial(_redraw, each))
    _register_part(app, "verdicts", verdicts.TARGETS, lambda v: [*verdicts.at_the_line(v).values()])
    _register_part(
        app, "comparison", [("comparison", "children")], lambda v: [comparison.comparison(v)]
    )


def _redraw(each: Plot, view: View) -> list[Any]:
    chart, caption = each.drawn(view)
    return [to_plotly(chart), caption]


def _register_part(
    app: Dash, part: str, targets: Sequence[tuple[str, str]], draw: Callable[[View], list[Any]]
) -> None:
    own = [c for c in CONTROLS if c.parts[0] == part and c.scope != "choices"]

    @app.callback(
        [*(Output(*target) for target in targets), Output(f"{part}-drawn", "data")],
        Input(f"{part}-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(request: Any) -> list[Any]:
        if not isinstance(request, dict):
            raise InputError("The page sent a request that cannot be used. Reload it.")
        view = View(request.get("id"), request.get("choices"))
        values = {control.id: control.value(view) for control in own}
        drawn = {"part": part, "values": values, "cut": view.cut, "serial": request.get("serial")}
        return [*draw(view), drawn]

    app.clientside_callback(
        ClientsideFunction("lab", "partDrawn"),
        Input(f"{part}-drawn", "data"),
        prevent_initial_call=True,
    )
