"""What leads every analysis page: what was read, the answer, and the user's own warm-up."""

import json
from typing import Any

from dash import dcc, html

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import by_measure
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.study.assessing import short_run_warning
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.components.frame import controls
from warmuplab.components.frame.controls import TimeBox
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    VERDICT_TONES,
    attributes,
    badge,
    field,
    folded,
    group,
    hint,
    line_place,
    listed,
)
from warmuplab.components.server.entries import COUNT, READING
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.results import attention
from warmuplab.components.words.wording import cut_caution

UNITS = [unit for unit in SECONDS if SECONDS[unit] >= 1e-3]


def title_bar(title: str, *facts: Any) -> html.Div:
    spaced = (html.Span(fact) if isinstance(fact, str) else fact for fact in facts)
    return group("dataset-bar", html.H1(shorten(title, 60), title=title), *spaced)


def dataset_bar(view: View, *, choose_output: bool = True) -> html.Div:
    shape = html.Span(_shape(view, choose_output), id="shape", title=glossary.REPLICATION)
    picker = _output_picker(view) if choose_output and len(view.data.outputs) > 1 else None
    return title_bar(view.workspace.entry(view.id).title, shape, _notes(view), picker)


def reference_output(data: Dataset) -> str:
    """The output whose axis all others can be drawn on: the longest, if possible a regular one."""

    def reach(name: str) -> tuple[bool, bool, float]:
        clock, length = data.info[name].clock, data.outputs[name].shape[1]
        if clock is None:
            return False, False, length
        return True, clock.readings is None, clock.time_at(length)

    return max(data.outputs, key=reach)


def _shape(view: View, of_one_output: bool) -> str:
    data = view.data
    outputs = [view.output] if of_one_output else list(data.outputs)
    parts = [count(len(by_measure(data)), "measure")] if len(outputs) > 1 else []
    scenarios = {data.info[name].scenario for name in outputs}
    if len(scenarios) > 1:
        parts.append(count(len(scenarios), "scenario"))
    counts = [data.runs[name].replications for name in outputs]
    runs = count(max(counts), "run")
    if min(counts) < max(counts):
        runs = f"{min(counts):,} to {runs}"
    longest = view.output if of_one_output and not view.timeline.clock else reference_output(data)
    length = view.timeline_of(longest).say(data.runs[longest].length)
    return ", ".join([*parts, f"{runs} of {length}"])


def _output_picker(view: View) -> html.Div:
    addresses = {name: _address(view, name, view.tab.page) for name in view.data.outputs}
    picker = dcc.Dropdown(
        listed({address: spoken_name(view.data, name) for name, address in addresses.items()}),
        addresses[view.output],
        id="output-picker",
        clearable=False,
        searchable=len(addresses) > 12,
        maxHeight=420,
    )
    return field("Showing", picker, inline=True, className="output-picker")


def _notes(view: View) -> Any:
    notes, address = reading_notes(view.data), href("reading", view.id)
    if not notes:
        return html.A("How it was read", href=address, className="small")
    summary = f"{count(len(notes), 'note')} on how it was read"
    link = html.A("See or correct the reading", href=address)
    return folded(summary, html.Ul(notes), link, className="notes", id="notes")


def reading_notes(data: Dataset) -> list[html.Li]:
    notes = [html.Li(note) for note in data.notes]
    if made := data.made_by:  # a record only: the dashboard never starts the command
        varied = "".join(f", {name} = {' or '.join(each)}" for name, each in made.vary.items())
        seeds, command = count(len(made.seeds), "seed"), html.Code(" ".join(made.command))
        how = f" with a length of {number(made.length, 8)} and {seeds}{varied}."
        notes.insert(0, html.Li(["These runs were made by ", command, how]))
    return notes


def output_link(view: View, output: str, content: Any = None, page: str = "explore") -> html.A:
    """Opens a page with that output on screen."""
    return html.A(content or spoken_name(view.data, output), href=_address(view, output, page))


def _address(view: View, output: str, page: str) -> str:
    return f"{href(page, view.id)}?output={list(view.data.outputs).index(output)}"


def output_mark(view: View, output: str) -> html.Span | None:
    """A word beside a result, only where it needs attention."""
    if output not in view.choices.counted:
        return html.Span("does not count", className="hint")
    found = view.check.outputs[output]
    if view.choices.warmup is None and found.needs is not None:  # there is nothing to judge yet
        return None
    word = attention(found.verdict, found.bias)
    return badge(word, VERDICT_TONES[found.verdict]) if word else None


def band(view: View, *foot: Any, axes: bool = False) -> html.Section:
    """`axes` adds the choice of vertical axis to the options."""
    said = part(the_answer, view, follows=(*LINE, "names"), hurried_by="line", className="answer")
    boxes = group(
        "own",
        part(warmup_box, view, follows=["warmup"], holds="warmup"),
        part(clock_box, view, follows=["warmup"], holds="warmup-time"),
        controls.remark_on(view, ("warmup",)),
        part(warmup_offer, view, follows=LINE),
    )
    if view.timeline.clock and not view.timeline.unit:
        foot = (unit_field(view, "The file does not say what its clock counts. Is it:"), *foot)
    left = group("answer", said, part(short_run, view, follows=LINE))
    content = [group("cells", left, boxes), *foot, _options(view, axes)]
    return html.Section(content, className="card band", **attributes(aria_label="The answer"))


def the_answer(view: View) -> list[Any]:
    found = view.answer
    style = "figure"
    if view.choices.warmup is not None and found.verdict:  # a tick is for the user's own warm-up
        style += f" outcome {VERDICT_TONES[found.verdict]}"
    elif found.verdict != "enough":
        style += " outcome warn"
    key = json.dumps(["warmup", view.output, COUNT])
    return [
        html.H2(found.headline, id="headline", className=style, **attributes(aria_live="polite")),
        html.P([found.cost, " ", html.B(found.remedy)], id="cost"),
        html.P(found.why, id="why", className="muted"),
        _without_the_unsettled(view),
        line_place(view.cut, view.runs.length, key),
    ]


def _without_the_unsettled(view: View) -> html.P | None:
    """One output that gives no answer must not hide that of the others."""
    found = view.recommended
    if found.warmup is not None or found.of_the_rest is None:
        return None
    of, cut = found.of_the_rest
    rest = [name for name, advice in found.outputs.items() if advice.warmup is not None]
    entry = ("counted",), rest
    only = controls.button("Count only those", entry, id="the-rest", className="quiet")
    return html.P([f"The results that do settle need {view.say_warmup(cut, of)}. ", only])


def short_run(view: View) -> html.P | None:
    """Without a recommendation, the answer itself says what is wrong with the run."""
    if view.recommended.warmup is None:
        return None
    cuts = {name: view.cut_on(name) or 0 for name in view.choices.counted}
    warning = short_run_warning(view.data, view.choices, cuts)
    return html.P(warning, id="short-run", className="adjusted") if warning else None


def warmup_box(view: View) -> html.Div:
    typed = TimeBox(view, view.output)
    text = typed.text(view.choices.cut_on(view.data, view.output))
    box = controls.text_box(view, "warmup", [("warmup", view.output, typed.plain)], text)
    return field("Your warm-up", [box, html.Span(typed.unit)], inline=True)


def clock_box(view: View) -> html.Div | None:
    """For a clock that reads something which the warm-up's own box does not."""
    timeline = view.timeline
    if timeline.clock is None or timeline.tells_time or timeline.counts_time:
        return None
    time = view.data.time_at(view.output, view.choices.cut_on(view.data, view.output))
    box = controls.text_box(view, "warmup-time", [("warmup", view.output, READING)], time)
    return field("or until the clock reads", [box, html.Span(view.timeline.unit)], inline=True)


def warmup_offer(view: View) -> list[Any]:
    """One click to a better warm-up, or back to the recommended one."""
    if view.choices.warmup is None:
        return [hint(f"{glossary.WARMUP} Type the one that you use now, to see if it is enough.")]
    buttons, remark = [], view.tab.remarks.get("warmup")
    if remark and not remark.refused:
        label, (cut, of) = f"Accept {view.timeline.say(view.cut)}", view.warmup
        buttons.append(controls.use_button(label, of, cut, id="accept"))
    if view.answer.better:
        of, cut = view.answer.better
        label = f"Use {view.timeline_of(of).say(cut)}"
        buttons.append(controls.use_button(label, of, cut, id="use-better", className="primary"))
    label = "Clear my warm-up"
    buttons.append(controls.use_button(label, view.output, None, id="clear", className="quiet"))
    caution = cut_caution(view.cut_on(view.output) or 0, view.runs.length)
    return [group("row", *buttons), caution and html.P(caution, className="adjusted")]


def unit_field(view: View, label: str) -> html.Div:
    """Its callback is with the page on the reading."""
    unit = view.timeline.unit or None
    units = [*UNITS, unit] if unit and unit not in UNITS else UNITS
    picker = dcc.Dropdown(
        units, unit, id="clock-unit", placeholder="Choose", clearable=False, searchable=False
    )
    return field(label, picker, inline=True, className="unit")


def _options(view: View, axes: bool) -> html.Details:
    label = "Allow the start to shift a result by at most (%)"
    allowed = 100 * view.choices.tolerance
    fields = [controls.text_field(view, "tolerance", ("tolerance",), allowed, label, glossary.BIAS)]
    if len(view.data.outputs) > 1:
        counted = part(counted_list, view, follows=["counted"], holds="counted")
        fields.append(html.Div([counted, controls.remark_on(view, ("counted",))]))
    if axes:
        fields.append(controls.option_field(view, "y-axis", "Vertical axis"))
    summary = part(options_summary, view, follows=LINE)
    return folded(summary, group("option-fields", *fields), id="options")


def counted_list(view: View) -> html.Div:
    names = {name: spoken_name(view.data, name) for name in view.data.outputs}
    label, counted = "The results that the warm-up must serve", list(view.choices.counted)
    return controls.choice_list(view, "counted", label, ("counted",), names, counted)


def options_summary(view: View) -> str:
    """What is folded away must still be seen to apply."""
    counted, outputs = len(view.choices.counted), len(view.data.outputs)
    every = "both" if outputs == 2 else f"all {outputs:,}"
    share = every if counted == outputs else f"only {counted:,} of {outputs:,}"
    serves = f", {share} results count" if outputs > 1 else ""
    return f"Options: the start may shift a result by {percent(view.choices.tolerance, 4)}{serves}"


PARTS = (
    *(the_answer, short_run, warmup_box, clock_box, warmup_offer, counted_list, options_summary),
    *(controls.remark, controls.zoom_button),
)
