"""The teacher's page of one exercise: the link, the answers as they arrive, reveal and export.

It is made to be projected, so it shows no more than a student's page until the reveal.
"""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.classes import Answer
from warmuplab.analysis.classroom.exercise import Puzzle
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.widgets import notice, table
from warmuplab.components.learn import debrief, export, parts, puzzle
from warmuplab.components.learn.joining import link_card, reach_notice, teacher_key
from warmuplab.components.server.site import href

POLL_MILLISECONDS = 1500


def layout(code: str) -> list[Any]:
    exercise = parts.classes().own_exercise(code, teacher_key())
    evidence = html.Div(_evidence(code), id="teacher-evidence")
    cards = [link_card(code), _answers_card(code, exercise.revealed), evidence]
    return [
        parts.heading(exercise.title, ("Teach a class", "learn/teach")),
        reach_notice(),
        html.Div(cards, className="teacher"),
        _records_card(code),
        dcc.Store("teacher-code", data=code),
        dcc.Store("teacher-seen", data={"revealed": exercise.revealed}),
        dcc.Store("learn-go"),
        parts.poll("teacher", POLL_MILLISECONDS),
    ]


def _answers_card(code: str, revealed: bool) -> html.Div:
    chart = debrief.guesses_chart(puzzle.of_class(code), [], None)
    warning = "Reveal the result? No more answers are taken after that."
    reveal = parts.confirming("teacher-reveal", "Reveal to everyone", warning, "primary")
    count = html.P(id="teacher-count", className="figure", role="status")
    actions = html.Div(reveal, id="teacher-actions", hidden=revealed)
    return html.Div(
        [
            html.Div([count, actions], className="row apart"),
            html.Div(parts.titled_plot("class-plot", chart), id="class-chart"),
        ],
        className="card stack",
    )


def _records_card(code: str) -> html.Div:
    warning = "Delete this exercise and all its answers for good?"
    delete = parts.confirming("teacher-delete", "Delete the exercise", warning)
    names = html.Details([html.Summary("Who answered what"), html.Div(id="teacher-names")])
    return html.Div(
        [html.Div([*export.buttons(code), delete], className="row"), names], className="card stack"
    )


def _evidence(code: str) -> list[Any]:
    asked, solution = puzzle.of_class(code), parts.classes().solution(code)
    if solution is None:
        return [html.Div(parts.titled_plot("asked-plot", puzzle.chart(asked)), className="card")]
    return [debrief.result_card(asked, solution, []), debrief.methods_card(asked, solution)]


def _names(asked: Puzzle, answers: list[Answer]) -> html.Div:
    axis = puzzle.axis_of(asked)
    rows = [[a.name or "(no name)", puzzle.cut_in_words(axis, a.warmup)] for a in answers]
    return table("Answers", ["Name", "Answer"], rows)


def _reveal(code: Any) -> str:
    parts.classes().reveal(code, teacher_key())
    return "revealed"


def _delete(code: Any) -> str:
    parts.classes().delete(code, teacher_key())
    return href("learn", "teach")


def register(app: Dash) -> None:
    code_of_page = State("teacher-code", "data")
    parts.on_confirm(app, "teacher-reveal", "teacher-tick", _reveal, code_of_page)
    parts.on_confirm(app, "teacher-delete", "learn-go", _delete, code_of_page)

    @app.callback(
        Output("class-chart", "children"),
        Output("teacher-count", "children"),
        Output("teacher-names", "children"),
        Output("teacher-evidence", "children"),
        Output("teacher-actions", "hidden"),
        Output("teacher-seen", "data"),
        Output("teacher-poll", "disabled", allow_duplicate=True),
        Input("teacher-tick", "data"),
        State("teacher-seen", "data"),
        code_of_page,
        prevent_initial_call="initial_duplicate",
    )
    def show_state(_: Any, seen: Any, code: Any) -> Any:
        """Whichever tab revealed or deleted the exercise, every other one follows."""
        try:
            answers = parts.classes().answers(code, teacher_key())
        except InputError as gone:
            return no_update, no_update, None, notice(str(gone), "warn"), True, no_update, True
        solution, seen = parts.classes().solution(code), parts.sent_table(seen)
        revealed = solution is not None
        latest = [len(answers), answers[-1].answered if answers else 0]
        if (state := {"revealed": revealed, "latest": latest}) == seen:
            return no_update
        asked, cuts = puzzle.of_class(code), [answer.warmup for answer in answers]
        return (
            parts.titled_plot("class-plot", debrief.guesses_chart(asked, cuts, solution)),
            debrief.guesses_in_words(cuts, solution),
            _names(asked, answers),
            no_update if revealed == seen.get("revealed") else _evidence(code),
            revealed,
            state,
            no_update,
        )
