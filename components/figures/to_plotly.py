"""Chart -> Plotly figure, as a plain dict: validating a `Figure` would double a slider's delay."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from warmuplab.components.figures.chart import COLOURS, Chart, Dash, Layer, Ruler, Zoom

Json = dict[str, Any]

GRAPH_CONFIG = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "showTips": False,
    "doubleClick": "reset",
    "showAxisDragHandles": False,
}
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Noto Sans", sans-serif'
CLEAR = "rgba(0,0,0,0)"
LONGEST_Y_LINE = 28
LEFT_MARGIN, NARROWEST_PLOT, LETTER_WIDTH = 72, 240, 8  # pixels


def inert(text: str) -> str:
    """Keep Plotly from reading users' text as markup, a template or TeX."""
    return escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def to_plotly(chart: Chart, *, compact: bool = False) -> Json:
    """A figure for a page, which colours the text and adds the `legend`.

    Plotly's own legend neither wraps on a phone nor redraws fast enough for a slider. A `compact`
    figure leaves it to the page to name the axes.
    """
    marks = sorted((mark for mark in chart.marks if _shows(chart, mark)), key=lambda mark: mark.at)
    annotations = _mark_labels(chart, [mark for mark in marks if mark.label])
    if not chart.layers and chart.message:
        centre = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
        annotations = [{**centre, "text": inert(chart.message)}]
    # Half of the last label across may stand beyond the axis, and all of the widest label up.
    across = LETTER_WIDTH * _label_length(chart.x_range or ()) // 2 + 4
    up = LETTER_WIDTH * _label_length(
        chart.y_range or [np.nanmax(abs(each.y), initial=0) for each in chart.layers]
    )
    margin = {"l": max(LEFT_MARGIN, up + 44), "r": max(24, across), "t": 22, "b": 40}
    if compact:
        chart = replace(chart, x_label="", y_label="")
        margin = {"l": max(48, up + 12), "r": max(24, across), "t": 8, "b": 24}
    y_log = chart.logarithmic or chart.y_log
    y_axis = _axis(chart, chart.y_label, chart.y_range, y_log, LONGEST_Y_LINE)
    y_axis |= {"fixedrange": True, "visible": bool(chart.layers), "nticks": 4 if compact else 7}
    return {
        "data": _traces(chart),
        "layout": {
            "template": {},
            "font": {"family": FONT, "size": 13, "color": "#3b4754"},
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "margin": margin | {"autoexpand": False},
            "showlegend": False,
            "hovermode": "closest",
            "bargap": 0.08,
            "xaxis": _axis(chart, chart.x_label[:60], chart.x_range, chart.logarithmic),
            "yaxis": y_axis,
            "shapes": [_line(level, "y") for level in chart.levels]
            + [_line(mark, "x") for mark in marks],
            "annotations": annotations,
            "meta": {"start": chart.scale[0], "interval": chart.scale[1]},
        },
    }


def standalone(chart: Chart) -> Json:
    """A figure that needs no page around it."""
    figure = to_plotly(chart)
    layout = figure["layout"]
    names = _level_names(chart)
    for level, shape in zip(chart.levels, layout["shapes"], strict=False):
        if name := names.pop((level.role, level.dash), None):
            shape |= {"name": inert(name), "showlegend": True}
    layout |= {
        "title": {"text": inert(chart.title)},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": LEFT_MARGIN, "r": 24, "t": 70, "b": 40},
        "showlegend": True,
        "legend": {"orientation": "h", "y": -0.15},
    }
    return figure


def legend(chart: Chart) -> list[tuple[str, str, str]]:
    """The name, role and look of each entry. A page sets them as text, so they are not escaped."""
    entries = [
        (layer.name, layer.role, layer.dash if layer.kind == "line" else layer.symbol or layer.kind)
        for layer in chart.layers
        if layer.name and layer.name != chart.y_label
    ]
    return [*entries, *((name, *style) for style, name in _level_names(chart).items())]


def _level_names(chart: Chart) -> dict[tuple[str, Dash], str]:
    """One name for all the levels that look alike."""
    groups: dict[tuple[str, Dash], list[str]] = {}
    for level in sorted(chart.levels, key=lambda level: level.at):
        if level.label:
            groups.setdefault((level.role, level.dash), []).append(level.label)
    return {
        style: "Limits" if len(names) > 2 else ", ".join(dict.fromkeys(names))
        for style, names in groups.items()
    }


def _traces(chart: Chart) -> list[Json]:
    traces = [_trace(layer) for layer in chart.layers]
    if any(layer.role == "flag" and layer.labels for layer in chart.layers):
        # The line holds each flagged point too, and its tooltip would hide the flag's.
        for trace in (trace for trace in traces if "text" not in trace):
            trace |= {"hoverinfo": "skip", "hovertemplate": ""}
    return traces


def _label_length(values: Iterable[float]) -> int:
    """The letters of the longest round number among these. Larger ones get a power of ten."""
    return min(max((len(f"{value:,.0f}") for value in values), default=0), 9)


def _trace(layer: Layer) -> Json:
    colour = COLOURS[layer.role]
    name = inert(layer.name)
    trace: Json = {
        "type": "scatter",
        "name": name,
        "showlegend": bool(name),
        "x": np.ascontiguousarray(layer.x),
        "y": np.ascontiguousarray(layer.y),
        "hovertemplate": "%{x:,.8~r}: %{y:,.6~g}<extra>" + name + "</extra>",
    }
    if layer.labels:
        trace["text"] = [inert(label) for label in layer.labels]
        trace["hovertemplate"] = "%{x:,.8~r}: %{y:,.6~g}<br>%{text}<extra></extra>"
    if layer.upper is not None:
        outline = {
            "x": np.concatenate([layer.x, layer.x[::-1]]),
            "y": np.concatenate([layer.y, layer.upper[::-1]]),
        }
        fill = {"fill": "toself", "fillcolor": _translucent(colour), "line": {"width": 0}}
        return trace | outline | fill | {"mode": "lines", "hoverinfo": "skip"}
    if layer.kind == "bars":
        return trace | {"type": "bar", "marker": {"color": colour}}
    if layer.symbol:
        marker = {"color": colour, "symbol": f"triangle-{layer.symbol}", "size": 10}
        hover = "%{x:,.8~r}: %{text}<extra></extra>"
        return trace | {"mode": "markers", "marker": marker, "hovertemplate": hover}
    if layer.kind == "points":
        symbol = "diamond" if layer.role == "flag" else "circle"
        return trace | {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 7}}
    line = {"color": colour, "width": layer.width, "dash": layer.dash}
    return trace | {"mode": "lines", "line": line}


def _axis(
    chart: Chart, label: str, limits: Zoom | None, logarithmic: bool, line_length: int = 60
) -> Json:
    lines = textwrap.wrap(label, line_length, max_lines=2, placeholder="…")
    axis: Json = {
        "title": {"text": "<br>".join(map(inert, lines)), "standoff": 4, "font": {"size": 12}},
        "type": "log" if logarithmic else "linear",
        "gridcolor": "rgba(128,140,155,0.18)",
        "zeroline": False,
        "exponentformat": "power",
        "minexponent": 5,
        "separatethousands": True,
        "nticks": 7,
        "ticklabelstandoff": 5,  # clear of the warm-up line's handle at 0
        "ticklabeloverflow": "allow",  # the margins have room, and measuring each label is slow
    }
    if logarithmic:
        axis |= {"dtick": _log_ticks(chart, limits), "tickformat": ",.6~g"}
    if limits:
        axis["range"] = [math.log10(limit) if logarithmic else limit for limit in limits]
    return axis


def _log_ticks(chart: Chart, limits: Zoom | None) -> str | int | None:
    """1, 2 and 5 of each decade while their labels fit, else whole decades. None is any step."""
    if limits is None:
        values = np.concatenate([layer.y[layer.y > 0] for layer in chart.layers] + [np.empty(0)])
        limits = (values.min(), values.max()) if len(values) else (1, 1)
    decades = math.log10(limits[1]) - math.log10(limits[0])
    if decades < 0.7:
        return None
    return "D2" if decades < 2.7 else math.ceil(decades / 7)


def _shows(chart: Chart, mark: Ruler) -> bool:
    low, high = chart.x_range or (-math.inf, math.inf)
    return low <= mark.at <= high and (mark.at > 0 or not chart.logarithmic)


def _line(rule: Ruler, axis: str) -> Json:
    across, width = ("x", 1) if axis == "y" else ("y", 2)
    return {
        "type": "line",
        f"{axis}0": rule.at,
        f"{axis}1": rule.at,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": COLOURS[rule.role], "dash": rule.dash, "width": width},
    }


def _mark_labels(chart: Chart, marks: list[Ruler]) -> list[Json]:
    """Up to two stand above the plot, facing apart; more are stacked inside it."""
    low, high = chart.x_range or (0, math.inf)
    labels, shift = [], 0.0
    for number, mark in enumerate(marks):
        share = (mark.at - low) / (high - low)
        anchor = "right" if share > 0.75 else "left"
        place: Json = {"y": 0, "yshift": 19 * number, "bgcolor": "rgba(255,255,255,0.8)"}
        if len(marks) <= 2:
            if number < len(marks) - 1:
                anchor = "right"
                room = LEFT_MARGIN + share * NARROWEST_PLOT
                shift = max(0, LETTER_WIDTH * len(mark.label) - room)
            elif share <= 0.75:
                anchor = "left" if number else "center"
            place = {"y": 1, "yshift": 2, "xshift": shift + 3 * number}
        text = {"text": inert(mark.label), "showarrow": False, "font": {"size": 12}}
        at = math.log10(mark.at) if chart.logarithmic else mark.at
        position = {"x": at, "yref": "paper", "yanchor": "bottom"}
        labels.append(text | position | place | {"xanchor": anchor})
    return labels


def _translucent(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.2)"
