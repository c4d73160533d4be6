"""The teacher's page of one exercise: the link, the answers as they arrive, reveal and export.

It is made to be projected, so it shows no more than a student's page until the reveal.
"""

from typing import Any

import segno
from dash import Dash, Input, Output, State, dcc, html, no_update
from flask import request
from werkzeug.wrappers import Response

from warmuplab.analysis.errors import InputError
from warmuplab.analysis.learn.classes import Answer
from warmuplab.analysis.learn.exercise import Puzzle
from warmuplab.analysis.models.model import one_of
from warmuplab.components.learn import address, debrief, export, parts, puzzle
from warmuplab.components.learn.student import puzzle_of
from warmuplab.components.server.site import browser_key, href, is_owner, site
from warmuplab.components.widgets import command, field, notice, table

POLL_MILLISECONDS = 1500
EXPORTS = {
    "xlsx": (
        export.as_workbook,
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
    "csv": (export.as_csv, "text/csv"),
}


def teacher_key() -> str:
    """No cookie can equal "owner": a browser's key is always hexadecimal."""
    return "owner" if is_owner() else browser_key()


def reach_notice() -> html.Div | None:
    if site().shared:
        return None
    restart = command("serve --host 0.0.0.0")
    text = "Only this computer can reach the server now. For a class, stop it and start it with "
    return notice([text, restart, ". Your exercises will still be here."], "warn")


def layout(code: str) -> list[Any]:
    exercise = parts.classes().own_exercise(code, teacher_key())
    evidence = html.Div(_evidence(code), id="teacher-evidence")
    cards = [_link_card(), _answers_card(code, exercise.revealed), evidence]
    return [
        parts.heading(exercise.title, ("Teach a class", "learn/teach")),
        reach_notice(),
        html.Div(cards, className="teacher"),
        _records_card(code),
        dcc.Store("teacher-code", data=code),
        dcc.Store("teacher-seen"),
        dcc.Store("learn-go"),
        parts.poll("teacher", POLL_MILLISECONDS),
    ]


def _link_card() -> html.Div:
    origins = _origins()
    typed = dcc.Input(
        id="teacher-address", placeholder=origins[0], debounce=True, persistence=True, maxLength=220
    )
    others = f" This computer is also {', '.join(origins[1:])}." if origins[1:] else ""
    advice = "Students must be on the same network, and the firewall must let them in."
    return html.Div(
        [
            html.Div(id="teacher-link", className="join"),
            html.Details(
                [
                    html.Summary("The link does not work?"),
                    field("Another address for this server", typed, advice + others),
                ]
            ),
        ],
        className="card stack",
    )


def _answers_card(code: str, revealed: bool) -> html.Div:
    chart = debrief.guesses_chart(puzzle_of(code), [], None)
    reveal = dcc.ConfirmDialogProvider(
        html.Button("Reveal to everyone", className="primary"),
        id="teacher-reveal",
        message="Reveal the result? No more answers are taken after that.",
    )
    count = html.P(id="teacher-count", className="figure", role="status")
    actions = html.Div(reveal, id="teacher-actions", hidden=revealed)
    return html.Div(
        [html.Div([count, actions], className="row apart"), parts.titled_plot("class-plot", chart)],
        className="card stack",
    )


def _records_card(code: str) -> html.Div:
    downloads = [
        html.A(label, href=href("api", "class", code, f"answers.{kind}"), className="button")
        for label, kind in [("Export to Excel", "xlsx"), ("Export as CSV", "csv")]
    ]
    delete = dcc.ConfirmDialogProvider(
        html.Button("Delete the exercise"),
        id="teacher-delete",
        message="Delete this exercise and all its answers for good?",
    )
    names = html.Details([html.Summary("Who answered what"), html.Div(id="teacher-names")])
    return html.Div(
        [html.Div([*downloads, delete], className="row"), names], className="card stack"
    )


def _evidence(code: str) -> list[Any]:
    asked, solution = puzzle_of(code), parts.classes().solution(code)
    if solution is None:
        return [html.Div(parts.titled_plot("asked-plot", puzzle.chart(asked)), className="card")]
    return [debrief.result_card(asked, solution, []), debrief.methods_card(asked, solution)]


def _names(asked: Puzzle, answers: list[Answer]) -> html.Div:
    rows = [[a.name or "(no name)", puzzle.answer_in_words(asked, a.warmup)] for a in answers]
    return table("Answers", ["Name", "Answer"], rows)


def _own_origin() -> str:
    """The browser's Origin, which the guards have checked, is right behind a proxy too."""
    return request.headers.get("Origin") or request.host_url.rstrip("/")


def _origins() -> list[str]:
    return address.likely_origins(_own_origin(), site().shared, site().allowed_hosts)


def _download(code: str, kind: str) -> Response:
    try:
        answers = parts.classes().answers(code, teacher_key())
    except InputError as error:
        return Response(str(error), 404, mimetype="text/plain")
    write, media_type = EXPORTS[one_of(kind, "kind of file", tuple(EXPORTS))]
    rows = export.answer_rows(puzzle_of(code), answers, parts.classes().solution(code))
    headers = {"Content-Disposition": f'attachment; filename="answers-{code}.{kind}"'}
    return Response(write(rows), mimetype=media_type, headers=headers)


def register(app: Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}api/class/<code>/answers.<kind>"
    app.server.add_url_rule(route, view_func=_download)
    code_of_page = State("teacher-code", "data")

    @app.callback(
        Output("teacher-link", "children"), Input("teacher-address", "value"), code_of_page
    )
    def show_link(typed: Any, code: Any) -> list[Any]:
        code = parts.classes().own_exercise(code, teacher_key()).code
        try:
            origin = address.typed_origin(typed, _own_origin()) if typed else _origins()[0]
        except InputError as error:
            return [notice(str(error), "bad")]
        link = origin + href("class", code)
        image = segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True)
        return [html.Img(src=image, alt="QR code of the link"), html.A(link, href=link)]

    @app.callback(
        Output("class-plot", "figure"),
        Output("teacher-count", "children"),
        Output("teacher-names", "children"),
        Output("teacher-seen", "data"),
        Input("teacher-tick", "data"),
        Input("teacher-actions", "hidden"),
        State("teacher-seen", "data"),
        code_of_page,
    )
    def show_answers(_: Any, __: Any, seen: Any, code: Any) -> Any:
        answers, solution = (
            parts.classes().answers(code, teacher_key()),
            parts.classes().solution(code),
        )
        state = f"{len(answers)} {answers[-1].answered if answers else 0} {solution is None}"
        if state == seen:
            return no_update
        asked, cuts = puzzle_of(code), [answer.warmup for answer in answers]
        figure = parts.figure(debrief.guesses_chart(asked, cuts, solution))
        return figure, debrief.guesses_in_words(cuts, solution), _names(asked, answers), state

    @app.callback(
        Output("teacher-evidence", "children"),
        Output("teacher-actions", "hidden"),
        Input("teacher-reveal", "submit_n_clicks"),
        code_of_page,
        prevent_initial_call=True,
    )
    def reveal(clicks: Any, code: Any) -> Any:
        if not clicks:
            return no_update
        parts.classes().reveal(code, teacher_key())
        return _evidence(code), True

    @app.callback(
        Output("learn-go", "data", allow_duplicate=True),
        Output("teacher-poll", "disabled"),
        Input("teacher-delete", "submit_n_clicks"),
        code_of_page,
        prevent_initial_call=True,
    )
    def delete(clicks: Any, code: Any) -> Any:
        if not clicks:
            return no_update
        parts.classes().delete(code, teacher_key())
        return href("learn", "teach"), True
