"""The measure builder: pick events or a column, see a preview, name it, and add it to the rest."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.measures.building import in_words, measures_of, without
from warmuplab.analysis.measures.definitions import (
    LONGEST_NAME,
    Measure,
    parse_measure,
    parse_measures,
)
from warmuplab.analysis.reading.logs.measuring import Vocabulary
from warmuplab.analysis.reading.options import parse_options
from warmuplab.analysis.reading.pipeline import Reading
from warmuplab.analysis.reading.preview import Preview
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.frame.band import title_bar
from warmuplab.components.frame.page import TAB, Page, Visit
from warmuplab.components.frame.widgets import attributes, card, notice, plot
from warmuplab.components.pages.measures import form
from warmuplab.components.pages.reading.rereading import reread, shown_reading
from warmuplab.components.server.intake import first_page
from warmuplab.components.server.view import View

MOST_FIGURES = 6


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    top = title_bar(view.workspace.entry(view.id).title, "Measures")
    if not view.workspace.sources(view.id):
        why = "This analysis holds its results, but not the files that they were read from."
        return [top, notice(f"{why} Open those files to define other measures.")]
    listed = card(
        html.H2("The measures"),
        html.P("These are the results that the analysis shows.", className="hint"),
        html.Ul([_row(*entry) for entry in measures_of(view.data).items()], id="measures-list"),
        html.P("Reading the files again…", id="measures-busy", role="status", hidden=True),
        html.A(
            "Back to the analysis", href=first_page(view.workspace, view.id), className="button"
        ),
    )
    return [top, html.Div([listed, form.form_card(_vocabulary(view))], className="builder")]


def _row(name: str, text: str) -> html.Li:
    measure = parse_measure(name, text)
    words = "a column of the file" if measure == Measure("column", (name,)) else in_words(measure)
    about = [html.Strong(name), html.Span(words if words != name else "", className="hint")]
    label = attributes(aria_label=f"Remove {name}")
    remove = html.Button("Remove", id={"remove": name}, className="quiet", **label)
    return html.Li([html.Div(about, title=text), remove])


def register(app: Dash) -> None:
    def controls(role: Any) -> dict[str, Any]:
        return {name: role(f"measures-{name}", "value") for name in ("kind", *form.FIELDS)}

    app.callback(
        *(Output(f"measures-{name}-field", "hidden") for name in form.FIELDS),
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
        inputs={"filled": controls(Input), "tab": TAB},
        running=[(Output("measures-preview", "className"), "waiting", "")],
    )(show_preview)
    app.callback(
        inputs={
            "_clicks": (Input("measures-add", "n_clicks"), Input({"remove": ALL}, "n_clicks")),
            "filled": controls(State),
            "name": State("measures-name", "value"),
            "tab": TAB,
        },
        running=[(Output("measures-busy", "hidden"), False, True)],
        prevent_initial_call=True,
    )(edit)


def show_fields(kind: str, *tab: Any) -> list[Any]:
    view, shown = View.of_tab(*tab), form.KINDS.get(kind, form.KINDS["share"])
    offered = form.operands(_vocabulary(view), measures_of(view.data), kind)
    return [*(name not in shown.fields for name in form.FIELDS), form.EXPLAINED.get(kind), offered]


def show_preview(filled: form.Form, tab: Any) -> list[Any]:
    view = View.of_tab(*tab)
    try:
        measure = form.measure_in(filled, partial(_unit_of, view))
    except InputError as error:
        return [notice(str(error), "warn"), True, ""]
    if measure is None:
        blank = "A preview appears here once the fields are filled."
        return [html.P(blank, className="builder-blank"), True, ""]
    name = in_words(measure)[:LONGEST_NAME]
    trial = _trial(view, name, measure)
    if measure.kind in ("duration", "count") and not _has_values(trial):
        first, second = measure.names
        if _has_values(_trial(view, name, replace(measure, names=(second, first)))):
            return [notice(f"“{second}” comes before “{first}”. Swap them.", "warn"), True, name]
    if trial.data is None:
        return [notice(trial.error, "warn"), True, name]
    return [_preview(trial.data, name, view), False, name]


def _preview(data: Dataset, measure: str, view: View) -> list[Any]:
    names = [name for name in data.outputs if name.startswith(measure)]
    figures = []
    for name in names[:MOST_FIGURES]:
        value = Quantity.of(data, name).value(estimate(data.runs[name], 0).mean)
        label = short_name(data.info[name].scenario) or name.removeprefix(measure).strip(" ()")
        figures.append(html.Span([label and f"{shorten(label, 60)}: ", html.Strong(value)]))
    timeline = Timeline.of(data, names[0], view.choices)
    return [
        plot("measures-plot", overlay_chart(data, names).placed(timeline)),
        html.P([html.Span("With no warm-up", className="muted"), *figures], className="row"),
        html.Ul([html.Li(note) for note in data.notes if measure in note], className="notes"),
    ]


def edit(_clicks: Any, filled: form.Form, name: Any, tab: Any) -> None:
    """Each change is made at once, so that leaving the page loses none."""
    if not ctx.triggered[0]["value"]:  # a button has only just appeared
        return
    view = View.of_tab(*tab)
    measures = measures_of(view.data)
    if ctx.triggered_id == "measures-add":
        if (measure := form.measure_in(filled, partial(_unit_of, view))) is None:
            raise InputError("Fill in the measure first.")
        name = " ".join(str(name or "").split()) or in_words(measure)[:LONGEST_NAME]
        if name in measures:
            raise InputError(f"There is a measure named {name} already. Choose another name.")
        measures[name] = str(measure)
    elif not (measures := without(measures, ctx.triggered_id["remove"])):
        raise InputError("That would leave no measure. Add another one first.")
    reread(view.id, view, _options(view, measures), PAGE.name)


def _options(view: View, measures: Mapping[str, str]) -> dict[str, Any]:
    """A difference stays only while a measure rests on it."""
    used = {name for measure in parse_measures(measures).values() for name in measure.names}
    pairs = parse_options(view.data.options).differences
    kept = [pair for pair in pairs if " minus ".join(pair) in used]
    return {**view.data.options, "measures": dict(measures), "difference": kept or None}


def _trial(view: View, name: str, measure: Measure) -> Preview:
    """The files, read for this measure alone."""
    whole = parse_measures({**measures_of(view.data), name: str(measure)})[name]
    return shown_reading(view.id, _options(view, {name: str(whole)}))


def _has_values(trial: Preview) -> bool:
    """With its events swapped, a time keeps only those for whom both came at once."""
    return trial.data is not None and any(runs.any() for runs in trial.data.outputs.values())


def _unit_of(view: View, values: Measure) -> str:
    source = parse_measures(measures_of(view.data)).get(values.names[0], values)
    data = _trial(view, "values", source).data
    unit = next(iter(data.info.values())).unit if data else ""
    return unit or (view.timeline.unit if source.kind == "duration" else "")


def _vocabulary(view: View) -> Vocabulary:
    def read() -> Vocabulary:
        reading = Reading(parse_options(view.data.options))
        reading.run(view.workspace.sources(view.id))
        return reading.vocabulary

    return view.cached("vocabulary", read)


PAGE = Page(
    "measures",
    layout,
    "Measures",
    suits=lambda view: view.workspace.sources_folder(view.id).exists(),
    of_analysis=True,
    register=register,
)
