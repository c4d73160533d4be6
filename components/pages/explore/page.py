"""Explore: one output, with the answer first and the evidence under it."""

from typing import Any

from dash import html

from warmuplab.components.frame.band import band, dataset_bar
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.pages.explore import controls, panels, strip, verdicts


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    evidence = [*panels.layout(view), verdicts.test_list(view)]
    return [
        dataset_bar(view),
        band(view, verdicts.foot(view), axes=True),
        strip.layout(view),
        html.Div(evidence, className="columns"),
    ]


PAGE = Page(
    "explore",
    layout,
    "Explore",
    of_analysis=True,
    judges=True,
    parts=(
        *(controls.widget, controls.exact_value, panels.panel_plot, panels.stays_plot),
        *(strip.answers, verdicts.own_result, verdicts.tests),
    ),
)
