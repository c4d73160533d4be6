"""The Learn home, and the way from an address under /learn to its page."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.learn import (
    answering,
    export,
    guess,
    homework_teacher,
    joining,
    lesson_page,
    parts,
    runner,
    teach,
    teacher,
)
from warmuplab.components.learn.lessons import LESSONS
from warmuplab.components.server.site import href

MODULES = (answering, export, guess, homework_teacher, joining, lesson_page, runner, teach, teacher)
LIVE_KINDS = ("lesson", "experiment", "puzzle")
POLLED = ("runner", "teacher", "homework", "student")
ACTIVITIES = (
    (
        "Guess, then reveal",
        "Place the line with no verdict in sight. Then see the truth, and your record so far.",
        "guess",
    ),
    (
        "Run a model",
        f"{len(MODELS)} models that know their own truth. Their output opens like any file.",
        "models",
    ),
    (
        "Teach a class",
        "Students answer from their phones, in the room or as homework. You see who did what.",
        "teach",
    ),
)


def layout(visit: Visit) -> html.Div:
    return html.Div(_page(visit.parts), className="learn stack")


def _page(path: tuple[str, ...]) -> list[Any]:
    match path:
        case ():
            return _home()
        case ("lesson", name):
            return lesson_page.layout(name)
        case ("guess", *rest):
            return guess.layout(next(iter(rest), None))
        case ("models", *rest):
            return runner.layout(next(iter(rest), None), for_class=False)
        case ("teach",):
            return teach.layout()
        case ("teach", "model", *rest):
            return runner.layout(next(iter(rest), None), for_class=True)
        case ("teach", code):
            return (homework_teacher if parts.homeworks().find(code) else teacher).layout(code)
    raise InputError("There is no page at this address.")


def _home() -> list[Any]:
    lessons = [
        _tile(f"{number}. {lesson.title}", lesson.summary, f"lesson/{lesson.name}")
        for number, lesson in enumerate(LESSONS.values(), 1)
    ]
    return [
        html.H1("Learn"),
        html.P(
            "On real data nobody knows the right warm-up, so you never find out whether you were "
            "right. These models know their true mean, so here you do.",
            className="lead",
        ),
        html.H2("Seven short lessons"),
        html.Div(lessons, className="learn-tiles"),
        html.H2("Practise and teach"),
        html.Div([_tile(*activity) for activity in ACTIVITIES], className="learn-tiles"),
    ]


def _tile(title: str, text: str, path: str) -> html.A:
    return html.A([html.H3(title), html.P(text)], href=href("learn", path), className="card")


def register(app: Dash) -> None:
    for module in MODULES:
        module.register(app)

    def in_browser(function: str, *dependencies: Any) -> None:
        app.clientside_callback(ClientsideFunction("learn", function), *dependencies)

    controls = {"type": parts.CONTROL, "name": ALL}
    in_browser("controlsChanged", Input(controls, "value"), State(controls, "id"))
    for kind in LIVE_KINDS:
        in_browser("drawn", Input(f"{kind}-drawn", "data"))
    for name in POLLED:
        in_browser("tick", Output(f"{name}-tick", "data"), Input(f"{name}-poll", "n_intervals"))
    in_browser("go", Input("learn-go", "data"))


PAGE = Page("learn", layout, "Learn", register=register)
