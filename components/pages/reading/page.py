"""How the files were read, and the controls that correct a wrong guess."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.band import title_bar
from warmuplab.components.frame.page import TAB, Page, Visit, go_to, hand_to_tab
from warmuplab.components.pages.reading import cards, questions
from warmuplab.components.pages.reading.rereading import reread, shown_reading
from warmuplab.components.server.intake import title_for
from warmuplab.components.server.site import href, workspace
from warmuplab.components.server.view import View

# These decide which columns there are; the others only decide what the columns mean.
TABLE_OPTIONS = ("sheet", "orientation", "separator", "decimal", "header", "encoding")
MEANING_OPTIONS = ("kind", "interval", "combine", "dates", "rows", "later", "earlier")
TIME_OPTIONS = ("unit", "cycle", "until")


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
        return [top, cards.stored_reading(view)]
    options = dict(view.data.options) if view else {}
    if view and view.choices.unit:
        options["unit"] = view.choices.unit
    shown = shown_reading(analysis_id, options)
    sections = [
        cards.first_rows_card(shown, options.get("roles", {})),
        cards.settings_card(shown, options, len(paths) > 1),
        cards.result_card(shown, corrected=bool(options.keys() - {"measures"})),
    ]
    return [top, dcc.Store("reading-id", data=analysis_id), html.Div(sections, className="reading")]


def register(app: Dash) -> None:
    def form(kind: Any, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: kind(f"reading-{name}", "value") for name in names}

    questions.register(app)
    app.callback(Input("clock-unit", "value"), *TAB, prevent_initial_call=True)(set_unit)
    role_ids, analysis = State({"reading-role": ALL}, "id"), State("reading-id", "data")
    everything = TABLE_OPTIONS + MEANING_OPTIONS + TIME_OPTIONS
    app.callback(
        output=[
            Output("reading-columns", "children"),
            Output("reading-later", "options"),
            Output("reading-earlier", "options"),
        ],
        inputs={
            "analysis_id": analysis,
            "form": form(Input, TABLE_OPTIONS),
            "roles": (role_ids, State({"reading-role": ALL}, "value")),
        },
        prevent_initial_call=True,
    )(show_columns)
    app.callback(
        output=[
            Output("reading-result", "children"),
            Output("reading-apply", "disabled"),
            Output({"reading-taken": ALL}, "children"),
        ],
        inputs={
            "analysis_id": analysis,
            "form": form(Input, everything),
            "roles": (role_ids, Input({"reading-role": ALL}, "value")),
        },
        prevent_initial_call=True,
    )(show_result)
    app.callback(
        inputs={
            "_clicks": (Input("reading-apply", "n_clicks"), Input("reading-undo", "n_clicks")),
            "analysis_id": analysis,
            "tab": TAB,
            "form": form(State, everything),
            "roles": (role_ids, State({"reading-role": ALL}, "value")),
        },
        prevent_initial_call=True,
    )(apply)


def show_columns(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, ([], []), {}))
    choices = cards.column_choices(shown)
    return [cards.first_rows(shown, _roles(roles)), choices, choices]


def show_result(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, roles, _saved(analysis_id)))
    names = [output["id"]["reading-taken"] for output in ctx.outputs_list[2]]
    return [cards.result(shown), shown.data is None, [cards.taken_as(shown, n) for n in names]]


def apply(_clicks: Any, analysis_id: str, tab: Any, form: dict[str, Any], roles: Any) -> None:
    if not any(_clicks):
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
    view.workspace.save_choices(view.id, view.choices)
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
