"""Small parts that the pages share."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

from dash import dcc, html

from warmuplab.components.figures.chart import COLOURS, Chart
from warmuplab.components.figures.to_plotly import GRAPH_CONFIG, legend, to_plotly

Tone = Literal["good", "warn", "bad", "info"]
BIAS_TONES: dict[str, Tone] = {
    "bias": "bad",
    "no-bias": "info",  # finding nothing is no proof, so it earns no tick
    "inconclusive": "warn",
    "undefined": "info",
}
VERDICT_TONES: dict[str, Tone] = {"enough": "good", "cannot-tell": "warn", "too-short": "bad"}


def attributes(**values: Any) -> dict[str, Any]:
    """Keywords for aria-* and data-* attributes, written with underscores."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def notice(content: Any, tone: Tone = "info") -> html.Div:
    return html.Div(content, className=f"notice {tone}")


def command(words: str) -> html.Code:
    """A command as this user types it: in a checkout, `warmuplab` is not on the path."""
    program = "python app.py" if Path(sys.argv[0]).name == "app.py" else "warmuplab"
    return html.Code(f"{program} {words}")


def badge(text: str, tone: Tone) -> html.Span:
    """A short outcome. The style sheet adds a symbol, so that colour never tells it alone."""
    return html.Span(text, className=f"badge {tone}")


def field(label: Any, control: Any, hint: str = "", inline: bool = False, **more: Any) -> html.Div:
    """A labelled control, or a list of them. assets/labels.js ties the label to each input."""
    parts = [html.Span(label, className="label")]
    parts += control if isinstance(control, list) else [control]
    if hint:
        parts.append(html.Span(hint, className="hint"))
    style = " ".join(["field", *["inline"] * inline, more.pop("className", "")])
    return html.Div(parts, className=style.strip(), disable_n_clicks=True, **more)


def table(label: str, headings: Sequence[Any], rows: Iterable[Sequence[Any]]) -> html.Div:
    """A table that scrolls sideways on a phone. Each row's first cell is its heading."""
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    body = [html.Tr([html.Th(row[0], scope="row"), *map(html.Td, row[1:])]) for row in rows]
    return html.Div(
        html.Table([head, html.Tbody(body)]),
        className="table",
        role="region",
        tabIndex=0,
        **attributes(aria_label=label),
    )


def plot(graph_id: Any, chart: Chart, *, line: bool = False, compact: bool = False) -> html.Div:
    """A placed chart. With `line`, it has a handle for the page's warm-up: see `line_place`."""
    figure: Any = to_plotly(chart, compact=compact)
    graph = dcc.Graph(id=graph_id, figure=figure, config=GRAPH_CONFIG, responsive=True)  # type: ignore[arg-type]
    keys = html.Div([key(*each) for each in legend(chart)], className="legend-row")
    enlarge = html.Button(
        className="enlarge",
        title="Larger or smaller",
        disable_n_clicks=True,
        **attributes(aria_label=f"Enlarge or shrink: {chart.title}"),
    )
    handle = html.Div(
        className="handle",
        role="slider",
        tabIndex=0,
        title="Drag, or use the arrow keys",
        disable_n_clicks=True,
        **attributes(aria_label="Warm-up line"),
    )
    return html.Div(
        [graph, keys, enlarge, *[handle] * line],
        className="plot with-line" if line else "plot",
        disable_n_clicks=True,
        role="group",
        **attributes(aria_label=f"Plot: {chart.title}"),
    )


def key(name: str, role: str, look: str) -> html.Span:
    """An entry of a legend: a sample of the line, and its name."""
    return html.Span(name, className=f"key key-{look}", style={"--colour": COLOURS[role]})


def drop_zone(heading: str, hint: str, **more: Any) -> html.Section:
    """Where files are dropped or chosen. `data-upload` names a route to take them."""

    def picker(label: str, target: str, style: str = "") -> html.Button:
        return html.Button(label, className=style, **attributes(data_picker=target))

    buttons = [
        picker("Choose files", "file-picker", "primary"),
        picker("A folder", "folder-picker"),
    ]
    parts = [html.H2(heading), html.Div(buttons, className="row"), html.P(hint, className="hint")]
    return html.Section(parts, className="card stack drop-zone", **more)


def line_place(cut: int, length: int, key: str = "") -> html.Span:
    """Tells assets/line.js where the line stands. A move is entered for `key`, if any."""
    return html.Span(id="line", **attributes(data_cut=cut, data_max=length - 1, data_key=key))


def card(*children: Any, style: str = "", **more: Any) -> html.Section:
    return html.Section(list(children), className=f"card stack {style}".strip(), **more)
