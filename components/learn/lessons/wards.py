"""A wait that looks settled while the wards are still filling."""

from collections.abc import Mapping

from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.bias import true_bias
from warmuplab.analysis.classroom.lessons import DepartmentRuns, first_days
from warmuplab.analysis.models import department
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.words.numbers import number
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.chart import Chart, Rule
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.debrief import share_in_words
from warmuplab.components.learn.lessons.lesson import (
    DAYS,
    TRUTH,
    Choice,
    Lesson,
)
from warmuplab.components.learn.parts import Fact, series, truth_layers
from warmuplab.components.words.wording import VERDICT_WORDS

LENGTHS = {"3 weeks": 21, "10 weeks": 70, "50 weeks": 350}
LONGEST_CUT = 200
FEWEST_KEPT = 3  # days


def _draw(values: Values, cut: int) -> Scene:
    days, shown = LENGTHS[values["length"]], values["truth"] == "Shown"
    study = pools.once(first_days, days)
    runs, axis = study.data.runs, Axis(DAYS, days)
    wait = series("Mean of 10 replications", runs[study.waits["base"]].mean)
    waits = Chart(
        "The wait for a cubicle", "Minutes", (wait, *truth_layers(study.truths["base"]) * shown)
    )
    capacity = department.SCENARIOS["base"].beds
    beds = Chart(
        "The wards behind it",
        "Beds in use",
        (series("Mean of 10 replications", runs[study.base_beds].mean),),
        levels=(Rule(capacity, f"All {capacity} beds"),),
        y_range=(0, 1.08 * capacity),
    )
    charts = axis.place(waits, (0, days)), axis.place(beds.with_cut(cut), (0, days))
    if cut > days - FEWEST_KEPT:
        return Scene(charts, (Fact("Your warm-up", "leaves too little", "of so short a run"),))
    return Scene(charts, (*_results(study, cut, shown), _verdict(study, cut)))


def _results(study: DepartmentRuns, cut: int, shown: bool) -> tuple[Fact, ...]:
    found = {name: estimate(study.data.runs[output], cut) for name, output in study.waits.items()}
    levels = {name: truth.steady_state or 0 for name, truth in study.truths.items()}
    means = {name: each.mean for name, each in found.items()}
    bias = share_in_words(true_bias(study.truths["base"]).share(cut) or 0, exact=False)
    return (
        Fact(
            "Mean wait",
            Quantity("minutes").interval(found["base"]),
            f"the truth is about {number(levels['base'], 2)}" * shown,
        ),
        Fact("True bias in it", bias if shown else "hidden"),
        Fact("The best cure seems", _best(means), f"in truth: {_best(levels)}" * shown),
    )


def _best(waits: Mapping[str, float]) -> str:
    return min(waits, key=waits.__getitem__)


def _verdict(study: DepartmentRuns, cut: int) -> Fact:
    verdict = check(study.data, cut, outputs=(study.waits["base"], study.base_beds)).verdict
    return Fact("Is your warm-up enough?", VERDICT_WORDS[verdict], "judged without the truth")


LESSON = Lesson(
    name="department",
    title="When a wait only looks settled",
    summary="The wards are still filling, so a short run picks the wrong cure, whatever its "
    "warm-up.",
    introduction="This is the example emergency department. Patients queue for a cubicle, and "
    "those who are admitted keep theirs until a bed is free. The model starts with empty wards, "
    "so for the first weeks hardly anyone is held up, and the wait is level and low. The hospital "
    "can buy more beds or more cubicles.",
    steps=(
        "In runs of 3 weeks, does the wait look settled? Which cure seems best? Does a warm-up of "
        "7 days change that?",
        "Now look at the wards. What has not happened yet?",
        "Show the truth. The wait's interval is wide, but does it reach the true wait?",
        "Run for 10 weeks. Which cure is best now, even with no warm-up? Move the line until the "
        "true bias has gone.",
    ),
    bench=Bench(
        (
            Parameter("length", "Run length", "3 weeks", options=tuple(LENGTHS)),
            TRUTH,
        ),
        _draw,
        lambda _: Axis(DAYS, LONGEST_CUT + 1),
    ),
    question="Your study reports only the wait, and it is level from day 2. Which warm-up is safe?",
    choices=(
        Choice(
            "Two days, or a week to be careful.",
            "The wait is level because its main cause, a full ward, cannot have happened yet.",
        ),
        Choice(
            "One that lets the slowest part of the model settle, reported or not.",
            "Record the beds too, and let them set the one warm-up. Then run for several times "
            "that long: no warm-up can save a run that ends before the wards are full.",
            right=True,
        ),
        Choice(
            "Any, as the bias is the same in every scenario and cancels out.",
            "While the wards are empty, more beds change nothing. So the bias is not the same in "
            "every scenario, and a short run favours the wrong cure.",
        ),
    ),
)
