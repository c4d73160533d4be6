"""Every output that counts, with its result and verdict: in brief on page one, and in full."""

from collections.abc import Iterator, Sequence

from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.study.records import Findings
from warmuplab.components.figures.overlay import overlay_chart, plotted_as
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.blocks import (
    VERDICT_TONES,
    Block,
    Column,
    Heading,
    Plot,
    Plots,
    Table,
    Text,
    row,
)
from warmuplab.components.report.charts import close_up, curve_caution, with_warmup
from warmuplab.components.report.checks import summarise_checks
from warmuplab.components.report.drawing import LOW, draw
from warmuplab.components.report.phrases import (
    advice_text,
    cut_text,
    interval_text,
    name_list,
    named,
    verdict_word,
)
from warmuplab.components.report.subject import Subject

MOST_ROWS_IN_BRIEF = 6
MOST_SCENARIOS_ACROSS = 4
MOST_OVERLAYS = 12
MOST_FINDINGS = 12  # for each check
LONGEST_NAME = 400

Grid = dict[str, dict[str, Findings]]


def grid_of(subject: Subject) -> Grid:
    """measure -> scenario -> findings. The worst measures come first, scenarios as in the data."""
    data = subject.data
    grid: Grid = {measure_of(data, each.name): {} for each in subject.ordered}
    for each in subject.assessment.outputs:
        grid[measure_of(data, each.name)][data.info[each.name].scenario] = each
    return grid


def overview_in_brief(subject: Subject) -> Iterator[Block]:
    grid, outputs = grid_of(subject), subject.ordered
    scenarios = list(dict.fromkeys(scenario for each in grid.values() for scenario in each))
    yield Heading("Results, with their 95% confidence intervals", 2)
    if 1 < len(scenarios) <= MOST_SCENARIOS_ACROSS and len(grid) > 1:
        yield _grid_table(subject, list(grid.values())[:MOST_ROWS_IN_BRIEF], scenarios)
        is_whole = len(grid) <= MOST_ROWS_IN_BRIEF
    else:
        yield _results(subject, outputs[:MOST_ROWS_IN_BRIEF], longest_name=40)
        is_whole = len(outputs) <= MOST_ROWS_IN_BRIEF
    if not is_whole:
        yield Text(f"The worst are shown. The next page lists all {len(outputs):,}.", "muted")


def overview(subject: Subject) -> Iterator[Block]:
    if len(subject.ordered) == 1:
        return
    yield Heading("Every output that counts")
    yield Text(
        "First the output that needs the longest warm-up, and then the worst first. Every result "
        "is given at the one warm-up, with its 95% confidence interval.",
        "muted",
    )
    yield _results(subject, subject.ordered, LONGEST_NAME)
    yield from _overlays(subject)
    yield from _warnings(subject)


def _verdict(subject: Subject, findings: Findings) -> Text:
    verdict = subject.adequacy(findings).verdict
    return Text(verdict_word(verdict), VERDICT_TONES.get(verdict, "warn"))


def _results(subject: Subject, outputs: Sequence[Findings], longest_name: int) -> Table:
    data, rows = subject.data, []
    for each in outputs:
        unit = data.info[each.name].unit
        rows.append(
            row(
                named(each.name, longest_name) + (f", {named(unit, 20)}" if unit else ""),
                cut_text(data, subject.assessment, each.name, each.cut),
                advice_text(data, subject.assessment, each),
                Text(interval_text(each.estimate), "strong"),
                interval_text(each.uncut),
                _verdict(subject, each),
            )
        )
    figures = "Deleted", "Recommended", "With the cut", "Without the cut"
    verdict = Column("Verdict" if subject.is_verdict_signed else "Verdict (unsigned)")
    return Table([Column("Output", 1), *(Column(h, numeric=True) for h in figures), verdict], rows)


def _grid_table(
    subject: Subject, measures: Sequence[dict[str, Findings]], scenarios: Sequence[str]
) -> Table:
    def cell(findings: Findings | None) -> Text:
        if findings is None:
            return Text("–", "muted")
        governs = ""
        if findings is subject.ordered[0]:
            needed = findings.need.warmup
            governs = (
                "Gives no warm-up" if needed is None else "Needs the longest warm-up" * bool(needed)
            )
        return Text(
            interval_text(findings.estimate), small=governs, mark=_verdict(subject, findings)
        )

    rows = [
        row(
            Text(named(plotted_as(subject.data, next(iter(each.values())).name), 40), "strong"),
            *(cell(each.get(scenario)) for scenario in scenarios),
        )
        for each in measures
    ]
    across = (Column(named(short_name(scenario), 30), 1) for scenario in scenarios)
    corner = "Measure" if subject.is_verdict_signed else "Measure (verdicts not signed)"
    return Table([Column(corner, 0.9), *across], rows)


def _overlays(subject: Subject) -> Iterator[Block]:
    measures = {name: each for name, each in grid_of(subject).items() if len(each) > 1}
    if not measures:
        return
    yield Heading("The scenarios overlaid", 2)
    if len(measures) > MOST_OVERLAYS:
        yield Text(f"The worst {MOST_OVERLAYS} of {len(measures):,} measures.", "muted")
    plots = []
    for measure, by_scenario in list(measures.items())[:MOST_OVERLAYS]:
        first = next(iter(by_scenario.values()))
        chart = overlay_chart(subject.data, [each.name for each in by_scenario.values()])
        zoom = 0, close_up(subject, first) or first.observations
        chart = with_warmup(fitted(chart.placed(subject.timeline(first), zoom)), subject, first)
        plots.append(Plot(named(measure), curve_caution(subject, first), draw(chart, LOW)))
    yield Plots(plots)


def _warnings(subject: Subject) -> Iterator[Block]:
    rows = []
    for line in summarise_checks(subject.assessment):
        findings = list(line.findings.items())
        rows += [
            row(line.title, name_list(names), said) for said, names in findings[:MOST_FINDINGS]
        ]
        if rest := [name for _, names in findings[MOST_FINDINGS:] for name in names]:
            rows.append(row(line.title, name_list(rest), Text("Not met either.", "muted")))
    if rows:
        yield Heading("Warnings", 2)
        yield Table([Column("Check not met"), Column("Outputs", 1), Column("Finding", 2)], rows)
