"""An output along the run: alone with its fit, or in several scenarios on one axis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.curves import quantile_curve, spread
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import cycles_of
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.quantities import PERCENT, Quantity
from warmuplab.components.figures.chart import (
    MOST_FAINT,
    SCENARIO_STYLES,
    Chart,
    Layer,
    Ruler,
    line,
    scenario_lines,
)

MOST_SINGLES = 20
FEWEST_CYCLES = 6
POINTS_APART = 60  # smoothed to about this many independent points, so that curves do not tangle


def recommendation_chart(advice: Recommendation, y_label: str = "Output") -> Chart:
    layers = [line(replace(advice.curve, name="Mean"), width=1.2)]
    if advice.fitted is not None:
        layers.append(line(replace(advice.fitted, name="Fitted start-up"), "fit", width=2.5))
    marks = []
    if advice.warmup is not None:
        marks.append(Ruler(advice.warmup, "Recommended", "answer", "dot"))
    if advice.shift is not None:
        marks.append(Ruler(advice.shift, "Level changes", "flag", "dash"))
    return Chart("Time series", y_label, tuple(layers), marks=tuple(marks))


def series_chart(runs: Runs, advice: Recommendation, *, singles: bool) -> Chart:
    """The recommendation, before the spread of the replications or else the first of them."""
    if runs.totals is not None and runs.weights is not None:
        mean = _recorded_mean(runs)
        advice = replace(advice, curve=Curve("", runs.positions, mean))
        filled = np.tile(mean, (runs.replications, 1))  # where a replication had nobody
        runs = Runs(np.divide(runs.totals, runs.weights, out=filled, where=runs.weights > 0))
    chart = recommendation_chart(advice, "Score of each interval")
    if runs.replications == 1:
        return chart
    if singles:
        first = runs.values[:MOST_SINGLES]
        behind = [Layer("line", "", runs.positions, run, "faint", width=0.7) for run in first]
    else:
        behind = [spread_band(runs)]
    return replace(chart, layers=(*behind, *chart.layers))


def spread_band(runs: Runs) -> Layer:
    low, high = runs.remember(spread)
    return Layer("band", low.name, low.x, low.y, upper=high.y)


def overlay_chart(data: Dataset, names: Sequence[str], reference: str | None = None) -> Chart:
    """Each of the outputs `names` along the run, in observations of `reference` (the first)."""
    curves, several = {}, len(names) > 1
    for place, name in enumerate(names[: len(SCENARIO_STYLES) + MOST_FAINT]):
        x, y = _course(data.runs[name], smoothed=several)
        label = short_name(data.info[name].scenario) if several else ""
        curves[place] = Curve(label, positions_on(data, x, name, reference or names[0]), y)
    chart = Chart(spoken_measure(data, names[0]), "", tuple(scenario_lines(curves)))
    return in_spoken_unit(chart, data, names[0])


def plotted_as(data: Dataset, output: str) -> str:
    """An output's measure and the unit of its results, for a vertical axis."""
    unit, measure = Quantity.of(data, output).unit, spoken_measure(data, output)
    return f"{measure} ({unit})" if unit else measure


def in_spoken_unit(chart: Chart, data: Dataset, output: str, *, difference: bool = False) -> Chart:
    """A chart of that output's values, or of differences in them, in the unit of its results."""
    quantity, label = Quantity.of(data, output), plotted_as(data, output)
    chart = replace(chart.scaled(quantity.factor), y_label=label)
    if difference:
        return replace(chart, y_label=f"Difference in {label}".replace(f"({PERCENT})", "(points)"))
    is_share = quantity.unit == PERCENT and quantity.factor == 100
    return chart.within(0, 100) if is_share else chart


def positions_on(data: Dataset, positions: Floats, of: str, on: str) -> Floats:
    """By model time where both have a clock, as the warm-up itself carries over."""
    source, target = data.info[of].clock, data.info[on].clock
    if of == on or source is None or target is None:
        return positions
    times = source.times(positions)
    if target.readings is None:
        return (times - target.start) / target.interval
    return np.interp(times, target.readings, np.arange(len(target.readings)))


def _course(runs: Runs, *, smoothed: bool) -> tuple[Floats, Floats]:
    if quantiles := quantile_curve(runs, POINTS_APART):
        return quantiles.x, quantiles.y
    width = runs.length // POINTS_APART if smoothed else 1
    cycles = (cycle for cycle in cycles_of(runs) if FEWEST_CYCLES * cycle <= runs.length)
    width = max(cycles, default=width)  # over a whole cycle, the start-up shows
    if runs.totals is not None:
        whole = slice(runs.length - width // 2)  # the last windows would hold only part of a cycle
        return runs.positions[whole], _recorded_mean(runs, max(width, 1))[whole]
    curve = METHODS["welch"].run(runs, {"window": width // 2}).curve if width > 1 else None
    return (runs.positions, runs.mean) if curve is None else (curve.x, curve.y)


def _recorded_mean(runs: Runs, width: int = 1) -> Floats:
    """The plain mean of the entities in each `width` intervals; NaN where there were none.

    The values that the statistics use also reflect how busy an interval was, so they can be
    negative waits, or shares above 1.
    """
    assert runs.totals is not None and runs.weights is not None
    sums = (np.convolve(x.sum(axis=0), np.ones(width), "same") for x in (runs.totals, runs.weights))
    with np.errstate(invalid="ignore"):
        return np.divide(*sums)
