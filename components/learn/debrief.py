"""A puzzle, and how it went: for one answer, the class, the methods, and over a whole record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.classroom.bias import BiasByCut
from warmuplab.analysis.classroom.puzzles import RECOMMENDATION, Puzzle, Solution
from warmuplab.analysis.classroom.scoring import (
    Grade,
    Tendency,
    good_cuts,
    histogram,
    score,
    tendencies,
)
from warmuplab.analysis.classroom.store import Record, Submission
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.graphical.welch import moving_average
from warmuplab.analysis.words.numbers import count, number, number_beside, number_range
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.frame.widgets import Tone, badge, card, table
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.parts import Fact, percent

NO_SHARE = 1e-4
LATEST_PUZZLES = 50  # listed in a record; all count towards its habit
LEANS = {"short": "Too short", "long": "Too long", "neither": "Neither"}
MSER = "MSER-5 is the best-known automatic method. It was given the same puzzles."
GRADES: dict[Grade, tuple[str, Tone]] = {
    "good": ("Good", "good"),
    "too short": ("Too short", "bad"),
    "too long": ("Longer than needed", "warn"),
    "missed": ("Wrong: no warm-up is enough", "bad"),
    "needless refusal": ("Wrong: it does settle", "bad"),
}


def method_title(name: str) -> str:
    if name == RECOMMENDATION:
        return "Warmup Lab's recommendation"
    return METHODS[name].title if name in METHODS else name


def grade_badge(grade: Grade) -> html.Span:
    return badge(*GRADES[grade])


def share_in_words(share: float, *, exact: bool) -> str:
    """A bias as a share of the steady state, such as "4.2% too low"."""
    if abs(share) < NO_SHARE:
        return f"under {NO_SHARE:.2%}" if exact else "none found"
    size = f"{number(100 * abs(share), 2)}% {'too high' if share > 0 else 'too low'}"
    return size if exact else f"about {size}"


def puzzle_chart(puzzle: Puzzle, window: int = 0, span: float = 1.0) -> Chart:
    layers: tuple[Layer, ...] = (parts.series("Output", puzzle.mean),)
    if window:
        smooth = parts.series("Moving average", moving_average(puzzle.mean, window), width=2.4)
        layers = (parts.series("Output", puzzle.mean, "faint", width=0.8), smooth)
    chart = Chart(_title(puzzle), puzzle.output, layers)
    return Axis.of(puzzle).place(chart, (0, span * len(puzzle.mean)))


def _title(puzzle: Puzzle) -> str:
    many = f"The mean of {puzzle.replications:,} runs (replications)"
    return many if puzzle.replications > 1 else "One run"


def result_card(
    puzzle: Puzzle, solution: Solution, guesses: Sequence[int | None], onward: Any = None
) -> html.Section:
    """`guesses` holds the viewer's own answer, if there is one."""
    layers: tuple[Layer, ...] = (parts.series("Output", puzzle.mean, width=1.1),)
    if solution.truth:
        layers += parts.truth_layers(solution.truth)
    cuts = [cut for cut in guesses if cut is not None]
    marks = tuple(Rule(cut, "You", "cut", "solid") for cut in cuts) + _answer_mark(solution)
    axis, bias = Axis.of(puzzle), solution.bias_by_cut(puzzle)
    chart = Chart(_title(puzzle), puzzle.output, layers, marks=marks)
    plots = [parts.titled_plot("revealed-plot", axis.place(chart, (0, axis.length)))]
    if bias.settles:
        plots.append(parts.titled_plot("bias-plot", axis.place(_bias_chart(bias, marks))))
    truth = f" The true mean is {solution.truth.accuracy}." if solution.truth else ""
    return card(
        html.P(_verdict(puzzle, solution), className="verdict"),
        *(parts.facts(_own_facts(puzzle, solution, bias, cut)) for cut in guesses),
        onward,
        *plots,
        html.P(solution.origin + truth, className="hint"),
        id="result",
    )


def methods_card(puzzle: Puzzle, solution: Solution) -> html.Section:
    truth, axis, bias = solution.truth, Axis.of(puzzle), solution.bias_by_cut(puzzle)

    def row(name: str, cut: int | None) -> dict[str, Any]:
        scored = truth and score(truth, cut)
        cells: dict[str, Any] = {
            "Method": html.Span(
                method_title(name), title=METHODS[name].summary if name in METHODS else None
            ),
            f"Warm-up ({axis.unit})": "no answer" if cut is None else axis.reading(cut),
        }
        if scored:
            cells["Grade"] = grade_badge(scored.grade)
            cells["Data wasted"] = axis.duration(scored.wasted) if scored.wasted else ""
        if bias.settles:
            heading = "Bias left" if truth else "Bias left, estimated"
            cells[heading] = "" if cut is None else _bias_in_words(bias, cut)[0]
        if not solution.pooled:
            cells["Mean of the rest"] = "" if cut is None else number(puzzle.estimate(cut))
        return cells

    def order(item: tuple[str, int | None]) -> tuple[bool, bool, int]:
        return item[0] != RECOMMENDATION, item[1] is None, item[1] or 0

    rows = [row(*item) for item in sorted(solution.cuts.items(), key=order)]
    title = "How the methods did"
    listing = table(title, list(rows[0]), [list(cells.values()) for cells in rows])
    return card(html.H2(title), listing)


def class_plot(puzzle: Puzzle, cuts: Sequence[int | None], solution: Solution | None) -> html.Div:
    title, marks = "The class's answers", () if solution is None else _answer_mark(solution)
    chart, axis = Chart(title, "", x_label="", message="No warm-ups yet"), Axis.of(puzzle)
    if any(cut is not None for cut in cuts):
        edges, counts = histogram(cuts, reach=max((mark.at for mark in marks), default=0))
        bars = Layer("bars", "Answers", (edges[:-1] + edges[1:]) / 2, counts)
        top = max(5, 1.1 * counts.max())
        chart = Chart(title, "Answers", (bars,), marks=marks, y_range=(0, top))
        chart = replace(axis.place(chart, (0, edges[-1])), x_label=f"Warm-up ({axis.unit})")
    return parts.titled_plot("class-plot", chart)


def class_in_words(cuts: Sequence[int | None], solution: Solution | None) -> str:
    text = count(len(cuts), "answer")
    if never := sum(cut is None for cut in cuts):
        text += f", of which {never:,} “it never settles”"
    if cuts and solution and (truth := solution.truth):
        text += f"; {sum(score(truth, cut).grade == 'good' for cut in cuts):,} good"
    return text


def tendencies_of(answers: Iterable[Submission]) -> tuple[Tendency, Tendency]:
    return tendencies((answer.warmup, answer.result) for answer in answers)


def habits(who: str, answers: Iterable[Submission]) -> html.Div:
    def row(name: str, of: Tendency) -> list[Any]:
        typical = "" if of.typical is None else f"{percent(of.typical)} of the true one"
        mistakes = of.short, of.long, of.misjudged
        return [name, f"{of.good} of {of.puzzles}", *mistakes, typical]

    own, mser = tendencies_of(answers)
    headings = ["Who", "Good", "Too short", "Too long", "Wrong about settling", "Typical warm-up"]
    listing = table("Habits", headings, [row(who, own), row("MSER-5", mser)])
    return html.Div([listing, html.P(MSER, className="hint")])


def graded(answer: Submission, *, by_mser: bool = False) -> Any:
    """A random puzzle's answer, or MSER-5's, followed by its grade once that is due."""
    axis, result = _axis(answer), answer.result
    if result is None:
        return axis.answer(answer.warmup)
    if not by_mser:
        return [axis.answer(answer.warmup), " ", grade_badge(result.grade)]
    said = "no answer" if result.mser is None else axis.say(result.mser)
    return [said, " ", grade_badge(result.mser_grade)]


def record_tables(record: Record, links: Mapping[str, html.A]) -> list[Any]:
    def row(answer: Submission) -> list[Any]:
        cells = [links[answer.puzzle], graded(answer)]
        if (result := answer.result) and answer.request:
            true = result.true_warmup
            cells += [
                "" if result.bias is None else share_in_words(result.bias, exact=True),
                "none is enough" if true is None else _axis(answer).say(true),
                graded(answer, by_mser=True),
                answer.request.title.partition(",")[0],
            ]
        return cells

    rows = [row(answer) for answer in record.values()][-LATEST_PUZZLES:]
    headings = ["Puzzle", "Your answer", "Bias left", "True warm-up", "MSER-5", "Model"]
    overall = habits("You", record.values()) if len(rows[0]) == len(headings) else None
    return [table("Your puzzles", headings[: len(rows[0])], rows), overall]


def _axis(answer: Submission) -> Axis:
    assert answer.request, "only random puzzles are listed"
    return Axis(answer.request.model.clock, answer.request.setup.length)


def _answer_mark(solution: Solution) -> tuple[Rule, ...]:
    cut = solution.truth.warmup if solution.truth else solution.cuts[RECOMMENDATION]
    label = "True warm-up" if solution.truth else "Recommended"
    return () if cut is None else (Rule(cut, label, "answer", "dot"),)


def _verdict(puzzle: Puzzle, solution: Solution) -> str:
    truth, steps = solution.truth, Axis.of(puzzle).say
    if truth is None:
        cut = solution.cuts[RECOMMENDATION]
        advice = "gives no warm-up" if cut is None else f"recommends {steps(cut)}"
        return f"The true warm-up is not known. From this output alone, Warmup Lab {advice}."
    if (good := good_cuts(truth)) is None:
        if truth.steady_state is None:
            return "This model never settles, so no warm-up is enough."
        return "The bias lasts for more than half of this run: no warm-up can save it."
    if good[0] == 0:
        return f"This run needs no warm-up. Deleting up to {steps(good[1])} does little harm."
    about = "about " if truth.curve_error else ""
    return (
        f"The true warm-up is {about}{steps(good[0])}: that removes 95% of the bias. "
        f"Anything from there to {steps(good[1])} counts as good."
    )


def _bias_chart(bias: BiasByCut, marks: tuple[Rule, ...]) -> Chart:
    cuts, middle, *interval = bias.table
    layers = [Layer("line", "Bias", cuts, middle, "other", width=2.2)]
    if interval:
        layers.insert(0, Layer("band", "90% range", cuts, interval[0], "other", upper=interval[1]))
    title = f"How far off each warm-up leaves the mean{', estimated' if interval else ''}"
    return Chart(title, "Bias", tuple(layers), (Rule(0),), marks, x_range=(0, cuts[-1] + 1))


def _own_facts(puzzle: Puzzle, solution: Solution, bias: BiasByCut, cut: int | None) -> list[Fact]:
    axis, truth = Axis.of(puzzle), solution.truth
    scored = truth and score(truth, cut)
    found = [Fact("Your answer", axis.answer(cut), scored and grade_badge(scored.grade))]
    if cut is None:
        return found
    left = scored.share_left if scored else None
    found.append(Fact("Bias left in the mean", *_bias_in_words(bias, cut, left)))
    if scored and scored.wasted is not None:
        share = f"{percent(scored.wasted / len(puzzle.mean))} of the run"
        found.append(Fact("Data wasted", axis.duration(scored.wasted), share))
    if not solution.pooled:
        level = truth.steady_state if truth else None
        remark = "" if level is None else f"the truth is {number(level)}"
        found.append(Fact("Mean after your warm-up", number(puzzle.estimate(cut)), remark))
    return found


def _bias_in_words(bias: BiasByCut, cut: int, share_left: float | None = None) -> tuple[str, str]:
    """The figure, and a remark on it."""
    if not bias.settles:
        return "cannot be told", "the output does not seem to settle"
    (amount, *interval), share = bias.at(cut), bias.share(cut)
    if interval:
        low, high = interval
        shown = number_beside(amount, (high - low) / 2)
        remark = f"an estimate: off by {shown} ({number_range(low, high)})"
    else:
        shown = number(amount, 2)
        remark = f"off by {shown}; you removed {percent(1 - (share_left or 0))} of the bias"
    figure = shown if share is None else share_in_words(share, exact=bias.exact)
    return figure, remark if amount or interval else ""
