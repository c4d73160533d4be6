"""The report's evidence: the plots, and what each method and test says."""

from collections.abc import Iterator, Sequence

from warmuplab.analysis.methods.shared.finding import WHY_INCONCLUSIVE
from warmuplab.analysis.study.records import Findings
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.report.blocks import (
    Block,
    Column,
    Heading,
    Plot,
    Plots,
    Table,
    Text,
    row,
)
from warmuplab.components.report.charts import chart_for, close_up
from warmuplab.components.report.drawing import HALF, LOW, draw
from warmuplab.components.report.phrases import named
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import BIAS_OUTCOMES, number, p_value

MOST_IN_DETAIL = 24  # further outputs with plots and verdicts of their own
OUTPUTS_ACROSS = 6
CLOSE_UPS = ("welch", "schriber", "spc", "bias_left")  # of a long run, these show only the start
TEST_CAUTION = (
    "A test that finds no bias has not shown that none is left, and a p-value at a cut chosen "
    "from the same data is optimistic. On skewed, strongly correlated queue output, most tests on "
    "one series give 2 to 6 times the stated share of false alarms. On large data they find bias "
    "too small to matter. So the verdict on page one rests on the size of the bias instead."
)


def plots(subject: Subject) -> Iterator[Block]:
    key, others = subject.ordered[0], _others(subject)
    yield Heading(f"Plots of {named(key.name)}" if others else "Plots")
    # Page one has the bias left in the worst output.
    names = [name for name in PLOTS if name != "bias_left" or key is not subject.worst]
    yield _plots(subject, key, names, captioned=True)
    if others:
        yield Heading("Plots of the other outputs")
        yield from _left_out(subject)
    for each in others:
        yield Heading(named(each.name, 80), 2)
        yield _plots(subject, each, ["series", "welch"], captioned=False)


def verdicts(subject: Subject) -> Iterator[Block]:
    key, others = subject.ordered[0], _others(subject)
    yield Heading(f"Verdicts on {named(key.name)}" if others else "Verdicts")
    yield Text(
        "Each method's own warm-up, in observations. The methods often disagree, and many "
        "of them cut short, so the recommendation is not a vote among them.",
        "muted",
    )
    yield _method_table(key)
    at = key.cut if key.estimate else 0
    yield Heading(f"Tests for bias after deleting {at:,} observations", 2)
    yield _test_table(key)
    if any(test and test.outcome == "inconclusive" for test in (key.bias_check, *key.tests)):
        yield Text(f"Inconclusive means that {WHY_INCONCLUSIVE}.", "muted")
    yield Text(TEST_CAUTION, "muted")
    if others:
        yield Heading("Verdicts on the other outputs")
        yield Text(
            "Warm-ups in observations, then each test's p-value at the cut, in bold where it finds "
            "bias. A dash means no answer.",
            "muted",
        )
        yield from _left_out(subject)
    for start in range(0, len(others), OUTPUTS_ACROSS):
        yield _matrix(others[start : start + OUTPUTS_ACROSS])


def _others(subject: Subject) -> list[Findings]:
    return subject.ordered[1 : MOST_IN_DETAIL + 1]


def _left_out(subject: Subject) -> Iterator[Block]:
    total = len(subject.assessment.outputs) - 1
    if total > MOST_IN_DETAIL:
        yield Text(
            f"The worst {MOST_IN_DETAIL} of {total:,}. The Sign off page exports the rest.", "muted"
        )


def _plots(subject: Subject, findings: Findings, names: list[str], *, captioned: bool) -> Plots:
    """A method with nothing to draw is left out; the verdict table says why."""
    end = close_up(subject, findings)
    charts = {
        name: chart_for(subject, findings, name, end if name in CLOSE_UPS else None)
        for name in names
    }
    size = HALF if captioned else LOW
    return Plots(
        [
            Plot(chart.title, PLOTS[name].look_for if captioned else "", draw(chart, size))
            for name, chart in charts.items()
            if chart.layers
        ]
    )


def _cut(warmup: int | None, refusal: str = "no answer") -> str:
    return refusal if warmup is None else f"{warmup:,}"


def _method_table(findings: Findings) -> Table:
    advice = findings.need
    reason = Text(advice.reason, small=" ".join(findings.recommendation.notes))
    rows = [row(Text("Recommendation", "strong"), Text(_cut(advice.warmup), "strong"), reason)]
    rows += [row(each.title, _cut(each.warmup), each.reason) for each in findings.methods]
    return Table([Column("Method"), Column("Warm-up", numeric=True), Column("Reason", 1)], rows)


def _test_table(findings: Findings) -> Table:
    main = findings.bias_check
    rows = []
    others = [test for test in findings.tests if test != main]
    for test in [main, *others] if main else others:
        title = Text(f"Main test: {test.title}", "strong") if test is main else Text(test.title)
        outcome = BIAS_OUTCOMES.get(test.outcome, test.outcome)
        rows.append(
            row(
                title,
                "–" if test.statistic is None else number(test.statistic, 3),
                _probability(test.p_value),
                Text(outcome, "warn")
                if test.outcome == "bias"
                else Text(outcome, small=test.reason if test.p_value is None else ""),
            )
        )
    numbers = Column("Statistic", numeric=True), Column("p-value", numeric=True)
    return Table([Column("Test"), *numbers, Column("Outcome", 1)], rows)


def _probability(p: float | None) -> str:
    return "–" if p is None else p_value(p).removeprefix("p ").removeprefix("= ")


def _matrix(outputs: Sequence[Findings]) -> Table:
    lines: dict[str, dict[int, Text]] = {}
    for place, each in enumerate(outputs):
        cells = [("Recommendation", Text(_cut(each.need.warmup, "–"), "strong"))]
        cells += [(answer.title, Text(_cut(answer.warmup, "–"))) for answer in each.methods]
        cells += [
            (t.title, Text(_probability(t.p_value), "strong" if t.outcome == "bias" else "plain"))
            for t in each.tests
        ]
        for title, cell in cells:
            lines.setdefault(title, {})[place] = cell
    return Table(
        [Column("Method or test"), *(Column(named(each.name, 40), 1, True) for each in outputs)],
        [
            row(title, *(found.get(place, "–") for place in range(len(outputs))))
            for title, found in lines.items()
        ],
    )
