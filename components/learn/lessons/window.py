"""Choosing Welch's window."""

from warmuplab.analysis.core.runs import as_runs
from warmuplab.analysis.methods import welch
from warmuplab.analysis.methods.graphical.welch import moving_average
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.methods import answer_mark
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.lessons.lesson import TRUTH, Choice, Lesson, simulated
from warmuplab.components.learn.parts import Fact, series, truth_layers

LENGTH, MOST_REPLICATIONS = 400, 40
CASES = {"Ward": "ward", "Computer": "time_shared", "Weekly ward": "ward_weekly"}


def _draw(values: Values, cut: int) -> Scene:
    model, shown = MODELS[CASES[values["model"]]], values["truth"] == "Shown"
    pool, truth = simulated(model.name, replications=MOST_REPLICATIONS, length=LENGTH)
    runs, axis = as_runs(pool[: values["replications"]]), Axis(model.clock, LENGTH)
    verdict = welch(runs, window=values["window"])
    layers = (
        series("Mean of the replications", runs.mean, "faint", width=0.8),
        *truth_layers(truth) * shown,
        series("Moving average", moving_average(runs.mean, values["window"]), width=2.4),
    )
    marks = answer_mark(verdict, "Reaches its level")
    chart = Chart("Welch's moving average", model.output.capitalize(), layers, marks=marks)
    reached = "too late" if verdict.warmup is None else axis.say(verdict.warmup)
    needed = axis.say(truth.warmup or 0) if shown else "hidden"
    return Scene(
        (axis.place(chart),),
        (
            Fact("Each point averages", f"{2 * values['window'] + 1} values", "fewer at the start"),
            Fact("The curve reaches its level", reached, "the mean of the second half"),
            Fact("True warm-up", needed, "removes 95% of the bias"),
        ),
    )


LESSON = Lesson(
    name="window",
    title="Choosing Welch's window",
    summary="Too narrow and you see noise; too wide and you smear the start along the run.",
    introduction="Welch's method averages the replications, then smooths that mean with a moving "
    "average. The window is the number of neighbours taken on each side. You cut where the curve "
    "flattens, so the window that you choose shapes the answer that you get.",
    steps=(
        "Widen the window slowly from 1. Stop as soon as you can tell where the ward levels off.",
        "Go on to 100, and show the truth. The curve is smoother, but is it still the true shape?",
        "Choose the computer, whose output is far noisier. At a window of 10, add replications "
        "(repeats of the run): they smooth without smearing.",
        "Choose the weekly ward. Why does its weekly ripple vanish at a window of 3, but not at 2 "
        "or 4?",
    ),
    bench=Bench(
        (
            Parameter("model", "Model", "Ward", options=tuple(CASES)),
            TRUTH,
            Parameter("window", "Window", 1, 1, LENGTH // 4),
            Parameter("replications", "Replications", 5, 1, MOST_REPLICATIONS),
        ),
        _draw,
    ),
    question="No window up to a quarter of the run gives a smooth curve. What should you do?",
    choices=(
        Choice(
            "Widen the window further.",
            "That drags the low start ever further into the run, and leaves little of the curve.",
        ),
        Choice(
            "Cut at the first point that touches the level.",
            "A noisy curve touches its level by luck, often well before the bias has gone.",
        ),
        Choice(
            "Add replications.",
            "They lower the noise at each point and leave the shape alone. Then take the smallest "
            "window that looks smooth.",
            right=True,
        ),
    ),
)
