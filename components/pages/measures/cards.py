"""The cards of the measure builder: the list, the form and the preview."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dash import dcc, html

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.measures import building
from warmuplab.analysis.measures.definitions import LONGEST_NAME, OfColumn, parse_measure
from warmuplab.analysis.reading.logs.asked import Vocabulary
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.frame.widgets import attributes, card, field, plot


class Kind(NamedTuple):
    label: str
    fields: tuple[str, ...]
    explained: str


KINDS = {
    "duration": Kind(
        "Time", ("from", "to"), "Each entity's time between two events: a wait, a stay."
    ),
    "count": Kind(
        "Number", ("from", "to"), "How many are between two events: a queue, the beds in use."
    ),
    "rate": Kind("Rate", ("from",), "How often an event happens: arrivals, throughput."),
    "share": Kind(
        "Share",
        ("of", "comparison", "threshold"),
        "The share of values on one side of a threshold, such as those seen in 4 hours.",
    ),
    "quantile": Kind(
        "Percentile",
        ("of", "percentile"),
        "A percentile of all values, such as the 95th of a wait.",
    ),
    "scaled": Kind(
        "Divided",
        ("of", "divisor"),
        "A measure over a number: beds in use over all beds is their use.",
    ),
    "weighted": Kind(
        "Weighted mean",
        ("of", "weight"),
        "Each row counts as often as another column says: lead times, by the jobs finished.",
    ),
    "column": Kind("Column", ("of",), "A column of the file, as it stands."),
}
MOST_FIGURES, MOST_OPTIONS = 6, 2000


def list_card(measures: Mapping[str, str], back: str) -> html.Section:
    return card(
        html.H2("The measures"),
        html.P("These are the results that the analysis shows.", className="hint"),
        html.Ul(_rows(measures), id="measures-list"),
        html.P("Reading the files again…", id="measures-busy", role="status", hidden=True),
        html.A("Back to the analysis", href=back, className="button"),
    )


def _rows(measures: Mapping[str, str]) -> list[html.Li]:
    found = []
    for name, text in measures.items():
        definition = parse_measure(name, text)
        words = building.in_words(definition)
        words = "a column of the file" if definition == OfColumn(name) else words
        about = [html.Strong(name), html.Span(words if words != name else "", className="hint")]
        label = attributes(aria_label=f"Remove {name}")
        remove = html.Button("Remove", id={"remove": name}, className="quiet", **label)
        found.append(html.Li([html.Div(about, title=text), remove]))
    return found


def operands(known: Vocabulary, measures: Mapping[str, str], kind: str) -> list[str]:
    if kind == "weighted":
        return list(known.columns)[:MOST_OPTIONS]
    usable = [] if kind == "column" else building.have_single_values(measures)
    usable = list(measures) if kind == "scaled" else usable
    return [*usable, *(name for name in known.columns if name not in measures)][:MOST_OPTIONS]


def form_card(known: Vocabulary) -> html.Section:
    kinds = {
        kind: about.label
        for kind, about in KINDS.items()
        if (known.events or "from" not in about.fields)
        and (known.columns or kind not in ("column", "weighted"))
    }
    picker = dcc.RadioItems(kinds, next(iter(kinds)), id="measures-kind", className="segments")
    events = {**{event: event for event in known.events}, **building.EXTREMES}
    name = dcc.Input(id="measures-name", maxLength=LONGEST_NAME, autoComplete="off")
    add = html.Button("Add to the measures", id="measures-add", disabled=True)
    fields = [
        _field("from", html.Span("From", id="measures-from-label"), _dropdown("from", events)),
        _field("to", "To", _dropdown("to", events)),
        _field("of", "Of", _dropdown("of", {})),
        _field("comparison", "That are", _dropdown("comparison", building.COMPARED, "<=")),
        _field("threshold", "Threshold", _box("threshold", "")),
        _field("percentile", "Percentile", _box("percentile", "95")),
        _field("divisor", "Divided by", _box("divisor", "")),
        _field(
            "weight",
            "Weighted by",
            _dropdown("weight", {x: x for x in operands(known, {}, "weighted")}),
        ),
    ]
    return html.Section(
        [
            html.H2("A new measure"),
            field("Kind", picker),
            html.P(id="measures-explained", className="hint"),
            html.Div(fields, className="builder-fields"),
            html.Div(id="measures-preview"),
            html.Div([field("Name", name), add], className="row end builder-naming"),
        ],
        className="card stack",
    )


def _field(name: str, label: Any, control: Any) -> html.Div:
    return html.Div(field(label, control), id=f"measures-{name}-field", hidden=True)


def _dropdown(name: str, labels: Mapping[str, str], value: str | None = None) -> dcc.Dropdown:
    options = [{"label": label, "value": key} for key, label in labels.items()]
    many = not 0 < len(options) <= 12
    return dcc.Dropdown(
        options,
        value,
        id=f"measures-{name}",
        placeholder="Choose",
        clearable=False,
        searchable=many,
    )


def _box(name: str, value: str) -> dcc.Input:
    return dcc.Input(value, id=f"measures-{name}", debounce=0.4, autoComplete="off")


def nothing_to_preview() -> html.P:
    return html.P("A preview appears here once the fields are filled.", className="builder-blank")


def preview(data: Dataset, measure: str, choices: Choices) -> list[Any]:
    names = [name for name in data.outputs if name.startswith(measure)]
    timeline = Timeline.of(data, names[0], choices)
    figures = []
    for name in names[:MOST_FIGURES]:
        info = data.info[name]
        value = Quantity.of(data, name).value(estimate(data.runs[name], 0).mean)
        label = shorten(short_name(info.scenario) or name.removeprefix(measure).strip(" ()"), 60)
        figures.append(html.Span([label and f"{label}: ", html.Strong(value)]))
    notes = [html.Li(note) for note in data.notes if measure in note]
    return [
        plot("measures-plot", overlay_chart(data, names).placed(timeline)),
        html.P([html.Span("With no warm-up", className="muted"), *figures], className="row"),
        html.Ul(notes, className="notes"),
    ]
