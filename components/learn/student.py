"""The student's page. It uses only the half of `Classes` that is open to anyone with the code."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.errors import InputError
from warmuplab.analysis.learn.classes import LONGEST_NAME, Answer
from warmuplab.analysis.learn.exercise import Puzzle, Solution
from warmuplab.components.learn import debrief, parts, puzzle
from warmuplab.components.server.site import browser_key, site
from warmuplab.components.visit import Visit
from warmuplab.components.widgets import field, notice

POLL_MILLISECONDS = 2500


def layout(visit: Visit) -> html.Div:
    code = visit.parts[0].lower() if visit.parts else None
    exercise, solution = parts.classes().exercise(code), parts.classes().solution(code)
    body = _revealed(exercise.code, solution) if solution else _question(exercise.code)
    return html.Div(
        [
            html.H1(exercise.title),
            html.Div(body, id="student", className="stack"),
            dcc.Store("student-code", data=code),
            parts.poll("student", POLL_MILLISECONDS, disabled=solution is not None),
        ],
        className="narrow stack learn",
    )


def puzzle_of(code: Any) -> Puzzle:
    classes = parts.classes()
    return site().results.get(("class", classes.exercise(code).code), lambda: classes.puzzle(code))


def _question(code: str) -> html.Div:
    asked, earlier = puzzle_of(code), parts.classes().answer_of(code, browser_key())
    name = dcc.Input(
        id="student-name", value=earlier.name if earlier else "", maxLength=LONGEST_NAME
    )
    cut = (earlier.warmup or 0) if earlier else 0
    bench = puzzle.bench("student", code, asked, cut, "Send", field("Your name (optional)", name))
    bench["student-receipt"].children = earlier and _receipt(asked, earlier)
    return bench


def _receipt(asked: Puzzle, answer: Answer) -> html.Div:
    return notice(
        f"Saved: {puzzle.answer_in_words(asked, answer.warmup)}. You can send another answer until "
        "the teacher reveals the result, which will appear here.",
        "good",
    )


def _revealed(code: str, solution: Solution) -> list[Any]:
    asked, own = puzzle_of(code), parts.classes().answer_of(code, browser_key())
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
        Output("student-plot", "figure"),
        Output("student-drawn", "data"),
        Input("student-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(request: Any) -> tuple[Any, Any]:
        return puzzle.redrawn(puzzle_of(parts.sent_table(request).get("subject")), request)

    @app.callback(
        Output("student-receipt", "children"),
        Input("student-guess", "data"),
        State("student-name", "value"),
        prevent_initial_call=True,
    )
    def answer(guess: Any, name: Any) -> html.Div:
        code = parts.sent_table(guess).get("subject")
        saved = parts.classes().answer(code, browser_key(), name, guess.get("cut"))
        return _receipt(puzzle_of(code), saved)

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
