"""The cumulative mean rule."""

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.registry.setting import BAND_WIDTH
from warmuplab.analysis.methods.shared.series import cumulative_means, late_sd, past_last


@method(
    "graphical",
    title="Cumulative mean",
    summary="Waits until the average so far stops moving.",
    citation="Gordon (1969)",
    basis=Basis.RELAYED,
    ours="The rule that reads a warm-up from the plot is ours.",
    how="Plots the mean of everything so far, and cuts where it enters a band around its final "
    "value and stays there.",
    misleads="The mean so far forgets the start very slowly, so after a far-off start it deletes "
    "far too much.",
    settings=(BAND_WIDTH,),
)
def cumulative_mean(work: Worksheet, *, c: float = 1.0) -> Verdict:
    """Cut where the cumulative mean comes to stay within `c` standard deviations of its end."""
    means = cumulative_means(work.x)
    work.draw("Cumulative mean", work.series.value(means))
    work.need(20)
    half_width = c * late_sd(work.x)
    work.level("Final value", work.series.value(means[-1]))
    work.band("limit", means[-1], half_width)
    cut = past_last(np.abs(means - means[-1]) > half_width)
    return work.answer(
        cut, "From here on the cumulative mean stays in the band around its final value."
    )
