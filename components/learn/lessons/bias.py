"""Why the start biases the mean, and why more replications then make coverage worse."""

from typing import Any

import numpy as np

from warmuplab.analysis.classroom import lessons
from warmuplab.analysis.classroom.scoring import score
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.lessons.lesson import DAYS, Choice, Lesson, simulated
from warmuplab.components.learn.parts import Fact, percent, series, truth_layers

LENGTH, POOL, LEVEL = 200, 4000, 50.0
AXIS = Axis(DAYS, LENGTH - 4)
WARD = {"admissions": 5, "stay": 10}  # Little's law gives LEVEL
STUDY_SIZES = (2, 3, 5, 10, 15, 20, 30, 40)
STUDIES_DRAWN = 40


def _draw(values: Values, cut: int) -> Scene:
    pool, truth = simulated("ward", replications=POOL, length=LENGTH, **WARD)
    replications = values["replications"]
    runs = as_runs(pool[:replications])
    layers = (series("Mean of your replications", runs.mean), *truth_layers(truth))
    ward = AXIS.place(Chart("A ward that starts empty", "Patients", layers))
    share = lessons.coverage(pool, cut, replications, LEVEL)
    return Scene(
        (ward, _intervals(pool, cut, replications), _coverage(pool, cut)),
        (
            Fact(
                "Your mean, with its 95% interval",
                Quantity().interval(estimate(runs, cut)),
                "the truth is 50",
            ),
            Fact("Bias in the mean", f"{score(truth, cut).bias:z.2f} patients", "on average"),
            Fact(
                "Intervals that hold the truth",
                percent(share),
                f"of {lessons.STUDIES:,} studies like yours",
            ),
        ),
    )


def _intervals(pool: Floats, cut: int, replications: int) -> Chart:
    centre, half = (
        each[:STUDIES_DRAWN] for each in lessons.study_intervals(pool, cut, replications)
    )
    study, hit = np.arange(1.0, STUDIES_DRAWN + 1), lessons.covers(centre, half, LEVEL) > 0
    ends = np.column_stack([centre - half, centre + half, np.full(STUDIES_DRAWN, np.nan)])
    layers = (
        Layer("line", "Holds the truth", np.repeat(study[hit], 3), ends[hit].ravel()),
        Layer("line", "", np.repeat(study[~hit], 3), ends[~hit].ravel(), "flag"),
        Layer("points", "Misses it", study[~hit], centre[~hit], "flag"),
    )
    return Chart(
        f"The intervals of {STUDIES_DRAWN} studies",
        "Patients",
        layers,
        levels=(Rule(LEVEL),),
        x_label="Study",
        y_range=(LEVEL - 8, LEVEL + 8),
    )


def _coverage(pool: Floats, cut: int) -> Chart:
    def curve(name: str, at: int, **style: Any) -> Layer:
        shares = [100 * lessons.coverage(pool, at, size, LEVEL) for size in STUDY_SIZES]
        return Layer("line", name, np.array(STUDY_SIZES, float), np.array(shares), **style)

    layers = (
        curve("Your warm-up", cut, role="cut", width=2.4),
        curve("No warm-up", 0, role="other", dash="dash"),
    )
    return Chart(
        "How often the interval holds the truth",
        "Studies (%)",
        layers,
        levels=(Rule(95, "95%"),),
        x_label="Replications",
        y_range=(-3, 103),
    )


LESSON = Lesson(
    name="bias",
    title="Why the start biases the mean",
    summary="And why more replications then make your confidence interval worse.",
    introduction="A real ward is never empty, but this model starts that way. Its first weeks are "
    "too quiet, and they pull the mean down. That error is the bias. It is the same in every "
    "repeat of the run (replication), so averaging cannot remove it. A 95% confidence interval "
    "should hold the true mean in 95 studies of 100.",
    steps=(
        "Leave the line at 0. With 5 replications, how many of the 40 intervals miss?",
        "Raise the replications to 40. The intervals shrink, but around what?",
        "Drag the orange line to the right, until about 95% of the intervals hold the truth.",
        "Drag on to 180 days. The bias is gone; what has it cost?",
    ),
    bench=Bench((Parameter("replications", "Replications", 5, 2, 40),), _draw, lambda _: AXIS),
    question="A study deletes nothing, and goes from 10 replications to 1,000. What happens?",
    choices=(
        Choice(
            "The bias averages out.",
            "Only noise averages out. Every replication starts empty, so all lean the same way.",
        ),
        Choice(
            "The interval becomes narrow, and almost surely wrong.",
            "The interval shrinks around the biased mean. The more precise a study, the more a "
            "small bias matters.",
            right=True,
        ),
        Choice(
            "The interval still holds the truth 95% of the time.",
            "That promise needs a mean without bias. Look at the dashed curve.",
        ),
    ),
)
