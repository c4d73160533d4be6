"""Deleting the cumulative mean."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared import series

FEWEST_BATCHES = 10


@method(
    "graphical",
    title="Deleting cumulative mean",
    summary="Deletes until the average so far is steady from the outset.",
    citation="Banks et al. (2001)",
    basis=Basis.RELAYED,
    ours="The rule that reads a warm-up from the plot is ours.",
    how="Deletes one batch after another, until the running mean of what remains never leaves a "
    "band around the level of the second half.",
    misleads="One unlucky batch just after the cut moves the answer.",
    settings=(setting.batch_size(FEWEST_BATCHES), setting.BAND_WIDTH),
)
def deleting_cumulative_mean(work: Worksheet, *, batch_size: int = 5, c: float = 1.0) -> Verdict:
    """Delete batches until the cumulative mean stays within `c` late standard deviations."""
    z = series.batch_means(work.x, batch_size)

    def after_deleting(count: int, name: str) -> Curve:
        means = work.series.value(series.cumulative_means(z[count:]))
        return Curve(name, work.positions(len(z), batch_size)[count:], means)

    work.curve = after_deleting(0, "Cumulative mean") if len(z) else None
    work.need_batches(FEWEST_BATCHES, batch_size)
    centre, half_width = series.level(z), c * series.late_sd(z)
    work.level("Level of the second half", work.series.value(centre))
    work.band("limit", centre, half_width)
    inside = _never_above_zero(z - centre - half_width) & _never_above_zero(centre - half_width - z)
    deleted = series.first_settled(
        inside[: len(z) // 2 + 1],
        "After every cut up to half the run, the cumulative mean leaves the band.",
    )
    if deleted:
        work.overlays.append(after_deleting(0, "Nothing deleted"))
        work.curve = after_deleting(deleted, "Cumulative mean")
    return work.answer(
        deleted * batch_size, "After this cut the cumulative mean never leaves the band."
    )


def _never_above_zero(z: Floats) -> series.Flags:
    """For each start, whether all partial sums from there are at most 0.

    Sums are taken from the end, so that a huge start costs the rest no precision.
    """
    remaining = np.concatenate([[0.0], np.cumsum(z[::-1])])
    return (remaining[1:] <= np.minimum.accumulate(remaining)[:-1])[::-1]
