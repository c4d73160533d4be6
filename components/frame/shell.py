"""The Dash app: the frame around every page, and the router that picks the page."""

import logging
import mimetypes
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props
from flask import Flask

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.core.limits import limit
from warmuplab.analysis.warmup.judge import clearest
from warmuplab.components.frame import band, parts
from warmuplab.components.frame.band import dataset_bar
from warmuplab.components.frame.controls import ANY_CONTROL
from warmuplab.components.frame.page import TAB, Page, Visit, complain, hand_to_tab
from warmuplab.components.frame.widgets import attributes, card, group, hint, notice
from warmuplab.components.learn import pages as learn, student
from warmuplab.components.pages.explore import page as explore
from warmuplab.components.pages.measures import page as measures
from warmuplab.components.pages.methods import page as methods
from warmuplab.components.pages.overview import page as overview
from warmuplab.components.pages.plan import page as plan
from warmuplab.components.pages.reading import page as reading, questions
from warmuplab.components.pages.recheck import page as recheck
from warmuplab.components.pages.signoff import page as signoff
from warmuplab.components.pages.start import page as start
from warmuplab.components.server import guards, intake
from warmuplab.components.server.site import EXTENSION, Site, href, site, workspace
from warmuplab.components.server.view import View

_IN_MENU_ORDER = start, overview, explore, methods, measures, plan, signoff, learn
PAGES: Mapping[str, Page] = {
    module.PAGE.name: module.PAGE for module in (*_IN_MENU_ORDER, reading, recheck, student)
}
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
UNEXPECTED = "Something went wrong; the server's window has the details. Your data are unchanged."


def create_dash(settings: Site, assets: Path) -> Dash:
    # Windows takes these from its registry, where a wrong entry makes browsers refuse the files.
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = Flask(__name__, static_folder=None)
    server.extensions[EXTENSION] = settings
    index = (Path(__file__).parent / "index.html").read_text(encoding="utf-8")
    index = index.replace("{%largest_upload%}", str(limit("file_bytes")))
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Warmup Lab",
        update_title=None,
        assets_folder=str(assets),
        url_base_pathname=settings.prefix,
        index_string=index.replace("{%prefix%}", settings.prefix),
        suppress_callback_exceptions=True,  # each page brings its own components
        on_error=_show_error,
        enable_mcp=False,
        shared_storage=None,
    )
    app.renderer = "var renderer = new DashRenderer(lab.hooks);"
    guards.install(server)
    intake.install(server, settings.prefix)
    stores = [dcc.Store(name) for name in ("route", "problem", "go")]
    stores += [dcc.Store(name, storage_type="session") for name in ("tab", "entries")]
    waiting = html.P("Working…", className="loading", role="status")
    app.layout = html.Div([*stores, html.Div(waiting, id="frame")])
    _register_frame(app)
    parts.register(app, PAGES, band.PARTS)
    for page in PAGES.values():
        page.register(app)
    settings.folder.expire()
    return app


def _register_frame(app: Dash) -> None:
    def in_browser(function: str, *dependencies: Any, prevent: Any = True) -> None:
        called = ClientsideFunction("lab", function)
        app.clientside_callback(called, *dependencies, prevent_initial_call=prevent)

    in_browser("route", Output("route", "data"), Input("frame", "id"), prevent=False)
    in_browser("fitMore", Input({"fitted": ALL}, "n_intervals"), State({"fitted": ALL}, "id"))
    in_browser("problem", Input("problem", "data"))
    in_browser("go", Input("go", "data"))
    in_browser("pickOutput", Input("output-picker", "value"))
    in_browser("entered", Input(ANY_CONTROL, "value"), State(ANY_CONTROL, "id"))
    app.callback(
        Output("frame", "children"), Input("route", "data"), *TAB, prevent_initial_call=True
    )(_render)


def _render(route: Any, tab: Any, entries: Any) -> list[Any]:
    route = route if isinstance(route, dict) else {}
    name, *rest = str(route.get("path", "")).removeprefix(site().prefix).strip("/").split("/")
    query = dict(parse_qsl(str(route.get("search", "")).removeprefix("?")))
    view = _last_view(tab, entries)
    try:
        if name not in PAGES:
            raise InputError("There is no page at this address.")
        page, visit = PAGES[name], Visit(tuple(rest), query)
        if page.of_analysis and (view := _view_at(visit, view)):
            view.tab.page = name
            content = _analysis_page(page, visit, view, route.get("fitted"))
        else:
            content = page.layout(visit)
    except (InputError, StorageError) as error:
        content = _dead_end(str(error))
    except Exception:
        logging.getLogger(__name__).exception("The page %r failed", name)
        content = _dead_end(UNEXPECTED)
    main = html.Main(content, id="main", tabIndex=-1, className=f"page-{name or 'start'}")
    return [_header(name, view), main]


def _last_view(tab: Any, entries: Any) -> View | None:
    """Of the analysis that this tab showed before, with what was entered as it was left."""
    with suppress(InputError, StorageError):
        view = View.of_tab(tab, entries)
        for remark in view.tab.remarks.values():
            if remark.refused:
                complain(f"You typed “{remark.typed}”. {remark.words}")
        view.tab.remarks = {}
        hand_to_tab(view)
        if view.entered:
            view.save()
        view.entered = []
        return view
    set_props("entries", {"data": []})
    return None


def _view_at(visit: Visit, last: View | None) -> View | None:
    """The analysis that the address names; None while its files have not been read."""
    analysis_id = visit.parts[0] if visit.parts else ""
    if last and analysis_id in (last.id, *last.tab.replaces):
        return last
    if not workspace().has_data(analysis_id):
        return None
    view = View(analysis_id)
    view.tab.seen = last.tab.seen if last else 0
    return view


def _analysis_page(page: Page, visit: Visit, view: View, fitted: Any) -> Any:
    view.workspace.touch(view.id)
    hand_to_tab(view)
    if page.judges:
        if questions.waits_for_answer(view):
            return questions.layout(view)
        done = view.fit_some(fitted if isinstance(fitted, int) else 0)
        if done < len(view.data.outputs):
            return [dataset_bar(view, choose_output=False), _progress(view, done)]
        view = _on_wanted_output(view, visit.query.get("output", ""))
        hand_to_tab(view)
    return page.layout(Visit(visit.parts, visit.query, page.focus(view)))


def _on_wanted_output(view: View, place: str) -> View:
    """The one that the address names, or that was named last, or else the most telling."""
    options = dict(view.choices.view)
    by_place = {str(at): name for at, name in enumerate(view.data.outputs)}
    if place in by_place:
        name, options["picked"] = by_place[place], 1
    elif options.get("picked"):
        name = view.output
    elif view.recommended.warmup:
        name = clearest(view.data, view.choices.counted)
    else:
        name = view.governing
    if name != view.output:
        options.pop("zoom", None)
    return view.changed(output=name, view=options)


def _progress(view: View, done: int) -> html.Section:
    total = len(view.data.outputs)
    return card(
        html.H2("Finding the warm-up that each output needs"),
        html.Progress(value=str(done), max=total, **attributes(aria_label="Outputs fitted")),
        hint(f"{done:,} of {total:,} outputs", role="status"),
        dcc.Interval({"fitted": done}, 20, max_intervals=1),  # asks for the page again
        style="progress",
    )


def _header(current: str, view: View | None) -> html.Header:
    tabs = [
        html.A(
            page.label,
            href=href(page.name, view.id) if view and page.of_analysis else href(page.name),
            **attributes(aria_current="page" if page.name == current else None),
        )
        for page in PAGES.values()
        if page.label and (not page.of_analysis or (view and page.suits(view)))
    ]
    logo = html.Img(src=href("assets", "icon.svg"), alt="")
    content = [
        html.A("Skip to the content", href="#main", className="skip"),
        html.A([logo, "Warmup Lab"], href=href(), className="brand"),
        None if current == student.PAGE.name else html.Nav(tabs),
        html.Button("Light / dark", id="theme", className="quiet", disable_n_clicks=True),
    ]
    return html.Header(content, className="top")


def _dead_end(reason: str) -> html.Div:
    back = html.A("Back to the start", href=href(), className="button")
    return group("narrow stack", html.H1("This page cannot be shown"), notice(reason, "bad"), back)


def _show_error(error: Exception) -> None:
    expected = isinstance(error, InputError | StorageError)
    if not expected:
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
    complain(str(error) if expected else UNEXPECTED)
