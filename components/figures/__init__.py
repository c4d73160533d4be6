"""Result -> Chart -> Plotly figure. Charts only draw what a result already holds."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from warmuplab.analysis.core.verdicts import MethodResult, Verdict
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.components.figures.autocorrelation import autocorrelation_chart
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.control import control_chart
from warmuplab.components.figures.ensemble import ensemble_chart
from warmuplab.components.figures.evidence import evidence_chart
from warmuplab.components.figures.mser import mser_chart
from warmuplab.components.figures.series import recommendation_chart
from warmuplab.components.figures.to_plotly import standalone
from warmuplab.components.figures.variance import variance_chart
from warmuplab.components.figures.welch import welch_chart

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

OWN_CHARTS: dict[str, Callable[[Verdict], Chart]] = {
    "autocorrelation": autocorrelation_chart,
    "mser": mser_chart,
    "welch": welch_chart,
    "schriber": ensemble_chart,
    "spc_2002": control_chart,
    "spc_2007": control_chart,
    "variance_plot": variance_chart,
}


def chart_of(result: MethodResult | Recommendation) -> Chart:
    if isinstance(result, Recommendation):
        return recommendation_chart(result)
    if isinstance(result, Verdict) and result.method in OWN_CHARTS:
        return OWN_CHARTS[result.method](result)
    return evidence_chart(result)


def figure(result: object) -> "Figure":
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
    'Bias left against the cut'
    """
    from plotly.graph_objects import Figure

    from warmuplab.components.figures.other_results import chart_of_any

    return Figure(standalone(chart_of_any(result).placed()))
