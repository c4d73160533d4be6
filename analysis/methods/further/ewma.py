"""The EWMA control chart."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.verdicts import Curve, Verdict
from warmuplab.analysis.methods.graphical.spc_2007 import SIZING
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.methods.shared import control_chart
from warmuplab.analysis.methods.shared.worksheet import Worksheet


@method(
    "further",
    title="EWMA control chart",
    section="8.1",
    citation="Rossetti et al. (2005)",
    basis=Basis.OUTLINE,
    ours="It is the textbook chart, with our read-off.",
    how="Smooths the batch means with weights that fade into the past, and cuts at the first 8 "
    "batches in a row that stay within the control limits.",
    misleads="The average remembers a large start for several batches, which lengthens the cut.",
    settings=(
        control_chart.BATCH_SIZE,
        Setting("weight", "Weight λ", "The share of the newest batch.", float, 0.05, 1),
        Setting("limit", "Limit L", "In standard errors of the average.", float, 2, 4),
    ),
)
def ewma(
    work: Worksheet, *, batch_size: int | None = None, weight: float = 0.2, limit: float = 3.0
) -> Verdict:
    """Cut where the exponentially weighted average of the batch means comes into control."""
    chart = control_chart.prepare(work, SIZING, batch_size, "second-half")
    smooth = exponential_average(chart.z - chart.centre, weight)
    memory = (1 - weight) ** (2 * work.runs.positions[: len(smooth)])
    allowed = limit * chart.se * np.sqrt(weight / (2 - weight) * (1 - memory))
    work.draw("Weighted average", work.series.value(chart.centre + smooth), chart.size)
    positions = work.positions(len(smooth), chart.size)
    work.overlays += [
        Curve(name, positions, work.series.value(chart.centre + sign * allowed))
        for name, sign in (("Upper limit", 1), ("Lower limit", -1))
    ]
    return control_chart.read(work, chart, np.abs(smooth) > allowed, "initial")


def exponential_average(z: Floats, weight: float) -> Floats:
    """E[j] = weight * z[j] + (1 - weight) * E[j-1] from E[0] = 0; each pass doubles its reach."""
    smooth, fade, reach = weight * z, 1 - weight, 1
    while reach < len(z) and fade > 0:
        smooth[reach:] += fade * smooth[:-reach]
        fade, reach = fade * fade, 2 * reach
    return smooth
