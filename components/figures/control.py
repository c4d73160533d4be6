"""The control chart: batch means, limits, and each flagged batch with the rules that it broke."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.figures.evidence import answer_mark, evidence_chart


class BrokenRules(Sequence[str]):
    """The wording for each flagged batch, made on demand: only a few of thousands are drawn."""

    def __init__(self, verdict: Verdict) -> None:
        self.details = verdict.details

    def __len__(self) -> int:
        return len(self.details["flagged"])

    def __getitem__(self, index: Any) -> Any:
        mask = int(self.details["broken_rules"][index])
        broken = (rule for bit, rule in enumerate(self.details["rules"]) if mask >> bit & 1)
        return f"Batch {self.details['flagged'][index]:,}: {'; '.join(broken)}"


def control_chart(verdict: Verdict) -> Chart:
    chart = replace(evidence_chart(verdict), marks=answer_mark(verdict, "SPC"))
    if verdict.curve is None or not len(verdict.details.get("flagged", ())):
        return chart
    at = np.asarray(verdict.details["flagged"]) - 1
    x, y = verdict.curve.x[at], verdict.curve.y[at]
    flags = Layer("points", "Out of control", x, y, "flag", labels=BrokenRules(verdict))
    return replace(chart, layers=(*chart.layers, flags))
