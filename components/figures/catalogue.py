"""The plots of one output, as Explore and the report both show them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.words import glossary
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.against_warmup import BIAS_TITLE, bias_left_chart
from warmuplab.components.figures.chart import Chart, Zoom
from warmuplab.components.figures.methods import (
    OVERLAY_STYLES,
    answer_mark,
    chart_of,
    ensemble_chart,
    welch_chart,
)
from warmuplab.components.figures.series import (
    in_spoken_unit,
    series_chart,
)
from warmuplab.components.figures.vertical import AXES, fitted

# Entries of `Choices.view` -> their values, the default first, and the labels of those.
OPTIONS = {
    "series-plot": {
        "inspection": "Series",
        "cumulative_mean": "Running mean",
        "deleting_cumulative_mean": "Mean of the rest",
    },
    "singles": {"range": "Spread", "each": "Each run"},
    "spc-version": {"spc_2007": "2007", "spc_2002": "2002"},
    "y-axis": AXES,
}


def option(options: Mapping[str, Any], name: str) -> str:
    given = options.get(name)
    return given if isinstance(given, str) and given in OPTIONS[name] else next(iter(OPTIONS[name]))


@dataclass(frozen=True)
class Evidence:
    """What is known of one output. `result` gives a method's verdict or a test's result by name."""

    data: Dataset
    output: str
    advice: Recommendation
    result: Callable[[str], Any]
    options: Mapping[str, Any]  # entries of `Choices.view`
    left: Callable[[], BiasLeft]
    tolerance: float

    @property
    def runs(self) -> Runs:
        return self.data.runs[self.output]

    @property
    def other_windows(self) -> tuple[list[int], bool]:
        """The windows to draw beside Welch's, and whether that is all that was asked for."""
        words = str(self.options.get("other-windows", "")).replace(",", " ").replace(";", " ")
        asked, widest = words.split(), max(1, self.runs.length // 4)
        usable = [int(word) for word in asked if word.isdecimal() and 1 <= int(word) <= widest]
        windows = usable[: len(OVERLAY_STYLES)]
        return windows, len(windows) == len(asked)


@dataclass(frozen=True)
class Plot:
    title: str
    look_for: str
    chart: Callable[[Evidence], Chart]
    of_output: bool = False  # it shows the output itself, so the choice of vertical axis applies

    def placed(self, evidence: Evidence, timeline: Timeline, zoom: Zoom | None, cut: int) -> Chart:
        """Ready to draw. `cut` is where the kept data begin; it is not marked."""
        chart = replace(self.chart(evidence), title=self.title)
        if self.of_output and not evidence.runs.quantile:
            chart = in_spoken_unit(chart, evidence.data, evidence.output)
        chart = chart.placed(timeline, zoom or (0, evidence.runs.length))
        if self.of_output:
            return fitted(chart, option(evidence.options, "y-axis"), cut)
        return chart


def method_name(verdict: Verdict) -> str:
    if verdict.method == "mser":
        return f"MSER-{verdict.settings['batch_size']}"
    return METHODS[verdict.method].title


def _own_chart(method: str) -> Callable[[Evidence], Chart]:
    def chart(evidence: Evidence) -> Chart:
        verdict = evidence.result(method)
        return replace(chart_of(verdict), marks=answer_mark(verdict, method_name(verdict)))

    return chart


def _series(evidence: Evidence) -> Chart:
    method = option(evidence.options, "series-plot")
    if method != "inspection":
        return _own_chart(method)(evidence)
    singles = option(evidence.options, "singles") == "each"
    chart = series_chart(evidence.runs, evidence.advice, singles=singles)
    return replace(chart, marks=answer_mark(evidence.result(method), "Inspection") + chart.marks)


def _welch(evidence: Evidence) -> Chart:
    windows, _ = evidence.other_windows
    others = [METHODS["welch"].run(evidence.runs, {"window": window}) for window in windows]
    return welch_chart(evidence.result("welch"), others)


def _ensemble(evidence: Evidence) -> Chart:
    rule, read_off = evidence.result("schriber"), evidence.result("ensemble_average")
    # The curve is Schriber's, and the limits of other batches would not fit it.
    alike = rule.settings["batch_size"] == read_off.settings["batch_size"]
    return ensemble_chart(rule, read_off if alike else None)


def _control_chart(evidence: Evidence) -> Chart:
    return chart_of(evidence.result(option(evidence.options, "spc-version")))


def _bias_left(evidence: Evidence) -> Chart:
    quantity = Quantity.of(evidence.data, evidence.output)
    return bias_left_chart(evidence.left(), evidence.tolerance, quantity)


def _bridge(evidence: Evidence) -> Chart:
    return replace(chart_of(evidence.result("schruben_test")), marks=())


PLOTS = {
    "series": Plot(
        "Time series", "The average of the runs should be level after the warm-up.", _series, True
    ),
    "welch": Plot("Welch's moving average", glossary.WELCH, _welch, True),
    "schriber": Plot(
        "Ensemble average",
        "The runs, averaged in batches. Schriber's rule waits until k batches in a row differ by "
        "at most δ.",
        _ensemble,
        True,
    ),
    "spc": Plot(
        "Control chart",
        "Batches that stray too far from the later level are flagged. The flags should stop at "
        "the warm-up.",
        _control_chart,
        True,
    ),
    "bias_left": Plot(
        BIAS_TITLE,
        "A warm-up is enough once the whole shaded band lies within what you allow.",
        _bias_left,
    ),
    "mser": Plot("MSER", f"{glossary.MSER} That is the lowest point here.", _own_chart("mser")),
    "cusum": Plot(
        "CUSUM",
        "A running total of the gaps from the mean. An early hump shows bias.",
        _own_chart("cusum"),
    ),
    "variance_plot": Plot(
        "Variance plot",
        "How much the runs' means differ. Once settled, it falls in step with the dashed line.",
        _own_chart("variance_plot"),
    ),
    "schruben_test": Plot(
        "Schruben's bridge",
        "What Schruben's test looks at. A high peak soon after the warm-up shows bias.",
        _bridge,
    ),
}
