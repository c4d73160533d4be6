"""The Overview: the answer, which scenario does best, and a row for each measure's results."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.core.scenarios import by_measure
from warmuplab.analysis.warmup.check_result import VERDICTS
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.chart import SCENARIO_STYLES, Chart
from warmuplab.components.figures.series import overlay_chart, plotted_as
from warmuplab.components.frame import controls
from warmuplab.components.frame.band import (
    band,
    dataset_bar,
    output_link,
    output_mark,
    reference_output,
)
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    badge,
    card,
    field,
    group,
    hint,
    key,
    plot,
)
from warmuplab.components.pages.overview import comparison
from warmuplab.components.server.view import View

Row = Sequence[str]  # outputs of one measure
ROW_CELLS = len(SCENARIO_STYLES)
PAGE_ROWS = 12
FIND, FIRST_ROW = ("view", "find"), ("view", "first-row")


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    top = dataset_bar(view, choose_output=False)
    return [top, band(view, axes=True), comparison.layout(view), _results(view)]


def _on_reference(view: View) -> View:
    """All plots and the line share one output's axis."""
    return view.changed(output=view.cached("reference", lambda: reference_output(view.data)))


def _results(view: View) -> html.Section:
    axis = Chart("", "").placed(view.timeline, (0, view.runs.length)).x_label.lower()
    guide = hint(f"Across: {axis}. The orange line is the warm-up. {glossary.INTERVAL}")
    tools = [controls.zoom_tool(view)]
    if len(_in_rows(view, list(view.data.outputs))) > PAGE_ROWS:
        box = controls.text_box(view, "find", [FIND], view.choices.view.get("find"), debounce=0.4)
        tools.insert(0, field("Find", box, inline=True))
    head = group("panel-head", part(heading, view, follows=LINE), guide)
    table = part(rows, view, follows=("view.find", "view.first-row"))
    return card(group("row apart", head, group("row", *tools)), table, style="overview")


def heading(view: View) -> html.H2:
    cut, of = view.warmup
    after = f"{'after' if cut else 'with'} {view.say_warmup(cut, of)}"
    return html.H2(f"The results, {after}", id="results-heading")


def rows(view: View) -> list[Any]:
    sought = str(view.choices.view.get("find", "")).casefold().split()
    found = [
        name
        for name in view.data.outputs
        if all(word in spoken_name(view.data, name).casefold() for word in sought)
    ]
    if not found:
        return [html.P("No result has such a name.", className="muted")]
    lines = _in_rows(view, found)
    if len(lines) <= PAGE_ROWS:
        return [_table(view, lines)]
    lines = _in_rows(view, sorted(found, key=lambda name: _urgency(view, name), reverse=True))
    first = view.choices.view.get("first-row")
    first = first if isinstance(first, int) and 0 <= first < len(lines) else 0
    last = min(first + PAGE_ROWS, len(lines))
    shown = f"Rows {first + 1:,} to {last:,} of {len(lines):,}; those that need attention first"
    turns = [
        controls.button("Previous", (FIRST_ROW, max(first - PAGE_ROWS, 0)), disabled=not first),
        html.Span(shown, className="hint", id="rows-shown"),
        controls.button("Next", (FIRST_ROW, last), disabled=last == len(lines)),
    ]
    return [_table(view, lines[first:last]), html.Div(turns, className="row pages")]


def _urgency(view: View, name: str) -> tuple[int, bool]:
    verdict = view.check.verdicts.get(name)
    return VERDICTS.index(verdict) if verdict else -1, name == view.governing


def _in_rows(view: View, ordered: Sequence[str]) -> list[Row]:
    """Each row stands where its first output does. A measure with many scenarios takes several."""
    place = {name: at for at, name in enumerate(ordered)}
    found: list[Row] = []
    for scenarios in by_measure(view.data).values():
        names = [name for name in scenarios.values() if name in place]
        if len(names) > ROW_CELLS:
            names.sort(key=place.__getitem__)
        found += [names[first : first + ROW_CELLS] for first in range(0, len(names), ROW_CELLS)]
    return sorted(found, key=lambda row: min(map(place.__getitem__, row)))


def _table(view: View, lines: Sequence[Row]) -> html.Div:
    """Where all rows have the same scenarios, one heading names them."""
    body = [_row(view, row) for row in lines]
    if all(len(row) == 1 for row in lines):
        return group("measures single", *body)
    if len({tuple(view.data.info[name].scenario for name in row) for row in lines}) > 1:
        return group("measures", *body)
    labels = group("measure", group("outputs", *_labels(view, lines[0])))
    return group("measures aligned", labels, *body)


def _row(view: View, row: Row) -> html.Section:
    title = html.H3(shorten(plotted_as(view.data, row[0]), 80))
    drawn = part(course, view, *row, follows=controls.VIEWING)
    results = part(cells, view, *row, follows=LINE, className="outputs")
    return html.Section([title, drawn, results], className="measure")


def course(view: View, *row: str) -> html.Div:
    whole = view.cached(
        ("overlay", *row, view.output), lambda: overlay_chart(view.data, row, view.output)
    )
    unnamed = tuple(replace(layer, name="") for layer in whole.layers)  # the cells are the legend
    chart = controls.in_view(view, replace(whole, layers=unnamed))
    return plot(f"overlay-{list(view.data.outputs).index(row[0])}", chart, line=True, compact=True)


def cells(view: View, *row: str) -> list[html.Div]:
    labelled = zip(row, _labels(view, row), strict=True)
    return [group("output", label, *_result(view, name)) for name, label in labelled]


def _result(view: View, name: str) -> list[Any]:
    cut = view.cut_on(name) or 0
    if cut > view.data.runs[name].longest_cut:
        return [output_link(view, name, "No data left")]
    found = view.estimate_at(name, cut)
    spoken = html.Span(f"{spoken_name(view.data, name)}: ", className="spoken")
    rough = found.doubt and html.Span(badge("range unreliable", "warn"), title=found.doubt)
    link = output_link(view, name, [spoken, Quantity.of(view.data, name).interval(found)])
    return [link, output_mark(view, name) or rough]


def _labels(view: View, row: Row) -> list[html.Span | None]:
    scenarios = (comparison.scenario_label(view.data.info[name].scenario) for name in row)
    styled = zip(scenarios, SCENARIO_STYLES, strict=False)
    return [key(scenario, *style) if scenario else None for scenario, style in styled]


PAGE = Page(
    "overview",
    layout,
    "Overview",
    suits=lambda view: len(view.data.outputs) > 1,
    of_analysis=True,
    judges=True,
    parts=(comparison.finding, comparison.differences, heading, rows, course, cells),
    focus=_on_reference,
)
