"""SUMO's XML: the summary, trip information, and the intervals of detectors and edges."""

import numpy as np

from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, counted

_INPUTS = {"net", "routes", "additional", "configuration", "sumoConfiguration", "nodes", "edges"}
_SUMMARY_OUTPUTS = {"running", "waiting", "halting", "stopped", "meanSpeed", "meanSpeedRelative"}
_TRIP_OUTPUTS = {"duration", "waitingTime", "timeLoss", "departDelay"}


def refuse_inputs(tag: str, file: str) -> None:
    if tag in _INPUTS:
        raise UnsuitableError(
            f"{file} describes a model, not its output. Run SUMO with --summary-output or "
            "--tripinfo-output, and give that file."
        )


def recognise(tag: str, tables: list[Table], notes: Notes) -> None:
    for table in tables:
        columns = {column.name: column for column in table.columns if column.labels is None}
        if tag == "summary" and {"time", "running"} <= columns.keys():
            # The rest are totals or means since time 0, or the computer's own time.
            _settle(table, "summary", columns["time"], _SUMMARY_OUTPUTS, notes)
            table.kind = "per-period"
        elif tag == "tripinfos" and {"depart", "duration"} <= columns.keys():
            _settle(table, "trips", columns["depart"], _TRIP_OUTPUTS, notes)
            table.kind = "per-entity"
            _drop_unfinished(table, columns, notes)
        elif tag in ("detector", "meandata"):
            _intervals(table, columns, notes)


def _settle(table: Table, what: str, clock: Column, outputs: set[str], notes: Notes) -> None:
    table.layout = f"SUMO {what}"
    for column in table.columns:
        if column is clock:
            column.role, column.unit = "time", "seconds"
        elif column.name in outputs and column.labels is None:
            column.role = "output"
            _blank_unmeasured(column, notes)
        elif column.role is None:
            column.role = "ignore"
            notes.aside("Not used, unless given the role output: {}.", column.name)


def _blank_unmeasured(column: Column, notes: Notes) -> None:
    if np.any(unmeasured := column.values == -1):
        column.values = np.where(unmeasured, np.nan, column.values)
        notes.add("SUMO writes -1 where it measured no vehicle; read as missing: {}.", column.name)


def _drop_unfinished(table: Table, columns: dict[str, Column], notes: Notes) -> None:
    arrival = columns.get("arrival")
    if arrival is not None and (count := int(np.sum(arrival.values < 0))):
        notes.add("Trips that had not ended were left out: {}.", counted(count, "trip"))
        table.keep_rows(~(arrival.values < 0))


def _intervals(table: Table, columns: dict[str, Column], notes: Notes) -> None:
    if "begin" not in columns:
        raise UnsuitableError(
            f"{table.name} has too few intervals to show a change over time. Set a short period "
            "for the detector or the edge data."
        )
    for column in table.columns:
        if column.name.split()[-1] == "id":
            column.role = "group"
    measured = {name for name, column in columns.items() if column.role is None and name != "end"}
    _settle(table, "intervals", columns["begin"], measured, notes)
    table.kind = "per-period"
