"""What follows from the warm-up: the scenarios compared, and the plan for the next run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.results.compare import comparable_measures, compare
from warmuplab.analysis.results.comparison import STANDING_WORDS, Comparison
from warmuplab.analysis.results.next_run import NextRun, next_run
from warmuplab.analysis.results.ranking import ranking
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.against_warmup import difference_chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.blocks import (
    Block,
    Captioned,
    Column,
    Heading,
    Plots,
    Table,
    Text,
    facts,
    row,
)
from warmuplab.components.report.charts import with_warmup
from warmuplab.components.report.drawing import LOW, draw
from warmuplab.components.report.phrases import fenced_name, isolated
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.results import plan_sentence

MOST_MEASURES = 8
MOST_SCENARIOS = 20
MOST_PLANNED = 12
MOST_IN_BRIEF = 4


@dataclass(frozen=True, eq=False)
class Onward:
    """`comparisons` are of the first of `measures`. `plan` is the plan, or why there is none."""

    subject: Subject
    measures: list[str]
    comparisons: list[Comparison]
    plan: NextRun | str

    @classmethod
    def of(cls, subject: Subject) -> "Onward":
        data, choices = subject.data, subject.choices
        if choices.warmup is None or any(each.estimate is None for each in subject.ordered):
            return cls(subject, [], [], "")
        measures = comparable_measures(data, choices.counted)
        comparisons = [_compared(subject, measure) for measure in measures[:MOST_MEASURES]]
        return cls(subject, measures, comparisons, _planned(subject))

    def in_brief(self) -> Iterator[Block]:
        if self.comparisons:
            yield Heading("How the scenarios differ", 2)
            yield from map(self._ranking, self.comparisons[:MOST_IN_BRIEF])

    def rest_in_brief(self) -> Iterator[Block]:
        if rest := self.comparisons[MOST_IN_BRIEF:]:
            yield Heading("More differences", 2)
            yield from map(self._ranking, rest)

    def _ranking(self, comparison: Comparison) -> Text:
        said = ranking(self.subject.data, comparison)
        if comparison.depends_on_warmup:
            said += " A shorter or longer warm-up could change the comparison."
        return Text(isolated(said))

    def in_full(self) -> Iterator[Block]:
        if self.comparisons:
            yield from self._comparison()
        if isinstance(self.plan, NextRun):
            yield from self._plan(self.plan)

    @property
    def next_run(self) -> str:
        """Empty where nothing more is needed, or nothing can be planned."""
        subject, plan = self.subject, self.plan
        if isinstance(plan, str) or plan.enough:
            return ""
        of = subject.assessment.governing.name
        return plan_sentence(subject.data, subject.choices, plan, of) + self._bias_caution()

    def _bias_caution(self) -> str:
        if self.subject.adequacy().verdict == "enough":
            return ""
        return " More replications do not mend a warm-up that is too short."

    def _comparison(self) -> Iterator[Block]:
        yield Heading("Comparison")
        said = "Each scenario's result less the baseline's, with its 95% interval."
        if len(self.measures) > len(self.comparisons):
            said += f" These are the first {MOST_MEASURES} of {len(self.measures):,} measures."
        yield Text(said, "muted")
        rows, plots = [], []
        for each in self.comparisons:
            paired = ", paired by replication" if each.paired else ""
            measure = fenced_name(spoken_measure(self.subject.data, each.output))
            quantity = Quantity.of(self.subject.data, each.output)
            title = Text(measure, "strong", f"less {_scenario(each.baseline)}{paired}")
            for place, (scenario, found) in enumerate(each.differences.items()):
                if place == MOST_SCENARIOS:
                    rows.append(row("", f"and {len(each.differences) - place:,} more", "", ""))
                    break
                standing = Text(STANDING_WORDS[each.verdicts[scenario]], small=found.doubt)
                cells = _scenario(scenario), quantity.interval(found, difference=True), standing
                rows.append(row(Text(title.text, "muted") if place else title, *cells))
            base = self.subject.assessment.of(each.output)
            chart = fitted(difference_chart(each).placed(self.subject.timeline(base)))
            chart = replace(chart, x_label=chart.x_label.replace("Model time", "Warm-up"))
            picture = draw(with_warmup(chart, self.subject, base), LOW)
            plots.append(Captioned(measure, isolated(each.conclusion), picture))
        columns = Column("Measure", 2), Column("Scenario", 2), Column("Difference", numeric=True)
        yield Table([*columns, Column("Finding", 2)], rows)
        yield Plots(plots)

    def _plan(self, plan: NextRun) -> Iterator[Block]:
        subject, key = self.subject, self.subject.assessment.governing
        timeline = subject.timeline(key)

        def typed(cut: int) -> str:
            time = subject.data.time_at(key.name, cut)
            if time is None or not timeline.tells_time or not cut:
                return timeline.describe(cut)
            return timeline.for_simulator(time)

        yield Heading("Plan for the next run")
        yield Text(f"{glossary.PRECISION}{self._bias_caution()}", "muted")
        yield Text(isolated(plan_sentence(subject.data, subject.choices, plan, key.name)))
        single = typed(plan.single_run_lengths[key.name]) if plan.single_run_is_practical else ""
        yield facts(
            ("Warm-up period", typed(key.cut or 0)),
            ("Run length", f"{typed(plan.plans[key.name].run_length)}, with the warm-up"),
            ("Replications", f"{plan.replications:,}"),
            ("Or one long run", single),
            ("Notes", isolated("\n".join(plan.notes))),
        )
        neediest = sorted(plan.plans.items(), key=lambda pair: -pair[1].replications)
        headings = "Wanted to within", "Replications", "The need may be"
        yield Table(
            [Column("Output", 1), *(Column(heading, numeric=True) for heading in headings)],
            [
                row(
                    subject.name(name),
                    Quantity.of(subject.data, name).amount(each.wanted_half_width),
                    f"{each.replications:,}",
                    f"{each.replications_low:,} to {each.replications_high:,}",
                )
                for name, each in neediest[:MOST_PLANNED]
            ],
        )
        if len(neediest) > MOST_PLANNED:
            yield Text(f"The other {len(neediest) - MOST_PLANNED:,} need no more.", "muted")


def _scenario(scenario: str) -> str:
    return fenced_name(short_name(scenario), 40) or "the unnamed scenario"


def _compared(subject: Subject, measure: str) -> Comparison:
    data, choices = subject.data, subject.choices
    counted = {data.info[n].scenario for n in choices.counted if measure_of(data, n) == measure}
    return compare(
        data,
        measure,
        baseline=choices.baseline if choices.baseline in counted else None,
        warmup=choices.warmup,
        of=choices.warmup_output,
        outputs=choices.counted,
        unit=choices.unit,
    )


def _planned(subject: Subject) -> NextRun | str:
    assessment = subject.assessment
    if assessment.neediest.need.warmup is None:
        return "None can be planned until the data show where the output settles."
    cuts = {each.name: each.cut or 0 for each in assessment.outputs}
    try:
        return next_run(subject.data, cuts, subject.choices)
    except InputError as error:
        return str(error)
