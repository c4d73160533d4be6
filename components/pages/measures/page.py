"""The measure builder: pick events or a column, see a preview, name it, and add it to the rest."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.measures import building
from warmuplab.analysis.measures.definitions import (
    COMPARISONS,
    LONGEST_NAME,
    Definition,
    OfColumn,
    OfEvents,
    Quantile,
    Scaled,
    Share,
    Weighted,
    parse_measures,
    sources_of,
)
from warmuplab.analysis.reading.logs.asked import Vocabulary
from warmuplab.analysis.reading.options import parse_options
from warmuplab.analysis.reading.pipeline import Reading
from warmuplab.analysis.reading.preview import Preview
from warmuplab.analysis.words.times import parse_time
from warmuplab.components.frame.band import title_bar
from warmuplab.components.frame.page import TAB, Page, Visit
from warmuplab.components.frame.widgets import notice
from warmuplab.components.pages.measures import cards
from warmuplab.components.pages.reading.rereading import reread, shown_reading
from warmuplab.components.server.intake import first_page
from warmuplab.components.server.view import View

FIELDS = ("kind", "from", "to", "of", "comparison", "threshold", "percentile", "divisor", "weight")
Form = Mapping[str, Any]


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    top = title_bar(view.workspace.entry(view.id).title, "Measures")
    if not view.workspace.sources(view.id):
        why = "This analysis holds its results, but not the files that they were read from."
        return [top, notice(f"{why} Open those files to define other measures.")]
    back = first_page(view.workspace, view.id)
    both = [
        cards.list_card(building.measures_of(view.data), back),
        cards.form_card(_vocabulary(view)),
    ]
    return [top, html.Div(both, className="builder")]


def register(app: Dash) -> None:
    def form(kind: Any) -> dict[str, Any]:
        return {name: kind(f"measures-{name}", "value") for name in FIELDS}

    app.callback(
        *(Output(f"measures-{name}-field", "hidden") for name in FIELDS[1:]),
        Output("measures-from-label", "children"),
        Output("measures-explained", "children"),
        Output("measures-of", "options"),
        Input("measures-kind", "value"),
        *TAB,
    )(show_fields)
    app.callback(
        output=[
            Output("measures-preview", "children"),
            Output("measures-add", "disabled"),
            Output("measures-name", "placeholder"),
        ],
        inputs={"form": form(Input), "tab": TAB},
        running=[(Output("measures-preview", "className"), "waiting", "")],
    )(show_preview)
    app.callback(
        inputs={
            "_clicks": (Input("measures-add", "n_clicks"), Input({"remove": ALL}, "n_clicks")),
            "form": form(State),
            "name": State("measures-name", "value"),
            "tab": TAB,
        },
        running=[(Output("measures-busy", "hidden"), False, True)],
        prevent_initial_call=True,
    )(edit)


def show_fields(kind: str, *tab: Any) -> list[Any]:
    view, shown = View.of_tab(*tab), cards.KINDS.get(kind, cards.KINDS["share"])
    hidden = [name not in shown.fields for name in FIELDS[1:]]
    operands = cards.operands(_vocabulary(view), building.measures_of(view.data), kind)
    return [*hidden, "From" if "to" in shown.fields else "Event", shown.explained, operands]


def show_preview(form: Form, tab: Any) -> list[Any]:
    view = View.of_tab(*tab)
    measures = building.measures_of(view.data)
    try:
        definition = _definition(form, view, measures)
    except InputError as error:
        return [notice(str(error), "warn"), True, ""]
    if definition is None:
        return [cards.nothing_to_preview(), True, ""]
    name = _suggested_name(definition)
    trial = _trial(view, measures, name, definition)
    swapped = "" if _has_values(trial) else _swapped(view, measures, definition)
    if trial.data is None or swapped:
        return [notice(swapped or trial.error, "warn"), True, name]
    return [cards.preview(trial.data, name, view.choices), False, name]


def edit(_clicks: Any, form: Form, name: Any, tab: Any) -> None:
    """Each change is made at once, so that leaving the page loses none."""
    if not ctx.triggered[0]["value"]:  # a button has only just appeared
        return
    view = View.of_tab(*tab)
    measures = dict(building.measures_of(view.data))
    if ctx.triggered_id == "measures-add":
        if (definition := _definition(form, view, measures)) is None:
            raise InputError("Fill in the measure first.")
        name = " ".join(str(name or "").split()) or _suggested_name(definition)
        if name in measures:
            raise InputError(f"There is a measure named {name} already. Choose another name.")
        measures[name] = str(definition)
    elif not (measures := building.without(measures, ctx.triggered_id["remove"])):
        raise InputError("That would leave no measure. Add another one first.")
    reread(view.id, view, _options(view, measures), PAGE.name)


def _options(view: View, measures: Mapping[str, str]) -> dict[str, Any]:
    """A difference stays only while a measure rests on it."""
    used = {source for own in parse_measures(measures).values() for source in sources_of(own)}
    pairs = parse_options(view.data.options).differences
    kept = [pair for pair in pairs if OfColumn(" minus ".join(pair)) in used]
    return {**view.data.options, "measures": dict(measures), "difference": kept or None}


def _trial(view: View, measures: Mapping[str, str], name: str, definition: Definition) -> Preview:
    whole = parse_measures({**measures, name: str(definition)})[name]
    return shown_reading(view.id, _options(view, {name: str(whole)}))


def _has_values(trial: Preview) -> bool:
    """With its events swapped, a time keeps only those for whom both came at once."""
    return trial.data is not None and any(runs.any() for runs in trial.data.outputs.values())


def _swapped(view: View, measures: Mapping[str, str], failed: Definition) -> str:
    """What to say if the measure works with its two events the other way round."""
    if not isinstance(failed, OfEvents) or len(failed.events) != 2:
        return ""
    first, second = failed.events
    if not _has_values(_trial(view, measures, "swapped", replace(failed, events=(second, first)))):
        return ""
    return f"“{second}” comes before “{first}”. Swap From and To."


def _vocabulary(view: View) -> Vocabulary:
    def read() -> Vocabulary:
        reading = Reading(parse_options(view.data.options))
        reading.run(view.workspace.sources(view.id))
        return reading.vocabulary

    return view.cached("vocabulary", read)


def _definition(form: Form, view: View, measures: Mapping[str, str]) -> Definition | None:
    """None while a field is still empty."""
    kind = form["kind"]
    if kind not in cards.KINDS:
        return None
    given = {name: str(form[name] or "").strip() for name in cards.KINDS[kind].fields}
    if not all(given.values()):
        return None
    if "from" in given:
        return OfEvents(kind, tuple(given.values()))
    values = OfColumn(given["of"])
    if kind == "column":
        return values
    if kind == "weighted":
        return Weighted(given["of"], given["weight"])
    if kind == "scaled":
        return Scaled(values, "/", _divisor(given["divisor"]))
    if kind == "quantile":
        return Quantile(values, _percentile(given["percentile"]) / 100)
    if given["comparison"] not in COMPARISONS:
        return None
    return Share(
        values, given["comparison"], _threshold(given["threshold"], view, measures, values)
    )


def _percentile(typed: str) -> float:
    with suppress(InputError):
        least = 1e-9 if typed.endswith("%") else 1
        if least <= (amount := parse_time(typed.removesuffix("%"))) < 100:
            return amount
    raise InputError("Give the percentile in per cent, from 1 to below 100: type 95, not 0.95.")


def _divisor(typed: str) -> float:
    with suppress(InputError):
        if (amount := parse_time(typed)) > 0:
            return amount
    raise InputError("Divide by a number above 0, such as 60.")


def _threshold(typed: str, view: View, measures: Mapping[str, str], values: OfColumn) -> str:
    """A plain number, or a time such as "4 hours" in the unit of the values."""
    with suppress(InputError):
        return f"{parse_time(typed):.15g}"
    source = parse_measures(measures).get(values.name, values)
    data = shown_reading(view.id, _options(view, {"values": str(source)})).data
    unit = next(iter(data.info.values())).unit if data else ""
    if isinstance(source, OfEvents) and source.kind == "duration":
        unit = unit or view.timeline.unit
    try:
        return f"{parse_time(typed, unit):.15g}"
    except InputError:
        also = ", or a time such as 4 hours" if unit else ""
        raise InputError(f"The threshold must be a number{also}.") from None


def _suggested_name(definition: Definition) -> str:
    return building.in_words(definition)[:LONGEST_NAME]


PAGE = Page(
    "measures",
    layout,
    "Measures",
    suits=lambda view: view.workspace.sources_folder(view.id).exists(),
    of_analysis=True,
    register=register,
)
