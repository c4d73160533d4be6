"""The page of any lesson: what to try on the left, the bench on the right, then a question."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, html

from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.models.model import one_of
from warmuplab.components.figures.chart import Chart
from warmuplab.components.frame.widgets import badge
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.lessons import LESSONS, payoff
from warmuplab.components.learn.lessons.lesson import Bench, Choice, Lesson
from warmuplab.components.server.site import href

BENCHES = {name: each.bench for name, each in LESSONS.items() if isinstance(each.bench, Bench)}


def layout(name: str) -> list[Any]:
    lesson = LESSONS[one_of(name, "lesson", tuple(LESSONS))]
    place = list(LESSONS).index(name)
    steps = html.Ol([html.Li(step) for step in lesson.steps], className="steps")
    guide = [html.P(lesson.introduction), html.H2("Try this"), steps]
    bench = _bench(name, lesson.bench) if isinstance(lesson.bench, Bench) else lesson.bench()
    return [
        parts.heading(f"{place + 1}. {lesson.title}"),
        html.Div(
            [
                html.Div(guide, className="card stack guide"),
                html.Div(bench, className="card stack bench"),
                html.Div([*_question(lesson), _onward(place)], className="card stack question"),
            ],
            className="lesson",
        ),
    ]


def axis_of(name: str, sent_values: Any) -> Axis:
    bench = BENCHES[name]
    values = parts.control_values(bench.controls, sent_values)
    return Axis(bench.clock(values), bench.longest_cut + 1)


def _bench(name: str, bench: Bench) -> list[Any]:
    scene = bench.draw(parts.control_values(bench.controls, {}), 0)
    controls = [parts.control(each) for each in bench.controls]
    if bench.longest_cut:
        controls.append(axis_of(name, {}).box(0, "Your warm-up"))
    return [
        html.Div(controls, className="learn-controls"),
        html.Div(id="receipt", role="status"),
        html.Div(parts.facts(scene.facts), id="lesson-facts", role="status"),
        html.Div(_plots(bench, scene.charts), id="lesson-plots", className="learn-plots"),
        parts.live("lesson", name),
    ]


def _plots(bench: Bench, charts: Sequence[Chart]) -> list[html.Div]:
    return [
        parts.titled_plot(f"lesson-plot-{place}", chart, line=bench.longest_cut > 0 and place == 0)
        for place, chart in enumerate(charts)
    ]


def _question(lesson: Lesson) -> list[Any]:
    return [html.H2("Check yourself"), html.P(lesson.question), *map(_choice, lesson.choices)]


def _choice(choice: Choice) -> html.Details:
    verdict = badge("Right", "good") if choice.right else badge("Not so", "bad")
    return html.Details([html.Summary(choice.text), html.P([verdict, " ", choice.why])])


def _onward(place: int) -> html.A:
    if place + 1 == len(LESSONS):
        return html.A("Next: guess, then reveal", href=href("learn", "guess"), className="button")
    following = list(LESSONS.values())[place + 1]
    address = href("learn", "lesson", following.name)
    return html.A(f"Next: {following.title}", href=address, className="button")


def register(app: Dash) -> None:
    payoff.register(app)

    @app.callback(
        Output("lesson-plots", "children"),
        Output("lesson-facts", "children"),
        Output("lesson-drawn", "data"),
        Input("lesson-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(request: Any) -> tuple[Any, ...]:
        request = parts.sent_table(request)
        bench = BENCHES[one_of(request.get("subject"), "lesson", tuple(BENCHES))]
        scene = bench.draw(
            parts.control_values(bench.controls, request.get("values")),
            whole_number(request.get("cut"), "warm-up", 0, bench.longest_cut),
        )
        figures = _plots(bench, scene.charts)
        return figures, parts.facts(scene.facts), {"serial": request.get("serial")}
