"""The measures of a table's events and stamps: the usual ones, or those that the user asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures import defaults
from warmuplab.analysis.measures.definitions import Measure, parse_measures
from warmuplab.analysis.measures.deriving import BACKWARDS, Deriver
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import too_short
from warmuplab.analysis.reading.infer.clocks import with_packed_dates
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import Run
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.events import Events, is_state_trace, stamp_values, stamps_of
from warmuplab.analysis.reading.logs.records import journeys_of
from warmuplab.analysis.reading.logs.sample import Sample
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask_whether_left
from warmuplab.analysis.words.notes import Notes, listing

_ROWS = 20_000


def with_measured_columns(layout: Layout, notes: Notes) -> Layout:
    """With the columns that measures need, whatever roles they had."""
    for measure in parse_measures(layout.options.measures or {}).values():
        for column in layout.with_role("output", "ignore"):
            layout = layout.given({column: _role_in(measure, column, layout)}, "named in a measure")
    if layout.with_role("event", "stamp"):
        return _with_ends(with_packed_dates(layout), notes)
    return layout


def _role_in(measure: Measure, column: Profile, layout: Layout) -> str | None:
    is_named = any(same_name(column.name, name) for name in measure.names)
    if not measure.is_of_events:
        is_unused = layout.role(column) == "ignore"
        return "output" if is_named and is_unused and holds_values(column, layout) else None
    if layout.with_role("event"):
        return None
    if is_named and not column.labels:
        return "stamp" if layout.clock else "time"
    return "event" if set(measure.names) <= set(column.labels[:1000]) else None


def holds_values(column: Profile, layout: Layout) -> bool:
    return (
        layout.role(column) in ("output", "replication", "ignore")
        and not column.labels
        and column.dated != "date"
    )


def _with_column(layout: Layout, name: str, cells: Any, role: str, unit: str = "") -> Layout:
    table = layout.table.with_cells({name: cells}, units={**layout.table.units, name: unit})
    return layout.on(table).given(
        {table.columns[table.frame.columns.get_loc(name)]: role}, "worked out from two columns"
    )


def _with_ends(layout: Layout, notes: Notes) -> Layout:
    """An activity log may give each activity's start and its duration, in place of its end."""
    ids, lengths = (
        layout.with_role("entity"),
        [c for c in layout.with_role("output") if c.says(names.LENGTH)],
    )
    if not (
        layout.with_role("event")
        and len(stamps := stamps_of(layout)) == len(ids) == len(lengths) == 1
    ):
        return layout
    (clock,), (length,) = stamps, lengths
    unit = "seconds" if length.dated else names.unit_of(length.name) or length.unit
    if (clock.dated and unit not in SECONDS) or not np.all(length.values >= 0):
        return layout
    spent, sample = length.values * (SECONDS[unit] if clock.dated else 1), Sample(layout, clock)
    gaps = -pd.Series(sample.times).groupby(sample.codes(*ids)).diff(-1).to_numpy()
    own, gaps = spent[sample.rows][np.isfinite(gaps)], patterns.known(gaps)
    if not (gaps.size and np.mean(gaps >= 0.98 * own) > 0.95 and np.mean(own > 0) > 0.6):
        return layout
    notes.aside(f"Each activity ends at {clock.name} plus {length.name}.")
    ends = layout.table.frame[clock.name] + (
        pd.to_timedelta(spent, unit="s") if clock.dated else spent
    )
    return _with_column(layout, "end time", ends, "stamp")


def with_difference(
    layout: Layout, pair: Sequence[str], notes: Notes, role: str = "output"
) -> Layout:
    found = [c for name in pair for c in layout.columns if same_name(c.name, name) and not c.labels]
    if len(found) != 2:
        raise ReadError(
            f"{layout.name}: the difference needs two columns of numbers or dates, not "
            f"{listing(pair)}. The columns: {listing(layout.table.frame.columns, 20)}."
        )
    (later, earlier), asked = found, tuple(pair) in layout.options.differences
    name, gaps = (
        f"{later.name} minus {earlier.name}",
        (later.values if asked else stamp_values([earlier, later])[1]) - earlier.values,
    )
    notes.add("Worked out from two columns: {}.", name)
    if (below := np.count_nonzero(gaps < 0)) and {layout.role(later), layout.role(earlier)} <= {
        "time",
        "stamp",
    }:
        treatment = "Some ends come before their start, and were kept" if asked else BACKWARDS
        notes.add(treatment + ": {}.", f"{name} ({below:,})")
        gaps = gaps if asked else np.where(gaps < 0, np.nan, gaps)
    unit = "minutes" if later.dated else names.unit_of(earlier.name) or earlier.unit
    return _with_column(layout, name, gaps / 60 if later.dated else gaps, role, unit)


def _needs_no_measures(layout: Layout, stamps: list[Profile]) -> bool:
    """The model has worked out its durations itself, or the stamps may not be those of entities."""
    outputs = layout.with_role("output", "replication")
    if len(stamps) < 2 or not all(stamp.title for stamp in stamps) or is_state_trace(layout):
        return True
    if outputs and not any(names.is_begin_or_end(stamp.name) for stamp in stamps[1:]):
        return (
            len(stamps) < 3
            or layout.has_even_clock
            or not all(names.mentions_time(stamp.name) for stamp in stamps)
        )
    gaps = [b - a for a, b in combinations((own[:_ROWS] for own in stamp_values(stamps[:10])), 2)]
    vary = any(patterns.levels(gap.round(6)) > 2 for gap in gaps)
    return (
        not vary
        or any(c.says(names.DURATION) for c in outputs)
        or any(_holds(layout, gap) for gap in gaps)
    )


def _holds(layout: Layout, gaps: Floats) -> bool:
    errors = (
        patterns.known(c.values[:_ROWS] - gaps[:_ROWS])
        for c in layout.with_role("output", "replication")[:50]
    )
    return any(own.size and np.abs(own).mean() < 0.01 * np.nanmean(gaps[:_ROWS]) for own in errors)


def _whole_stay(layout: Layout) -> tuple[str, str] | None:
    """The stamps of leaving and of arriving, unless the file has their difference."""
    stamps = stamps_of(layout)
    stamps = stamps[: names.place_of_exit([stamp.name for stamp in stamps]) + 1]
    if layout.with_role("output", "replication"):
        stamps = [stamp for stamp in stamps if names.is_begin_or_end(stamp.name)]
        stamps *= any(names.place_in_a_stay(names.moment_of(stamp.name)) > 0 for stamp in stamps)
    if len(stamps) < 2:
        return None
    first, *_, last = stamp_values(stamps)
    known = patterns.thinned(gaps := last - first)
    unfit = not known.size or np.mean(gaps < 0) > 0.2 or np.ptp(known) < 1e-9 * known.max()
    return None if unfit or _holds(layout, gaps) else (stamps[-1].name, stamps[0].name)


class Measurer:
    """A table's events, which are put in order only if a measure needs them.

    A table of stamps keeps its time in the system as a column, so `layout` may gain one.
    """

    def __init__(
        self, layout: Layout, events: Events, runs: list[tuple[Run, Series]], notes: Notes
    ) -> None:
        self.layout, self.events, self.runs, self.notes = layout, events, runs, notes
        self.questions: list[Question] = []
        self._is_anonymous = events.has_activities and not layout.with_role("entity")

    @cached_property
    def _deriver(self) -> Deriver:
        log, filled = journeys_of(
            self.layout, self.events, [run for run, _ in self.runs], self.notes
        )
        unfinished = self.layout.options.unfinished
        log = replace(log, unlogged_exits=unfinished == "left")
        if unfinished is None and not log.is_anonymous and log.unexplained:
            self.questions.append(ask_whether_left(log.unexplained))
        deriver = Deriver(log, [self.runs[place][1] for place in filled])
        if deriver.horizon.entities < FEWEST_OBSERVATIONS:
            raise too_short(self.layout.name, int(deriver.horizon.entities))
        return deriver

    @cached_property
    def _defaults(self) -> dict[str, Measure]:
        layout, events, measures = self.layout, self.events, {}
        if self._is_anonymous:
            return defaults.without_ids(
                events.names, list(map(names.place_in_a_stay, events.names))
            )
        if events.has_activities or not _needs_no_measures(layout, stamps_of(layout)):
            log = self._deriver.log
            last = names.place_of_exit(log.events)
            exit_event = log.events[last] if log.events[last + 1 :] else None
            measures = defaults.default_measures(log, self._deriver.horizon.is_open, exit_event)
        if events.has_activities:
            return measures
        stay, whole = _whole_stay(layout), measures.get(defaults.TIME_IN_SYSTEM)
        if stay and (not measures or (whole and whole.names == stay[::-1])):
            layout = with_difference(
                layout, stay, self.notes, layout.options.role_of(" minus ".join(stay)) or "output"
            )
            measures.pop(defaults.TIME_IN_SYSTEM, None)
        if stay or measures:
            self.layout = layout.on(replace(layout.table, irregular_kind="per-entity"))
        return measures

    def unasked(self) -> list[Series]:
        role_of = self.layout.options.role_of
        wanted = [name for name in self._defaults if role_of(name) != "ignore"]
        return [run for name in wanted for run in self._series(name, self._defaults[name])]

    def asked(self, measures: Mapping[str, Measure]) -> list[Series]:
        """The values that they rest on, if this table has their events. Defaults count too."""
        series, columns = [], [*output_names(self.layout).values(), *self.layout.table.frame]
        for name, measure in measures.items():
            first = measure.names[0]
            if measure.kind == "column" and not any(same_name(x, first) for x in columns):
                measure = self._defaults.get(first, measure)
            spelled = tuple(filter(None, map(self.events.find, measure.names)))
            if measure.is_of_events and len(spelled) == len(measure.names):
                runs = self._series(name, Measure(measure.kind, spelled))
                series += [replace(run, chosen=True) for run in runs]
        return series

    def _series(self, name: str, source: Measure) -> list[Series]:
        if source.kind == "duration" and self._is_anonymous:
            raise ReadError(
                f"The measure {name} needs to know whose events they are. Give the role entity "
                f"to one of the columns of {self.layout.name}: "
                f"{listing(self.layout.table.frame.columns)}."
            )
        single = self._deriver.series(source, name, self.notes)
        if name in (self.layout.options.measures or ()) and self._deriver.is_backwards.get(source):
            start, end = source.names
            raise ReadError(
                f"The measure {name}: {end} mostly comes before {start}. Swap them, as in "
                f"{replace(source, names=(end, start))}."
            )
        return [replace(run, output=name, definition=str(source)) for run in single]
