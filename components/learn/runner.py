"""The model runner: one model's run becomes an analysis or a class's exercise."""

import secrets
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.classroom.jobs import Job, Jobs, Keep
from warmuplab.analysis.classroom.puzzles import from_request
from warmuplab.analysis.classroom.store import checked_title
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models import MODELS, model_named
from warmuplab.analysis.models.model import Model
from warmuplab.analysis.models.simulation import Progress
from warmuplab.components.frame.page import go_to
from warmuplab.components.frame.widgets import attributes, notice
from warmuplab.components.learn import model_form, parts
from warmuplab.components.server.site import browser_key, href, site, workspace

POLL_MILLISECONDS = 800  # a whole class may be waiting, and each look costs the server a little
BYTES_PER_VALUE = 8


def layout(name: str = "", *, for_class: bool) -> list[Any]:
    model = model_named(name or next(iter(MODELS)))
    path = ("learn", "teach", "model") if for_class else ("learn", "models")
    links = [
        html.A(
            each.title,
            href=href(*path, each.name),
            **attributes(aria_current="page" if each is model else "false"),
        )
        for each in MODELS.values()
    ]
    menu = html.Nav(links, className="card menu", **attributes(aria_label="Models"))
    return [
        parts.heading("An exercise from a model", parts.TEACH)
        if for_class
        else parts.heading("Run a model"),
        html.Div([_card(model, for_class), menu], className="runner"),
    ]


def _card(model: Model, for_class: bool) -> html.Div:
    verb = "Make the exercise" if for_class else "Run and explore"
    actions = [
        html.Button(verb, id="runner-run", className="primary"),
        html.Progress(id="runner-bar", max="1", hidden=True, **attributes(aria_label="Progress")),
        html.Button("Cancel", id="runner-cancel", hidden=True),
    ]
    earlier = _jobs().untold()
    stays = earlier and not (
        earlier.going and (earlier.model, earlier.for_class) == (model.name, for_class)
    )
    return html.Div(
        [
            html.Div(model_form.heading(model, {}), id="runner-heading", className="stack"),
            *model_form.fields(model, for_class),
            html.Div(actions, className="row"),
            html.Div(id="runner-message", role="status"),
            dcc.Store("runner-page", data={"model": model.name, "for_class": for_class}),
            dcc.Store("runner-next", data=_new_id()),
            dcc.Store("runner-job", data={"id": earlier.id, "stay": stays} if earlier else None),
            parts.poll("runner", POLL_MILLISECONDS, disabled=earlier is None),
        ],
        className="card stack",
    )


def _jobs() -> Jobs:
    return Jobs(site().folder.root, browser_key())


def _new_id() -> str:
    return secrets.token_hex(8)


def _given(fields: Any) -> dict[str, Any]:
    return {str(each["id"]["name"]): each.get("value") for each in fields}


def _start(job_id: Any, page: Any, given: dict[str, Any]) -> Job:
    model, for_class = model_named(parts.sent_table(page).get("model")), bool(page.get("for_class"))
    request = model_form.checked_request(model, given, for_class)
    site().folder.make_room(BYTES_PER_VALUE * request.replications * request.setup.length)
    store, teacher, mine = parts.store(), parts.teacher_key(), workspace()
    title = checked_title(given.get("title"))

    def run(progress: Progress) -> Keep:
        if for_class:
            return partial(store.add_exercise, teacher, title, from_request(request, progress))
        return partial(mine.add, request.run(progress).study(), request.title)

    return _jobs().start(Job(job_id, request.title, model.name, for_class), run)


def _address(job: Job) -> str:
    return href("learn/teach" if job.for_class else "open", job.result)


def _message(job: Job, followed: dict[str, Any]) -> html.Div:
    match job.state:
        case "waiting" | "running" if followed.get("stay"):
            return notice(f"An earlier run is still going: {job.title}. Wait for it, or cancel it.")
        case "waiting":
            return notice(f"Waiting for its turn: {job.title}.")
        case "running":
            return notice(f"Running: {job.title}.")
        case "cancelled":
            return notice("Cancelled. Nothing was kept.", "warn")
        case "failed":
            return notice(job.result, "warn")
    late = followed.get("cancelled")
    ending = "It had finished before you cancelled, and was kept" if late else "Finished"
    return notice([f"{ending}: ", html.A(job.title, href=_address(job)), "."], "good")


def register(app: Dash) -> None:
    every_field = {"type": model_form.FIELD, "name": ALL}

    @app.callback(
        Output("runner-heading", "children"),
        Input("runner-page", "data"),
        Input(every_field, "value"),
    )
    def retitle(page: Any, _: Any) -> list[Any]:
        model = model_named(parts.sent_table(page).get("model"))
        return model_form.heading(model, _given(ctx.inputs_list[1]))

    @app.callback(
        Output("runner-job", "data"),
        Output("runner-message", "children", allow_duplicate=True),
        Input("runner-run", "n_clicks"),
        State("runner-next", "data"),
        State("runner-page", "data"),
        State(every_field, "value"),
        prevent_initial_call=True,
    )
    def start(_: Any, job_id: Any, page: Any, __: Any) -> tuple[Any, Any]:
        try:
            job = _start(job_id, page, _given(ctx.states_list[2]))
        except InputError as error:
            return no_update, notice(str(error), "bad")
        return {"id": job.id, "stay": job.id != job_id}, None

    @app.callback(
        Output("runner-job", "data", allow_duplicate=True),
        Input("runner-cancel", "n_clicks"),
        State("runner-job", "data"),
        prevent_initial_call=True,
    )
    def cancel(_: Any, followed: Any) -> dict[str, Any]:
        _jobs().cancel(parts.sent_table(followed).get("id"))
        return {"id": followed["id"], "stay": True, "cancelled": True}

    @app.callback(
        Output("runner-run", "disabled"),
        Output("runner-poll", "disabled"),
        Output("runner-bar", "hidden"),
        Output("runner-cancel", "hidden"),
        Output("runner-bar", "value"),
        Output("runner-message", "children"),
        Output("runner-next", "data"),
        Input("runner-job", "data"),
        Input("runner-tick", "data"),
        prevent_initial_call=True,
    )
    def follow(followed: Any, _: Any) -> Any:
        """With `stay`, a finished run is offered as a link; otherwise the page goes to it."""
        if followed is None:
            return no_update
        job = _jobs().follow(parts.sent_table(followed).get("id"))
        over, leaving = not job.going, job.state == "kept" and not followed.get("stay")
        if leaving:
            go_to(_address(job))
        return (
            job.going or leaving,
            *(over, over, over),
            str(job.share),
            _message(job, followed),
            _new_id() if over and not leaving else no_update,
        )
