"""How the files were read, and the controls that correct a wrong guess."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.choice_fields import unit_field
from warmuplab.components.frame.visit import Visit
from warmuplab.components.pages import reading_parts as parts, reading_questions
from warmuplab.components.pages.reading_questions import questions_layout, waits_for_answer
from warmuplab.components.pages.reading_store import reread, shown_reading
from warmuplab.components.server.intake import first_page, title_for
from warmuplab.components.server.site import href, workspace
from warmuplab.components.server.view import View

# These decide which columns there are; the others only decide what the columns mean.
TABLE_OPTIONS = ("sheet", "orientation", "separator", "decimal", "header", "encoding")
MEANING_OPTIONS = ("kind", "interval", "combine", "dates", "rows", "later", "earlier")


def layout(visit: Visit) -> list[Any]:
    mine = workspace()
    analysis_id = visit.parts[0] if visit.parts else ""
    paths = mine.sources(analysis_id)
    view = visit.view() if mine.has_data(analysis_id) else None
    if view is None and not paths:
        raise InputError("No file arrived. Choose a file, or paste some cells.")
    if view and waits_for_answer(view) and "columns" not in visit.query:
        return questions_layout(visit)
    title = mine.entry(analysis_id).title if view else title_for(paths)
    top = parts.heading(title, "How it was read", first_page(mine, view.id) if view else None)
    unit = unit_field(view) if view else None
    if view and not paths:
        return [top, parts.stored_reading(view.data, unit)]
    options = dict(view.data.options) if view else {}
    shown = shown_reading(analysis_id, options)
    builder = href("measures", view.id) if view else None
    return [
        top,
        dcc.Store("reading-id", data=analysis_id),
        dcc.Location(id="reading-leave"),
        html.Div(
            [
                parts.first_rows_card(shown, options.get("roles", {}), builder),
                parts.settings_card(shown, options, len(paths) > 1, unit),
                parts.result_card(shown, corrected=bool(options.keys() - {"measures"})),
            ],
            className="reading",
        ),
    ]


def register(app: Dash) -> None:
    def form(kind: Any, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: kind(f"reading-{name}", "value") for name in names}

    reading_questions.register(app)
    role_ids, analysis = State({"reading-role": ALL}, "id"), State("reading-id", "data")
    everything = TABLE_OPTIONS + MEANING_OPTIONS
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
        output=Output("reading-leave", "href"),
        inputs={
            "_clicks": (Input("reading-apply", "n_clicks"), Input("reading-undo", "n_clicks")),
            "analysis_id": analysis,
            "form": form(State, everything),
            "roles": (role_ids, State({"reading-role": ALL}, "value")),
        },
        prevent_initial_call=True,
    )(apply)


def show_columns(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, ([], []), {}))
    choices = parts.column_choices(shown)
    return [parts.first_rows(shown, _roles(roles)), choices, choices]


def show_result(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = shown_reading(analysis_id, _overrides(form, roles, _saved(analysis_id)))
    names = [output["id"]["reading-taken"] for output in ctx.outputs_list[2]]
    return [parts.result(shown), shown.data is None, [parts.taken_as(shown, n) for n in names]]


def apply(_clicks: Any, analysis_id: str, form: dict[str, Any], roles: Any) -> str:
    if ctx.triggered_id == "reading-undo":
        return reread(analysis_id, {"measures": _saved(analysis_id).get("measures")})
    return reread(analysis_id, _overrides(form, roles, _saved(analysis_id)))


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
