"""The Dash app: the frame around every page, and the router that picks the page."""

import logging
import mimetypes
import time
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from dash import ClientsideFunction, Dash, Input, Output, dcc, html, set_props
from flask import Flask

from warmuplab.analysis.errors import InputError, StorageError
from warmuplab.analysis.limits import limit
from warmuplab.components.server import guards, routes
from warmuplab.components.server.scripts import speed_up_scripts
from warmuplab.components.server.site import EXTENSION, Site, href, site, workspace
from warmuplab.components.visit import Visit
from warmuplab.components.widgets import attributes, notice

# The first part of the address -> the module with its `layout(visit)` and `register(app)`.
PAGES = {
    "": "pages.start",
    "explore": "explore.page",
    "reading": "pages.reading",
    "methods": "pages.methods",
    "plan": "pages.plan",
    "signoff": "pages.signoff",
    "learn": "learn.pages",
    "class": "learn.student",
}
ANALYSIS_TABS = {"explore": "Explore", "methods": "Methods", "plan": "Plan", "signoff": "Sign off"}
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
UNEXPECTED = "Something went wrong; the server's window has the details. Your data are unchanged."


def create_dash(settings: Site, assets: Path) -> Dash:
    # Windows takes these from its registry, where a wrong entry makes browsers refuse the files.
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = Flask(__name__, static_folder=None)
    server.extensions[EXTENSION] = settings
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Warmup Lab",
        update_title=None,
        assets_folder=str(assets),
        url_base_pathname=settings.prefix,
        index_string=(Path(__file__).parent / "index.html")
        .read_text(encoding="utf-8")
        .replace("{%largest_upload%}", str(limit("file_bytes")))
        .replace("{%prefix%}", settings.prefix),
        suppress_callback_exceptions=True,  # each page brings its own components
        on_error=_show_error,
        enable_mcp=False,
        shared_storage=None,
    )
    guards.install(server)
    server.after_request(speed_up_scripts)  # runs before the guards' hook
    routes.install(server, settings.prefix)
    app.layout = html.Div(
        [dcc.Store("route"), dcc.Store("problem"), html.Div(_loading(), id="frame")]
    )
    app.clientside_callback(
        ClientsideFunction("lab", "route"), Output("route", "data"), Input("frame", "id")
    )
    # Dash makes no first call to a callback without an output, hence the otherwise idle store.
    app.clientside_callback(
        ClientsideFunction("lab", "choicesChanged"),
        Output("choices-taken", "data"),
        Input("choices", "data"),
    )
    app.clientside_callback(ClientsideFunction("lab", "problem"), Input("problem", "data"))
    app.callback(Output("frame", "children"), Input("route", "data"), prevent_initial_call=True)(
        _render
    )
    for module in map(_page_module, PAGES):
        module.register(app)
    settings.folder.expire()
    return app


def _page_module(name: str) -> Any:
    return import_module(f"warmuplab.components.{PAGES[name]}")


def _render(route: Any) -> list[Any]:
    route = route if isinstance(route, dict) else {}
    name, *parts = str(route.get("path", "")).removeprefix(site().prefix).strip("/").split("/")
    query = dict(parse_qsl(str(route.get("search", "")).removeprefix("?")))
    visit = Visit(name, tuple(parts), query, route.get("choices"))
    try:
        if name not in PAGES:
            raise InputError("There is no page at this address.")
        content = _page_module(name).layout(visit)
    except (InputError, StorageError) as error:
        content = _dead_end(str(error))
    except Exception:
        logging.getLogger(__name__).exception("The page %r failed", name)
        content = _dead_end(UNEXPECTED)
    return [
        _header(name, visit.analysis_id or route.get("last")),
        html.Main(content, id="main", tabIndex=-1, className=f"page-{name or 'start'}"),
        *visit.stores(),
    ]


def _header(current: str, analysis_id: Any) -> html.Header:
    links = [("", "Open data", href())]
    if _is_readable(analysis_id):
        links += [(name, label, href(name, analysis_id)) for name, label in ANALYSIS_TABS.items()]
    links.append(("learn", "Learn", href("learn")))
    tabs = [
        html.A(label, href=address, **attributes(aria_current="page" if name == current else None))
        for name, label, address in links
    ]
    logo = html.Img(src=href("assets", "icon.svg"), alt="")
    return html.Header(
        [
            html.A("Skip to the content", href="#main", className="skip"),
            html.A([logo, "Warmup Lab"], href=href(), className="brand"),
            None if current == "class" else html.Nav(tabs),
            html.Button("Light / dark", id="theme", className="quiet", disable_n_clicks=True),
        ],
        className="top",
    )


def _is_readable(analysis_id: Any) -> bool:
    try:
        return workspace().has_data(analysis_id)
    except InputError:
        return False


def _loading() -> html.P:
    return html.P("Working…", className="loading", role="status")


def _dead_end(reason: str) -> html.Div:
    back = html.A("Back to the start", href=href(), className="button")
    return html.Div(
        [html.H1("This page cannot be shown"), notice(reason, "bad"), back],
        className="narrow stack",
    )


def _show_error(error: Exception) -> None:
    expected = isinstance(error, InputError | StorageError)
    if not expected:
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
    text = str(error) if expected else UNEXPECTED
    set_props("problem", {"data": {"text": text, "at": time.time()}})  # a repeat is news too
