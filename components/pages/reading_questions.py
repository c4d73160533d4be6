"""Where the reading is in doubt, one question stands in place of any verdict."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html
from dash.exceptions import PreventUpdate

from warmuplab.analysis.core.dataset import Dataset, Question
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import attributes
from warmuplab.components.pages import reading_parts as parts
from warmuplab.components.pages.reading_plots import small_plot
from warmuplab.components.pages.reading_store import reread, shown_reading
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

MOST_PLOTS = 6


def waits_for_answer(view: View) -> bool:
    """A study that was signed or opened keeps its reading; Sign off warns of its questions."""
    mine = view.workspace
    if not _unanswered(view.data) or mine.study_path(view.id).exists():
        return False
    return bool(mine.sources(view.id))


def _unanswered(data: Dataset) -> list[Question]:
    """A question whose answer is among the options already must not be put for ever."""
    return [q for q in data.questions if all(a.options != data.options for a in q.answers)]


def questions_layout(visit: Visit) -> list[Any]:
    view = visit.view()
    question, *later = _unanswered(view.data)
    columns = shown_reading(view.id, view.data.options).columns
    plots = [
        html.Figure([html.Figcaption(name), small_plot(name, columns[name])])
        for name in [name for name in question.columns if name in columns][:MOST_PLOTS]
    ]
    answers = [
        html.Button(
            [html.Span(answer.text), None if number else html.Span("our guess", className="hint")],
            id={"reading-answer": number},
        )
        for number, answer in enumerate(question.answers)
    ]
    step = f"Question 1 of {len(later) + 1}" if later else "One question"
    details = html.A("see how it was read", href=href("reading", view.id) + "?columns=all")
    labelled = attributes(aria_labelledby="question")
    card = html.Section(
        [
            html.P(f"{step} about your data, before any result", className="muted"),
            html.H2(question.text, id="question"),
            html.Div(plots, className="question-plots", hidden=not plots),
            html.Div(answers, className="question-answers", role="group", **labelled),
            html.P(["If none fits, ", details, ". There you can undo an answer too."]),
        ],
        className="card narrow stack question",
    )
    title = view.workspace.entry(view.id).title
    stores = [dcc.Store("question-id", data=view.id), dcc.Store("question-leave")]
    return [parts.heading(title), card, *stores]


def register(app: Dash) -> None:
    app.callback(
        Output("question-leave", "data"),
        Input({"reading-answer": ALL}, "n_clicks"),
        State("question-id", "data"),
        running=[(Output({"reading-answer": ALL}, "disabled"), True, False)],
        prevent_initial_call=True,
    )(answer)
    # The analysis that asked is gone, so Back must not lead to it.
    app.clientside_callback(
        "address => { if (address) location.replace(address); }", Input("question-leave", "data")
    )


def answer(clicks: list[int | None], analysis_id: str) -> str:
    if not any(clicks):
        raise PreventUpdate
    view = View(analysis_id)
    answers = _unanswered(view.data)[0].answers if waits_for_answer(view) else ()
    number = ctx.triggered_id["reading-answer"]
    if number not in range(len(answers)):
        raise InputError("This question has been answered already. Reload the page.")
    return reread(analysis_id, answers[number].options, replaces=True)
