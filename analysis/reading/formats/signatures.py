"""Tools whose exports are plain tables, and need only their column names understood."""

import re
from dataclasses import replace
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
_STAN_SETTING = re.compile(r"\W*(save_warmup|thin) ?= ?(\w{1,9})", re.IGNORECASE)
_STAN_DIAGNOSTICS = {"acceptstat", "stepsize", "treedepth", "nleapfrog", "divergent"}
_FALSE = ("0", "false", "f", "falsch", "faux", "falso")
_DATA_ITEM = re.compile(r'data item:"?[\s,;]*"?([^"\t;,]*)', re.IGNORECASE)
# A trace that is switched on later has no header.
_SALABIM_PRINTOUT = re.compile(
    r"^\s*line#\s+time\s+current component| (?:activate|hold) .* scheduled for +\d|all +excl\.zero"
)
_MOST_USES = 8  # an entity that uses more resources than this goes round in a loop
_SURE = 2  # points of evidence


def recognise(table: Table, options: Options, notes: Notes) -> Table:
    """A column that was retyped as Start Time is still start_time."""
    titled = {column.name.lower(): column for column in table.columns[:300]}
    own = {re.sub(r"[\W_]+", "", title): column for title, column in titled.items()}
    if {"t", "xt", "tn1"} <= own.keys():
        return _ksl_trace(table, own)
    if "lp__" in titled or {"lp", "acceptstat"} <= own.keys():
        return _stan(table, notes)
    if {"time", "server", "queue", "system"} <= own.keys():
        roles = {own[x].name: "setting" for x in ("capacity", "queuesize", "limit") if x in own}
        roles |= {own[x].name: "output" for x in ("server", "queue", "system") if not own[x].labels}
        return replace(table, roles=roles, format="simmer resources", irregular_kind="state-change")
    if {"time", "name", "key", "value"} <= own.keys():
        return replace(table, roles={own["name"].name: "ignore"}, format="simmer attributes")
    if {"starttime", "endtime", "activitytime"} <= own.keys():
        return _simmer_arrivals(table, own, notes)
    if {"recordtype", "arrivaldate"} <= own.keys():
        return _ciw(table, own["recordtype"].name, bool(options.measures), notes)
    if {"entityid", "eventtype", "event", "time"} <= own.keys():
        return _vidigi(table, own)
    if {"avg", "cumavg"} <= own.keys():
        return replace(table, format="JSL or KSL Welch data", irregular_kind="per-entity")
    if any(title.startswith("this.simtime") for title in titled):
        return replace(table, format="JaamSim log")
    if "[run number]" in titled and "[step]" in titled:
        return netlogo.with_table_roles(table, titled["[run number]"], titled["[step]"])
    return _arena(table, own) or table


def refuse_traces(text: Text) -> None:
    if any(_SALABIM_PRINTOUT.search(line[:300]) for line in text.head[:30]):
        raise UnsuitableError(
            f"{text.name} is a salabim trace or summary, which holds no output over time. Export a "
            'monitor instead, as in queue.length.as_dataframe().to_csv("queue.csv").'
        )


def _arena(table: Table, own: dict[str, Profile]) -> Table | None:
    """The Output Analyzer's text: a row with a negative time ends each replication."""
    item = next((m[1].strip() for line in table.preamble if (m := _DATA_ITEM.search(line))), None)
    pair = [c for c in table.columns[:5] if not c.labels and np.isfinite(c.values[:9]).any()]
    if titled := {"time", "observation"} <= own.keys():
        pair = [own["time"], own["observation"]]
    if len(table.columns) > 5 or len(pair) != 2 or pair[0].labels or pair[1].labels:
        return None
    time, value = pair
    if item is None and not ((titled or not time.title) and _ends_runs(time.values)):
        return None
    timed, ends = np.flatnonzero(time.values >= 0), time.values < 0
    table = table.in_runs(
        timed[np.unique(np.cumsum(ends)[timed], return_index=True)[1]], "replication"
    )
    table = table.with_rows(~ends & ~(np.isnan(time.values) & np.isnan(value.values)))
    table = replace(
        table,
        roles={time.name: "time", value.name: "output"},
        format="Arena output",
        settings={"Data item": item or ""},
    )
    return _tally_or_level(table, item or "", [mark.row for mark in table.parts])


def _ends_runs(times: np.ndarray) -> bool:
    """The markers count -1, -2, -3, and between them the time never falls."""
    markers = np.flatnonzero(times < 0)
    counting = np.array_equal(times[markers], -np.arange(1, len(markers) + 1))
    if not (markers.size and counting and markers[0] > 0):
        return False
    return np.count_nonzero(np.diff(times) < 0) == len(markers)


def _ksl_trace(table: Table, own: dict[str, Profile]) -> Table:
    """Where there is a weight, it is 1 for a tally, and the time since the last row for a level."""
    roles = {column.name: _KSL_TRACE.get(word, "ignore") for word, column in own.items()}
    table, times = replace(table, roles=roles, format="JSL or KSL trace"), own["t"].values
    if weight := own.get("w"):
        is_level = np.isclose(weight.values, times - own["tn1"].values, 1e-3, 1e-5).mean() > 0.9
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
    shape = (
        3
        if patterns.moves_by_ones(values)
        else 1
        if patterns.is_whole(values) and not whole
        else -1
    )
    named = names.says(names.LEVEL, name) - 2 * names.says(names.DURATION, name)
    points = (1 if begins else -2) + 2 * bool(begins and closes) + shape + named
    kind: Kind = "state-change" if points > 0 else "per-entity"
    return replace(table, irregular_kind=kind, kind_in_doubt=abs(points) < _SURE)


def _stan(table: Table, notes: Notes) -> Table:
    settings = {x[1].lower(): x[2].lower() for x in map(_STAN_SETTING.match, table.preamble) if x}
    if settings.get("save_warmup") in _FALSE:
        notes.add(
            "Stan did not save its warm-up draws, so any warm-up found here is in addition to "
            "Stan's own: {}. To see the start, set save_warmup.",
            table.name,
        )
    if (thin := settings.get("thin", "1")) != "1":
        notes.add(
            f"Stan kept one draw in {thin}, so a warm-up in iterations is {thin} times as long."
        )
    roles = {}
    for column in table.columns:
        if column.name.lower() != "lp__" and (
            names.squash(column.name) in _STAN_DIAGNOSTICS or column.name.endswith("__")
        ):
            roles[column.name] = "ignore"
            notes.aside("Not used, as they are the sampler's diagnostics: {}.", column.name)
        elif not (column.labels or re.fullmatch(r"|\.?(?:chain|iteration|draw)", column.title)):
            roles[column.name] = "output"
    # Of all the comments among the draws, only a new seed or header starts another chain.
    breaks = [Mark(row, "header") for row, label in table.breaks if re.match("seed|header", label)]
    return replace(table, roles=roles, breaks=breaks, format="Stan draws")


def _simmer_arrivals(table: Table, own: dict[str, Profile], notes: Notes) -> Table:
    """An arrival to come starts at -1, and one that is still there has no end."""
    start, roles, left = own["starttime"], {}, np.zeros(len(table), bool)
    cells: dict[str, Any] = (
        {} if start.labels else {start.name: np.where(start.values < 0, np.nan, start.values)}
    )
    if "name" in own and len({label.rstrip("0123456789") for label in own["name"].labels}) in range(
        2, 20
    ):
        cells["generator"] = labels(table.frame[own["name"].name].str.rstrip("0123456789"))
        roles["generator"] = "group"
    if finished := own.get("finished"):
        codes = (
            [k for k, x in enumerate(finished.labels) if x.lower() in _FALSE]
            if finished.labels
            else [0]
        )
        roles[finished.name], left = (
            "ignore",
            np.isin(finished.values, codes) & np.isfinite(own["endtime"].values),
        )
    if left.any():
        share = f"{left.sum():,} of {len(table):,} in {table.name}"
        notes.add(
            "Arrivals that were turned away or gave up (finished is FALSE) were left out: {}.",
            share,
        )
    return table.with_cells(
        cells, roles=roles, format="simmer arrivals", kind="per-entity"
    ).with_rows(~left)


def _ciw(table: Table, column: str, keep_all: bool, notes: Notes) -> Table:
    """Those who baulk, renege or are still there were not served, but measures may count them."""
    types = table.frame[column].astype(str).str.lower()
    for kind, rows in types[types != "service"].value_counts().items():
        notes.add(
            "Only completed services have a wait and a service. Other records: {}.",
            f"{rows:,} {kind}",
        )
    durations = table.frame.columns.intersection(["waiting_time", "service_time", "time_blocked"])
    cells = {name: table.frame[name].where(types == "service") for name in durations}
    table = table.with_cells(cells, roles={column: "ignore"})
    return table.with_rows(types != "interrupted service" if keep_all else types == "service")


def _vidigi(table: Table, own: dict[str, Profile]) -> Table:
    """By default all uses of resources are start and end. Its queue or its turn names each."""
    frame, event = table.frame, table.frame[own["event"].name].astype(str)
    keys = [
        c.name
        for c in table.columns
        if c.says(names.RUN_ID, names.SCENARIO) or c is own["entityid"]
    ]
    queues = event.where(frame[own["eventtype"].name] == "queue")
    if not (is_start := event == "start").any():
        return table
    order = (
        frame.assign(start=is_start).sort_values([own["time"].name, "start"], kind="stable").index
    )
    entities = [frame[key][order] for key in keys]
    if queues.nunique() < 2:
        turns = event[order].groupby([*entities, event[order]], observed=True).cumcount() + 1
        if not 1 < turns.max() <= _MOST_USES:
            return table
        is_use = queues.notna() | event.isin(["start", "end"])
        stage = ("use " + turns.sort_index().astype(str)).where(is_use)
        return table.with_cells({"stage": labels(stage)})
    stage = queues[order].groupby(entities, observed=True).ffill().where(is_start)
    stage = stage.fillna(stage.groupby(entities, observed=True).ffill().where(event == "end"))
    stage = stage.sort_index().str.replace(r"[_ ]?(?:wait|queue).*", "", regex=True)
    return table.with_cells({"stage": labels(stage)})
