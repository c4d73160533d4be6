"""The small plot of a column: its values from the first row to the last."""

from urllib.parse import quote

import numpy as np
from dash import html

from warmuplab.analysis.reading.preview import ShownColumn

_WIDTH, _HEIGHT, _MARGIN = 300, 100, 4
_COLOUR = "#3f8fd2"  # a picture cannot follow the theme, and this shows on both


def small_plot(name: str, column: ShownColumn) -> html.Div:
    outline = column.outline
    if outline is None:
        return html.Div("No values to plot", className="small-plot hint")
    heights = outline.heights
    xs = _MARGIN + (_WIDTH - 2 * _MARGIN) * outline.places
    ys = _HEIGHT - _MARGIN - (_HEIGHT - 2 * _MARGIN) * heights
    points = " ".join(f"{x:g},{y:g}" for x, y in np.column_stack([xs, ys]).round(1))
    picture = (
        f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {_WIDTH} {_HEIGHT}' "
        f"preserveAspectRatio='none'><polyline points='{points} {points.split()[-1]}' fill='none' "
        f"stroke='{_COLOUR}' stroke-width='1.3' stroke-linejoin='round' stroke-linecap='round' "
        "vector-effect='non-scaling-stroke'/></svg>"
    )
    source = "data:image/svg+xml," + quote(picture, safe=" ,'=/:")
    image = html.Img(src=source, alt=f"Plot of {name}, row by row: {outline.extent}")
    return html.Div([image, html.Span(outline.extent, className="hint")], className="small-plot")
