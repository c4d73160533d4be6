"""The teacher's page of one exercise or homework: the link, the answers as they arrive, and export.

It is made to be projected, so names stay folded away, and no truth shows before the reveal.
"""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.classroom.scoring import tendencies
from warmuplab.analysis.classroom.store import Assignment, Record, names_in
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame.page import go_to
from warmuplab.components.frame.widgets import card, notice, table
from warmuplab.components.learn import debrief, export, link, parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.server.site import href

POLL_MILLISECONDS = 1500
LEANS = {"short": "Too short", "long": "Too long", "neither": "Neither"}
HOMEWORK_KINDS = {
    "own": "Each student has puzzles of their own, and sees each result at once",
    "same": "All have the same puzzles, and see the results when you close the homework",
}


def layout(code: str) -> list[Any]:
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
