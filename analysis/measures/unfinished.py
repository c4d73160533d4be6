"""How far a run's records can be trusted: its end cuts off the long stays, and spares the short.

Leaving out just the unfinished would bias the result, so the last stretch is left out whole.
"""

from dataclasses import dataclass
from functools import cached_property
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


def long_stay(durations: Floats, covered: float = _COVERED) -> float:
    """Stays up to this length make up the given share of all time spent."""
    ordered = np.sort(durations[durations > 0])
    spent = np.cumsum(ordered)
    return float(ordered[np.searchsorted(spent, covered * spent[-1])]) if spent.size else 0.0


@dataclass(frozen=True, eq=False)
class Horizon:
    """The stretch of each run of a log over which everything is on record."""

    log: Journeys

    @property
    def _arrivals(self) -> Floats:
        return self.log.time[self.log.firsts]

    @cached_property
    def _last_arrivals(self) -> Floats:
        log = self.log
        return log.in_each_run(
            np.maximum, np.where(log.entered, self._arrivals, log.starts[log.run])
        )

    @property
    def _stays(self) -> Floats:
        log = self.log
        return np.asarray((log.time[log.lasts] - self._arrivals)[log.finished & log.entered])

    @cached_property
    def is_open(self) -> bool:
        """Entities keep arriving. In a closed system, a few go round for the whole run."""
        log = self.log
        return bool(
            np.median((self._last_arrivals - log.starts) - 0.1 * (log.stops - log.starts)) > 0
        )

    @cached_property
    def entities(self) -> float:
        """The usual number in a run; in a closed system, that of their rounds."""
        if self.is_open:
            return float(np.median(np.diff(self.log.run_edges)))
        return float(self.log.counts.max() / self.log.runs)

    @cached_property
    def span(self) -> float:
        ends = self._last_arrivals if self.is_open else self.log.stops
        return float(np.median(ends - self.log.starts))

    @property
    def _gap(self) -> float:
        return self.span / max(self.entities, 1)

    @cached_property
    def tick(self) -> float:
        """The step between batches of arrivals, as on a clock of whole days; 0 if there is none."""
        arrivals = self._arrivals[: min(self.log.run_edges[1], 20_000)]
        steps = np.diff(np.unique(arrivals))
        return float(steps.min()) if 0 < len(steps) < len(arrivals) / 2 else 0.0

    @cached_property
    def starts(self) -> Floats:
        starts, reach = self.log.starts, min(GAPS_FROM_ZERO * self._gap, self.span / 2)
        first = 0.0 if 0 <= starts.min() <= reach else starts.min()
        return np.where(starts - starts.min() <= reach, first, starts)

    @cached_property
    def drain(self) -> float:
        """How long the records go on after arrivals have stopped; 0 if they never do."""
        quiet = float(np.median(self.log.stops - self._last_arrivals))
        stopped = quiet > _QUIET_GAPS * self._gap or self._ran_empty
        return quiet if self.is_open and stopped else 0.0

    @cached_property
    def _ran_empty(self) -> bool:
        """All have left, and the last to arrive are numbered in turn with none missing."""
        log = self.log
        if log.serials is None or not log.surely_finished.all():
            return False
        for first, end in pairwise(log.run_edges[: _RUNS_CHECKED + 1]):
            arrivals = log.time[log.firsts[first:end]]
            last = np.flatnonzero(arrivals >= np.sort(arrivals)[-_IDS_CHECKED:][0])
            serials = log.serials(first + last)
            if not np.all(np.diff(serials[np.lexsort((serials, arrivals[last]))]) == 1):
                return False
        return True

    @cached_property
    def stops(self) -> Floats:
        """When each run was stopped, which is a little after its last event."""
        if self.drain:
            return self._last_arrivals + self.drain
        stops = self.log.stops
        return np.where(stops.max() - stops <= _SAME_END_GAPS * self._gap, stops.max(), stops)

    @cached_property
    def ends(self) -> Floats:
        if self._lacks_the_unfinished:
            return self.before(max(long_stay(self._stays), self.drain))
        return self.before(self.drain or self.log.longest_row)

    def before(self, margin: float) -> Floats:
        return np.maximum(self.stops - margin, self._earliest_ends)

    @cached_property
    def _earliest_ends(self) -> Floats:
        return np.asarray(self.starts + _MOST_LEFT_OUT * (self.stops - self.drain - self.starts))

    @cached_property
    def _lacks_the_unfinished(self) -> bool:
        """Many models log an entity only when it leaves. Their arrivals seem to peter out."""
        log = self.log
        if not (self.is_open and log.finished.all()) or self._ran_empty:
            return False
        if not self.drain and log.surely_finished.all():
            return True
        stretch = min(long_stay(self._stays) - self.drain, self.span) / 3
        late = np.count_nonzero(self._arrivals > (self._last_arrivals - stretch)[log.run])
        return bool(late * self._gap < 0.75 * stretch * log.runs)

    def doubts(self, passes: Passes) -> bool:
        """May some that seem to have left have been cut off? Not if the system ran empty."""
        return passes.in_doubt and not self.drain

    def ends_of_durations(self, passes: Passes, runs: Flags) -> Floats:
        """`runs` flags those of one scenario, whose stays are alike."""
        own = runs[passes.run]
        pending = own & passes.pending
        if not (self.doubts(passes) or pending.any()):
            return self.ends
        done = own & passes.complete
        pending &= np.isfinite(passes.begins)
        so_far = self.log.stops[passes.run[pending]] - passes.begins[pending]
        ends = self.before(long_stay(np.append(passes.leaves[done] - passes.begins[done], so_far)))
        # After the last one to get through, all are stuck: in a long queue, or in a deadlock.
        latest, stuck = np.full(len(runs), -np.inf), np.full(len(runs), np.inf)
        np.maximum.at(latest, passes.run[done], passes.begins[done])
        pending &= passes.begins > latest[passes.run]
        np.minimum.at(stuck, passes.run[pending], passes.begins[pending])
        return np.maximum(np.minimum.reduce([self.ends, ends, stuck]), self._earliest_ends)


def cut_short(runs: list[tuple[Floats, Floats]]) -> list[int]:
    """For durations and their start times in a plain table: how many last values to leave out.

    None are, unless entities are blank or missing there, and the rest fall short as they would if
    the run's end had cut off the long ones.
    """
    none = [0] * len(runs)
    known = [(v[np.isfinite(v)], t[np.isfinite(v)]) for v, t in runs]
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
