"""What all plots of a page share: the zoom, and the choice of vertical axis."""

from dash import html

from warmuplab.components.figures.catalogue import OPTIONS, option
from warmuplab.components.figures.chart import Zoom
from warmuplab.components.frame.choice_fields import segments
from warmuplab.components.frame.live import LINE
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.server.view import View

VIEWING = ("view.zoom", "view.y-axis")


def zoom_of(view: View) -> Zoom:
    """In observations of the output on screen."""
    length = view.runs.length
    match view.choices.view.get("zoom"):
        case [int() | float() as first, int() | float() as last] if 0 <= first < min(last, length):
            return first, min(last, length)
    return 0, length


def axis_of(view: View) -> str:
    return option(view.choices.view, "y-axis")


def axis_follows(view: View) -> tuple[str, ...]:
    """The choices that move the vertical axis, besides VIEWING."""
    return LINE if axis_of(view) == "kept" else ()


def plot_tools(view: View) -> html.Div:
    axes = segments(
        "y-axis", "Vertical axis", [("view", "y-axis")], OPTIONS["y-axis"], axis_of(view)
    )
    whole = attributes(aria_disabled=str(zoom_of(view) == (0, view.runs.length)).lower())
    transient = attributes(data_transient=view.advice.warmup or 0)
    buttons = [
        html.Button("Zoom to the start", id="zoom-in", disable_n_clicks=True, **transient),
        html.Button("Whole run", id="zoom-out", disable_n_clicks=True, **whole),
    ]
    zoom = html.Div(buttons, className="zoom", title="Or drag across any plot")
    return html.Div([axes, zoom], className="plot-tools")
