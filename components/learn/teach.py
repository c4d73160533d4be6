"""The teacher's home: new exercises and homework, and the earlier ones."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from warmuplab.analysis.classroom.classes import LONGEST_TITLE, Exercise
from warmuplab.analysis.classroom.homework import Homework
from warmuplab.analysis.classroom.solving import from_runs
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame.widgets import field, table
from warmuplab.components.learn import homework_teacher, parts
from warmuplab.components.learn.joining import reach_notice, teacher_key
from warmuplab.components.server.site import href, site, workspace
from warmuplab.components.server.view import View

BYTES_PER_OBSERVATION = 16  # the mean, and perhaps a clock reading


def layout() -> list[Any]:
    model = [
        html.H2("An exercise from a model"),
        html.P("The truth is known, so the reveal shows who was right."),
        html.A("Choose a model", href=href("learn", "teach", "model"), className="button primary"),
    ]
    return [
        parts.heading("Teach a class"),
        html.P(
            "Make an exercise and show its link. Students place the line on their own laptops or "
            "phones, you watch the answers arrive, and then you reveal the result to everyone."
        ),
        reach_notice(),
        html.Div(
            [
                html.Div([_card(model), _card(_from_own_data())], className="stack"),
                _card(homework_teacher.form()),
            ],
            className="columns",
        ),
        _earlier(),
        dcc.Store("learn-go"),
    ]


def _card(content: list[Any]) -> html.Div:
    return html.Div(content, className="card stack")


def _from_own_data() -> list[Any]:
    options = [{"label": entry.title, "value": entry.id} for entry in workspace().entries()]
    opening = [
        html.H2("An exercise from your own file"),
        html.P(
            [
                "Students get only the mean of one output, and the reveal shows the methods. ",
                html.A("Open a file", href=href()),
                " first, and it will be listed here.",
            ]
        ),
    ]
    if not options:
        return opening
    fixed: dict[str, Any] = {"clearable": False, "searchable": False}
    title = dcc.Input(id="teach-title", maxLength=LONGEST_TITLE, placeholder="Optional")
    return [
        *opening,
        field("Data", dcc.Dropdown(options, options[0]["value"], id="teach-data", **fixed)),
        field("Output", dcc.Dropdown(id="teach-output", **fixed)),
        field("Title that the students see", title),
        html.Button("Make the exercise", id="teach-make", className="primary"),
    ]


def _earlier() -> html.Div | None:
    made: list[tuple[Exercise | Homework, str, str]] = [
        (each, count(each.answers, "answer"), "Revealed" if each.revealed else "Open")
        for each in parts.classes().exercises(teacher_key())
    ]
    made += [
        (each, count(each.students, "student"), f"Homework, {'closed' if each.closed else 'open'}")
        for each in parts.homeworks().homeworks(teacher_key())
    ]
    rows = [
        [
            html.A(each.title, href=href("learn", "teach", each.code)),
            f"{datetime.fromtimestamp(each.created):%Y-%m-%d %H:%M}",
            *rest,
        ]
        for each, *rest in sorted(made, key=lambda item: -item[0].created)
    ]
    title = "Your exercises and homework"
    listing = table(title, ["Title", "Made", "So far", "State"], rows)
    return _card([html.H2(title), listing]) if rows else None


def register(app: Dash) -> None:
    @app.callback(
        Output("teach-output", "options"),
        Output("teach-output", "value"),
        Input("teach-data", "value"),
    )
    def list_outputs(analysis_id: Any) -> tuple[list[str], str]:
        view = View(analysis_id)
        return list(view.data.outputs), view.output

    @app.callback(
        Output("learn-go", "data", allow_duplicate=True),
        Input("teach-make", "n_clicks"),
        State("teach-data", "value"),
        State("teach-output", "value"),
        State("teach-title", "value"),
        running=[(Output("teach-make", "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def make(_: Any, analysis_id: Any, output: Any, title: Any) -> str:
        saved = View(analysis_id).choices
        view = View(analysis_id, {"output": output, "unit": saved.unit})
        site().folder.make_room(BYTES_PER_OBSERVATION * view.runs.length)
        clock = view.timeline.clock and replace(view.timeline.clock, unit=view.timeline.unit)
        exercise = from_runs(view.runs, view.output, clock)
        return href("learn", "teach", parts.classes().create(teacher_key(), title, *exercise))
