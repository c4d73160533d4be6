"""What Explore adds to the answer: this output's result, and the classical tests at the line."""

from typing import Any

from dash import html

from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import capitalised, spoken_name
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.frame.band import output_mark
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import BIAS_TONES, badge
from warmuplab.components.pages.explore.controls import test_controls
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import BIAS_OUTCOMES

TESTS = ("contrast_test", "schruben_test", "modified_schruben_test")


def foot(view: View) -> html.Div:
    return part(own_result, view, follows=LINE, className="foot")


def own_result(view: View) -> list[Any]:
    quantity, cut = Quantity.of(view.data, view.output), view.cut_on(view.output)
    name = capitalised(spoken_name(view.data, view.output))
    usable = cut is not None and cut <= view.runs.longest_cut
    kept = view.estimate_at(view.output, view.cut if usable else 0)
    after = f"after {view.timeline.say(view.cut)}" if usable and cut else "with no warm-up"
    result = html.B(quantity.interval(kept), id="result")
    said = [f"{name}, {after}: ", result, " ", output_mark(view, view.output)]
    notes = [glossary.INTERVAL] * bool(kept.half_width) + [
        note for note in (*kept.notes, *view.advice.notes) if note != kept.doubt
    ]
    if len(view.data.outputs) > 1 and view.output != view.governing:
        notes.append(_own_need(view))
    return [
        html.P(said),
        kept.doubt and html.P(kept.doubt, className="adjusted"),
        html.P(" ".join(notes), className="hint"),
    ]


def _own_need(view: View) -> str:
    needs = view.advice.warmup
    if needs is None:
        return view.output_check().reason
    return (
        "With a safety margin, this result alone calls for "
        f"{view.timeline.say(needs) if needs else 'no warm-up'}."
    )


def test_list(view: View) -> html.Section:
    head = [
        html.H2("Tests for bias after the warm-up"),
        html.Span(f"{glossary.SCHRUBEN} Finding none is no proof.", className="hint"),
    ]
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            html.Div(test_controls(view), className="controls"),
            part(tests, view, follows=(*LINE, "alpha", "direction")),
        ],
        className="card panel",
    )


def tests(view: View) -> html.Ul:
    def item(name: str) -> html.Li:
        test, entry = view.result(name), METHODS[name]
        outcome = BIAS_OUTCOMES[test.outcome]
        head = [html.H3(entry.title), badge(outcome, BIAS_TONES[test.outcome])]
        reason = capitalised(test.reason.removeprefix(f"{outcome}: "))
        rate = entry.false_alarms.get("queue")
        record = f"On queues with no bias, it wrongly finds some {rate or 0:.0%} of the time."
        hint = None if rate is None else html.P(record, className="hint")
        return html.Li([html.Div(head, className="row"), html.P(reason), hint], id=name)

    return html.Ul([item(name) for name in TESTS], className="tests")
