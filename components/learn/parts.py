"""What the Learn pages share: headings, plots, figures in boxes, and controls that redraw live."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.classes import Classes
from warmuplab.analysis.classroom.homework import Homeworks
from warmuplab.analysis.classroom.practice import Practice
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.models.truth import Truth
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.frame.widgets import attributes, field, plot
from warmuplab.components.server.site import browser_key, href, site

CONTROL = "learn-control"


class Fact(NamedTuple):
    label: str
    value: Any
    remark: Any = ""


def classes() -> Classes:
    return Classes(site().folder.root)


def homeworks() -> Homeworks:
    return Homeworks(site().folder.root)


def practice() -> Practice:
    return Practice(site().folder.root, site().folder.owner_key, browser_key())


def own_address(path: str) -> html.Div:
    """Puts `path` in the address bar, so that a reload shows the same thing."""
    return html.Div(id="own-address", hidden=True, **attributes(data_address=href(path)))


def heading(title: str, *trail: tuple[str, str]) -> html.Div:
    """A page's title under links to the pages above it, each a label and a path."""
    links = [html.A(label, href=href(path)) for label, path in (("Learn", "learn"), *trail)]
    way = html.Nav(links, className="trail", **attributes(aria_label="Pages above this one"))
    return html.Div([way, html.H1(title)])


def facts(items: Iterable[Fact]) -> html.Div:
    boxes = [
        html.Div(
            [
                html.Div(fact.label, className="hint"),
                html.Div(fact.value, className="figure"),
                html.Div(fact.remark, className="hint"),
            ]
        )
        for fact in items
    ]
    return html.Div(boxes, className="learn-facts")


def fixed_plot(graph_id: Any, chart: Chart, *, line: bool = False) -> html.Div:
    """Without zooming, so that a finger on the plot still scrolls the page."""
    holder = plot(graph_id, chart, line=line)
    layout = holder.children[0].figure["layout"]
    layout["xaxis"] |= {"fixedrange": True, "visible": bool(chart.layers)}
    layout["dragmode"] = False
    layout["margin"] |= {"l": 62, "r": 16}
    return holder


def titled_plot(graph_id: Any, chart: Chart, *, line: bool = False) -> html.Div:
    holder = fixed_plot(graph_id, chart, line=line)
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


def control(parameter: Parameter) -> html.Div:
    """A slider or a row of buttons. Any change asks for a redraw: see `live`."""
    name = {"type": CONTROL, "name": parameter.name}
    if parameter.options:
        options = list(parameter.options)
        buttons = dcc.RadioItems(options, parameter.default, id=name, className="segments")
        return field(parameter.label, buttons)
    slider = dcc.Slider(
        parameter.low,
        parameter.high,
        1,
        value=int(parameter.default),
        marks=None,
        updatemode="drag",
        id=name,
    )
    return html.Div(field(parameter.label, slider), className="learn-slider")


def live(kind: str, subject: str = "") -> html.Div:
    """The stores through which assets/learn.js asks for redraws, one at a time.

    The store `<kind>-request` receives the subject, the controls' values and the line's place. The
    callback that answers must also set `<kind>-drawn`, which lets the next request go.
    """
    return html.Div(
        [dcc.Store(f"{kind}-request"), dcc.Store(f"{kind}-drawn")],
        id="learn-page",
        hidden=True,
        **attributes(data_kind=kind, data_subject=subject),
    )


def poll(name: str, milliseconds: int, *, disabled: bool = False) -> html.Div:
    """Sets the store `<name>-tick` now and then, unless a request is still on its way.

    A plain interval would make Dash drop every answer that takes longer than one period.
    """
    clock = dcc.Interval(f"{name}-poll", milliseconds, disabled=disabled)
    return html.Div([clock, dcc.Store(f"{name}-tick")], hidden=True)


def confirming(name: str, label: str, question: str, style: str = "") -> dcc.ConfirmDialogProvider:
    """A button that asks first; see `on_confirm`."""
    return dcc.ConfirmDialogProvider(html.Button(label, className=style), id=name, message=question)


def on_confirm(app: Dash, name: str, store: str, act: Callable[..., str], *states: State) -> None:
    """Call `act` once the user has confirmed, and put what it returns in `store`."""
    output, confirmed = Output(store, "data", allow_duplicate=True), Input(name, "submit_n_clicks")
    app.callback(output, confirmed, *states, prevent_initial_call=True)(
        lambda clicks, *values: act(*values) if clicks else no_update
    )


def sent_table(sent: Any) -> Mapping[str, Any]:
    if not isinstance(sent, dict):
        raise InputError("The page sent something unexpected. Reload it.")
    return sent


def control_values(controls: Sequence[Parameter], sent: Any) -> dict[str, Any]:
    """Checked values. A box that is being retyped sends None, which stands for the default."""
    given = {name: value for name, value in sent_table(sent).items() if value is not None}
    return {each.name: each.check(given.get(each.name, each.default)) for each in controls}


def percent(share: float) -> str:
    """Never rounds a little to none, nor nearly all to all."""
    if 0 < share < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"
