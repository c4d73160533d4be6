"""The form of one model. An error names a field and its range as the screen shows them."""

import math
import secrets
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import dcc, html

from warmuplab.analysis.classroom import puzzles
from warmuplab.analysis.classroom.store import LONGEST_TITLE
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import limit, variable_for
from warmuplab.analysis.models.model import Model, Parameter, Setup, one_of
from warmuplab.analysis.models.simulation import DEFAULT_SEED, Request
from warmuplab.analysis.words.times import LONGEST_TIME, parse_time
from warmuplab.components.frame.widgets import field

FIELD = "runner-field"
SEED = Parameter("seed", "Seed", DEFAULT_SEED, 0, 999_999_999)


def heading(model: Model, given: Mapping[str, Any]) -> list[Any]:
    """The title, and what the model teaches and knows, for the parameters as they stand."""
    values = model.defaults
    for parameter in model.parameters:
        with suppress(InputError):
            values[parameter.name] = _value(parameter, given)
    title = model.title_with(values)
    teaches = f"{model.teaches} " if title == model.title else ""
    return [html.H2(title), html.P(teaches + _truth_hint(model, values))]


def fields(model: Model, for_class: bool) -> list[Any]:
    def control(kind: Any, name: str, **props: Any) -> Any:
        # Kept for as long as the tab lives, so that going back or reloading finds them again.
        kept = {"persistence": f"{model.name} {for_class}", "persistence_type": "session"}
        return kind(id={"type": FIELD, "name": name}, **kept, **props)

    def box(parameter: Parameter, meaning: str = "") -> html.Div:
        name, default = parameter.name, parameter.default
        if parameter.options:
            options = list(parameter.options)
            row = control(
                dcc.RadioItems, name, options=options, value=default, className="segments"
            )
            return field(parameter.label, row, className="wide")
        # The default seed is printed in the manual, so a class gets one that nobody knows.
        shown = {"value": "", "placeholder": "A secret one"} if for_class and name == "seed" else {}
        typed = control(dcc.Input, name, **({"value": f"{default:g}"} | shown))
        return field(parameter.label, typed, f"{parameter.allowed}{meaning}")

    starts = [{"label": meaning, "value": name} for name, meaning in model.starts.items()]
    start = control(
        dcc.RadioItems, "start", options=starts, value=starts[0]["value"], className="segments"
    )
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
        field("Start", start),
        html.Div(size, className="fields"),
        field("Title that the students see", title) if for_class else None,
    ]


def checked_request(model: Model, given: Mapping[str, Any], for_class: bool) -> Request:
    parameters = {each.name: _value(each, given) for each in model.parameters}
    replications, length = (_value(each, given) for each in _sizes(model, for_class))
    start = one_of(given.get("start", next(iter(model.starts))), "“Start”", tuple(model.starts))
    secret = for_class and not given.get("seed")
    seed = secrets.randbelow(int(SEED.high)) if secret else _value(SEED, given)
    request = Request(model, Setup(parameters, start, length), replications, seed)
    if request.events > (allowed := limit("simulated_values")):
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


def _truth_hint(model: Model, values: Mapping[str, Any]) -> str:
    if model.exact_truth:
        return "Its true mean is known exactly, whatever you set."
    if model.truth(Setup(values, next(iter(model.starts)), 1)):
        return "Its true mean was measured for these parameters, with any start and length."
    return "Its true mean was measured for the default parameters only, so here it is unknown."
