"""The parts of Explore that are redrawn one by one, and the route that redraws them.

A plain route, not a Dash callback: a callback cannot be held back while another is under way
without two more rounds through Dash's renderer, which would add a third to a slider's delay.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import Response
from plotly.io.json import to_json_plotly

from warmuplab.analysis.errors import InputError
from warmuplab.components.explore import controls
from warmuplab.components.explore.comparison import comparison
from warmuplab.components.explore.plots import MAIN_PLOTS, Plot
from warmuplab.components.explore.verdicts import Props, at_the_line
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.server.routes import posted_view
from warmuplab.components.server.view import View

TEST_CONTROLS = (controls.ALPHA, controls.DIRECTION)
CONTROLS = (*(control for each in MAIN_PLOTS for control in each.controls), *TEST_CONTROLS)


def _plot(each: Plot, view: View) -> Props:
    chart, caption = each.drawn(view)
    return {
        f"{each.name}-graph": {"figure": to_plotly(chart)},
        f"{each.name}-caption": {"children": caption},
    }


PARTS: dict[str, Callable[[View], Props]] = {
    **{each.name: partial(_plot, each) for each in MAIN_PLOTS},
    "verdicts": at_the_line,
    "comparison": lambda view: {"comparison": {"children": comparison(view)}},
}


def redraw(analysis_id: str, part: str) -> Response:
    """New properties for a part's components, and the values that its controls should show."""
    if part not in PARTS:
        raise InputError("The page asked for a part that does not exist. Reload it.")
    view = posted_view(analysis_id)
    own = [each for each in CONTROLS if each.parts[0] == part and each.scope != "choices"]
    answer: dict[str, Any] = {
        "props": PARTS[part](view),
        "values": {control.id: control.value(view) for control in own},
        "cut": view.cut,
    }
    return Response(to_json_plotly(answer), mimetype="application/json")
