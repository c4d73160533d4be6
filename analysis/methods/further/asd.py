"""The algorithm for a static dataset (ASD) of Bause and Eickhoff."""

import math

import numpy as np

from warmuplab.analysis.core.runs import BLOCK_VALUES, Floats
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.batch_checks import KOLMOGOROV_SMIRNOV_LIMIT
from warmuplab.analysis.methods.shared.series import Flags, Integers, first_settled

FEWEST_REPLICATIONS = 30
COMPARISONS = 50
TOLERATED = 0.05


@method(
    "further",
    title="Distribution comparison (ASD)",
    summary="Waits until the replications' whole spread of values stops changing.",
    citation="Bause and Eickhoff (2003)",
    basis=Basis.OUTLINE,
    how="At each observation, compares the replications' values with those at up to 50 later "
    "ones. It cuts before the first that differs from at most 5% of them. ASD stands for "
    "“algorithm for a static dataset”.",
    misleads="It needs 30 or more replications, and even then it sees only large differences. "
    "Output that repeats in a cycle never passes.",
)
def asd(work: Worksheet) -> Verdict:
    """Cut before the first observation whose distribution is like that of the later ones."""
    work.need_replications(FEWEST_REPLICATIONS)
    work.need(10)
    columns = work.runs.values.T.copy()
    columns.sort(axis=1)
    candidates = np.arange(work.n // 2 + 1)
    step = max(1, 4 * BLOCK_VALUES // (COMPARISONS * work.runs.replications))
    shares = []
    for start in range(0, len(candidates), step):
        shares.append(_share_differing(columns, candidates[start : start + step]))
        if (shares[-1] <= TOLERATED).any():
            break
    curve = np.concatenate(shares)
    work.draw("Share of later observations that differ", curve)
    work.limit("Tolerated", TOLERATED)
    settled = first_settled(
        curve <= TOLERATED,
        "In the first half of the run, the spread of values never resembles the later one.",
    )
    return work.answer(settled, "From here the spread of values resembles the later one.")


def differ(a: Floats, b: Floats) -> Flags:
    """The two-sample Kolmogorov-Smirnov verdict on sorted samples along the last axis.

    One distribution function leads by `gap` values just when some value of its sample lies below
    the value `gap - 1` places earlier in the other.
    """
    count = a.shape[-1]
    gap = math.floor(KOLMOGOROV_SMIRNOV_LIMIT * math.sqrt(2 * count)) + 1
    late, early = slice(gap - 1, None), slice(count - gap + 1)
    leads = (a[..., late] < b[..., early]) | (b[..., late] < a[..., early])
    return np.asarray(leads.any(axis=-1))


def _share_differing(columns: Floats, candidates: Integers) -> Floats:
    later = len(columns) - 1 - candidates[:, None]
    used = np.minimum(later, COMPARISONS)
    turns = np.arange(COMPARISONS)
    offsets = np.rint(np.minimum(turns, used - 1) * (later - 1) / (used - 1)).astype(int)
    differing = differ(columns[candidates, None], columns[candidates[:, None] + 1 + offsets])
    return (differing & (turns < used)).sum(axis=1) / used[:, 0]
