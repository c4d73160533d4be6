"""Explore's layout, and its wiring to assets/explore.js, which asks for parts to be redrawn."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from warmuplab.components.dataset_bar import dataset_bar
from warmuplab.components.explore import comparison, verdicts
from warmuplab.components.explore.controls import slider
from warmuplab.components.explore.parts import CONTROLS, TEST_CONTROLS, redraw
from warmuplab.components.explore.plots import MAIN_PLOTS, Plot, zoom_of
from warmuplab.components.server.view import View
from warmuplab.components.visit import Visit
from warmuplab.components.widgets import attributes, plot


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


def _tests(view: View, at_the_line: verdicts.Props) -> html.Section:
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
    for control in (each for each in CONTROLS if each.widget is not slider):  # see explore.js
        app.clientside_callback(
            f"(value) => {{ dash_clientside.lab.controlChanged('{control.id}', value); }}",
            Input(control.id, "value"),
            prevent_initial_call=True,
        )
    route = f"{app.config.routes_pathname_prefix}api/explore/<analysis_id>/<part>"
    app.server.add_url_rule(route, view_func=redraw, methods=["POST"])
