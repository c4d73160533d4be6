"""The chart that `warmuplab.figure` draws for each kind of result."""

from dataclasses import replace

from plotly.graph_objects import Figure

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, as_runs
from warmuplab.analysis.core.verdicts import MethodResult
from warmuplab.analysis.models.simulation import Simulation
from warmuplab.analysis.results.comparison import Comparison
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.planning import Plan
from warmuplab.analysis.results.summary import Analysis
from warmuplab.analysis.running.steady_run import SteadyRun
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.components.figures.against_warmup import bias_left_chart, difference_chart
from warmuplab.components.figures.chart import Chart, Layer, Ruler, box, line
from warmuplab.components.figures.methods import chart_of
from warmuplab.components.figures.series import recommendation_chart, spread_band
from warmuplab.components.figures.to_plotly import standalone
from warmuplab.components.words.wording import VERDICT_WORDS


def figure(result: object) -> Figure:
    """The Plotly chart of a result.

    Parameters
    ----------
    result : object
        What any function of `warmuplab` returns. `bias_left`, `check` and `compare` are drawn
        against the warm-up, and the others along the run.

    Returns
    -------
    plotly.graph_objects.Figure
        Call its `show` or `write_html`. Long curves are thinned, and keep their spikes.

    Examples
    --------
    >>> import warmuplab as wl
    >>> runs = wl.simulate("ward").runs
    >>> wl.figure(wl.bias_left(runs, 10)).layout.title.text
    'Bias left by each warm-up'
    """
    return Figure(standalone(_chart(result).placed()))


def _chart(result: object) -> Chart:
    match result:
        case MethodResult():
            return chart_of(result)
        case Recommendation():
            return recommendation_chart(result)
        case BiasLeft():
            return bias_left_chart(result).with_cut(result.warmup, "Warm-up")
        case OutputCheck():
            return bias_left_chart(result.left).with_cut(result.warmup, "Warm-up")
        case Check(governing=name):
            found = result.outputs[name]
            chart = bias_left_chart(found.left, result.tolerance)
            title = f"{VERDICT_WORDS[result.verdict]}: the bias left in {name}"
            return replace(chart, title=title).with_cut(found.warmup, "Warm-up")
        case Comparison():
            return difference_chart(result).with_cut(result.warmup, "Warm-up")
        case Estimate():
            return _estimate(result)
        case SteadyRun():
            return recommendation_chart(result.recommendation)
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


def _runs(name: str, values: Floats) -> Chart:
    runs = as_runs(values)
    mean = Layer("line", "Mean", runs.positions, runs.mean)
    return Chart("Time series", name, (spread_band(runs), mean))


def _estimate(estimate: Estimate) -> Chart:
    curve, layers = estimate.curve, []
    if curve is not None:
        layers.append(line(curve))
        if estimate.low is not None and estimate.high is not None:
            name = f"{100 * estimate.confidence:g}% interval"
            layers.append(box(name, (estimate.warmup, len(curve.x)), (estimate.low, estimate.high)))
    levels = (Ruler(estimate.mean, "Estimated mean", "answer"),)
    chart = Chart("Steady-state estimate", "Output", tuple(layers), levels)
    return chart.with_cut(estimate.warmup, "Warm-up")


def _plan(plan: Plan) -> Chart:
    deleted = box("Deleted", (0, plan.warmup), (0, plan.replications), "cut")
    kept = box("Kept", (plan.warmup, plan.run_length), (0, plan.replications))
    chart = Chart("The planned run", "Replications", (deleted, kept))
    return chart.with_cut(plan.warmup, "Warm-up")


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
