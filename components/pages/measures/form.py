"""The form of the measure builder: its kinds of measure, its fields, and what they define."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from dash import dcc, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.measures.building import COMPARED, EXTREMES, SCALED
from warmuplab.analysis.measures.definitions import LONGEST_NAME, Measure, Step, parse_measures
from warmuplab.analysis.reading.logs.measuring import Vocabulary
from warmuplab.analysis.words.times import parse_time
from warmuplab.components.frame.widgets import card, field

MOST_OPTIONS = 2000
Form = Mapping[str, Any]


class Kind(NamedTuple):
    label: str
    fields: tuple[str, ...]


KINDS = {
    "duration": Kind("Time between events", ("from", "to")),
    "count": Kind("Number present", ("from", "to")),
    "rate": Kind("How often", ("event",)),
    "share": Kind("Share over or under a limit", ("of", "comparison", "threshold")),
    "quantile": Kind("Percentile", ("of", "percentile")),
    "scaled": Kind("Times or over a number", ("of", "operation", "number")),
    "mean": Kind("Weighted mean", ("of", "weight")),
    "column": Kind("Column of the file", ("of",)),
}
EXPLAINED = {
    "duration": "Each entity's time between two events: a wait, a stay.",
    "count": "How many are between two events: a queue, the beds in use.",
    "rate": "How often an event happens: arrivals, throughput.",
    "share": "The share of values on one side of a limit, such as those seen in 4 hours.",
    "quantile": "The value that most stay under: 95% wait less than the 95th percentile.",
    "scaled": "Beds in use divided by the number of beds is their utilisation.",
    "mean": "Each row counts as often as another column says: lead times, by the jobs finished.",
    "column": "A column as it stands.",
}
FIELDS = {
    "from": "From this event",
    "to": "To this event",
    "event": "Event to count",
    "of": "Take the values of",
    "comparison": "Count those that are",
    "threshold": "This limit",
    "percentile": "Percentile, such as 95",
    "operation": "Multiply or divide",
    "number": "By this number",
    "weight": "Weight them by",
}


def form_card(known: Vocabulary) -> html.Section:
    kinds = {
        kind: about.label
        for kind, about in KINDS.items()
        if (known.events or "of" in about.fields)
        and (known.columns or kind not in ("column", "mean"))
    }
    events = {event: event for event in known.events}
    events |= {key: f"Its {words}" for key, words in EXTREMES.items()}
    columns = {column: column for column in known.columns[:MOST_OPTIONS]}
    lists = {"from": events, "to": events, "event": events, "of": {}, "weight": columns}
    lists |= {"comparison": COMPARED, "operation": {"/": "Divide", "*": "Multiply"}}
    picker = dcc.RadioItems(kinds, next(iter(kinds)), id="measures-kind", className="segments")
    name = dcc.Input(id="measures-name", maxLength=LONGEST_NAME, autoComplete="off")
    add = html.Button("Add to the measures", id="measures-add", disabled=True)
    return card(
        html.H2("A new measure"),
        field("What to measure", picker),
        html.P(id="measures-explained", className="hint"),
        html.Div([_field(key, lists.get(key)) for key in FIELDS], className="builder-fields"),
        html.Div(id="measures-preview"),
        html.Div([field("Its name", name), add], className="row end builder-naming"),
    )


def _field(name: str, labels: Mapping[str, str] | None) -> html.Div:
    key = f"measures-{name}"
    value = {"comparison": "<=", "percentile": "95", "operation": "/"}.get(name)
    control: Any = dcc.Input(value or "", id=key, debounce=0.4, autoComplete="off")
    if labels is not None:
        options = [{"label": label, "value": option} for option, label in labels.items()]
        many = not 0 < len(options) <= 12
        control = dcc.Dropdown(
            options, value, id=key, placeholder="Choose", clearable=False, searchable=many
        )
    return html.Div(field(FIELDS[name], control), id=f"{key}-field", hidden=True)


def operands(known: Vocabulary, measures: Mapping[str, str], kind: str) -> list[str]:
    """What a measure of this kind can start from. A share or a percentile needs single values."""
    if kind == "mean":
        return list(known.columns[:MOST_OPTIONS])
    usable = [
        name
        for name, measure in parse_measures(measures).items()
        if kind == "scaled"
        or (kind != "column" and not measure.steps and measure.kind not in ("rate", "mean"))
    ]
    return [*usable, *(name for name in known.columns if name not in measures)][:MOST_OPTIONS]


def measure_in(form: Form, unit_of: Callable[[Measure], str]) -> Measure | None:
    """None while a field is still empty."""
    kind = form["kind"]
    fields = KINDS[kind].fields if kind in KINDS else ()
    given = {name: str(form[name] or "").strip() for name in fields}
    if not (given and all(given.values())):
        return None
    if kind not in ("share", "quantile", "scaled"):
        return Measure(kind, tuple(given.values()))
    values = Measure("column", (given["of"],))
    if kind == "share":
        operation, amount = given["comparison"], _limit(given["threshold"], values, unit_of)
    elif kind == "scaled":
        operation, amount = given["operation"], _factor(given["number"])
    else:
        operation, amount = kind, _percentile(given["percentile"]) / 100
    is_offered = operation in (kind, *COMPARED, *SCALED)
    return values.then(Step(operation, f"{amount:.15g}")) if is_offered else None


def _percentile(typed: str) -> float:
    with suppress(InputError):
        least = 1e-9 if typed.endswith("%") else 1
        if least <= (amount := parse_time(typed.removesuffix("%"))) < 100:
            return amount
    raise InputError("Give the percentile in per cent, from 1 to below 100: type 95, not 0.95.")


def _factor(typed: str) -> float:
    with suppress(InputError):
        if (amount := parse_time(typed)) > 0:
            return amount
    raise InputError("Give a number above 0, such as 60.")


def _limit(typed: str, values: Measure, unit_of: Callable[[Measure], str]) -> float:
    """A plain number, or a time such as "4 hours" in the unit of the values."""
    with suppress(InputError):
        return parse_time(typed)
    unit = unit_of(values)
    with suppress(InputError):
        return parse_time(typed, unit)
    also = ", or a time such as 4 hours" if unit else ""
    raise InputError(f"The limit must be a number{also}.")
