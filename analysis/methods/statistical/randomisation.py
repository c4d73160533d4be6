"""Yucesan's randomisation test."""

import math

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared.refusal import RefusalError
from warmuplab.analysis.methods.shared.series import ROUNDING, first_settled

USUAL_BATCHES, MOST_BATCHES = 40, 200
SEED = 1993


@method(
    "statistical",
    title="Randomisation test",
    summary="Shuffles the batches to see whether the early ones really differ.",
    citation="Yucesan (1993)",
    basis=Basis.RELAYED,
    ours="The defaults are ours.",
    how="Compares the mean of the first few batches with that of the rest, against what random "
    "shuffles of the batches give. It cuts at the first split that looks like chance.",
    misleads="It always deletes at least one batch, and far too many after a far-off start. Each "
    "batch must be nearly unrelated to the last.",
    settings=(
        setting.batches(20, MOST_BATCHES),
        Setting(
            "shuffles",
            "Shuffles",
            "How often the batches are shuffled. The shuffles are the same every time.",
            low=199,
            high=9999,
        ),
    ),
)
def randomisation(
    work: Worksheet, *, batches: int | None = None, shuffles: int = 999, alpha: float = 0.05
) -> Verdict:
    """Cut at the first split whose two means differ no more than shuffled batches do.

    There are 40 batches by default, or 2 / alpha (up to 200) where that is more.
    """
    if batches is None:
        batches = min(max(USUAL_BATCHES, math.ceil(2 / alpha)), MOST_BATCHES)
        work.settings["batches"] = batches
    z, size = work.split(batches)
    p = shuffle_p_values(z, shuffles)
    work.draw_p_values(work.positions(len(p), size), p)
    if batches * alpha <= 1:
        raise RefusalError(
            f"With {batches} batches the first split can never show bias at a test level of "
            f"{alpha:g}. Use more batches or a higher level."
        )
    index = first_settled(p >= alpha, "At every split the start differs from the rest.")
    return work.answer((index + 1) * size, "This is the first split that looks like chance.")


def shuffle_p_values(z: Floats, shuffles: int) -> Floats:
    """For each split. The gap between its two means is a fixed multiple of the partial sum."""
    centred = z - z.mean()
    # NumPy promises the raw stream for ever, but not its shuffles; saved studies must verify.
    keys = np.random.PCG64(SEED).random_raw((shuffles, len(z)))
    shuffled = np.abs(np.cumsum(centred[keys.argsort(axis=1)[:, :-1]], axis=1))
    observed = np.abs(np.cumsum(centred[:-1])) - ROUNDING * np.abs(centred).max()
    return (1 + (shuffled >= observed).sum(axis=0)) / (shuffles + 1)
