"""The band that leads every analysis page: the recommendation, the user's warm-up, the verdict."""

from collections.abc import Sequence
from typing import Any

from dash import html

from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.components.frame.choice_fields import TimeBox, box, tolerance_field, warmup_field
from warmuplab.components.frame.live import LINE, Props, live, text
from warmuplab.components.frame.widgets import OUTCOME_TONES, VERDICT_TONES, attributes
from warmuplab.components.server.site import href
from warmuplab.components.server.typed import READING
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import OUTCOMES, VERDICT_WORDS, capitalised, cut_caution


def band_props(view: View) -> Props:
    """All that changes with the line is text, which the page sets in place."""
    verdict, cut = view.check, view.cut_on(view.output)
    tone = VERDICT_TONES[verdict.verdict]
    caution = cut_caution(cut or 0, view.runs.length)
    at_hand = view.recommended.warmup is not None and view.choices.warmup is not None
    return _recommended(view) | {
        "line-box": {"value": TimeBox(view, view.output).text(cut), "line": view.cut},
        "time-box": {"value": _reading(view)},
        "line-note": text(caution or _line_note(view), "hint caution" if caution else "hint"),
        "use-recommended": {"hidden": not at_hand},
        "verdict": text(VERDICT_WORDS[verdict.verdict], f"figure outcome {tone}"),
        "verdict-reason": text(verdict.reason),
        "verdict-remedy": text(verdict.remedy),
    }


def band(view: View, props: Props, *cells: html.Div, foot: Sequence[Any] = ()) -> html.Section:
    """The page's part "band" gives `props`: those of `band_props`, and of its own `cells`."""
    back = html.Button(
        "Use it",
        id="use-recommended",
        className="quiet",
        disable_n_clicks=True,
        **props["use-recommended"],
    )
    said = [html.Span(id=key, **props[key]) for key in ("verdict-reason", "verdict-remedy")]
    head = html.Div([*placed(props, "verdict"), tolerance_field(view)], className="row apart")
    own = [
        cell(["Recommended", back], *placed(props, "recommended", "recommended-note")),
        cell("Your warm-up", _boxes(view), *placed(props, "line-note")),
        cell("Is your warm-up enough?", head, html.P(said), style="verdict"),
    ]
    return html.Section(
        [html.Div([*own, *cells], className="cells"), *foot],
        id="verdicts",
        className="card band",
        **attributes(aria_label="The answer", aria_live="polite"),
        **live("band", *LINE),
    )


def cell(title: Any, *content: Any, style: str = "") -> html.Div:
    return html.Div([html.H2(title), *content], className=f"cell {style}".strip())


def placed(props: Props, *keys: str) -> list[html.Div]:
    return [html.Div(id=key, **props[key]) for key in keys]


def output_link(
    view: View, output: str, content: Any = None, page: str = "explore", **more: Any
) -> html.A:
    """Opens a page with that output on screen."""
    words = named(view.data, output) if content is None else content
    return html.A(words, href=href(page, view.id), **attributes(data_output=output), **more)


def need(view: View, output: str, cut: int | None) -> str:
    """In a few words, that an output needs `cut`, or that no cut will do."""
    if cut is None:
        return OUTCOMES[view.advice_on(output).outcome]
    return f"Needs {view.timeline_of(output).say(cut)}" if cut else "Shows no transient"


def lone_need(view: View, output: str) -> str:
    """Without what the study's other outputs tell of it."""
    return f"Alone: {need(view, output, view.advice_on(output).warmup).lower()}"


def explained_by_verdict(view: View, output: str) -> bool:
    """Whether the verdict itself says why that output has no recommendation."""
    return output == view.check.governing and view.check.outputs[output].needs is None


def tally(view: View, leaving_out: str = "") -> str:
    """Such as "2 too short, 1 cannot tell, 9 enough"."""
    counts = dict(view.check.counts)
    if leaving_out in view.check.verdicts:
        counts[view.check.verdicts[leaving_out]] -= 1
    found = [(counts[verdict], VERDICT_WORDS[verdict]) for verdict in reversed(counts)]
    return ", ".join(f"{amount:,} {words.lower()}" for amount, words in found if amount)


def _recommended(view: View) -> Props:
    name, cut = view.governing, view.recommended.warmup
    advice, timeline = view.advice_on(name), view.timeline_of(name)
    headline, style = OUTCOMES[advice.outcome], f"figure outcome {OUTCOME_TONES[advice.outcome]}"
    notes = [f"For {named(view.data, name)}"] if len(view.data.outputs) > 1 and cut != 0 else []
    if cut:
        headline, style = timeline.say(cut), "figure"
        notes.append(capitalised(timeline.aside(cut)))
        if cut == advice.warmup and (span := timeline.span(advice.low, advice.high)):
            notes.append(f"Settles after {span} (80% range)")
    elif cut == 0:
        headline, style = OUTCOMES["no-warmup"], "figure"  # ticks are for the verdict alone
        if timeline.clock and timeline.clock.time_at(0) and timeline.aside(0):
            notes.append(f"Keep all data, from {timeline.aside(0)}")
    elif advice.shift is not None:
        notes.append(f"The level changes after {timeline.say(advice.shift)}")
    elif advice.run_length:
        notes.append(f"Run to about {timeline.describe(advice.run_length)}")
    note = " ".join(f"{each}." for each in notes if each)
    return {"recommended": text(headline, style), "recommended-note": text(note, "hint")}


def _line_note(view: View) -> str:
    if view.cut_on(view.output) is None:
        return "None yet. Type one to try it."
    share = view.cut / view.runs.length
    aside = "" if _has_time_box(view) or not view.cut else view.timeline.aside(view.cut)
    deleted = "under 1%" if 0 < share < 0.01 else f"{share:.0%}"
    return f"Deletes {deleted} of the run" + (f" ({aside})." if aside else ".")


def _has_time_box(view: View) -> bool:
    """Whether the clock reads something that the warm-up's own box does not."""
    timeline = view.timeline
    return timeline.clock is not None and not (timeline.tells_time or timeline.counts_time)


def _reading(view: View) -> str:
    time = view.data.time_at(view.output, view.cut_on(view.output))
    return "" if time is None else f"{time:.10g}"


def _boxes(view: View) -> html.Div:
    boxes, clock = warmup_field(view), view.timeline.clock
    if clock and _has_time_box(view):
        place, label = ("warmup", view.output, READING), "Your warm-up in model time"
        scale = {"start": clock.time_at(0), "interval": clock.pace}
        reading = box("time-box", place, _reading(view), label, **scale)
        boxes.children.append(
            html.Span(["= time ", reading, f" {view.timeline.unit}"], className="in-time")
        )
    return boxes
