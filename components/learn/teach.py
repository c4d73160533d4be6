"""The teacher's home: new exercises and homework, and the earlier ones."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from warmuplab.analysis.classroom.puzzles import RANDOM_MODELS, from_runs
from warmuplab.analysis.classroom.store import LONGEST_TITLE, MOST_PUZZLES
from warmuplab.analysis.models import MODELS
from warmuplab.components.frame.page import go_to
from warmuplab.components.frame.widgets import card, field, notice, table
from warmuplab.components.learn import link, parts
from warmuplab.components.learn.teacher import HOMEWORK_KINDS
from warmuplab.components.server.site import href, is_owner, site, workspace
from warmuplab.components.server.view import View

BYTES_PER_OBSERVATION = 16  # the mean, and perhaps a clock reading
USUAL_PUZZLES = 5
AS_GUEST = (
    "What you make here belongs to this browser. If you started this server, open the owner's "
    "link that it printed: your earlier exercises and homework are there."
)


def layout() -> list[Any]:
    model = card(
        html.H2("An exercise from a model"),
        html.P("The true answer is known, so the reveal shows who was right."),
        html.A("Choose a model", href=href("learn", "teach", "model"), className="button primary"),
    )
    exercises = html.Div([model, _from_own_data()], className="stack")
    return [
        parts.heading("Teach a class"),
        html.P(
            "Make an exercise and show its link. Students mark the warm-up on their own laptops or "
            "phones, you watch the answers arrive, and then you reveal the result to everyone."
        ),
        link.reach_notice() if is_owner() else notice(AS_GUEST),
        html.Div([exercises, _homework()], className="columns"),
        _earlier(),
    ]


def _title_and_button(name: str, verb: str) -> list[Any]:
    title = dcc.Input(id=f"{name}-title", maxLength=LONGEST_TITLE, placeholder="Optional")
    button = html.Button(verb, id=f"{name}-make", className="primary")
    return [field("Title that the students see", title), button]


def _from_own_data() -> html.Section:
    options = [{"label": entry.title, "value": entry.id} for entry in workspace().entries()]
    words = "Students get only the mean of one output, and the reveal shows what the methods say. "
    opening: list[Any] = [
        words,
        html.A("Open a file", href=href()),
        " first, and it will be listed here.",
    ]
    form: list[Any] = []
    if options:
        data = dcc.Dropdown(options, options[0]["value"], id="teach-data", clearable=False)
        output = dcc.Dropdown(id="teach-output", clearable=False)
        form = [field("Data", data), field("Output", output)]
        form += _title_and_button("teach", "Make the exercise")
    return card(html.H2("An exercise from your own file"), html.P(opening), *form)


def _homework() -> html.Section:
    models = {name: MODELS[name].title for name in RANDOM_MODELS}
    ticks = field("Tick at least one", dcc.Checklist(models, list(models), id="homework-models"))
    sizes = list(range(1, MOST_PUZZLES + 1))
    size = dcc.Dropdown(sizes, USUAL_PUZZLES, id="homework-size", clearable=False)
    return card(
        html.H2("Homework"),
        html.P("Random puzzles under one link, each graded against its true answer."),
        field("Number of puzzles", size),
        field("Who gets which", dcc.RadioItems(HOMEWORK_KINDS, "own", id="homework-kind")),
        html.Details([html.Summary("Models to draw from"), ticks]),
        *_title_and_button("homework", "Set the homework"),
    )


def _earlier() -> html.Section | None:
    rows = [
        [
            html.A(each.title, href=href("learn", "teach", each.code)),
            "Homework" if each.is_homework else "Exercise",
            f"{datetime.fromtimestamp(each.created):%d %b %Y, %H:%M}",
            f"{students:,}",
            "Closed" if each.closed else "Open",
        ]
        for each, students in parts.store().assignments(parts.teacher_key())
    ]
    title, headings = "Your exercises and homework", ["Title", "Kind", "Made", "Students", "State"]
    return card(html.H2(title), table(title, headings, rows)) if rows else None


def register(app: Dash) -> None:
    def on_make(name: str, *fields: str) -> Any:
        return app.callback(
            Input(f"{name}-make", "n_clicks"),
            *(State(f"{name}-{each}", "value") for each in ("title", *fields)),
            running=[(Output(f"{name}-make", "disabled"), True, False)],
            prevent_initial_call=True,
        )

    @app.callback(
        Output("teach-output", "options"),
        Output("teach-output", "value"),
        Input("teach-data", "value"),
    )
    def list_outputs(analysis_id: Any) -> tuple[list[str], str]:
        view = View(analysis_id)
        return list(view.data.outputs), view.output

    @on_make("teach", "data", "output")
    def make_exercise(_: Any, title: Any, analysis_id: Any, output: Any) -> None:
        view = View(analysis_id).changed(output=output)
        site().folder.make_room(BYTES_PER_OBSERVATION * view.runs.length)
        clock = view.timeline.clock and replace(view.timeline.clock, unit=view.timeline.unit)
        solution = from_runs(view.runs, view.output, clock)
        go_to(href("learn/teach", parts.store().add_exercise(parts.teacher_key(), title, solution)))

    @on_make("homework", "kind", "size", "models")
    def make_homework(_: Any, *form: Any) -> None:
        go_to(href("learn/teach", parts.store().add_homework(parts.teacher_key(), *form)))
