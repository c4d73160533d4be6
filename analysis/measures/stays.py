"""How long entities stay, as a life table: those still there at the end count for their time."""

import numpy as np

from warmuplab.analysis.core.dataset import Stays
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Flags

BANDS = 48
WIDEST_RATIO = 1e4  # of the last band's age to the first's
OLDEST = 30  # stays: so many tell how the very long ones end...
OLD_AGE = 1 / 3  # ...or all that have lasted this share of the run, if they are more
MOST_USED = 200_000


def life_table(ages: Floats, ended: Flags, span: float, counted: bool) -> Stays | None:
    """`ages` are the stays, whole or so far, in a run that lasts `span`."""
    every = len(ages) // MOST_USED + 1
    ages, ended = ages[::every], ended[::every]
    ended, ages = ended[ages > 0], ages[ages > 0]
    if len(ages) < 2 * OLDEST:
        return None
    ordered = np.sort(ages)
    last = 0.99 * min(ordered[-OLDEST], OLD_AGE * span)
    first = max(min(ordered[len(ages) // 20], last / 4), last / WIDEST_RATIO)
    edges = np.append(0, np.geomspace(first, last, BANDS))
    younger = np.searchsorted(ordered, edges)
    lived = np.append(0, np.cumsum(ordered))[younger] + edges * (len(ages) - younger)
    spent = np.diff(lived, append=ordered.sum())
    endings = np.bincount(np.searchsorted(edges, ages[ended]) - 1, minlength=len(edges))
    return Stays(tuple(edges.tolist()), tuple(map(float, endings)), tuple(spent.tolist()), counted)


def share_cut_off(ages: Floats, ended: Flags) -> float:
    """Of the mean stay, about how much is lost by leaving out those that have not ended.

    Each would have lasted as long again, or an ordinary stay more.
    """
    if ended.all() or not ages[ended].any():
        return float(not ended.all() and ages.any())
    seen = ages[ended].mean()
    return float(1 - seen / np.where(ended, ages, ages + np.maximum(ages, seen)).mean())
