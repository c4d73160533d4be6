"""Chart -> Plotly figure, as a plain dict: validating a `Figure` would double a slider's delay."""

import math
from html import escape
from typing import Any

import numpy as np

from warmuplab.components.figures.chart import COLOURS, Chart, Layer, Rule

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


def plain(text: str) -> str:
    """Keep Plotly from reading users' text as markup, a template or TeX."""
    return escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def to_plotly(chart: Chart) -> Json:
    """A figure for a page: the style sheet colours its text and grid, for light and dark alike."""
    annotations = [_level_label(level) for level in chart.levels if level.label]
    annotations += [
        _mark_label(chart, mark, row)
        for row, mark in enumerate(m for m in chart.marks if m.label and _shows(chart, m))
    ]
    if not chart.layers and chart.message:
        centre = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
        annotations = [{**centre, "text": plain(chart.message)}]
    named = sum(bool(layer.name) for layer in chart.layers)
    right = max((len(level.label) for level in chart.levels), default=0)
    return {
        "data": [trace for layer in chart.layers for trace in _traces(layer)],
        "layout": {
            "template": {},
            "font": {"family": FONT, "size": 13, "color": "#3b4754"},
            "paper_bgcolor": CLEAR,
            "plot_bgcolor": CLEAR,
            "margin": {"l": 62, "r": max(48, 10 + 7 * right), "t": 24, "b": 42},
            "showlegend": named > 1,
            "legend": {
                "orientation": "h",
                "x": 1,
                "xanchor": "right",
                "y": 1,
                "yanchor": "bottom",
                "font": {"size": 12},
                "traceorder": "normal",
            },
            "hovermode": "closest",
            "bargap": 0.08,
            "xaxis": _axis(chart, chart.x_label, chart.x_range),
            "yaxis": _axis(chart, chart.y_label, chart.y_range)
            | {"fixedrange": True, "visible": bool(chart.layers)},
            "shapes": [_line(level, "y") for level in chart.levels]
            + [_line(mark, "x") for mark in chart.marks if _shows(chart, mark)],
            "annotations": annotations,
            "meta": {"start": chart.scale[0], "interval": chart.scale[1]},
        },
    }


def _traces(layer: Layer) -> list[Json]:
    colour = COLOURS[layer.role]
    name = plain(layer.name)
    trace: Json = {
        "type": "scatter",
        "name": name,
        "showlegend": bool(name),
        "x": np.ascontiguousarray(layer.x),
        "y": np.ascontiguousarray(layer.y),
        "hovertemplate": "%{x:,.8~r}: %{y:,.6~g}<extra>" + name + "</extra>",
    }
    if layer.labels:
        trace["text"] = [plain(label) for label in layer.labels]
        trace["hovertemplate"] = "%{x:,.8~r}: %{y:,.6~g}<br>%{text}<extra></extra>"
    if layer.upper is not None:
        outline = {
            "x": np.concatenate([layer.x, layer.x[::-1]]),
            "y": np.concatenate([layer.y, layer.upper[::-1]]),
        }
        fill = {"fill": "toself", "fillcolor": _translucent(colour), "line": {"width": 0}}
        return [trace | outline | fill | {"mode": "lines", "hoverinfo": "skip"}]
    if layer.kind == "bars":
        return [trace | {"type": "bar", "marker": {"color": colour}}]
    if layer.kind == "points":
        symbol = "diamond" if layer.role == "flag" else "circle"
        return [
            trace | {"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": 7}}
        ]
    line = {"color": colour, "width": layer.width, "dash": layer.dash}
    return [trace | {"mode": "lines", "line": line}]


def _axis(chart: Chart, label: str, limits: tuple[float, float] | None) -> Json:
    axis: Json = {
        "title": {"text": plain(label if len(label) <= 36 else label[:35] + "…"), "standoff": 6},
        "type": "log" if chart.logarithmic else "linear",
        "gridcolor": "rgba(128,140,155,0.18)",
        "zeroline": False,
        "exponentformat": "SI",
        "minexponent": 6,
    }
    if limits:
        axis["range"] = [_position(chart, limit) for limit in limits]
    return axis


def _position(chart: Chart, value: float) -> float:
    return math.log10(value) if chart.logarithmic else value


def _shows(chart: Chart, mark: Rule) -> bool:
    low, high = chart.x_range or (-math.inf, math.inf)
    return low <= mark.at <= high and (mark.at > 0 or not chart.logarithmic)


def _line(rule: Rule, axis: str) -> Json:
    across = "x" if axis == "y" else "y"
    return {
        "type": "line",
        f"{axis}0": rule.at,
        f"{axis}1": rule.at,
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        "line": {"color": COLOURS[rule.role], "dash": rule.dash, "width": 1 + (axis == "x")},
    }


def _level_label(level: Rule) -> Json:
    place = {"x": 1, "xref": "paper", "xanchor": "left", "y": level.at}
    return place | {"text": plain(level.label), "showarrow": False, "font": {"size": 11}}


def _mark_label(chart: Chart, mark: Rule, row: int) -> Json:
    low, high = chart.x_range or (0, math.inf)
    place = {"x": _position(chart, mark.at), "y": 0, "yref": "paper", "yanchor": "bottom"}
    return place | {
        "xanchor": "right" if mark.at > low + 0.7 * (high - low) else "left",
        "yshift": 19 * row,
        "text": plain(mark.label),
        "showarrow": False,
        "font": {"size": 12},
        "bgcolor": "rgba(255,255,255,0.8)",
    }


def _translucent(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},0.2)"
