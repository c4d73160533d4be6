"""The Overview's comparison: which scenario does best, and whether the warm-up changes that."""

from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import by_measure, short_name
from warmuplab.analysis.results.compare import compare
from warmuplab.analysis.results.comparison import STANDING_WORDS, Comparison
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.words.names import capitalised, spoken_measure
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.against_warmup import difference_chart
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.series import in_spoken_unit, positions_on
from warmuplab.components.frame.controls import choice_list, zoom_of
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import folded, group, hint, plot, table
from warmuplab.components.server.view import View

FOLLOWS = ("baseline", "view.compared", *LINE)


def layout(view: View) -> html.Section | None:
    measures = _measures(view)
    if not measures:
        return None
    names = {at: spoken_measure(view.data, first) for at, first in enumerate(measures.values())}
    scenarios = {info.scenario: scenario_label(info.scenario) for info in view.data.info.values()}
    found = _compared(view)
    baseline = view.choices.baseline or next(iter(scenarios))
    baseline = baseline if isinstance(found, str) else found.baseline
    measure = choice_list(view, "compared", "Compare", ("view", "compared"), names, _place(view))
    against = choice_list(view, "baseline", "against", ("baseline",), scenarios, baseline)
    top = group("finding", part(finding, view, follows=FOLLOWS), group("row", measure, against))
    each = part(differences, view, follows=(*FOLLOWS, "view.zoom"), className="columns")
    more = folded("Each difference, and how it changes with the warm-up", each)
    return html.Section([top, more], className="card compare")


def scenario_label(scenario: str) -> str:
    return shorten(short_name(scenario), 60)


def finding(view: View) -> html.P:
    found = _compared(view)
    if isinstance(found, str):
        return html.P(found, id="ranking")
    return html.P([html.B(ranking(view.data, found)), " ", found.conclusion], id="ranking")


def differences(view: View) -> list[Any]:
    found = _compared(view)
    if isinstance(found, str):
        return []
    quantity = Quantity.of(view.data, found.output)
    rows = [
        [
            scenario_label(scenario),
            quantity.interval(difference, difference=True),
            capitalised(STANDING_WORDS[found.verdicts[scenario]]),
        ]
        for scenario, difference in found.differences.items()
    ]
    headings = ["Scenario", f"Difference from {scenario_label(found.baseline)}", "So it is"]
    notes = ["With 95% confidence, all the true differences lie in their ranges.", *found.notes]
    if found.paired:
        notes.insert(0, "The scenarios share random numbers, which sharpens the comparison.")
    words = table("Differences from the baseline", headings, rows), hint(" ".join(notes))
    drawn = plot("difference-graph", _chart(view, found), line=True)
    return [drawn, group("stack", *words, id="differences")]


def _measures(view: View) -> dict[str, str]:
    """Each measure that has scenarios to compare, with its first output."""
    tables = by_measure(view.data).items()
    return {name: next(iter(outputs.values())) for name, outputs in tables if len(outputs) > 1}


def _place(view: View) -> int:
    """Unless the user says otherwise, the question is about a time, such as a wait."""
    firsts, place = list(_measures(view).values()), view.choices.view.get("compared")
    if isinstance(place, int) and 0 <= place < len(firsts):
        return place
    times = (at for at, name in enumerate(firsts) if Quantity.of(view.data, name).is_duration)
    return next(times, 0)


def _compared(view: View) -> Comparison | str:
    """Or why there is no comparison."""
    (cut, of), choices = view.warmup, view.choices
    if cut is None:
        return "To compare the scenarios all the same, type a warm-up of your own above."
    measure = list(_measures(view))[_place(view)]
    given: dict[str, Any] = {"warmup": cut, "of": of, "outputs": choices.counted}
    given |= {"baseline": choices.baseline, "unit": choices.unit}
    key = "compare", measure, *given.values(), *choices.names.items()
    try:
        return view.cached(key, lambda: compare(view.data, measure, **given))
    except InputError as error:
        return str(error)


def _chart(view: View, found: Comparison) -> Chart:
    chart = difference_chart(found, list(by_measure(view.data)[found.measure]))
    chart = in_spoken_unit(chart, view.data, found.output, difference=True)
    layers = tuple(
        replace(layer, x=positions_on(view.data, layer.x, found.output, view.output))
        for layer in chart.layers
    )
    first, last = zoom_of(view)
    reach = max(float(layers[-1].x[-1]), view.cut + 1, first + 1)
    placed = replace(chart, layers=layers).placed(view.timeline, (first, min(last, reach)))
    return replace(placed, x_label=f"Warm-up: {placed.x_label.lower()}")
