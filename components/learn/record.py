"""A record of rounds: their grades and their tendency, beside MSER-5's on the same puzzles."""

from collections.abc import Sequence
from typing import Any

from dash import html

from warmuplab.analysis.classroom.rounds import Round, Tendency, tendencies
from warmuplab.analysis.classroom.scoring import Grade
from warmuplab.analysis.words.numbers import count, number
from warmuplab.components.frame.widgets import table
from warmuplab.components.learn import debrief
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.puzzle import cut_in_words
from warmuplab.components.server.site import href

LEANS = {"short": "Tends short", "long": "Tends long", "neither": "Neither"}
TENDENCY_HEADINGS = ("Good", "Tendency", "Too short", "Too long", "Wrong on settling", "Median cut")
LATEST_ROUNDS = 50  # listed; all count towards the tendency


def card(rounds: Sequence[Round], folder: str, *more: Any, numbered: bool) -> html.Div | None:
    """`folder` is the address above the puzzles. If `numbered`, their names are their numbers."""
    if not rounds:
        return None
    graded = any(each.result for each in rounds)
    rows = [
        [
            html.A(each.puzzle if numbered else place, href=href(folder, each.puzzle)),
            *_cells(each),
        ]
        for place, each in enumerate(rounds, 1)
    ]
    headings = ["Round", "Your answer"]
    headings += ["Bias left", "True warm-up", "MSER-5", "Model"] if graded else []
    return html.Div(
        [
            html.H2("Your record"),
            comparison("You", rounds) if graded else None,
            table("Your rounds", headings, rows[-LATEST_ROUNDS:]),
            *more,
        ],
        className="card stack",
        id="record",
    )


def comparison(who: str, rounds: Sequence[Round]) -> html.Div:
    def row(name: str, of: Tendency) -> list[str]:
        typical = "" if of.typical is None else f"{number(of.typical, 2)} × the true one"
        counts = map(str, (of.short, of.long, of.misjudged))
        return [name, f"{of.good} of {of.rounds}", LEANS[of.lean], *counts, typical]

    own, mser = tendencies(rounds)
    rows = [row(who, own), row("MSER-5", mser)]
    return table("Tendency", [count(own.rounds, "round"), *TENDENCY_HEADINGS], rows)


def graded_cut(answered: Round, cut: int | None, grade: Grade) -> list[Any]:
    return [debrief.grade_badge(grade), " ", cut_in_words(axis_of(answered), cut)]


def axis_of(answered: Round) -> Axis:
    return Axis(answered.request.model.clock, answered.request.setup.length)


def _cells(answered: Round) -> list[Any]:
    axis, result = axis_of(answered), answered.result
    if result is None:
        return [cut_in_words(axis, answered.warmup)]
    return [
        graded_cut(answered, answered.warmup, result.grade),
        "" if result.bias is None else debrief.share_in_words(result.bias, exact=True),
        cut_in_words(axis, result.true_warmup),
        graded_cut(answered, result.mser, result.mser_grade),
        answered.request.title.partition(",")[0],
    ]
