"""The Overview's rows: a measure's scenarios overlaid, and a cell for each."""

import json
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import by_measure, measure_of, short_name
from warmuplab.analysis.warmup.check_result import OutputCheck
from warmuplab.analysis.warmup.verdict_wording import SHARE_OF, named
from warmuplab.analysis.words.notes import shortened
from warmuplab.analysis.words.numbers import rounded_up
from warmuplab.components.figures.chart import COLOURS, SCENARIO_STYLES, Chart
from warmuplab.components.figures.overlay import overlay_chart, plotted_as
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.frame.band import lone_need, need, output_link
from warmuplab.components.frame.live import LINE, NO_SUCH_PART, Props, live, text
from warmuplab.components.frame.plot_tools import VIEWING, axis_follows, axis_of, zoom_of
from warmuplab.components.frame.widgets import VERDICT_TONES, attributes, plot
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import VERDICT_WORDS, mean_and_margin, number

Row = Sequence[str]  # outputs of one measure
ROW_CELLS = len(SCENARIO_STYLES)


def in_rows(view: View, ordered: Sequence[str]) -> list[Row]:
    """Each row stands where its first output does. A measure with many scenarios takes several."""
    place = {name: at for at, name in enumerate(ordered)}
    rows: list[Row] = []
    for scenarios in by_measure(view.data).values():
        names = [name for name in scenarios.values() if name in place]
        if len(names) > ROW_CELLS:
            names.sort(key=place.__getitem__)
        rows += [names[first : first + ROW_CELLS] for first in range(0, len(names), ROW_CELLS)]
    return sorted(rows, key=lambda row: min(map(place.__getitem__, row)))


def counts_box(view: View, outputs: Sequence[str], label: Any, spoken: str) -> html.Button:
    """Ticks whether `outputs` count: see assets/counted.js."""
    counted = len(set(outputs) & set(view.choices.counted))
    state = attributes(
        aria_checked="true" if counted == len(outputs) else "mixed" if counted else "false",
        aria_label=f"{spoken} counts",
        data_counts=json.dumps(list(outputs)),
    )
    return html.Button(label, role="checkbox", className="tick", disable_n_clicks=True, **state)


def layout(view: View, rows: Sequence[Row], fitted_outputs: int | None = None) -> html.Div:
    """Until all are fitted, the cells hold only what the first `fitted_outputs` need."""
    places = {name: place for place, name in enumerate(view.data.outputs)}
    shown = ";".join(",".join(str(places[name]) for name in row) for row in rows)
    props = cell_props(view, shown) if fitted_outputs is None else None

    def cell(name: str, position: int) -> html.Div:
        place = places[name]
        if props is not None:
            return _cell(view, name, place, _label(view, name, position), props)
        known = lone_need(view, name) if place < (fitted_outputs or 0) else "…"
        so_far = html.Div(known, id=f"need-{place}", className="hint")
        return html.Div([html.Div(_label(view, name, position)), so_far], className="output")

    def line(row: Row) -> html.Section:
        measure, first = measure_of(view.data, row[0]), places[row[0]]
        title: Any = shortened(plotted_as(view.data, row[0]))
        if props:
            title = counts_box(view, list(by_measure(view.data)[measure].values()), title, measure)
        drawn = plot(f"overlay-{first}", _chart(view, row, bool(props)), line=True, compact=True)
        cells = [cell(name, position) for position, name in enumerate(row)]
        return html.Section(
            [html.H3(title, title=measure), drawn, html.Div(cells, className="outputs")],
            className="measure",
        )

    style = "measures" + " single" * all(len(row) == 1 for row in rows)
    plots = html.Div(list(map(line, rows)), id="overlays", className=style, **_follows(view, shown))
    return html.Div(plots, **live(f"cells/{shown}", *LINE))


def cell_props(view: View, shown: str) -> Props:
    """`shown` holds the places of the outputs on screen, row by row."""
    props: Props = {}
    rows, counted = _rows(view, shown), set(view.choices.counted)
    for row in rows:
        for place, name in row.items():
            props |= {f"{kind}-{place}": each for kind, each in _facts(view, name, counted).items()}
    in_order = any(view.check.governing in row.values() for row in rows[:2])
    return props | {"sort-again": {"hidden": in_order or view.check.verdict == "enough"}}


def plot_props(view: View, shown: str) -> Props:
    figures = {
        f"overlay-{next(iter(row))}": to_plotly(_chart(view, [*row.values()], True), compact=True)
        for row in _rows(view, shown)
    }
    props: Props = {key: {"figure": figure} for key, figure in figures.items()}
    return props | {"overlays": _follows(view, shown)}


def _follows(view: View, shown: str) -> dict[str, Any]:
    return live(f"plots/{shown}", *VIEWING, later=axis_follows(view))


def _rows(view: View, shown: str) -> list[dict[int, str]]:
    names = list(view.data.outputs)
    try:
        places = [list(map(int, row.split(","))) for row in shown.split(";") if row]
        return [{place: names[place] for place in row} for row in places]
    except (ValueError, IndexError):
        raise InputError(NO_SUCH_PART) from None


def _chart(view: View, row: Row, has_line: bool) -> Chart:
    whole = view.cached(
        ("overlay", *row, view.output), lambda: overlay_chart(view.data, row, view.output)
    )
    placed = whole.placed(view.timeline, zoom_of(view))
    unnamed = tuple(replace(layer, name="") for layer in placed.layers)  # the cells are the legend
    return fitted(replace(placed, layers=unnamed), axis_of(view), view.cut if has_line else 0)


def _facts(view: View, name: str, counted: Container[str]) -> Props:
    """A cell's texts, by their kind."""
    verdict, bias = text("Left out", "badge info"), ""
    needs, needed = view.advice_on(name).warmup, lone_need(view, name)
    if name in counted:
        found = view.check.outputs[name]
        verdict = text(VERDICT_WORDS[found.verdict], f"badge {VERDICT_TONES[found.verdict]}")
        bias, needs, needed = _bias(found), found.needs, need(view, name, found.needs)
    cut, doubt, why = view.cut_on(name), "", ""
    result = "No result yet" if cut is None else "No data left"
    if cut is not None and cut <= view.data.runs[name].longest_cut:
        estimate = view.estimate_at(name, cut)
        result, why = mean_and_margin(estimate), estimate.doubt
        doubt = "Not a steady value" if needs is None else why and "The interval is rough"
    return {
        "result": text(result),
        "doubt": text(doubt) | {"hidden": not doubt, "title": why},
        "verdict": verdict,
        "bias": text(bias),
        "need": text(needed),
        "governs": {"hidden": name != view.governing},
    }


def _bias(found: OutputCheck) -> str:
    if found.share is None or found.share_low is None or found.share_high is None:
        return ""
    if found.verdict == "enough":
        return ""
    of = SHARE_OF[found.left.basis]
    if found.verdict == "too-short":
        side = of or (" high" if found.share > 0 else " low")
        return f"{number(100 * abs(found.share), 2)}%{side}"
    most = 100 * max(abs(found.share_low), abs(found.share_high))
    return f"up to {number(rounded_up(most), 2)}%{of or ' off'}"


def _label(view: View, name: str, position: int) -> Any:
    """The scenario, after a sample of its line."""
    role, dash = SCENARIO_STYLES[position]
    key = html.Span(className=f"key key-{dash}", style={"--colour": COLOURS[role]})
    scenario = short_name(view.data.info[name].scenario)
    return [key, shortened(scenario)] if scenario else None


def _cell(view: View, name: str, place: int, label: Any, props: Props) -> html.Div:
    def span(kind: str, **more: Any) -> html.Span:
        return html.Span(id=f"{kind}-{place}", **props[f"{kind}-{place}"], **more)

    spoken = html.Span(f"{named(view.data, name)}: ", className="spoken")
    return html.Div(
        [
            label and counts_box(view, [name], label, named(view.data, name)),
            output_link(view, name, [spoken, span("result")], title="Open on Explore"),
            span("doubt", className="doubt small"),
            html.Div([span("verdict"), span("bias", className="small")], className="judged"),
            html.Div(
                [
                    span("need", className="hint"),
                    span("governs", children="Governs", className="governs"),
                ],
                className="need",
            ),
        ],
        className="output",
    )
