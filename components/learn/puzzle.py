"""The plot on which a student places the line, with no verdict in sight."""

import zlib
from typing import Any

from dash import html

from warmuplab.analysis.classroom.classes import LONGEST_NAME
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.classroom.pools import PAGES
from warmuplab.analysis.classroom.solving import from_request
from warmuplab.analysis.methods.graphical.welch import moving_average
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.models.simulation import Request
from warmuplab.analysis.words.numbers import count
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.frame.widgets import attributes, field
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.server.site import site

SPANS = {"Whole run": 1.0, "First third": 1 / 3, "First tenth": 0.1}
TASK = (
    "Where does the warm-up end? Drag the orange line there, or tap the plot. Too early leaves "
    "bias in; too late wastes data."
)


def of_class(code: Any) -> Puzzle:
    classes = parts.classes()
    return site().results.get(("class", classes.exercise(code).code), lambda: classes.puzzle(code))


def solved(request: Request) -> tuple[Puzzle, Solution]:
    key = "puzzle", request.origin, request.replications, request.setup.length
    return site().results.get(key, lambda: PAGES.call(from_request, request))


def fingerprint(puzzle: Puzzle) -> str:
    """An answer carries it, so that it is never graded on another puzzle than the one shown."""
    return f"{zlib.crc32(puzzle.mean.tobytes()):x}"


def axis_of(puzzle: Puzzle) -> Axis:
    return Axis(puzzle.clock, len(puzzle.mean))


def title_of(puzzle: Puzzle) -> str:
    runs = count(puzzle.replications, "replication")
    return f"Mean of {runs}" if puzzle.replications > 1 else "One replication"


def cut_in_words(axis: Axis, cut: int | None) -> str:
    return "it does not settle" if cut is None else axis.say(cut)


def chart(puzzle: Puzzle, window: int = 0, span: str = "Whole run") -> Chart:
    layers: tuple[Layer, ...] = (parts.series("Output", puzzle.mean),)
    if window:
        smooth = parts.series("Moving average", moving_average(puzzle.mean, window), width=2.4)
        layers = (parts.series("Output", puzzle.mean, "faint", width=0.8), smooth)
    zoom = (0, len(puzzle.mean) * SPANS[span])
    return axis_of(puzzle).place(Chart(title_of(puzzle), puzzle.output, layers), zoom)


def aids(puzzle: Puzzle) -> tuple[Parameter, ...]:
    return (
        Parameter("window", "Smoothing window", 0, 0, len(puzzle.mean) // 8),
        Parameter("span", "Show", "Whole run", options=tuple(SPANS)),
    )


def bench(subject: str, puzzle: Puzzle, verb: str, *fields: Any, cut: int = 0) -> html.Div:
    """`subject` is the puzzle's address. The page also needs its `receipt`."""
    buttons = [
        html.Button(text, className=style, disable_n_clicks=True, **attributes(data_guess=guess))
        for text, style, guess in [(verb, "primary", "line"), ("It does not settle", "", "never")]
    ]
    axis = axis_of(puzzle)
    answer = [axis.box(cut, f"Your warm-up ({axis.unit})"), *fields]
    return html.Div(
        [
            html.P(TASK),
            html.Div(parts.titled_plot("puzzle-plot", chart(puzzle), line=True), id="puzzle-chart"),
            html.Div([parts.control(each) for each in aids(puzzle)], className="learn-controls"),
            html.Div([*answer, html.Div(buttons, className="row")], className="row end answer"),
            parts.live("puzzle", subject),
        ],
        className="card stack puzzle",
        **attributes(data_fingerprint=fingerprint(puzzle), data_unit=axis.unit),
    )


def name_field(label: str, name: str) -> html.Div:
    place = attributes(data_name=name, data_longest=LONGEST_NAME)
    return field(label, html.Span(id="name-box", **place))


def receipt(subject: str, saved: str = "") -> html.Div:
    """Where assets/learn_answers.js says what became of an answer. `saved` is the earlier one."""
    state = attributes(data_subject=subject, data_saved=saved)
    return html.Div(id="receipt", role="status", **state)
