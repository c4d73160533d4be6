"""The Learn home, the page of any lesson, and the way from an address under /learn to its page."""

from typing import Any

from dash import Dash, Input, Output, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import one_of
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.widgets import badge, card
from warmuplab.components.learn import bench, export, link, parts, runner, student, teacher
from warmuplab.components.learn.lessons import LESSONS
from warmuplab.components.server.site import href

INTRODUCTION = (
    "A simulation that starts empty is not yet typical, so its early results pull the mean off. "
    "That error is the bias, and the stretch that you delete to be rid of it is the warm-up. With "
    "real data you never learn whether you chose well. These models know their true mean, so here "
    "you do."
)
ACTIVITIES = {
    "guess": ("Guess, then reveal", "Mark the warm-up by eye, then see the truth and your record."),
    "models": ("Run a model", f"{len(MODELS)} models, whose output opens like any file."),
    "teach": ("Teach a class", "Students answer from their phones, in the room or as homework."),
}


def layout(visit: Visit) -> html.Div:
    return html.Div(_page(visit.parts), className="learn stack")


def _page(path: tuple[str, ...]) -> list[Any]:
    match path:
        case ():
            return _home()
        case ("lesson", name):
            return _lesson(one_of(name, "lesson", LESSONS))
        case ("guess", *rest):
            return student.practice(*rest[:1])
        case ("models", *rest):
            return runner.layout(*rest[:1], for_class=False)
        case ("teach",):
            return teacher.home()
        case ("teach", "model", *rest):
            return runner.layout(*rest[:1], for_class=True)
        case ("teach", code):
            return teacher.layout(code)
    raise InputError("There is no page at this address.")


def _home() -> list[Any]:
    def tile(path: str, title: str, text: str) -> html.A:
        return html.A([html.H3(title), html.P(text)], href=href("learn", path), className="card")

    lessons = [
        tile(f"lesson/{name}", f"{number}. {lesson.title}", lesson.summary)
        for number, (name, lesson) in enumerate(LESSONS.items(), 1)
    ]
    return [
        html.H1("Learn"),
        html.P(INTRODUCTION, className="lead"),
        html.H2("Seven short lessons"),
        html.Div(lessons, className="learn-tiles"),
        html.H2("Practise and teach"),
        html.Div([tile(path, *ACTIVITIES[path]) for path in ACTIVITIES], className="learn-tiles"),
    ]


def _lesson(name: str) -> list[Any]:
    """What to try on the left, the bench on the right, and then a question."""
    lesson, number = LESSONS[name], list(LESSONS).index(name) + 1
    steps = html.Ol([html.Li(step) for step in lesson.steps], className="steps")
    axis = lesson.bench.axis
    box = bench.cut_box(axis(lesson.bench.values({})), "Your warm-up") if axis else None
    question: list[Any] = [html.H2("Check yourself"), html.P(lesson.question)]
    for place, (answer, reply) in enumerate(lesson.replies.items(), 1):
        verdict = badge("Right", "good") if place == lesson.right else badge("Not so", "bad")
        question.append(html.Details([html.Summary(answer), html.P([verdict, " ", reply])]))
    course = [(each.title, f"lesson/{key}") for key, each in LESSONS.items()]
    title, path = [*course, ("Guess, then reveal", "guess")][number]
    onward = html.A(f"Next: {title}", href=href("learn", path), className="button")
    cards = [
        card(html.P(lesson.introduction), html.H2("Try this"), steps, style="guide"),
        card(lesson.bench.control_row(box), *lesson.bench.view(f"lesson/{name}"), style="bench"),
        card(*question, onward, style="question"),
    ]
    return [parts.heading(f"{number}. {lesson.title}"), html.Div(cards, className="lesson")]


def _bench_at(subject: str) -> bench.Bench:
    code, _, name = subject.partition("/")
    if code == "lesson":
        return LESSONS[one_of(name, "lesson", LESSONS)].bench
    return student.puzzle_bench(parts.seat(code).puzzle(name))


def register(app: Dash) -> None:
    bench.register(app, _bench_at)
    for module in (export, link, runner, teacher):
        module.register(app)
    for name in ("runner", "teacher", "student"):
        tick, clock = Output(f"{name}-tick", "data"), Input(f"{name}-poll", "n_intervals")
        parts.in_browser(app, "tick", tick, clock)


PAGE = Page("learn", layout, "Learn", register=register)
