"""Guess, then reveal, on one's own: random puzzles, each at its own address, and their record."""

import secrets
from typing import Any

from dash import Dash, dcc, html

from warmuplab.analysis.classroom.rounds import round_on
from warmuplab.components.learn import debrief, parts, puzzle, record
from warmuplab.components.server.site import href

FOLDER = "learn/guess"


def layout(name: str | None) -> list[Any]:
    name, practice = name or secrets.token_hex(8), parts.practice()
    subject, rounds = f"{FOLDER}/{name}", practice.rounds()
    clear = parts.confirming("guess-clear", "Clear my record", "Forget all your rounds?")
    note = html.P("Only this browser sees this record.", className="hint")
    own = record.card(rounds, FOLDER, html.Div([clear, note], className="row"), numbered=False)
    if (answered := round_on(rounds, name)) is None:
        asked = puzzle.solved(practice.request(name))[0]
        body = [puzzle.bench(subject, asked, "Reveal"), puzzle.receipt(subject), own]
    else:
        asked, solution = puzzle.solved(answered.request)
        onward = html.A("Try another", href=href(FOLDER), className="button primary")
        result = debrief.result_card(asked, solution, [answered.warmup], onward)
        body = [result, own, debrief.methods_card(asked, solution)]
    return [
        parts.heading("Guess, then reveal"),
        *body,
        parts.own_address(subject),
        dcc.Store("learn-go"),
    ]


def _clear() -> str:
    parts.practice().clear()
    return href(FOLDER)


def register(app: Dash) -> None:
    parts.on_confirm(app, "guess-clear", "learn-go", _clear)
