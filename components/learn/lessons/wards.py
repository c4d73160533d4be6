"""A wait that looks settled while the wards are still filling."""

from collections.abc import Mapping
from typing import Any

from warmuplab.analysis.classroom.bias import true_bias
from warmuplab.analysis.classroom.department_runs import DepartmentRuns, first_days
from warmuplab.analysis.classroom.pools import PAGES
from warmuplab.analysis.models import department
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.warmup.bias import bias_left
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.words.numbers import number
from warmuplab.components.figures.chart import Chart, Rule
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.debrief import share_in_words
from warmuplab.components.learn.lessons.lesson import DAYS, Bench, Choice, Lesson, Scene
from warmuplab.components.learn.parts import Fact, series, truth_layers
from warmuplab.components.server.site import site
from warmuplab.components.words.wording import VERDICT_WORDS, mean_and_margin

LENGTHS = {"3 weeks": 21, "10 weeks": 70, "50 weeks": 350}
LONGEST_CUT = 200
FEWEST_KEPT = 3  # days


def _draw(values: Mapping[str, Any], cut: int) -> Scene:
    days, shown = LENGTHS[values["length"]], values["truth"] == "Shown"
    study = site().results.get(("department", days), lambda: PAGES.call(first_days, days))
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
            "Mean wait (min)",
            mean_and_margin(found["base"]),
            f"the truth is about {number(levels['base'], 2)}" * shown,
        ),
        Fact("True bias in it", bias if shown else "hidden"),
        Fact("The best cure seems", _best(means), f"in truth: {_best(levels)}" * shown),
    )


def _best(waits: Mapping[str, float]) -> str:
    return min(waits, key=waits.__getitem__)


def _verdict(study: DepartmentRuns, cut: int) -> Fact:
    verdict = check(study.data, cut, outputs=(study.waits["base"], study.base_beds)).verdict
    left = bias_left(study.data.runs[study.base_beds], cut)
    beds = "too short a run to show that the beds stay level"
    if left.bias is not None and left.steady:
        beds = f"bias in the beds: {share_in_words(left.bias / left.steady, exact=False)}"
    return Fact("Verdict on your cut", VERDICT_WORDS[verdict], beds)


LESSON = Lesson(
    name="department",
    title="When a wait only looks settled",
    summary="The wards are still filling, and a short warm-up costs you the right decision.",
    introduction="This is the example emergency department. Patients queue for a cubicle, and "
    "those who are admitted keep theirs until a bed is free. The model starts with empty wards, so "
    "for weeks nobody is held up, and the wait is level and low. The hospital can buy more beds "
    "or more cubicles.",
    steps=(
        "In three weeks of runs, does the wait look settled? Cut 7 days. Which cure seems best?",
        "Now look at the wards. What has not happened yet? Why can nobody vouch for your cut?",
        "Show the truth. How far off was the wait, for all its narrow interval?",
        "Run for 50 weeks. Which cure is best now? Move the line: where does the true bias go, and "
        "where can the data first show that?",
    ),
    bench=Bench(
        (
            Parameter("length", "Run length", "3 weeks", options=tuple(LENGTHS)),
            Parameter("truth", "Truth", "Hidden", options=("Hidden", "Shown")),
        ),
        _draw,
        LONGEST_CUT,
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
            "With empty wards, more beds change nothing. The bias favours the wrong cure.",
        ),
    ),
)
