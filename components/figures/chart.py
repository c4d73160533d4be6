"""A chart as plain data, so that the dashboard and the report draw the same thing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Floats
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


@dataclass(frozen=True)
class Rule:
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
    levels: tuple[Rule, ...] = ()  # horizontal
    marks: tuple[Rule, ...] = ()  # vertical
    x_label: str = "Observation"
    x_range: Zoom | None = None
    y_range: Zoom | None = None
    logarithmic: bool = False  # both axes
    scale: tuple[float, float] = (0.0, 1.0)  # x = start + interval * observations
    message: str = ""  # shown in place of layers when there are none
    y_log: bool = False  # the vertical axis alone
    y_bounds: Zoom = (-math.inf, math.inf)  # of all values that there can be

    def with_cut(self, cut: float, label: str = "Your warm-up") -> "Chart":
        return replace(self, marks=(*self.marks, Rule(cut, label, "cut", "solid")))

    def scaled(self, factor: float) -> "Chart":
        """With every value times `factor`, as for another unit."""
        if factor == 1:
            return self
        layers = (
            replace(
                each, y=factor * each.y, upper=None if each.upper is None else factor * each.upper
            )
            for each in self.layers
        )
        return replace(
            self,
            layers=tuple(layers),
            levels=tuple(replace(level, at=factor * level.at) for level in self.levels),
            y_range=self.y_range and (factor * self.y_range[0], factor * self.y_range[1]),
        )

    def within(self, low: float, high: float) -> "Chart":
        """For values that cannot pass these bounds, though a fit or a limit around them may."""
        layers = (
            replace(
                each,
                y=each.y.clip(low, high),
                upper=None if each.upper is None else each.upper.clip(low, high),
            )
            for each in self.layers
        )
        levels = (level for level in self.levels if low <= level.at <= high)
        return replace(self, layers=tuple(layers), levels=tuple(levels), y_bounds=(low, high))

    @property
    def _end(self) -> float:
        return max((float(layer.x[-1]) for layer in self.layers if len(layer.x)), default=1)

    def placed(self, timeline: Timeline | None = None, zoom: Zoom | None = None) -> "Chart":
        """Ready to draw: only what `zoom` (in observations) shows, thinned, and in model time."""
        # The slope of a log-log plot has its meaning only against the count of observations.
        if timeline is None or self.logarithmic:
            start, interval, label = 0.0, 1.0, self.x_label
        else:
            start, interval, label = _time_axis(timeline, max(self._end, zoom[1] if zoom else 0))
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
    shown = visible(layer.x, zoom)
    x, y = layer.x[shown], layer.y[shown]
    if layer.upper is not None:
        x, y, upper = envelope(x, y, layer.upper[shown])
        return replace(layer, x=x, y=y, upper=upper)
    kept = extremes(y, points=layer.kind == "points")
    if logarithmic and len(kept) < len(y):  # a log axis stretches the start over half the plot
        kept = np.union1d(kept, np.geomspace(1, len(y), 300).astype(np.intp) - 1)
    labels = layer.labels and [layer.labels[i] for i in kept + shown.start]
    name = layer.name
    if name and layer.kind == "points" and len(kept) < len(y):  # unlike a line, they look fewer
        name += f" ({len(kept):,} of {len(y):,} drawn)"
    return replace(layer, name=name, x=x[kept], y=y[kept], labels=labels)


LINE_BUCKETS = 500
POINT_BUCKETS = 50  # each marker is an element of its own, and costs far more than a vertex


def visible(x: Floats, zoom: tuple[float, float] | None) -> slice:
    """The points within `zoom`, and one more on each side so that lines reach the edges."""
    if zoom is None:
        return slice(0, len(x))
    first, last = np.searchsorted(x, zoom)
    return slice(max(int(first) - 1, 0), int(last) + 1)


def extremes(y: Floats, *, points: bool = False) -> NDArray[np.intp]:
    """Indices of both ends, and of the lowest and highest value in each bucket."""
    buckets = POINT_BUCKETS if points else LINE_BUCKETS
    if len(y) <= 2 * buckets:
        return np.arange(len(y))
    size = -(-len(y) // buckets)
    table = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(table)) * size
    gaps = np.isnan(table)
    if gaps.any():
        lows, highs = np.where(gaps, np.inf, table), np.where(gaps, -np.inf, table)
    else:
        lows = highs = table
    found = [[0, len(y) - 1], starts + lows.argmin(axis=1), starts + highs.argmax(axis=1)]
    return np.unique(np.minimum(np.concatenate(found), len(y) - 1))


def envelope(x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats]:
    """A band that covers the given one."""
    if len(x) <= 2 * LINE_BUCKETS:
        return x, lower, upper
    starts = np.linspace(0, len(x) - 1, LINE_BUCKETS).astype(np.intp)
    return x[starts], np.fmin.reduceat(lower, starts), np.fmax.reduceat(upper, starts)
