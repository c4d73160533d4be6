"""SUMO's XML and CSV: the summary, trip information, detectors, and the data of edges and lanes."""

import re
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.reading.table import Table, check_size
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_INPUTS = {"net", "routes", "additional", "configuration", "sumoConfiguration", "nodes", "edges"}
_SUMMARY_OUTPUTS = {"running", "waiting", "halting", "stopped", "meanSpeed", "meanSpeedRelative"}
_PERSON_OUTPUTS = {"walking", "waitingForRide", "riding", "stopping"}
_TRIP_OUTPUTS = {"duration", "waitingTime", "timeLoss", "departDelay"}
_PREFIX = re.compile(r"^(?:(?:step|tripinfo|interval|edge|lane|instantOut)[_ .])+")
_EXPORT = "Run SUMO with --summary-output or --tripinfo-output, and give that file."
_INTERVAL_SIGNS = {"sampledSeconds", "nVehContrib", "vehicleSum"}
# SUMO omits all figures of an edge that no vehicle used. Only these are then unknown, and not 0.
_UNKNOWN_IF_EMPTY = re.compile("(?i)speed|traveltime|perVeh|id$")


def refuse_inputs(tag: str, file: str) -> None:
    if tag in _INPUTS:
        raise UnsuitableError(f"{file} describes a model, not its output. {_EXPORT}")


def recognise(table: Table, tag: str, notes: Notes) -> Table:
    """`tag` is that of an XML file. In CSV, a column's name begins with that of its element."""
    titles = {_PREFIX.sub("", name): name for name in table.frame.columns[:200]}
    has = set(titles).issuperset
    of_vehicles = "running" in titles and (tag == "summary" or has({"halting", "meanSpeed"}))
    if "time" in titles and (of_vehicles or has(_PERSON_OUTPUTS)):
        # The rest are totals or means since time 0, or the computer's own time.
        outputs = _SUMMARY_OUTPUTS if of_vehicles else _PERSON_OUTPUTS
        return _declared(table, "summary", titles["time"], outputs, notes)
    if tag in ("queue-export", "fcd-export") or titles.keys() & {"data_timestep", "timestep_time"}:
        raise UnsuitableError(f"{table.name} lists single vehicles or queues. {_EXPORT}")
    if has({"depart", "duration"}) and (tag == "tripinfos" or "departDelay" in titles):
        table = _declared(table, "trips", titles["depart"], _TRIP_OUTPUTS, notes)
        return _finished_trips(table, titles, notes)
    if has({"time", "state", "vehID"}):  # a row as each vehicle enters, stays and leaves
        table = table.with_rows(table.frame[titles["state"]] == "enter")
        return _declared(table, "instant detector", titles["time"], {"speed", "gap"}, notes)
    has_intervals = tag in ("detector", "e3Detector", "meandata")
    if "begin" in titles and (has_intervals or _INTERVAL_SIGNS & titles.keys()):
        if "sampledSeconds" in titles and titles.keys() & {"density", "CO2_abs"}:
            table = _with_empty_edges(table, titles, notes)
        table = _declared(table, "intervals", titles["begin"], titles.keys() - {"end", "id"}, notes)
        return _whole_intervals(table, titles, notes)
    if has_intervals:
        raise UnsuitableError(
            f"{table.name} has too few intervals to show a change over time. Set a short period "
            "for the detector or the edge data."
        )
    return table


def _declared(table: Table, what: str, clock: str, outputs: set[str], notes: Notes) -> Table:
    """Readable times become seconds."""
    cells = {column.name: column.values for column in table.columns if not column.labels}
    roles, gaps = {}, "SUMO writes -1 where it measured no vehicle; read as missing: {}."
    for name in table.frame.columns:
        bare = _PREFIX.sub("", name)
        if name == clock or (bare == "id" and what not in ("summary", "trips")):
            roles[name] = "time" if name == clock else "group"
        elif bare in outputs and name in cells:
            roles[name] = "output"
            if np.any(cells[name] == -1):
                notes.add(gaps, name)
                cells[name] = np.where(cells[name] == -1, np.nan, cells[name])
        else:
            roles[name] = "ignore"
            notes.aside("Not used, unless given the role output: {}.", name)
    kind = "per-period" if what in ("summary", "intervals") else "per-entity"
    units = {clock: "seconds"}
    return table.with_cells(cells, roles=roles, units=units, format=f"SUMO {what}", kind=kind)


def _finished_trips(table: Table, titles: dict[str, str], notes: Notes) -> Table:
    arrival, removal = (table.frame.get(titles.get(bare)) for bare in ("arrival", "vaporized"))
    unfinished = np.zeros(len(table), bool)
    if arrival is not None and arrival.dtype == float:
        unfinished |= arrival < 0
    if removal is not None and removal.dtype == "category":
        unfinished |= removal.notna() & (removal.str.lower() != "false")
    if unfinished.any():
        trips = count(int(unfinished.sum()), "trip")
        notes.add("Trips that had not ended, or were removed on the way, were left out: {}.", trips)
    if {"personinfo_id", "vType"} <= titles.keys():  # their cells stand in the vehicles' columns
        notes.add("Persons were left out. To read them, export XML: {}.", table.name)
        unfinished |= table.frame[titles["vType"]].isna()
    return table.with_rows(~unfinished)


def _whole_intervals(table: Table, titles: dict[str, str], notes: Notes) -> Table:
    """The counts of a shorter last one would look like a drop."""
    values = {column.name: column.values for column in table.columns}
    begins, ends = values[titles["begin"]], values[titles.get("end", titles["begin"])]
    if (is_short := (ends == ends.max()) & (ends - begins < 0.99 * np.median(ends - begins))).any():
        notes.add("An interval that the run's end cut short was left out: {}.", table.name)
    return table.with_rows(~is_short)


def _with_empty_edges(table: Table, titles: dict[str, str], notes: Notes) -> Table:
    """With excludeEmpty, such an edge has no row at all."""
    frame, clock = table.frame, [titles[bare] for bare in ("begin", "end") if bare in titles]
    ids = [name for name in frame.columns if _PREFIX.sub("", name) == "id"]
    begins, places = frame[clock].drop_duplicates(), frame[ids].dropna().drop_duplicates()
    if len(places) and len(table.parts) == 1 and not frame.duplicated(clock + ids).any():
        check_size(table.name, len(begins) * len(places), frame.shape[1])
        every = begins.merge(places, how="cross")
        frame = every.merge(frame, how="left", on=clock + ids)[frame.columns]
    if not np.all(frame[titles["sampledSeconds"]] > 0):
        notes.add("Where no vehicle used an edge, its density and counts are 0: {}.", table.name)
    counts = filterfalse(_UNKNOWN_IF_EMPTY.search, frame.select_dtypes(float).columns)
    return replace(table, frame=frame).with_cells({name: frame[name].fillna(0) for name in counts})
