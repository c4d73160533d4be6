"""A student's homework. It uses only the half of `Homeworks` that anyone with the code may."""

from collections.abc import Sequence
from typing import Any

from dash import html

from warmuplab.analysis.classroom.homework import CLOSED, Homework
from warmuplab.analysis.classroom.rounds import Round, round_on
from warmuplab.components.frame.widgets import attributes, notice
from warmuplab.components.learn import debrief, parts, puzzle, record
from warmuplab.components.server.site import browser_key, href

KEPT_BACK = "The results will appear here once the teacher has closed the homework."
WHO_SEES = "Your first answer to each puzzle counts. Your teacher sees it, with your name."


def body(homework: Homework, number: str | None) -> list[Any]:
    """The puzzle with this number; without one the next to do, or else just the record."""
    folder = f"class/{homework.code}"
    rounds = parts.homeworks().rounds_of(homework.code, browser_key())
    left = [] if homework.closed else [n for n in homework.numbers if not round_on(rounds, n)]
    number, own = number or next(iter(left), None), record.card(rounds, folder, numbered=True)
    steps = _steps(homework, rounds, number)
    if number is None:
        return [steps, _ending(homework), own]
    subject, answered = f"{folder}/{number}", round_on(rounds, number)
    request = answered.request if answered else homework.request(browser_key(), number)
    asked, solution = puzzle.solved(request)
    onward = html.A(
        f"Next: puzzle {left[0]}" if left else "See your record",
        href=href(folder),
        className="button primary",
    )
    if number in left:
        name = puzzle.name_field("Your name", rounds[-1].name if rounds else "")
        hint = html.P(WHO_SEES, className="hint")
        cards = [puzzle.bench(subject, asked, "Send", name), puzzle.receipt(subject), hint, own]
    elif homework.shows_results:
        result = debrief.result_card(asked, solution, [answered.warmup] if answered else [], onward)
        cards = [puzzle.receipt(subject), result, own, debrief.methods_card(asked, solution)]
    else:
        assert answered
        saved = puzzle.cut_in_words(puzzle.axis_of(asked), answered.warmup)
        plot = parts.titled_plot("asked-plot", puzzle.chart(asked))
        waiting = [notice(f"Saved: {saved}. {KEPT_BACK}", "good"), onward, plot]
        cards = [html.Div(waiting, className="card stack"), own]
    return [steps, *cards, parts.own_address(subject)]


def _steps(homework: Homework, rounds: Sequence[Round], current: str | None) -> html.Nav:
    def link(number: str) -> html.A:
        done = round_on(rounds, number) is not None
        state = attributes(
            aria_current="page" if number == current else "false",
            aria_label=f"Puzzle {number}" + ", answered" * done,
        )
        return html.A(number + " ✓" * done, href=href("class", homework.code, number), **state)

    tally = html.Span(f"{len(rounds)} of {homework.puzzles} answered", className="muted")
    links = [*map(link, homework.numbers), tally]
    return html.Nav(links, className="row rounds", **attributes(aria_label="Puzzles"))


def _ending(homework: Homework) -> html.Div:
    if homework.closed:
        return notice(CLOSED)
    later = "" if homework.shows_results else f" {KEPT_BACK}"
    return notice(
        f"You have answered every puzzle, and your teacher has your answers.{later}", "good"
    )
