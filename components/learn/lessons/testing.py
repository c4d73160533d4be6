"""What a bias test can and cannot show."""

import numpy as np

from warmuplab.analysis.classroom import lessons
from warmuplab.analysis.classroom.scoring import score
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.methods import bias_check
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.lessons.lesson import SAMPLE, Choice, Lesson, simulated
from warmuplab.components.learn.parts import Fact, percent, series, truth_layers
from warmuplab.components.words.wording import BIAS_OUTCOMES, p_value

LENGTH, STUDIES, MOST_REPLICATIONS = 400, 200, 20
CASES = {"Ward": ("ward", "empty"), "Busy queue": ("mm1", "empty"), "No bias": ("ward", "steady")}
EDGES = np.linspace(0, 1, 21)  # the first bin is p < 0.05


def _draw(values: Values, cut: int) -> Scene:
    model, start = CASES[values["case"]]
    size = {"replications": STUDIES * MOST_REPLICATIONS, "length": LENGTH}
    pool, truth = simulated(model, start=start, **size)
    studies = pool.reshape(STUDIES, -1, LENGTH)[:, : values["replications"]]
    runs = as_runs(studies[values["sample"] - 1])
    result, shares = bias_check(runs, cut), lessons.p_value_shares(studies, cut, EDGES)
    layers = (series("Mean of the replications", runs.mean), *truth_layers(truth))
    chart = Chart("Your sample", MODELS[model].output.capitalize(), layers)
    bias = abs(score(truth, cut).bias or 0) / (truth.steady_state or 1)
    return Scene(
        (_axis(values).place(chart), _histogram(shares)),
        (
            Fact("The test on your sample", BIAS_OUTCOMES[result.outcome], p_value(result.p_value)),
            Fact("True bias in the mean", percent(bias), "of the settled level"),
            Fact("The test finds bias in", percent(shares[0]), f"of {STUDIES} such samples"),
        ),
    )


def _axis(values: Values) -> Axis:
    return Axis(MODELS[CASES[values["case"]][0]].clock, LENGTH - 99)


def _histogram(shares: Floats) -> Chart:
    middles = (EDGES[:-1] + EDGES[1:]) / 2
    return Chart(
        f"The p-values of {STUDIES} samples",
        "Samples (%)",
        (Layer("bars", "", middles, 100 * shares),),
        levels=(Rule(5, "Expected without bias"),),
        x_label="p-value (the first bar is “bias found”)",
        x_range=(0, 1),
    )


LESSON = Lesson(
    name="bias-test",
    title="What a bias test can and cannot show",
    summary="A small p-value is evidence of bias. A large one is not evidence of none.",
    introduction="The test compares the start of the kept data with its end, in each replication. "
    "Its p-value says how often chance alone gives so large a difference, and under 0.05 counts "
    "as “bias found”. Without bias, 1 sample in 20 still falls there. Bias piles the p-values up "
    "near 0, but only if it stands out from the noise.",
    steps=(
        "The ward's bias is plain to the test. Drag the line until the test stops finding it. "
        "Has the true mean levelled off yet?",
        "Put the line back at 0 and choose the busy queue. Its bias is far larger. How often is "
        "it found?",
        "Raise the replications to 20. The bias is the same; what has changed?",
        "Choose “No bias”. How often does the test still find some?",
    ),
    bench=Bench(
        (
            Parameter("case", "Model", "Ward", options=tuple(CASES)),
            Parameter("replications", "Replications", 5, 3, MOST_REPLICATIONS),
            SAMPLE,
        ),
        _draw,
        _axis,
    ),
    question="After your warm-up the test gives p = 0.4. What have you learned?",
    choices=(
        Choice(
            "The bias is gone.",
            "The busy queue often gives such a p-value with a large bias still in it.",
        ),
        Choice(
            "Any bias that is left is too small for this test to see in these data.",
            "With few or noisy runs, “too small to see” can be large. And a warm-up that you "
            "chose from the same data gets a flattering p-value.",
            right=True,
        ),
        Choice(
            "There is a 40% chance that the bias is gone.",
            "A p-value says how unusual the data would be without bias, not how likely bias is.",
        ),
    ),
)
