"""The EWMA control chart."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.control_chart import BATCH_SIZE, SIZING_2007, ControlChart


@method(
    "further",
    title="EWMA control chart",
    summary="A control chart of the exponentially weighted moving average, which favours recent "
    "values.",
    citation="Rossetti et al. (2005)",
    basis=Basis.OUTLINE,
    ours="It is the textbook chart; the rule that reads it is ours.",
    how="Smooths the batch means with weights that fade into the past, and cuts at the first 8 "
    "batches in a row that stay within the control limits.",
    misleads="The average remembers a far-off start for several batches, which lengthens the "
    "warm-up.",
    settings=(
        BATCH_SIZE,
        Setting(
            "weight",
            "Weight (λ)",
            "How much the newest batch counts. Lower is smoother.",
            float,
            0.05,
            1,
        ),
        Setting("limit", "Limits (L)", "How wide the limits are, in standard errors.", float, 2, 4),
    ),
)
def ewma(
    work: Worksheet, *, batch_size: int | None = None, weight: float = 0.2, limit: float = 3.0
) -> Verdict:
    """Cut where the exponentially weighted average of the batch means comes into control."""
    chart = ControlChart(work, SIZING_2007, batch_size, "second-half")
    smooth = exponential_average(chart.z - chart.centre, weight)
    memory = (1 - weight) ** (2 * work.runs.positions[: len(smooth)])
    allowed = limit * chart.se * np.sqrt(weight / (2 - weight) * (1 - memory))
    work.draw("Weighted average", work.series.value(chart.centre + smooth), chart.size)
    positions = work.positions(len(smooth), chart.size)
    work.overlay("Upper limit", positions, work.series.value(chart.centre + allowed))
    work.overlay("Lower limit", positions, work.series.value(chart.centre - allowed))
    return chart.read(np.abs(smooth) > allowed, "initial")


def exponential_average(z: Floats, weight: float) -> Floats:
    """E[j] = weight * z[j] + (1 - weight) * E[j-1] from E[0] = 0; each pass doubles its reach."""
    smooth, fade, reach = weight * z, 1 - weight, 1
    while reach < len(z) and fade > 0:
        smooth[reach:] += fade * smooth[:-reach]
        fade, reach = fade * fade, 2 * reach
    return smooth
