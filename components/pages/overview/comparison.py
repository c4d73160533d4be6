"""The Overview's comparison: each scenario less the baseline, at the line and against it."""

from dataclasses import replace
from typing import Any, NamedTuple

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import by_measure, short_name
from warmuplab.analysis.results.compare import Comparison, compare
from warmuplab.analysis.results.compare_wording import STANDING_WORDS
from warmuplab.analysis.words.notes import shortened
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.difference import difference_chart
from warmuplab.components.figures.overlay import positions_on
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.frame.choice_fields import choice_list
from warmuplab.components.frame.live import LINE, Props, live, text
from warmuplab.components.frame.plot_tools import zoom_of
from warmuplab.components.frame.widgets import plot, table
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import capitalised, mean_and_margin

SYMBOLS = {"lower": "▼", "higher": "▲", "unclear": "≈"}


class Drawn(NamedTuple):
    baseline: str
    conclusion: str
    chart: Chart
    differences: list[Any]


def measures(view: View) -> list[str]:
    return [name for name, scenarios in by_measure(view.data).items() if len(scenarios) > 1]


def layout(view: View) -> html.Section | None:
    if not (names := measures(view)):
        return None
    drawn = _drawn(view)
    baselines = {each: short_name(each) for each in _scenarios(view)}
    measure = dict(enumerate(names))
    head = [
        html.H2("Compare scenarios"),
        choice_list("compared", "Measure", ("view", "compared"), measure, _compared(view)),
        choice_list("baseline", "Baseline", ("baseline",), baselines, drawn.baseline),
    ]
    return html.Section(
        [
            html.Div(head, className="row"),
            html.P(drawn.conclusion, id="conclusion"),
            html.Div(
                [
                    plot("difference-graph", drawn.chart, line=True),
                    html.Div(drawn.differences, id="differences", className="stack"),
                ],
                className="columns",
            ),
        ],
        id="compare",
        className="card stack compare",
        **live("comparison", "baseline", "view.compared", "view.zoom", later=LINE),
    )


def props(view: View) -> Props:
    drawn = _drawn(view)
    return {
        "baseline": {"value": _scenarios(view).index(drawn.baseline)},
        "conclusion": text(drawn.conclusion),
        "difference-graph": {"figure": to_plotly(drawn.chart)},
        "differences": {"children": drawn.differences},
    }


def _scenarios(view: View) -> list[str]:
    return list(dict.fromkeys(info.scenario for info in view.data.info.values()))


def _compared(view: View) -> int:
    place = view.choices.view.get("compared")
    return place if isinstance(place, int) and 0 <= place < len(measures(view)) else 0


def _drawn(view: View) -> Drawn:
    cut, of = view.warmup
    try:
        found = compare(
            view.data,
            (measures(view) or [""])[_compared(view)],
            baseline=view.choices.baseline,
            warmup=cut,
            of=of,
            outputs=view.choices.counted,
            unit=view.choices.unit,
        )
    except InputError as error:
        nothing = Chart("Comparison", "", message="Nothing to compare")
        return Drawn(view.choices.baseline or _scenarios(view)[0], str(error), nothing, [])
    return Drawn(found.baseline, found.conclusion, _chart(view, found), _differences(view, found))


def _chart(view: View, found: Comparison) -> Chart:
    chart = difference_chart(found, list(by_measure(view.data)[found.measure]))
    layers = tuple(
        replace(layer, x=positions_on(view.data, layer.x, found.output, view.output))
        for layer in chart.layers
    )
    first, last = zoom_of(view)
    reach = max(float(layers[-1].x[-1]), view.cut + 1, first + 1)
    placed = replace(chart, layers=layers).placed(view.timeline, (first, min(last, reach)))
    return replace(placed, x_label=f"Warm-up: {placed.x_label.lower()}")


def _differences(view: View, found: Comparison) -> list[Any]:
    unit = view.data.info[found.output].unit
    heading = f"Less {shortened(short_name(found.baseline))}" + (f" ({unit})" if unit else "")
    rows = [
        [
            shortened(short_name(scenario)),
            mean_and_margin(difference),
            f"{SYMBOLS[standing]} {capitalised(STANDING_WORDS[standing])}",
        ]
        for scenario, difference in found.differences.items()
        for standing in [found.verdicts[scenario]]
    ]
    pairing = "Replications are paired: they share random numbers. " if found.paired else ""
    note = f"After your warm-up. {pairing}The intervals, shaded in the plot, hold together at 95%."
    return [
        table("Differences from the baseline", ["Scenario", heading, "So it is"], rows),
        html.P(" ".join([note, *found.notes]), className="hint"),
    ]
