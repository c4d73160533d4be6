"""SUMO's XML and CSV: the summary, trip information, detectors, and the data of edges and lanes."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_INPUTS = {"net", "routes", "additional", "configuration", "sumoConfiguration", "nodes", "edges"}
_SUMMARY_OUTPUTS = {"running", "waiting", "halting", "stopped", "meanSpeed", "meanSpeedRelative"}
_TRIP_OUTPUTS = {"duration", "waitingTime", "timeLoss", "departDelay"}
_PREFIX = re.compile(r"^(?:(?:step|tripinfo|interval|edge|lane|instantOut)[_ .])+")
_INTERVAL_SIGNS = {"sampledSeconds", "nVehContrib", "vehicleSum"}
# Of an edge that no vehicle used, SUMO omits these. Its speed and travel time are truly unknown.
_NONE_IF_EMPTY = re.compile(
    "(?i)density|occupancy|flow|waitingTime|timeLoss|sampled|distance|departed|arrived|entered|left|laneChanged"
)


def refuse_inputs(tag: str, file: str) -> None:
    if tag in _INPUTS:
        raise UnsuitableError(
            f"{file} describes a model, not its output. Run SUMO with --summary-output or "
            "--tripinfo-output, and give that file."
        )


def recognise(table: Table, tag: str, notes: Notes) -> Table | None:
    """`tag` is that of an XML file. In CSV, a column's name begins with that of its element."""
    own = {_PREFIX.sub("", name): name for name in table.frame.columns[:200]}
    if {"time", "running"} <= own.keys() and (
        tag == "summary" or {"halting", "meanSpeed"} <= own.keys()
    ):
        # The rest are totals or means since time 0, or the computer's own time.
        return _declared(table, "summary", own["time"], _SUMMARY_OUTPUTS, notes)
    if {"depart", "duration"} <= own.keys() and (tag == "tripinfos" or "departDelay" in own):
        table = _declared(table, "trips", own["depart"], _TRIP_OUTPUTS, notes)
        return replace(_finished_trips(table, own, notes), kind="per-entity")
    if {"time", "state", "vehID"} <= own.keys():  # a row as each vehicle enters, stays and leaves
        table = table.with_rows(table.frame[own["state"]] == "enter")
        return replace(
            _declared(table, "instant detector", own["time"], {"speed", "gap"}, notes),
            kind="per-entity",
        )
    if tag not in ("detector", "e3Detector", "meandata") and not (
        "begin" in own and _INTERVAL_SIGNS & own.keys()
    ):
        return None
    if "begin" not in own:
        raise UnsuitableError(
            f"{table.name} has too few intervals to show a change over time. Set a short period "
            "for the detector or the edge data."
        )
    if "density" in own and "sampledSeconds" in own:
        table = _with_empty_edges(table, own, notes)
    return _declared(table, "intervals", own["begin"], own.keys() - {"end", "id"}, notes)


def _declared(table: Table, what: str, clock: str, outputs: set[str], notes: Notes) -> Table:
    roles, cells = {}, dict[str, Any]()
    for column in table.columns:
        own, values = _PREFIX.sub("", column.name), column.values
        if column.name == clock or (own == "id" and what not in ("summary", "trips")):
            roles[column.name] = "time" if column.name == clock else "group"
        elif own in outputs and not column.labels:
            roles[column.name], values = "output", np.where(values == -1, np.nan, values)
            if np.any(column.values == -1):
                notes.add(
                    "SUMO writes -1 where it measured no vehicle; read as missing: {}.", column.name
                )
        else:
            roles[column.name] = "ignore"
            notes.aside("Not used, unless given the role output: {}.", column.name)
        cells |= {} if column.labels else {column.name: values}  # readable times become seconds
    return table.with_cells(
        cells, roles=roles, units={clock: "seconds"}, format=f"SUMO {what}", kind="per-period"
    )


def _finished_trips(table: Table, own: dict[str, str], notes: Notes) -> Table:
    columns, unfinished = {c.name: c for c in table.columns}, np.zeros(len(table), bool)
    if "arrival" in own:
        unfinished |= columns[own["arrival"]].values < 0
    if removed := columns.get(own.get("vaporized", "")):
        causes = [k for k, label in enumerate(removed.labels) if label.lower() != "false"]
        unfinished |= np.isin(removed.values, causes)
    if unfinished.any():
        trips = count(int(unfinished.sum()), "trip")
        notes.add("Trips that had not ended, or were removed on the way, were left out: {}.", trips)
    return table.with_rows(~unfinished)


def _with_empty_edges(table: Table, own: dict[str, str], notes: Notes) -> Table:
    """With excludeEmpty, such an edge has no row at all."""
    frame, keys = (
        table.frame,
        [own["begin"], *(x for x in table.frame if _PREFIX.sub("", x) == "id")],
    )
    if not frame.duplicated(keys).any() and len(table.parts) == 1:
        begins = frame[keys[:1]].drop_duplicates()
        places = frame[keys[1:]].dropna().drop_duplicates()
        enforce("values", len(begins) * len(places) * frame.shape[1], table.name, ReadError)
        frame = (
            begins.merge(places, how="cross").merge(frame, how="left", on=keys)[frame.columns]
            if len(places)
            else frame
        )
    empty = ~(frame[own["sampledSeconds"]] > 0)
    counts = [name for name in frame.select_dtypes(float) if _NONE_IF_EMPTY.search(name)]
    if empty.any():
        notes.add(
            "Where no vehicle used an edge, its density, flow and counts are 0: {}.", table.name
        )
    return replace(table, frame=frame).with_cells(
        {x: frame[x].mask(empty & frame[x].isna(), 0) for x in counts}
    )
