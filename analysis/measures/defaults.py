"""The measures that a log gets when none are asked for."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from warmuplab.analysis.measures.definitions import Measure
from warmuplab.analysis.measures.journeys import FIRST, LAST, Journeys
from warmuplab.analysis.measures.ordering import in_order_at_ties
from warmuplab.analysis.measures.unfinished import Horizon

TIME_IN_SYSTEM, NUMBER_IN_SYSTEM, THROUGHPUT = "time in system", "number in system", "throughput"
MOST_STEPS = 12
_ROWS = 500_000  # enough to see what is usual
_USUAL = 0.2  # of the steps from the one event, or of those to the other
_RARE = 0.02  # of all entities


def default_measures(horizon: Horizon) -> dict[str, Measure]:
    """A closed system has only its steps."""
    log = horizon.log
    steps = {
        f"{end} minus {start}": Measure("duration", (start, end)) for start, end in _steps(log)
    }
    if not horizon.is_open:
        return steps
    whole = _only_one(log, FIRST), _only_one(log, LAST)
    return {
        TIME_IN_SYSTEM: Measure("duration", whole),
        **{name: step for name, step in steps.items() if step.names != whole},
        NUMBER_IN_SYSTEM: Measure("count", whole),
        THROUGHPUT: Measure("rate", whole[1:]),
    }


def without_ids(events: Sequence[str], places: Sequence[int]) -> dict[str, Measure]:
    """Rates, and a count if there is just one event that begins a stay and one that ends it."""
    rates = {f"rate of {event}": Measure("rate", (event,)) for event in events[:MOST_STEPS]}
    if sorted(places) != [-1, 1]:
        return rates
    return {NUMBER_IN_SYSTEM: Measure("count", tuple(events[:: places[1]])), **rates}


def _only_one(log: Journeys, extreme: str) -> str:
    """The event by its own name, if it is always the entity's first, or always its last."""
    rows = log.rows_of(extreme, as_end=extreme == LAST)
    events = np.flatnonzero(log.tally(rows))
    is_always = len(events) == 1 and len(rows) >= 0.98 * log.counts[events[0]]
    return log.events[events[0]] if is_always else extreme


def _steps(log: Journeys) -> list[tuple[str, str]]:
    """Events that usually follow each other, after a time that varies."""
    entity, event, time = log.entity[:_ROWS], log.event[:_ROWS], log.time[:_ROWS]
    # In mid-stay, what ends at a moment precedes what begins at it.
    mid_stay = (time > log.time[log.firsts[entity]]) & (time < log.time[log.lasts[entity]])
    ranks = np.where(mid_stay & (log.hints[event] <= 0), event + len(log.events), event)
    event = in_order_at_ties(log.is_first[:_ROWS], ranks, time) % len(log.events)
    moves = pd.DataFrame({"start": event[:-1], "end": event[1:], "gap": np.diff(time)})
    gaps = moves[(np.diff(entity) == 0) & (np.diff(event) != 0)].groupby(["start", "end"]).gap
    counts = gaps.size()
    among = np.minimum(*(counts.groupby(side).transform("sum") for side in ("start", "end")))
    usual = (counts >= _USUAL * among) & (counts >= max(10, _RARE * counts.max()))
    steps = counts[usual & (gaps.std() > 1e-6 * gaps.mean())].nlargest(MOST_STEPS)
    return [(log.events[start], log.events[end]) for start, end in sorted(steps.index)]
