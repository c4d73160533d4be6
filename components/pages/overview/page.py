"""The Overview: the study's verdict, every measure in every scenario, and their comparison."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from dash import html

from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.notes import shortened
from warmuplab.components.figures.chart import Chart
from warmuplab.components.frame import band
from warmuplab.components.frame.choice_fields import box
from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import Parts, Props, live, text
from warmuplab.components.frame.plot_tools import plot_tools
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import attributes, field, notice
from warmuplab.components.pages.overview import comparison, rows
from warmuplab.components.pages.overview.order import reference_output, worst_first
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import count

PAGE_ROWS = 12
SCENARIOS_IN_A_LINE = 8


def layout(visit: Visit) -> list[Any]:
    view = _on_reference(visit.view())
    props = _band(view)
    jump = html.A("Compare scenarios", href="#compare") if comparison.measures(view) else None
    foot = html.Div([*band.placed(props, "tally", "reason"), jump], className="foot")
    none = notice("No output counts. Tick those that the warm-up must serve.", "warn")
    head = [html.H2("Every output, worst first"), html.Span(_guide(view), className="hint")]
    grid = [
        html.Div([html.Div(head, className="panel-head"), plot_tools(view)], className="row apart"),
        _counting(view),
        html.Div(_grid(view), id="grid", **live("grid", "view.find")),
    ]
    return [
        dataset_bar(view, choose_output=False),
        html.Div(none, id="none-counts", role="status"),
        band.band(view, props, foot=[foot]),
        html.Section(grid, className="card stack overview"),
        comparison.layout(view),
    ]


def outline(view: View, fitted_outputs: int) -> list[Any]:
    """What can be drawn before any verdict: the first rows, in the file's order."""
    view = _on_reference(view)
    first = rows.in_rows(view, list(view.data.outputs))[:PAGE_ROWS]
    return [html.Section(rows.layout(view, first, fitted_outputs), className="card overview")]


def _on_reference(view: View) -> View:
    """All plots and the line share one output's axis."""
    return view.on(view.cached("reference", lambda: reference_output(view.data)))


def _band(view: View) -> Props:
    counted, outputs = len(view.choices.counted), len(view.data.outputs)
    left_out = f" {outputs - counted:,} left out." if counted < outputs else ""
    summary = f"{count(counted, 'output')}: {band.tally(view)}.{left_out}"
    why = view.recommended.reason
    if band.explained_by_verdict(view, view.governing):
        why = ""
    elif view.recommended.warmup != 0 and (name := named(view.data, view.governing)) not in why:
        why = f"“{name}” governs. {why}"
    return band.band_props(view) | {"tally": text(summary), "reason": text(why)}


def _guide(view: View) -> str:
    axis = Chart("", "").placed(view.timeline, (0, view.runs.length)).x_label
    return f"Across: {axis.lower()}. Results with 95% intervals; click one for its evidence."


def _counting(view: View) -> html.Div:
    everything = attributes(data_outputs=json.dumps(list(view.data.outputs)))
    parts: list[Any] = [
        html.Span("What counts", className="label"),
        html.Button("All", id="count-all", disable_n_clicks=True, **everything),
        html.Button("None", id="count-none", disable_n_clicks=True),
    ]
    scenarios: dict[str, list[str]] = {}
    for name, info in view.data.info.items():
        scenarios.setdefault(short_name(info.scenario), []).append(name)
    ticks = [
        rows.counts_box(view, outputs, shortened(scenario), f"Scenario {scenario}")
        for scenario, outputs in scenarios.items()
        if scenario
    ]
    if len(ticks) > SCENARIOS_IN_A_LINE:
        parts.append(html.Details([html.Summary("By scenario"), html.Div(ticks, className="row")]))
    elif len(ticks) > 1:
        parts += ticks
    if len(rows.in_rows(view, list(view.data.outputs))) > PAGE_ROWS:
        find = box("find", ("view", "find"), view.choices.view.get("find"), "Find outputs")
        parts.append(field("Find", find, inline=True, className="find"))
    again = attributes(data_redraws="grid")
    parts.append(
        html.Button("Sort again", id="sort-again", className="quiet", hidden=True, **again)
    )
    return html.Div(parts, className="row counting")


def _grid(view: View, first: int = 0) -> list[Any]:
    sought = str(view.choices.view.get("find", "")).casefold().split()
    worst, *rest = worst_first(view.data, view.check)
    leading = [view.governing, worst] if view.warmup[0] is None else [worst, view.governing]
    ordered = list(dict.fromkeys([*leading, *rest]))
    found = [name for name in ordered if all(word in name.casefold() for word in sought)]
    if not found:
        return [html.P("No output has such a name.", className="muted")]
    lines = rows.in_rows(view, found)
    first = first if first < len(lines) else 0
    shown = lines[first : first + PAGE_ROWS]
    parts = [rows.layout(view, shown)]
    if len(shown) < len(lines):
        before = sum(map(len, lines[:first]))
        span = f"Outputs {before + 1:,} to {before + sum(map(len, shown)):,} of {len(found):,}"
        turns = [
            _turn("Previous", max(first - PAGE_ROWS, 0), first > 0),
            html.Span(span, className="hint", id="rows-shown"),
            _turn("Next", first + PAGE_ROWS, first + PAGE_ROWS < len(lines)),
        ]
        parts.append(html.Div(turns, className="row pages"))
    return parts


def _grid_props(view: View, first_row: str = "0") -> Props:
    first = int(first_row[:9]) if first_row.isdecimal() else 0
    return {"grid": {"children": _grid(view, first)}, "sort-again": {"hidden": True}}


def _turn(label: str, first_row: int, possible: bool) -> html.Button:
    redraws = attributes(data_redraws=f"grid/{first_row}")
    return html.Button(label, disabled=not possible, disable_n_clicks=True, **redraws)


def _part(draw: Callable[..., Props]) -> Callable[..., Props]:
    @wraps(draw)
    def part(view: View, *arguments: str) -> Props:
        return draw(_on_reference(view), *arguments)

    return part


PARTS: Parts = {
    "band": _part(_band),
    "grid": _part(_grid_props),
    "cells": _part(rows.cell_props),
    "comparison": _part(comparison.props),
    "plots": _part(rows.plot_props),
}
