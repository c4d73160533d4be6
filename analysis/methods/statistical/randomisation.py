"""Yucesan's randomisation test."""

import math

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry import setting
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.refusal import RefusalError, unsettled
from warmuplab.analysis.methods.shared.series import ROUNDING, first_true
from warmuplab.analysis.methods.shared.worksheet import Worksheet

USUAL_BATCHES, MOST_BATCHES = 40, 200
SEED = 1993


@method(
    "statistical",
    title="Randomisation test",
    section="5.2",
    citation="Yucesan (1993)",
    basis=Basis.RELAYED,
    ours="The defaults are ours.",
    how="Compares the mean of the first few batches with that of the rest, against what random "
    "shuffles of the batches give. It cuts at the first split that looks like chance.",
    misleads="It always cuts at least one batch, and overshoots a strong transient because the "
    "biased batches stay in the first group. The batches must be nearly independent.",
    settings=(
        setting.batches(20, MOST_BATCHES),
        setting.Setting("shuffles", "Shuffles", "With a fixed seed.", low=199, high=9999),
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
            f"With {batches} batches the first split could not be significant at a test level of "
            f"{alpha:g}. Use more batches or a higher level."
        )
    index = first_true(p >= alpha)
    if index is None:
        raise unsettled("At every split the start differs from the rest.")
    return work.answer((index + 1) * size, "This is the first split that looks like chance.")


def shuffle_p_values(z: Floats, shuffles: int) -> Floats:
    """For each split. The gap between its two means is a fixed multiple of the partial sum."""
    centred = z - z.mean()
    # NumPy promises the raw stream for ever, but not its shuffles; saved studies must verify.
    keys = np.random.PCG64(SEED).random_raw((shuffles, len(z)))
    shuffled = np.abs(np.cumsum(centred[keys.argsort(axis=1)[:, :-1]], axis=1))
    observed = np.abs(np.cumsum(centred[:-1])) - ROUNDING * np.abs(centred).max()
    return (1 + (shuffled >= observed).sum(axis=0)) / (shuffles + 1)
