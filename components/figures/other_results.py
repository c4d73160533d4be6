"""The chart that `warmuplab.figure` draws for each kind of result."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.core.verdicts import MethodResult
from warmuplab.analysis.models.simulation import Simulation
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.results.curves import spread
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.planning import Plan
from warmuplab.analysis.results.summary import Analysis
from warmuplab.analysis.running.steady_run import SteadyRun
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.components.figures import chart_of
from warmuplab.components.figures.against_warmup import bias_left_chart, difference_chart
from warmuplab.components.figures.chart import Chart, Layer, Rule
from warmuplab.components.figures.series import recommendation_chart
from warmuplab.components.words.wording import VERDICT_WORDS


def chart_of_any(result: object) -> Chart:
    match result:
        case MethodResult() | Recommendation():
            return chart_of(result)
        case BiasLeft():
            return _at_its_cut(bias_left_chart(result), result.warmup)
        case OutputCheck():
            return _at_its_cut(bias_left_chart(result.left), result.warmup)
        case Check(governing=name):
            found = result.outputs[name]
            chart = bias_left_chart(found.left, result.tolerance)
            title = f"{VERDICT_WORDS[result.verdict]}: the bias left in {name}"
            return _at_its_cut(replace(chart, title=title), found.warmup)
        case Comparison():
            return _at_its_cut(difference_chart(result), result.warmup)
        case Estimate():
            return _estimate(result)
        case SteadyRun():
            return chart_of(result.recommendation)
        case Plan():
            return _plan(result)
        case Analysis(governing=name):
            return recommendation_chart(result.outputs[name].recommendation, name)
        case Dataset():
            return _runs(*next(iter(result.outputs.items())))
        case Study(choices=choices):
            name = choices.warmup_output or choices.output
            return _runs(name, result.data.outputs[name]).with_cut(result.warmup or 0, "Signed")
        case Simulation():
            return _simulation(result)
        case [MethodResult(), *_]:
            return _each_replication([each for each in result if isinstance(each, MethodResult)])
    raise InputError(
        f"There is no chart for a {type(result).__name__}. Pass a result of warmuplab."
    )


def _at_its_cut(chart: Chart, cut: int | None) -> Chart:
    return chart if cut is None else chart.with_cut(cut, "Warm-up")


def _runs(name: str, values: Floats) -> Chart:
    runs = as_runs(values)
    low, high = spread(runs)
    band = Layer("band", low.name, low.x, low.y, upper=high.y)
    return Chart("Time series", name, (band, Layer("line", "Mean", runs.positions, runs.mean)))


def _estimate(estimate: Estimate) -> Chart:
    curve, layers = estimate.curve, []
    if curve is not None:
        layers.append(Layer("line", curve.name, curve.x, curve.y))
        if estimate.low is not None and estimate.high is not None:
            name = f"{100 * estimate.confidence:g}% interval"
            layers.append(_box(name, (estimate.warmup, len(curve.x)), estimate.low, estimate.high))
    levels = (Rule(estimate.mean, "Estimated mean", "answer"),)
    chart = Chart("Steady-state estimate", "Output", tuple(layers), levels)
    return chart.with_cut(estimate.warmup, "Warm-up")


def _plan(plan: Plan) -> Chart:
    deleted = _box("Deleted", (0, plan.warmup), 0, plan.replications, "cut")
    kept = _box("Kept", (plan.warmup, plan.run_length), 0, plan.replications)
    return Chart("The planned run", "Replications", (deleted, kept)).with_cut(
        plan.warmup, "Warm-up"
    )


def _box(name: str, ends: tuple[int, int], low: float, high: float, role: str = "answer") -> Layer:
    return Layer("band", name, np.array(ends, float), np.full(2, low), role, upper=np.full(2, high))


def _simulation(simulation: Simulation) -> Chart:
    chart = _runs(simulation.request.model.output, simulation.runs)
    if simulation.truth is None:
        return chart
    truth = Layer("line", "True mean", chart.layers[-1].x, simulation.truth.curve, "answer")
    return replace(chart, layers=(*chart.layers, truth))


def _each_replication(results: list[MethodResult]) -> Chart:
    curves = [each.curve for each in results if each.curve is not None]
    layers = tuple(Layer("line", "", curve.x, curve.y, width=0.8) for curve in curves)
    return replace(chart_of(results[0]), layers=layers, levels=(), marks=(), y_range=None)
