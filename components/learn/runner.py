"""The model runner: a form, whose run becomes an analysis or a class's exercise.

An error names a field and its range as the screen shows them.
"""

import math
import secrets
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.classroom import puzzles
from warmuplab.analysis.classroom.jobs import Job, Jobs, Keep
from warmuplab.analysis.classroom.puzzles import from_request
from warmuplab.analysis.classroom.store import LONGEST_TITLE, checked_title
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import limit, variable_for
from warmuplab.analysis.models import MODELS, model_named
from warmuplab.analysis.models.model import Model, Parameter, Setup, one_of
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Progress, Request
from warmuplab.analysis.words.times import LONGEST_TIME, parse_time
from warmuplab.components.frame.page import go_to
from warmuplab.components.frame.widgets import attributes, card, field, notice
from warmuplab.components.learn import parts
from warmuplab.components.server.site import browser_key, href, site, workspace

POLL_MILLISECONDS = 800  # a whole class may be waiting, and each look costs the server a little
BYTES_PER_VALUE = 8
FIELD = "runner-field"
SEED = Parameter("seed", "Seed", DEFAULT_SEED, 0, 999_999_999)


def layout(name: str = "", *, for_class: bool) -> list[Any]:
    model = model_named(name or next(iter(MODELS)))
    path = "learn/teach/model" if for_class else "learn/models"
    links = [
        html.A(each.title, href=href(path, each.name), **parts.current(each is model))
        for each in MODELS.values()
    ]
    menu = html.Nav(links, className="card menu", **attributes(aria_label="Models"))
    title = ("An exercise from a model", parts.TEACH) if for_class else ("Run a model",)
    return [parts.heading(*title), html.Div([_card(model, for_class), menu], className="runner")]


def _card(model: Model, for_class: bool) -> html.Section:
    verb = "Make the exercise" if for_class else "Run and explore"
    actions = parts.row(
        html.Button(verb, id="runner-run", className="primary"),
        html.Progress(id="runner-bar", max="1", hidden=True, **attributes(aria_label="Progress")),
        html.Button("Cancel", id="runner-cancel", hidden=True),
    )
    earlier, followed = _jobs().untold(), None
    if earlier:
        started_here = (earlier.model, earlier.for_class) == (model.name, for_class)
        followed = {"id": earlier.id, "stay": not (earlier.going and started_here)}
    return card(
        html.Div(_heading(model, {}), id="runner-heading", className="stack"),
        *_fields(model, for_class),
        actions,
        html.Div(id="runner-message", role="status"),
        dcc.Store("runner-page", data={"model": model.name, "for_class": for_class}),
        dcc.Store("runner-next", data=secrets.token_hex(8)),
        dcc.Store("runner-job", data=followed),
        parts.poll("runner", POLL_MILLISECONDS, disabled=earlier is None),
    )


def _heading(model: Model, given: Mapping[str, Any]) -> list[Any]:
    """The title, and what the model teaches and knows, for the parameters as they stand."""
    values = model.defaults
    for parameter in model.parameters:
        with suppress(InputError):
            values[parameter.name] = _value(parameter, given)
    if model.exact_truth:
        known = "is known exactly, whatever you set"
    elif model.truth(Setup(values, model.usual_start, 1)):
        known = "was measured for these parameters, with any start and length"
    else:
        known = "was measured for the default parameters only, so here it is unknown"
    title = model.title_with(values)
    teaches = f"{model.teaches} " if title == model.title else ""
    return [html.H2(title), html.P(f"{teaches}Its true mean {known}.")]


def _fields(model: Model, for_class: bool) -> list[Any]:
    def control(kind: Any, name: str, **props: Any) -> Any:
        # Kept for as long as the tab lives, so that going back or reloading finds them again.
        kept = {"persistence": f"{model.name} {for_class}", "persistence_type": "session"}
        return kind(id={"type": FIELD, "name": name}, **kept, **props)

    def switch(name: str, options: Any, value: Any) -> Any:
        return control(dcc.RadioItems, name, options=options, value=value, className="segments")

    def box(parameter: Parameter, meaning: str = "") -> html.Div:
        name, label = parameter.name, parameter.label
        if parameter.options:
            return field(
                label, switch(name, parameter.options, parameter.default), className="wide"
            )
        shown = {"value": f"{parameter.default:g}"}
        if for_class and parameter is SEED:  # the default is printed in the manual
            shown = {"value": "", "placeholder": "A secret one"}
        return field(label, control(dcc.Input, name, **shown), parameter.allowed + meaning)

    replications, length = _sizes(model, for_class)
    as_time = ", or a time such as 8 weeks" if length.unit else ""
    size = [
        box(replications, " repeats of the run"),
        box(length, f" {model.step}s{as_time}"),
        box(SEED, "; the same seed gives the same runs"),
    ]
    title = control(dcc.Input, "title", value="", maxLength=LONGEST_TITLE, placeholder="Optional")
    # An analysis of an event log has every scenario, so there is none to choose.
    parameters = () if model.log and not for_class else model.parameters
    return [
        html.Div([box(each) for each in parameters], className="fields") if parameters else None,
        field("Start", switch("start", dict(model.starts), model.usual_start)),
        html.Div(size, className="fields"),
        field("Title that the students see", title) if for_class else None,
    ]


def _request(model: Model, given: Mapping[str, Any], for_class: bool) -> Request:
    parameters = {each.name: _value(each, given) for each in model.parameters}
    replications, length = (_value(each, given) for each in _sizes(model, for_class))
    start = one_of(given.get("start", model.usual_start), "“Start”", model.starts)
    secret = for_class and not given.get("seed")
    seed = secrets.randbelow(int(SEED.high)) if secret else _value(SEED, given)
    request = Request(model, Setup(parameters, start, length), replications, seed)
    allowed = limit("simulated_values")
    if request.events > allowed:
        raise InputError(
            f"This run would simulate about {request.events:,.0f} events, and the server's limit "
            f"is {allowed:,} ({variable_for('simulated_values')}). "
            "Lower “Replications” or “Length”."
        )
    return request


def _sizes(model: Model, for_class: bool) -> tuple[Parameter, Parameter]:
    longest = min(limit("simulated_values"), puzzles.LONGEST if for_class else math.inf)
    unit = model.clock.unit if model.clock else ""
    return (
        Parameter("replications", "Replications", model.replications, 1, limit("replications")),
        Parameter("length", "Length", model.length, puzzles.SHORTEST, longest, unit=unit),
    )


def _value(parameter: Parameter, given: Mapping[str, Any]) -> Any:
    typed = given.get(parameter.name, parameter.default)
    if parameter.options:
        return one_of(typed, f"“{parameter.label}”", parameter.options)
    with suppress(InputError):
        value = parse_time(typed, parameter.unit)
        return parameter.check(math.ceil(value) if parameter.whole and parameter.unit else value)
    kind = "a whole number" if parameter.whole else "a number"
    found = f"not “{str(typed)[:LONGEST_TIME]}”" if typed not in (None, "") else "but it is empty"
    raise InputError(f"“{parameter.label}” must be {kind} from {parameter.allowed}, {found}.")


def _jobs() -> Jobs:
    return Jobs(site().folder.root, browser_key())


def _given(fields: Any) -> dict[str, Any]:
    return {str(each["id"]["name"]): each.get("value") for each in fields}


def _start(job_id: Any, page: Any, given: dict[str, Any]) -> Job:
    model, for_class = model_named(parts.sent_table(page).get("model")), bool(page.get("for_class"))
    request = _request(model, given, for_class)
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
    every_field = {"type": FIELD, "name": ALL}

    @app.callback(
        Output("runner-heading", "children"),
        Input("runner-page", "data"),
        Input(every_field, "value"),
    )
    def retitle(page: Any, _: Any) -> list[Any]:
        model = model_named(parts.sent_table(page).get("model"))
        return _heading(model, _given(ctx.inputs_list[1]))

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
        next_id = secrets.token_hex(8) if over and not leaving else no_update
        return (
            job.going or leaving,
            over,
            over,
            over,
            str(job.share),
            _message(job, followed),
            next_id,
        )
