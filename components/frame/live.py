"""Parts of a page that follow the tab's choices, and the route that redraws them.

A page's module lists them in `PARTS`. Each takes the view and returns new properties for some
elements, which assets/parts.js sets. An element's `children` are either always text or never.

A plain route, not a Dash callback: a callback cannot be held back while another is under way
without two more rounds through Dash's renderer, which would add a third to a slider's delay.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from flask import Response
from plotly.io.json import to_json_plotly

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.server.routes import posted_view

Props = dict[str, dict[str, Any]]  # element id -> property -> value
Parts = Mapping[str, Callable[..., Props]]
LINE = ("warmup", "counted", "tolerance")  # the choices that place the line
NO_SUCH_PART = "The page asked for a part that does not exist. Reload it."


def live(part: str, *follows: str, later: Iterable[str] = ()) -> dict[str, Any]:
    """Attributes for an element that `part` redraws when one of the choices `follows` changes.

    Those in `later` wait for a pause. "settings.welch" and "view.zoom" name one entry of a table.
    What follows a slash in `part` is passed to its function.
    """
    return {"data-part": part, "data-follows": " ".join(follows), "data-later": " ".join(later)}


def text(words: str, style: str | None = None) -> dict[str, Any]:
    return {"children": words} | ({} if style is None else {"className": style})


def redraw(parts: Parts, analysis_id: str, part: str) -> Response:
    name, *arguments = part.split("/")
    view = posted_view(analysis_id)
    try:
        inspect.signature(parts[name]).bind(view, *arguments)
    except (KeyError, TypeError):
        raise InputError(NO_SUCH_PART) from None
    answer = {"props": parts[name](view, *arguments)}
    return Response(to_json_plotly(answer), mimetype="application/json")
