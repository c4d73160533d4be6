"""Every result that counts: in brief on page one, and in full."""

from collections.abc import Iterator, Sequence

from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.components.report.blocks import (
    VERDICT_TONES,
    Block,
    Captioned,
    Column,
    Heading,
    Plots,
    Table,
    Text,
    row,
)
from warmuplab.components.report.charts import course_chart, curve_caution
from warmuplab.components.report.checks import summarise_checks
from warmuplab.components.report.drawing import LOW, draw
from warmuplab.components.report.phrases import advice_text, cut_text, fenced_name, name_list
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.results import ResultRows, attention, result_rows

ROWS_ON_PAGE_ONE, ROWS_ON_PAGE_TWO = 6, 26
MOST_OVERLAYS = 12
MOST_FINDINGS = 4  # for each check
LONGEST_NAME = 400


def overview_in_brief(subject: Subject) -> Iterator[Block]:
    grid = _grid(subject)
    yield Heading("Results", 2)
    yield _grid_table(subject, grid.scenarios, grid.rows[:ROWS_ON_PAGE_ONE])
    said = [glossary.INTERVAL]
    if subject.adequacy().verdict != "enough":
        said.append("A marked result is, or may be, shifted by the start of the run.")
    if len(grid.rows) > ROWS_ON_PAGE_ONE:
        said.append("The next page has more results.")
    yield Text(" ".join(said), "muted")


def rest_in_brief(subject: Subject) -> Iterator[Block]:
    grid = _grid(subject)
    if rest := grid.rows[ROWS_ON_PAGE_ONE:]:
        yield Heading("More results")
        yield _grid_table(subject, grid.scenarios, rest[:ROWS_ON_PAGE_TWO])
    if len(rest) > ROWS_ON_PAGE_TWO:
        yield Text(f"The full report has the other {len(rest) - ROWS_ON_PAGE_TWO:,}.", "muted")


def overview(subject: Subject) -> Iterator[Block]:
    data, assessment = subject.data, subject.assessment
    yield Heading("Every result")
    yield Text("First the slowest to settle, and then those that the start shifts most.", "muted")
    figures = "Left out", "It needs", "Result (95% interval)", "With no warm-up"
    rows = [
        row(
            subject.name(each.name, LONGEST_NAME),
            cut_text(data, assessment, each.name, each.cut),
            advice_text(data, assessment, each),
            _result(subject, each.name),
            subject.result(each.name, each.uncut),
        )
        for each in subject.ordered
    ]
    yield Table([Column("Output", 1), *(Column(each, numeric=True) for each in figures)], rows)
    yield from _checklist(subject)
    yield from _overlays(subject)


def _grid(subject: Subject) -> ResultRows:
    """In the data's own order, unless only the worst fit on page one."""
    grid = result_rows(subject.data, subject.choices.counted)
    if len(grid.rows) <= ROWS_ON_PAGE_ONE:
        return grid
    return result_rows(subject.data, (each.name for each in subject.ordered))


def _result(subject: Subject, output: str | None) -> Text:
    if output is None:
        return Text("–", "muted")
    findings = subject.assessment.of(output)
    left, result = subject.adequacy(findings), subject.analysis.outputs[output].result
    words = attention(left.verdict, left.bias)
    mark = Text(words, VERDICT_TONES[left.verdict]) if words else None
    return Text(subject.result(output, result), "strong", mark=mark)


def _grid_table(
    subject: Subject, scenarios: Sequence[str], outputs: Sequence[Sequence[str | None]]
) -> Table:
    rows = []
    for names in outputs:
        first = next(filter(None, names))
        label = (
            fenced_name(spoken_measure(subject.data, first)) if scenarios else subject.name(first)
        )
        rows.append(row(label, *(_result(subject, name) for name in names)))
    across = [Column(fenced_name(short_name(each), 30), 1) for each in scenarios] or [
        Column(share=2)
    ]
    return Table([Column(share=0.9), *across], rows)


def _overlays(subject: Subject) -> Iterator[Block]:
    measures = {measure_of(subject.data, each.name): each for each in reversed(subject.ordered)}
    if len(measures) == len(subject.ordered) or len(measures) == 1:
        return
    shown = [
        each for each in subject.ordered if measures[measure_of(subject.data, each.name)] is each
    ]
    yield Heading("The scenarios overlaid", 2)
    if len(shown) > MOST_OVERLAYS:
        yield Text(f"The worst {MOST_OVERLAYS} of {len(shown):,} measures.", "muted")
    yield Plots(
        [
            Captioned(
                fenced_name(spoken_measure(subject.data, each.name)),
                curve_caution(subject, each),
                draw(course_chart(subject, each), LOW),
            )
            for each in shown[:MOST_OVERLAYS]
        ]
    )


def _checklist(subject: Subject) -> Iterator[Block]:
    rows, data = [], subject.data
    for line in summarise_checks(subject.assessment):
        mark = Text("Yes", "good") if line.passed else Text("No", "warn")
        findings = list(line.findings.items())
        said = [text for text, _ in findings[:MOST_FINDINGS]] or [line.detail]
        if rest := [name for _, names in findings[MOST_FINDINGS:] for name in names]:
            said.append(f"Also: {name_list(data, rest)}.")
        rows.append(row(f"{line.title}?", mark, "\n".join(said)))
    yield Heading("Checklist", 2)
    yield Table([Column(), Column(), Column(share=1)], rows)
