"""Small parts that the pages share."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from dash import dcc, html

from warmuplab.components.figures.chart import COLOURS, Chart
from warmuplab.components.figures.to_plotly import GRAPH_CONFIG, legend, to_plotly
from warmuplab.components.words.wording import BIAS_OUTCOMES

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


def group(style: str, *children: Any, **more: Any) -> html.Div:
    """`style` names classes of the style sheets, such as "row" or "stack"."""
    return html.Div(list(children), className=style, **more)


def card(*children: Any, style: str = "", **more: Any) -> html.Section:
    return html.Section(list(children), className=f"card stack {style}".strip(), **more)


def folded(summary: Any, *children: Any, **more: Any) -> html.Details:
    return html.Details([html.Summary(summary), *children], **more)


def hint(content: Any, **more: Any) -> html.P:
    return html.P(content, className="hint", **more)


def panel_head(title: str, explanation: str, *more: Any) -> html.Div:
    return group("panel-head", html.H2(title), hint(explanation), *more)


def notice(content: Any, tone: Tone = "info") -> html.Div:
    return html.Div(content, className=f"notice {tone}")


def command(words: str) -> html.Code:
    """A command as this user types it: in a checkout, `warmuplab` is not on the path."""
    program = "python app.py" if Path(sys.argv[0]).name == "app.py" else "warmuplab"
    return html.Code(f"{program} {words}")


def badge(text: str, tone: Tone) -> html.Span:
    """A short outcome. The style sheet adds a symbol, so that colour never tells it alone."""
    return html.Span(text, className=f"badge {tone}")


def bias_badge(outcome: str) -> html.Span:
    return badge(BIAS_OUTCOMES[outcome], BIAS_TONES[outcome])


def field(label: Any, control: Any, hint: str = "", inline: bool = False, **more: Any) -> html.Div:
    """A labelled control, or a list of them. assets/labels.js ties the label to each input."""
    parts = [html.Span(label, className="label")]
    parts += control if isinstance(control, list) else [control]
    if hint:
        parts.append(html.Span(hint, className="hint"))
    style = f"field {'inline ' if inline else ''}{more.pop('className', '')}"
    return group(style.strip(), *parts, disable_n_clicks=True, **more)


def listed(options: Mapping[Any, str]) -> Any:
    """For a dropdown or radio buttons. Given the mapping, they would turn its keys into text."""
    return [{"value": value, "label": label} for value, label in options.items()]


def table(label: str, headings: Sequence[Any], rows: Iterable[Sequence[Any]]) -> html.Div:
    """A table that scrolls sideways on a phone. Each row's first cell is its heading."""
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    body = [html.Tr([html.Th(row[0], scope="row"), *map(html.Td, row[1:])]) for row in rows]
    whole = html.Table([head, html.Tbody(body)])
    return group("table", whole, role="region", tabIndex=0, **attributes(aria_label=label))


def plot(graph_id: Any, chart: Chart, *, line: bool = False, compact: bool = False) -> html.Div:
    """A placed chart. With `line`, it has a handle for the page's warm-up: see `line_place`."""
    figure: Any = to_plotly(chart, compact=compact)
    graph = dcc.Graph(id=graph_id, figure=figure, config=GRAPH_CONFIG, responsive=True)  # type: ignore[arg-type]
    name = attributes(aria_label=f"Enlarge or shrink: {chart.title}")
    enlarge = html.Button(className="enlarge", title="Larger or smaller", **name)
    parts = [graph, group("legend-row", *(key(*entry) for entry in legend(chart))), enlarge]
    if line:
        name = attributes(aria_label="Warm-up line", title="Drag, or use the arrow keys")
        parts.append(group("handle", role="slider", tabIndex=0, **name))
    name = attributes(aria_label=f"Plot: {chart.title}")
    return group("plot with-line" if line else "plot", *parts, role="group", **name)


def key(name: str, role: str, look: str) -> html.Span:
    """An entry of a legend: a sample of the line, and its name."""
    return html.Span(name, className=f"key key-{look}", style={"--colour": COLOURS[role]})


def drop_zone(heading: str, formats: str, **more: Any) -> html.Section:
    """Where files are dropped or chosen. `data-upload` names a route to take them."""
    files = html.Button(
        "Choose files", className="primary", **attributes(data_picker="file-picker")
    )
    folder = html.Button("A folder", **attributes(data_picker="folder-picker"))
    buttons = group("row", files, folder)
    return card(html.H2(heading), buttons, hint(formats), style="drop-zone", **more)


def line_place(cut: int, length: int, key: str = "") -> html.Span:
    """Tells assets/line.js where the line stands. A move is entered for `key`, if any."""
    return html.Span(id="line", **attributes(data_cut=cut, data_max=length - 1, data_key=key))
