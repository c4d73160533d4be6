"""The parts of a page that follow the user's choices, and the callback that redraws them.

A control adds an entry to the store "entries". One callback then applies the entries, and redraws
the parts that follow them. A slider or the line cannot wait for all of those, so it first asks a
plain route for the few parts that it hurries: see assets/entries.js.
"""

import inspect
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html, no_update
from flask import Response, request
from plotly.io.json import to_json_plotly

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.results.summary import check_settings
from warmuplab.components.frame.page import Page, complain
from warmuplab.components.server.entries import UNEXPECTED_ENTRY, topic_of
from warmuplab.components.server.view import View

Draw = Callable[..., Any]  # takes the view and some strings, and gives a part's children
LINE = ("warmup", "counted", "tolerance")  # the choices that place the line
AXIS = "axis"  # a topic that stands for all that moves the vertical axis
ANY_PART = {"part": ALL, "of": ALL, "follows": ALL, "holds": ALL}


def part(
    draw: Draw,
    view: View,
    *of: str,
    follows: Iterable[str],
    holds: str = "",
    hurried_by: str = "",
    **more: Any,
) -> html.Div:
    """`draw(view, *of)`, drawn again whenever one of the topics `follows` changes.

    The page must list `draw`. "settings.welch" covers "settings.welch.window". A part that `holds`
    a control is left alone while the user works it. `hurried_by` names a slider's or line's group.
    """
    name = {"part": draw.__name__, "of": json.dumps(of), "follows": json.dumps(list(follows))}
    if hurried_by:
        more["data-hurried-by"] = hurried_by
    more["className"] = f"part {more.get('className', '')}".strip()
    return html.Div(draw(view, *of), id=name | {"holds": holds}, disable_n_clicks=True, **more)


def register(app: Dash, pages: Mapping[str, Page], shared: Sequence[Draw]) -> None:
    """`shared` draws the parts that any page may have."""

    def drawn(view: View, names: Sequence[Any]) -> list[Any]:
        try:
            page = pages[view.tab.page]
            known = {draw.__name__: draw for draw in (*shared, *page.parts)}
            calls = [(known[name["part"]], json.loads(name["of"])) for name in names]
            for draw, of in calls:
                inspect.signature(draw).bind(view, *of)
        except (KeyError, TypeError, ValueError):
            raise InputError(UNEXPECTED_ENTRY) from None
        focused = page.focus(view)
        return [draw(focused, *of) for draw, of in calls]

    @app.callback(
        Output(ANY_PART, "children"),
        Output("tab", "data"),
        Input("entries", "data"),
        State("tab", "data"),
        prevent_initial_call=True,
    )
    def redraw(entries: Any, tab: Any) -> tuple[list[Any], Any]:
        names = [output["id"] for output in ctx.outputs_list[0]]
        if not names:  # the stores have only come back from the tab's memory
            return [], no_update
        view = View.of_tab(tab, entries)
        stale = _stale(view, names)
        fresh = dict(zip(stale, drawn(view, list(stale.values())), strict=True))
        try:
            check_settings(view.choices)
            view.save()
        except (InputError, StorageError) as error:  # the tab still has them
            complain(str(error))
        return [fresh.get(place, no_update) for place in range(len(names))], view.to_store()

    @app.server.post(f"{app.config.routes_pathname_prefix}api/parts")
    def hurry() -> Response:
        match request.get_json(silent=True):
            case {"tab": tab, "entries": entries, "parts": list(names)}:
                children = drawn(View.of_tab(tab, entries), names)
                return Response(to_json_plotly(children), mimetype="application/json")
        raise InputError(UNEXPECTED_ENTRY)


def _stale(view: View, names: Sequence[Any]) -> dict[int, Any]:
    """The parts that the view's new entries outdate, by their place in `names`."""
    topics = {topic_of(entry.key) for entry in view.entered}
    axis_follows_line = view.choices.view.get("y-axis") == "kept"
    if "view.y-axis" in topics or (axis_follows_line and topics & set(LINE)):
        topics.add(AXIS)

    def is_stale(name: Any) -> bool:
        if name["holds"] and view.entered and name["holds"] == view.entered[-1].control:
            return False
        followed = json.loads(name["follows"])
        return any(f"{topic}.".startswith(f"{each}.") for topic in topics for each in followed)

    return {place: name for place, name in enumerate(names) if is_stale(name)}
