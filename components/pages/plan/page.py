"""What to type into the simulator next."""

from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.next_run import NextRun, next_run
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.quantities import PERCENT, Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.frame import controls
from warmuplab.components.frame.band import band, dataset_bar, output_link, short_run
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import VERDICT_TONES, card, hint, notice, table
from warmuplab.components.server.view import View

MOST_LISTED = 5
IMPRACTICAL = 1000  # replications
FOLLOWS = (*LINE, "precision", "half_widths", "run_length")


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    return [
        dataset_bar(view),
        band(view),
        card(part(plan, view, follows=FOLLOWS, className="stack")),
        card(html.H2("How precise must it be?"), _wishes(view), part(needs, view, follows=FOLLOWS)),
    ]


def _wishes(view: View) -> html.Div:
    output, length = view.output, controls.TimeBox(view, view.output)
    quantity, width = view.quantity, view.choices.half_widths.get(output)
    unit = {PERCENT: " (points)", "": ""}.get(quantity.unit, f" ({quantity.unit})")
    run_length = controls.text_field(
        view,
        "run-length",
        ("run_length", output, length.plain),
        length.text(view.choices.run_length_on(view.data, output)),
        f"Run length ({length.unit})",
        "With the warm-up. Longer runs need fewer replications.",
        placeholder="automatic",
    )
    run_length.children.insert(2, part(other_length, view, follows=FOLLOWS, className="remark"))
    margin = controls.text_field(
        view,
        "half-width",
        ("half_widths", output),
        width and width * quantity.factor,
        f"Or a margin to either side{unit}",
        f"In place of the percentage, for {spoken_name(view.data, output)}.",
    )
    return html.Div([controls.precision_field(view), margin, run_length], className="plan-fields")


def _warmup(view: View) -> tuple[str, int]:
    """The one to plan for: that of the answer, which may reject the user's own."""
    cut, of = view.warmup
    return view.answer.better or (of, cut or 0)


def _next_run(view: View) -> NextRun | str:
    """For the outputs that settle; or why there is no plan."""
    choices, (of, cut) = view.choices, _warmup(view)
    settled = [name for name, each in view.recommended.outputs.items() if each.warmup is not None]
    if not settled:
        return f"Nothing can be planned until the model is seen to settle. {view.check.remedy}"
    cuts = {name: view.data.equivalent_cut(cut, of, name) for name in settled}
    wishes = choices.precision, *choices.half_widths.items(), choices.run_length
    key = "plan", *cuts.items(), wishes, choices.run_length_output, *choices.names.items()
    try:
        return view.cached(key, lambda: next_run(view.data, cuts, choices))
    except InputError as error:
        return str(error)


def plan(view: View) -> list[Any]:
    planned = _next_run(view)
    if isinstance(planned, str):
        return [html.H2("Your next run"), notice(planned, "warn")]
    unsettled = [name for name in view.choices.counted if name not in planned.plans]
    cautions = _cautions(view, unsettled)
    if planned.enough:
        headline, (of, cut) = "You have enough", _warmup(view)
        if cautions or short_run(view) is not None:
            which = "the results that settle" if unsettled else "your results"
            headline = f"With {view.say_warmup(cut, of)}, {which} are precise enough"
        said = "Each result below is already as precise as you asked, with no more replications."
        return [html.H2(f"{headline}.", id="enough", className="figure"), html.P(said), *cautions]
    if planned.replications > IMPRACTICAL:
        name = spoken_name(view.data, planned.neediest)
        cautions.append(notice(f"If that is too many, ask for less precision in {name}."))
    return [html.H2("Your next run"), _figures(view, planned), *cautions, *map(hint, planned.notes)]


def _cautions(view: View, unsettled: list[str]) -> list[html.Div]:
    cautions, (of, cut) = [], _warmup(view)
    if view.answer.better:
        words = f"This page plans for {view.say_warmup(cut, of)}, as advised above, not for yours."
        cautions.append(notice(words, "warn"))
    if unsettled:
        left_out = spoken_name(view.data, unsettled[0])
        if len(unsettled) > 1:
            left_out += f" and {count(len(unsettled) - 1, 'other result')}"
        return [*cautions, notice(f"This leaves out what has not settled: {left_out}.", "warn")]
    verdict = view.check_at(cut, of).verdict
    if verdict != "enough":
        doubt = "is too short" if verdict == "too-short" else "may be too short"
        words = f"The warm-up {doubt}, and more replications will not mend that."
        cautions.append(notice(words, VERDICT_TONES[verdict]))
    return cautions


def _counted_on(view: View, planned: NextRun) -> str:
    """The output on which the warm-up was set: carrying it over to another rounds it up."""
    of, _ = _warmup(view)
    return of if of in planned.plans else next(iter(planned.plans))


def other_length(view: View) -> html.Div | None:
    planned, of = _next_run(view), view.choices.run_length_output or view.output
    if isinstance(planned, str) or planned.enough or view.choices.run_length is None:
        return None
    on = of if of in planned.plans else _counted_on(view, planned)
    length = planned.plans[on].run_length
    if length == view.choices.run_length_on(view.data, on):
        return None
    used = f"Not used as typed. The plan needs {view.timeline_of(on).say(length)}: see its note."
    return html.Div(used, className="adjusted", role="alert")


def _figures(view: View, planned: NextRun) -> html.Div:
    of = _counted_on(view, planned)
    timeline, lengths = view.timeline_of(of), planned.plans[of]
    clock, labels = timeline.clock, ("Warm-up", "Run length, with the warm-up")
    whose = "The recommended one." if view.choices.warmup is None else "Your own."
    if view.answer.better:
        whose = "Longer than your own."
    if clock and not timeline.counts_time:
        timeline = Timeline(clock, timeline.unit or "time units")
        if clock.time_at(0) and not timeline.tells_time:
            labels = "Warm up until the clock reads", "Run until the clock reads"
            whose += f" The data start at {timeline.time(0)}."
    several = len({info.scenario for info in view.data.info.values()}) > 1
    how_many = "Replications of each scenario" if several else "Replications"
    if planned.plans[planned.neediest].is_next_batch:
        how_many += ", as the next batch"
    cells = [
        _figure("warmup", labels[0], _length(timeline, lengths.warmup), whose),
        _figure("run", labels[1], _length(timeline, lengths.run_length), ""),
        _figure("replications", how_many, f"{planned.replications:,}", _need(view, planned)),
    ]
    if planned.single_run_is_practical:
        one_run = _length(timeline, planned.single_run_lengths[of])
        cells.append(_figure("single", "Or one long run", one_run, "With the warm-up."))
    return html.Div(cells, className="plan-fields")


def _length(timeline: Timeline, steps: int) -> list[Any]:
    """As people say it, and then as the simulator counts it."""
    if timeline.clock is None or not timeline.unit:
        return [timeline.steps(steps)]
    said, bracket, rest = timeline.for_simulator(timeline.clock.time_at(steps)).partition(" (")
    return [said, html.Small(bracket + rest)]


def _figure(name: str, label: str, value: Any, about: str) -> html.Div:
    figure = html.Div(value, className="figure", id=f"planned-{name}")
    return html.Div([html.H3(label, className="muted"), figure, hint(about)])


def _need(view: View, planned: NextRun) -> str:
    low, high = planned.replications_low, planned.replications_high
    need = f" In all you will probably need {low:,} to {high:,}." if low < high else ""
    ran = view.data.runs[planned.neediest].replications
    return f"{glossary.REPLICATION} You have made {number(ran)}.{need}"


def needs(view: View) -> list[Any]:
    """What each output asks for, the neediest first, and any with a margin of its own."""
    planned = _next_run(view)
    if isinstance(planned, str):
        return []
    plans, widths = planned.plans, view.choices.half_widths
    names = sorted(plans, key=lambda name: (plans[name].enough, -plans[name].replications))
    shown = [name for place, name in enumerate(names) if place < MOST_LISTED or name in widths]

    def row(name: str) -> list[Any]:
        need, quantity = plans[name], Quantity.of(view.data, name)
        return [
            output_link(view, name, page="plan"),
            quantity.interval(view.estimate_at(name, need.warmup)),
            f"within {quantity.amount(need.wanted_half_width)}",
            "You have enough" if need.enough else f"{need.replications:,}",
        ]

    headings = ["Result", "Now", "Wanted", "Replications"]
    parts: list[Any] = [table("What each result needs", headings, map(row, shown))]
    if len(names) > len(shown):
        parts.append(hint("The other results need no more than these."))
    return parts


PAGE = Page(
    "plan", layout, "Plan", of_analysis=True, judges=True, parts=(plan, needs, other_length)
)
