"""Output that never settles."""

from warmuplab.analysis.classroom import pools
from warmuplab.analysis.classroom.lessons import judged_queue
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.chart import Chart
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.lessons.lesson import TRUTH, Choice, Lesson
from warmuplab.components.learn.parts import Fact, series, truth_layers
from warmuplab.components.words.wording import OUTCOMES

LOADS = {"Queue A": 1.03, "Queue B": 0.97, "Queue C": 1.3}
LENGTHS = {"500": 500, "2,000": 2000, "10,000": 10_000, "50,000": 50_000}


def _draw(values: Values, cut: int) -> Scene:
    load, length = LOADS[values["queue"]], LENGTHS[values["length"]]
    mean, truth, second_half, cuts, outcome = pools.once(judged_queue, load, length)
    with_truth = values["truth"] == "Shown"
    layers = (series("Mean of 10 replications", mean), *truth_layers(truth) * with_truth)
    level = "none" if truth.steady_state is None else f"{truth.steady_state:.1f}"
    answered = sum(cut is not None for cut in cuts)
    return Scene(
        (Chart("Waiting times", "Waiting time", layers, x_label="Customer").placed(),),
        (
            Fact("Mean of the second half", Quantity().interval(second_half)),
            Fact("Methods that give a warm-up", f"{answered} of {len(cuts)}"),
            Fact("Warmup Lab says", OUTCOMES[outcome]),
            Fact("True steady state", level, f"work arrives at {load:.0%} of capacity")
            if with_truth
            else Fact("True steady state", "hidden"),
        ),
    )


LESSON = Lesson(
    name="never-settles",
    title="Output that never settles",
    summary="An overloaded system has no settled level (steady state), yet some methods give a "
    "warm-up.",
    introduction="If work arrives faster than it can be done, the queue grows for ever, and its "
    "mean only tells you how long you ran. A queue just below its capacity does settle, but so "
    "slowly that a short run looks much the same. One of these three queues settles.",
    steps=(
        "Look at all three with 500 customers. Which one do you think will settle?",
        "Lengthen the runs, and watch the mean of the second half. Does it stay put, or rise?",
        "Show the truth. How many methods gave a warm-up for a queue that never settles?",
    ),
    bench=Bench(
        (
            Parameter("queue", "Model", "Queue A", options=tuple(LOADS)),
            Parameter("length", "Customers in a run", "500", options=tuple(LENGTHS)),
            TRUTH,
        ),
        _draw,
    ),
    question="Each time you double the run, the mean of what you keep about doubles. What next?",
    choices=(
        Choice(
            "Delete more.",
            "Later data are higher still. No warm-up turns a rising curve into a level one.",
        ),
        Choice(
            "Add replications.",
            "You would get a narrow interval around a number that depends on the run length.",
        ),
        Choice(
            "Compare the arrival rate with the capacity.",
            "If demand exceeds capacity there is no steady state to estimate. Mend the model, or "
            "study a fixed period, such as one day, from a realistic start.",
            right=True,
        ),
    ),
)
