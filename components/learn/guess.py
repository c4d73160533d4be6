"""Guess, then reveal, on one's own: a random puzzle, whose model the browser learns only after."""

import hmac
import secrets
from typing import Any

from dash import Dash, Input, Output, html, no_update

from warmuplab.analysis.errors import InputError
from warmuplab.analysis.learn.exercise import Puzzle, Solution
from warmuplab.analysis.learn.solving import from_simulation, random_request
from warmuplab.components.learn import debrief, parts, puzzle
from warmuplab.components.server.site import href, site

LONGEST_NAME = 40


def layout(name: str | None) -> list[Any]:
    """A name in the address gives the same puzzle each time; without one it is new."""
    name = name or secrets.token_hex(8)
    bench = puzzle.bench("solo", name, _exercise(name)[0], 0, "Reveal")
    return [parts.heading("Guess, then reveal"), html.Div(bench, id="solo", className="stack")]


def _exercise(name: Any) -> tuple[Puzzle, Solution]:
    if not (isinstance(name, str) and name.isascii() and 0 < len(name) <= LONGEST_NAME):
        raise InputError("There is no such puzzle.")
    # Mixed with the server's secret, so that the name gives neither model nor seed away.
    digest = hmac.digest(site().folder.owner_key.encode(), f"puzzle {name}".encode(), "sha256")
    return site().results.get(
        ("puzzle", name), lambda: from_simulation(random_request(int.from_bytes(digest)).run())
    )


def register(app: Dash) -> None:
    @app.callback(
        Output("solo-plot", "figure"),
        Output("solo-drawn", "data"),
        Input("solo-request", "data"),
        prevent_initial_call=True,
    )
    def redraw(request: Any) -> tuple[Any, Any]:
        return puzzle.redrawn(_exercise(parts.sent_table(request).get("subject"))[0], request)

    @app.callback(
        Output("solo", "children"), Input("solo-guess", "data"), prevent_initial_call=True
    )
    def reveal(guess: Any) -> Any:
        if guess is None:
            return no_update
        asked, solution = _exercise(parts.sent_table(guess).get("subject"))
        return [
            debrief.result_card(asked, solution, [asked.checked_cut(guess.get("cut"))]),
            html.A("Try another", href=href("learn", "guess"), className="button primary"),
            debrief.methods_card(asked, solution),
        ]
