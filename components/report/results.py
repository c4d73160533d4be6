"""The results in a report: each output's, the scenarios compared, and the plan for the next run."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.comparison import STANDING_WORDS, Comparison
from warmuplab.analysis.results.next_run import NextRun, next_run
from warmuplab.analysis.study.records import Findings
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.report import blocks, plots
from warmuplab.components.report.blocks import Block, Column, Heading, Plots, Prose, Table, figures
from warmuplab.components.report.phrases import fenced_name, isolated
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.results import attention, plan_sentence

MOST_MEASURES, MOST_SCENARIOS, MOST_OVERLAYS, MOST_PLANNED = 8, 20, 12, 12
MOST_WARNINGS = 4  # for each check
LONGEST_NAME = 400
NO_CURE = " More replications do not mend a warm-up that is too short."


def marked_result(subject: Subject, output: str | None) -> Prose:
    if output is None:
        return Prose("–", "muted")
    left, result = subject.answer.check.outputs[output], subject.analysis.outputs[output].result
    words = attention(left.verdict, left.bias)
    mark = Prose(words, blocks.VERDICT_TONES[left.verdict]) if words else None
    return Prose(subject.result(output, result), "strong", mark=mark)


def every_result(subject: Subject) -> Iterator[Block]:
    yield Heading("Every result")
    yield Prose("First the slowest to settle, and then those that the start shifts most.", "muted")
    headings = figures("Left out", "It needs", "Result (95% interval)", "With no warm-up")
    rows: list[list[str | Prose]] = []
    for each in subject.ordered:
        warmups = subject.cut(each.name, each.cut), subject.need(each)
        results = marked_result(subject, each.name), subject.result(each.name, each.uncut)
        rows.append([subject.name(each.name, LONGEST_NAME), *warmups, *results])
    yield Table([Column("Output", 1), *headings], rows)


def checklist(subject: Subject) -> Iterator[Block]:
    rows: list[list[str | Prose]] = []
    for line in subject.checklist:
        said = list(line.warnings)[:MOST_WARNINGS] or [line.detail]
        rest = [name for text, names in line.warnings.items() if text not in said for name in names]
        if rest:
            said.append(f"Also: {subject.names(rest)}.")
        mark = Prose("Yes", "good") if line.passed else Prose("No", "warn")
        rows.append([f"{line.title}?", mark, "\n".join(said)])
    yield Heading("Checklist", 2)
    yield Table(["", "", Column(share=1)], rows)


def overlays(subject: Subject) -> Iterator[Block]:
    worst: dict[str, Findings] = {}  # of each measure
    for each in subject.ordered:
        worst.setdefault(measure_of(subject.data, each.name), each)
    if 1 < len(worst) < len(subject.ordered):
        yield Heading("The scenarios overlaid", 2)
        if len(worst) > MOST_OVERLAYS:
            yield Prose(f"The worst {MOST_OVERLAYS} of {len(worst):,} measures.", "muted")
        yield Plots([plots.course(subject, each) for each in list(worst.values())[:MOST_OVERLAYS]])


def compared(subject: Subject) -> list[Comparison]:
    """The first few measures that count in several scenarios."""
    if not _keeps_data(subject):
        return []
    data, choices, comparisons = subject.data, subject.choices, []
    for measure in comparable_measures(data, choices.counted)[:MOST_MEASURES]:
        counted = [name for name in choices.counted if measure_of(data, name) == measure]
        has_baseline = choices.baseline in {data.info[name].scenario for name in counted}
        found = compare(
            data,
            measure,
            baseline=choices.baseline if has_baseline else None,
            warmup=choices.warmup,
            of=choices.warmup_output,
            outputs=choices.counted,
            unit=choices.unit,
        )
        comparisons.append(found)
    return comparisons


def differences(subject: Subject, comparisons: Sequence[Comparison]) -> Iterator[Block]:
    yield Heading("Comparison")
    said = "Each scenario's result less the baseline's, with its 95% interval."
    measures = comparable_measures(subject.data, subject.choices.counted)
    if len(measures) > MOST_MEASURES:
        said += f" These are the first {MOST_MEASURES} of {len(measures):,} measures."
    yield Prose(said, "muted")
    rows: list[list[str | Prose]] = []
    for each in comparisons:
        measure, quantity = subject.measure(each.output), Quantity.of(subject.data, each.output)
        paired = ", paired by replication" if each.paired else ""
        title = Prose(measure, "strong", f"less {_scenario(each.baseline)}{paired}")
        for scenario, found in list(each.differences.items())[:MOST_SCENARIOS]:
            standing = Prose(STANDING_WORDS[each.verdicts[scenario]], small=found.doubt)
            interval = quantity.interval(found, difference=True)
            rows.append([title, _scenario(scenario), interval, standing])
            title = Prose(measure, "muted")
        if len(each.differences) > MOST_SCENARIOS:
            rows.append(["", f"and {len(each.differences) - MOST_SCENARIOS:,} more", "", ""])
    names = Column("Measure", 2), Column("Scenario", 2)
    yield Table([*names, *figures("Difference"), Column("Finding", 2)], rows)
    yield Plots([plots.difference(subject, each) for each in comparisons])


def planned(subject: Subject) -> NextRun | None:
    """None until the data show where the output settles."""
    if _keeps_data(subject) and subject.key.need.warmup is not None:
        cuts = {each.name: each.cut or 0 for each in subject.assessment.outputs}
        with suppress(InputError):
            return next_run(subject.data, cuts, subject.choices)
    return None


def plan_text(subject: Subject, plan: NextRun) -> str:
    said = plan_sentence(subject.data, subject.choices, plan, subject.assessment.decision.output)
    return said if subject.assessment.verdict == "enough" else said + NO_CURE


def plan_in_full(subject: Subject, plan: NextRun) -> Iterator[Block]:
    output = subject.assessment.decision.output
    timeline = subject.timeline(output)

    def typed(cut: int) -> str:
        time = subject.data.time_at(output, cut)
        if time is None or not timeline.tells_time or not cut:
            return timeline.describe(cut)
        return timeline.for_simulator(time)

    yield Heading("Plan for the next run")
    yield Prose(glossary.PRECISION, "muted")
    yield Prose(isolated(plan_text(subject, plan)))
    single = typed(plan.single_run_lengths[output]) if plan.single_run_is_practical else ""
    yield blocks.facts(
        {
            "Warm-up period": typed(subject.assessment.governing.cut or 0),
            "Run length": f"{typed(plan.plans[output].run_length)}, with the warm-up",
            "Replications": f"{plan.replications:,}",
            "Or one long run": single,
            "Notes": isolated("\n".join(plan.notes)),
        }
    )
    neediest = sorted(plan.plans.items(), key=lambda pair: -pair[1].replications)
    rows = []
    for name, each in neediest[:MOST_PLANNED]:
        wanted = Quantity.of(subject.data, name).amount(each.wanted_half_width)
        low, high = each.replications_low, each.replications_high
        need = f"{low:,} to {high:,}" if low < high else f"{low:,}"
        rows.append([subject.name(name), wanted, f"{each.replications:,}", need])
    headings = figures("Wanted to within", "Replications", "The need may be")
    yield Table([Column("Output", 1), *headings], rows)
    if len(neediest) > MOST_PLANNED:
        yield Prose(f"The other {len(neediest) - MOST_PLANNED:,} need no more.", "muted")


def _keeps_data(subject: Subject) -> bool:
    return subject.choices.warmup is not None and all(each.estimate for each in subject.ordered)


def _scenario(scenario: str) -> str:
    return fenced_name(short_name(scenario), 40) or "the unnamed scenario"
