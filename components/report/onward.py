"""What follows from the warm-up: the scenarios compared, and the plan for the next run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from warmuplab import __version__
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.results.compare import Comparison, comparable_measures, compare
from warmuplab.analysis.results.compare_wording import STANDING_WORDS
from warmuplab.analysis.results.next_run import NextRun, next_run
from warmuplab.components.figures.difference import difference_chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.report.blocks import (
    Block,
    Column,
    Heading,
    Plot,
    Plots,
    Table,
    Text,
    facts,
    row,
)
from warmuplab.components.report.charts import with_warmup
from warmuplab.components.report.drawing import LOW, draw
from warmuplab.components.report.phrases import clipped, isolated, named
from warmuplab.components.report.subject import Subject
from warmuplab.components.words.wording import count, mean_and_margin, number

MOST_MEASURES = 8
MOST_SCENARIOS = 20
MOST_PLANNED = 12
LONGEST_IN_BRIEF = 300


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
        compared = ""
        if self.comparisons:
            compared = isolated(clipped(self.comparisons[0].conclusion, LONGEST_IN_BRIEF))
            compared += " See Comparison for the other measures." * (len(self.measures) > 1)
        if compared or self.plan:
            yield facts(("Comparison", compared), ("Next run", self._next_run()))

    def in_full(self) -> Iterator[Block]:
        if self.comparisons:
            yield from self._comparison()
        if isinstance(self.plan, NextRun):
            yield from self._plan(self.plan)

    def _next_run(self) -> str:
        if isinstance(self.plan, str):
            return isolated(clipped(self.plan, LONGEST_IN_BRIEF))
        subject, plan = self.subject, self.plan
        key = subject.assessment.governing
        length = subject.timeline(key).say(plan.plans[key.name].run_length)
        text = (
            f"For the wanted precision, {count(plan.replications, 'replication')} of {length}, "
            "with the warm-up"
        )
        if plan.replications_low < plan.replications_high:
            text += f" (the need may be {plan.replications_low:,} to {plan.replications_high:,})"
        return f"{text}.{self._bias_caution()}"

    def _bias_caution(self) -> str:
        if self.subject.adequacy().verdict == "enough":
            return ""
        return " That will not remove the bias that this warm-up may leave."

    def _comparison(self) -> Iterator[Block]:
        yield Heading("Comparison")
        said = "Each scenario less the baseline. A measure's intervals hold together at 95%."
        if len(self.measures) > len(self.comparisons):
            said += f" These are the first {MOST_MEASURES} of {len(self.measures):,} measures."
        yield Text(f"{said} {self._origin()}", "muted")
        rows, plots = [], []
        for each in self.comparisons:
            paired = ", paired by replication" if each.paired else ""
            title = Text(named(each.measure), "strong", f"less {_scenario(each.baseline)}{paired}")
            for place, (scenario, found) in enumerate(each.differences.items()):
                if place == MOST_SCENARIOS:
                    rows.append(row("", f"and {len(each.differences) - place:,} more", "", ""))
                    break
                standing = Text(STANDING_WORDS[each.verdicts[scenario]], small=found.doubt)
                cells = _scenario(scenario), mean_and_margin(found), standing
                rows.append(row(Text(title.text, "muted") if place else title, *cells))
            base = self.subject.assessment.of(each.output)
            chart = fitted(difference_chart(each).placed(self.subject.timeline(base)))
            chart = replace(chart, x_label=chart.x_label.replace("Model time", "Warm-up"))
            picture = draw(with_warmup(chart, self.subject, base), LOW)
            plots.append(Plot(named(each.measure), isolated(each.conclusion), picture))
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
        yield Text(
            f"What the wanted precision needs.{self._bias_caution()} {self._origin()}", "muted"
        )
        yield facts(
            ("Warm-up period", typed(key.cut or 0)),
            ("Run length", f"{typed(plan.plans[key.name].run_length)}, with the warm-up"),
            ("Replications", f"{plan.replications:,}"),
            ("Or one long run", typed(plan.single_run_lengths[key.name])),
            ("Notes", isolated("\n".join(plan.notes))),
        )
        neediest = sorted(plan.plans.items(), key=lambda pair: -pair[1].replications)
        headings = "Wanted half-width", "Replications", "The need may be"
        yield Table(
            [Column("Output", 1), *(Column(heading, numeric=True) for heading in headings)],
            [
                row(
                    named(name),
                    f"±{number(each.wanted_half_width, 3)}",
                    f"{each.replications:,}",
                    f"{each.replications_low:,} to {each.replications_high:,}",
                )
                for name, each in neediest[:MOST_PLANNED]
            ],
        )
        if len(neediest) > MOST_PLANNED:
            yield Text(f"The other {len(neediest) - MOST_PLANNED:,} need no more.", "muted")

    def _origin(self) -> str:
        if self.subject.revision is None:
            return ""
        return f"Warmup Lab {__version__} worked this out from the signed data and choices."


def _scenario(scenario: str) -> str:
    return named(short_name(scenario), 40) or "the unnamed scenario"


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
