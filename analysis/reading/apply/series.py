"""A table whose roles are known, cut into one series for each output of each run."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import islice
from operator import itemgetter

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.definitions import Measure, parse_measures
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.measures.unfinished import cut_short
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import is_duration, too_short
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import RunRows
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.events import events_of
from warmuplab.analysis.reading.logs.measuring import (
    Measurer,
    unknown,
    with_difference,
    with_measured_columns,
)
from warmuplab.analysis.reading.logs.recognition import doubts_about
from warmuplab.analysis.reading.logs.records import entity_ids, runs_of_log
from warmuplab.analysis.reading.options import fold_name
from warmuplab.analysis.words.notes import Notes, listing
from warmuplab.analysis.words.numbers import count


def series_of(
    layout: Layout, notes: Notes, questions: list[Question]
) -> tuple[Layout, list[Series]]:
    """The layout comes back with the columns that were worked out on the way."""
    layout, options = with_measured_columns(layout, notes), layout.options
    asked, events, runs = parse_measures(options.measures or {}), events_of(layout), layout.runs
    is_log = bool(events and events.has_activities)
    if events and is_log:
        runs = runs_of_log(layout, events)
        questions += doubts_about(layout)
    for pair in options.differences:
        if events and is_log and all(map(events.find, pair)):
            asked = {" minus ".join(pair): Measure("duration", pair[::-1]), **asked}
        else:
            layout = with_difference(layout, pair, notes)
    labelled, derived = _labelled(layout, runs, notes), []
    if events:
        measurer = Measurer(layout, events, labelled, notes)
        derived = measurer.asked(asked) if asked or options.difference else measurer.unasked()
        layout = measurer.layout
        questions += measurer.questions
    if series := (_of_log if is_log else _cut)(layout, labelled, notes) + derived:
        return layout, series
    if asked:
        raise UnsuitableError(unknown(*next(iter(asked.items())), [], [layout], layout.name))
    if empty := [column.name for column in layout.columns if column.title and column.is_empty]:
        raise UnsuitableError(
            f"{layout.name} has no output in it: no row has a value of {listing(empty)}. Check "
            "that the model records it, and export the file again."
        )
    raise UnsuitableError(
        f"{layout.name} has no output in it: its columns ({listing(layout.table.frame.columns)}) "
        "hold only clocks, ids, settings or text. Export a measured quantity too, such as each "
        'entity\'s wait, or give a column the role "A result to analyse" (output). For a log of '
        "events, give the roles entity, event and time."
    )


def layout_in_words(layout: Layout) -> str:
    ids = "".join(f", replications by {column.name}" for column in layout.with_role("run-id")[:1])
    if layout.with_role("event"):
        return ("activity log" if layout.with_role("stamp") else "event log") + ids
    if layout.table.format:
        return layout.table.format
    if layout.with_role("replication"):
        return f"a {'row' if layout.table.turned else 'column'} per replication"
    if ids:
        return f"long table{ids}"
    stacked = any(run.repeat for run in layout.runs)
    return "stacked runs" if stacked else count(len(layout.table.parts), "run")


def _labelled(layout: Layout, runs: list[RunRows], notes: Notes) -> list[tuple[RunRows, Series]]:
    """Each run with an empty series that says which replication and scenario it is."""
    enforce("replications", len(runs), layout.name, ReadError)
    table, clock, ids = layout.table, layout.clock, layout.with_role("run-id")
    in_blocks = False
    if any(run.repeat for run in runs):
        # If the replications are numbered already, a clock that starts again is something else.
        in_blocks = bool(layout.with_role("replication")) or not all(c.is_constant for c in ids)
        what = "a block of its own, which is not pooled" if in_blocks else "a new replication"
        notes.add(f"Each time the clock starts again, the rows were read as {what}.")
    blank = Series("", np.empty(0), kind=table.kind, unit=layout.options.unit or "")
    if clock:
        blank.unit = blank.unit or names.unit_of(clock.name) or names.unit_of(clock.unit)
        blank.dated = clock.dated
    starts, found = [mark.row for mark in table.parts], []
    for run in runs:
        shown = {key: key.show(key.values[run.first]) for key in layout.keys}
        named = {key: f"{key.name} {shown[key]}" for key in shown}
        settings = {**table.settings, **{c.name: shown[c] for c in layout.with_role("scenario")}}
        name = " ".join(named[key] for key in ids)
        if in_blocks:
            settings["block"] = str(run.repeat or 1)
        elif run.repeat:
            name = f"run {run.repeat}"
        group = ", ".join(shown[c] if c.labels else named[c] for c in layout.with_role("group"))
        part = bisect_right(starts, run.first) - 1
        source = table.parts[part].label
        series = replace(blank, replication=name, source=source, group=group, settings=settings)
        place = [names.natural_order(shown[key]) for key in ids if key.labels]
        found.append(((part, place), run, series))
    return [(run, series) for _, run, series in sorted(found, key=itemgetter(0))]


def _cut(layout: Layout, runs: list[tuple[RunRows, Series]], notes: Notes) -> list[Series]:
    """The series of the first run, then those of the second, and so on."""
    outputs = output_names(layout)
    if not outputs:
        return []
    asked = [fold_name(" minus ".join(pair)) for pair in layout.options.differences]
    order = list(dict.fromkeys([*asked, *map(fold_name, outputs.values())]))
    enforce("outputs", len(order), layout.name, ReadError)
    longest = max(len(run) for run, _ in runs)
    if longest < FEWEST_OBSERVATIONS:
        raise too_short(layout.name, longest)
    # If one column counts up and down from row to row, every row is a change of state.
    of_states = not layout.irregular_kind and any(c.counts_events for c in islice(outputs, 20))
    columns = sorted(outputs, key=lambda column: names.natural_order(column.title or column.name))
    series = []
    for column in sorted(columns, key=lambda column: order.index(fold_name(outputs[column]))):
        values, unit = column.values, column.unit
        if column.dated:
            notes.add("Durations are in minutes: {}.", column.name)
            values, unit = values / 60, "minutes"
        is_level = of_states and not is_duration(column.name, values)
        tag = column.name if layout.role(column) == "replication" else ""
        series += [
            replace(
                blank,
                output=outputs[column],
                values=values[run.rows],
                times=run.times,
                replication=f"{blank.replication} {tag}".strip(),
                irregular_kind="state-change" if is_level else layout.irregular_kind,
                chosen=layout.is_chosen(column),
                value_unit=unit,
            )
            for run, blank in runs
        ]
    times, kind = runs[0][0].times, layout.table.kind or layout.irregular_kind
    if times is not None and not layout.with_role("event"):
        of_entities = kind == "per-entity" if kind else not patterns.regular_step([times])
        if of_entities:
            _mark_cut_short(series)
    return [run for place in range(len(runs)) for run in series[place :: len(runs)]]


def _of_log(layout: Layout, runs: list[tuple[RunRows, Series]], notes: Notes) -> list[Series]:
    """A log's own columns. A value that stands in several rows of its entity counts once."""
    if not (layout.clock and layout.with_role("output", "replication")):
        return []
    clock, ids, ordered = pd.Series(layout.clock.values), entity_ids(layout), []
    for run, blank in runs:
        times = clock.iloc[run.rows].dropna().sort_values(kind="stable")
        ordered.append((replace(run, rows=times.index.to_numpy(), times=times.to_numpy()), blank))
    series = _cut(layout, ordered, notes)
    if ids is None:
        return series
    once, varying = {}, set()
    for place, found in enumerate(series):
        run, _ = ordered[place * len(runs) // len(series)]
        rows = pd.DataFrame({"id": ids[run.rows], "value": found.values}).dropna()
        distinct = rows.drop_duplicates()
        if not distinct.id.is_unique:
            varying.add(found.output)
        elif len(distinct) < len(rows):
            once[found] = replace(found.with_rows(distinct.index), kind="per-entity")
    return [found if found.output in varying else once.get(found, found) for found in series]


def _mark_cut_short(series: list[Series]) -> None:
    """A duration of the last entities is known only if it is short."""
    outputs: dict[str, list[Series]] = defaultdict(list)
    for run in series:
        if run.irregular_kind != "state-change":
            outputs[repr((run.output, run.group, run.settings))].append(run)
    for runs in outputs.values():
        unit = runs[0].value_unit or names.unit_of(runs[0].output) or "minutes"
        scale = SECONDS.get(unit, 1) if runs[0].dated else 1
        timed = [(run.values * scale, run.times) for run in runs if run.times is not None]
        for run, biased in zip(runs, cut_short(timed), strict=True):
            run.cut_short = biased
