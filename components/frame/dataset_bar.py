"""The strip above every analysis page: what was read, and which output is on screen."""

from typing import Any

from dash import html

from warmuplab.analysis.core.scenarios import by_measure
from warmuplab.analysis.warmup.verdict_wording import named
from warmuplab.analysis.words.notes import shortened
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.pages.overview.order import reference_output
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import count

NOTES_ALWAYS_SHOWN = 2


def dataset_bar(view: View, *, choose_output: bool = True) -> html.Div:
    title = view.workspace.entry(view.id).title
    facts = [
        html.H1(shortened(title), title=title),
        html.Span(_shape(view, whole_study=not choose_output), id="shape"),
        html.A("How it was read", href=href("reading", view.id)),
    ]
    if view.workspace.sources_folder(view.id).exists():
        facts.append(html.A("Measures", href=href("measures", view.id)))
    if choose_output and len(view.data.outputs) > 1:
        facts.append(_output_picker(view))
    return html.Div([html.Div(facts, className="facts"), *_notes(view)], className="dataset-bar")


def _shape(view: View, *, whole_study: bool) -> str:
    data = view.data
    if not whole_study or len(data.outputs) == 1:
        runs = f"{count(view.runs.replications, 'replication')} × "
        return f"{runs}{view.timeline.say(view.runs.length)}, {data.info[view.output].kind}"
    outputs = count(len(by_measure(data)), "measure")
    if (scenarios := len({info.scenario for info in data.info.values()})) > 1:
        outputs += f" × {scenarios:,} scenarios"
    fewest, *_, most = sorted(values.shape[0] for values in data.outputs.values())
    runs = (f"{fewest:,} to " if fewest < most else "") + count(most, "replication")
    longest = reference_output(data)
    return f"{outputs}, {runs} × {view.timeline_of(longest).say(data.runs[longest].length)}"


def _output_picker(view: View) -> html.Label:
    options = [
        html.Option(named(view.data, name), value=name, selected=name == view.output)
        for name in view.data.outputs
    ]
    picker = html.Select(options, id="output-picker", disable_n_clicks=True)
    return html.Label(["Output ", picker], className="output-picker")


def _notes(view: View) -> list[Any]:
    notes = view.data.notes
    shown: list[Any] = [html.Li(note) for note in notes[:NOTES_ALWAYS_SHOWN]]
    if rest := notes[NOTES_ALWAYS_SHOWN:]:
        more = [html.Summary(count(len(rest), "more note")), html.Ul([html.Li(n) for n in rest])]
        shown.append(html.Li(html.Details(more), className="more"))
    label = attributes(aria_label="Notes on the reading")
    return [html.Ul(shown, className="notes", **label)] if shown else []
