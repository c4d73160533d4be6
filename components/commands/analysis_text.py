"""What `warmuplab analyze` prints for people: the answer first, and the evidence under it."""

import textwrap
from collections.abc import Iterable

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import notes_by_name
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.next_run import recommended_run
from warmuplab.analysis.results.summary import Analysis, OutputAnalysis
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import in_handy_unit
from warmuplab.components.words.wording import (
    BIAS_OUTCOMES,
    OUTCOMES,
    VERDICT_WORDS,
    count,
    mean_and_margin,
    number,
    number_beside,
    p_value,
    percent,
)

WIDTH = 100
NAME_WIDTH = 42
WIDEST_COLUMN = 48  # a longer entry pushes only its own row aside
MOST_NOTES = 20


def as_text(data: Dataset, choices: Choices, analysis: Analysis) -> list[str]:
    """Every method is listed for the governing output only; --output picks another."""
    lines = _headline(data, choices, analysis)
    if len(analysis.outputs) > 1:
        lines += ["", *_results(data, choices, analysis)]
    governing = analysis.outputs[analysis.governing]
    timeline = Timeline.of(data, governing.name, choices)
    summary = _summary(data, analysis, timeline)
    reading = ["", "How the files were read:", *noted(data.notes)] if data.notes else []
    return [*lines, "", *summary, *reading, "", *_methods(governing, timeline)]


def verdict_text(check: Check) -> str:
    return f"{VERDICT_WORDS[check.verdict]}: {check.reason} {check.remedy}".strip()


def _headline(data: Dataset, choices: Choices, analysis: Analysis) -> list[str]:
    timeline = Timeline.of(data, analysis.governing, choices)
    why = f", because of {analysis.governing}" if len(analysis.outputs) > 1 else ""
    advice = analysis.outputs[analysis.governing].recommendation
    follows = analysis.reason == advice.reason and (analysis.warmup is not None or not why)
    reason = [] if follows else [wrapped(analysis.reason)]
    if analysis.warmup is None or analysis.check is None:
        outcome = f" {OUTCOMES[advice.outcome]}." if advice.warmup is None else ""
        hint = ["Use --output to say which outputs count."] if why else []
        return [f"No warm-up can be recommended{why}.{outcome}", *reason, *hint]
    first = f"Recommended warm-up: {timeline.describe(analysis.warmup)}{why}"
    if analysis.warmup == 0:
        first = (
            "No warm-up is needed." if analysis.check.verdict == "enough" else "No transient shows."
        )
    plan = _plan(data, choices, analysis.governing, analysis.warmup)
    return [first, wrapped(verdict_text(analysis.check)), *reason, *plan]


def _plan(data: Dataset, choices: Choices, governing: str, warmup: int) -> list[str]:
    try:
        planned = recommended_run(data, choices, governing, warmup)
    except InputError as error:
        return noted([str(error)])
    timeline = Timeline.of(data, governing, choices)
    length = timeline.describe(planned.plans[governing].run_length)
    text = f"{count(planned.replications, 'replication')} of {length}"
    if planned.replications_low < planned.replications_high:
        text += (
            f"; the need is probably {planned.replications_low:,} to {planned.replications_high:,}"
        )
    if data.runs[governing].replications == 1:
        text = f"one run of {timeline.describe(planned.single_run_lengths[governing])}, or {text}"
    hardest = f" on {planned.neediest}, the hardest" if len(planned.plans) > 1 else ""
    aim = f"For a precision of {percent(choices.precision, 4)}{hardest}"
    typed = _to_type(timeline, warmup, planned.plans[governing].run_length)
    return [wrapped(f"{aim}: {text}."), *typed, *noted(planned.notes)]


def _to_type(timeline: Timeline, warmup: int, length: int) -> list[str]:
    """The plain numbers for the simulator, where the times were said in a larger unit."""
    if timeline.clock is None:
        return []
    times = [timeline.clock.time_at(cut) for cut in (warmup, length)]
    if all(in_handy_unit(time, timeline.unit)[1] == timeline.unit for time in times):
        return []
    first, last = (number(time, 8).replace(",", "") for time in times)
    return [
        f"On the model's clock, in {timeline.unit}: warm up until {first}, and run until {last}."
    ]


def _results(data: Dataset, choices: Choices, analysis: Analysis) -> list[str]:
    check = analysis.check
    rows = [["Output", "Result (95% interval)", "Verdict", "Uncut", "Needs"]]
    notes = {}
    for name, each in analysis.outputs.items():
        advice, unit = each.recommendation, data.info[name].unit
        cut = check.outputs[name].needs if check else advice.warmup
        needs = OUTCOMES[advice.outcome] if cut is None else "no warm-up"
        if cut:
            needs = Timeline.of(data, name, choices).say(cut)
        result = f"{mean_and_margin(each.result)} {unit}".strip() if each.result else "none"
        verdict = VERDICT_WORDS[check.verdicts[name]] if check else ""
        uncut = number_beside(each.uncut.mean, each.uncut.half_width or 0)
        rows.append([name, result, verdict, uncut, needs])
        unexplained = cut is None and advice.reason != analysis.reason
        notes[name] = _notes(each) + ((advice.reason,) if unexplained else ())
    if analysis.warmup is None:
        title, rows = "Without a warm-up there are no results:", [[r[0], *r[3:]] for r in rows]
    else:
        timeline = Timeline.of(data, analysis.governing, choices)
        title = f"Results after a warm-up of {timeline.say(analysis.warmup)}:"
    shown = notes_by_name(notes)
    more = [f"{len(shown) - MOST_NOTES:,} more notes are in --json."] * (len(shown) > MOST_NOTES)
    return [title, *tabled(rows), *noted(shown[:MOST_NOTES]), *more]


def _summary(data: Dataset, analysis: Analysis, timeline: Timeline) -> list[str]:
    each = analysis.outputs[analysis.governing]
    advice, runs = each.recommendation, data.runs[each.name]
    answer = OUTCOMES[advice.outcome]
    if advice.warmup:
        answer = f"Settles after {timeline.span(advice.low, advice.high)} (80% range)"
    elif advice.run_length:
        answer += f", to about {timeline.describe(advice.run_length)}"
    details = [f"{answer}.", advice.reason]
    if len(analysis.outputs) > 1 and analysis.warmup not in (None, advice.warmup):
        details = []  # the other outputs showed more than it does alone, as the headline says
    if len(analysis.outputs) == 1:
        kind = "mean" if runs.quantile is None else "quantile"
        means = f"Uncut {kind} {mean_and_margin(each.uncut)}."
        if each.result is not None:
            result = f"{mean_and_margin(each.result)} {data.info[each.name].unit}".strip()
            means = f"{kind.title()} {result}, with its 95% interval. {means}"
        details += [means, *_notes(each)]
    heading = (
        f"{each.name}: {count(runs.replications, 'replication')} of {timeline.say(runs.length)}"
    )
    return [heading, *(wrapped(f"  {line}") for line in details)]


def _notes(each: OutputAnalysis) -> tuple[str, ...]:
    return each.recommendation.notes + (each.result or each.uncut).notes


def _methods(each: OutputAnalysis, timeline: Timeline) -> list[str]:
    lines = [f"Other methods on {each.name} (most tend to cut too little):"]
    for method, verdict in each.methods.items():
        if verdict.warmup is None:
            lines.append(_row(method, f"no answer: {verdict.reason}"))
        else:
            lines.append(_row(method, timeline.describe(verdict.warmup)))
    lines += ["", f"Tests for bias after {timeline.describe(each.cut or 0)}:"]
    for test, result in each.tests.items():
        lines.append(_row(test, f"{BIAS_OUTCOMES[result.outcome]} ({p_value(result.p_value)})"))
    return [*lines, "On queue-like output, most tests raise several times too many false alarms."]


def _row(method: str, text: str) -> str:
    return wrapped(f"  {METHODS[method].title:{NAME_WIDTH}} {text}", NAME_WIDTH + 3)


def tabled(rows: list[list[str]]) -> list[str]:
    widths = [min(max(map(len, column)), WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def noted(notes: Iterable[str]) -> list[str]:
    return [wrapped(f"Note: {note}") for note in notes]


def wrapped(text: str, indent: int = 4) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
