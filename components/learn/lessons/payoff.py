"""When deleting does not pay: a live experiment, which goes on while a browser watches it."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, html, no_update

from warmuplab.analysis.classroom import experiment
from warmuplab.analysis.classroom.experiment import CONTESTANTS, Design, Scores
from warmuplab.analysis.classroom.shared_experiment import REPEATS, watched_tally
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models import MODELS
from warmuplab.analysis.models.model import Parameter
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.frame.widgets import table
from warmuplab.components.learn import parts
from warmuplab.components.learn.debrief import method_title
from warmuplab.components.learn.lessons.lesson import Choice, Lesson
from warmuplab.components.server.site import site
from warmuplab.components.words.wording import number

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
)
MEASURES = {
    "bias": "Bias",
    "variance": "Variance",
    "squared_error": "Mean squared error",
    "coverage": "Coverage",
}
LETTERS = "ABCDEFGHIJ"[: len(CONTESTANTS)]


def _bench() -> list[Any]:
    run = html.Button("Run", id="experiment-run", className="primary", disable_n_clicks=True)
    return [
        html.Div([*map(parts.control, CONTROLS), run], className="learn-controls"),
        html.P(f"0 of {REPEATS} studies.", id="experiment-progress", className="muted"),
        html.Div(list(map(_blank, MEASURES)), id="experiment-plots", className="learn-plots four"),
        html.Div(id="experiment-table"),
        parts.live("experiment"),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("experiment-plots", "children"),
        Output("experiment-table", "children"),
        Output("experiment-progress", "children"),
        Output("experiment-drawn", "data"),
        Input("experiment-request", "data"),
        prevent_initial_call=True,
    )
    def advance(request: Any) -> tuple[Any, ...]:
        request = parts.sent_table(request)
        values = parts.control_values(CONTROLS, request.get("values"))
        design = Design(*CASES[values["case"]], int(values["replications"]))
        tally = watched_tally(site().folder.root, design)
        done = experiment.repeats_in(tally)
        receipt = {"shown": done, "finished": done >= REPEATS, "serial": request.get("serial")}
        if done == request.get("shown"):
            return no_update, no_update, no_update, receipt
        return *_results(design, tally), receipt


def _results(design: Design, tally: Floats) -> tuple[list[html.Div], Any, str]:
    done, step = experiment.repeats_in(tally), MODELS[design.model].step
    progress = (
        f"{done:,} of {REPEATS} studies, each of {design.replications} × {design.length:,} {step}s."
    )
    if not done:
        return list(map(_blank, MEASURES)), None, progress
    fixed, methods = experiment.scores(tally)
    return (
        [_figure(design, measure, fixed, methods) for measure in MEASURES],
        _table(fixed, methods),
        f"{progress} The fixed cut with the least error so far is {fixed.best_cut:,}.",
    )


def _blank(measure: str) -> html.Div:
    chart = Chart(MEASURES[measure], "", x_label="Cut", message="Running…")
    return parts.titled_plot(f"experiment-{measure}", chart)


def _figure(design: Design, measure: str, fixed: Scores, methods: Scores) -> html.Div:
    scale = 100 if measure == "coverage" else 1
    curve, points = (scale * getattr(each, measure) for each in (fixed, methods))
    levels = {"bias": (Rule(0),), "coverage": (Rule(95),)}.get(measure, ())
    low, high = fixed.bias_range
    doubt = Layer("band", "Its 95% range", fixed.cut, low, upper=high)
    chart = Chart(
        MEASURES[measure],
        "Coverage (%)" if measure == "coverage" else MEASURES[measure],
        (
            Layer("line", "A fixed cut", fixed.cut, curve, width=2.2),
            *([doubt] if measure == "bias" else []),
            Layer("points", "Methods", methods.cut, points, "answer", labels=_titles()),
        ),
        levels=levels,
        x_label=f"Cut ({MODELS[design.model].step}s)",
        x_range=(-0.02 * design.length, 0.52 * design.length),
    )
    drawn = parts.titled_plot(f"experiment-{measure}", chart)
    dots = drawn[f"experiment-{measure}"].figure["data"][-1]
    dots |= {"mode": "markers+text", "texttemplate": list(LETTERS), "cliponaxis": False}
    dots["textposition"] = _sides(methods.cut)
    return drawn


def _sides(cuts: Floats) -> list[str]:
    """Letters of neighbouring dots go on alternate sides."""
    return ["top center" if rank % 2 else "bottom center" for rank in cuts.argsort().argsort()]


def _titles() -> list[str]:
    return [method_title(name) for name in CONTESTANTS]


def _table(fixed: Scores, methods: Scores) -> list[Any]:
    def row(title: str, of: Scores, at: int) -> list[str]:
        cut = "none" if np.isnan(of.cut[at]) else f"{of.cut[at]:,.0f}"
        errors = (number(each[at], 3) for each in (of.bias, of.variance, of.squared_error))
        return [title, cut, parts.percent(of.refused[at]), *errors, parts.percent(of.coverage[at])]

    labelled = enumerate(zip(LETTERS, _titles(), strict=True))
    rows = [row(f"{letter}: {title}", methods, at) for at, (letter, title) in labelled]
    headings = ["Method", "Average cut", "Refused", *MEASURES.values()]
    note = (
        "Each dot stands at a method's average cut. A refusal is scored as no cut. These figures "
        "are estimates too: errors within a tenth of each other may well be a tie."
    )
    return [
        table("How the methods did", headings, [row("No cut", fixed, 0), *rows]),
        html.P(note, className="hint"),
    ]


LESSON = Lesson(
    name="experiment",
    title="When deleting does not pay",
    summary="A live experiment: deleting trades bias for variance, and the trade can be a bad one.",
    introduction="Deleting data lowers the bias but raises the variance. The mean squared error "
    "counts both: it is the squared bias plus the variance. Here one study is repeated many times, "
    "and every cut is scored against the true mean. Beside the recommendation stand the six "
    "methods that Mahajan and Ingalls compared.",
    steps=(
        "Watch the ward. Where is the error least, and what happens to the coverage there?",
        "Choose the busy queue. Its bias is real, but does any cut do much better than none?",
        "Give the queue 100 replications. The variance falls; does deleting pay now?",
        "Try the job shop at its three loads. Is one method best everywhere?",
    ),
    bench=_bench,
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
