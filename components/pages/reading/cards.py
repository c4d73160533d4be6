"""What the reading page shows: each column with its role, and the data that were found."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import dcc, html

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset, OutputInfo
from warmuplab.analysis.reading.preview import MOST_OUTLINED, ROWS, Preview, ShownColumn
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import say_span
from warmuplab.components.frame.band import reading_notes
from warmuplab.components.frame.widgets import attributes, field, folded, group, hint, listed, table

ROLE_LABELS = {
    "time": "The clock",
    "replication": "Holds one whole run",
    "output": "A result to analyse",
    "run-id": "Says which run",
    "group": "Says which result",
    "scenario": "Says which scenario",
    "entity": "Says which customer or item",
    "event": "Says what happened",
    "stamp": "The time of an event",
    "running-mean": "A mean so far",
    "running-total": "A total so far",
    "ignore": "Not used",
}
FIRST_COLUMNS, LAST_COLUMNS = 40, 10
MOST_OUTPUTS, MOST_REPLICATIONS, MOST_FILES = 12, 100, 20
# A picture cannot follow the theme, and this colour shows on both.
SMALL_PLOT = (
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-4 -4 300 100' preserveAspectRatio='none'>"
    "<polyline points='{}' fill='none' stroke='#3f8fd2' stroke-width='1.3' stroke-linejoin='round' "
    "stroke-linecap='round' vector-effect='non-scaling-stroke'/></svg>"
)
PLOT_WIDTH, PLOT_HEIGHT = 292, 92  # within its margins


def picker(name: Any, labels: Mapping[str, str], value: Any, empty: str = "Automatic") -> Any:
    if value and value not in labels:  # a script chose it
        labels = {value: value, **labels}
    options = listed(labels)
    return dcc.Dropdown(options, value, id=name, placeholder=empty, searchable=False, maxHeight=300)


def file_columns(shown: Preview) -> list[str]:
    return [name for name in shown.columns if " minus " not in name]


def first_rows(shown: Preview, roles: Mapping[str, str]) -> list[Any]:
    every = file_columns(shown)
    ends = {*every[:FIRST_COLUMNS], *every[-LAST_COLUMNS:], *roles}
    names = [name for name in every if name in ends]
    content: list[Any] = [_column_table(shown, names, roles)] if names else []
    if middle := [name for name in every if name not in ends]:
        content.append(_middle_columns(shown, middle))
    if shown.lines:
        numbered = "\n".join(f"{row:3}  {line}" for row, line in enumerate(shown.lines, 1))
        text = html.Pre(numbered, tabIndex=0, role="region", **attributes(aria_label="First lines"))
        content.append(
            folded(f"The first lines of {shown.file}, as they stand", text, open=not names)
        )
    return content or [html.P("There are no rows to show.", className="muted")]


def _column_table(shown: Preview, names: list[str], roles: Mapping[str, str]) -> html.Div:
    columns = [
        [
            _small_plot(name, shown.columns[name]),
            html.Span(taken_as(shown, name), id={"reading-taken": name}),
            field(f"Role of {name}", picker({"reading-role": name}, ROLE_LABELS, roles.get(name))),
            *shown.columns[name].cells,
            *[""] * ROWS,
        ]
        for name in names
    ]
    headings = ["All rows", "Read as", "Role", *map(str, range(1, ROWS + 1))]
    return table("The columns", ["Column", *names], zip(headings, *columns, strict=False))


def _middle_columns(shown: Preview, names: list[str]) -> html.Details:
    plotted = [name for name in names if shown.columns[name].outline][:MOST_OUTLINED]
    figures = (column_figure(shown, name, *taken_as(shown, name)) for name in plotted)
    rest = len(names) - len(plotted)
    left_out = hint(f"Not plotted: {count(rest, 'more column')}.") if rest else None
    summary = f"{count(len(names), 'column')} in the middle"
    return folded(summary, group("middle-plots", *figures), left_out)


def taken_as(shown: Preview, name: str) -> list[html.Span]:
    column = shown.columns.get(name, ShownColumn(None, []))
    tone = {None: "unknown", "ignore": "unknown", "output": "data", "replication": "data"}
    label = ROLE_LABELS.get(column.role or "", "Not known")
    return [
        html.Span(label, className=f"reading-role reading-{tone.get(column.role, 'key')}"),
        html.Span(column.reason, className="hint reading-reason"),
    ]


def column_figure(shown: Preview, name: str, *more: Any) -> html.Figure:
    return html.Figure([html.Figcaption(name), _small_plot(name, shown.columns[name]), *more])


def _small_plot(name: str, column: ShownColumn) -> html.Div:
    """A column's values from the first row to the last."""
    outline = column.outline
    if outline is None:
        return group("small-plot hint", "No values to plot")
    places = np.column_stack([PLOT_WIDTH * outline.places, PLOT_HEIGHT * (1 - outline.heights)])
    points = [f"{x:g},{y:g}" for x, y in places.round(1)]
    picture = SMALL_PLOT.format(" ".join([*points, points[-1]]))  # so that a lone point shows
    source = "data:image/svg+xml," + quote(picture, safe=" ,'=/:")
    image = html.Img(src=source, alt=f"Plot of {name}, row by row: {outline.extent}")
    return group("small-plot", image, hint(outline.extent))


def findings(data: Dataset, choices: Choices | None = None) -> list[Any]:
    names = list(data.outputs)[:MOST_OUTPUTS]
    rows = []
    for name in names:
        runs, length = data.outputs[name].shape
        clock = _clock(Timeline.of(data, name, choices), length)
        rows.append([spoken_name(data, name), f"{runs:,}", f"{length:,}", clock])
    found: list[Any] = [html.P(f"Layout: {data.layout}.")] if data.layout else []
    found.append(table("Outputs", ["Result", "Runs", "Values in each", "Clock"], rows))
    if more := len(data.outputs) - len(names):
        found.append(hint(f"And {count(more, 'more output')}."))
    if notes := reading_notes(data):
        found.append(html.Ul(notes))
    checks = [part for name in names for part in _raw_figures(name, data.info[name])]
    found.append(folded("Figures to check against your spreadsheet", *checks))
    if data.sources:
        files = [[file.name, f"{file.size:,}", file.sha256] for file in data.sources[:MOST_FILES]]
        sources = table("Files", ["File", "Bytes", "SHA-256"], files)
        found.append(folded(count(len(data.sources), "file"), sources))
    return found


def _clock(timeline: Timeline, length: int) -> str:
    if (clock := timeline.clock) is None:
        return "none"
    span = say_span(clock.time_at(0), clock.time_at(length), timeline.unit)
    return f"{span} from {clock.origin.replace('T', ' ')}" if clock.origin else span


def _raw_figures(name: str, info: OutputInfo) -> list[Any]:
    labels = info.replication_names or [str(k + 1) for k in range(len(info.raw_counts))]
    figures = zip(labels[:MOST_REPLICATIONS], info.raw_counts, info.raw_means, strict=False)
    rows = [
        [label, f"{n:,}", "" if mean is None else number(mean, 7)] for label, n, mean in figures
    ]
    headings = ["Replication", "Values read", "Their plain mean"]
    return [html.H3(name), table(f"Raw figures of {name}", headings, rows)]
