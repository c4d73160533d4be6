"""A chart as plain data, so that the dashboard and the report draw the same thing."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import UNWIELDY, in_handy_unit

# After Okabe and Ito's colour-blind-safe set, in tones that show on white and on near-black.
COLOURS = {
    "data": "#2f7fc1",
    "faint": "#8a97a6",
    "level": "#7b8794",
    "limit": "#b9770e",
    "flag": "#c2559b",
    "answer": "#12926b",
    "fit": "#d99a00",
    "cut": "#dc5a16",
    "other": "#9a6fd0",
}
Dash = Literal["solid", "dash", "dot", "dashdot"]
Zoom = tuple[float, float]
# No two neighbours share a colour or a dash, so that either tells them apart.
SCENARIO_STYLES: tuple[tuple[str, Dash], ...] = (
    ("data", "solid"),
    ("fit", "dash"),
    ("flag", "dot"),
    ("answer", "dashdot"),
    ("other", "solid"),
    ("level", "dash"),
)
MOST_FAINT = 20  # further scenarios, drawn all alike
LINE_BUCKETS = 500  # long curves are thinned to two points in each, about two per pixel
POINT_BUCKETS = 50  # each marker is an element of its own, and costs far more than a vertex


@dataclass(frozen=True, eq=False)
class Layer:
    """`role` is a key of COLOURS. A band runs from `y` to `upper`. No name, no legend entry."""

    kind: Literal["line", "points", "band", "bars"]
    name: str
    x: Floats
    y: Floats
    role: str = "data"
    dash: Dash = "solid"
    width: float = 1.6
    upper: Floats | None = None
    labels: Sequence[str] | None = None  # one per point, shown on hover
    symbol: Literal["", "up", "down"] = ""  # of points that stand for values beyond the axis

    def with_values(self, change: Callable[[Floats], Floats]) -> "Layer":
        upper = None if self.upper is None else change(self.upper)
        return replace(self, y=change(self.y), upper=upper)


def line(curve: Curve, role: str = "data", dash: Dash = "solid", width: float = 1.6) -> Layer:
    return Layer("line", curve.name, curve.x, curve.y, role, dash, width)


def box(name: str, across: Zoom, up: Zoom, role: str = "answer") -> Layer:
    low, high = np.full(2, float(up[0])), np.full(2, float(up[1]))
    return Layer("band", name, np.array(across, float), low, role, upper=high)


def scenario_lines(curves: Mapping[int, Curve], width: float = 1.6) -> list[Layer]:
    """Styled by each one's place among the scenarios. Those without a style lie faint behind."""
    named: list[Layer] = []
    faint: list[Layer] = []
    for place, curve in curves.items():
        if place < len(SCENARIO_STYLES):
            named.append(line(curve, *SCENARIO_STYLES[place], width))
        else:
            name = "" if faint else "Other scenarios"
            faint.append(line(replace(curve, name=name), "faint", width=0.7))
    return faint[:MOST_FAINT] + named


@dataclass(frozen=True)
class Ruler:
    """A labelled straight line right across the chart."""

    at: float
    label: str = ""
    role: str = "level"
    dash: Dash = "dash"


@dataclass(frozen=True, eq=False)
class Chart:
    """Positions count observations until `placed` moves them to a timeline. Text is plain text."""

    title: str
    y_label: str
    layers: tuple[Layer, ...] = ()
    levels: tuple[Ruler, ...] = ()  # horizontal
    marks: tuple[Ruler, ...] = ()  # vertical
    x_label: str = "Observation"
    x_range: Zoom | None = None
    y_range: Zoom | None = None
    logarithmic: bool = False  # both axes
    scale: tuple[float, float] = (0.0, 1.0)  # x = start + interval * observations
    message: str = ""  # shown in place of layers when there are none
    y_log: bool = False  # the vertical axis alone
    y_bounds: Zoom = (-math.inf, math.inf)  # of all values that there can be

    def with_cut(self, cut: float | None, label: str = "Your warm-up") -> "Chart":
        if cut is None:
            return self
        return replace(self, marks=(*self.marks, Ruler(cut, label, "cut", "solid")))

    def scaled(self, factor: float) -> "Chart":
        """With every value times `factor`, as for another unit."""
        if factor == 1:
            return self
        return replace(
            self,
            layers=tuple(layer.with_values(lambda y: factor * y) for layer in self.layers),
            levels=tuple(replace(level, at=factor * level.at) for level in self.levels),
            y_range=self.y_range and (factor * self.y_range[0], factor * self.y_range[1]),
        )

    def within(self, low: float, high: float) -> "Chart":
        """For values that cannot pass these bounds, though a fit or a limit around them may."""
        layers = tuple(layer.with_values(lambda y: y.clip(low, high)) for layer in self.layers)
        levels = tuple(level for level in self.levels if low <= level.at <= high)
        return replace(self, layers=layers, levels=levels, y_bounds=(low, high))

    def placed(self, timeline: Timeline | None = None, zoom: Zoom | None = None) -> "Chart":
        """Ready to draw: only what `zoom` (in observations) shows, thinned, and in model time."""
        start, interval, label = 0.0, 1.0, self.x_label
        # The slope of a log-log plot has its meaning only against the count of observations.
        if timeline and not self.logarithmic:
            end = max((float(layer.x[-1]) for layer in self.layers if len(layer.x)), default=1)
            start, interval, label = _time_axis(timeline, max(end, zoom[1] if zoom else 0))
        zoom = zoom or self.x_range
        if zoom and self.logarithmic:
            zoom = (max(zoom[0], 1), max(zoom[1], 2))
        layers = (_thinned(layer, zoom, self.logarithmic) for layer in self.layers)
        return replace(
            self,
            layers=tuple(replace(layer, x=start + interval * layer.x) for layer in layers),
            marks=tuple(replace(mark, at=start + interval * mark.at) for mark in self.marks),
            x_range=zoom and (start + interval * zoom[0], start + interval * zoom[1]),
            x_label=label,
            scale=(start, interval),
        )


def axis_unit(timeline: Timeline, end: float) -> tuple[str, float]:
    """The unit for a run that ends at this clock reading, and how many of the clock's make one."""
    # That in which the run is said. Just off a round figure, which would get the larger unit.
    typical = 0.1000001 * end
    amount, unit = in_handy_unit(typical, timeline.unit, unwieldy=UNWIELDY / 10)
    return unit, float(f"{typical / amount:.12g}") if amount else 1.0


def _time_axis(timeline: Timeline, length: float) -> tuple[float, float, str]:
    """Its start, interval and label: in days, not in hundreds of thousands of minutes."""
    start, interval = timeline.scale
    if not timeline.tells_time or timeline.clock is None or timeline.clock.readings is not None:
        return start, interval, timeline.label
    unit, size = axis_unit(timeline, start + interval * length)
    return start / size, interval / size, f"Model time ({unit})"


def _thinned(layer: Layer, zoom: Zoom | None, logarithmic: bool) -> Layer:
    """What `zoom` shows, in few points but with every spike."""
    first, last = np.searchsorted(layer.x, zoom or (-math.inf, math.inf))
    shown = slice(max(first - 1, 0), last + 1)  # one more on each side, to reach the edges
    x, y = layer.x[shown], layer.y[shown]
    if layer.upper is not None:
        upper = layer.upper[shown]
        if len(x) > 2 * LINE_BUCKETS:
            starts = np.linspace(0, len(x) - 1, LINE_BUCKETS).astype(np.intp)
            x, y, upper = x[starts], np.fmin.reduceat(y, starts), np.fmax.reduceat(upper, starts)
        return replace(layer, x=x, y=y, upper=upper)
    kept = _extremes(y, POINT_BUCKETS if layer.kind == "points" else LINE_BUCKETS)
    if logarithmic and len(kept) < len(y):  # a log axis stretches the start over half the plot
        kept = np.union1d(kept, np.geomspace(1, len(y), 300).astype(np.intp) - 1)
    labels = layer.labels and [layer.labels[index] for index in kept + shown.start]
    name = layer.name
    if name and layer.kind == "points" and len(kept) < len(y):  # unlike a line, they look fewer
        name += f" ({len(kept):,} of {len(y):,} drawn)"
    return replace(layer, name=name, x=x[kept], y=y[kept], labels=labels)


def _extremes(y: Floats, buckets: int) -> NDArray[np.intp]:
    """Indices of both ends, and of the lowest and highest value in each bucket."""
    if len(y) <= 2 * buckets:
        return np.arange(len(y))
    size = math.ceil(len(y) / buckets)
    table = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(table)) * size
    lows = starts + np.fmin(table, np.inf).argmin(axis=1)  # fmin and fmax pass over gaps
    highs = starts + np.fmax(table, -np.inf).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(y) - 1], lows, highs]).clip(max=len(y) - 1))
