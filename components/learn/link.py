"""The link by which students join. Its address is found without contacting any host."""

import ipaddress
import re
import socket
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

import psutil
import segno
from dash import Dash, Input, Output, State, dcc, html
from flask import request

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.widgets import card, command, field, notice
from warmuplab.components.learn import parts
from warmuplab.components.server.guards import is_loopback
from warmuplab.components.server.site import href, site

VIRTUAL = re.compile(
    r"(?i)docker|veth|virbr|br-|bridge|vmnet|vmware|virtualbox|vbox|wsl|tun|tap|wg|vpn|tailscale|^zt"
)
ADDRESS = re.compile(r"(?:(https?)://)?([\w.-]{1,200}|\[[0-9a-f:]{2,45}\])(:\d{1,5})?", re.A | re.I)


def interface_addresses() -> list[str]:
    """This computer's IPv4 addresses, those of real and local networks first."""
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(VIRTUAL.search(name)), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in working and entry.family == socket.AF_INET
    ]
    usable = [(virtual, ip) for virtual, ip in found if not (ip.is_loopback or ip.is_link_local)]
    usable.sort(key=lambda each: (each[0], not each[1].is_private))
    return [str(ip) for _, ip in usable]


def likely_origins(origin: str, shared: bool, allowed_hosts: Sequence[str]) -> list[str]:
    """Scheme, host and port for the students' link, best first, given the teacher's own."""
    host = urlsplit(origin).hostname or ""
    if not shared or not (is_loopback(host) or host in ("0.0.0.0", "::")):
        return [origin]
    hosts = filter(ADDRESS.fullmatch, allowed_hosts or interface_addresses())
    return [typed_origin(other, origin) for other in hosts] or [origin]


def typed_origin(text: Any, origin: str) -> str:
    """An address that the teacher typed. A bare host takes the scheme and port of `origin`."""
    match = ADDRESS.fullmatch(text.strip().rstrip("/")) if isinstance(text, str) else None
    if not match:
        raise InputError("Type only the server's address, such as 192.168.1.20:8050.")
    scheme, host, port = match.groups("")
    if not scheme:
        opened = urlsplit(origin)
        scheme, port = opened.scheme, port or (f":{opened.port}" if opened.port else "")
    return f"{scheme.lower()}://{host}{port}"


def reach_notice() -> html.Div | None:
    if site().shared:
        return None
    restart = command("serve --host 0.0.0.0")
    text = "Only this computer can reach the server now. For a class, stop it and start it with "
    return notice(
        [text, restart, ". Then open the owner's link that it prints: your work is there."], "warn"
    )


def link_card() -> html.Section:
    first, *others = _origins()
    typed = dcc.Input(
        id="teacher-address", placeholder=first, debounce=True, persistence=True, maxLength=220
    )
    advice = "Students must be on the same network, and the firewall must let them in."
    advice += f" This computer is also {', '.join(others)}." if others else ""
    other = field("Another address for this server", typed, advice)
    help = html.Details([html.Summary("The link does not work?"), other])
    return card(html.Div(id="teacher-link", className="join"), help)


def _own_origin() -> str:
    """The browser's Origin, which the guards have checked, is right behind a proxy too."""
    return request.headers.get("Origin") or request.host_url.rstrip("/")


def _origins() -> list[str]:
    return likely_origins(_own_origin(), site().shared, site().allowed_hosts)


def register(app: Dash) -> None:
    @app.callback(
        Output("teacher-link", "children"),
        Input("teacher-address", "value"),
        State("teacher-code", "data"),
    )
    def show_link(typed: Any, code: Any) -> list[Any]:
        # The link may name this computer's other addresses, so only the teacher is given it.
        parts.desk(code)
        try:
            origin = typed_origin(typed, _own_origin()) if typed else _origins()[0]
        except InputError as error:
            return [notice(str(error), "bad")]
        link = origin + href("class", code)
        image = segno.make_qr(link, error="m").svg_data_uri(light="#fff", omitsize=True)
        return [html.Img(src=image, alt="QR code of the link"), html.A(link, href=link)]
