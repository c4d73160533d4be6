"""After the reveal: the truth, how a guess did, how the class did, and how the methods did."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.classroom.bias import BiasByCut
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.classroom.scoring import Grade, good_cuts, histogram, score
from warmuplab.analysis.classroom.solving import RECOMMENDATION
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.words.numbers import count, number, number_beside, number_range
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.frame.widgets import Tone, badge, table
from warmuplab.components.learn import parts
from warmuplab.components.learn.parts import Fact, percent
from warmuplab.components.learn.puzzle import axis_of, cut_in_words, title_of

NO_SHARE = 1e-4
GRADES: dict[Grade, tuple[str, Tone]] = {
    "good": ("Good", "good"),
    "too short": ("Too short", "bad"),
    "too long": ("Longer than needed", "warn"),
    "missed": ("No cut is enough", "bad"),
    "needless refusal": ("It does settle", "warn"),
}


def method_title(name: str) -> str:
    if name == RECOMMENDATION:
        return "Warmup Lab's recommendation"
    return METHODS[name].title if name in METHODS else name


def grade_badge(grade: Grade) -> html.Span:
    return badge(*GRADES[grade])


def share_in_words(share: float, *, exact: bool) -> str:
    """A bias as a share of the steady state, such as "4.2% low"."""
    if abs(share) < NO_SHARE:
        return f"under {NO_SHARE:.2%}" if exact else "none found"
    size = f"{number(100 * abs(share), 2)}% {'high' if share > 0 else 'low'}"
    return size if exact else f"about {size}"


def result_card(
    puzzle: Puzzle, solution: Solution, guesses: Sequence[int | None], onward: Any = None
) -> html.Div:
    """`guesses` holds the viewer's own answer, if there is one."""
    layers: tuple[Layer, ...] = (parts.series("Output", puzzle.mean, width=1.1),)
    if solution.truth:
        layers += parts.truth_layers(solution.truth)
    cuts = [cut for cut in guesses if cut is not None]
    marks = tuple(Rule(cut, "You", "cut", "solid") for cut in cuts) + _answer_mark(solution)
    axis, bias = axis_of(puzzle), solution.bias_by_cut(puzzle)
    chart = Chart(title_of(puzzle), puzzle.output, layers, marks=marks)
    plots = [parts.titled_plot("revealed-plot", axis.place(chart, (0, axis.length)))]
    if bias.settles:
        plots.append(parts.titled_plot("bias-plot", axis.place(_bias_chart(bias, marks))))
    return html.Div(
        [
            html.P(_verdict(puzzle, solution), className="verdict"),
            *(parts.facts(_own_facts(puzzle, solution, bias, cut)) for cut in guesses),
            onward,
            *plots,
            html.P(_provenance(solution), className="hint"),
        ],
        className="card stack",
        id="result",
    )


def methods_card(puzzle: Puzzle, solution: Solution) -> html.Div:
    truth, axis, bias = solution.truth, axis_of(puzzle), solution.bias_by_cut(puzzle)

    def row(name: str, cut: int | None) -> dict[str, Any]:
        scored = truth and score(truth, cut)
        cells: dict[str, Any] = {
            "Method": method_title(name),
            f"Cut ({axis.unit})": "no answer" if cut is None else axis.reading(cut),
        }
        if scored:
            cells["Verdict"] = grade_badge(scored.grade)
            cells["Data wasted"] = axis.duration(scored.wasted) if scored.wasted else ""
        if bias.settles:
            heading = "Bias left" if truth else "Bias left, estimated"
            cells[heading] = "" if cut is None else _bias_in_words(bias, cut)[0]
        if not solution.pooled:
            cells["Mean after the cut"] = "" if cut is None else number(puzzle.estimate(cut))
        return cells

    def order(item: tuple[str, int | None]) -> tuple[bool, bool, int]:
        return item[0] != RECOMMENDATION, item[1] is None, item[1] or 0

    rows = [row(*item) for item in sorted(solution.cuts.items(), key=order)]
    title = "How the methods did"
    listing = table(title, list(rows[0]), [list(cells.values()) for cells in rows])
    return html.Div([html.H2(title), listing], className="card stack")


def guesses_chart(puzzle: Puzzle, cuts: Sequence[int | None], solution: Solution | None) -> Chart:
    title, marks = "The class's answers", () if solution is None else _answer_mark(solution)
    if all(cut is None for cut in cuts):
        return Chart(title, "", x_label="", message="No cuts yet")
    edges, counts = histogram(cuts, reach=max((mark.at for mark in marks), default=0))
    bars = Layer("bars", "Answers", (edges[:-1] + edges[1:]) / 2, counts)
    chart = Chart(title, "Answers", (bars,), marks=marks, y_range=(0, max(5, 1.1 * counts.max())))
    axis = axis_of(puzzle)
    return replace(axis.place(chart, (0, edges[-1])), x_label=f"Warm-up ({axis.unit})")


def guesses_in_words(cuts: Sequence[int | None], solution: Solution | None) -> str:
    text = count(len(cuts), "answer")
    if never := sum(cut is None for cut in cuts):
        text += f", of which {never:,} “it does not settle”"
    if cuts and solution and (truth := solution.truth):
        text += f"; {sum(score(truth, cut).grade == 'good' for cut in cuts):,} good"
    return text


def _answer_mark(solution: Solution) -> tuple[Rule, ...]:
    cut = solution.truth.warmup if solution.truth else solution.cuts[RECOMMENDATION]
    label = "True warm-up" if solution.truth else "Recommended"
    return () if cut is None else (Rule(cut, label, "answer", "dot"),)


def _verdict(puzzle: Puzzle, solution: Solution) -> str:
    truth, steps = solution.truth, axis_of(puzzle).say
    if truth is None:
        cut = solution.cuts[RECOMMENDATION]
        advice = "gives no warm-up" if cut is None else f"recommends {steps(cut)}"
        return f"The truth of these data is not known. From this output alone, Warmup Lab {advice}."
    if (good := good_cuts(truth)) is None:
        if truth.steady_state is None:
            return "This model never settles, so no cut is right."
        return "The bias lasts for more than half of this run: it is too short for any cut."
    if good[0] == 0:
        return f"This run needs no warm-up. A cut of up to {steps(good[1])} does little harm."
    about = "about " if truth.curve_error else ""
    return (
        f"The true warm-up is {about}{steps(good[0])}: that cut removes 95% of the bias. "
        f"Anything from there to {steps(good[1])} counts as good."
    )


def _bias_chart(bias: BiasByCut, marks: tuple[Rule, ...]) -> Chart:
    cuts, middle, *interval = bias.table
    layers = [Layer("line", "Bias", cuts, middle, "other", width=2.2)]
    if interval:
        layers.insert(0, Layer("band", "90% range", cuts, interval[0], "other", upper=interval[1]))
    title = f"The bias that each cut leaves in the mean{', estimated' if interval else ''}"
    return Chart(title, "Bias", tuple(layers), (Rule(0),), marks, x_range=(0, cuts[-1] + 1))


def _own_facts(puzzle: Puzzle, solution: Solution, bias: BiasByCut, cut: int | None) -> list[Fact]:
    axis, truth = axis_of(puzzle), solution.truth
    scored = truth and score(truth, cut)
    found = [Fact("Your answer", cut_in_words(axis, cut), scored and grade_badge(scored.grade))]
    if cut is None:
        return found
    left = scored.share_left if scored else None
    found.append(Fact("Bias that your cut leaves", *_bias_in_words(bias, cut, left)))
    if scored and scored.wasted is not None:
        share = f"{percent(scored.wasted / len(puzzle.mean))} of the run"
        found.append(Fact("Data wasted", axis.duration(scored.wasted), share))
    if not solution.pooled:
        level = truth.steady_state if truth else None
        remark = "" if level is None else f"the truth is {number(level)}"
        found.append(Fact("Mean after your cut", number(puzzle.estimate(cut)), remark))
    return found


def _bias_in_words(bias: BiasByCut, cut: int, share_left: float | None = None) -> tuple[str, str]:
    """The figure, and a remark on it."""
    if not bias.settles:
        return "cannot be told", "no steady state is in sight"
    (amount, *interval), share = bias.at(cut), bias.share(cut)
    if interval:
        low, high = interval
        shown = number_beside(amount, (high - low) / 2)
        remark = f"an estimate: {shown} in the mean, with a 90% range of {number_range(low, high)}"
    else:
        shown = number(amount, 2)
        remark = f"{shown} in the mean; {percent(share_left or 0)} of the start's bias is left"
    figure = shown if share is None else share_in_words(share, exact=bias.exact)
    return figure, remark if amount or interval else ""


def _provenance(solution: Solution) -> str:
    return solution.origin + (f" The truth is {solution.truth.accuracy}." if solution.truth else "")
