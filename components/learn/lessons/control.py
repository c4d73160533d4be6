"""Reading a control chart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from warmuplab.analysis.methods import spc_2002
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.methods import control_chart
from warmuplab.components.learn.lessons.lesson import (
    SAMPLE,
    SEED,
    Bench,
    Choice,
    Lesson,
    Scene,
    simulated,
    timeline_of,
    truth_of,
)
from warmuplab.components.learn.parts import Fact

DAYS = 1500
STARTS = {"Empty": "empty", "Steady state": "steady"}
READINGS = {"First calm stretch": "initial", "After the last flag": "strict"}


def _draw(values: Mapping[str, Any], cut: int) -> Scene:
    start, seed = STARTS[values["start"]], SEED + values["sample"] - 1
    simulation = simulated("ward", stay=4, admissions=10, length=DAYS, start=start, seed=seed)
    verdict = spc_2002(
        simulation.runs, batch_size=values["batch_size"], reading=READINGS[values["reading"]]
    )
    timeline, details = timeline_of(simulation), verdict.details
    chart = replace(
        control_chart(verdict), title="Control chart of batch means", y_label="Patients"
    )
    correlation = details["checks"][0][1]
    answer = "none" if verdict.warmup is None else timeline.steps(verdict.warmup)
    needed = timeline.steps(truth_of(simulation).warmup or 0)
    return Scene(
        (chart.placed(timeline, (0, DAYS)),),
        (
            Fact("Correlation of neighbours", f"{correlation:z.2f}", "should be under 0.1"),
            Fact(
                "Batches flagged",
                f"{len(details['flagged']):,} of {DAYS // values['batch_size']:,}",
            ),
            Fact("The chart's answer", answer, f"the true warm-up is {needed}"),
        ),
    )


LESSON = Lesson(
    name="control-chart",
    title="Reading a control chart",
    summary="A settled model is a process in control. But not every flag means a transient.",
    introduction="The chart plots means of batches of days. Its centre line and limits come from "
    "the second half of the run. A batch is flagged when it is beyond an outer limit, one of two "
    "in a row beyond an inner limit, or one of seven in a row on the same side. These rules "
    "assume that neighbouring batches are independent.",
    steps=(
        "With batches of 1, flags lie all along the run. Point at one to see which rule it broke.",
        "Raise the batch size until the correlation is under 0.1. Which flags are left?",
        "Start from the steady state, so that every flag is a false alarm. Try several samples.",
        "Read the chart after its last flag, as the method was published. Try the samples again.",
    ),
    bench=Bench(
        (
            Parameter("start", "Start", "Empty", options=tuple(STARTS)),
            Parameter("reading", "Where to cut", "First calm stretch", options=tuple(READINGS)),
            Parameter("batch_size", "Batch size", 1, 1, 40),
            SAMPLE,
        ),
        _draw,
    ),
    question="The first two batches are far too low, and one late batch is flagged. Your reading?",
    choices=(
        Choice(
            "Cut after the first two batches; the late flag is probably chance.",
            "A transient is tied to the start. With dozens of batches and three rules, about half "
            "of all charts of pure noise have a flag somewhere.",
            right=True,
        ),
        Choice(
            "The warm-up lasts until the late flag.",
            "The output was in control for a long time before it. A start cannot skip ahead.",
        ),
        Choice(
            "The model has no steady state.",
            "That would show as a lasting trend, with flags at both ends and not just one.",
        ),
    ),
)
