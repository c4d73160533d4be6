"""The strip above every analysis page: what was read, and which output is on screen."""

from typing import Any

from dash import html

from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.widgets import attributes
from warmuplab.components.wording import count

NOTES_ALWAYS_SHOWN = 2
LONGEST_OPTION = 70


def dataset_bar(view: View, *, choose_output: bool = True) -> html.Div:
    runs, info = view.runs, view.data.info[view.output]
    shape = f"{count(runs.replications, 'replication')} × {view.timeline.steps(runs.length)}"
    facts = [
        html.H1(view.workspace.entry(view.id).title),
        html.Span(f"{shape}, {info.kind}", id="shape"),
        html.A("How it was read", href=href("reading", view.id)),
    ]
    if choose_output and len(view.data.outputs) > 1:
        facts.append(_output_picker(view))
    return html.Div([html.Div(facts, className="facts"), *_notes(view)], className="dataset-bar")


def _output_picker(view: View) -> html.Label:
    options = [
        html.Option(_shortened(name), value=name, selected=name == view.output)
        for name in view.data.outputs
    ]
    picker = html.Select(options, id="output-picker", disable_n_clicks=True)
    return html.Label(["Output ", picker], className="output-picker")


def _shortened(name: str) -> str:
    """Both ends stay, because outputs of one file tend to differ at one of them."""
    half = LONGEST_OPTION // 2
    return name if len(name) <= LONGEST_OPTION else f"{name[:half]}…{name[-half:]}"


def _notes(view: View) -> list[Any]:
    notes = view.data.notes
    shown: list[Any] = [html.Li(note) for note in notes[:NOTES_ALWAYS_SHOWN]]
    if rest := notes[NOTES_ALWAYS_SHOWN:]:
        more = [html.Summary(count(len(rest), "more note")), html.Ul([html.Li(n) for n in rest])]
        shown.append(html.Li(html.Details(more), className="more"))
    label = attributes(aria_label="Notes on the reading")
    return [html.Ul(shown, className="notes", **label)] if shown else []
