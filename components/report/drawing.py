"""Chart -> Picture, through Matplotlib, which never sees text that a user wrote."""

import io
import re
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from warmuplab.analysis.words.numbers import number
from warmuplab.components.figures.chart import COLOURS, Chart, Layer, Ruler
from warmuplab.components.report.blocks import FONT_FAMILY, INK, Label, Picture
from warmuplab.components.report.phrases import fenced_name

Style = dict[str, Any]  # the keywords of a line
ALONE, WIDE, HALF, LOW = (7.0, 4.0), (6.85, 2.3), (3.35, 2.0), (3.35, 1.85)  # inches
POINTS = 72  # in an inch
LETTER_WIDTH = 4.2  # points, about
LEGEND_TEXT, LEGEND_ROW, KEY, AFTER_KEY, BETWEEN_KEYS = 6.5, 10, 13, 3, 7  # points
LONGEST_KEY, LONGEST_LEVEL = 32, 12  # letters
LARGEST_DRAWN = 1e300  # axis arithmetic overflows beyond it
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "warmuplab",
    "text.parse_math": False,
    "font.size": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#aab3bd",
    "axes.linewidth": 0.6,
    "axes.xmargin": 0.01,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e4e8ec",
    "grid.linewidth": 0.5,
    "text.color": INK,
    "xtick.color": INK,
    "ytick.color": INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}
DASHES: dict[str, Any] = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
MARKERS = {"up": "^", "down": "v"}
_ONE_AT_A_TIME = threading.Lock()  # Matplotlib's settings belong to the whole process


def draw(chart: Chart, size: tuple[float, float], title: str = "", caption: str = "") -> Picture:
    """`chart` must be placed. A report shows the title, but a picture `ALONE` must hold it."""
    buffer, width = io.StringIO(), size[0] * POINTS
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _ONE_AT_A_TIME, matplotlib.rc_context(defaults | STYLE):
        figure = Figure(size)
        labels = _draw_chart(figure, chart, top=24 if size == ALONE else 4)
        figure.savefig(buffer, format="svg", metadata=NO_METADATA)
    svg = re.sub(r"'DejaVu Sans'[^;\"]*", FONT_FAMILY, buffer.getvalue())
    svg = svg[svg.index("<svg") : svg.rindex("</svg>")]
    if size == ALONE:
        labels.append(Label(title, width / 2, 12, size=10, weight="bold"))
    return Picture(svg, width, labels, title, caption)


def _draw_chart(figure: Figure, chart: Chart, top: float) -> list[Label]:
    """Places are in points from the top left corner."""
    width, height = figure.get_size_inches() * POINTS
    values = [each for layer in chart.layers for each in (layer.x, layer.y)]
    if not values or any((np.abs(each) > LARGEST_DRAWN).any() for each in values):
        return [Label(chart.message or "The values are too large to draw", width / 2, height / 2)]
    axes = figure.add_subplot()
    keys = [(layer.name, _draw_layer(axes, layer)) for layer in chart.layers]
    for level in chart.levels:
        axes.axhline(level.at, color=COLOURS[level.role], linestyle=DASHES[level.dash], lw=0.7)
    _set_axes(axes, chart, width)
    keys += _draw_marks(axes, chart)
    levels = _named_levels(axes, chart.levels)

    left = 22 + LETTER_WIDTH * max(map(len, _tick_labels(axes.get_yticks())), default=1)
    overhang = len(number(axes.get_xlim()[1])) / 2  # of the last tick's label
    right = width - 6 - 0.85 * LETTER_WIDTH * max(2, overhang, *map(len, levels.values()))
    named = [(name, style) for name, style in keys if name not in ("", chart.y_label)]
    legend = list(_wrapped(named, left, width))
    rows = max((row for row, *_ in legend), default=0)
    top += LEGEND_ROW * (max(rows, 2) if width < 300 else rows)  # so that neighbours line up
    bottom = height - 27
    figure.subplots_adjust(left / width, 1 - bottom / height, right / width, 1 - top / height)

    labels = [
        Label(_fitted(chart.x_label, width - 60), (left + right) / 2, height - 7),
        Label(_fitted(chart.y_label, height - 10), 7, (top + bottom) / 2, angle=-90),
    ]
    for row, x, name, style in legend:
        y, across = top - LEGEND_ROW * (rows - row + 0.6), np.linspace(x, x + KEY, 3)
        figure.add_artist(Line2D(across / width, [1 - y / height] * 3, markevery=[1], **style))
        labels.append(Label(name, x + KEY + AFTER_KEY, y, LEGEND_TEXT, anchor="start"))
    for share, name in levels.items():
        labels.append(Label(name, right + 2, bottom - share * (bottom - top), 6, anchor="start"))
    return labels


def _wrapped(
    keys: list[tuple[str, Style]], left: float, right: float
) -> Iterator[tuple[int, float, str, Style]]:
    """The legend's keys, each after its row, from 1, and its place in that."""
    row, x = 0, right
    for name, style in keys:
        name = fenced_name(name, LONGEST_KEY)
        width = KEY + AFTER_KEY + LEGEND_TEXT * sum(map(_ems, name))
        if x + width > right:
            row, x = row + 1, left
        yield row, x, name, style
        x += width + BETWEEN_KEYS


def _fitted(text: str, room: float) -> str:
    return text and fenced_name(text, int(room * len(text) / (Label.size * sum(map(_ems, text)))))


def _ems(letter: str) -> float:
    """Its rough width, since the font is only chosen where the text is shown."""
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%…":
        return 1
    return 0.35 if letter in "fijlrt .,:()[]" else 0.7 if letter.isupper() else 0.61


def _draw_layer(axes: Axes, layer: Layer) -> Style:
    """Returns the style of its key in the legend."""
    style: Style = {"color": COLOURS[layer.role]}
    if layer.upper is not None:
        axes.fill_between(layer.x, layer.y, layer.upper, alpha=0.18, linewidth=0, **style)
        return style | {"alpha": 0.18, "linewidth": 5, "solid_capstyle": "butt"}
    if layer.kind == "line":
        style |= {"linestyle": DASHES[layer.dash], "linewidth": 0.6 * layer.width}
    else:
        marker = MARKERS.get(layer.symbol) or ("D" if layer.role == "flag" else "o")
        style |= {"linestyle": "", "marker": marker, "markersize": 2.8}
    axes.plot(layer.x, layer.y, **style)
    return style


def _set_axes(axes: Axes, chart: Chart, width: float) -> None:
    logarithmic = chart.logarithmic and any((layer.y > 0).any() for layer in chart.layers)
    if logarithmic:
        axes.set(xscale="log", yscale="log")
    elif chart.y_log:
        axes.set(yscale="log")
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    for axis in axes.xaxis, axes.yaxis:
        low, high = axis.get_view_interval()
        room = int((width - POINTS) / (LETTER_WIDTH * (len(number(high)) + 2)))
        most = min(max(room, 2), 9) if axis is axes.xaxis else 6
        if axis.get_scale() == "log" and high > 4 * low:
            subs = (1,) if high > 50 * low else (1, 2, 5)
            axis.set_major_locator(LogLocator(subs=subs, numticks=most + 1))
        else:
            axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
        ticks = axis.get_majorticklocs()
        labels = dict(zip(ticks, _tick_labels(ticks), strict=True))
        axis.set_major_formatter(FuncFormatter(lambda at, _, known=labels: known.get(at, "")))


def _tick_labels(ticks: Any) -> list[str]:
    """With as few digits as tell the ticks apart."""
    smallest = 1e-9 * min(np.diff(ticks), default=0)
    for digits in range(3, 17):
        labels = [number(0 if abs(tick) < smallest else tick, digits) for tick in ticks]
        if len(set(labels)) == len(labels):
            break
    if len(set(labels)) > 1:  # one more, so that 100.05 between 100 and 100.1 is not rounded
        labels = [number(0 if abs(tick) < smallest else tick, digits + 1) for tick in ticks]
    return [label.replace("-", "−") for label in labels]


def _draw_marks(axes: Axes, chart: Chart) -> Iterator[tuple[str, Style]]:
    dashes = iter((":", "-.", "--"))  # two methods' answers share a colour
    for mark in chart.marks:
        if chart.logarithmic and mark.at <= 0:
            continue
        style: Style = {"color": COLOURS[mark.role]}
        if mark.role == "cut":
            style |= {"linestyle": DASHES[mark.dash], "linewidth": 1.5, "zorder": 2.5}
        else:
            style |= {"linestyle": next(dashes, ":"), "linewidth": 1.2, "zorder": 3}
        axes.axvline(mark.at, **style)
        yield mark.label, style
        if mark.role == "cut" and mark.at > chart.scale[0]:
            start, end = axes.get_xlim()
            axes.axvspan(start, mark.at, color=COLOURS["cut"], alpha=0.07, linewidth=0)
            axes.set_xlim(start, end)


def _named_levels(axes: Axes, levels: Sequence[Ruler]) -> dict[float, str]:
    """Short names by their share of the height, without any that would cover an earlier one."""
    shown: dict[float, str] = {}
    for level in levels:
        share = float((axes.transScale + axes.transLimits).transform((1, level.at))[1])
        if level.label and 0 <= share <= 1 and all(abs(share - other) > 0.06 for other in shown):
            name = level.label.partition(":")[0]
            if len(name) >= LONGEST_LEVEL:
                name = level.role.capitalize() if level.at else ""  # "Level" or "Limit"
            shown[share] = name
    return shown
