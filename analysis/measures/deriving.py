"""From the records of a log to the series of a measure: one for each run."""

import math
import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from warmuplab.analysis.core.dataset import Stays
from warmuplab.analysis.core.errors import InputError, ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.definitions import SCALINGS, Measure
from warmuplab.analysis.measures.intervals import default_interval
from warmuplab.analysis.measures.journeys import FIRST, LAST, Flags, Ints, Journeys
from warmuplab.analysis.measures.passes import Passes, passes_between
from warmuplab.analysis.measures.series import Series, Window
from warmuplab.analysis.measures.stays import life_table, share_cut_off
from warmuplab.analysis.measures.unfinished import Horizon
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.times import parse_time

_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
BACKWARDS = "Some ends come before their start, and were left out"
_FEWEST_INTERVALS = 25  # half of them may be left out
_EMPTY = 0.1  # a model with under this share of its usual entities at first starts empty
_FEWEST_DAYS = 50  # for whole days to serve as intervals
_USUAL_DAYS = (24, 1440, 86_400)  # on a clock whose unit is not known


def weighted(runs: list[Series], weights: list[Series], name: str) -> list[Series]:
    """Each run with the weights in its own rows."""
    pairs = list(zip(runs, weights, strict=False))
    if len(runs) != len(weights) or any(len(run.values) != len(x.values) for run, x in pairs):
        raise ReadError(f"The measure {name} needs its values and its weights in the same rows.")
    if any(np.any(own.values < 0) for own in weights):
        raise ReadError(
            f"The measure {name} needs weights from 0 up, and {weights[0].output} has less."
        )
    return [replace(run, weights=np.nan_to_num(own.values, posinf=0)) for run, own in pairs]


def summarised(run: Series, measure: Measure, name: str) -> Series:
    """The series of a measure, from that of the single values that it rests on."""
    run = replace(run, output=name)
    for place, (operation, amount) in enumerate(measure.steps):
        if operation in SCALINGS:
            run.factor *= float(amount) if operation == "*" else 1 / float(amount)
            continue
        if run.factor != 1:  # a share or a quantile is of the values in their own unit
            raise ReadError(
                f"The measure {name}: take the share or the quantile first, and scale that."
            )
        if run.level is not None or (run.window and run.kind == "per-period"):
            raise ReadError(
                f"The measure {name} needs single values, and "
                f"{replace(measure, steps=measure.steps[:place])} has none. Take a share or a "
                "quantile of a duration, a count or a column."
            )
        run.stays = run.stays and replace(run.stays, counted=False)  # no longer the count itself
        if operation == "quantile":
            run.level = float(amount)
            continue
        try:
            holds = _COMPARE[operation](run.values, parse_time(amount, run.value_unit))
        except InputError as error:
            raise ReadError(f"The threshold of the measure {name}: {error}") from None
        run.values, run.value_unit = np.where(np.isnan(run.values), np.nan, holds), ""
    return run


class Deriver:
    """`runs` are empty series that bear each run's labels and the clock's unit."""

    def __init__(self, log: Journeys, runs: list[Series]) -> None:
        self.log, self.runs = log, runs
        self.horizon = Horizon(log)
        self._derived: dict[Measure, list[Series]] = {}
        self.is_backwards: dict[Measure, bool] = {}  # the end mostly comes before the start

    def series(self, definition: Measure, name: str, notes: Notes) -> list[Series]:
        """Notes on entities that stray from the usual path come with the first measure of them."""
        if definition not in self._derived:
            stays = self._whole_stays
            if definition.kind == "rate":
                found = self._rates(*definition.names)
            else:
                passes = passes_between(self.log, *definition.names)
                self.is_backwards[definition] = bool(passes.backwards > passes.complete.sum())
                _note_strays(passes, definition.kind, name, notes)
                found = self._counts(passes) if definition.kind == "count" else self._stays(passes)
                if definition.kind == "count":
                    stays = self._life_tables(passes, counted=True)
            self._derived[definition] = [
                replace(run, stays=own) for run, own in zip(found, stays, strict=True)
            ]
        return self._derived[definition]

    @cached_property
    def _whole_stays(self) -> list[Stays | None]:
        if self.log.is_anonymous or not self.horizon.is_open:
            return [None] * self.log.runs
        return self._life_tables(passes_between(self.log, FIRST, LAST), counted=False)

    def _life_tables(self, passes: Passes, counted: bool) -> list[Stays | None]:
        """One for each run, from all runs of its scenario. A model that starts full has none."""
        tables: list[Stays | None] = [None] * self.log.runs
        ages, ended = self._ages(passes), ~passes.pending
        at_start = passes.begins <= self.log.starts[passes.run]
        for runs in [] if self.log.is_anonymous else self._scenarios:
            own = runs[passes.run]
            rows, span = own & np.isfinite(passes.begins), self.horizon.span or math.inf
            arriving = np.count_nonzero(rows) / span
            usual = max(np.count_nonzero(runs), 2 * self.horizon.tick * arriving)
            if np.count_nonzero(own & at_start) - usual <= _EMPTY * ages[rows].sum() / span:
                table = life_table(ages[rows], ended[rows], span, counted)
                for run in np.flatnonzero(runs):
                    tables[run] = table and table.scaled(1 / self._interval)
        return tables

    def _ages(self, passes: Passes) -> Floats:
        return np.minimum(passes.leaves, self.log.stops[passes.run]) - passes.begins

    def _cut_off(self, passes: Passes, ends: Floats) -> Floats:
        """For each run, what its scenario's durations lose by the stays that never ended."""
        shares = np.zeros(self.log.runs)
        going = passes.pending & np.isfinite(passes.begins)
        used = (passes.complete | going) & (passes.begins < ends[passes.run])
        for runs in self._scenarios if (used & going).any() else ():
            rows = used & runs[passes.run]
            shares[runs] = max(share_cut_off(self._ages(passes)[rows], passes.complete[rows]), 0)
        return shares

    def _stays(self, passes: Passes) -> Iterator[Series]:
        ends = self._ends(passes)
        cut_off = self._cut_off(passes, ends)
        for number, rows in self._each_run(passes.run):
            begins, leaves = (
                t[rows][passes.complete[rows]] for t in (passes.begins, passes.leaves)
            )
            order = np.argsort(begins, kind="stable")
            run = self._windowed(number, ends, (leaves - begins)[order], begins[order])
            run.cut_off = float(cut_off[number])
            if run.dated:
                run.values = run.values / SECONDS["minutes"]
            yield replace(run, kind="per-entity", value_unit="minutes" if run.dated else run.unit)

    def _counts(self, passes: Passes) -> Iterator[Series]:
        ends = self._ends(passes) if self.horizon.doubts(passes) else self.horizon.ends
        for number, rows in self._each_run(passes.run):
            start, begins, leaves = (
                self.horizon.starts[number],
                passes.begins[rows],
                passes.leaves[rows],
            )
            lasting = leaves > begins
            begins, leaves = np.maximum(begins[lasting], start), leaves[lasting]
            times = np.concatenate([[start], np.sort(begins), np.sort(leaves[leaves < np.inf])])
            order = np.argsort(times, kind="stable")
            counts = np.where(order > len(begins), -1.0, order > 0)
            np.cumsum(counts, out=counts)
            yield replace(self._windowed(number, ends, counts, times[order]), kind="state-change")

    def _rates(self, event: str) -> Iterator[Series]:
        log, ends = self.log, self.horizon.ends
        rows = log.rows_of(event, as_end=True)
        if not log.codes_of(event, True) and not log.surely_finished[log.entity[rows]].all():
            ends = self._ends(passes_between(log, FIRST, event))
        for number, own in self._each_run(log.run[log.entity[rows]]):
            times = np.sort(log.time[rows[own]])
            yield replace(self._windowed(number, ends, times, times), kind="per-period")

    def _each_run(self, runs: Ints) -> Iterator[tuple[int, slice]]:
        edges = np.searchsorted(runs, np.arange(self.log.runs + 1)).tolist()
        return enumerate(slice(*pair) for pair in pairwise(edges))

    def _windowed(self, number: int, ends: Floats, values: Floats, times: Floats) -> Series:
        stop = self.horizon.before(self.horizon.drain)[number]
        window = Window(
            *map(float, (self.horizon.starts[number], ends[number], stop, self._interval))
        )
        return replace(self.runs[number], values=values, times=times, window=window)

    def _ends(self, passes: Passes) -> Floats:
        """Scenarios are compared over the same stretch, unless one would cost the others much."""
        horizon, ends = self.horizon, self.horizon.ends.copy()
        for runs in self._scenarios:
            ends[runs] = horizon.ends_of_durations(passes, runs)[runs]
        margin = np.max(horizon.stops - ends)
        return horizon.before(margin) if margin - horizon.drain < 0.05 * horizon.span else ends

    @cached_property
    def _scenarios(self) -> list[Flags]:
        labels = [repr((run.group, run.settings)) for run in self.runs]
        codes = np.unique(labels, return_inverse=True)[1]
        return [codes == code for code in range(codes.max() + 1)]

    @cached_property
    def _interval(self) -> float:
        """Where arrivals follow the time of day, whole days keep that rhythm out of the output."""
        span, first = self.horizon.span, self.runs[0]
        unit = "seconds" if first.dated else first.unit
        interval = default_interval(span, max(self.horizon.entities, _FEWEST_INTERVALS), unit)
        if tick := self.horizon.tick:
            interval = float(f"{tick * max(1, round(interval / tick)):.9g}")
        arrivals = self.log.time[self.log.firsts[:20_000]]
        for day in [SECONDS["days"] / SECONDS[unit]] if unit in SECONDS else _USUAL_DAYS:
            if span >= _FEWEST_DAYS * day and _has_rhythm(arrivals, day):
                return max(1, round(interval / day)) * day
        return interval


def _has_rhythm(times: Floats, period: float) -> bool:
    """Rayleigh's test: do the times bunch at one phase of the period?"""
    bunching = abs(np.exp(2j * np.pi * times / period).mean())
    return bool(bunching > max(0.05, 4 / np.sqrt(len(times))))


def _note_strays(passes: Passes, kind: str, name: str, notes: Notes) -> None:
    is_count = kind == "count"
    treatments = {
        BACKWARDS: passes.backwards,
        "Some entities pass more than once, and each pass counts": passes.repeated,
        "Where a start or an end is repeated within a pass, the first was used": passes.surplus,
        "Entities that skip the second event or leave before it "
        + ("count until they go on or leave" if is_count else "have no value"): passes.skipped,
        "Entities that were under way when the log began "
        + ("count from its start" if is_count else "have no value"): np.isinf(passes.begins).sum(),
    }
    for text, count in treatments.items():
        if count:
            notes.add(text + ": {}.", f"{name} ({count:,})")
    if pending := np.count_nonzero(passes.pending):
        treatment = "count until the run's end" if is_count else "have no value"
        notes.aside(
            f"Entities that were still under way {treatment}: {{}}.", f"{name} ({pending:,})"
        )
