"""The variance plot, on the logarithmic axes where settled output falls with slope -0.5."""

from dataclasses import replace

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.evidence import evidence_chart


def variance_chart(verdict: Verdict) -> Chart:
    return replace(evidence_chart(verdict), logarithmic=True)
