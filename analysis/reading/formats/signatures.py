"""Tools whose exports are plain tables, and need only their column names understood."""

import re
from dataclasses import replace
from string import digits
from typing import Any

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.formats import netlogo
from warmuplab.analysis.reading.grid.cells import labels
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Mark, Table
from warmuplab.analysis.words.notes import Notes

_KSL_TRACE = {"t": "time", "xt": "output", "r": "run-id", "exp": "scenario"}
_SIMMER_LIMITS = ("capacity", "queuesize", "limit")
_STAN_SETTING = re.compile(r"(?m)^[^\w\n]*(save_warmup|thin) ?= ?(\w{1,9})")
_STAN_DIAGNOSTICS = {"acceptstat", "stepsize", "treedepth", "nleapfrog", "divergent"}
_FALSE = ("0", "false", "f", "falsch", "faux", "falso")
_DATA_ITEM = re.compile(r'data item:"?[\s,;]*"?([^"\t;,]*)', re.IGNORECASE)
# A trace that is switched on later has no header.
_SALABIM_PRINTOUT = re.compile(
    r"^\s*line#\s+time\s+current component| (?:activate|hold) .* scheduled for +\d|all +excl\.zero"
)
_MOST_USES = 8  # an entity that uses more resources than this goes round in a loop
_FOR_A_TALLY, _SURE = 3, 2  # points of evidence: that a level must pass, and by how many


def recognise(table: Table, options: Options, notes: Notes) -> Table:
    """A column that was retyped as Start Time is still start_time."""
    titled = {column.name.lower(): column for column in table.columns[:300]}
    columns = {re.sub(r"[\W_]+", "", title): column for title, column in titled.items()}
    has = set(columns).issuperset
    if has({"t", "xt", "tn1"}):
        return _ksl_trace(table, columns)
    if "lp__" in titled or has({"lp", "acceptstat"}):
        return _stan(table, notes)
    if has({"time", "server", "queue", "system"}):
        levels = (columns[word] for word in ("server", "queue", "system"))
        roles = {level.name: "output" for level in levels if not level.labels}
        roles |= {columns[word].name: "setting" for word in _SIMMER_LIMITS if word in columns}
        return replace(table, roles=roles, format="simmer resources", irregular_kind="state-change")
    if has({"time", "name", "key", "value"}):
        return replace(table, roles={columns["name"].name: "ignore"}, format="simmer attributes")
    if has({"starttime", "endtime", "activitytime"}):
        return _simmer_arrivals(table, columns, notes)
    if has({"recordtype", "arrivaldate"}):
        return _ciw(table, columns["recordtype"].name, bool(options.measures), notes)
    if has({"entityid", "eventtype", "event", "time"}):
        return _vidigi(table, columns)
    if has({"avg", "cumavg"}):
        return replace(table, format="JSL or KSL Welch data", irregular_kind="per-entity")
    if any(title.startswith("this.simtime") for title in titled):
        return replace(table, format="JaamSim log")
    if "[run number]" in titled and "[step]" in titled:
        return netlogo.with_table_roles(table, titled["[run number]"], titled["[step]"])
    return _arena(table, columns) or table


def refuse_traces(text: Text) -> None:
    if any(_SALABIM_PRINTOUT.search(line[:300]) for line in text.head[:30]):
        raise UnsuitableError(
            f"{text.name} is a salabim trace or summary, which holds no output over time. Export a "
            'monitor instead, as in queue.length.as_dataframe().to_csv("queue.csv").'
        )


def _arena(table: Table, columns: dict[str, Profile]) -> Table | None:
    """The Output Analyzer's text: a row with a negative time ends each replication."""
    items = (found[1].strip() for found in map(_DATA_ITEM.search, table.preamble) if found)
    item = next(items, None)
    pair = [c for c in table.columns[:5] if not c.labels and np.isfinite(c.values[:9]).any()]
    if titled := {"time", "observation"} <= columns.keys():
        pair = [columns["time"], columns["observation"]]
    if len(table.columns) > 5 or len(pair) != 2 or pair[0].labels or pair[1].labels:
        return None
    time, value = pair
    if item is None and not ((titled or not time.title) and _ends_runs(time.values)):
        return None
    timed, ends = np.flatnonzero(time.values >= 0), time.values < 0
    starts = timed[np.unique(np.cumsum(ends)[timed], return_index=True)[1]]
    empty = np.isnan(time.values) & np.isnan(value.values)
    table = table.in_runs(starts, "replication").with_rows(~ends & ~empty)
    roles, settings = {time.name: "time", value.name: "output"}, {"Data item": item or ""}
    table = replace(table, roles=roles, format="Arena output", settings=settings)
    return _tally_or_level(table, item or "", [mark.row for mark in table.parts])


def _ends_runs(times: np.ndarray) -> bool:
    """The markers count -1, -2, -3, and between them the time never falls."""
    markers = np.flatnonzero(times < 0)
    counting = np.array_equal(times[markers], -np.arange(1, len(markers) + 1))
    return counting and 0 < len(markers) == np.count_nonzero(np.diff(times) < 0)


def _ksl_trace(table: Table, columns: dict[str, Profile]) -> Table:
    """Where there is a weight, it is 1 for a tally, and the time since the last row for a level."""
    roles = {column.name: _KSL_TRACE.get(word, "ignore") for word, column in columns.items()}
    table, times = replace(table, roles=roles, format="JSL or KSL trace"), columns["t"].values
    if weight := columns.get("w"):
        is_level = np.isclose(weight.values, times - columns["tn1"].values, 1e-3, 1e-5).mean() > 0.9
        if is_level != (np.mean(weight.values == 1) > 0.9):
            return replace(table, irregular_kind="state-change" if is_level else "per-entity")
    name = re.sub(r"(?i)[_ ]?trace.*|\..*", "", table.name)
    return _tally_or_level(table, name, [0, *(np.flatnonzero(np.diff(times) < 0) + 1).tolist()])


def _tally_or_level(table: Table, name: str, starts: list[int]) -> Table:
    """Both are a time and a value, but a level has a row at time 0 and one at the run's end."""
    if not len(table):
        return table
    by_role = {table.roles.get(column.name): column.values for column in table.columns}
    times, values = by_role["time"], by_role["output"]
    ends, whole = times[np.array([*starts[1:], len(times)]) - 1], patterns.is_whole(times)
    begins = np.all(times[starts] == 0) or (len(starts) > 1 and np.ptp(times[starts]) == 0)
    closes = len(set(ends)) < len(ends) or (np.all(ends % 1 == 0) and not whole)
    steps = patterns.moves_by_ones(values)
    evidence = (
        (begins, 3),
        (begins and closes, 2),
        (steps, 4),
        (not steps and patterns.is_whole(values) and not whole, 2),
        (names.says(names.LEVEL, name), 1),
        (names.says(names.DURATION, name), -2),
    )
    points = sum(weight for holds, weight in evidence if holds) - _FOR_A_TALLY
    kind: Kind = "state-change" if points > 0 else "per-entity"
    return replace(table, irregular_kind=kind, kind_in_doubt=abs(points) < _SURE)


def _stan(table: Table, notes: Notes) -> Table:
    settings = dict(_STAN_SETTING.findall("\n".join(table.preamble).lower()))
    if settings.get("save_warmup") in _FALSE:
        notes.add(
            "Stan did not save its warm-up draws, so any warm-up found here is in addition to "
            "Stan's own: {}. To see the start, set save_warmup.",
            table.name,
        )
    thin, roles = settings.get("thin", "1"), {}
    if thin != "1":
        notes.add(
            f"Stan kept one draw in {thin}, so a warm-up in iterations is {thin} times as long."
        )
    for column in table.columns:
        is_marked = column.name.endswith("__") and column.name.lower() != "lp__"
        if is_marked or names.squash(column.name) in _STAN_DIAGNOSTICS:
            roles[column.name] = "ignore"
            notes.aside("Not used, as they are the sampler's diagnostics: {}.", column.name)
        elif not (column.labels or re.fullmatch(r"|\.?(?:chain|iteration|draw)", column.title)):
            roles[column.name] = "output"
    # Of all the comments among the draws, only a new seed or header starts another chain.
    breaks = [Mark(row, "header") for row, label in table.breaks if re.match("seed|header", label)]
    return replace(table, roles=roles, breaks=breaks, format="Stan draws")


def _simmer_arrivals(table: Table, columns: dict[str, Profile], notes: Notes) -> Table:
    """An arrival to come starts at -1, and one that is still there has no end."""
    start, name, finished = columns["starttime"], columns.get("name"), columns.get("finished")
    cells: dict[str, Any] = {}
    roles, left = {}, np.zeros(len(table), bool)
    if not start.labels:
        cells[start.name] = np.where(start.values < 0, np.nan, start.values)
    if name and 1 < len({label.rstrip(digits) for label in name.labels}) < 20:
        cells["generator"] = labels(table.frame[name.name].str.rstrip(digits))
        roles["generator"] = "group"
    if finished:
        false = [k for k, label in enumerate(finished.labels or ["0"]) if label.lower() in _FALSE]
        left = np.isin(finished.values, false) & np.isfinite(columns["endtime"].values)
        roles[finished.name] = "ignore"
    if left.any():
        notes.add(
            "Arrivals that were turned away or gave up (finished is FALSE) were left out: {}.",
            f"{left.sum():,} of {len(table):,} in {table.name}",
        )
    table = table.with_cells(cells, roles=roles, format="simmer arrivals", kind="per-entity")
    return table.with_rows(~left)


def _ciw(table: Table, column: str, keep_all: bool, notes: Notes) -> Table:
    """Those who baulk, renege or are still there were not served, but measures may count them."""
    types = table.frame[column].astype(str).str.lower()
    for kind, rows in types[types != "service"].value_counts().items():
        others = f"{rows:,} {kind}"
        notes.add("Only completed services have a wait and a service. Other records: {}.", others)
    durations = table.frame.columns.intersection(["waiting_time", "service_time", "time_blocked"])
    cells = {name: table.frame[name].where(types == "service") for name in durations}
    table = table.with_cells(cells, roles={column: "ignore"})
    return table.with_rows(types != "interrupted service" if keep_all else types == "service")


def _vidigi(table: Table, columns: dict[str, Profile]) -> Table:
    """By default all uses of resources are start and end. Its queue or its turn names each."""
    frame = table.frame.assign(is_start=table.frame[columns["event"].name].astype(str) == "start")
    if not frame["is_start"].any():
        return table
    frame = frame.sort_values([columns["time"].name, "is_start"], kind="stable")
    runs = (column for column in table.columns if column.says(names.RUN_ID, names.SCENARIO))
    entities = [frame[column.name] for column in (*runs, columns["entityid"])]
    event = frame[columns["event"].name].astype(str)
    queues = event.where(frame[columns["eventtype"].name] == "queue")
    if queues.nunique() > 1:
        stage = queues.groupby(entities).ffill().where(event == "start")
        stage = stage.fillna(stage.groupby(entities).ffill().where(event == "end"))
        stage = stage.str.replace(r"[_ ]?(?:wait|queue).*", "", regex=True)
    else:
        turns = event.groupby([*entities, event]).cumcount() + 1
        if not 1 < turns.max() <= _MOST_USES:
            return table
        stage = ("use " + turns.astype(str)).where(queues.notna() | event.isin(["start", "end"]))
    return table.with_cells({"stage": labels(stage.sort_index())})
