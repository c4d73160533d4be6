"""What Explore adds to the band: the output's result, and the classical verdicts at the line."""

from typing import Any

from dash import html

from warmuplab.analysis.methods import METHODS
from warmuplab.components.frame import band
from warmuplab.components.frame.band import placed
from warmuplab.components.frame.live import LINE, Props, live, text
from warmuplab.components.frame.widgets import BIAS_TONES, VERDICT_TONES
from warmuplab.components.pages.explore.controls import test_controls
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import (
    BIAS_OUTCOMES,
    VERDICT_WORDS,
    capitalised,
    mean_and_margin,
    p_value,
)

TESTS = ("contrast_test", "schruben_test", "modified_schruben_test")


def at_the_line(view: View) -> Props:
    return band.band_props(view) | _result(view) | _coverage(view) | _why(view)


def tests(view: View) -> Props:
    props = {}
    for name in TESTS:
        test = view.result(name)
        outcome = BIAS_OUTCOMES[test.outcome]
        props[f"{name}-outcome"] = text(outcome, f"badge {BIAS_TONES[test.outcome]}")
        props[f"{name}-reason"] = text(capitalised(test.reason.removeprefix(f"{outcome}: ")))
    p = view.result("schruben_test").p_value
    return props | {
        "schruben": props["schruben_test-outcome"],
        "schruben-p": text("" if p is None else p_value(p)),
    }


def layout(view: View, tested: Props) -> html.Section:
    props = at_the_line(view)
    title, unit = "Result" if view.runs.quantile else "Mean", view.data.info[view.output].unit
    title += f" in {unit} (95% interval)" if unit else " after it (95% interval)"
    result = band.cell(title, *placed(props, "mean", "mean-note"))
    foot: list[Any] = [*placed(props, "reason"), _classical(view, tested)]
    if len(view.data.outputs) > 1:
        link = html.A("See all outputs", href=href("overview", view.id))
        own, others = _spans(props, "own-verdict", "others")
        coverage = html.P(["For this output: ", own, " ", others, " ", link], className="coverage")
        foot = [coverage, *reversed(foot)]
    return band.band(view, props, result, foot=[html.Div(foot, className="foot")])


def _spans(props: Props, *keys: str) -> list[html.Span]:
    return [html.Span(id=key, **props[key]) for key in keys]


def _result(view: View) -> Props:
    cut = view.cut_on(view.output)
    uncut = f"Uncut: {mean_and_margin(view.estimate_at(view.output, 0))}."
    if cut is None or cut > view.runs.longest_cut:
        figure, notes = "None", [uncut]
    else:
        kept = view.estimate_at(view.output, cut)
        doubt = [] if view.output_check().needs is not None else ["Not a steady-state value."]
        figure, notes = mean_and_margin(kept), [uncut, *doubt, *kept.notes]
    return {"mean": text(figure, "figure"), "mean-note": text(" ".join(notes), "hint")}


def _coverage(view: View) -> Props:
    if len(view.data.outputs) == 1:
        return {}
    verdict, counts = view.output_check().verdict, view.output in view.choices.counted
    others = band.tally(view, leaving_out=view.output)
    words = f"The others that count: {others}." if others else "No other output counts."
    return {
        "own-verdict": text(VERDICT_WORDS[verdict], f"badge {VERDICT_TONES[verdict]}"),
        "others": text(words if counts else f"It is left out. {words}"),
    }


def _why(view: View) -> Props:
    """Of the recommendation, wherever the user's line may stand."""
    found = view.output_check()
    words = [] if band.explained_by_verdict(view, view.output) else [found.needs_reason]
    if len(view.data.outputs) > 1:
        words.insert(0, f"{band.need(view, view.output, found.needs)}.")
    elif view.recommended.warmup != found.needs:
        words = [view.recommended.reason]
    return {"reason": text(" ".join([*words, *view.advice.notes]))}


def _classical(view: View, tested: Props) -> html.P:
    cut = view.cached(("MSER-5", view.output), lambda: _mser_5(view))
    mser = "no answer" if cut is None else view.timeline.say(cut)
    outcome, p = _spans(tested, "schruben", "schruben-p")
    parts: list[Any] = [
        html.Span(["MSER-5: ", html.B(mser, id="mser-5")]),
        html.Span(["Schruben's test: ", outcome, " ", p], **_follows()),
    ]
    return html.P(parts, className="classical")


def _mser_5(view: View) -> int | None:
    return METHODS["mser"].run(view.runs, {"batch_size": 5}).warmup


def _follows() -> dict[str, Any]:
    return live("tests", "alpha", "direction", later=LINE)


def test_list(view: View, tested: Props) -> html.Section:
    def item(name: str) -> html.Li:
        outcome, reason = placed(tested, f"{name}-outcome", f"{name}-reason")
        head = html.Div([html.H3(METHODS[name].title), outcome], className="row")
        return html.Li([head, reason, html.P(_false_alarms(name), className="hint")])

    head = [
        html.H2("Tests for bias after your warm-up"),
        html.Span("Finding none does not prove that none is left.", className="hint"),
    ]
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            html.Div(test_controls(view), className="controls"),
            html.Ul([item(name) for name in TESTS], className="tests", **_follows()),
        ],
        className="card panel",
    )


def _false_alarms(name: str) -> str:
    rate = METHODS[name].false_alarms.get("queue")
    if rate is None:
        return ""
    return f"At the 5% level it raised a false alarm on {rate:.0%} of unbiased queue runs."
