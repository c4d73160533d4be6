"""The teacher's side of homework: setting it, and its page with the link and who did what.

That page may be projected, so names and results stay folded away.
"""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.classes import LONGEST_TITLE
from warmuplab.analysis.classroom.homework import MOST_PUZZLES, Homework
from warmuplab.analysis.classroom.random_puzzles import PUZZLE_MODELS
from warmuplab.analysis.classroom.rounds import Round, round_on, tendencies
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame.widgets import field, notice, table
from warmuplab.components.learn import export, parts, record
from warmuplab.components.learn.joining import link_card, reach_notice, teacher_key
from warmuplab.components.server.site import href

POLL_MILLISECONDS = 3000
USUAL_PUZZLES = 5
KINDS = {
    "own": "Each student has puzzles of their own, and sees each result at once",
    "same": "All have the same puzzles, and see the results when you close the homework",
}


def form() -> list[Any]:
    models = {name: MODELS[name].title for name in PUZZLE_MODELS}
    puzzles = dcc.Slider(1, MOST_PUZZLES, 1, value=USUAL_PUZZLES, marks=None, id="homework-puzzles")
    title = dcc.Input(id="homework-title", maxLength=LONGEST_TITLE, placeholder="Optional")
    return [
        html.H2("Homework"),
        html.P("A series of random puzzles under one link, graded against their truth."),
        field("Number of puzzles", puzzles),
        field("Who gets which", dcc.RadioItems(KINDS, "own", id="homework-kind")),
        html.Details(
            [
                html.Summary("Models to draw from"),
                field(
                    "Tick at least one", dcc.Checklist(models, list(models), id="homework-models")
                ),
            ]
        ),
        field("Title of the homework", title),
        html.Button("Set the homework", id="homework-make", className="primary"),
    ]


def layout(code: str) -> list[Any]:
    homework = parts.homeworks().own_homework(code, teacher_key())
    warning = "Close the homework? No more answers are taken, and students see every truth."
    close = parts.confirming("homework-close", "Close the homework", warning, "primary")
    warning = "Delete this homework and all its answers for good?"
    delete = parts.confirming("homework-delete", "Delete the homework", warning)
    kind = KINDS["same" if homework.same_for_all else "own"]
    state = [
        html.P(id="homework-count", className="figure", role="status"),
        html.P(f"{count(homework.puzzles, 'puzzle')}. {kind}."),
        html.Div(close, id="homework-actions", hidden=homework.closed),
        html.Div([*export.buttons(code), delete], className="row"),
    ]
    students = [html.Summary("Who did what"), html.Div(id="homework-students", className="stack")]
    return [
        parts.heading(homework.title, ("Teach a class", "learn/teach")),
        reach_notice(),
        html.Div(
            [link_card(code), html.Div(state, className="card stack")], className="teacher homework"
        ),
        html.Details(students, className="card"),
        dcc.Store("homework-code", data=code),
        dcc.Store("homework-seen"),
        dcc.Store("learn-go"),
        parts.poll("homework", POLL_MILLISECONDS),
    ]


def _who_did_what(homework: Homework, students: Sequence[Sequence[Round]]) -> list[Any]:
    def cell(answered: Round | None) -> Any:
        if answered is None or answered.result is None:
            return ""
        return record.graded_cut(answered, answered.warmup, answered.result.grade)

    def row(rounds: Sequence[Round]) -> list[Any]:
        own, mser = tendencies(rounds)
        tally = f"{own.rounds} of {homework.puzzles}", own.good, mser.good, record.LEANS[own.lean]
        return [rounds[-1].name, *tally, *(cell(round_on(rounds, n)) for n in homework.numbers)]

    if not students:
        return [html.P("Nobody has answered yet.")]
    headings = ["Name", "Answered", "Good", "MSER-5 good", "Tendency"]
    headings += [f"Puzzle {number}" for number in homework.numbers]
    rows = sorted(map(row, students), key=lambda cells: cells[0].casefold())
    everyone = [each for rounds in students for each in rounds]
    return [record.comparison("The class", everyone), table("Students", headings, rows)]


def _close(code: Any) -> str:
    parts.homeworks().close(code, teacher_key())
    return "closed"


def _delete(code: Any) -> str:
    parts.homeworks().delete(code, teacher_key())
    return href("learn", "teach")


def register(app: Dash) -> None:
    code_of_page = State("homework-code", "data")
    parts.on_confirm(app, "homework-close", "homework-tick", _close, code_of_page)
    parts.on_confirm(app, "homework-delete", "learn-go", _delete, code_of_page)

    @app.callback(
        Output("learn-go", "data", allow_duplicate=True),
        Input("homework-make", "n_clicks"),
        State("homework-title", "value"),
        State("homework-puzzles", "value"),
        State("homework-models", "value"),
        State("homework-kind", "value"),
        running=[(Output("homework-make", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def make(_: Any, title: Any, puzzles: Any, models: Any, kind: Any) -> str:
        same = kind == "same"
        code = parts.homeworks().create(teacher_key(), title, puzzles, models, same_for_all=same)
        return href("learn", "teach", code)

    @app.callback(
        Output("homework-count", "children"),
        Output("homework-students", "children"),
        Output("homework-actions", "hidden"),
        Output("homework-seen", "data"),
        Input("homework-tick", "data"),
        State("homework-seen", "data"),
        code_of_page,
    )
    def show_state(_: Any, seen: Any, code: Any) -> Any:
        try:
            homework = parts.homeworks().own_homework(code, teacher_key())
        except InputError as gone:
            return notice(str(gone), "warn"), None, True, None
        if (state := [homework.rounds, homework.closed]) == seen:
            return no_update
        students = parts.homeworks().students(code, teacher_key())
        finished = sum(len(rounds) == homework.puzzles for rounds in students)
        text = f"{count(len(students), 'student')}, {finished:,} finished"
        text += ". Closed." if homework.closed else ""
        return text, _who_did_what(homework, students), homework.closed, state
