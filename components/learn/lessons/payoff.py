"""When deleting does not pay: a live experiment, which goes on while a browser watches it."""

import numpy as np
from dash import html

from warmuplab.analysis.classroom import experiment
from warmuplab.analysis.classroom.experiment import (
    CONTESTANTS,
    REPEATS,
    Design,
    Scores,
    watched_tally,
)
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import Parameter
from warmuplab.analysis.words.numbers import count, number
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.frame.widgets import table
from warmuplab.components.learn import parts
from warmuplab.components.learn.bench import Bench, Scene, Values
from warmuplab.components.learn.debrief import method_title
from warmuplab.components.learn.lessons.lesson import Choice, Lesson
from warmuplab.components.server.site import site

CASES = {
    "Ward": ("ward", 400),
    "Busy queue": ("mm1", 1000),
    "Job shop 90%": ("job_shop_90", 1000),
    "Job shop 70%": ("job_shop_70", 1000),
    "Job shop 50%": ("job_shop_50", 1000),
}
CONTROLS = (
    Parameter("case", "Model", "Ward", options=tuple(CASES)),
    Parameter("replications", "Replications in a study", "5", options=("5", "20", "100")),
    Parameter("state", "Experiment", "Running", options=("Running", "Paused")),
)
MEASURES = {
    "bias": "Bias",
    "variance": "Variance",
    "squared_error": "Squared error",
    "coverage": "Intervals that hold the truth",
}
LETTERS = "ABCDEFGHIJ"[: len(CONTESTANTS)]

TITLES = [method_title(name) for name in CONTESTANTS]


def _draw(values: Values, cut: int) -> Scene:
    design = Design(*CASES[values["case"]], int(values["replications"]))
    running, step = values["state"] == "Running", MODELS[design.model].step
    tally = watched_tally(site().folder.root, design, grow=running)
    done = experiment.repeats_in(tally)
    size = f"each of {design.replications} runs of {design.length:,} {step}s"
    progress = parts.Fact("Studies so far", f"{done:,} of {REPEATS}", size)
    if not done:
        blank = (Chart(title, "", x_label="", message="Starting…") for title in MEASURES.values())
        return Scene(tuple(blank), (progress,), unfinished=running)
    fixed, methods = experiment.scores(tally)
    return Scene(
        tuple(_chart(design, measure, fixed, methods) for measure in MEASURES),
        (progress, parts.Fact("Least error so far", f"delete {count(fixed.best_cut, step)}")),
        _table(fixed, methods),
        unfinished=running and done < REPEATS,
    )


def _chart(design: Design, measure: str, fixed: Scores, methods: Scores) -> Chart:
    scale = 100 if measure == "coverage" else 1
    curve, points = (scale * getattr(each, measure) for each in (fixed, methods))
    low, high = fixed.bias_range
    doubt = Layer("band", "Its 95% range", fixed.cut, low, upper=high)
    return Chart(
        MEASURES[measure],
        "Studies (%)" if measure == "coverage" else MEASURES[measure],
        (
            Layer("line", "A fixed warm-up", fixed.cut, curve, width=2.2),
            *([doubt] if measure == "bias" else []),
            Layer("points", "Methods", methods.cut, points, "answer", labels=TITLES),
        ),
        levels={"bias": (Rule(0),), "coverage": (Rule(95),)}.get(measure, ()),
        x_label=f"Warm-up ({MODELS[design.model].step}s)",
        x_range=(-0.02 * design.length, 0.52 * design.length),
    )


def _lettered_plot(graph_id: str, chart: Chart, line: bool) -> html.Div:
    drawn = parts.titled_plot(graph_id, chart)
    for dots in drawn[graph_id].figure["data"][-1:]:
        dots |= {"mode": "markers+text", "texttemplate": list(LETTERS), "cliponaxis": False}
        dots["textposition"] = _sides(dots["x"])
    return drawn


def _sides(cuts: Floats) -> list[str]:
    """Letters of neighbouring dots go on alternate sides."""
    return ["top center" if rank % 2 else "bottom center" for rank in cuts.argsort().argsort()]


def _table(fixed: Scores, methods: Scores) -> html.Div:
    def row(title: str, of: Scores, at: int) -> list[str]:
        cut = "none" if np.isnan(of.cut[at]) else f"{of.cut[at]:,.0f}"
        errors = (number(each[at], 3) for each in (of.bias, of.variance, of.squared_error))
        return [title, cut, parts.percent(of.refused[at]), *errors, parts.percent(of.coverage[at])]

    labelled = enumerate(zip(LETTERS, TITLES, strict=True))
    rows = [row(f"{letter}: {title}", methods, at) for at, (letter, title) in labelled]
    headings = ["Method", "Mean warm-up", "No answer", *MEASURES.values()]
    note = (
        "Each dot stands at a method's mean warm-up. No answer counts as deleting nothing. These "
        "figures are estimates too: errors within a tenth of each other may well be a tie."
    )
    listing = table("How the methods did", headings, [row("No warm-up", fixed, 0), *rows])
    return html.Div([listing, html.P(note, className="hint")])


LESSON = Lesson(
    name="experiment",
    title="When deleting does not pay",
    summary="A live experiment: deleting lowers the bias but adds noise, and the trade can be a "
    "bad one.",
    introduction="Deleting data lowers the bias. But with less data, the result scatters more "
    "from study to study: its variance rises. The squared error counts both, as it is the squared "
    "bias plus the variance. Here one study is repeated many times, and every warm-up is scored "
    "against the true mean. So are Warmup Lab and six published methods.",
    steps=(
        "Watch the ward. Where is the error least, and how many intervals hold the truth there?",
        "Choose the busy queue. Its bias is real, but does any warm-up do much better than none?",
        "Give the queue 100 replications. The variance falls; does deleting pay now?",
        "Try the job shop at its three loads. Is one method best everywhere?",
    ),
    bench=Bench(CONTROLS, _draw, plot=_lettered_plot),
    question="When does deleting the warm-up help the most?",
    choices=(
        Choice(
            "When the bias is large next to the noise in the estimate.",
            "That is so with many replications, or a start far from the steady state. With a few "
            "noisy runs the data that you delete can be worth more than the bias that they carry.",
            right=True,
        ),
        Choice(
            "Always: less bias means less error.",
            "Less data means more variance. Try the busy queue with 5 replications.",
        ),
        Choice(
            "When the output is very noisy.",
            "Noise makes each observation more precious, and the bias a smaller part of the error.",
        ),
    ),
)
