"""The Overview: the answer, then which scenario does best, then every result."""

from typing import Any

from warmuplab.components.frame.band import band, dataset_bar, reference_output
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.pages.overview import comparison, results
from warmuplab.components.server.view import View


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    return [
        dataset_bar(view, choose_output=False),
        band(view, axes=True),
        comparison.layout(view),
        results.layout(view),
    ]


def _on_reference(view: View) -> View:
    """All plots and the line share one output's axis."""
    return view.changed(output=view.cached("reference", lambda: reference_output(view.data)))


PAGE = Page(
    "overview",
    layout,
    "Overview",
    suits=lambda view: len(view.data.outputs) > 1,
    of_analysis=True,
    judges=True,
    parts=(
        *(comparison.finding, comparison.differences),
        *(results.heading, results.rows, results.course, results.cells),
    ),
    focus=_on_reference,
)
