"""A student's page of an exercise, homework or practice. It asks the store only as a student."""

import secrets
from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.database import PRACTICE
from warmuplab.analysis.classroom.puzzles import Puzzle
from warmuplab.analysis.classroom.scoring import Submission
from warmuplab.analysis.classroom.store import (
    CLOSED,
    LONGEST_NAME,
    Assignment,
    OtherNameError,
    Seat,
)
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.page import Page, Visit, go_to
from warmuplab.components.frame.widgets import attributes, card, field, hint, notice
from warmuplab.components.learn import debrief, parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Slider, Switch, cut_box
from warmuplab.components.learn.parts import row
from warmuplab.components.server.site import href

POLL_MILLISECONDS, RETRY_MILLISECONDS = 2500, 2000
SPAN = Switch("Show", {"Whole run": 1.0, "First third": 1 / 3, "First tenth": 0.1})
TASK = (
    "The warm-up is the start of a run, which you delete because the model has not yet settled. "
    "Drag the orange line to where it ends, or tap the plot. Too early leaves the mean wrong; "
    "too late wastes data."
)
CAN_CHANGE = "You can send another until the teacher reveals the result, which will appear here."
KEPT_BACK = "The results will appear here once the teacher has closed the homework."
WHO_SEES = "Your first answer to each puzzle counts. Your teacher sees it, with your name."


def layout(visit: Visit) -> html.Div:
    code, number, *_ = *visit.parts, "", ""
    seat = parts.seat(code.lower())
    # In a tab of its own, so that the student keeps this page and its link.
    lessons = html.A("Lessons and practice", href=href("learn"), target="_blank")
    top = row(html.H1(seat.assignment.title), lessons, style="apart")
    changed = f"You are now answering as {seat.name}. These puzzles are your own, so look afresh."
    welcome = notice(changed) if "new" in visit.query else None
    return html.Div([top, welcome, *_sitting(seat, number)], className="narrow stack learn")


def practice(name: str = "") -> list[Any]:
    seat = parts.seat(PRACTICE)
    return [parts.heading(seat.assignment.title), *_sitting(seat, name or secrets.token_hex(8))]


def puzzle_bench(puzzle: Puzzle) -> Bench:
    def draw(_: int, window: int, span: float) -> Scene:
        return Scene([debrief.puzzle_chart(puzzle, window, span)])

    window = Slider("Smoothing", 0, 0, len(puzzle.mean) // 8)
    return Bench(draw, {"window": window, "span": SPAN}, lambda _: Axis.of(puzzle))


def _address(assignment: Assignment, number: str = "") -> str:
    if assignment.kind == "practice":
        return href("learn/guess", number).rstrip("/")
    return href("class", assignment.code, number if assignment.is_homework else "").rstrip("/")


def _sitting(seat: Seat, number: str) -> list[Any]:
    """The puzzle with this number; without one the next to do, or else just the record."""
    assignment, is_exercise = seat.assignment, seat.assignment.kind == "exercise"
    number = "1" if is_exercise else number or _next_number(seat)
    waits = is_exercise and not assignment.closed
    saved = _saved(seat, seat.record[number], CAN_CHANGE) if waits and seat.record else ""
    receipt = html.Div(saved, id="receipt", className="notice good" if saved else "", role="status")
    who = row(
        html.Button("Yes: start my own record", id={"answer": "other"}, className="primary"),
        html.Button("No: only correct my name", id={"answer": "same"}),
    )
    address = attributes(data_address=_address(assignment, number))
    return [
        *(_homework_bar(seat, number) if assignment.is_homework else ()),
        html.Div(_cards(seat, number), id="student", className="stack"),
        # Apart from the cards, so that "Not sent" outlasts the reveal.
        html.Div([receipt, html.Div(who, id="receipt-who", hidden=True)], className="receipt"),
        _record(seat) if seat.record and not is_exercise else None,
        dcc.Store({"outbox": assignment.code}, storage_type="local"),
        dcc.Interval("answer-retry", RETRY_MILLISECONDS),
        *(dcc.Store(f"answer-{name}") for name in ("request", "reply")),
        dcc.Store("student-code", data=assignment.code),
        html.Div(id="own-address", hidden=True, **address),
        parts.poll("student", POLL_MILLISECONDS, disabled=not waits),
    ]


def _next_number(seat: Seat) -> str:
    left = (number for number in seat.assignment.numbers if number not in seat.record)
    return "" if seat.assignment.closed else next(left, "")


def _saved(seat: Seat, answer: Submission, then: str = "") -> str:
    return f"Saved: {Axis.of(seat.puzzle(answer.puzzle)).answer(answer.warmup)}. {then}"


def _cards(seat: Seat, number: str) -> list[Any]:
    assignment, earlier = seat.assignment, seat.record.get(number)
    if not number:
        later = "" if assignment.shows_results else f" {KEPT_BACK}"
        done = f"You have answered every puzzle, and your teacher has your answers.{later}"
        return [notice(CLOSED) if assignment.closed else notice(done, "good")]
    puzzle, solution, following = seat.puzzle(number), seat.solution(number), _next_number(seat)
    label = f"Next: puzzle {following}" if following else "See your record"
    label = "Try another" if assignment.kind == "practice" else label
    onward = html.A(label, href=_address(assignment), className="button primary")
    guesses = [earlier.warmup] if earlier else []
    if solution and assignment.kind == "exercise":
        cuts = seat.class_warmups()
        words = html.P(debrief.class_in_words(cuts, solution))
        others = card(debrief.class_plot(puzzle, cuts, solution), words)
        return [debrief.result_card(solution, guesses), others, debrief.methods_card(solution)]
    if solution:
        return [debrief.result_card(solution, guesses, onward), debrief.methods_card(solution)]
    if earlier and assignment.is_homework:
        plot = parts.titled_plot("asked-plot", debrief.puzzle_chart(puzzle))
        return [card(notice(_saved(seat, earlier, KEPT_BACK), "good"), onward, plot)]
    return [_question(seat, number, puzzle, (earlier and earlier.warmup) or 0)]


def _question(seat: Seat, number: str, puzzle: Puzzle, cut: int) -> html.Section:
    assignment, axis, bench = seat.assignment, Axis.of(puzzle), puzzle_bench(puzzle)
    alone = assignment.kind == "practice"
    name = dcc.Input(seat.name, id="name-box", maxLength=LONGEST_NAME, autoComplete="off")
    named = field("Your name" if assignment.is_homework else "Your name (optional)", name)
    send = html.Button("Reveal" if alone else "Send", id={"answer": "line"}, className="primary")
    never = html.Button("It never settles", id={"answer": "never"})
    box = cut_box(axis, f"Your warm-up ({axis.unit})", cut)
    problem, *view = bench.view(f"{assignment.code}/{number}", follows_line=False)
    return card(
        html.P(TASK),
        *view,
        bench.control_row(),
        row(box, None if alone else named, row(send, never), style="end answer"),
        problem,
        hint(WHO_SEES) if assignment.is_homework else None,
        dcc.Store("answer-to", data={"number": number, "fingerprint": puzzle.fingerprint}),
        style="puzzle",
    )


def _homework_bar(seat: Seat, current: str) -> list[Any]:
    def link(number: str) -> html.A:
        mark, said = (" ✓", ", answered") if number in seat.record else ("", "")
        state = parts.current(number == current) | attributes(aria_label=f"Puzzle {number}{said}")
        return html.A(number + mark, href=_address(seat.assignment, number), **state)

    tally = f"{len(seat.record)} of {seat.assignment.puzzles} answered"
    links = [*map(link, seat.assignment.numbers), html.Span(tally, className="muted")]
    name = field("Your name", dcc.Input(id="student-name", maxLength=LONGEST_NAME), inline=True)
    change = row(name, html.Button("Go to my record", id="student-change"))
    other = html.Details([html.Summary(f"This is {seat.name}'s record. Someone else?"), change])
    steps = html.Nav(links, className="row rounds", **attributes(aria_label="Puzzles"))
    return [steps, other if seat.used else None]


def _record(seat: Seat) -> html.Section:
    numbered, clear = seat.assignment.is_homework, None
    links = {
        name: html.A(name if numbered else place, href=_address(seat.assignment, name))
        for place, name in enumerate(seat.record, 1)
    }
    if not numbered:
        button = parts.confirming("practice-clear", "Clear my record", "Forget all your puzzles?")
        clear = row(button, hint("Only this browser sees this record."))
    return card(
        html.H2("Your record"), *debrief.record_tables(seat.record, links), clear, id="record"
    )


def _take(seat: Seat, sent: Mapping[str, Any]) -> dict[str, Any]:
    """What the page should say of an answer, and where it should `go`. No `typed` means never."""
    puzzle = seat.puzzle(sent.get("number"))
    if sent.get("fingerprint") != puzzle.fingerprint:
        raise InputError("This page no longer shows your puzzle. Allow cookies, and reload it.")
    cut = None if sent.get("typed") is None else Axis.of(puzzle).parse(sent["typed"])
    kept = seat.answer(sent["number"], sent.get("name"), cut, sent.get("someone_else"))
    if kept is None:
        return {"tone": "info", "text": "One moment…", "go": f"{_address(seat.assignment)}?new=1"}
    if seat.assignment.kind == "exercise":
        return {"tone": "good", "text": _saved(seat, kept, CAN_CHANGE)}
    return {
        "tone": "good",
        "text": _saved(seat, kept),
        "go": _address(seat.assignment, kept.puzzle),
    }


def register(app: Dash) -> None:
    page, outbox = State("student-code", "data"), {"outbox": ALL}
    boxes = [State(name, "value", allow_optional=True) for name in ("cut-box", "name-box")]
    to, last = State("answer-to", "data", allow_optional=True), State("answer-request", "data")
    unsent, place = State(outbox, "data"), State(outbox, "id")
    parts.in_browser(app, "post", Input({"answer": ALL}, "n_clicks"), *boxes, to, last, place)
    parts.in_browser(app, "deliver", Input("answer-retry", "n_intervals"), unsent)
    parts.in_browser(app, "replied", Input("answer-reply", "data"), unsent, place)

    def on(*dependencies: Any) -> Any:
        return app.callback(*dependencies, prevent_initial_call=True)

    @on(Output("answer-reply", "data"), Input("answer-request", "data"), page)
    def take_answer(sent: Any, code: Any) -> dict[str, Any]:
        try:
            reply = _take(parts.seat(code), parts.sent_table(sent))
        except OtherNameError as question:
            reply = {"tone": "warn", "text": str(question), "asks": True}
        except InputError as error:
            reply = {"tone": "bad", "text": f"Not saved. {error}"}
        return reply | {"at": parts.sent_table(sent).get("at")}

    revealed = Output("student", "children"), Output("student-poll", "disabled")

    @on(*revealed, Input("student-tick", "data"), page)
    def await_reveal(_: Any, code: Any) -> Any:
        try:
            seat = parts.seat(code)
        except InputError as deleted:
            return notice(str(deleted), "warn"), True
        return (_cards(seat, "1"), True) if seat.assignment.closed else no_update

    @on(Input("student-change", "n_clicks"), page, State("student-name", "value"))
    def change_student(_: Any, code: Any, name: Any) -> None:
        if not str(name or "").strip():
            raise InputError("Enter your name first.")
        parts.seat(code).change_student(name)
        go_to(href("class", str(code)))

    @on(Input("practice-clear", "submit_n_clicks"), page)
    def clear_practice(confirmed: Any, _: Any) -> None:
        if confirmed:
            parts.seat(PRACTICE).clear_practice()
            go_to(href("learn/guess"))


PAGE = Page("class", layout, register=register)
