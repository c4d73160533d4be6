"""What a puzzle's page asks of the server: redraws, the reading of a typed cut, and the answer.

Answers take a plain route, as the page's script must know whether each one arrived.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dash import Dash, Input, Output
from flask import request

from warmuplab.analysis.classroom.exercise import Puzzle
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.learn import lesson_page, parts, puzzle
from warmuplab.components.server.site import browser_key

OTHER_PUZZLE = "This page no longer shows your puzzle. Allow cookies, and reload it."


class Question(NamedTuple):
    """`answer` takes a name and a cut, stores them, and returns the cut that counts."""

    puzzle: Puzzle
    answer: Callable[[Any, Any], int | None]
    final: bool = True


def _question(subject: Any) -> Question:
    student, solve = browser_key(), puzzle.solved
    match str(subject).split("/"):
        case ["class", code]:
            return Question(
                puzzle.of_class(code),
                lambda name, cut: parts.classes().answer(code, student, name, cut).warmup,
                final=False,
            )
        case ["class", code, number]:
            store = parts.homeworks()
            return Question(
                solve(store.homework(code).request(student, number))[0],
                lambda name, cut: store.answer(code, student, number, name, cut, solve).warmup,
            )
        case ["learn", "guess", name]:
            return Question(
                solve(parts.practice().request(name))[0],
                lambda _, cut: parts.practice().answer(name, cut, solve).warmup,
            )
    raise InputError("There is no such puzzle.")


def _posted() -> Mapping[str, Any]:
    return parts.sent_table(request.get_json(silent=True))


def read_cut() -> dict[str, Any]:
    sent = _posted()
    if (subject := str(sent.get("subject"))) in lesson_page.BENCHES:
        axis = lesson_page.axis_of(subject, sent.get("values"))
    else:
        axis = puzzle.axis_of(_question(subject).puzzle)
    return {"cut": axis.parse(sent.get("typed"))}


def take_answer() -> dict[str, Any]:
    """It holds either `typed` text or a `cut`; a cut of null is "it does not settle"."""
    sent = _posted()
    question = _question(sent.get("subject"))
    if sent.get("fingerprint") != puzzle.fingerprint(question.puzzle):
        raise InputError(OTHER_PUZZLE)
    axis = puzzle.axis_of(question.puzzle)
    cut = sent["cut"] if "cut" in sent else axis.parse(sent.get("typed"))
    kept = question.answer(sent.get("name"), cut)
    return {"saved": puzzle.cut_in_words(axis, kept), "cut": kept, "final": question.final}


def register(app: Dash) -> None:
    api = f"{app.config.routes_pathname_prefix}api/learn"
    app.server.add_url_rule(f"{api}/cut", view_func=read_cut, methods=["POST"])
    app.server.add_url_rule(f"{api}/answer", view_func=take_answer, methods=["POST"])

    @app.callback(
        Output("puzzle-chart", "children"),
        Output("puzzle-drawn", "data"),
        Input("puzzle-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(sent: Any) -> tuple[Any, Any]:
        asked = _question(parts.sent_table(sent).get("subject")).puzzle
        values = parts.control_values(puzzle.aids(asked), sent.get("values"))
        drawn = parts.titled_plot("puzzle-plot", puzzle.chart(asked, **values), line=True)
        return drawn, {"serial": sent.get("serial")}
