"""A student's page of an exercise, homework or practice. It asks the store only as a student."""

import secrets
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.classroom.database import PRACTICE
from warmuplab.analysis.classroom.puzzles import Puzzle, Solution
from warmuplab.analysis.classroom.store import (
    CLOSED,
    LONGEST_NAME,
    Assignment,
    OtherNameError,
    OtherPuzzleError,
    Seat,
)
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.frame.page import Page, Visit, go_to
from warmuplab.components.frame.widgets import attributes, card, field, notice
from warmuplab.components.learn import bench, debrief, parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.server.site import browser_key, href

POLL_MILLISECONDS, RETRY_MILLISECONDS = 2500, 2000
SPANS = {"Whole run": 1.0, "First third": 1 / 3, "First tenth": 0.1}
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
    seat = parts.store().seat(code.lower(), browser_key())
    # In a tab of its own, so that the student keeps this page and its link.
    lessons = html.A("Lessons and practice", href=href("learn"), target="_blank")
    top = html.Div([html.H1(seat.assignment.title), lessons], className="row apart")
    changed = f"You are now answering as {seat.name}. These puzzles are your own, so look afresh."
    welcome = notice(changed) if "new" in visit.query else None
    return html.Div([top, welcome, *_sitting(seat, number)], className="narrow stack learn")


def practice(name: str = "") -> list[Any]:
    seat = parts.store().seat(PRACTICE, browser_key())
    return [parts.heading(seat.assignment.title), *_sitting(seat, name or secrets.token_hex(8))]


def bench_at(code: str, number: str) -> bench.Bench:
    return _bench(parts.store().puzzle(parts.store().seat(code, browser_key()), number)[0])


def _bench(asked: Puzzle) -> bench.Bench:
    def draw(values: bench.Values, _: int) -> bench.Scene:
        return bench.Scene((debrief.puzzle_chart(asked, values["window"], SPANS[values["span"]]),))

    window = Parameter("window", "Smoothing", 0, 0, len(asked.mean) // 8)
    span = Parameter("span", "Show", "Whole run", options=tuple(SPANS))
    return bench.Bench((window, span), draw, lambda _: Axis.of(asked))


def _address(assignment: Assignment, number: str = "") -> str:
    if assignment.kind == "practice":
        return href("learn/guess", number).rstrip("/")
    return href("class", assignment.code, number * assignment.is_homework).rstrip("/")


def _sitting(seat: Seat, number: str) -> list[Any]:
    """The puzzle with this number; without one the next to do, or else just the record."""
    assignment = seat.assignment
    left = [n for n in assignment.numbers if n not in seat.record and not assignment.closed]
    is_exercise = assignment.kind == "exercise"
    number = "1" if is_exercise else number or next(iter(left), "")
    waits, saved = is_exercise and not assignment.closed, ""
    if waits and (earlier := seat.record.get(number)):
        saved = _saved(parts.store().puzzle(seat, number)[0], earlier.warmup, CAN_CHANGE)
    address = attributes(data_address=_address(assignment, number))
    return [
        *(_homework_bar(seat, number) if assignment.is_homework else ()),
        html.Div(_cards(seat, number, left), id="student", className="stack"),
        _receipt(saved),  # apart, so that "Not sent" outlasts the reveal
        None if is_exercise else _record(seat),
        dcc.Store({"outbox": assignment.code}, storage_type="local"),
        dcc.Interval("answer-retry", RETRY_MILLISECONDS),
        *(dcc.Store(f"answer-{name}") for name in ("request", "reply")),
        dcc.Store("student-code", data=assignment.code),
        html.Div(id="own-address", hidden=True, **address),
        parts.poll("student", POLL_MILLISECONDS, disabled=not waits),
    ]


def _cards(seat: Seat, number: str, left: list[str]) -> list[Any]:
    assignment, earlier = seat.assignment, seat.record.get(number)
    if not number:
        later = "" if assignment.shows_results else f" {KEPT_BACK}"
        done = f"You have answered every puzzle, and your teacher has your answers.{later}"
        return [notice(CLOSED) if assignment.closed else notice(done, "good")]
    asked, solution = parts.store().puzzle(seat, number)
    label = f"Next: puzzle {left[0]}" if left else "See your record"
    label = "Try another" if assignment.kind == "practice" else label
    onward = html.A(label, href=_address(assignment), className="button primary")
    if solution:
        return _revealed(seat, number, asked, solution, onward)
    if earlier and assignment.is_homework:
        plot = parts.titled_plot("asked-plot", debrief.puzzle_chart(asked))
        return [card(notice(_saved(asked, earlier.warmup, KEPT_BACK), "good"), onward, plot)]
    return [_question(seat, number, asked, (earlier and earlier.warmup) or 0)]


def _revealed(seat: Seat, number: str, asked: Puzzle, solution: Solution, onward: Any) -> list[Any]:
    own = [seat.record[number].warmup] if number in seat.record else []
    others = None
    if seat.assignment.kind == "exercise":
        cuts, onward = parts.store().closed_warmups(seat.assignment.code), None
        words = html.P(debrief.class_in_words(cuts, solution))
        others = card(debrief.class_plot(asked, cuts, solution), words)
    result = debrief.result_card(asked, solution, own, onward)
    return [result, others, debrief.methods_card(asked, solution)]


def _question(seat: Seat, number: str, asked: Puzzle, cut: int) -> html.Section:
    assignment, axis, own = seat.assignment, Axis.of(asked), _bench(asked)
    alone = assignment.kind == "practice"
    name = dcc.Input(seat.name, id="name-box", maxLength=LONGEST_NAME, autoComplete="off")
    buttons = [
        html.Button("Reveal" if alone else "Send", id={"answer": "line"}, className="primary"),
        html.Button("It never settles", id={"answer": "never"}),
    ]
    answer = [
        bench.cut_box(axis, f"Your warm-up ({axis.unit})", cut),
        None if alone else field("Your name" + " (optional)" * (not assignment.is_homework), name),
        html.Div(buttons, className="row"),
    ]
    problem, *view = bench.view(own, f"{assignment.code}/{number}", follows_line=False)
    return card(
        html.P(TASK),
        *view,
        bench.controls(own),
        html.Div(answer, className="row end answer"),
        problem,
        html.P(WHO_SEES, className="hint") if assignment.is_homework else None,
        dcc.Store("answer-to", data={"number": number, "fingerprint": asked.fingerprint}),
        style="puzzle",
    )


def _receipt(saved: str) -> html.Div:
    who = [
        html.Button("Yes: start my own record", id={"answer": "other"}, className="primary"),
        html.Button("No: only correct my name", id={"answer": "same"}),
    ]
    return html.Div(
        [
            html.Div(saved, id="receipt", className="notice good" if saved else "", role="status"),
            html.Div(html.Div(who, className="row"), id="receipt-who", hidden=True),
        ],
        className="receipt",
    )


def _saved(asked: Puzzle, cut: int | None, then: str) -> str:
    return f"Saved: {Axis.of(asked).answer(cut)}. {then}"


def _homework_bar(seat: Seat, current: str) -> list[Any]:
    def link(number: str) -> html.A:
        done = number in seat.record
        state = attributes(
            aria_current="page" if number == current else "false",
            aria_label=f"Puzzle {number}" + ", answered" * done,
        )
        return html.A(number + " ✓" * done, href=_address(seat.assignment, number), **state)

    tally = f"{len(seat.record)} of {seat.assignment.puzzles} answered"
    links = [*map(link, seat.assignment.numbers), html.Span(tally, className="muted")]
    name = field("Your name", dcc.Input(id="student-name", maxLength=LONGEST_NAME), inline=True)
    change = html.Div([name, html.Button("Go to my record", id="student-change")], className="row")
    other = html.Details([html.Summary(f"This is {seat.name}'s record. Someone else?"), change])
    steps = html.Nav(links, className="row rounds", **attributes(aria_label="Puzzles"))
    return [steps, other if seat.used else None]


def _record(seat: Seat) -> html.Section | None:
    if not seat.record:
        return None
    numbered, clear = seat.assignment.is_homework, None
    links = {
        name: html.A(name if numbered else place, href=_address(seat.assignment, name))
        for place, name in enumerate(seat.record, 1)
    }
    if not numbered:
        button = parts.confirming("practice-clear", "Clear my record", "Forget all your puzzles?")
        note = html.P("Only this browser sees this record.", className="hint")
        clear = html.Div([button, note], className="row")
    tables = debrief.record_tables(seat.record, links)
    return card(html.H2("Your record"), *tables, clear, id="record")


def _take(code: Any, sent: Any) -> dict[str, Any]:
    """What the page should say of an answer, and where it should `go`. No `typed` means never."""
    store, number = parts.store(), parts.sent_table(sent).get("number")
    seat = store.seat(code, browser_key())
    asked = store.puzzle(seat, number)[0]
    if sent.get("fingerprint") != asked.fingerprint:
        raise InputError("This page no longer shows your puzzle. Allow cookies, and reload it.")
    cut = None if sent.get("typed") is None else Axis.of(asked).parse(sent["typed"])
    who = {"fingerprint": asked.fingerprint, "someone_else": sent.get("someone_else")}
    try:
        kept = store.answer(code, browser_key(), number, sent.get("name"), cut, **who)
    except OtherNameError as question:
        return {"tone": "warn", "text": str(question), "asks": True}
    except OtherPuzzleError:
        return {"tone": "info", "text": "One moment…", "go": f"{_address(seat.assignment)}?new=1"}
    if seat.assignment.kind == "exercise":
        return {"tone": "good", "text": _saved(asked, kept.warmup, CAN_CHANGE)}
    address = _address(seat.assignment, kept.puzzle)
    return {"tone": "good", "text": _saved(asked, kept.warmup, ""), "go": address}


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
            reply = _take(code, sent)
        except InputError as error:
            reply = {"tone": "bad", "text": f"Not saved. {error}"}
        return reply | {"at": parts.sent_table(sent).get("at")}

    @on(
        Output("student", "children"),
        Output("student-poll", "disabled"),
        Input("student-tick", "data"),
        page,
    )
    def await_reveal(_: Any, code: Any) -> Any:
        try:
            seat = parts.store().seat(code, browser_key())
        except InputError as deleted:
            return notice(str(deleted), "warn"), True
        return (_cards(seat, "1", []), True) if seat.assignment.closed else no_update

    @on(Input("student-change", "n_clicks"), page, State("student-name", "value"))
    def change_student(_: Any, code: Any, name: Any) -> None:
        if not str(name or "").strip():
            raise InputError("Enter your name first.")
        parts.store().change_student(code, browser_key(), name)
        go_to(href("class", str(code)))

    @on(Input("practice-clear", "submit_n_clicks"), page)
    def clear_practice(confirmed: Any, _: Any) -> None:
        if confirmed:
            parts.store().clear_practice(browser_key())
            go_to(href("learn/guess"))


PAGE = Page("class", layout, register=register)
