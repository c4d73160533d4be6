"""After the reveal: the truth, how a guess did, how the class did, and how the methods did."""

from collections.abc import Sequence
from typing import Any

from dash import html

from warmuplab.analysis.learn.exercise import Puzzle, Solution
from warmuplab.analysis.learn.scoring import Grade, good_cuts, histogram, score
from warmuplab.analysis.learn.solving import RECOMMENDATION
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.models.truth import Truth
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.learn import parts
from warmuplab.components.learn.parts import Fact, percent
from warmuplab.components.learn.puzzle import answer_in_words, timeline_of, title_of
from warmuplab.components.widgets import Tone, badge, table
from warmuplab.components.wording import count, number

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


def result_card(puzzle: Puzzle, solution: Solution, guesses: Sequence[int | None]) -> html.Div:
    """`guesses` holds the viewer's own answer, if there is one."""
    layers: tuple[Layer, ...] = (parts.series("Output", puzzle.mean, width=1.1),)
    if solution.truth:
        layers += parts.truth_layers(solution.truth)
    yours = tuple(Rule(cut, "You", "cut", "solid") for cut in guesses if cut is not None)
    chart = Chart(title_of(puzzle), puzzle.output, layers, marks=yours + _answer_mark(solution))
    return html.Div(
        [
            html.P(_verdict(puzzle, solution), className="verdict"),
            *(parts.facts(_own_facts(puzzle, solution.truth, cut)) for cut in guesses),
            parts.titled_plot("revealed-plot", chart.placed(timeline_of(puzzle))),
            html.P(_provenance(solution), className="hint"),
        ],
        className="card stack",
        id="result",
    )


def methods_card(puzzle: Puzzle, solution: Solution) -> html.Div:
    truth, steps = solution.truth, timeline_of(puzzle).step_name
    headings = ["Method", f"Cut ({steps})"]
    headings += ["Verdict", "Bias left in", "Data wasted"] if truth else []

    def row(name: str, cut: int | None) -> list[Any]:
        cells: list[Any] = [method_title(name), "no answer" if cut is None else f"{cut:,}"]
        if truth:
            scored = score(truth, cut)
            left = "" if scored.share_left is None else percent(scored.share_left)
            cells += [_grade(scored.grade), left, f"{scored.wasted:,}" if scored.wasted else ""]
        return [*cells, "" if cut is None else number(puzzle.estimate(cut))]

    def order(item: tuple[str, int | None]) -> tuple[bool, bool, int]:
        return item[0] != RECOMMENDATION, item[1] is None, item[1] or 0

    rows = [row(*item) for item in sorted(solution.cuts.items(), key=order)]
    title = "How the methods did"
    return html.Div(
        [html.H2(title), table(title, [*headings, "Mean after the cut"], rows)],
        className="card stack",
    )


def guesses_chart(puzzle: Puzzle, cuts: Sequence[int | None], solution: Solution | None) -> Chart:
    title, marks = "The class's answers", () if solution is None else _answer_mark(solution)
    if all(cut is None for cut in cuts):
        return Chart(title, "", x_label="", message="No cuts yet")
    edges, counts = histogram(cuts, reach=max((mark.at for mark in marks), default=0))
    bars = Layer("bars", "Answers", (edges[:-1] + edges[1:]) / 2, counts)
    return Chart(
        title,
        "Answers",
        (bars,),
        marks=marks,
        x_label=f"Warm-up ({timeline_of(puzzle).step_name})",
        x_range=(0, edges[-1]),
        y_range=(0, max(5, 1.1 * counts.max())),
    )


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
    truth, steps = solution.truth, timeline_of(puzzle).steps
    if truth is None:
        cut = solution.cuts[RECOMMENDATION]
        advice = "gives no warm-up for them" if cut is None else f"recommends {steps(cut)}"
        return f"The truth of these data is not known. Warmup Lab {advice}."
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


def _own_facts(puzzle: Puzzle, truth: Truth | None, cut: int | None) -> list[Fact]:
    scored = truth and score(truth, cut)
    found = [Fact("Your answer", answer_in_words(puzzle, cut), scored and _grade(scored.grade))]
    if scored and scored.share_left is not None:
        shift = f"it shifts the mean by {number(scored.bias or 0, 2)}" if scored.share_left else ""
        found.append(Fact("Bias left in", percent(scored.share_left), shift))
    if scored and scored.wasted is not None:
        share = f"{percent(scored.wasted / len(puzzle.mean))} of the run"
        found.append(Fact("Data wasted", timeline_of(puzzle).steps(scored.wasted), share))
    if cut is not None:
        level = truth.steady_state if truth else None
        remark = "" if level is None else f"the truth is {number(level)}"
        found.append(Fact("Mean after your cut", number(puzzle.estimate(cut)), remark))
    return found


def _grade(grade: Grade) -> html.Span:
    return badge(*GRADES[grade])


def _provenance(solution: Solution) -> str:
    return solution.origin + (f" The truth is {solution.truth.accuracy}." if solution.truth else "")
