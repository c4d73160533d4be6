"""A table whose roles are known, cut into one series for each output of each run."""

from bisect import bisect_right
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import is_constant, is_event_count
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.outputs.kinds import is_duration
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, counted


def labelled(
    table: Table, runs: list[Run], given_unit: str | None, notes: Notes
) -> list[tuple[Run, Series]]:
    """Each run with an empty series that says which replication and scenario it is."""
    enforce("replications", len(runs), table.name, ReadError)
    clock = next(iter(table.with_role("time")), None)
    groups, ids, scenarios = map(table.with_role, ("group", "run-id", "scenario"))
    in_blocks = _repeats_are_blocks(table, runs, notes)
    unit = given_unit or ((names.unit_of(clock.name) or names.unit_of(clock.unit)) if clock else "")
    starts = [mark.row for mark in table.parts]
    found = []
    for run in _by_id(runs, ids, starts):
        settings = {**table.settings, **{c.name: c.show(c.values[run.first]) for c in scenarios}}
        run_id = " ".join(f"{c.name} {c.show(c.values[run.first])}" for c in ids)
        if in_blocks:
            settings["block"] = str(run.repeat or 1)
        elif run.repeat:
            run_id = f"run {run.repeat}"
        blank = Series(
            output="",
            values=np.empty(0),
            replication=run_id,
            source=table.parts[bisect_right(starts, run.first) - 1].label,
            group=", ".join(_group_name(c, run.first) for c in groups),
            settings=settings,
            unit=unit,
            dated=clock.dated if clock else "",
        )
        found.append((run, blank))
    return found


def cut(table: Table, runs: list[tuple[Run, Series]], notes: Notes) -> list[Series]:
    columns = _output_columns(table, [run for run, _ in runs], notes)
    kinds = _irregular_kinds(table, columns)
    units = ["minutes" if column.dated else column.unit for column in columns]
    return [
        replace(
            blank,
            output=column.output or column.name,
            values=column.values[run.rows],
            times=run.times,
            replication=f"{blank.replication} {column.name if column.output else ''}".strip(),
            kind=table.kind,
            irregular_kind=kind,
            chosen=column.chosen,
            value_unit=unit,
        )
        for run, blank in runs
        for column, kind, unit in zip(columns, kinds, units, strict=True)
    ]


def _output_columns(table: Table, runs: list[Run], notes: Notes) -> list[Column]:
    columns = table.with_role("output", "replication")
    order = {o: k for k, o in enumerate(dict.fromkeys(c.output or c.name for c in columns))}
    columns.sort(key=lambda c: (order[c.output or c.name], names.natural_order(c.title)))
    if (longest := max(map(len, runs))) < FEWEST_OBSERVATIONS:
        raise too_short(table.name, longest)
    enforce("outputs", len(order), table.name, ReadError)
    for column in columns:
        if column.dated:
            column.values = column.values / 60
            notes.add("Durations are in minutes: {}.", column.name)
    return columns


def _irregular_kinds(table: Table, columns: list[Column]) -> list[Kind | None]:
    """If one column counts up and down from row to row, every row is a change of state."""
    if table.irregular_kind or not any(is_event_count(c.values) for c in columns[:20]):
        return [table.irregular_kind] * len(columns)
    return [None if is_duration(c.name, c.values) else "state-change" for c in columns]


def _repeats_are_blocks(table: Table, runs: list[Run], notes: Notes) -> bool:
    """If the replications are numbered already, a clock that starts again is something else."""
    if not any(run.repeat for run in runs):
        return False
    numbered = any(not is_constant(column.values) for column in table.with_role("run-id"))
    blocks = numbered or bool(table.with_role("replication"))
    what = "a block of its own, which is not pooled" if blocks else "a new replication"
    notes.add(f"Each time the clock starts again, the rows were read as {what}.")
    return blocks


def _group_name(column: Column, row: int) -> str:
    shown = column.show(column.values[row])
    return shown if column.labels is not None else f"{column.name} {shown}"


def _by_id(runs: list[Run], ids: list[Column], starts: list[int]) -> list[Run]:
    """Text ids were numbered as they came, so sort them by their names."""
    texts = [column for column in ids if column.labels is not None]
    if not texts:
        return runs

    def place(run: Run) -> tuple[int, list[str | int]]:
        label = texts[0].show(texts[0].values[run.first])
        return bisect_right(starts, run.first), names.natural_order(label)

    return sorted(runs, key=place)


def too_short(name: str, length: int) -> UnsuitableError:
    return UnsuitableError(
        f"{name} is too short: {counted(length, 'observation')} in a run, where at least "
        f"{FEWEST_OBSERVATIONS} are needed and hundreds are usual. Run the model for longer, or "
        "record the output more often; a summary row for each run is not enough."
    )
