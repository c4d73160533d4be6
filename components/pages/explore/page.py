"""Explore: one output, with the answer first and the evidence under it."""

from typing import Any

from dash import html

from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import Parts
from warmuplab.components.frame.visit import Visit
from warmuplab.components.pages.explore import strip, verdicts
from warmuplab.components.pages.explore.panels import PANELS

PARTS: Parts = {
    "band": verdicts.at_the_line,
    "tests": verdicts.tests,
    "comparison": lambda view: {"comparison": {"children": strip.answers(view)}},
    **{panel.name: panel.props for panel in PANELS},
}


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    tested = verdicts.tests(view)
    panels = [*(panel.layout(view) for panel in PANELS), verdicts.test_list(view, tested)]
    return [
        dataset_bar(view),
        verdicts.layout(view, tested),
        strip.layout(view),
        html.Div(panels, className="columns"),
    ]
