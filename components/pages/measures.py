"""The measure builder: pick events or a column, see a preview, name it, and add it to the rest."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.measures import building
from warmuplab.analysis.measures.definitions import (
    COMPARISONS,
    LONGEST_NAME,
    Definition,
    OfColumn,
    OfEvents,
    Quantile,
    Share,
    parse_measures,
    source_of,
)
from warmuplab.analysis.reading.logs.asked import Vocabulary
from warmuplab.analysis.reading.options import parse_options
from warmuplab.analysis.reading.pipeline import Reading
from warmuplab.analysis.reading.preview import Preview
from warmuplab.analysis.words.times import parse_time
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import notice
from warmuplab.components.pages import measures_parts as parts
from warmuplab.components.pages.reading_parts import heading
from warmuplab.components.pages.reading_store import reread, shown_reading
from warmuplab.components.server.intake import first_page
from warmuplab.components.server.view import View, tab_view

FIELDS = ("kind", "from", "to", "of", "comparison", "threshold", "percentile")
Form = Mapping[str, Any]


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    title = view.workspace.entry(view.id).title
    top = heading(title, "Measures", first_page(view.workspace, view.id))
    if not view.workspace.sources(view.id):
        why = "This analysis holds its results, but not the files that they were read from."
        return [top, notice(f"{why} Open those files to define other measures.")]
    measures = building.measures_of(view.data)
    return [
        top,
        dcc.Store("measures-draft", data=list(measures.items())),
        dcc.Location(id="measures-leave"),
        html.Div(
            [parts.list_card(measures), parts.form_card(_vocabulary(view))],
            className="builder",
        ),
    ]


def register(app: Dash) -> None:
    def form(kind: Any) -> dict[str, Any]:
        return {name: kind(f"measures-{name}", "value") for name in FIELDS}

    app.callback(
        [Output(f"measures-{name}-field", "hidden") for name in FIELDS[1:]],
        Output("measures-from-label", "children"),
        Output("measures-explained", "children"),
        Output("measures-of", "options"),
        Input("measures-kind", "value"),
        Input("measures-draft", "data"),
    )(show_fields)
    app.callback(
        output=[
            Output("measures-preview", "children"),
            Output("measures-add", "disabled"),
            Output("measures-name", "placeholder"),
        ],
        inputs={"form": form(Input), "draft": State("measures-draft", "data")},
        running=[(Output("measures-preview", "className"), "waiting", "")],
    )(show_preview)
    app.callback(
        output=[
            Output("measures-draft", "data"),
            Output("measures-list", "children"),
            Output("measures-apply", "disabled"),
            Output("measures-name", "value"),
            Output("measures-said", "children"),
        ],
        inputs={
            "_clicks": (Input("measures-add", "n_clicks"), Input({"remove": ALL}, "n_clicks")),
            "form": form(State),
            "name": State("measures-name", "value"),
            "draft": State("measures-draft", "data"),
        },
        prevent_initial_call=True,
    )(edit)
    app.callback(
        Output("measures-leave", "href"),
        Input("measures-apply", "n_clicks"),
        State("measures-draft", "data"),
        running=[(Output("measures-apply", "disabled"), True, False)],
        prevent_initial_call=True,
    )(apply)


def show_fields(kind: str, draft: Any) -> list[Any]:
    shown = parts.KINDS.get(kind, parts.KINDS["share"])
    hidden = [name not in shown.fields for name in FIELDS[1:]]
    operands = parts.operands(_vocabulary(tab_view()), _measures(draft), kind)
    return [*hidden, "From" if "to" in shown.fields else "Event", shown.explained, operands]


def show_preview(form: Form, draft: Any) -> list[Any]:
    view, measures = tab_view(), _measures(draft)
    try:
        definition = _definition(form, view, measures)
    except InputError as error:
        return [notice(str(error), "warn"), True, ""]
    if definition is None:
        return [parts.nothing_to_preview(), True, ""]
    name = _suggested_name(definition)
    trial = _trial(view, measures, name, definition)
    if trial.data is None:
        return [notice(trial.error, "warn"), True, name]
    return [parts.preview(trial.data, name, view.choices), False, name]


def edit(_clicks: Any, form: Form, name: Any, draft: Any) -> list[Any]:
    view, measures = tab_view(), _measures(draft)
    if not ctx.triggered[0]["value"]:  # a button has only just appeared
        return [no_update] * 5
    if ctx.triggered_id == "measures-add":
        if (definition := _definition(form, view, measures)) is None:
            raise InputError("Fill in the measure first.")
        name = " ".join(str(name or "").split()) or _suggested_name(definition)
        if name in measures:
            raise InputError(f"There is a measure named {name} already. Choose another name.")
        measures[name], said, name = str(definition), f"Added {name}.", ""
    else:
        unwanted = ctx.triggered_id["remove"]
        measures, said = building.without(measures, unwanted), f"Removed {unwanted}."
    unchanged = not measures or measures == building.measures_of(view.data)
    return [list(measures.items()), parts.rows(measures), unchanged, name, said]


def apply(_clicks: Any, draft: Any) -> str:
    view, measures = tab_view(), _measures(draft)
    if not measures:
        raise InputError("Add at least one measure.")
    return reread(view.id, _options(view, measures))


def _measures(draft: Any) -> dict[str, str]:
    """The browser holds them as pairs, which keep their order."""
    try:
        return {str(name): str(text) for name, text in draft}
    except (TypeError, ValueError):
        raise InputError("The page sent no measures. Reload it.") from None


def _options(view: View, measures: Mapping[str, str]) -> dict[str, Any]:
    """A difference stays only while a measure rests on it."""
    used = set(map(source_of, parse_measures(measures).values()))
    pairs = parse_options(view.data.options).differences
    kept = [pair for pair in pairs if OfColumn(" minus ".join(pair)) in used]
    return {**view.data.options, "measures": dict(measures), "difference": kept or None}


def _trial(view: View, measures: Mapping[str, str], name: str, definition: Definition) -> Preview:
    whole = parse_measures({**measures, name: str(definition)})[name]
    return shown_reading(view.id, _options(view, {name: str(whole)}))


def _vocabulary(view: View) -> Vocabulary:
    def read() -> Vocabulary:
        reading = Reading(parse_options(view.data.options))
        reading.run(view.workspace.sources(view.id))
        return Vocabulary.of(reading.tables, (vector.output for vector in reading.loader.vectors))

    return view.cached("vocabulary", read)


def _definition(form: Form, view: View, measures: Mapping[str, str]) -> Definition | None:
    """None while a field is still empty."""
    kind = form["kind"]
    if kind not in parts.KINDS:
        return None
    given = {name: str(form[name] or "").strip() for name in parts.KINDS[kind].fields}
    if not all(given.values()):
        return None
    if "from" in given:
        return OfEvents(kind, tuple(given.values()))
    values = OfColumn(given["of"])
    if kind == "column":
        return values
    if kind == "quantile":
        with suppress(InputError):
            if 0 < (percentile := parse_time(given["percentile"].removesuffix("%"))) < 100:
                return Quantile(values, percentile / 100)
        raise InputError("The percentile must be a number between 0 and 100, such as 95.")
    if given["comparison"] not in COMPARISONS:
        return None
    return Share(
        values, given["comparison"], _threshold(given["threshold"], view, measures, values)
    )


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
