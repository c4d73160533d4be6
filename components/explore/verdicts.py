"""The band at the top of Explore, and the tests at the user's line."""

from typing import Any

from dash import html

from warmuplab.analysis.estimate import estimate
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results import TestResult
from warmuplab.analysis.summary import check_cut
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.widgets import BIAS_TONES, OUTCOME_TONES, attributes, line_box
from warmuplab.components.wording import BIAS_OUTCOMES, OUTCOMES, mean_and_margin, p_value

TESTS = ("contrast_test", "schruben_test", "modified_schruben_test")
# What changes with the line. Only text and classes change, which Dash redraws fastest.
TARGETS = (
    ("line-note", "children"),
    ("mean", "children"),
    ("mean-note", "children"),
    ("bias", "children"),
    ("bias", "className"),
    ("bias-note", "children"),
    *((f"{name}-{part}", prop) for name in TESTS for part, prop in (
        ("outcome", "children"), ("outcome", "className"), ("reason", "children")
    )),
)  # fmt: skip


def at_the_line(view: View) -> dict[tuple[str, str], str]:
    """The value of each of TARGETS."""
    kept = estimate(view.runs, view.cut)
    uncut = view.cached(("uncut", view.output), lambda: estimate(view.runs))
    check = check_cut(view.runs, view.cut, view.choices, view.advice)
    doubt = [] if view.advice.warmup is not None else ["Not yet a steady-state mean."]
    values = [
        _line_note(view),
        mean_and_margin(kept),
        " ".join([f"Uncut: {mean_and_margin(uncut)}.", *doubt, *kept.notes]),
        BIAS_OUTCOMES[check.outcome],
        f"figure outcome {_tone(view, check)}",
        _bias_note(view, check),
    ]
    for name in TESTS:
        test = view.result(name)
        values += [BIAS_OUTCOMES[test.outcome], f"badge {BIAS_TONES[test.outcome]}", test.reason]
    return dict(zip(TARGETS, values, strict=True))


def _is_short(view: View) -> bool:
    return view.advice.low is None or view.cut < view.advice.low


def _tone(view: View, check: TestResult) -> str:
    """A test that finds nothing earns no tick while the recommendation says otherwise."""
    return "warn" if check.outcome == "no-bias" and _is_short(view) else BIAS_TONES[check.outcome]


def _bias_note(view: View, check: TestResult) -> str:
    if check.p_value is None:
        return check.reason
    note = f"{METHODS[check.method].title}, {p_value(check.p_value)}."
    weak = check.outcome == "no-bias" and _is_short(view)
    return note + (" Tests often miss bias, so heed the recommendation." if weak else "")


def _line_note(view: View) -> str:
    notes = []
    if view.timeline.clock and view.timeline.clock.readings is not None:
        notes.append(f"Model time {view.timeline.time(view.cut)}.")
    if (view.cut_on(view.output) or 0) > view.cut:
        notes.append("Your warm-up is longer than this output's run.")
    elif view.advice.low is not None and view.cut < view.advice.low:
        notes.append("Probably too short.")
    notes.append(f"Deletes {view.cut / view.runs.length:.0%} of the run.")
    return " ".join(notes)


def band(view: View, values: dict[tuple[str, str], str]) -> html.Section:
    def live(target: str, style: str) -> html.Div:
        style = values.get((target, "className"), style)
        return html.Div(values[target, "children"], id=target, className=style)

    cells = [
        ("Recommended", _recommended(view)),
        ("Your warm-up", [_your_warmup(view), live("line-note", "hint")]),
        ("Mean after it, with 95% interval", [live("mean", "figure"), live("mean-note", "hint")]),
        ("Bias check after it", [live("bias", ""), live("bias-note", "hint")]),
    ]
    return html.Section(
        [html.Div([html.H2(title), *content], className="cell") for title, content in cells]
        + [html.P(_reason(view), className="reason", id="reason")],
        id="verdicts",
        className="card band",
        **attributes(aria_label="The answer", aria_live="polite"),
    )


def _recommended(view: View) -> list[Any]:
    advice, timeline = view.advice, view.timeline
    headline, style = OUTCOMES[advice.outcome], f"figure outcome {OUTCOME_TONES[advice.outcome]}"
    details = []
    if advice.warmup:
        headline, style = timeline.steps(advice.warmup), "figure"
        if aside := timeline.aside(advice.warmup):
            details.append(f"{aside[0].upper()}{aside[1:]}.")
        details.append(f"Settles at {advice.low:,} to {advice.high:,} (80% range).")
    if advice.run_length:
        details.append(f"To about {timeline.describe(advice.run_length)}.")
    return [
        html.Div(headline, id="recommended", className=style),
        html.Div(" ".join(details), className="hint"),
    ]


def _reason(view: View) -> list[Any]:
    words: list[Any] = [" ".join([view.advice.reason, *view.advice.notes])]
    governing = view.advice_on(view.governing)
    needed = governing.warmup
    if view.governing == view.output:
        return words
    if needed is None:
        demand = f"has no warm-up yet ({OUTCOMES[governing.outcome].lower()})"
    elif (cut := view.data.equivalent_cut(needed, view.governing, view.output)) > (
        view.advice.warmup or 0
    ):
        demand = f"needs {view.timeline.steps(cut)}"
    else:
        return words
    link = html.A("See all outputs", href=href("plan", view.id))
    return [*words, html.Strong(f" The output “{view.governing}” {demand}. "), link]


def _your_warmup(view: View) -> html.Div:
    timeline = view.timeline
    parts: list[Any] = [line_box(view.cut, view.runs.length), html.Span(timeline.step_name)]
    if timeline.scale != (0, 1):
        start, interval = timeline.scale
        clock = attributes(
            data_start=start,
            data_interval=interval,
            data_value=view.data.time_at(view.output, view.cut),
        )
        box = html.Span(id="time-box", **clock)
        parts.append(html.Span(["= time ", box, f" {timeline.unit}"], className="in-time"))
    return html.Div(parts, className="your-warmup")


def test_list(values: dict[tuple[str, str], str]) -> html.Ul:
    def item(name: str) -> html.Li:
        outcome, reason = f"{name}-outcome", f"{name}-reason"
        return html.Li(
            [
                html.H3(METHODS[name].title),
                html.Span(
                    values[outcome, "children"], id=outcome, className=values[outcome, "className"]
                ),
                html.P(values[reason, "children"], id=reason),
                html.P(_false_alarms(name), className="hint"),
            ]
        )

    return html.Ul([item(name) for name in TESTS], className="tests")


def _false_alarms(name: str) -> str:
    rate = METHODS[name].false_alarms.get("queue")
    if rate is None:
        return ""
    return f"At the 5% level it raised a false alarm on {rate:.0%} of unbiased queue runs."
