"""How the files were read, and the controls that correct a wrong guess."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from warmuplab.analysis.errors import InputError, ReadError
from warmuplab.analysis.reading import read
from warmuplab.analysis.reading.preview import Preview, preview
from warmuplab.components.pages import reading_parts as parts
from warmuplab.components.server.intake import title_for
from warmuplab.components.server.site import href, site, workspace
from warmuplab.components.server.view import View
from warmuplab.components.visit import Visit

# These decide which columns there are; the others only decide what the columns mean.
TABLE_OPTIONS = ("sheet", "orientation", "separator", "decimal", "header", "encoding")
MEANING_OPTIONS = ("kind", "interval", "combine", "dates", "later", "earlier")
CORRECTED = " (corrected)"


def layout(visit: Visit) -> list[Any]:
    mine = workspace()
    analysis_id = visit.parts[0] if visit.parts else ""
    paths = mine.sources(analysis_id)
    data = visit.view().data if mine.has_data(analysis_id) else None
    if data is None and not paths:
        raise InputError("No file arrived. Choose a file, or paste some cells.")
    title = mine.entry(analysis_id).title if data else title_for(paths)
    top = parts.heading(title, href("explore", analysis_id) if data else None)
    if data is not None and not paths:
        return [top, parts.stored_reading(data)]
    options = dict(data.options) if data else {}
    shown = preview(paths, **options)
    return [
        top,
        dcc.Store("reading-id", data=analysis_id),
        dcc.Location(id="reading-leave"),
        html.Div(
            [
                parts.first_rows_card(shown, options.get("roles", {})),
                parts.settings_card(shown, options, several=len(paths) > 1),
                parts.result_card(shown),
            ],
            className="reading",
        ),
    ]


def register(app: Dash) -> None:
    def form(kind: Any, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: kind(f"reading-{name}", "value") for name in names}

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
            "_clicks": Input("reading-apply", "n_clicks"),
            "analysis_id": analysis,
            "form": form(State, everything),
            "roles": (role_ids, State({"reading-role": ALL}, "value")),
        },
        prevent_initial_call=True,
    )(apply)


def show_columns(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = _preview(analysis_id, _overrides(form, ([], [])))
    choices = parts.column_choices(shown)
    return [parts.first_rows(shown, _roles(roles)), choices, choices]


def show_result(analysis_id: str, form: dict[str, Any], roles: Any) -> list[Any]:
    shown = _preview(analysis_id, _overrides(form, roles))
    names = [output["id"]["reading-taken"] for output in ctx.outputs_list[2]]
    return [parts.result(shown), shown.data is None, [parts.taken_as(shown, n) for n in names]]


def apply(_clicks: int, analysis_id: str, form: dict[str, Any], roles: Any) -> str:
    """The corrected reading is a new analysis, so the old one and its study stay as they were."""
    mine = workspace()
    paths = mine.sources(analysis_id)
    data = read(paths, **_overrides(form, roles))
    title = title_for(paths)
    if mine.has_data(analysis_id):
        if View(analysis_id).data.options == data.options:
            return href("explore", analysis_id)
        title = mine.entry(analysis_id).title.removesuffix(CORRECTED) + CORRECTED
    site().folder.make_room(sum(runs.nbytes for runs in data.outputs.values()))
    return href("explore", mine.add(data, title, sources_from=analysis_id))


def _preview(analysis_id: str, overrides: dict[str, Any]) -> Preview:
    paths = workspace().sources(analysis_id)
    try:
        return preview(paths, **overrides)
    except ReadError as error:  # a setting that is not allowed, such as an interval of 0
        return Preview(None, str(error), {}, [], "", [])


def _roles(roles: Any) -> dict[str, Any]:
    ids, values = roles
    return {key["reading-role"]: role for key, role in zip(ids, values, strict=True) if role}


def _overrides(form: Mapping[str, Any], roles: Any) -> dict[str, Any]:
    overrides = {name: value for name, value in form.items() if value not in (None, "")}
    pair = [overrides.pop("later", None), overrides.pop("earlier", None)]
    return {**overrides, "roles": _roles(roles), "difference": pair if all(pair) else None}
