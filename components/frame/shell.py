"""The Dash app: the frame around every page, and the router that picks the page."""

import logging
import mimetypes
import secrets
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from dash import ClientsideFunction, Dash, Input, Output, dcc, html, set_props
from flask import Flask

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.core.limits import limit
from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import redraw
from warmuplab.components.frame.progress import fit_more, progress_bar
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import attributes, notice
from warmuplab.components.pages.reading_questions import questions_layout, waits_for_answer
from warmuplab.components.server import guards, routes
from warmuplab.components.server.scripts import speed_up_scripts
from warmuplab.components.server.site import EXTENSION, Site, href, site
from warmuplab.components.server.view import View

# The first part of the address -> the module with its `layout(visit)`. It may also have `PARTS`
# (see live.py), `register(app)` for callbacks, and an `outline` to show while a study is fitted.
PAGES = {
    "": "pages.start",
    "overview": "pages.overview.page",
    "explore": "pages.explore.page",
    "reading": "pages.reading",
    "measures": "pages.measures",
    "methods": "pages.methods",
    "plan": "pages.plan",
    "signoff": "pages.signoff",
    "recheck": "pages.recheck",
    "learn": "learn.pages",
    "class": "learn.student",
}
ANALYSIS_TABS = {
    "overview": "Overview",
    "explore": "Explore",
    "methods": "Methods",
    "plan": "Plan",
    "signoff": "Sign off",
}
JUDGING_PAGES = (*ANALYSIS_TABS, "recheck")  # they wait for a sure reading, and for all fits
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
    api = f"{settings.prefix}api"
    server.post(f"{api}/progress/<analysis_id>/<int:done>")(fit_more)
    app.layout = html.Div([dcc.Store("route"), html.Div(_loading(), id="frame")])
    app.clientside_callback(
        ClientsideFunction("lab", "route"), Output("route", "data"), Input("frame", "id")
    )
    app.callback(Output("frame", "children"), Input("route", "data"), prevent_initial_call=True)(
        _render
    )
    for name in PAGES:
        module = _page_module(name)
        if hasattr(module, "register"):
            module.register(app)
        if hasattr(module, "PARTS"):
            address = f"{api}/{name}/<analysis_id>/<path:part>"
            server.post(address, endpoint=f"redraw-{name}")(partial(redraw, module.PARTS))
    settings.folder.expire()
    return app


def _page_module(name: str) -> Any:
    return import_module(f"warmuplab.components.{PAGES[name]}")


def _render(route: Any) -> html.Div:
    route = route if isinstance(route, dict) else {}
    name, *parts = str(route.get("path", "")).removeprefix(site().prefix).strip("/").split("/")
    query = dict(parse_qsl(str(route.get("search", "")).removeprefix("?")))
    visit = Visit(name, tuple(parts), query, route.get("choices"))
    try:
        if name not in PAGES:
            raise InputError("There is no page at this address.")
        content = _content(visit, fitted=route.get("fitted") is True)
    except (InputError, StorageError) as error:
        content = _dead_end(str(error))
    except Exception:
        logging.getLogger(__name__).exception("The page %r failed", name)
        content = _dead_end(UNEXPECTED)
    return html.Div(
        [
            _header(name, visit.analysis_id or route.get("last")),
            html.Main(content, id="main", tabIndex=-1, className=f"page-{name or 'start'}"),
            visit.tab(),
        ],
        key=secrets.token_hex(4),  # new elements each time: the scripts have changed the old ones
    )


def _content(visit: Visit, *, fitted: bool) -> Any:
    module = _page_module(visit.page)
    if visit.page in JUDGING_PAGES:
        view = visit.view()
        if waits_for_answer(view):
            return questions_layout(visit)
        if not fitted and (done := view.fit_some()) < len(view.data.outputs):
            outline = module.outline(view, done) if hasattr(module, "outline") else []
            return [dataset_bar(view, choose_output=False), progress_bar(view, done), *outline]
        visit.show_governing_output()
    return module.layout(visit)


def _header(current: str, analysis_id: Any) -> html.Header:
    links = [("", "Open data", href())]
    links += [(name, ANALYSIS_TABS[name], href(name, analysis_id)) for name in _tabs(analysis_id)]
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


def _tabs(analysis_id: Any) -> list[str]:
    try:
        several = len(View(analysis_id, {}).data.outputs) > 1
    except InputError:
        return []
    return [name for name in ANALYSIS_TABS if several or name != "overview"]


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
    set_props("problem", {"data": {"text": text}})  # assets/requests.js takes it from there
