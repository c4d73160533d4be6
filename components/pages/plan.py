"""What to type into the simulator next."""

from typing import Any

from dash import html

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.next_run import NextRun, next_run
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.frame.band import band, band_props, output_link
from warmuplab.components.frame.choice_fields import (
    TimeBox,
    box,
    counted_note,
    precision_field,
    unit_field,
)
from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import LINE, Parts, live
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import (
    OUTCOME_TONES,
    VERDICT_TONES,
    field,
    notice,
    table,
)
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import count, number, percent

MOST_LISTED = 5
IMPRACTICAL = 1000  # replications


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    follows = live("plan", *LINE, "precision", "half_widths", "run_length")
    result = html.Div(_plan(view), id="plan-result", className="stack", **follows)
    needs = html.Div(_needs(view), id="plan-outputs", **follows)
    sections: list[list[Any]] = [
        [html.H2("Your next run"), result],
        [html.H2("What you want from it"), _wishes(view), needs, counted_note(view)],
    ]
    cards = [html.Section(each, className="card stack") for each in sections]
    return [dataset_bar(view), band(view, band_props(view)), *cards]


def _wishes(view: View) -> html.Div:
    output, length = view.output, TimeBox(view, view.output)
    width = view.choices.half_widths.get(output)
    planned = view.choices.run_length_on(view.data, output)
    unit = view.data.info[output].unit
    fields = [
        precision_field(view),
        field(
            f"Or a half-width ({unit})" if unit else "Or a half-width",
            box("half-width", ["half_widths", output], width, "Half-width"),
            f"In place of the precision, for {named(view.data, output)}.",
        ),
        field(
            f"Run length ({length.unit})",
            length.layout(
                "run-length", "run_length", planned, "Run length", placeholder="automatic"
            ),
            "With the warm-up. Longer runs need fewer replications.",
        ),
        unit_field(view),
    ]
    return html.Div(fields, className="plan-fields")


def _next_run(view: View) -> NextRun:
    choices = view.choices
    cuts = {name: view.cut_on(name) or 0 for name in choices.counted}
    wishes = choices.precision, *choices.half_widths.items(), choices.run_length
    return view.cached(
        ("plan", tuple(cuts.items()), wishes, choices.run_length_output),
        lambda: next_run(view.data, cuts, choices),
    )


def _plan(view: View) -> list[Any]:
    if view.recommended.warmup is None:
        return [_no_plan(view)]
    try:
        planned = _next_run(view)
    except InputError as error:
        return [notice(str(error), "warn")]
    parts = [_figures(view, planned)]
    if (verdict := view.check.verdict) != "enough":
        doubt = "is too short" if verdict == "too-short" else "is not yet shown to be enough"
        words = f"This plan rests on a warm-up that {doubt}. Precision does not remove bias."
        parts.append(notice(words, VERDICT_TONES[verdict]))
    if planned.replications > IMPRACTICAL:
        name = named(view.data, planned.neediest)
        words = f"If that is too many, ask for less precision below, at least for {name}."
        parts.append(notice(words))
    return parts + [html.P(note, className="hint") for note in planned.notes]


def _no_plan(view: View) -> html.Div:
    advice = view.advice_on(view.governing)
    name = f"“{named(view.data, view.governing)}”" if len(view.data.outputs) > 1 else "The output"
    words = [f"{name} has no warm-up yet, so nothing can be planned.", advice.reason]
    if advice.run_length:
        timeline = view.timeline_of(view.governing)
        words.append(f"Run to about {timeline.describe(advice.run_length)}, and open that output.")
    if len(view.choices.counted) > 1:
        words.append("If that output does not matter, leave it out on Overview.")
    return notice(" ".join(words), OUTCOME_TONES[advice.outcome])


def _figures(view: View, planned: NextRun) -> html.Div:
    """In the terms of the output on which the warm-up was set: carrying it over rounds it up."""
    of = view.warmup[1] if view.warmup[1] in planned.plans else view.governing
    timeline, plan = view.timeline_of(of), planned.plans[of]
    clock, labels = timeline.clock, ("Warm-up period", "Run length, with the warm-up")
    whose = "The recommendation." if view.choices.warmup is None else "Your own."
    kept = timeline.steps(plan.run_length - plan.warmup)
    if clock and not timeline.counts_time:
        timeline = Timeline(clock, timeline.unit or "time units")
        kept = timeline.reading(clock.time_at(plan.run_length) - clock.time_at(plan.warmup))
        if not timeline.tells_time:
            whose += f" It deletes {timeline.steps(plan.warmup)}."
        if clock.time_at(0) and not timeline.tells_time:
            labels = "Warm up until the clock reads", "Run until the clock reads"
            whose += f" The data start at {timeline.time(0)}."
    one_run = _length(timeline, planned.single_run_lengths[of])
    cells = [
        _figure("warmup", labels[0], _length(timeline, plan.warmup), whose),
        _figure("run", labels[1], _length(timeline, plan.run_length), f"It keeps {kept}."),
        _figure(
            "replications", "Replications", f"{planned.replications:,}", _how_many(view, planned)
        ),
    ]
    if view.data.runs[of].replications > 1:
        cells.append(_figure("single", "Or one long run", one_run, "With the warm-up."))
    else:
        hint = "With the warm-up. Or make several runs, as follows."
        cells.insert(1, _figure("single", "One long run", one_run, hint))
    return html.Div(cells, className="plan-fields")


def _length(timeline: Timeline, steps: int) -> list[Any]:
    """As people say it, and then as the simulator counts it."""
    if timeline.clock is None or not timeline.unit:
        return [timeline.steps(steps)]
    said, bracket, rest = timeline.for_simulator(timeline.clock.time_at(steps)).partition(" (")
    return [said, html.Small(bracket + rest)]


def _figure(name: str, label: str, value: Any, hint: str) -> html.Div:
    return html.Div(
        [
            html.H3(label, className="muted"),
            html.Div(value, className="figure", id=f"planned-{name}"),
            html.Div(hint, className="hint"),
        ]
    )


def _how_many(view: View, planned: NextRun) -> str:
    neediest = planned.neediest
    margin = f"{number(planned.plans[neediest].half_width, 2)} {view.data.info[neediest].unit}"
    of = f" on “{named(view.data, neediest)}”" if len(planned.plans) > 1 else ""
    ran = count(view.data.runs[neediest].replications, "replication")
    low, high = planned.replications_low, planned.replications_high
    need = f"The real need is probably {low:,} to {high:,}. " if low < high else ""
    return f"{need}For about ± {margin.strip()}{of}. You ran {ran}."


def _needs(view: View) -> list[Any]:
    """What each output asks for, the neediest first, and any with a half-width of its own."""
    if len(view.choices.counted) == 1 or view.recommended.warmup is None:
        return []
    try:
        plans = _next_run(view).plans
    except InputError:  # the plan itself says why
        return []
    widths = view.choices.half_widths
    names = sorted(plans, key=lambda name: -plans[name].replications)
    shown = [name for place, name in enumerate(names) if place < MOST_LISTED or name in widths]
    rows = [
        [
            output_link(view, name, page="plan"),
            f"± {number(plans[name].wanted_half_width, 3)} {view.data.info[name].unit}",
            "Its own half-width"
            if name in widths
            else f"{percent(view.choices.precision)} precision",
            f"{plans[name].replications:,}",
        ]
        for name in shown
    ]
    parts: list[Any] = [
        table("What each output needs", ["Output", "Wanted", "Set by", "Replications"], rows)
    ]
    if rest := len(names) - len(shown):
        parts.append(html.P(f"And {count(rest, 'output')} with no greater need.", className="hint"))
    return parts


PARTS: Parts = {
    "band": band_props,
    "plan": lambda view: {
        "plan-result": {"children": _plan(view)},
        "plan-outputs": {"children": _needs(view)},
    },
}
