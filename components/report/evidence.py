"""The report's evidence: the plots, and what each method and test says."""

from collections.abc import Iterator, Sequence

from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.shared.finding import WHY_INCONCLUSIVE
from warmuplab.analysis.study.records import Findings
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.numbers import number
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.against_warmup import stays_caption, stays_chart
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.blocks import (
    Block,
    Captioned,
    Column,
    Heading,
    Plots,
    Table,
    Text,
    row,
)
from warmuplab.components.report.charts import chart_for, close_up, with_warmup
from warmuplab.components.report.drawing import HALF, LOW, WIDE, draw
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import BIAS_OUTCOMES, p_value

MOST_IN_DETAIL = 24  # further outputs with plots and verdicts of their own
OUTPUTS_ACROSS = 6
CLOSE_UPS = ("welch", "schriber", "spc", "bias_left")  # of a long run, these show only the start
TEST_CAUTION = (
    f"{glossary.BIAS} A test that finds none has not shown that none is left. On queues, most of "
    "these tests raise 2 to 6 times too many false alarms, and on large data they find bias too "
    "small to matter. So the verdict on page one rests on the size of the bias instead."
)


def plots(subject: Subject) -> Iterator[Block]:
    key, others = subject.ordered[0], _others(subject)
    yield Heading(f"Plots of {subject.name(key.name)}" if others else "Plots")
    yield _plots(subject, key, list(PLOTS), captioned=True)
    if chart := stays_chart(subject.data, key.name):
        timeline, zoom = subject.timeline(key), (0, key.observations)
        picture = draw(with_warmup(fitted(chart.placed(timeline, zoom)), subject, key), WIDE)
        caption = stays_caption(subject.data, key.name, timeline, key.cut or 0)
        yield Plots([Captioned(chart.title, caption, picture)])
    if others:
        yield Heading("Plots of the other outputs")
        yield from _left_out(subject)
    for each in others:
        yield Heading(subject.name(each.name), 2)
        yield _plots(subject, each, ["series", "welch"], captioned=False)


def verdicts(subject: Subject) -> Iterator[Block]:
    key, others = subject.ordered[0], _others(subject)
    yield Heading(f"Verdicts on {subject.name(key.name)}" if others else "Verdicts")
    yield Text(
        "What each published method would delete. They often disagree, and many of them cut too "
        "little, so the recommendation is not a vote among them.",
        "muted",
    )
    yield _method_table(key, subject.timeline(key))
    at = key.cut if key.estimate else 0
    yield Heading(f"Tests for bias after deleting {subject.timeline(key).say(at or 0)}", 2)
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
        yield _matrix(subject, others[start : start + OUTPUTS_ACROSS])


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
            Captioned(chart.title, PLOTS[name].look_for if captioned else "", draw(chart, size))
            for name, chart in charts.items()
            if chart.layers
        ]
    )


def _cut(warmup: int | None) -> str:
    return "–" if warmup is None else f"{warmup:,}"


def _method_table(findings: Findings, timeline: Timeline) -> Table:
    def cut(warmup: int | None) -> str:
        return "no answer" if warmup is None else timeline.say(warmup)

    advice = findings.recommendation
    reason = Text(advice.reason, small=" ".join(advice.notes))
    rows = [row(Text("Recommendation", "strong"), Text(cut(advice.warmup), "strong"), reason)]
    for each in findings.methods:
        said = Text(each.reason, small=METHODS[each.method].summary)
        rows.append(row(each.title, cut(each.warmup), said))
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


def _matrix(subject: Subject, outputs: Sequence[Findings]) -> Table:
    lines: dict[str, dict[int, Text]] = {}
    for place, each in enumerate(outputs):
        cells = [("Recommendation", Text(_cut(each.need.warmup), "strong"))]
        cells += [(answer.title, Text(_cut(answer.warmup))) for answer in each.methods]
        cells += [
            (t.title, Text(_probability(t.p_value), "strong" if t.outcome == "bias" else "plain"))
            for t in each.tests
        ]
        for title, cell in cells:
            lines.setdefault(title, {})[place] = cell
    return Table(
        [
            Column("Method or test"),
            *(Column(subject.name(each.name, 40), 1, True) for each in outputs),
        ],
        [
            row(title, *(found.get(place, "–") for place in range(len(outputs))))
            for title, found in lines.items()
        ],
    )
