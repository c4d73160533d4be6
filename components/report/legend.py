"""A plot's legend. Matplotlib draws the keys; the names, which may be users' text, are labels."""

import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from warmuplab.components.report.phrases import fenced_name
from warmuplab.components.report.picture import Label

# In points.
SIZE, ROW = 6.5, 10
KEY, GAP, SPACE = 13, 3, 7
LONGEST_NAME = 32


class LegendKey(NamedTuple):
    """`style` holds the keywords of the key's line."""

    name: str
    style: dict[str, Any]


def text_width(text: str, size: float = SIZE) -> float:
    """Roughly, since the font is only chosen where the text is shown."""
    return size * sum(map(_ems, text))


def _ems(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "mwMW%…":
        return 1
    return 0.35 if letter in "fijlrt .,:()[]" else 0.7 if letter.isupper() else 0.61


def arranged(entries: Sequence[LegendKey], room: float) -> list[list[tuple[float, LegendKey]]]:
    """Rows of entries, each with its distance from the left."""
    rows: list[list[tuple[float, LegendKey]]] = []
    x = room
    for name, style in entries:
        entry = LegendKey(fenced_name(name, LONGEST_NAME), style)
        width = KEY + GAP + text_width(entry.name)
        if x + width > room:
            rows.append([])
            x = 0
        rows[-1].append((x, entry))
        x += width + SPACE
    return rows


def draw_legend(
    figure: Figure, rows: Sequence[Sequence[tuple[float, LegendKey]]], left: float, bottom: float
) -> list[Label]:
    """Its lower left corner is in points from the figure's top left."""
    width, height = figure.get_size_inches() * 72
    labels = []
    for up, row in enumerate(reversed(rows)):
        y = bottom - ROW * (up + 0.6)
        for x, (name, style) in row:
            across = [(left + x + KEY * part) / width for part in (0, 0.5, 1)]
            figure.add_artist(Line2D(across, [1 - y / height] * 3, markevery=[1], **style))
            labels.append(Label(name, left + x + KEY + GAP, y, SIZE, anchor="start"))
    return labels
