"""The measures of a table's events and stamps: the usual ones, or those that the user asks for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures import defaults
from warmuplab.analysis.measures.definitions import Measure, parse_measures
from warmuplab.analysis.measures.deriving import BACKWARDS, Deriver, summarised, weighted
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import detect_kind, too_short
from warmuplab.analysis.reading.infer.clocks import with_packed_dates
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import RunRows
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.events import (
    Events,
    events_of,
    is_state_trace,
    stamp_values,
    stamps_of,
)
from warmuplab.analysis.reading.logs.midnight import with_days_counted
from warmuplab.analysis.reading.logs.recognition import Sample
from warmuplab.analysis.reading.logs.records import journeys_of
from warmuplab.analysis.reading.options import Options, fold_name, same_name
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.questions import ask_whether_left
from warmuplab.analysis.words.notes import Notes, listing, shorten

_ROWS = 20_000  # enough to judge by
_MOST_LISTED = 30
_NO_EVENT = re.compile("^prev|^due|due(?:date|time|at)?$|deadline|promised|planned|expected|target")


def with_measured_columns(layout: Layout, notes: Notes) -> Layout:
    """With the columns that measures need, whatever roles they had."""
    idle = [c for c in layout.with_role("stamp") if c.says(names.TO_COME, _NO_EVENT)]
    layout = layout.given({c: "ignore" for c in idle if not layout.is_chosen(c)}, "no event's time")
    for measure in parse_measures(layout.options.measures or {}).values():
        for column in layout.with_role("output", "ignore"):
            if role := _role_in(measure, column, layout):
                layout = layout.given({column: role}, "named in a measure")
    if layout.with_role("event", "stamp"):
        layout = with_days_counted(with_packed_dates(layout), notes)
    return _with_ends(layout, notes) if layout.with_role("event") else layout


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
    is_free = layout.role(column) in ("output", "replication", "ignore")
    return is_free and not column.labels and column.dated != "date"


def _with_column(layout: Layout, name: str, cells: Any, role: str, unit: str = "") -> Layout:
    table = layout.table.with_cells({name: cells}, units={**layout.table.units, name: unit})
    layout = layout.on(table)
    roles = {column: role for column in layout.columns if column.name == name}
    return layout.given(roles, "worked out from two columns")


def _with_ends(layout: Layout, notes: Notes) -> Layout:
    """An activity log may give each activity's start and its duration, in place of its end."""
    stamps, ids = stamps_of(layout), layout.with_role("entity")
    lengths = [column for column in layout.with_role("output") if column.says(names.LENGTH)]
    if not len(stamps) == len(ids) == len(lengths) == 1:
        return layout
    (clock,), (length,) = stamps, lengths
    unit = "seconds" if length.dated else names.unit_of(length.name) or length.unit
    spent = length.values * (SECONDS.get(unit, np.nan) if clock.dated else 1)
    sample = Sample(layout, clock)
    room = -pd.Series(sample.times).groupby(sample.codes(*ids)).diff(-1).dropna()
    taken = spent[sample.rows[room.index]]
    fits = np.mean(room < 0.98 * taken) < 0.05 and np.mean(taken > 0) > 0.6
    if not fits or np.any(spent < 0):
        return layout
    notes.aside(f"Each activity ends at {clock.name} plus {length.name}.")
    added = pd.to_timedelta(spent, unit="s") if clock.dated else spent
    return _with_column(layout, "end time", layout.table.frame[clock.name] + added, "stamp")


def with_difference(
    layout: Layout, pair: Sequence[str], notes: Notes, role: str = "output"
) -> Layout:
    found = [c for name in pair for c in layout.columns if same_name(c.name, name) and not c.labels]
    if len(found) != 2:
        raise ReadError(
            f"{layout.name}: the difference needs two columns of numbers or dates, not "
            f"{listing(pair)}. The columns: {listing(layout.table.frame.columns, 20)}."
        )
    later, earlier = found
    name, asked = f"{later.name} minus {earlier.name}", tuple(pair) in layout.options.differences
    gaps = (later.values if asked else stamp_values([earlier, later])[1]) - earlier.values
    notes.add("Worked out from two columns: {}.", name)
    if np.any(gaps < 0) and {layout.role(later), layout.role(earlier)} <= {"time", "stamp"}:
        treatment = "Some ends come before their start, and were kept" if asked else BACKWARDS
        notes.add(treatment + ": {}.", f"{name} ({np.sum(gaps < 0):,})")
        gaps = gaps if asked else np.where(gaps < 0, np.nan, gaps)
    unit = "minutes" if later.dated else names.unit_of(earlier.name) or earlier.unit
    return _with_column(layout, name, gaps / 60 if later.dated else gaps, role, unit)


def _needs_measures(layout: Layout, stamps: list[Profile]) -> bool:
    """Not if the model has worked out its durations, or the stamps may not be those of entities."""
    outputs = layout.with_role("output", "replication")
    if len(stamps) < 2 or not all(stamp.title for stamp in stamps) or is_state_trace(layout):
        return False
    if outputs and not any(names.is_begin_or_end(stamp.name) for stamp in stamps[1:]):
        all_named = all(names.mentions_time(stamp.name) for stamp in stamps)
        return len(stamps) > 2 and all_named and not layout.has_even_clock
    times = (values[:_ROWS] for values in stamp_values(stamps[:10]))
    gaps = [later - earlier for earlier, later in combinations(times, 2)]
    has_own = any(c.says(names.DURATION) for c in outputs) or any(_has(layout, gap) for gap in gaps)
    return not has_own and any(patterns.levels(gap.round(6)) > 2 for gap in gaps)


def _has(layout: Layout, gaps: Floats) -> bool:
    gaps, outputs = gaps[:_ROWS], layout.with_role("output", "replication")[:50]
    errors = (pd.Series(column.values[:_ROWS] - gaps).abs().mean() for column in outputs)
    return any(error < 0.01 * pd.Series(gaps).mean() for error in errors)


def _whole_stay(layout: Layout, stamps: list[Profile]) -> tuple[str, str] | None:
    """The stamps of arriving and of leaving, unless the file has their difference."""
    stamps = stamps[: names.place_of_exit([stamp.name for stamp in stamps]) + 1]
    if layout.with_role("output", "replication"):
        stamps = [stamp for stamp in stamps if names.is_begin_or_end(stamp.name)]
        if not any(names.place_in_a_stay(names.moment_of(stamp.name)) > 0 for stamp in stamps):
            return None
    if len(stamps) < 2:
        return None
    first, last = stamp_values([stamps[0], stamps[-1]])
    known = patterns.thinned(last - first)
    unfit = not known.size or np.mean(last < first) > 0.2 or np.ptp(known) < 1e-9 * known.max()
    return None if unfit or _has(layout, last - first) else (stamps[0].name, stamps[-1].name)


class Measurer:
    """A table's events, which are put in order only if a measure needs them.

    A table of stamps keeps its time in the system as a column, so `layout` may gain one.
    """

    def __init__(
        self, layout: Layout, events: Events, runs: list[tuple[RunRows, Series]], notes: Notes
    ) -> None:
        self.layout, self.events, self.runs, self.notes = layout, events, runs, notes
        self.questions: list[Question] = []
        self._is_anonymous = events.has_activities and not layout.with_role("entity")

    @cached_property
    def _deriver(self) -> Deriver:
        layout = self.layout
        log, filled = journeys_of(layout, self.events, [run for run, _ in self.runs], self.notes)
        if layout.options.unfinished is None and log.fates.unexplained:
            self.questions.append(ask_whether_left(log.fates.unexplained))
        deriver = Deriver(log, [self.runs[place][1] for place in filled], self.notes)
        if deriver.horizon.entities < FEWEST_OBSERVATIONS:
            raise too_short(layout.name, int(deriver.horizon.entities))
        return deriver

    @cached_property
    def _defaults(self) -> dict[str, Measure]:
        layout, events, measures = self.layout, self.events, {}
        if self._is_anonymous:
            return defaults.without_ids(events.names, [*map(names.place_in_a_stay, events.names)])
        if events.has_activities or _needs_measures(layout, events.stamps):
            measures = defaults.default_measures(self._deriver.horizon)
        if events.has_activities:
            return measures
        stay = _whole_stay(layout, events.stamps)
        whole = measures.get(defaults.TIME_IN_SYSTEM)
        if stay and (not measures or whole == Measure("duration", stay)):
            role = layout.options.role_of(f"{stay[1]} minus {stay[0]}") or "output"
            layout = with_difference(layout, stay[::-1], self.notes, role)
            measures.pop(defaults.TIME_IN_SYSTEM, None)
        if stay or measures:
            self.layout = layout.on(replace(layout.table, irregular_kind="per-entity"))
        return measures

    def unasked(self) -> list[Series]:
        wanted = [name for name in self._defaults if self.layout.options.role_of(name) != "ignore"]
        return [run for name in wanted for run in self._deriver.series(self._defaults[name], name)]

    def asked(self, measures: Mapping[str, Measure]) -> list[Series]:
        """The values that they rest on, if this table has their events. Defaults count too."""
        series, columns = [], [*output_names(self.layout).values(), *self.layout.table.frame]
        for name, measure in measures.items():
            if measure.kind == "column" and not any(same_name(c, *measure.names) for c in columns):
                measure = self._defaults.get(measure.names[0], measure)
            spelled = tuple(filter(None, map(self.events.find, measure.names)))
            if not measure.is_of_events or len(spelled) < len(measure.names):
                continue
            if measure.kind == "duration" and self._is_anonymous:
                raise ReadError(
                    f"The measure {name} needs to know whose events they are. Give the role entity "
                    f"to one of the columns of {self.layout.name}: "
                    f"{listing(self.layout.table.frame.columns)}."
                )
            is_typed = name in (self.layout.options.measures or ())
            series += self._deriver.series(Measure(measure.kind, spelled), name, is_typed)
        return [replace(run, chosen=True) for run in series]


class Vocabulary(NamedTuple):
    """What measures can be made of."""

    events: tuple[str, ...]
    columns: tuple[str, ...]

    @classmethod
    def of(cls, layouts: Iterable[Layout], outputs: Iterable[str] = ()) -> "Vocabulary":
        events, columns = [], list(outputs)
        for layout in layouts:
            found, titles = events_of(layout), output_names(layout)
            events += found.names if found else []
            columns += [titles.get(c, c.name) for c in layout.columns if holds_values(c, layout)]
        return cls(tuple(dict.fromkeys(events)), tuple(dict.fromkeys(columns)))


def as_asked(
    series: list[Series], layouts: list[Layout], options: Options, file: str
) -> list[Series]:
    """Of all series that were read, exactly the measures that the options name, if any."""
    if not (texts := options.measures):
        return series
    found = []
    for name, measure in parse_measures(texts).items():
        if not (runs := [run for run in series if run.window and run.output == name]):
            columns = [_of_column(series, column, options) for column in measure.names]
            if measure.is_of_events or not all(columns):
                raise ReadError(unknown(name, measure, series, layouts, file))
            runs = weighted(columns[0], columns[1], name) if measure.kind == "mean" else columns[0]
        runs = [summarised(run, measure, name) for run in runs]
        found += [replace(run, chosen=True, definition=texts[name]) for run in runs]
    differences = {fold_name(" minus ".join(pair)) for pair in options.differences}
    differences -= set(map(fold_name, texts))
    return found + [run for run in series if fold_name(run.output) in differences]


def _of_column(series: list[Series], name: str, options: Options) -> list[Series]:
    """In a long table, the name may be that of a group of rows. A share would hide the kind."""
    plain = [run for run in series if not run.window]
    runs = [run for run in plain if run.output == name]
    runs = runs or [run for run in plain if same_name(run.output, name)]
    runs = runs or [
        replace(run, output=name, group="")
        for run in plain
        if same_name(f"{run.output} ({run.group})", name) or same_name(_spoken(run), name)
    ]
    found = []
    for group in dict.fromkeys(run.group for run in runs):
        members = [run for run in runs if run.group == group]
        kind = options.kind or detect_kind(f"{runs[0].output} {group}".strip(), members)[0]
        unit = members[0].value_unit or names.unit_of(runs[0].output)
        found += [replace(run, kind=kind, value_unit=unit) for run in members]
    return found


def _spoken(run: Series) -> str:
    return run.group if run.group and names.says(names.PLAIN, run.output) else run.output


def unknown(
    name: str, measure: Measure, series: list[Series], layouts: list[Layout], file: str
) -> str:
    """The refusal of a measure, with what there is to choose from."""
    known = Vocabulary.of(layouts, (_spoken(run) for run in series if not run.window))
    offered = {"events": known.events}
    if measure.is_of_events:
        logs = list(filter(None, map(events_of, layouts)))
        missing = [event for event in measure.names if not any(log.find(event) for log in logs)]
        lacks = f"no event {shorten(missing[0])!r}" if missing else "these events in no one table"
        if not known.events:
            every = listing((c.name for layout in layouts for c in layout.columns), _MOST_LISTED)
            lacks += f". It has no events: give a column the role event or stamp ({every})"
    else:
        column = measure.names[-1 if measure.names[0] in known.columns else 0]
        lacks = f"no column or measure {shorten(column)!r}"
        derived = tuple(dict.fromkeys(run.output for run in series if run.window))
        offered = {"columns of values": known.columns, "measures": derived, **offered}
    lists = (f" Its {what}: {listing(its, _MOST_LISTED)}." for what, its in offered.items() if its)
    return f"The measure {name}: {file} has {lacks}.{''.join(lists)}"
