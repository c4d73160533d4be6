"""A chart's vertical axis: which values it spans, and a mark for each one that it leaves out."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.words.numbers import number
from warmuplab.components.figures.chart import Chart, Layer, Zoom

AXES = {"auto": "Automatic", "all": "Every value", "kept": "After the warm-up", "log": "Log"}
# Distances from the middle 80% of the values, in units of that stretch's own height.
FLATTENING = 20  # a value this far out squeezes the rest into a twentieth of the plot
ROOM = 5  # what is still shown of a curve that runs off the scale
GAP = 3  # far values stand alone if they lie this many times as far out as all the others
ORDINARY_START = 0.06  # of the level: with FLATTENING, a smooth rise from 0 is never cut off
MARGIN = 0.07
MOST_MARKS = 40


def fitted(chart: Chart, axis: str = "auto", cut: float = 0) -> Chart:
    """A placed chart with one of AXES. `cut`, in observations, is where the kept data begin."""
    x, y = _points(chart)
    if chart.logarithmic or not len(y) or np.abs(y).max() > 1e300:
        return chart
    if axis == "all":
        return replace(chart, y_range=None)
    if axis == "log":
        return _logarithmic(chart, x, y)
    if axis == "kept":
        kept = y[x > chart.scale[0] + chart.scale[1] * cut]
        limits = _without_far_values(kept if len(kept) else y)
    elif chart.y_range:  # the chart knows best what matters in it
        return _clipped(chart, x, y, chart.y_range)
    else:
        limits = _without_far_values(y)
    levels = [level.at for level in chart.levels]  # a method's answer rests on them
    low, high = min([limits[0], *levels]), max([limits[1], *levels])
    margin = MARGIN * ((high - low) or abs(high) or 1)
    if low - margin <= y.min() and y.max() <= high + margin:
        return chart
    floor, ceiling = chart.y_bounds
    limits = max(low - margin, floor - margin / 4), min(high + margin, ceiling + margin / 4)
    return _clipped(chart, x, y, limits)


def _points(chart: Chart) -> tuple[Floats, Floats]:
    """Every finite value that is drawn, with its position."""
    pairs = [(each.x, y) for each in chart.layers for y in (each.y, each.upper) if y is not None]
    if not pairs:
        return np.empty(0), np.empty(0)
    x, y = (np.concatenate(column) for column in zip(*pairs, strict=True))
    first, last = chart.x_range or (-math.inf, math.inf)
    shown = np.isfinite(y) & (first <= x) & (x <= last)
    return x[shown], y[shown]


def _without_far_values(y: Floats) -> Zoom:
    low, middle, high = map(float, np.quantile(y, [0.1, 0.5, 0.9]))
    height = high - low
    if height <= 1e-9 * abs(middle):  # rare events: the far values are all that there is to see
        return float(y.min()), float(y.max())
    return low - _reach(low - y, height, middle), high + _reach(y - high, height, middle)


def _reach(beyond: Floats, height: float, level: float) -> float:
    """How far the axis goes on one side. `beyond` holds the distances past the middle values."""
    far = beyond > FLATTENING * height
    rest = float(beyond[~far].max())
    if far.any() and beyond[far].min() > GAP * max(rest, height):
        return rest
    if far.any() and beyond.max() > FLATTENING * ORDINARY_START * abs(level):
        return ROOM * height
    return float(beyond.max())


def _logarithmic(chart: Chart, x: Floats, y: Floats) -> Chart:
    positive = y[y > 0]
    if len(positive) < len(y) / 4:
        linear = fitted(chart)
        return replace(linear, y_label=f"{chart.y_label} (linear: too few values above 0)")
    low, high = float(positive.min()), float(positive.max())
    low = max(low, high * 1e-12)
    factor = max(high / low, 1.01) ** MARGIN
    floor = low / factor
    layers = tuple(
        replace(each, y=np.maximum(each.y, floor)) if each.kind != "points" else each
        for each in chart.layers
    )
    levels = tuple(level for level in chart.levels if level.at > 0)
    chart = replace(chart, layers=layers, levels=levels, y_log=True)
    return _clipped(chart, x, y, (floor, high * factor))


def _clipped(chart: Chart, x: Floats, y: Floats, limits: Zoom) -> Chart:
    low, high = limits
    steps = np.geomspace(low, high, 41) if chart.y_log else np.linspace(low, high, 41)
    above = _marks(x[y > high], y[y > high], steps[-2], "up")
    below = _marks(x[y < low], y[y < low], steps[1], "down")
    return replace(chart, layers=(*chart.layers, *above, *below), y_range=limits)


def _marks(x: Floats, y: Floats, edge: float, side: Literal["up", "down"]) -> list[Layer]:
    if not len(x):
        return []
    furthest_first = np.argsort(-y if side == "up" else y)
    _, first = np.unique(x[furthest_first], return_index=True)  # one mark for each position
    chosen = furthest_first[first[:: math.ceil(len(first) / MOST_MARKS)]]
    name = f"Off the scale, {side} to {number(y[furthest_first[0]], 3)}"
    labels = [number(value) for value in y[chosen]]
    at_edge = np.full(len(chosen), edge)
    return [Layer("points", name, x[chosen], at_edge, "limit", labels=labels, symbol=side)]
