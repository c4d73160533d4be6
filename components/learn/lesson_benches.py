"""What each lesson lets a student try: its controls, and the charts and figures that follow."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from warmuplab.analysis.classroom import experiment, lessons, pools
from warmuplab.analysis.classroom.experiment import CONTESTANTS, FIXED_CUTS, REPEATS, Design
from warmuplab.analysis.classroom.scoring import score
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.methods import bias_check, spc_2002, welch
from warmuplab.analysis.methods.graphical.welch import moving_average
from warmuplab.analysis.models import MODELS, department
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.warmup.check import check
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures import methods
from warmuplab.components.figures.chart import Chart, Layer, Ruler
from warmuplab.components.frame.widgets import hint, table
from warmuplab.components.learn.axis import Axis
from warmuplab.components.learn.bench import Scene, Slider, Switch, bench
from warmuplab.components.learn.debrief import method_title, share_in_words
from warmuplab.components.learn.parts import (
    Fact,
    series,
    titled_plot,
    truth_layers,
    whole_percent,
)
from warmuplab.components.server.site import site
from warmuplab.components.words.wording import BIAS_OUTCOMES, OUTCOMES, VERDICT_WORDS, p_value

DAYS = Clock(unit="days")
SEED = 5  # its first sample is an ordinary one, as a first example should be
SAMPLE = Slider("Random sample", 1, 1, 20)
TRUTH = Switch("Truth", {"Hidden": False, "Shown": True})
WARD_LEVEL = 50.0  # by Little's law: 5 admissions a day, who stay 10 days


def _simulated(model: str, seed: int = SEED, **options: Any) -> tuple[Floats, Truth]:
    return pools.once(lessons.runs_and_truth, model, seed=seed, **options)


@bench(lambda _: Axis(DAYS, 196), replications=Slider("Replications", 5, 2, 40))
def bias(cut: int, replications: int) -> Scene:
    pool, truth = _simulated("ward", replications=4000, length=200, admissions=5, stay=10)
    runs = as_runs(pool[:replications])
    layers = (series("Mean of your replications", runs.mean), *truth_layers(truth))
    ward = Axis(DAYS, runs.length).place(Chart("A ward that starts empty", "Patients", layers))
    interval = Quantity().interval(estimate(runs, cut))
    patients = WARD_LEVEL * (score(truth, cut).bias or 0)
    covered = whole_percent(lessons.coverage(pool, cut, replications, WARD_LEVEL))
    facts = [
        Fact("Your mean, with its 95% interval", interval, "the truth is 50"),
        Fact("Bias in the mean", f"{patients:z.2f} patients", "on average"),
        Fact(
            "Intervals that hold the truth", covered, f"of {lessons.STUDIES:,} studies like yours"
        ),
    ]
    return Scene(
        [ward, _interval_chart(pool, cut, replications), _coverage_chart(pool, cut)], facts
    )


def _interval_chart(pool: Floats, cut: int, replications: int) -> Chart:
    study = np.arange(1.0, 41)
    centre, half = (each[: len(study)] for each in lessons.study_intervals(pool, cut, replications))
    hit = lessons.covers(centre, half, WARD_LEVEL)
    ends = np.column_stack([centre - half, centre + half, np.full(len(study), np.nan)])
    layers = (
        Layer("line", "Holds the truth", np.repeat(study[hit], 3), ends[hit].ravel()),
        Layer("line", "", np.repeat(study[~hit], 3), ends[~hit].ravel(), "flag"),
        Layer("points", "Misses it", study[~hit], centre[~hit], "flag"),
    )
    title, shown = f"The intervals of {len(study)} studies", (WARD_LEVEL - 8, WARD_LEVEL + 8)
    return Chart(title, "Patients", layers, (Ruler(WARD_LEVEL),), x_label="Study", y_range=shown)


def _coverage_chart(pool: Floats, cut: int) -> Chart:
    def curve(name: str, warmup: int, **style: Any) -> Layer:
        sizes = 2, 3, 5, 10, 15, 20, 30, 40
        shares = [100 * lessons.coverage(pool, warmup, size, WARD_LEVEL) for size in sizes]
        return Layer("line", name, np.array(sizes, float), np.array(shares), **style)

    layers = (
        curve("Your warm-up", cut, role="cut", width=2.4),
        curve("No warm-up", 0, role="other", dash="dash"),
    )
    title, promised = "How often the interval holds the truth", (Ruler(95, "95%"),)
    return Chart(title, "Studies (%)", layers, promised, x_label="Replications", y_range=(-3, 103))


@bench(
    model=Switch(
        "Model", {"Ward": "ward", "Computer": "time_shared", "Weekly ward": "ward_weekly"}
    ),
    reveal=TRUTH,
    window=Slider("Window", 1, 1, 100),
    replications=Slider("Replications", 5, 1, 40),
)
def welch_window(_: int, model: str, reveal: bool, window: int, replications: int) -> Scene:
    pool, truth = _simulated(model, replications=40, length=400)
    runs = as_runs(pool[:replications])
    verdict, axis = welch(runs, window=window), Axis(MODELS[model].clock, runs.length)
    layers = (
        series("Mean of the replications", runs.mean, "faint", width=0.8),
        *(truth_layers(truth) if reveal else ()),
        series("Moving average", moving_average(runs.mean, window), width=2.4),
    )
    marks = methods.answer_mark(verdict, "Reaches its level")
    chart = Chart("Welch's moving average", MODELS[model].output.capitalize(), layers, marks=marks)
    reached = "too late" if verdict.warmup is None else axis.say(verdict.warmup)
    needed = axis.say(truth.warmup or 0) if reveal else "hidden"
    facts = [
        Fact("Each point averages", f"{2 * window + 1} values", "fewer at the start"),
        Fact("The curve reaches its level", reached, "the mean of the second half"),
        Fact("True warm-up", needed, "removes 95% of the bias"),
    ]
    return Scene([axis.place(chart)], facts)


@bench(
    start=Switch("Start", {"Empty": "empty", "Already settled": "steady"}),
    reading=Switch(
        "Where to cut", {"First calm stretch": "initial", "After the last flag": "strict"}
    ),
    batch_size=Slider("Batch size", 1, 1, 40),
    sample=SAMPLE,
)
def control_chart(_: int, start: str, reading: str, batch_size: int, sample: int) -> Scene:
    axis, seed = Axis(DAYS, 1500), SEED + sample - 1
    runs, truth = _simulated("ward", seed, stay=4, admissions=10, length=axis.length, start=start)
    verdict = spc_2002(runs, batch_size=batch_size, reading=reading)
    chart = methods.control_chart(verdict)
    levels = tuple(_in_lesson_words(level) for level in chart.levels)
    chart = replace(chart, title="Control chart", y_label="Patients", levels=levels)
    correlation, flagged = verdict.details["checks"][0][1], len(verdict.details["flagged"])
    answer = "none" if verdict.warmup is None else axis.say(verdict.warmup)
    facts = [
        Fact("Correlation of neighbours", f"{correlation:z.2f}", "should be under 0.1"),
        Fact("Batches flagged", f"{flagged:,} of {axis.length // batch_size:,}"),
        Fact("The chart's answer", answer, f"the true one is {axis.say(truth.warmup or 0)}"),
    ]
    return Scene([axis.place(chart, (0, axis.length))], facts)


def _in_lesson_words(level: Ruler) -> Ruler:
    """The method names a limit by its distance in standard deviations."""
    if "1.96" in level.label:
        return replace(level, label="Inner limits", dash="dashdot")
    return replace(level, label="Outer limits") if level.role == "limit" else level


TESTED = {"Ward": ("ward", "empty"), "Busy queue": ("mm1", "empty"), "No bias": ("ward", "steady")}


@bench(
    lambda values: Axis(MODELS[values["case"][0]].clock, 301),
    case=Switch("Model", TESTED),
    replications=Slider("Replications", 5, 3, 20),
    sample=SAMPLE,
)
def bias_test(cut: int, case: tuple[str, str], replications: int, sample: int) -> Scene:
    model, start = case
    samples, length = 200, 400
    pool, truth = _simulated(model, start=start, replications=20 * samples, length=length)
    studies = pool.reshape(samples, -1, length)[:, :replications]
    runs, edges = as_runs(studies[sample - 1]), np.linspace(0, 1, 21)  # the first bin is p < 0.05
    result, shares = bias_check(runs, cut), lessons.p_value_shares(studies, cut, edges)
    layers = (series("Mean of the replications", runs.mean), *truth_layers(truth))
    chart = Chart("Your sample", MODELS[model].output.capitalize(), layers)
    histogram = Chart(
        f"The p-values of {samples} samples",
        "Samples (%)",
        (Layer("bars", "", (edges[:-1] + edges[1:]) / 2, 100 * shares),),
        levels=(Ruler(5, "Expected without bias"),),
        x_label="p-value (the first bar is “bias found”)",
        x_range=(0, 1),
    )
    true_bias = whole_percent(abs(score(truth, cut).bias or 0))
    facts = [
        Fact("The test on your sample", BIAS_OUTCOMES[result.outcome], p_value(result.p_value)),
        Fact("True bias in the mean", true_bias, "of the settled level"),
        Fact("The test finds bias in", whole_percent(shares[0]), f"of {samples} such samples"),
    ]
    return Scene([Axis(MODELS[model].clock, length).place(chart), histogram], facts)


EXPERIMENTS = {
    "Ward": ("ward", 400),
    "Busy queue": ("mm1", 1000),
    **{f"Job shop {load}%": (f"job_shop_{load}", 1000) for load in (90, 70, 50)},
}
MEASURES = {
    "bias": "Bias",
    "variance": "Variance",
    "squared_error": "Squared error",
    "coverage": "Intervals that hold the truth",
}
LETTERS = "ABCDEFGHIJ"[: len(CONTESTANTS)]
TITLES = [method_title(name) for name in CONTESTANTS]


@bench(
    case=Switch("Model", EXPERIMENTS),
    replications=Switch("Replications in a study", {"5": 5, "20": 20, "100": 100}),
    running=Switch("Experiment", {"Running": True, "Paused": False}),
)
def live_experiment(_: int, case: tuple[str, int], replications: int, running: bool) -> Scene:
    design = Design(*case, replications)
    tally = experiment.watched_tally(site().folder.root, design, grow=running)
    done, step = experiment.repeats_in(tally), MODELS[design.model].step
    size = f"each of {replications} runs of {design.length:,} {step}s"
    facts = [Fact("Studies so far", f"{done:,} of {REPEATS}", size)]
    if not done:
        blank = [Chart(title, "", x_label="", message="Starting…") for title in MEASURES.values()]
        return Scene(blank, facts, unfinished=running)
    scores = experiment.scores(tally)
    best_cut = round(scores.cut[scores.squared_error[:FIXED_CUTS].idxmin()])
    facts.append(Fact("Least error so far", f"delete {count(best_cut, step)}"))
    charts = [_score_chart(design, scores, measure) for measure in MEASURES]
    return Scene(charts, facts, _score_table(scores), running and done < REPEATS, _lettered_plot)


def _score_chart(design: Design, scores: pd.DataFrame, measure: str) -> Chart:
    cuts, values, margin = scores[["cut", measure, "margin"]].to_numpy().T
    fixed, chosen = slice(FIXED_CUTS), slice(FIXED_CUTS, None)
    chart = Chart(MEASURES[measure], MEASURES[measure])
    layers = [Layer("line", "A fixed warm-up", cuts[fixed], values[fixed], width=2.2)]
    if measure == "bias":
        low, high = (values - margin)[fixed], (values + margin)[fixed]
        layers.append(Layer("band", "Its 95% range", cuts[fixed], low, upper=high))
        chart = replace(chart, levels=(Ruler(0),))
    layers.append(Layer("points", "Methods", cuts[chosen], values[chosen], "answer", labels=TITLES))
    label, shown = (
        f"Warm-up ({MODELS[design.model].step}s)",
        (-0.02 * design.length, 0.52 * design.length),
    )
    chart = replace(chart, layers=tuple(layers), x_label=label, x_range=shown)
    if measure == "coverage":
        return replace(chart.scaled(100), y_label="Studies (%)", levels=(Ruler(95),))
    return chart


def _lettered_plot(graph_id: str, chart: Chart, line: bool) -> html.Div:
    """Letters of neighbouring dots go on alternate sides."""
    drawn = titled_plot(graph_id, chart, line=line)
    dots = drawn[graph_id].figure["data"][-1]
    ranks = dots["x"].argsort().argsort()
    dots |= {"mode": "markers+text", "texttemplate": list(LETTERS), "cliponaxis": False}
    dots["textposition"] = ["top center" if rank % 2 else "bottom center" for rank in ranks]
    return drawn


def _score_table(scores: pd.DataFrame) -> html.Div:
    def row(title: str, found: pd.Series) -> list[str]:
        cut = "none" if np.isnan(found.cut) else f"{found.cut:,.0f}"
        errors = (number(each, 3) for each in (found.bias, found.variance, found.squared_error))
        return [
            title,
            cut,
            whole_percent(1 - found.answered),
            *errors,
            whole_percent(found.coverage),
        ]

    rows = [row("No warm-up", scores.iloc[0])]
    for place, title in enumerate(TITLES):
        rows.append(row(f"{LETTERS[place]}: {title}", scores.iloc[FIXED_CUTS + place]))
    headings = ["Method", "Mean warm-up", "No answer", *MEASURES.values()]
    note = hint(
        "Each dot stands at a method's mean warm-up. No answer counts as deleting nothing. These "
        "figures are estimates too: errors within a tenth of each other may well be a tie."
    )
    return html.Div([table("How the methods did", headings, rows), note])


@bench(
    load=Switch("Model", {"Queue A": 1.03, "Queue B": 0.97, "Queue C": 1.3}),
    length=Switch("Customers in a run", {f"{size:,}": size for size in (500, 2000, 10000, 50000)}),
    reveal=TRUTH,
)
def never_settles(_: int, load: float, length: int, reveal: bool) -> Scene:
    mean, truth, second_half, cuts, outcome = pools.once(lessons.judged_queue, load, length)
    layers = (series("Mean of 10 replications", mean), *(truth_layers(truth) if reveal else ()))
    level = "none" if truth.steady_state is None else f"{truth.steady_state:.1f}"
    told = (level, f"work arrives at {load:.0%} of capacity") if reveal else ("hidden", "")
    answered = sum(cut is not None for cut in cuts)
    facts = [
        Fact("Mean of the second half", Quantity().interval(second_half)),
        Fact("Methods that give a warm-up", f"{answered} of {len(cuts)}"),
        Fact("Warmup Lab says", OUTCOMES[outcome]),
        Fact("True steady state", *told),
    ]
    chart = Chart("Waiting times", "Waiting time", layers, x_label="Customer")
    return Scene([chart.placed()], facts)


@bench(
    lambda _: Axis(DAYS, 201),
    days=Switch("Run length", {"3 weeks": 21, "10 weeks": 70, "50 weeks": 350}),
    reveal=TRUTH,
)
def filling_wards(cut: int, days: int, reveal: bool) -> Scene:
    data, truths = pools.once(lessons.first_days, days)
    wait, beds = (series("Mean of 10 replications", data.runs[name].mean) for name in lessons.BASE)
    true_wait = truth_layers(truths["base"]) if reveal else ()
    waits = Chart("The wait for a cubicle", "Minutes", (wait, *true_wait))
    full = department.SCENARIOS["base"].beds
    wards = Chart("The wards behind it", "Beds in use", (beds,), (Ruler(full, f"All {full} beds"),))
    wards = replace(wards.with_cut(cut), y_range=(0, 1.08 * full))
    charts = [Axis(DAYS, days).place(chart, (0, days)) for chart in (waits, wards)]
    if cut > days - 3:
        return Scene(charts, [Fact("Your warm-up", "leaves too little", "of so short a run")])

    found = {cure: estimate(data.runs[output], cut) for cure, output in lessons.WAITS.items()}
    level = f"the truth is about {number(truths['base'].steady_state or 0, 2)}"
    true_bias = share_in_words(score(truths["base"], cut).bias or 0, exact=False)
    seeming = min(found, key=lambda cure: found[cure].mean)
    best = min(truths, key=lambda cure: truths[cure].steady_state or 0)
    verdict = check(data, cut, outputs=lessons.BASE).verdict
    facts = [
        Fact("Mean wait", Quantity("minutes").interval(found["base"]), level if reveal else ""),
        Fact("True bias in it", true_bias if reveal else "hidden"),
        Fact("The best cure seems", seeming, f"in truth: {best}" if reveal else ""),
        Fact("Is your warm-up enough?", VERDICT_WORDS[verdict], "judged without the truth"),
    ]
    return Scene(charts, facts)
