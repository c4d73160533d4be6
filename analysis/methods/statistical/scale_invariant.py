"""Scale-invariant truncation."""

import math

import numpy as np

from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.bridge import area_p_value
from warmuplab.analysis.methods.shared.long_run import guard_against_drift, long_run
from warmuplab.analysis.methods.shared.refusal import UnsettledError
from warmuplab.analysis.methods.shared.series import first_true, second_half

FIRST_BLOCK = 26


@method(
    "hybrid",
    title="Scale-invariant truncation",
    summary="Tries ever wider blocks, until only the first one shows bias.",
    citation="Jackway and deSilva (1992)",
    basis=Basis.OUTLINE,
    ours="The test on each block and the growth factor are ours.",
    how="Tests the first three blocks of the run for bias, and widens the blocks until the first "
    "shows bias and the next two do not. It deletes that first block.",
    misleads="It tries many block sizes, so a false alarm is likely at one of them. A little bias "
    "in the second block can go unseen.",
    settings=(Setting("growth", "Growth", "The factor by which blocks widen.", float, 1.05, 2),),
)
def scale_invariant(work: Worksheet, *, growth: float = 1.2, alpha: float = 0.05) -> Verdict:
    """Cut the first block at the smallest width at which it alone of three shows bias."""
    work.draw_outline()
    guard_against_drift(work)
    variance = long_run(second_half(work.x))
    tried: dict[int, list[float]] = {}
    size = FIRST_BLOCK
    while 3 * size < work.n:
        tried[size] = [area_p_value(block, variance) for block in work.x[: 3 * size].reshape(3, -1)]
        size = math.ceil(round(size * growth, 6))
    sizes, p = np.array(list(tried), dtype=float), np.array(list(tried.values()))
    work.draw_at("p-value of the first block", sizes, p[:, 0])
    work.overlay("Second block", sizes, p[:, 1])
    work.overlay("Third block", sizes, p[:, 2])
    work.limit("Test level", alpha)
    found = first_true(((p < alpha) == [True, False, False]).all(axis=1))
    if found is not None:
        return work.answer(int(sizes[found]), "This block shows bias, and the two after it do not.")
    if (p[:, 0] < alpha).any():
        raise UnsettledError("At no block size is the bias confined to the first block.")
    return work.answer(0, "The first block shows no bias at any size.")
