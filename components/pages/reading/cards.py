"""The cards of the reading page: the first rows, the settings, and the result."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset, OutputInfo
from warmuplab.analysis.reading.preview import MOST_OUTLINED, ROWS, Preview, ShownColumn
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import say_span
from warmuplab.components.frame.band import UNITS, made_by_text, unit_field
from warmuplab.components.frame.widgets import attributes, card, field, notice, table
from warmuplab.components.pages.reading.small_plot import small_plot
from warmuplab.components.server.view import View

AUTOMATIC = "Automatic"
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
CHOICE_LABELS = {
    "orientation": {"columns": "Down the columns", "rows": "Along the rows"},
    "kind": {
        "per-period": "A row for each period",
        "per-entity": "A row for each customer or item",
        "state-change": "A row whenever it changes",
    },
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"},
    "decimal": {".": "Point: 1.5", ",": "Comma: 1,5"},
    "dates": {"day-first": "Day first", "month-first": "Month first"},
    "rows": {"in-time": "In order of time", "summaries": "Each a whole run"},
    "combine": {"replications": "Replications", "scenarios": "Scenarios"},
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1251": "Cyrillic",
        "cp1253": "Greek",
        "cp1254": "Turkish",
        "cp932": "Japanese",
        "gb18030": "Chinese, simplified",
        "cp950": "Chinese, traditional",
        "cp949": "Korean",
    },
}
FIRST_COLUMNS, LAST_COLUMNS = 40, 10
MOST_OUTPUTS, MOST_REPLICATIONS, MOST_FILES = 12, 100, 20


def first_rows_card(shown: Preview, roles: Mapping[str, str]) -> html.Section:
    content = html.Div(first_rows(shown, roles), id="reading-columns")
    return html.Section([html.H2("The columns"), content], className="card reading-rows")


def first_rows(shown: Preview, roles: Mapping[str, str]) -> list[Any]:
    every = [name for name in shown.columns if " minus " not in name]
    ends = {*every[:FIRST_COLUMNS], *every[-LAST_COLUMNS:], *roles}
    names = [name for name in every if name in ends]
    content: list[Any] = [_column_table(shown, names, roles)] if names else []
    if middle := [name for name in every if name not in ends]:
        content.append(_middle_columns(shown, middle))
    if shown.lines:
        numbered = "\n".join(f"{k:3}  {line}" for k, line in enumerate(shown.lines, 1))
        text = html.Pre(numbered, tabIndex=0, role="region", **attributes(aria_label="First lines"))
        summary = html.Summary(f"The first lines of {shown.file}, as they stand")
        content.append(html.Details([summary, text], open=not names))
    return content or [html.P("There are no rows to show.", className="muted")]


def _middle_columns(shown: Preview, names: list[str]) -> html.Details:
    plotted = [name for name in names if shown.columns[name].outline][:MOST_OUTLINED]
    figures = [
        html.Figure(
            [html.Figcaption(name), small_plot(name, shown.columns[name]), *taken_as(shown, name)]
        )
        for name in plotted
    ]
    content: list[Any] = [html.Div(figures, className="middle-plots")]
    if rest := len(names) - len(plotted):
        content.append(html.P(f"Not plotted: {count(rest, 'more column')}.", className="hint"))
    return html.Details([html.Summary(f"{count(len(names), 'column')} in the middle"), *content])


def _column_table(shown: Preview, names: list[str], roles: Mapping[str, str]) -> html.Div:
    pickers = [
        field(f"Role of {name}", _dropdown({"reading-role": name}, ROLE_LABELS, roles.get(name)))
        for name in names
    ]
    taken = [html.Span(taken_as(shown, name), id={"reading-taken": name}) for name in names]
    cells = [[*shown.columns[name].cells, *[""] * ROWS] for name in names]
    rows = [[str(k + 1), *(column[k] for column in cells)] for k in range(ROWS)]
    plots = [small_plot(name, shown.columns[name]) for name in names]
    about = [["All rows", *plots], ["Read as", *taken], ["Role", *pickers]]
    return table("The columns", ["Column", *names], [*about, *rows])


def taken_as(shown: Preview, name: str) -> list[html.Span]:
    column = shown.columns.get(name, ShownColumn(None, []))
    tone = {None: "unknown", "ignore": "unknown", "output": "data", "replication": "data"}
    label = ROLE_LABELS.get(column.role or "", "Not known")
    return [
        html.Span(label, className=f"reading-role reading-{tone.get(column.role, 'key')}"),
        html.Span(column.reason, className="hint reading-reason"),
    ]


def column_choices(shown: Preview) -> list[str]:
    return [name for name in shown.columns if " minus " not in name][:200]


def _dropdown(
    key: Any, labels: Mapping[str, str], value: Any, empty: str = AUTOMATIC
) -> dcc.Dropdown:
    labels = {**({value: value} if value else {}), **labels}  # one that a script chose
    options = [{"label": label, "value": name} for name, label in labels.items()]
    return dcc.Dropdown(options, value, id=key, placeholder=empty, searchable=False, maxHeight=300)


def settings_card(shown: Preview, options: Mapping[str, Any], several: bool) -> html.Section:
    def choice(name: str, label: str) -> html.Div:
        return field(label, _dropdown(f"reading-{name}", CHOICE_LABELS[name], options.get(name)))

    def typed(name: str, label: str, hint: str, kind: Any = "number") -> html.Div:
        empty = "The end" if name == "until" else AUTOMATIC
        box = dcc.Input(
            options.get(name), kind, id=f"reading-{name}", placeholder=empty, debounce=True
        )
        return field(label, box, hint)

    sheets = _dropdown("reading-sheet", {name: name for name in shown.sheets}, options.get("sheet"))
    sheet, combine = field("Sheet", sheets), choice("combine", "Files or sheets are")
    sheet = html.Div(sheet, hidden=not shown.sheets)
    columns = {name: name for name in column_choices(shown)}
    units = {unit: unit for unit in UNITS}
    later, earlier, *_ = options.get("difference") or (None, None)
    main = [
        field("The clock counts", _dropdown("reading-unit", units, options.get("unit"))),
        typed("until", "Use the data until", "Such as 400d, to leave out a late change", "text"),
        typed("cycle", "The pattern repeats every", "Such as 1w or 24h; or none", "text"),
        choice("kind", "The file has"),
        typed("interval", "Interval", "Model time to average over"),
        choice("orientation", "Direction of time"),
        choice("separator", "Separator"),
        choice("decimal", "Decimal mark"),
        sheet,
    ]
    rare = [
        typed("header", "Line with the names", "0 if there is none"),
        choice("dates", "Dates"),
        choice("rows", "The rows are"),
        field("New output: this column", _dropdown("reading-later", columns, later, "None")),
        field("minus this column", _dropdown("reading-earlier", columns, earlier, "None")),
        choice("encoding", "Text encoding"),
    ]
    (main if several else rare).append(combine)
    in_use = any(name in options for name in ("header", "dates", "rows", "difference", "encoding"))
    more = [html.Summary("More settings"), html.Div(rare, className="reading-fields")]
    return html.Section(
        [
            html.H2("Settings"),
            html.Div(main, className="reading-fields"),
            html.Details(more, open=in_use or shown.data is None),
        ],
        className="card",
    )


def result_card(shown: Preview, corrected: bool) -> html.Section:
    use = html.Button(
        "Use this reading", id="reading-apply", className="primary", disabled=not shown.data
    )
    undo = html.Button("Undo my corrections", id="reading-undo", hidden=not corrected)
    top = html.Div(
        [html.H2("Result"), html.Div([undo, use], className="row")], className="row apart"
    )
    live = html.Div(result(shown), id="reading-result", **attributes(aria_live="polite"))
    return html.Section([top, live], className="card")


def result(shown: Preview) -> list[Any]:
    if shown.data is None:
        return [notice(shown.error, "bad")]
    doubts = [notice(f"Still in doubt: {q.text}", "warn") for q in shown.data.questions]
    return [*doubts, *_findings(shown.data)]


def stored_reading(view: View) -> html.Section:
    why = "There are no uploaded files here to read again: the data came from a model or a study."
    clock = view.timeline.clock
    return card(
        html.Div(_findings(view.data, view.choices), id="reading-result"),
        html.P(why, className="hint"),
        unit_field(view, "The clock counts") if clock and clock.origin is None else None,
    )


def _findings(data: Dataset, choices: Choices | None = None) -> list[Any]:
    names = list(data.outputs)[:MOST_OUTPUTS]
    rows = [
        [
            spoken_name(data, name),
            *(f"{size:,}" for size in data.outputs[name].shape),
            _clock(Timeline.of(data, name, choices), data.outputs[name].shape[1]),
        ]
        for name in names
    ]
    found: list[Any] = [html.P(f"Layout: {data.layout}.")] if data.layout else []
    found.append(table("Outputs", ["Result", "Runs", "Values in each", "Clock"], rows))
    if more := len(data.outputs) - len(names):
        found.append(html.P(f"And {count(more, 'more output')}.", className="hint"))
    if data.made_by:
        found.append(html.P(made_by_text(data.made_by)))
    if data.notes:
        found.append(html.Ul([html.Li(note) for note in data.notes]))
    checks = [part for name in names for part in _raw_figures(name, data.info[name])]
    found.append(html.Details([html.Summary("Figures to check against your spreadsheet"), *checks]))
    if data.sources:
        files = [[s.name, f"{s.size:,}", s.sha256] for s in data.sources[:MOST_FILES]]
        listed = table("Files", ["File", "Bytes", "SHA-256"], files)
        found.append(html.Details([html.Summary(count(len(data.sources), "file")), listed]))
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
