"""How long entities stay, as a life table: those still there at the end count for their time."""

import math

import numpy as np

from warmuplab.analysis.core.dataset import Stays
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Flags
from warmuplab.analysis.measures.passes import Passes
from warmuplab.analysis.measures.unfinished import Horizon

BANDS = 48
WIDEST_RATIO = 1e4  # of the last band's age to the first's
OLDEST = 30  # stays: so many tell how the very long ones end...
OLD_AGE = 1 / 3  # ...or all that have lasted this share of the run, if they are more
MOST_USED = 200_000
_EMPTY = 0.1  # a model with under this share of its usual entities at first starts empty


def life_table(passes: Passes, runs: Flags, horizon: Horizon, counted: bool) -> Stays | None:
    """From the flagged runs. A model that starts full has none."""
    log, span, own = horizon.log, horizon.span or math.inf, runs[passes.run]
    rows = np.flatnonzero(own & np.isfinite(passes.begins))
    every = len(rows) // MOST_USED + 1
    ages, ended = passes.ages(log.stops, rows[::every]), ~passes.pending[rows[::every]]
    at_start = np.count_nonzero(own & (passes.begins <= log.starts[passes.run]))
    first_to_arrive = max(int(runs.sum()), 2 * horizon.tick * len(rows) / span)
    if log.is_anonymous or at_start - first_to_arrive > _EMPTY * every * ages.sum() / span:
        return None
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


def share_cut_off(passes: Passes, kept: Flags, stops: Floats) -> float:
    """Of the mean of the kept stays, about how much is lost with those that have not ended.

    Each would have lasted as long again, or an ordinary stay more.
    """
    going = kept & passes.pending & np.isfinite(passes.begins)
    whole, so_far = passes.ages(stops, kept & passes.complete), passes.ages(stops, going)
    if not whole.any():
        return float(so_far.any())
    seen = whole.mean()
    return max(0.0, float(1 - seen / np.append(whole, so_far + np.maximum(so_far, seen)).mean()))
