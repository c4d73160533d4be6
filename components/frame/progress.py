"""A large study's outputs are fitted a few to a request, while the page shows how far that is."""

from dash import html
from flask import Response, jsonify

from warmuplab.components.frame.band import lone_need
from warmuplab.components.frame.live import text
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.server.routes import posted_view
from warmuplab.components.server.view import View


def progress_bar(view: View, done: int) -> html.Section:
    total = len(view.data.outputs)
    label = attributes(aria_label="Outputs fitted")
    return html.Section(
        [
            html.H2("Finding the warm-up that each output needs"),
            html.Progress(id="fitted", value=str(done), max=total, **label),
            html.P(_so_far(done, total), id="fitted-note", className="hint", role="status"),
        ],
        className="card stack progress",
    )


def fit_more(analysis_id: str, done: int) -> Response:
    view = posted_view(analysis_id)
    names = list(view.data.outputs)
    reached = view.fit_some(done)
    props = {f"need-{place}": text(lone_need(view, names[place])) for place in range(done, reached)}
    props["fitted-note"] = text(_so_far(reached, len(names)))
    return jsonify(done=reached, props=props)


def _so_far(done: int, total: int) -> str:
    return f"{done:,} of {total:,} outputs"
