"""The algorithm for a static dataset (ASD) of Bause and Eickhoff."""

import math

import numpy as np

from warmuplab.analysis.core.runs import BLOCK_VALUES, Floats
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry.entry import method
from warmuplab.analysis.methods.registry.provenance import Basis
from warmuplab.analysis.methods.shared.batch_checks import KOLMOGOROV_SMIRNOV_LIMIT
from warmuplab.analysis.methods.shared.refusal import unsettled
from warmuplab.analysis.methods.shared.series import Flags, Integers, first_true
from warmuplab.analysis.methods.shared.worksheet import Worksheet

FEWEST_REPLICATIONS = 30
COMPARISONS = 50
TOLERATED = 0.05


@method(
    "further",
    title="Distribution comparison (ASD)",
    section="8.4",
    citation="Bause and Eickhoff (2003)",
    basis=Basis.OUTLINE,
    how="Compares the whole distribution across replications at each observation with that at up "
    "to 50 later ones, and cuts before the first that differs from at most 5% of them.",
    misleads="It needs 30 or more replications, and even then it sees only large differences. "
    "Cyclic output never settles in its sense.",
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
    settled = first_true(curve <= TOLERATED)
    if settled is None:
        raise unsettled("In half the run the distribution never resembles the later ones.")
    return work.answer(settled, "From here the distribution resembles the later ones.")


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
