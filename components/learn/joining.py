"""What a teacher's pages share: who the teacher is, and the link by which students join."""

from typing import Any

import segno
from dash import Dash, Input, Output, State, dcc, html
from flask import request

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.widgets import command, field, notice
from warmuplab.components.learn import address, parts
from warmuplab.components.server.site import browser_key, href, is_owner, site


def teacher_key() -> str:
    """No cookie can equal "owner": a browser's key is always hexadecimal."""
    return "owner" if is_owner() else browser_key()


def reach_notice() -> html.Div | None:
    if site().shared:
        return None
    restart = command("serve --host 0.0.0.0")
    text = "Only this computer can reach the server now. For a class, stop it and start it with "
    return notice([text, restart, ". Your exercises will still be here."], "warn")


def link_card(code: str) -> html.Div:
    origins = _origins()
    typed = dcc.Input(
        id="teacher-address", placeholder=origins[0], debounce=True, persistence=True, maxLength=220
    )
    others = f" This computer is also {', '.join(origins[1:])}." if origins[1:] else ""
    advice = "Students must be on the same network, and the firewall must let them in."
    return html.Div(
        [
            html.Div(id="teacher-link", className="join"),
            dcc.Store("join-code", data=code),
            html.Details(
                [
                    html.Summary("The link does not work?"),
                    field("Another address for this server", typed, advice + others),
                ]
            ),
        ],
        className="card stack",
    )


def _own_origin() -> str:
    """The browser's Origin, which the guards have checked, is right behind a proxy too."""
    return request.headers.get("Origin") or request.host_url.rstrip("/")


def _origins() -> list[str]:
    return address.likely_origins(_own_origin(), site().shared, site().allowed_hosts)


def _check_own(code: Any) -> None:
    """The link may name this computer's other addresses, so only a teacher is given it."""
    if parts.homeworks().find(code):
        parts.homeworks().own_homework(code, teacher_key())
    else:
        parts.classes().own_exercise(code, teacher_key())


def register(app: Dash) -> None:
    @app.callback(
        Output("teacher-link", "children"),
        Input("teacher-address", "value"),
        State("join-code", "data"),
    )
    def show_link(typed: Any, code: Any) -> list[Any]:
        _check_own(code)
        try:
            origin = address.typed_origin(typed, _own_origin()) if typed else _origins()[0]
        except InputError as error:
            return [notice(str(error), "bad")]
        link = origin + href("class", code)
        image = segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True)
        return [html.Img(src=image, alt="QR code of the link"), html.A(link, href=link)]
