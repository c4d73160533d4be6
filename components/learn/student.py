"""The student's page. It uses only the half of `Classes` that is open to anyone with the code."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.exercise import Solution
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.widgets import notice
from warmuplab.components.learn import debrief, homework_student, parts, puzzle
from warmuplab.components.server.site import browser_key, href

POLL_MILLISECONDS = 2500


def layout(visit: Visit) -> html.Div:
    code, number, *_ = *visit.parts, "", ""
    if homework := parts.homeworks().find(code.lower()):
        title, body = homework.title, homework_student.body(homework, number or None)
    else:
        exercise = parts.classes().exercise(code.lower())
        title, body = exercise.title, _exercise(exercise.code)
    # In a tab of its own, so that the student keeps this page and its link.
    lessons = html.A("Lessons and practice", href=href("learn"), target="_blank")
    return html.Div(
        [html.Div([html.H1(title), lessons], className="row apart"), *body],
        className="narrow stack learn",
    )


def _exercise(code: str) -> list[Any]:
    subject, asked = f"class/{code}", puzzle.of_class(code)
    solution = parts.classes().solution(code)
    earlier = None if solution else parts.classes().answer_of(code, browser_key())
    name = puzzle.name_field("Your name (optional)", earlier.name if earlier else "")
    cut = (earlier.warmup or 0) if earlier else 0
    saved = puzzle.cut_in_words(puzzle.axis_of(asked), earlier.warmup) if earlier else ""
    return [
        html.Div(
            _revealed(code, solution)
            if solution
            else puzzle.bench(subject, asked, "Send", name, cut=cut),
            id="student",
            className="stack",
        ),
        puzzle.receipt(subject, saved),  # apart, so that "Not sent" outlasts the reveal
        dcc.Store("student-code", data=code),
        parts.poll("student", POLL_MILLISECONDS, disabled=solution is not None),
    ]


def _revealed(code: str, solution: Solution) -> list[Any]:
    asked, own = puzzle.of_class(code), parts.classes().answer_of(code, browser_key())
    cuts = parts.classes().revealed_cuts(code)
    histogram = parts.titled_plot("class-plot", debrief.guesses_chart(asked, cuts, solution))
    summary = html.P(debrief.guesses_in_words(cuts, solution))
    return [
        debrief.result_card(asked, solution, [own.warmup] if own else []),
        html.Div([histogram, summary], className="card stack"),
        debrief.methods_card(asked, solution),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("student", "children"),
        Output("student-poll", "disabled"),
        Input("student-tick", "data"),
        State("student-code", "data"),
        prevent_initial_call=True,
    )
    def await_reveal(_: Any, code: Any) -> Any:
        try:
            solution = parts.classes().solution(code)
        except InputError as deleted:
            return notice(str(deleted), "warn"), True
        return no_update if solution is None else (_revealed(code, solution), True)


PAGE = Page("class", layout, register=register)
