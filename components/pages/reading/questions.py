"""Where the reading is in doubt, one question stands in place of any verdict."""

from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html

from warmuplab.analysis.core.dataset import Dataset, Question
from warmuplab.analysis.core.errors import InputError
from warmuplab.components.frame.band import title_bar
from warmuplab.components.frame.page import TAB
from warmuplab.components.frame.widgets import attributes, card, group
from warmuplab.components.pages.reading.cards import column_figure
from warmuplab.components.pages.reading.rereading import reread, shown_reading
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


def layout(view: View) -> list[Any]:
    question, *later = _unanswered(view.data)
    shown = shown_reading(view.id, view.data.options)
    plotted = [name for name in question.columns if name in shown.columns][:MOST_PLOTS]
    plots = [column_figure(shown, name) for name in plotted]
    guess = html.Span("our guess", className="hint")
    answers = [
        html.Button(
            [html.Span(each.text), None if number else guess], id={"reading-answer": number}
        )
        for number, each in enumerate(question.answers)
    ]
    step = f"Question 1 of {len(later) + 1}" if later else "One question"
    details = html.A("see how it was read", href=href("reading", view.id) + "?columns=all")
    asked = card(
        html.P(f"{step} about your data, before any result", className="muted"),
        html.H2(question.text, id="question"),
        group("question-plots", *plots, hidden=not plots),
        group("question-answers", *answers, role="group", **attributes(aria_labelledby="question")),
        html.P(["If none fits, ", details, ". There you can undo an answer too."]),
        style="narrow question",
    )
    return [title_bar(view.workspace.entry(view.id).title), asked]


def register(app: Dash) -> None:
    app.callback(
        Input({"reading-answer": ALL}, "n_clicks"),
        *TAB,
        running=[(Output({"reading-answer": ALL}, "disabled"), True, False)],
        prevent_initial_call=True,
    )(answer)


def answer(clicks: list[int | None], *tab: Any) -> None:
    if not any(clicks):
        return
    view = View.of_tab(*tab)
    answers = _unanswered(view.data)[0].answers if waits_for_answer(view) else ()
    number = ctx.triggered_id["reading-answer"]
    if number not in range(len(answers)):
        raise InputError("This question has been answered already. Reload the page.")
    reread(view.id, view, answers[number].options)
