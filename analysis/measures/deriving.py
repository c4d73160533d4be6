"""From the records of a log to the series of a measure: one for each run."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache, partial

import numpy as np

from warmuplab.analysis.core.dataset import Stays
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.definitions import SCALINGS, Measure
from warmuplab.analysis.measures.journeys import FIRST, LAST, Ints, Journeys
from warmuplab.analysis.measures.passes import Passes, passes_between
from warmuplab.analysis.measures.series import Series, Window
from warmuplab.analysis.measures.stays import life_table, share_cut_off
from warmuplab.analysis.measures.timing import default_interval, time_in
from warmuplab.analysis.measures.unfinished import Horizon
from warmuplab.analysis.words.notes import Notes

BACKWARDS = "Some ends come before their start, and were left out"
_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_FEWEST_INTERVALS = 25  # half of them may be left out
_FEWEST_DAYS = 50  # for whole days to serve as intervals
_USUAL_DAYS = (24, 1440, 86_400)  # on a clock whose unit is not known


def weighted(runs: list[Series], weights: list[Series], name: str) -> list[Series]:
    """Each run with the weights in its own rows. A row with no value weighs nothing."""
    if [len(run.values) for run in runs] != [len(run.values) for run in weights]:
        raise ReadError(f"The measure {name} needs its values and its weights in the same rows.")
    if any(np.any(run.values < 0) for run in weights):
        raise ReadError(
            f"The measure {name} needs weights from 0 up, and {weights[0].output} has less."
        )
    return [
        replace(run, weights=np.where(np.isfinite(run.values + weight.values), weight.values, 0))
        for run, weight in zip(runs, weights, strict=True)
    ]


def summarised(run: Series, measure: Measure, name: str) -> Series:
    """The series of a measure, from that of the single values that it rests on."""
    run = replace(run, output=name)
    for place, (operation, amount) in enumerate(measure.steps):
        if operation in SCALINGS:
            run.factor *= float(amount) if operation == "*" else 1 / float(amount)
            continue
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
        unit = run.value_unit if run.factor == 1 else ""
        threshold = time_in(f"The threshold of the measure {name}", amount, unit)
        # Rounded, so that 54 beds of 60 are exactly 0.9.
        holds = _COMPARE[operation](run.values, float(f"{threshold / run.factor:.14g}"))
        run.values = np.where(np.isnan(run.values), np.nan, holds)
        run.value_unit, run.factor = "", 1.0
    return run


class Deriver:
    """`runs` are empty series that bear each run's labels and the clock's unit."""

    def __init__(self, log: Journeys, runs: list[Series], notes: Notes) -> None:
        self.log, self.runs, self.notes = log, runs, notes
        self.horizon = Horizon(log)
        labels = [repr((run.group, run.settings)) for run in runs]
        distinct, self._scenario_of = np.unique(labels, return_inverse=True)
        self._scenarios = [self._scenario_of == code for code in range(len(distinct))]
        self._passes = lru_cache(1)(partial(passes_between, log))  # for a duration and a count
        self._derived: dict[Measure, list[Series]] = {}

    def series(self, source: Measure, name: str, is_typed: bool = False) -> list[Series]:
        """Notes on entities that stray from the usual path come with the first measure of them."""
        if source.kind == "rate":
            self._derived[source] = list(self._rates(*source.names))
        elif source not in self._derived:
            passes = self._passes(*source.names)
            if is_typed and passes.backwards > passes.complete.sum():
                start, end = source.names
                raise ReadError(
                    f"The measure {name}: {end} mostly comes before {start}. Swap them, as in "
                    f"{replace(source, names=(end, start))}."
                )
            _note_strays(passes, source.kind == "count", name, self.notes)
            derive = self._counts if source.kind == "count" else self._durations
            self._derived[source] = list(derive(passes))
        return [replace(run, output=name, definition=str(source)) for run in self._derived[source]]

    def _durations(self, passes: Passes) -> Iterator[Series]:
        ends = self.horizon.ends_for(passes, self._scenarios)
        kept = passes.begins < ends[passes.run]
        stops = self.log.stops
        lost = [share_cut_off(passes, kept & runs[passes.run], stops) for runs in self._scenarios]
        for run, rows, scenario in self._each_run(passes.run, ends, self._whole_stays):
            done = passes.complete[rows]
            begins, leaves = passes.begins[rows][done], passes.leaves[rows][done]
            order = np.argsort(begins, kind="stable")
            run.values = (leaves - begins)[order] / (SECONDS["minutes"] if run.dated else 1)
            run.value_unit = "minutes" if run.dated else run.unit
            yield replace(run, times=begins[order], kind="per-entity", cut_off=lost[scenario])

    def _counts(self, passes: Passes) -> Iterator[Series]:
        horizon, stays = self.horizon, self._life_tables(passes, counted=True)
        ends = horizon.ends_for(passes, self._scenarios) if horizon.doubts(passes) else horizon.ends
        runs = self._each_run(passes.run, ends, stays)
        for (run, rows, _), start in zip(runs, horizon.starts, strict=True):
            lasting = passes.leaves[rows] > passes.begins[rows]
            begins, leaves = passes.begins[rows][lasting].clip(start), passes.leaves[rows][lasting]
            times = np.concatenate([[start], np.sort(begins), np.sort(leaves[leaves < np.inf])])
            order = np.argsort(times, kind="stable")
            changes = np.where(order > len(begins), -1.0, order > 0)
            yield replace(run, values=changes.cumsum(), times=times[order], kind="state-change")

    def _rates(self, event: str) -> Iterator[Series]:
        log, ends = self.log, self.horizon.ends
        rows = log.rows_of(event, as_end=True)
        if not log.codes_of(event, as_end=True) and not log.fates.surely[log.entity[rows]].all():
            ends = self.horizon.ends_for(self._passes(FIRST, event), self._scenarios)
        for run, own, _ in self._each_run(log.run[log.entity[rows]], ends, self._whole_stays):
            times = np.sort(log.time[rows[own]])
            yield replace(run, values=times, times=times, kind="per-period")

    def _each_run(
        self, run_of: Ints, ends: Floats, stays: list[Stays | None]
    ) -> Iterator[tuple[Series, slice, int]]:
        """An empty series with its window, the part of `run_of` that it has, and its scenario."""
        edges, horizon = self.log.edges_of(run_of), self.horizon
        limits = np.column_stack([horizon.starts, ends, horizon.before(horizon.drain)])
        for number, (start, end, stop) in enumerate(limits.tolist()):
            window, scenario = Window(start, end, stop, self._interval), self._scenario_of[number]
            run = replace(self.runs[number], window=window, stays=stays[scenario])
            yield run, slice(edges[number], edges[number + 1]), scenario

    @cached_property
    def _whole_stays(self) -> list[Stays | None]:
        return self._life_tables(passes_between(self.log, FIRST, LAST), counted=False)

    def _life_tables(self, passes: Passes, counted: bool) -> list[Stays | None]:
        tables = (life_table(passes, runs, self.horizon, counted) for runs in self._scenarios)
        return [table and table.scaled(1 / self._interval) for table in tables]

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
            bunching = abs(np.exp(2j * np.pi * arrivals / day).mean())  # Rayleigh's test
            if span >= _FEWEST_DAYS * day and bunching > max(0.05, 4 / np.sqrt(len(arrivals))):
                return max(1, round(interval / day)) * day
        return interval


def _note_strays(passes: Passes, is_count: bool, name: str, notes: Notes) -> None:
    under_way = np.isinf(passes.begins)
    skipped = np.count_nonzero(~(passes.complete | passes.pending | under_way)) - passes.backwards
    spans = "until they go on or leave", "from its start", "until the run's end"
    if_skipped, if_early, if_late = (f"count {x}" if is_count else "have no value" for x in spans)
    for text, number in {
        BACKWARDS: passes.backwards,
        "Some entities pass more than once, and each pass counts": passes.repeated,
        "Where a start or an end is repeated within a pass, the first was used": passes.surplus,
        f"Entities that skip the second event or leave before it {if_skipped}": skipped,
        f"Entities that were under way when the log began {if_early}": under_way.sum(),
    }.items():
        if number:
            notes.add(text + ": {}.", f"{name} ({number:,})")
    if pending := np.count_nonzero(passes.pending):
        notes.aside(f"Entities that were still under way {if_late}: {{}}.", f"{name} ({pending:,})")
