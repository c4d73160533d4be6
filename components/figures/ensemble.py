"""The ensemble average, with the first stretch of batches that satisfies Schriber's rule."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.components.figures.chart import Chart, Layer
from warmuplab.components.figures.evidence import answer_mark, evidence_chart


def ensemble_chart(schriber: Verdict, read_off: Verdict | None = None) -> Chart:
    chart = replace(evidence_chart(schriber), marks=answer_mark(schriber, "Schriber"))
    if band := schriber.details.get("band"):
        first, last, low, high = band
        x, ones = np.array([first, last], dtype=float), np.ones(2)
        box = Layer("band", "First k batches within δ", x, low * ones, "answer", upper=high * ones)
        chart = replace(chart, layers=(box, *chart.layers))
    if read_off is None:
        return chart
    return replace(
        chart,
        title="Ensemble average and Schriber's rule",
        levels=evidence_chart(read_off).levels,
        marks=chart.marks + answer_mark(read_off, "Ensemble"),
    )
