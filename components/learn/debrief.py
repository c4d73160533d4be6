"""A puzzle, and how it went: for one answer, the class, the methods, and over a whole record."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import html

from warmuplab.analysis.classroom.puzzles import RECOMMENDATION, Puzzle, Solution
from warmuplab.analysis.classroom.scoring import (
    Grade,
    Submission,
    good_cuts,
    histogram,
    score,
    tendencies,
)
from warmuplab.analysis.classroom.store import Record
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.graphical.welch import moving_average
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.words.numbers import count, number, number_beside, number_range
from warmuplab.components.figures.chart import Chart, Layer, Ruler
from warmuplab.components.frame.widgets import Tone, badge, card, hint, table
from warmuplab.components.learn import parts
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.parts import Fact, series, titled_plot, whole_percent

NO_SHARE = 1e-4
LATEST_PUZZLES = 50  # listed in a record; all count towards its habit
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
    layers = [series("Output", puzzle.mean)]
    if window:
        smooth = series("Moving average", moving_average(puzzle.mean, window), width=2.4)
        layers = [series("Output", puzzle.mean, "faint", width=0.8), smooth]
    return Axis.of(puzzle).place(_chart(puzzle, layers), (0, span * len(puzzle.mean)))


def _chart(puzzle: Puzzle, layers: Iterable[Layer], *marks: Ruler) -> Chart:
    many = f"The mean of {puzzle.replications:,} runs (replications)"
    title = many if puzzle.replications > 1 else "One run"
    return Chart(title, puzzle.output, tuple(layers), marks=marks)


def result_card(
    solution: Solution, guesses: Sequence[int | None] = (), onward: Any = None
) -> html.Section:
    """`guesses` holds the viewer's own answer, if there is one."""
    puzzle, truth, axis = solution.puzzle, solution.truth, Axis.of(solution.puzzle)
    layers = [
        series("Output", puzzle.mean, width=1.1),
        *(parts.truth_layers(truth) if truth else ()),
    ]
    marks = [Ruler(cut, "You", "cut", "solid") for cut in guesses if cut is not None]
    chart = _chart(puzzle, layers, *marks, *_answer_mark(solution))
    plots = [titled_plot("revealed-plot", axis.place(chart, (0, axis.length)))]
    if solution.bias.settles:
        plots.append(titled_plot("bias-plot", axis.place(_bias_chart(solution, chart.marks))))
    accuracy = f" The true mean is {truth.accuracy}." if truth else ""
    verdict = html.P(_verdict(solution), className="verdict")
    facts = (parts.facts(_answer_facts(solution, cut)) for cut in guesses)
    return card(verdict, *facts, onward, *plots, hint(solution.origin + accuracy), id="result")


def methods_card(solution: Solution) -> html.Section:
    truth, axis = solution.truth, Axis.of(solution.puzzle)

    def row(name: str, cut: int | None) -> dict[str, Any]:
        summary = METHODS[name].summary if name in METHODS else None
        cells: dict[str, Any] = {"Method": html.Span(method_title(name), title=summary)}
        cells[f"Warm-up ({axis.unit})"] = "no answer" if cut is None else axis.reading(cut)
        if truth:
            scored = score(truth, cut)
            cells["Grade"] = grade_badge(scored.grade)
            cells["Data wasted"] = axis.duration(scored.wasted) if scored.wasted else ""
        if solution.bias.settles:
            heading = "Bias left" if truth else "Bias left, estimated"
            cells[heading] = "" if cut is None else _bias_in_words(solution, cut)[0]
        if not solution.pooled:
            cells["Mean of the rest"] = "" if cut is None else _mean_after(solution, cut)
        return cells

    def order(item: tuple[str, int | None]) -> tuple[bool, bool, int]:
        return item[0] != RECOMMENDATION, item[1] is None, item[1] or 0

    rows = [row(*item) for item in sorted(solution.cuts.items(), key=order)]
    cuts = [cut for name, cut in solution.cuts.items() if name != RECOMMENDATION]
    tally = f"Scroll the table for all {len(cuts)} published methods, shortest warm-up first."
    if truth:
        tally += f" Good answers among them: {_good(truth, cuts)}."
    title = "How the methods did"
    cuts_table = parts.table_of_rows(title, rows)
    return card(html.H2(title), html.P(tally), cuts_table, id="method-results")


def class_plot(puzzle: Puzzle, cuts: Sequence[int | None], solution: Solution | None) -> html.Div:
    title, marks = "The class's answers", () if solution is None else _answer_mark(solution)
    chart, axis = Chart(title, "", x_label="", message="No warm-ups yet"), Axis.of(puzzle)
    if any(cut is not None for cut in cuts):
        edges, counts = histogram(cuts, reach=max((mark.at for mark in marks), default=0))
        bars = Layer("bars", "Answers", (edges[:-1] + edges[1:]) / 2, counts)
        top = max(5, 1.1 * counts.max())
        chart = Chart(title, "Answers", (bars,), marks=marks, y_range=(0, top))
        chart = replace(axis.place(chart, (0, edges[-1])), x_label=f"Warm-up ({axis.unit})")
    return titled_plot("class-plot", chart)


def class_in_words(cuts: Sequence[int | None], solution: Solution | None) -> str:
    text = count(len(cuts), "answer")
    if None in cuts:
        text += f", of which {cuts.count(None):,} “it never settles”"
    if cuts and solution and solution.truth:
        text += f"; {_good(solution.truth, cuts):,} good"
    return text


def _good(truth: Truth, cuts: Iterable[int | None]) -> int:
    return sum(score(truth, cut).grade == "good" for cut in cuts)


def habits(who: str, answers: Iterable[Submission]) -> html.Div:
    rows = []
    for name, tendency in zip((who, "MSER-5"), tendencies(answers), strict=True):
        puzzles, good, *mistakes, ratio = tendency
        typical = "" if ratio is None else f"{whole_percent(ratio)} of the true one"
        rows.append([name, f"{good} of {puzzles}", *mistakes, typical])
    headings = ["Who", "Good", "Too short", "Too long", "Wrong about settling", "Typical warm-up"]
    return html.Div([table("Habits", headings, rows), hint(MSER)])


def graded(answer: Submission) -> list[Any]:
    """A random puzzle's answer, followed by its grade once that is due."""
    said = _axis(answer).answer(answer.warmup)
    return [said, " ", grade_badge(answer.result.grade)] if answer.result else [said]


def record_tables(record: Record, links: Mapping[str, html.A]) -> list[Any]:
    def row(answer: Submission) -> dict[str, Any]:
        cells = {"Puzzle": links[answer.puzzle], "Your answer": graded(answer)}
        if not (answer.result and answer.request):
            return cells
        true, _, bias, mser, mser_grade = answer.result
        say = _axis(answer).say
        return cells | {
            "Bias left": "" if bias is None else share_in_words(bias, exact=True),
            "True warm-up": "none is enough" if true is None else say(true),
            "MSER-5": ["no answer" if mser is None else say(mser), " ", grade_badge(mser_grade)],
            "Model": answer.request.title.partition(",")[0],
        }

    answers = list(record.values())
    latest = parts.table_of_rows(
        "Your puzzles", [row(answer) for answer in answers[-LATEST_PUZZLES:]]
    )
    return [latest, habits("You", answers) if answers[0].result else None]


def _axis(answer: Submission) -> Axis:
    assert answer.request, "only random puzzles are listed"
    return Axis(answer.request.model.clock, answer.request.setup.length)


def _answer_mark(solution: Solution) -> tuple[Ruler, ...]:
    cut = solution.truth.warmup if solution.truth else solution.cuts[RECOMMENDATION]
    label = "True warm-up" if solution.truth else "Recommended"
    return () if cut is None else (Ruler(cut, label, "answer", "dot"),)


def _verdict(solution: Solution) -> str:
    truth, steps = solution.truth, Axis.of(solution.puzzle).say
    if truth is None:
        cut = solution.cuts[RECOMMENDATION]
        advice = "gives no warm-up" if cut is None else f"recommends {steps(cut)}"
        return f"The true warm-up is not known. From this output alone, Warmup Lab {advice}."
    good = good_cuts(truth)
    if good is None:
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


def _bias_chart(solution: Solution, marks: tuple[Ruler, ...]) -> Chart:
    cuts, middle, *interval = solution.bias.table
    layers = [Layer("line", "Bias", cuts, middle, "other", width=2.2)]
    if interval:
        layers.insert(0, Layer("band", "90% range", cuts, interval[0], "other", upper=interval[1]))
    title = f"How far off each warm-up leaves the mean{', estimated' if interval else ''}"
    return Chart(title, "Bias", tuple(layers), (Ruler(0),), marks, x_range=(0, cuts[-1] + 1))


def _answer_facts(solution: Solution, cut: int | None) -> list[Fact]:
    axis, truth = Axis.of(solution.puzzle), solution.truth
    scored = score(truth, cut) if truth else None
    facts = [Fact("Your answer", axis.answer(cut), scored and grade_badge(scored.grade))]
    if cut is None:
        return facts
    facts.append(Fact("Bias left in the mean", *_bias_in_words(solution, cut)))
    if scored and scored.wasted is not None:
        share = f"{whole_percent(scored.wasted / axis.length)} of the run"
        facts.append(Fact("Data wasted", axis.duration(scored.wasted), share))
    if not solution.pooled:
        level = truth.steady_state if truth else None
        remark = "" if level is None else f"the truth is {number(level)}"
        facts.append(Fact("Mean after your warm-up", _mean_after(solution, cut), remark))
    return facts


def _mean_after(solution: Solution, cut: int) -> str:
    return number(solution.puzzle.mean[cut:].mean())


def _bias_in_words(solution: Solution, cut: int) -> tuple[str, str]:
    """The figure, and a remark on it."""
    bias, truth = solution.bias, solution.truth
    if not bias.settles:
        return "cannot be told", "the output does not seem to settle"
    amount, *interval = bias.at(cut)
    if truth:
        shown, removed = number(amount, 2), 1 - (score(truth, cut).share_left or 0)
        remark = (
            f"off by {shown}; you removed {whole_percent(removed)} of the bias" if amount else ""
        )
    else:
        low, high = interval
        shown = number_beside(amount, (high - low) / 2)
        remark = f"an estimate: off by {shown} ({number_range(low, high)})"
    if not bias.steady:
        return shown, remark
    exact = truth is not None and not truth.curve_error
    return share_in_words(amount / abs(bias.steady), exact=exact), remark
