"""How far a run's records can be trusted: its end cuts off the long stays, and spares the short.

Leaving out just the unfinished would bias the result, so the last stretch is left out whole.
"""

from itertools import pairwise

import numpy as np

from warmuplab.analysis.core.patterns import thinned
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.journeys import Flags, Journeys
from warmuplab.analysis.measures.passes import Passes

GAPS_FROM_ZERO = 20  # a log whose first row comes within this many mean gaps began at time 0
_COVERED = 0.98  # of all time spent; what is missed at the last kept moment is the rest
_MOST_LEFT_OUT = 0.5
_QUIET_GAPS = 10  # with no arrival for this many mean gaps, they have stopped
_SAME_END_GAPS = 5
_RUNS_CHECKED, _IDS_CHECKED = 5, 2000
_FEWEST_TO_TRIM = 50  # a shorter run shows no warm-up anyway


def long_stay(durations: Floats) -> float:
    """Stays up to this length make up nearly all of the time spent."""
    ordered = np.sort(durations[durations > 0])
    spent = np.cumsum(ordered)
    return float(ordered[np.searchsorted(spent, _COVERED * spent[-1])]) if spent.size else 0.0


class Horizon:
    """The stretch of each run of a log over which everything is on record: `starts` to `ends`."""

    def __init__(self, log: Journeys) -> None:
        self.log = log
        self._arrivals = log.time[log.firsts]
        entries = np.where(log.entered, self._arrivals, log.starts[log.run])
        self._last_arrivals = np.maximum.reduceat(entries, log.run_edges[:-1])
        arriving, lengths = self._last_arrivals - log.starts, log.stops - log.starts
        # In a closed system, a few entities go round for the whole run, and their rounds count.
        self.is_open = bool(np.median(arriving - 0.1 * lengths) > 0)
        rounds = log.counts.max() / log.runs
        self.entities = float(np.median(np.diff(log.run_edges)) if self.is_open else rounds)
        self.span = float(np.median(arriving if self.is_open else lengths))
        self._gap = self.span / max(self.entities, 1)

        # The step between batches of arrivals, as on a clock of whole days.
        some = self._arrivals[: min(log.run_edges[1], 20_000)]
        steps = np.diff(np.unique(some))
        self.tick = float(steps.min()) if 0 < len(steps) < len(some) / 2 else 0.0

        # How long the records go on after arrivals have stopped, if they do.
        self._ran_empty = self._has_all_serials()
        quiet = float(np.median(log.stops - self._last_arrivals))
        stopped = quiet > _QUIET_GAPS * self._gap or self._ran_empty
        self.drain = quiet if self.is_open and stopped else 0.0

        # A run began a little before its first event, and was stopped a little after its last.
        first, last = log.starts.min(), log.stops.max()
        reach = min(GAPS_FROM_ZERO * self._gap, self.span / 2)
        zero = 0.0 if 0 <= first <= reach else first
        self.starts = np.where(log.starts - first <= reach, zero, log.starts)
        self.stops = np.where(last - log.stops <= _SAME_END_GAPS * self._gap, last, log.stops)
        if self.drain:
            self.stops = self._last_arrivals + self.drain
        self.ends = self.before(max(self._unlogged_stretch(), self.drain) or log.longest_row)

    def before(self, margin: float) -> Floats:
        """So long before each run stops, as far as that leaves enough of it."""
        earliest = self.starts + _MOST_LEFT_OUT * (self.stops - self.drain - self.starts)
        return np.asarray(np.maximum(self.stops - margin, earliest))

    def _has_all_serials(self) -> bool:
        """All have left, and the last to arrive are numbered in turn with none missing."""
        if self.log.serials is None or not self.log.fates.surely.all():
            return False
        for first, end in pairwise(self.log.run_edges[: _RUNS_CHECKED + 1]):
            arrivals = self._arrivals[first:end]
            last = np.flatnonzero(arrivals >= np.sort(arrivals)[-_IDS_CHECKED:][0])
            serials = self.log.serials(self.log.origin[first + last])
            if not np.all(np.diff(serials[np.lexsort((serials, arrivals[last]))]) == 1):
                return False
        return True

    def _unlogged_stretch(self) -> float:
        """Many models log an entity only when it leaves. Their arrivals seem to peter out."""
        log = self.log
        if not (self.is_open and log.fates.finished.all()) or self._ran_empty:
            return 0.0
        longest = long_stay((log.time[log.lasts] - self._arrivals)[log.entered])
        stretch = min(longest - self.drain, self.span) / 3
        late = np.count_nonzero(self._arrivals > (self._last_arrivals - stretch)[log.run])
        peters_out = late * self._gap < 0.75 * stretch * log.runs
        return longest if peters_out or (log.fates.surely.all() and not self.drain) else 0.0

    def doubts(self, passes: Passes) -> bool:
        """May some that seem to have left have been cut off? Not if the system ran empty."""
        return passes.in_doubt and not self.drain

    def ends_for(self, passes: Passes, scenarios: list[Flags]) -> Floats:
        """Until when these passes can be trusted. Each scenario flags runs with like stays."""
        ends, going = self.ends.copy(), passes.pending & np.isfinite(passes.begins)
        # After the last one to get through, all are stuck: in a long queue, or in a deadlock.
        latest, stuck = np.full(len(ends), -np.inf), np.full(len(ends), np.inf)
        np.maximum.at(latest, passes.run[passes.complete], passes.begins[passes.complete])
        behind = going & (passes.begins > latest[passes.run])
        np.minimum.at(stuck, passes.run[behind], passes.begins[behind])
        for runs in scenarios:
            own = runs[passes.run]
            if self.doubts(passes) or passes.pending[own].any():
                ages = passes.ages(self.log.stops, own & (passes.complete | going))
                in_time = self.before(long_stay(ages))
                ends[runs] = np.minimum.reduce([self.ends, in_time, stuck])[runs]
        ends = np.maximum(ends, self.before(np.inf))
        # Scenarios are compared over the same stretch, unless one would cost the others much.
        margin = np.max(self.stops - ends)
        return self.before(margin) if margin - self.drain < 0.05 * self.span else ends


def cut_short(runs: list[tuple[Floats, Floats]]) -> list[int]:
    """For durations and their start times in a plain table: how many last values to leave out.

    None are, unless entities are blank or missing there, and the rest fall short as they would if
    the run's end had cut off the long ones.
    """
    none = [0] * len(runs)
    known = [(values[np.isfinite(values)], times[np.isfinite(values)]) for values, times in runs]
    if any(len(values) < _FEWEST_TO_TRIM or values.min() < 0 for values, _ in known):
        return none
    margin = long_stay(np.concatenate([thinned(values) for values, _ in known]))
    early, late, room, blank, absent = [], [], [], 0.0, 0.0
    for (values, times), (every, all_times) in zip(known, runs, strict=True):
        wall, start, stop = np.max(times + values), times[0], times[-1]
        cut = np.searchsorted(times, max(wall - margin, start + _MOST_LEFT_OUT * (stop - start)))
        early.append(values[:cut])
        late.append(values[cut:])
        room.append(wall - times[cut:])
        if 0 < cut < len(times) and times[cut] > start:
            gaps = np.isnan(every)
            rows = np.searchsorted(all_times, times[cut])
            blank += gaps[rows:].sum() - 3 * gaps[:rows].mean() * (len(gaps) - rows)
            absent += cut * (stop - times[cut]) / (times[cut] - start) - len(late[-1])
    sizes = [len(values) for values in late]
    if not (blank >= len(runs) or absent > 3 * np.sqrt(sum(sizes))):
        return none
    return sizes if _fall_short(*map(np.concatenate, (early, late, room))) else none


def _fall_short(early: Floats, late: Floats, room: Floats) -> bool:
    """Are the late values as low as the early ones would be, with only so much room?"""
    early = np.sort(early)
    fitting = np.maximum(np.searchsorted(early, room, "right"), 1)
    expected = np.sum(early.mean() - np.cumsum(early)[fitting - 1] / fitting)
    noise = early.std() * np.sqrt(late.size)
    matters = expected > min(0.005 * early.sum(), 3 * noise)
    return bool(matters and np.sum(early.mean() - late) > max(expected / 2, 2 * noise))
