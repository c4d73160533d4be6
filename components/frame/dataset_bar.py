"""The strip above every analysis page: what was read, and which output is on screen."""

from typing import Any

from dash import dcc, html

from warmuplab.analysis.core.dataset import Dataset, MadeBy
from warmuplab.analysis.core.scenarios import by_measure
from warmuplab.analysis.words.glossary import REPLICATION
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count, number
from warmuplab.components.frame.band import output_address
from warmuplab.components.frame.widgets import field
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View


def dataset_bar(view: View, *, choose_output: bool = True) -> html.Div:
    title = view.workspace.entry(view.id).title
    facts: list[Any] = [
        html.H1(shorten(title, 60), title=title),
        html.Span(_shape(view, whole_study=not choose_output), id="shape", title=REPLICATION),
        _notes(view),
    ]
    if choose_output and len(view.data.outputs) > 1:
        facts.append(_output_picker(view))
    return html.Div(facts, className="dataset-bar")


def title_bar(title: str, subtitle: str = "") -> html.Div:
    """For a page about the files, where there may be no data yet."""
    return html.Div([html.H1(shorten(title, 60)), html.Span(subtitle)], className="dataset-bar")


def reference_output(data: Dataset) -> str:
    """The output whose axis all others can be drawn on: the longest, if possible a regular one."""

    def reach(name: str) -> tuple[bool, bool, float]:
        clock, length = data.info[name].clock, data.outputs[name].shape[1]
        if clock is None:
            return False, False, length
        return True, clock.readings is None, clock.time_at(length)

    return max(data.outputs, key=reach)


def made_by_text(made: MadeBy) -> list[Any]:
    """A record only: the dashboard never starts the command."""
    varied = "".join(f", {name} = {' or '.join(each)}" for name, each in made.vary.items())
    how = (
        f" with a length of {number(made.length, 8)} and {count(len(made.seeds), 'seed')}{varied}."
    )
    return ["These runs were made by ", html.Code(" ".join(made.command)), how]


def _shape(view: View, *, whole_study: bool) -> str:
    data = view.data
    outputs = list(data.outputs) if whole_study else [view.output]
    parts = [count(len(by_measure(data)), "measure")] if len(outputs) > 1 else []
    if (scenarios := len({data.info[name].scenario for name in outputs})) > 1:
        parts.append(f"{scenarios:,} scenarios")
    counts = [data.runs[name].replications for name in outputs]
    runs = f"{min(counts):,} to " * (min(counts) < max(counts)) + count(max(counts), "run")
    longest = reference_output(data) if whole_study or view.timeline.clock else view.output
    length = view.timeline_of(longest).say(data.runs[longest].length)
    return ", ".join([*parts, f"{runs} of {length}"])


def _output_picker(view: View) -> html.Div:
    addresses = {name: output_address(view, name, view.tab.page) for name in view.data.outputs}
    picker = dcc.Dropdown(
        [{"label": spoken_name(view.data, name), "value": to} for name, to in addresses.items()],
        addresses[view.output],
        id="output-picker",
        clearable=False,
        searchable=len(addresses) > 12,
        maxHeight=420,
    )
    return field("Showing", picker, inline=True, className="output-picker")


def _notes(view: View) -> Any:
    notes: list[Any] = list(view.data.notes)
    if view.data.made_by:
        notes.insert(0, made_by_text(view.data.made_by))
    address = href("reading", view.id)
    if not notes:
        return html.A("How it was read", href=address, className="small")
    summary = html.Summary(f"{count(len(notes), 'note')} on how it was read")
    listed = html.Ul([html.Li(note) for note in notes])
    link = html.A("See or correct the reading", href=address)
    return html.Details([summary, listed, link], className="notes", id="notes")
