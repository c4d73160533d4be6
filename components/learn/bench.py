"""A bench: controls, perhaps the warm-up line, and what follows them. Lessons and puzzles have one.

assets/learn.js puts each change in the store "bench-request", as soon as no other is on its way.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models.model import one_of
from warmuplab.components.figures.chart import Chart
from warmuplab.components.frame.widgets import attributes, field, line_place
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis

CONTROL = "learn-control"
AGAIN_MILLISECONDS = 1000
Values = Mapping[str, Any]


class Switch(NamedTuple):
    """`options` has each button's text and what it stands for. The first is the default."""

    label: str
    options: Mapping[str, Any]

    def value(self, name: str, sent: Any) -> Any:
        chosen = next(iter(self.options)) if sent is None else one_of(sent, name, self.options)
        return self.options[chosen]

    def widget(self, name: Any) -> html.Div:
        texts = list(self.options)
        return field(self.label, dcc.RadioItems(texts, texts[0], id=name, className="segments"))


class Slider(NamedTuple):
    label: str
    default: int
    low: int
    high: int

    def value(self, name: str, sent: Any) -> int:
        """Its box sends None while it is being retyped."""
        return self.default if sent is None else whole_number(sent, name, self.low, self.high)

    def widget(self, name: Any) -> html.Div:
        ends = self.low, self.high
        slider = dcc.Slider(*ends, 1, value=self.default, marks=None, updatemode="drag", id=name)
        label = f"{self.label} ({self.low:,} to {self.high:,})"
        return html.Div(field(label, slider), className="learn-slider")


class Scene(NamedTuple):
    """Placed charts, of which the first carries the line. An `unfinished` one is drawn again."""

    charts: Sequence[Chart]
    facts: Sequence[parts.Fact] = ()
    below: Any = None
    unfinished: bool = False
    plot: Callable[..., html.Div] = parts.titled_plot


@dataclass(frozen=True)
class Bench:
    """`draw` takes the cut, and each control's value by name. Without `axis` there is no line."""

    draw: Callable[..., Scene]
    controls: Mapping[str, Switch | Slider]
    axis: Callable[[Values], Axis] | None = None

    def values(self, sent: Any) -> Values:
        given = parts.sent_table(sent)
        return {name: each.value(name, given.get(name)) for name, each in self.controls.items()}

    def control_row(self, *more: Any) -> html.Div:
        widgets = [
            each.widget({"type": CONTROL, "name": name}) for name, each in self.controls.items()
        ]
        return html.Div([*widgets, *more], className="learn-controls")

    def view(self, subject: str, *, follows_line: bool = True) -> list[Any]:
        """`subject` is the address by which the server finds the bench again."""
        scene = self.draw(0, **self.values({}))
        marks = attributes(data_subject=subject, data_follows_line="yes" if follows_line else "")
        return [
            html.P(id="bench-problem", className="problem", role="status"),
            html.Div(self.drawn(scene), id="bench", className="stack", **marks),
            *(dcc.Store(f"bench-{name}") for name in ("request", "cut")),
            dcc.Interval("bench-again", AGAIN_MILLISECONDS, disabled=not scene.unfinished),
        ]

    def drawn(self, scene: Scene) -> list[Any]:
        plots = [
            scene.plot(f"bench-plot-{place}", chart, line=bool(self.axis) and place == 0)
            for place, chart in enumerate(scene.charts)
        ]
        facts = html.Div(parts.facts(scene.facts), role="status") if scene.facts else None
        return [facts, html.Div(plots, className="learn-plots"), scene.below]


def bench(
    axis: Callable[[Values], Axis] | None = None, **controls: Switch | Slider
) -> Callable[[Callable[..., Scene]], Bench]:
    """Makes a bench of the function that draws it."""
    return lambda draw: Bench(draw, controls, axis)


def cut_box(axis: Axis, label: str, cut: int = 0) -> html.Div:
    box = dcc.Input(axis.reading(cut), id="cut-box", autoComplete="off", maxLength=100)
    start, interval = axis.scale
    scale = attributes(data_start=start, data_interval=interval, data_decimals=axis.decimals)
    return field(label, [box, line_place(cut, axis.length)], id="cut-field", **scale)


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
        found = bench_at(str(parts.sent_table(sent).get("subject")))
        values, cut, problem = found.values(sent.get("values")), 0, ""
        read: Any = no_update
        if found.axis:
            axis = found.axis(values)
            cut = whole_number(sent.get("cut"), "warm-up", 0, axis.length - 1)
            if sent.get("typed"):
                try:
                    cut = axis.parse(sent["typed"])
                    read = {"cut": cut, "typed": sent["typed"]}
                except InputError as error:
                    problem = str(error)
        scene = found.draw(cut, **values)
        return found.drawn(scene), not scene.unfinished, read, problem
