"""The teacher's pages: one to make exercises and homework, and one to follow each of them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from warmuplab.analysis.classroom.puzzles import RANDOM_MODELS, Puzzle, Solution, from_runs
from warmuplab.analysis.classroom.scoring import tendencies
from warmuplab.analysis.classroom.store import (
    LONGEST_TITLE,
    MOST_PUZZLES,
    Assignment,
    Record,
    names_in,
)
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame.page import go_to
from warmuplab.components.frame.widgets import card, field, notice, table
from warmuplab.components.learn import debrief, export, link, parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.server.site import href, is_owner, site, workspace
from warmuplab.components.server.view import View

BYTES_PER_OBSERVATION = 16  # the mean, and perhaps a clock reading
USUAL_PUZZLES = 5
AS_GUEST = (
    "What you make here belongs to this browser. If you started this server, open the owner's "
    "link that it printed: your earlier exercises and homework are there."
)
POLL_MILLISECONDS = 1500
LEANS = {"short": "Too short", "long": "Too long", "neither": "Neither"}
HOMEWORK_KINDS = {
    "own": "Each student has puzzles of their own, and sees each result at once",
    "same": "All have the same puzzles, and see the results when you close the homework",
}


def home() -> list[Any]:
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
        html.Div([exercises, _homework_form()], className="columns"),
        _earlier(),
    ]


def _title_and_button(name: str, verb: str) -> list[Any]:
    title = dcc.Input(id=f"{name}-title", maxLength=LONGEST_TITLE, placeholder="Optional")
    button = html.Button(verb, id=f"{name}-make", className="primary")
    return [field("Title that the students see", title), button]


def _from_own_data() -> html.Section:
    options = [{"label": entry.title, "value": entry.id} for entry in workspace().entries()]
    form: list[Any] = [html.P([html.A("Open a file", href=href()), " first, to choose it here."])]
    if options:
        data = dcc.Dropdown(options, options[0]["value"], id="teach-data", clearable=False)
        output = dcc.Dropdown(id="teach-output", clearable=False)
        form = [field("Data that you have opened", data), field("Output", output)]
        form += _title_and_button("teach", "Make the exercise")
    words = "Students get only the mean of one output, and the reveal shows what the methods say."
    return card(html.H2("An exercise from your own file"), html.P(words), *form)


def _homework_form() -> html.Section:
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


def _register_home(app: Dash) -> None:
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


def layout(code: str) -> list[Any]:
    """It is made to be projected: names stay folded away, and no truth shows before the reveal."""
    assignment = parts.desk(code).assignment
    noun = "homework" if assignment.is_homework else "exercise"
    label = "Close the homework" if assignment.is_homework else "Reveal to everyone"
    warning = "Students will see the truth, and no more answers are taken. Go ahead?"
    close = parts.confirming("teacher-close", label, warning, "primary")
    warning = f"Delete this {noun} and all its answers for good?"
    delete = parts.confirming("teacher-delete", f"Delete the {noun}", warning)
    tally = html.P(id="teacher-count", className="figure", role="status")
    actions = html.Div(close, id="teacher-actions", hidden=assignment.closed)
    answers = card(parts.row(tally, actions, style="apart"), html.Div(id="teacher-summary"))
    cards = [link.link_card(), answers, html.Div(id="teacher-evidence")]
    names = [html.Summary("Who answered what"), html.Div(id="teacher-names", className="stack")]
    return [
        parts.heading(assignment.title, parts.TEACH),
        link.reach_notice(),
        html.Div(cards, className=f"teacher {noun}"),
        card(parts.row(*export.buttons(code), delete), html.Details(names)),
        dcc.Store("teacher-code", data=code),
        dcc.Store("teacher-seen", data={}),
        parts.poll("teacher", POLL_MILLISECONDS),
    ]


def _exercise(puzzle: Puzzle, solution: Solution | None, records: Sequence[Record]) -> list[Any]:
    """The count, the summary and the names."""
    answers = [record["1"] for record in records]
    cuts = [answer.warmup for answer in answers]
    rows = [[each.name or "(no name)", Axis.of(puzzle).answer(each.warmup)] for each in answers]
    return [
        debrief.class_in_words(cuts, solution),
        debrief.class_plot(puzzle, cuts, solution),
        table("Answers", ["Name", "Answer"], rows),
    ]


def _evidence(puzzle: Puzzle, solution: Solution | None) -> list[Any]:
    if solution is None:
        return [card(parts.titled_plot("asked-plot", debrief.puzzle_chart(puzzle)))]
    return [debrief.result_card(solution), debrief.methods_card(solution)]


def _homework(homework: Assignment, records: Sequence[Record]) -> list[Any]:
    def row(record: Record) -> list[Any]:
        student, mser = tendencies(record.values())
        tally = f"{len(record)} of {homework.puzzles}", student.good, mser.good, LEANS[student.lean]
        cells = (debrief.graded(record[n]) if n in record else "" for n in homework.numbers)
        return [names_in(record), *tally, *cells]

    finished = sum(len(record) == homework.puzzles for record in records)
    headings = ["Name", "Answered", "Good", "MSER-5 good", "Habit"]
    headings += [f"Puzzle {number}" for number in homework.numbers]
    rows = sorted(map(row, records), key=lambda cells: cells[0].casefold())
    everyone = [answer for record in records for answer in record.values()]
    names = [debrief.habits("The class", everyone), table("Students", headings, rows)]
    state = ". Closed." if homework.closed else ""
    return [
        f"{count(len(records), 'student')}, {finished:,} finished{state}",
        html.P(f"{count(homework.puzzles, 'puzzle')}. {HOMEWORK_KINDS[homework.kind]}."),
        names if records else html.P("Nobody has answered yet."),
    ]


def register(app: Dash) -> None:
    _register_home(app)
    page = State("teacher-code", "data")

    @app.callback(Input("teacher-delete", "submit_n_clicks"), page, prevent_initial_call=True)
    def delete(confirmed: Any, code: Any) -> None:
        if confirmed:
            parts.desk(code).delete()
            go_to(href("learn", "teach"))

    @app.callback(Input("teacher-close", "submit_n_clicks"), page, prevent_initial_call=True)
    def close(confirmed: Any, code: Any) -> None:
        if confirmed:
            parts.desk(code).close()
            set_props("teacher-tick", {"data": "closed"})

    @app.callback(
        *(Output(f"teacher-{n}", "children") for n in ("count", "summary", "names", "evidence")),
        Output("teacher-actions", "hidden"),
        Output("teacher-seen", "data"),
        Input("teacher-tick", "data"),
        State("teacher-seen", "data"),
        page,
    )
    def show_state(_: Any, seen: Any, code: Any) -> Any:
        """Whichever tab closed or deleted it, every other one follows."""
        try:
            desk = parts.desk(code)
        except InputError as gone:
            return "", notice(str(gone), "warn"), None, None, True, {}
        closed = desk.assignment.closed
        state = {"closed": closed, "latest": desk.last_answered()}
        if state == parts.sent_table(seen):
            return no_update
        if desk.assignment.is_homework:
            return *_homework(desk.assignment, desk.records()), None, closed, state
        seat = parts.seat(code)  # the page is projected, so it shows what a student may see
        shown = seat.puzzle("1"), seat.solution("1")
        evidence = no_update if closed == seen.get("closed") else _evidence(*shown)
        return *_exercise(*shown, desk.records()), evidence, closed, state
