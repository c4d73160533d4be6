"""How the files were read, and the controls that correct a wrong guess."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.reading.preview import Preview
from warmuplab.components.frame.band import UNITS, title_bar, unit_field
from warmuplab.components.frame.page import TAB, Page, Visit, go_to, hand_to_tab
from warmuplab.components.frame.widgets import attributes, card, field, folded, group, hint, notice
from warmuplab.components.pages.reading import cards, questions
from warmuplab.components.pages.reading.rereading import reread, shown_reading
from warmuplab.components.server.intake import title_for
from warmuplab.components.server.site import href, workspace
from warmuplab.components.server.view import View

# These decide which columns there are; the others only decide what the columns mean.
TABLE_OPTIONS = ("sheet", "orientation", "separator", "decimal", "header", "encoding")
MEANING_OPTIONS = ("kind", "interval", "combine", "dates", "rows", "later", "earlier")
ALL_OPTIONS = (*TABLE_OPTIONS, *MEANING_OPTIONS, "unit", "cycle", "until")
MOST_OFFERED = 200  # columns, for a difference
CHOICE_LABELS = {
    "orientation": {"columns": "Down the columns", "rows": "Along the rows"},
    "kind": {
        "per-period": "A row for each period",
        "per-entity": "A row for each customer or item",
        "state-change": "A row whenever it changes",
    },
    "unit": {unit: unit for unit in UNITS},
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


def layout(visit: Visit) -> list[Any]:
    mine, view = workspace(), visit.analysis
    analysis_id = view.id if view else visit.parts[0]
    paths = mine.sources(analysis_id)
    if view is None and not paths:
        raise InputError("No file arrived. Choose a file, or paste some cells.")
    if view and questions.waits_for_answer(view) and "columns" not in visit.query:
        return questions.layout(view)
    top = title_bar(mine.entry(analysis_id).title if view else title_for(paths), "How it was read")
    if view and not paths:
        return [top, _stored_reading(view)]
    options = dict(view.data.options) if view else {}
    if view and view.choices.unit:
        options["unit"] = view.choices.unit
    shown = shown_reading(analysis_id, options)
    columns = html.Div(cards.first_rows(shown, options.get("roles", {})), id="reading-columns")
    sections = (
        card(html.H2("The columns"), columns, style="reading-rows"),
        _settings_card(shown, options, several_files=len(paths) > 1),
        _result_card(shown, corrected=bool(options.keys() - {"measures"})),
    )
    return [top, dcc.Store("reading-id", data=analysis_id), group("reading", *sections)]


def _stored_reading(view: View) -> html.Section:
    why = "There are no uploaded files here to read again: the data came from a model or a study."
    clock = view.timeline.clock
    unit = unit_field(view, "The clock counts") if clock and clock.origin is None else None
    found = html.Div(cards.findings(view.data, view.choices), id="reading-result")
    return card(found, hint(why), unit)


def _settings_card(shown: Preview, options: Mapping[str, Any], several_files: bool) -> html.Section:
    def choice(name: str, label: str) -> html.Div:
        return field(label, cards.picker(f"reading-{name}", CHOICE_LABELS[name], options.get(name)))

    def typed(name: str, label: str, about: str, kind: Any = "number") -> html.Div:
        value, empty = options.get(name), "The end" if name == "until" else "Automatic"
        box = dcc.Input(value, kind, id=f"reading-{name}", placeholder=empty, debounce=True)
        return field(label, box, about)

    sheets = {name: name for name in shown.sheets}
    columns = {name: name for name in cards.file_columns(shown)[:MOST_OFFERED]}
    later, earlier, *_ = options.get("difference") or (None, None)
    main = [
        choice("unit", "The clock counts"),
        typed("until", "Use the data until", "Such as 400d, to leave out a late change", "text"),
        typed("cycle", "The pattern repeats every", "Such as 1w or 24h; or none", "text"),
        choice("kind", "The file has"),
        typed("interval", "Interval", "Model time to average over"),
        choice("orientation", "Direction of time"),
        choice("separator", "Separator"),
        choice("decimal", "Decimal mark"),
        field(
            "Sheet", cards.picker("reading-sheet", sheets, options.get("sheet")), hidden=not sheets
        ),
    ]
    rare = [
        typed("header", "Line with the names", "0 if there is none"),
        choice("dates", "Dates"),
        choice("rows", "The rows are"),
        field("New output: this column", cards.picker("reading-later", columns, later, "None")),
        field("minus this column", cards.picker("reading-earlier", columns, earlier, "None")),
        choice("encoding", "Text encoding"),
    ]
    (main if several_files else rare).append(choice("combine", "Files or sheets are"))
    in_use = any(name in options for name in ("header", "dates", "rows", "difference", "encoding"))
    more = folded(
        "More settings", group("reading-fields", *rare), open=in_use or shown.data is None
    )
    return card(html.H2("Settings"), group("reading-fields", *main), more)


def _result_card(shown: Preview, corrected: bool) -> html.Section:
    unread = shown.data is None
    use = html.Button("Use this reading", id="reading-apply", className="primary", disabled=unread)
    undo = html.Button("Undo my corrections", id="reading-undo", hidden=not corrected)
    live = html.Div(_result(shown), id="reading-result", **attributes(aria_live="polite"))
    return card(group("row apart", html.H2("Result"), group("row", undo, use)), live)


def _result(shown: Preview) -> list[Any]:
    if shown.data is None:
        return [notice(shown.error, "bad")]
    doubts = [notice(f"Still in doubt: {each.text}", "warn") for each in shown.data.questions]
    return [*doubts, *cards.findings(shown.data)]


def register(app: Dash) -> None:
    def form(options: Any, names: tuple[str, ...], roles: Any) -> dict[str, Any]:
        """`options` and `roles` are Input where a change is to be answered, and else State."""
        return {
            "analysis_id": State("reading-id", "data"),
            "form": {name: options(f"reading-{name}", "value") for name in names},
            "roles": (State({"reading-role": ALL}, "id"), roles({"reading-role": ALL}, "value")),
        }

    questions.register(app)
    callback = partial(app.callback, prevent_initial_call=True)
    callback(Input("clock-unit", "value"), *TAB)(set_unit)
    outputs = [Output(f"reading-{name}", "options") for name in ("later", "earlier")]
    outputs.append(Output("reading-columns", "children"))
    callback(output=outputs, inputs=form(Input, TABLE_OPTIONS, State))(show_columns)
    outputs = [Output("reading-result", "children"), Output("reading-apply", "disabled")]
    outputs.append(Output({"reading-taken": ALL}, "children"))
    callback(output=outputs, inputs=form(Input, ALL_OPTIONS, Input))(show_result)
    clicks = Input("reading-apply", "n_clicks"), Input("reading-undo", "n_clicks")
    callback(inputs={"clicks": clicks, "tab": TAB, **form(State, ALL_OPTIONS, State)})(apply)


def show_columns(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, ([], []), {}))
    offered = cards.file_columns(shown)[:MOST_OFFERED]
    return [offered, offered, cards.first_rows(shown, _roles(roles))]


def show_result(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, roles, _saved(analysis_id)))
    names = [output["id"]["reading-taken"] for output in ctx.outputs_list[2]]
    return [_result(shown), shown.data is None, [cards.taken_as(shown, n) for n in names]]


def apply(clicks: Any, analysis_id: str, tab: Any, form: dict[str, Any], roles: Any) -> None:
    if not any(clicks):
        return
    old = View.of_tab(*tab).changed(unit=None) if workspace().has_data(analysis_id) else None
    saved = _saved(analysis_id)
    undo = ctx.triggered_id == "reading-undo"
    options = {"measures": saved.get("measures")} if undo else _overrides(form, roles, saved)
    reread(analysis_id, old, options)


def set_unit(unit: Any, *tab: Any) -> None:
    """From any page. Read with it, the unit holds for every measure, rate and note too."""
    view = View.of_tab(*tab)
    if not unit or unit == view.timeline.unit:
        return
    if view.workspace.sources(view.id) and not view.workspace.study_path(view.id).exists():
        reread(view.id, view, {**view.data.options, "unit": unit}, view.tab.page)
        return
    view = view.changed(unit=unit)
    view.save()
    hand_to_tab(view)
    go_to(href(view.tab.page, view.id), replace=True)


def _saved(analysis_id: str) -> Mapping[str, Any]:
    return View(analysis_id).data.options if workspace().has_data(analysis_id) else {}


def _roles(roles: Any) -> dict[str, Any]:
    ids, values = roles
    return {key["reading-role"]: role for key, role in zip(ids, values, strict=True) if role}


def _overrides(form: Mapping[str, Any], roles: Any, saved: Mapping[str, Any]) -> dict[str, Any]:
    """The form's settings, and those saved that it has no control for, such as measures."""
    overrides = {**saved, **{name: None if value == "" else value for name, value in form.items()}}
    pair = [overrides.pop("later", None), overrides.pop("earlier", None)]
    pairs = [*(pair if all(pair) else ()), *saved.get("difference", ())[2:]]
    same_columns = all(overrides[name] == saved.get(name) for name in TABLE_OPTIONS)
    kept = dict(saved.get("roles", {})) if same_columns else {}  # a role may name an output
    for key in roles[0]:
        kept.pop(key["reading-role"], None)
    return {**overrides, "roles": kept | _roles(roles), "difference": pairs or None}


PAGE = Page("reading", layout, of_analysis=True, register=register)
