"""The model runner: a form for one model, whose run becomes an analysis or a class's exercise."""

import secrets
from collections.abc import Callable
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.errors import InputError
from warmuplab.analysis.learn import solving
from warmuplab.analysis.learn.classes import LONGEST_TITLE, checked_title
from warmuplab.analysis.learn.jobs import Jobs
from warmuplab.analysis.models import MODELS, model_named
from warmuplab.analysis.models.model import Model, Parameter, Setup
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Progress, Request
from warmuplab.components.learn import parts
from warmuplab.components.learn.teacher import teacher_key
from warmuplab.components.server.site import browser_key, href, site, workspace
from warmuplab.components.widgets import attributes, field, notice

POLL_MILLISECONDS = 400
BYTES_PER_VALUE = 8
FIELD = "runner-field"
Work = Callable[[Progress], str]


def layout(name: str | None, *, for_class: bool) -> list[Any]:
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
        parts.heading("An exercise from a model", ("Teach a class", "learn/teach"))
        if for_class
        else parts.heading("Run a model"),
        html.Div([_form(model, for_class), menu], className="runner"),
    ]


def _form(model: Model, for_class: bool) -> html.Div:
    starts = [{"label": meaning, "value": name} for name, meaning in model.starts.items()]
    start = dcc.RadioItems(starts, next(iter(model.starts)), id=_id("start"), className="segments")
    # The default seed is printed in the manual, so a class gets one that nobody knows.
    seed = secrets.randbelow(10**6) if for_class else DEFAULT_SEED
    size = [
        field("Replications", _number("replications", model.replications)),
        field(
            "Length",
            _number("length", model.length),
            f"{model.step}s, with the {model.output} at each",
        ),
        field("Seed", _number("seed", seed), "the same seed gives the same runs"),
    ]
    title = dcc.Input(id=_id("title"), maxLength=LONGEST_TITLE, placeholder="Optional")
    verb = "Make the exercise" if for_class else "Run and explore"
    actions = [
        html.Button(verb, id="runner-run", className="primary"),
        html.Progress(id="runner-bar", max="1", hidden=True, **attributes(aria_label="Progress")),
        html.Button("Cancel", id="runner-cancel", hidden=True),
    ]
    return html.Div(
        [
            html.H2(model.title),
            html.P(model.teaches),
            html.Div([_parameter(each) for each in model.parameters], className="fields"),
            field("Start", start),
            html.Div(size, className="fields"),
            field("Title that the students see", title) if for_class else None,
            html.P(_truth_hint(model), className="hint"),
            html.Div(actions, className="row"),
            html.Div(id="runner-message", role="status"),
            dcc.Store("runner-page", data={"model": model.name, "for_class": for_class}),
            dcc.Store("runner-job"),
            dcc.Store("learn-go"),
            parts.poll("runner", POLL_MILLISECONDS, disabled=True),
        ],
        className="card stack",
    )


def _truth_hint(model: Model) -> str:
    truth = model.truth(Setup(model.defaults, next(iter(model.starts)), 1))
    if truth and truth.steady_state_error:
        return (
            "The truth of this model was measured for the default parameters only. With others it "
            "is not known. Start, replications, length and seed are free."
        )
    return "The truth of this model is exact, whatever you set."


def _id(name: str) -> dict[str, str]:
    return {"type": FIELD, "name": name}


def _number(name: str, value: Any) -> dcc.Input:
    return dcc.Input(id=_id(name), type="number", value=value, step="any")


def _parameter(parameter: Parameter) -> html.Div:
    if not parameter.options:
        return field(parameter.label, _number(parameter.name, parameter.default), parameter.allowed)
    options, name = list(parameter.options), _id(parameter.name)
    choice = dcc.RadioItems(options, parameter.default, id=name, className="segments")
    return html.Div(field(parameter.label, choice), className="wide")


def _jobs() -> Jobs:
    return Jobs(site().folder.root, browser_key())


def _work(page: Any, given: dict[str, Any]) -> Work:
    """Check the form, and take from the request all that the job's thread will need."""
    model = model_named(parts.sent_table(page).get("model"))
    title = checked_title(given.pop("title", None))
    if empty := [name for name, value in given.items() if value is None]:
        raise InputError(f"Enter a number for {empty[0].replace('_', ' ')}.")
    size = {name: given.pop(name, None) for name in ("replications", "length", "seed", "start")}
    request = Request.checked(model, given, **size)
    site().folder.make_room(BYTES_PER_VALUE * request.replications * request.setup.length)
    solving.check_length(request.setup.length, as_exercise=bool(page.get("for_class")))
    if page.get("for_class"):
        classes, teacher, home = parts.classes(), teacher_key(), href("learn", "teach", "")
        return lambda progress: (
            home + classes.create(teacher, title, *solving.from_simulation(request.run(progress)))
        )
    mine, explore = workspace(), href("explore", "")
    return lambda progress: explore + mine.add(request.run(progress).dataset(), model.title)


def register(app: Dash) -> None:
    @app.callback(
        Output("runner-job", "data"),
        Output("runner-message", "children", allow_duplicate=True),
        Input("runner-run", "n_clicks"),
        State("runner-page", "data"),
        State({"type": FIELD, "name": ALL}, "value"),
        prevent_initial_call=True,
    )
    def start(_: Any, page: Any, __: Any) -> tuple[Any, Any]:
        given = {str(each["id"]["name"]): each.get("value") for each in ctx.states_list[1]}
        try:
            return _jobs().start(_work(page, given)), None
        except InputError as error:
            return no_update, notice(str(error), "bad")

    @app.callback(
        Input("runner-cancel", "n_clicks"), State("runner-job", "data"), prevent_initial_call=True
    )
    def cancel(_: Any, job: Any) -> None:
        _jobs().cancel(job)

    @app.callback(
        Output("runner-run", "disabled"),
        Output("runner-poll", "disabled"),
        Output("runner-bar", "hidden"),
        Output("runner-cancel", "hidden"),
        Output("runner-bar", "value"),
        Output("runner-message", "children"),
        Output("learn-go", "data"),
        Input("runner-job", "data"),
        Input("runner-tick", "data"),
        prevent_initial_call=True,
    )
    def follow(job: Any, _: Any) -> tuple[Any, ...]:
        status = _jobs().status(job)
        idle, message = not status.running, status.error and notice(status.error, "warn")
        return status.error is None, idle, idle, idle, str(status.share), message, status.result
