"""The Learn home, the page of any lesson, and the way from an address under /learn to its page."""

from typing import Any

from dash import Dash, Input, Output, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import one_of
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.widgets import badge, card
from warmuplab.components.learn import bench, export, link, parts, runner, student, teach, teacher
from warmuplab.components.learn.lessons import LESSONS
from warmuplab.components.learn.lessons.lesson import Choice, Lesson
from warmuplab.components.server.site import href

INTRODUCTION = (
    "A simulation that starts empty is not yet typical, so its early results pull the mean off. "
    "That error is the bias, and the stretch that you delete to be rid of it is the warm-up. With "
    "real data you never learn whether you chose well. These models know their true mean, so here "
    "you do."
)
ACTIVITIES = (
    (
        "Guess, then reveal",
        "Mark the warm-up by eye. Then see the truth, and your record.",
        "guess",
    ),
    ("Run a model", f"{len(MODELS)} models, whose output opens like any file.", "models"),
    ("Teach a class", "Students answer from their phones, in the room or as homework.", "teach"),
)


def layout(visit: Visit) -> html.Div:
    return html.Div(_page(visit.parts), className="learn stack")


def _page(path: tuple[str, ...]) -> list[Any]:
    match path:
        case ():
            return _home()
        case ("lesson", name):
            return _lesson(_lesson_named(name))
        case ("guess", *rest):
            return student.practice(*rest[:1])
        case ("models", *rest):
            return runner.layout(*rest[:1], for_class=False)
        case ("teach",):
            return teach.layout()
        case ("teach", "model", *rest):
            return runner.layout(*rest[:1], for_class=True)
        case ("teach", code):
            return teacher.layout(code)
    raise InputError("There is no page at this address.")


def _home() -> list[Any]:
    def tile(title: str, text: str, path: str) -> html.A:
        return html.A([html.H3(title), html.P(text)], href=href("learn", path), className="card")

    lessons = [
        tile(f"{number}. {lesson.title}", lesson.summary, f"lesson/{lesson.name}")
        for number, lesson in enumerate(LESSONS.values(), 1)
    ]
    return [
        html.H1("Learn"),
        html.P(INTRODUCTION, className="lead"),
        html.H2("Seven short lessons"),
        html.Div(lessons, className="learn-tiles"),
        html.H2("Practise and teach"),
        html.Div([tile(*activity) for activity in ACTIVITIES], className="learn-tiles"),
    ]


def _lesson_named(name: str) -> Lesson:
    return LESSONS[one_of(name, "lesson", tuple(LESSONS))]


def _lesson(lesson: Lesson) -> list[Any]:
    """What to try on the left, the bench on the right, and then a question."""
    number, own = list(LESSONS).index(lesson.name) + 1, lesson.bench
    onward = [(each.title, f"lesson/{each.name}") for each in LESSONS.values()]
    title, path = [*onward, ("Guess, then reveal", "guess")][number]
    steps = html.Ol([html.Li(step) for step in lesson.steps], className="steps")
    box = own.axis and bench.cut_box(own.axis(own.values({})), "Your warm-up")
    cards = [
        card(html.P(lesson.introduction), html.H2("Try this"), steps, style="guide"),
        card(bench.controls(own, box), *bench.view(own, f"lesson/{lesson.name}"), style="bench"),
        card(
            html.H2("Check yourself"),
            html.P(lesson.question),
            *map(_choice, lesson.choices),
            html.A(f"Next: {title}", href=href("learn", path), className="button"),
            style="question",
        ),
    ]
    return [parts.heading(f"{number}. {lesson.title}"), html.Div(cards, className="lesson")]


def _choice(choice: Choice) -> html.Details:
    verdict = badge("Right", "good") if choice.right else badge("Not so", "bad")
    return html.Details([html.Summary(choice.text), html.P([verdict, " ", choice.why])])


def _bench_at(subject: str) -> bench.Bench:
    code, _, name = subject.partition("/")
    return _lesson_named(name).bench if code == "lesson" else student.bench_at(code, name)


def register(app: Dash) -> None:
    bench.register(app, _bench_at)
    for module in (export, link, runner, teach, teacher):
        module.register(app)
    for name in ("runner", "teacher", "student"):
        tick, clock = Output(f"{name}-tick", "data"), Input(f"{name}-poll", "n_intervals")
        parts.in_browser(app, "tick", tick, clock)


PAGE = Page("learn", layout, "Learn", register=register)
