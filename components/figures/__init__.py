"""Result -> Chart -> Plotly figure. Charts only draw what a result already holds."""

from typing import TYPE_CHECKING

from warmuplab.analysis.core.verdicts import MethodResult, Verdict
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.methods import OWN_CHARTS, evidence_chart
from warmuplab.components.figures.series import recommendation_chart
from warmuplab.components.figures.to_plotly import standalone

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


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
    'Bias left by each warm-up'
    """
    from plotly.graph_objects import Figure

    from warmuplab.components.figures.other_results import chart_of_any

    return Figure(standalone(chart_of_any(result).placed()))
