"""Explore: one output, with the answer first, then the methods' answers, plots and tests."""

from typing import Any

from dash import html

from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import capitalised, spoken_name
from warmuplab.components.figures.catalogue import method_name
from warmuplab.components.frame import controls
from warmuplab.components.frame.band import band, dataset_bar, output_mark
from warmuplab.components.frame.page import Page, Visit
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    bias_badge,
    card,
    field,
    folded,
    group,
    hint,
    panel_head,
)
from warmuplab.components.pages.explore import panels
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import BIAS_OUTCOMES

RECOMMENDED, YOURS = "Recommended", "Yours"
SHORT_NAMES = {
    "mser": "",  # named after its batch size
    "inspection": "By eye",
    "welch": "Welch",
    "ensemble_average": "Ensemble",
    "schriber": "Schriber",
    "spc_2007": "Control chart",
    "spc_2002": "Control chart",
    "cusum": "CUSUM",
    "variance_plot": "Variance",
    "cumulative_mean": "Running mean",
    "deleting_cumulative_mean": "Mean of the rest",
}
TESTS = ("contrast_test", "schruben_test", "modified_schruben_test")
USUAL_LEVELS = (0.01, 0.05, 0.1)
DIRECTIONS = {"both": "Either", "low": "A low start", "high": "A high start"}


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    foot = part(own_result, view, follows=LINE, className="foot")
    evidence = group("columns", *panels.layout(view), _test_panel(view))
    return [dataset_bar(view), band(view, foot, axes=True), _strip(view), evidence]


def own_result(view: View) -> list[Any]:
    cut = view.cut_on(view.output) or 0
    cut = cut if cut <= view.runs.longest_cut else 0
    kept = view.estimate_at(view.output, cut)
    name = capitalised(spoken_name(view.data, view.output))
    after = f"after {view.timeline.say(cut)}" if cut else "with no warm-up"
    result = html.B(view.quantity.interval(kept), id="result")
    said = html.P([f"{name}, {after}: ", result, " ", output_mark(view, view.output)])
    notes = [glossary.INTERVAL] if kept.half_width else []
    notes += [note for note in (*kept.notes, *view.advice.notes) if note != kept.doubt]
    if len(view.data.outputs) > 1 and view.output != view.governing:
        notes.append(_own_need(view))
    return [said, kept.doubt and html.P(kept.doubt, className="adjusted"), hint(" ".join(notes))]


def _own_need(view: View) -> str:
    needs = view.advice.warmup
    if needs is None:
        return view.output_check().reason
    return f"With a safety margin, this result alone calls for {view.say_warmup(needs)}."


def _strip(view: View) -> html.Section:
    head = panel_head(
        "What the textbook methods say",
        f"In {controls.TimeBox(view, view.output).unit}. They often disagree. Click one to try it.",
        html.A("All methods", href=href("methods", view.id), className="small"),
    )
    follows = ("settings", "view.spc-version", "alpha", "direction", *LINE)
    strip = part(answers, view, follows=follows, className="strip")
    return html.Section([head, strip, controls.zoom_tool(view)], className="card comparison")


def answers(view: View) -> list[Any]:
    """The main methods' answers, shortest first, with the user's own among them."""
    hidden = set(panels.SPC_VERSIONS) - {panels.spc_version(view)}
    found = {RECOMMENDED: view.recommended_on(view.output)}
    refusals: dict[str, str] = {}
    for method in (name for name in SHORT_NAMES if name not in hidden):
        verdict = view.result(method)
        name = SHORT_NAMES[method] or method_name(verdict)
        found[name] = verdict.warmup
        if verdict.warmup is None:
            refusals[name] = verdict.reason
    found[YOURS] = view.choices.cut_on(view.data, view.output)
    cuts = {name: cut for name, cut in found.items() if cut is not None}
    longest = max([1, *cuts.values()])
    row = [_answer(view, name, cuts[name], longest) for name in sorted(cuts, key=cuts.__getitem__)]
    if not refusals:
        return [group("answers", *row)]
    reasons = html.Ul([html.Li([html.B(f"{name}: "), why]) for name, why in refusals.items()])
    summary = f"No answer from {', '.join(refusals)}: why?"
    return [group("answers", *row), folded(summary, reasons, className="refusals small")]


def _answer(view: View, name: str, cut: int, longest: int) -> html.Button:
    return controls.use_button(
        [f"{name} ", html.B(controls.TimeBox(view, view.output).text(cut, digits=3))],
        view.output,
        cut,
        className={RECOMMENDED: "recommended", YOURS: "yours"}.get(name, ""),
        title=f"Use {view.timeline.describe(cut) if cut else 'no warm-up'}",
        style={"--share": f"{cut / longest:.1%}"},
    )


def _test_panel(view: View) -> html.Section:
    def choice(name: str, label: str, options: dict[Any, str]) -> html.Div:
        buttons = controls.segments(view, name, [(name,)], options, getattr(view.choices, name))
        return field(label, buttons, inline=True, id=name)

    levels = {level: f"{level * 100:g}%" for level in sorted({*USUAL_LEVELS, view.choices.alpha})}
    choices = choice("alpha", "Test level", levels), choice("direction", "Look for", DIRECTIONS)
    explanation = f"{glossary.SCHRUBEN} Finding none is no proof."
    head = panel_head("Tests for bias after the warm-up", explanation)
    outcomes = part(tests, view, follows=(*LINE, "alpha", "direction"))
    return card(head, group("controls", *choices), outcomes, style="panel")


def tests(view: View) -> html.Ul:
    def item(name: str) -> html.Li:
        test, entry = view.result(name), METHODS[name]
        head = group("row", html.H3(entry.title), bias_badge(test.outcome))
        reason = capitalised(test.reason.removeprefix(f"{BIAS_OUTCOMES[test.outcome]}: "))
        rate = entry.false_alarms["queue"]
        record = f"On queues with no bias, it wrongly finds some {rate:.0%} of the time."
        return html.Li([head, html.P(reason), hint(record)], id=name)

    return html.Ul([item(name) for name in TESTS], className="tests")


PAGE = Page(
    "explore",
    layout,
    "Explore",
    of_analysis=True,
    judges=True,
    parts=(own_result, answers, tests, *panels.PARTS),
)
