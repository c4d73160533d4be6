"""The one chart that is drawn against the lag, and not along the run."""

from dataclasses import replace

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.evidence import evidence_chart


def autocorrelation_chart(verdict: Verdict) -> Chart:
    return replace(evidence_chart(verdict), x_label="Lag (observations)")
