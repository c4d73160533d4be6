"""A table whose roles are known, cut into one series for each output of each run."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from itertools import islice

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
from warmuplab.analysis.reading.infer.runs import Run
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.asked import unknown
from warmuplab.analysis.reading.logs.events import events_of
from warmuplab.analysis.reading.logs.measuring import (
    Measurer,
    with_difference,
    with_measured_columns,
)
from warmuplab.analysis.reading.logs.recognition import doubts_about
from warmuplab.analysis.reading.logs.records import entity_ids, runs_of_log
from warmuplab.analysis.reading.options import fold_name
from warmuplab.analysis.words.notes import Notes, listing
from warmuplab.analysis.words.numbers import count as counted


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
    for name, definition in asked.items():
        raise UnsuitableError(unknown(name, definition, [], [layout], layout.name))
    empty = [column.name for column in layout.columns if column.title and column.is_empty]
    raise UnsuitableError(
        f"{layout.name} has no output in it: no row has a value of {listing(empty)}. Check that "
        "the model records it, and export the file again."
        if empty
        else f"{layout.name} has no output in it: its columns "
        f"({listing(layout.table.frame.columns)}) hold only clocks, ids, settings or text. Export "
        "a measured quantity too, such as each entity's "
        'wait, or give a column the role "A result to analyse" (output). For a log of events, give '
        "the roles entity, event and time."
    )


def in_words(layout: Layout) -> str:
    ids = "".join(f", replications by {column.name}" for column in layout.with_role("run-id")[:1])
    if layout.with_role("event"):
        return ("activity log" if layout.with_role("stamp") else "event log") + ids
    if layout.table.format or layout.with_role("replication"):
        return (
            layout.table.format or f"a {'row' if layout.table.turned else 'column'} per replication"
        )
    stacked = any(run.repeat for run in layout.runs)
    return (
        f"long table{ids}"
        if ids
        else "stacked runs"
        if stacked
        else counted(len(layout.table.parts), "run")
    )


def _labelled(layout: Layout, runs: list[Run], notes: Notes) -> list[tuple[Run, Series]]:
    """Each run with an empty series that says which replication and scenario it is."""
    enforce("replications", len(runs), layout.name, ReadError)
    table, clock, ids = layout.table, layout.clock, layout.with_role("run-id")
    # If the replications are numbered already, a clock that starts again is something else.
    in_blocks = any(run.repeat for run in runs) and bool(
        layout.with_role("replication") or not all(c.is_constant for c in ids)
    )
    if any(run.repeat for run in runs):
        what = "a block of its own, which is not pooled" if in_blocks else "a new replication"
        notes.add(f"Each time the clock starts again, the rows were read as {what}.")
    unit = layout.options.unit or (
        names.unit_of(clock.name) or names.unit_of(clock.unit) if clock else ""
    )
    starts, found = [mark.row for mark in table.parts], []
    for run in runs:
        shown = {column: column.show(column.values[run.first]) for column in layout.keys}
        settings = {**table.settings, **{c.name: shown[c] for c in layout.with_role("scenario")}}
        settings |= {"block": str(run.repeat or 1)} if in_blocks else {}
        name = (
            f"run {run.repeat}"
            if run.repeat and not in_blocks
            else " ".join(f"{c.name} {shown[c]}" for c in ids)
        )
        group = ", ".join(
            shown[c] if c.labels else f"{c.name} {shown[c]}" for c in layout.with_role("group")
        )
        part = bisect_right(starts, run.first) - 1
        blank = Series(
            "", np.empty(0), None, name, table.parts[part].label, group, settings, unit=unit
        )
        place = [
            names.natural_order(shown[c]) for c in ids if c.labels
        ]  # labels are numbered as they came
        found.append(
            (
                (part, place),
                run,
                replace(blank, kind=table.kind, dated=clock.dated if clock else ""),
            )
        )
    return [(run, blank) for _, run, blank in sorted(found, key=lambda entry: entry[0])]


def _cut(layout: Layout, runs: list[tuple[Run, Series]], notes: Notes) -> list[Series]:
    if not (outputs := output_names(layout)):
        return []
    asked = [fold_name(" minus ".join(pair)) for pair in layout.options.differences]
    order = {
        x: asked.index(fold_name(x)) - len(asked) if fold_name(x) in asked else k
        for k, x in enumerate(dict.fromkeys(outputs.values()))
    }
    enforce("outputs", len(order), layout.name, ReadError)
    if (longest := max(len(run) for run, _ in runs)) < FEWEST_OBSERVATIONS:
        raise too_short(layout.name, longest)
    # If one column counts up and down from row to row, every row is a change of state.
    of_states = not layout.irregular_kind and any(c.counts_events for c in islice(outputs, 20))
    columns, repeated = {}, set(layout.with_role("replication"))
    for column in sorted(
        outputs, key=lambda c: (order[outputs[c]], names.natural_order(c.title or c.name))
    ):
        if column.dated:
            notes.add("Durations are in minutes: {}.", column.name)
        is_level = of_states and not is_duration(column.name, column.values)
        columns[column] = {
            "output": outputs[column],
            "irregular_kind": "state-change" if is_level else layout.irregular_kind,
            "chosen": layout.is_chosen(column),
            "value_unit": "minutes" if column.dated else column.unit,
        }
    series = [
        replace(
            blank,
            values=column.values[run.rows] / 60 if column.dated else column.values[run.rows],
            times=run.times,
            replication=f"{blank.replication} {column.name * (column in repeated)}".strip(),
            **about,  # type: ignore[arg-type]
        )
        for run, blank in runs
        for column, about in columns.items()
    ]
    times, kind = runs[0][0].times, layout.table.kind or layout.irregular_kind
    if (
        times is not None
        and not layout.with_role("event")
        and (kind == "per-entity" or not (kind or patterns.regular_step([times])))
    ):
        _mark_cut_short(series)
    return series


def _of_log(layout: Layout, runs: list[tuple[Run, Series]], notes: Notes) -> list[Series]:
    """A log's own columns. A value that stands in several rows of its entity counts once."""
    if not (layout.clock and layout.with_role("output", "replication")):
        return []
    clock, ids = pd.Series(layout.clock.values), entity_ids(layout)
    orders = [clock.iloc[run.rows].dropna().sort_values(kind="stable") for run, _ in runs]
    runs = [
        (replace(run, rows=x.index.to_numpy(), times=x.to_numpy()), blank)
        for (run, blank), x in zip(runs, orders, strict=True)
    ]
    series = _cut(layout, runs, notes)
    size = len(series) // len(runs)
    if ids is None:
        return series
    for own in (series[first::size] for first in range(size)):
        rows = [
            pd.DataFrame({"id": ids[run.rows], "value": x.values}).dropna()
            for (run, _), x in zip(runs, own, strict=True)
        ]
        if all(x.drop_duplicates().id.is_unique for x in rows):
            for one, every in (
                (one, x) for one, x in zip(own, rows, strict=True) if not x.id.is_unique
            ):
                once = every.drop_duplicates().index
                series[series.index(one)] = replace(one.with_rows(once), kind="per-entity")
    return series


def _mark_cut_short(series: list[Series]) -> None:
    """A duration of the last entities is known only if it is short."""
    outputs: dict[str, list[Series]] = defaultdict(list)
    for one in series:
        if one.irregular_kind != "state-change":
            outputs[repr((one.output, one.group, one.settings))].append(one)
    for runs in outputs.values():
        unit = runs[0].value_unit or names.unit_of(runs[0].output) or "minutes"
        scale = SECONDS.get(unit, 1) if runs[0].dated else 1
        timed = [(run.values * scale, run.times) for run in runs if run.times is not None]
        for run, count in zip(runs, cut_short(timed), strict=True):
            run.cut_short = count
