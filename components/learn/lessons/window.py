"""Choosing Welch's window."""

from collections.abc import Mapping
from typing import Any

from warmuplab.analysis.core.runs import as_runs
from warmuplab.analysis.methods import welch
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.methods import answer_mark
from warmuplab.components.learn.lessons.lesson import (
    Bench,
    Choice,
    Lesson,
    Scene,
    simulated,
    timeline_of,
    truth_of,
)
from warmuplab.components.learn.parts import Fact, series, truth_layers

LENGTH, MOST_REPLICATIONS = 400, 40
MODELS = {"Ward": "ward", "Computer": "time_shared", "Weekly ward": "ward_weekly"}


def _draw(values: Mapping[str, Any], cut: int) -> Scene:
    simulation = simulated(MODELS[values["model"]], replications=MOST_REPLICATIONS, length=LENGTH)
    runs, truth = as_runs(simulation.runs[: values["replications"]]), truth_of(simulation)
    verdict, timeline = welch(runs, window=values["window"]), timeline_of(simulation)
    layers = [series("Mean of the replications", runs.mean, "faint", width=0.8)]
    if values["truth"] == "Shown":
        layers += truth_layers(truth)
    if verdict.curve is not None:
        layers.append(series("Moving average", verdict.curve.y, width=2.4))
    chart = Chart(
        "Welch's moving average",
        simulation.request.model.output.capitalize(),
        tuple(layers),
        marks=answer_mark(verdict, "Reaches its level"),
    )
    reached = "never" if verdict.warmup is None else timeline.steps(verdict.warmup)
    needed = timeline.steps(truth.warmup or 0) if values["truth"] == "Shown" else "hidden"
    return Scene(
        (chart.placed(timeline),),
        (
            Fact("Each point averages", f"{2 * values['window'] + 1} values", "fewer at the start"),
            Fact("The curve reaches its level at", reached, "the mean of the second half"),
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
        "Choose the computer, whose output is far noisier. At a window of 10, add replications: "
        "they smooth without smearing.",
        "Choose the weekly ward. Why is a window of 3 so much smoother than one of 2 or 4?",
    ),
    bench=Bench(
        (
            Parameter("model", "Model", "Ward", options=tuple(MODELS)),
            Parameter("truth", "Truth", "Hidden", options=("Hidden", "Shown")),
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
