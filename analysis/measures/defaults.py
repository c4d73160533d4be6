"""The measures that a log gets when none are asked for."""

from collections.abc import Sequence

import numpy as np

from warmuplab.analysis.measures.definitions import Measure
from warmuplab.analysis.measures.journeys import FIRST, LAST, Ints, Journeys, in_order_at_ties

TIME_IN_SYSTEM, NUMBER_IN_SYSTEM, THROUGHPUT = "time in system", "number in system", "throughput"
MOST_STEPS = 12
_ROWS = 500_000  # enough to see what is usual
_USUAL = 0.2  # of the steps from the one event, or of those to the other
_RARE = 0.02  # of all entities


def default_measures(log: Journeys, is_open: bool, exit_event: str | None) -> dict[str, Measure]:
    """A closed system has only its steps. A stay ends at `exit_event` if a clean-up follows it."""
    steps = {
        f"{end} minus {start}": Measure("duration", (start, end)) for start, end in _steps(log)
    }
    if not is_open:
        return steps
    whole = _only_one(log, FIRST), exit_event or _only_one(log, LAST)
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
    rows = log.firsts[log.entered] if extreme == FIRST else log.lasts[log.stayed]
    events = np.flatnonzero(np.bincount(log.event[rows]))
    if len(events) == 1 and len(rows) >= 0.98 * log.counts[events[0]]:
        return log.events[events[0]]
    return extreme


def _ends_first(log: Journeys) -> Ints:
    """The first rows' events. In mid-stay, what ends at a moment precedes what begins at it."""
    entity, event, time = log.entity[:_ROWS], log.event[:_ROWS], log.time[:_ROWS]
    inner = (time > log.time[log.firsts[entity]]) & (time < log.time[log.lasts[entity]])
    later = inner & ~np.isin(event, log.endings)
    size = len(log.events)
    return in_order_at_ties(entity, event + size * later, time) % size


def _steps(log: Journeys) -> list[tuple[str, str]]:
    """Events that usually follow each other, after a time that varies."""
    size = len(log.events)
    events = _ends_first(log)
    rows = np.flatnonzero(np.diff(log.entity[: len(events)]) == 0)
    pairs, which, counts = np.unique(
        events[rows].astype(np.int64) * size + events[rows + 1],
        return_inverse=True,
        return_counts=True,
    )
    gaps = log.time[rows + 1] - log.time[rows]
    means = np.bincount(which, gaps) / counts
    spreads = np.bincount(which, np.abs(gaps - means[which])) / counts
    starts, ends = np.divmod(pairs, size)
    among = np.minimum(np.bincount(starts, counts)[starts], np.bincount(ends, counts)[ends])
    usual = (counts >= _USUAL * among) & (counts >= max(10, _RARE * counts.max(initial=0)))
    found = np.flatnonzero(usual & (spreads > 1e-6 * means) & (starts != ends))
    found = np.sort(found[np.argsort(-counts[found], kind="stable")[:MOST_STEPS]])
    return [(log.events[starts[k]], log.events[ends[k]]) for k in found]
