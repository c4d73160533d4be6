"""Reading a control chart."""

from dataclasses import replace

from warmuplab.analysis.methods import spc_2002
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.methods import control_chart
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.lessons.lesson import DAYS, SAMPLE, SEED, Choice, Lesson, simulated
from warmuplab.components.learn.parts import Fact

LENGTH = 1500
AXIS = Axis(DAYS, LENGTH)
STARTS = {"Empty": "empty", "Already settled": "steady"}
READINGS = {"First calm stretch": "initial", "After the last flag": "strict"}


def _draw(values: Values, cut: int) -> Scene:
    start, seed, size = STARTS[values["start"]], SEED + values["sample"] - 1, values["batch_size"]
    runs, truth = simulated("ward", seed, stay=4, admissions=10, length=LENGTH, start=start)
    verdict = spc_2002(runs, batch_size=size, reading=READINGS[values["reading"]])
    chart = replace(control_chart(verdict), title="Control chart", y_label="Patients")
    correlation, flagged = verdict.details["checks"][0][1], len(verdict.details["flagged"])
    answer = "none" if verdict.warmup is None else AXIS.say(verdict.warmup)
    return Scene(
        (AXIS.place(chart, (0, LENGTH)),),
        (
            Fact("Correlation of neighbours", f"{correlation:z.2f}", "should be under 0.1"),
            Fact("Batches flagged", f"{flagged:,} of {LENGTH // size:,}"),
            Fact("The chart's answer", answer, f"the true one is {AXIS.say(truth.warmup or 0)}"),
        ),
    )


LESSON = Lesson(
    name="control-chart",
    title="Reading a control chart",
    summary="A settled model stays between its limits. But not every flag means that it is "
    "unsettled.",
    introduction="Each point is the mean of a batch of days. The centre line and the limits come "
    "from the second half of the run. A batch is flagged when it is beyond an outer limit, one of "
    "two in a row beyond an inner limit, or one of seven in a row on the same side. These rules "
    "fail if each batch resembles the last, which the correlation measures.",
    steps=(
        "With batches of 1, flags lie all along the run. Point at one to see which rule it broke.",
        "Raise the batch size until the correlation is under 0.1. Which flags are left?",
        "Start the ward already settled, so that every flag is a false alarm. Try several samples.",
        "Cut after the last flag, as the method was published. Try the samples again.",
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
            "Bias from the start shows at the start. With dozens of batches and three rules, "
            "about half of all charts of pure noise have a flag somewhere.",
            right=True,
        ),
        Choice(
            "The warm-up lasts until the late flag.",
            "The output was in control for a long time before it. A start cannot skip ahead.",
        ),
        Choice(
            "The model never settles.",
            "That would show as a lasting trend, with flags at both ends and not just one.",
        ),
    ),
)
