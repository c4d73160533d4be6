"""A bench: controls, perhaps the warm-up line, and what follows them. Lessons and puzzles have one.

assets/learn.js puts each change in the store "bench-request", as soon as no other is on its way.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.chart import Chart
from warmuplab.components.frame.widgets import attributes, field, line_place
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis

CONTROL = "learn-control"
AGAIN_MILLISECONDS = 1000
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Scene:
    """Placed charts, of which the first carries the line. An `unfinished` one is drawn again."""

    charts: tuple[Chart, ...]
    facts: tuple[parts.Fact, ...] = ()
    below: Any = None
    unfinished: bool = False


@dataclass(frozen=True)
class Bench:
    """`draw` takes the controls' values and the cut. Without an `axis` there is no line."""

    controls: tuple[Parameter, ...]
    draw: Callable[[Values, int], Scene]
    axis: Callable[[Values], Axis] | None = None
    plot: Callable[..., html.Div] = parts.titled_plot

    def values(self, sent: Any) -> Values:
        """A box that is being retyped sends None, which stands for the default."""
        given = {name: value for name, value in parts.sent_table(sent).items() if value is not None}
        return {each.name: each.check(given.get(each.name, each.default)) for each in self.controls}


def controls(bench: Bench, *more: Any) -> html.Div:
    return html.Div([*map(_control, bench.controls), *more], className="learn-controls")


def cut_box(axis: Axis, label: str, cut: int = 0) -> html.Div:
    box = dcc.Input(axis.reading(cut), id="cut-box", autoComplete="off", maxLength=100)
    start, interval = axis.scale
    scale = attributes(data_start=start, data_interval=interval, data_decimals=axis.decimals)
    return field(label, [box, line_place(cut, axis.length)], id="cut-field", **scale)


def view(bench: Bench, subject: str, *, follows_line: bool = True) -> list[Any]:
    """`subject` is the address by which the server finds the bench again."""
    scene = bench.draw(bench.values({}), 0)
    return [
        html.P(id="bench-problem", className="problem", role="status"),
        html.Div(
            _drawn(bench, scene),
            id="bench",
            className="stack",
            **attributes(data_subject=subject, data_follows_line="yes" * follows_line),
        ),
        *(dcc.Store(f"bench-{name}") for name in ("request", "cut")),
        dcc.Interval("bench-again", AGAIN_MILLISECONDS, disabled=not scene.unfinished),
    ]


def _control(parameter: Parameter) -> html.Div:
    name, default = {"type": CONTROL, "name": parameter.name}, parameter.default
    if parameter.options:
        buttons = dcc.RadioItems(list(parameter.options), default, id=name, className="segments")
        return field(parameter.label, buttons)
    ends = parameter.low, parameter.high
    slider = dcc.Slider(*ends, 1, value=int(default), marks=None, updatemode="drag", id=name)
    label = f"{parameter.label} ({parameter.allowed})"
    return html.Div(field(label, slider), className="learn-slider")


def _drawn(bench: Bench, scene: Scene) -> list[Any]:
    plots = [
        bench.plot(f"bench-plot-{place}", chart, line=bool(bench.axis) and place == 0)
        for place, chart in enumerate(scene.charts)
    ]
    facts = html.Div(parts.facts(scene.facts), role="status") if scene.facts else None
    return [facts, html.Div(plots, className="learn-plots"), scene.below]


def register(app: Dash, bench_at: Callable[[str], Bench]) -> None:
    every = {"type": CONTROL, "name": ALL}
    parts.in_browser(app, "controlled", Input(every, "value"), State(every, "id"))
    parts.in_browser(app, "again", Input("bench-again", "n_intervals"))
    parts.in_browser(app, "typed", Input("cut-box", "value"))
    parts.in_browser(app, "read", Input("bench-cut", "data"))

    @app.callback(
        Output("bench", "children"),
        Output("bench-again", "disabled"),
        Output("bench-cut", "data"),
        Output("bench-problem", "children"),
        Input("bench-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(sent: Any) -> tuple[Any, ...]:
        """The cut is where the line stands, unless one was `typed` since it last moved."""
        bench = bench_at(str(parts.sent_table(sent).get("subject")))
        values, cut, problem = bench.values(sent.get("values")), 0, ""
        read: Any = no_update
        if bench.axis:
            axis = bench.axis(values)
            cut = whole_number(sent.get("cut"), "warm-up", 0, axis.length - 1)
            if typed := sent.get("typed"):
                try:
                    cut = axis.parse(typed)
                    read = {"cut": cut, "typed": typed}
                except InputError as error:
                    problem = str(error)
        scene = bench.draw(values, cut)
        return _drawn(bench, scene), not scene.unfinished, read, problem
