"""Tools whose exports are plain tables, and need only their column names understood."""

import re

import numpy as np

from warmuplab.analysis.core.dataset import Question
from warmuplab.analysis.reading.simulators import netlogo
from warmuplab.analysis.reading.simulators.traces import settle_kind
from warmuplab.analysis.reading.table import Column, Mark, Table
from warmuplab.analysis.words.notes import Notes

_KSL_TRACE = {"t": "time", "xt": "output", "r": "run-id", "exp": "scenario"}
_STAN_SETTING = re.compile(r"\W*(save_warmup|thin) ?= ?(\w{1,9})", re.IGNORECASE)
_STAN_DIAGNOSTICS = {"acceptstat", "stepsize", "treedepth", "nleapfrog", "divergent"}
_FALSE = ("0", "false", "f", "falsch", "faux", "falso")


def recognise(table: Table, notes: Notes) -> Question | None:
    titled = {column.name.lower(): column for column in table.columns}
    columns = {_letters(title): column for title, column in titled.items()}
    if {"t", "xt", "tn1"} <= columns.keys():
        return _ksl_trace(table, columns)
    if "lp__" in titled or {"lp", "acceptstat"} <= columns.keys():
        _stan(table, notes)
    elif {"time", "server", "queue", "system"} <= columns.keys():
        _simmer_resources(table, columns)
    elif {"time", "name", "key", "value"} <= columns.keys():
        table.layout, columns["name"].role = "simmer attributes", "ignore"
    elif {"starttime", "endtime", "activitytime"} <= columns.keys():
        table.layout, table.kind = "simmer arrivals", "per-entity"
        _unstarted_to_blank(columns["starttime"])
        if finished := columns.get("finished"):
            _drop_turned_away(table, finished, columns["endtime"], notes)
    elif {"avg", "cumavg"} <= columns.keys():
        table.layout, table.irregular_kind = "JSL or KSL Welch data", "per-entity"
    elif any(name.startswith("this.simtime") for name in titled):
        table.layout = "JaamSim log"
    elif "[run number]" in titled and "[step]" in titled:
        netlogo.recognise_table(table, titled["[run number]"], titled["[step]"])
    return None


def _letters(title: str) -> str:
    """A column that was retyped as Start Time is still start_time."""
    return re.sub(r"[\W_]+", "", title.lower())


def _ksl_trace(table: Table, columns: dict[str, Column]) -> Question | None:
    """Where there is a weight, it is 1 for a tally, and the time since the last row for a level."""
    table.layout = "JSL or KSL trace"
    for column in table.columns:
        column.role = _KSL_TRACE.get(_letters(column.name), "ignore")
    time, value = columns["t"], columns["xt"]
    if weight := columns.get("w"):
        held = np.isclose(weight.values, time.values - columns["tn1"].values, 1e-3, 1e-5)
        if (is_level := held.mean() > 0.9) != (np.mean(weight.values == 1) > 0.9):
            table.irregular_kind = "state-change" if is_level else "per-entity"
            return None
    starts = [0, *(np.flatnonzero(np.diff(time.values) < 0) + 1).tolist()]
    name = re.sub(r"(?i)[_ ]?trace.*|\..*", "", table.name)
    return settle_kind(table, name, time, value, starts) if table.length else None


def _stan(table: Table, notes: Notes) -> None:
    table.layout = "Stan draws"
    found = filter(None, map(_STAN_SETTING.match, table.preamble))
    settings = {setting[1].lower(): setting[2].lower() for setting in found}
    if settings.get("save_warmup") in _FALSE:
        notes.add(
            "Stan did not save its warm-up draws, so any warm-up found here is in addition to "
            "Stan's own: {}. To see the start, set save_warmup.",
            table.name,
        )
    if (thin := settings.get("thin", "1")) != "1":
        notes.add(
            f"Stan kept one draw in {thin}, so a warm-up in iterations is {thin} times as "
            "long: {}.",
            table.name,
        )
    # Of all the comments among the draws, only a new seed or header starts another chain.
    starts = (row for row, label in table.breaks if re.match("seed|header", label))
    table.breaks = [Mark(row, "header") for row in starts]
    for column in table.columns:
        own = _letters(column.name)
        if own in _STAN_DIAGNOSTICS or (column.name.endswith("__") and own != "lp"):
            column.role = "ignore"
            notes.aside("Not used, as they are the sampler's diagnostics: {}.", column.name)
        elif column.named and not re.fullmatch(r"\.?(?:chain|iteration|draw)", column.name):
            column.role = "output" if column.labels is None else None


def _simmer_resources(table: Table, columns: dict[str, Column]) -> None:
    table.layout, table.irregular_kind = "simmer resources", "state-change"
    for name in ("capacity", "queuesize", "limit"):
        if column := columns.get(name):
            column.is_setting = True
    for name in ("server", "queue", "system"):
        columns[name].role = "output" if columns[name].labels is None else None


def _unstarted_to_blank(start: Column) -> None:
    """With ongoing=TRUE, simmer lists the next arrival with a start time of -1."""
    if start.labels is None:
        start.values = np.where(start.values < 0, np.nan, start.values)


def _drop_turned_away(table: Table, finished: Column, end: Column, notes: Notes) -> None:
    """They were rejected or gave up. One that is still in the system has no end time yet."""
    if finished.labels is None:
        unfinished = finished.values == 0
    else:
        codes = [k for k, label in enumerate(finished.labels) if label.lower() in _FALSE]
        unfinished = np.isin(finished.values, codes)
    left = unfinished & np.isfinite(end.values)
    finished.role = "ignore"
    if left.any():
        notes.add(
            "Arrivals that were turned away or gave up (finished is FALSE) were left out: {}.",
            f"{left.sum():,} of {table.length:,} in {table.name}",
        )
        table.keep_rows(~left)
