"""Molecular dynamics: a LAMMPS log has tables among free text, and a GROMACS .xvg plot commands."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.formats.documents import check_items
from warmuplab.analysis.reading.grid.panels import read_grid
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_SIGN = re.compile(r"\s*(?:LAMMPS \(|Loop time of |Per MPI rank memory)", re.IGNORECASE)
_NEW_SYSTEM = re.compile(r"\s*(?:LAMMPS \(|clear\b|Reading data file|Created \w+ box)", re.I)
_MULTI_LINE_STEP = re.compile(r"\s*-{4,} Step +(\d+) -", re.IGNORECASE)
_PAIR = re.compile(r"(\S{1,100}) +=\s*(\S+)")
_YAML = re.compile(r"\s*(?:keywords:|-) \[(.*)\]")
_TIMERS = {"time", "cpu", "elapsed", "elaplong", "dt", "t/cpu", "s/cpu", "cpuleft"}
_COMMAND = re.compile(
    r'\s*@\s*(?:(title|xaxis|yaxis)\s*(?:label)?|s(\d+)\s+legend|legend string (\d+))\s*"(.*)"',
    re.IGNORECASE,
)


def matches(text: Text) -> bool:
    return any(map(_COMMAND.match, text.head[:200])) or any(map(_SIGN.match, text.head[:2000]))


def read(text: Text, options: Options, notes: Notes) -> list[Table]:
    commands = filter(None, map(_COMMAND.match, text.head))
    if not (
        legends := {(found[1] or found[2] or found[3]).lower(): found[4] for found in commands}
    ):
        return _read_lammps(text, notes)
    table = read_grid(text, options.model_copy(update={"header": 0}), notes)[0]
    lone = legends.get("title", legends.get("yaxis", "")) if len(table.columns) == 2 else ""
    titles = [
        legends.get("xaxis", ""),
        *(legends.get(str(k)) or lone for k in range(len(table.columns))),
    ]
    table = table.with_columns(
        (x, table.frame[c.name], "") for x, c in zip(titles, table.columns, strict=False)
    )
    roles = {column.name: "output" if k else "time" for k, column in enumerate(table.columns)}
    return [replace(table, roles=roles, format="GROMACS .xvg", oriented=True)]


@dataclass
class _Stage:
    system: int  # counts the times that the atoms were set up afresh
    titles: list[str]  # the clock's first
    rows: list[list[float]] = field(default_factory=list)
    minimises: bool = False

    @property
    def steps(self) -> list[float]:
        return [row[0] for row in self.rows]


def _read_lammps(text: Text, notes: Notes) -> list[Table]:
    """Each system that the log sets up is a run, and its longest stage is read."""
    check_items(text.name, text.content.count(b"\n"))
    printed, joined, runs = _stages(text), list[_Stage](), []
    for stage in printed:  # tables join while the columns stay and the step does not go back
        if stage.minimises:
            notes.add("Minimisation is not model time, and was left out: {}.", text.name)
        elif any(
            (x.system, x.titles) == (stage.system, stage.titles)
            and stage.rows[0][0] >= x.rows[-1][0]
            for x in joined[-1:]
        ):
            joined[-1].rows += stage.rows
        else:
            joined.append(stage)
    if not joined:
        raise UnsuitableError(
            f"{text.name} has no table of dynamics{', only minimisation' if printed else ''}. Use "
            "the run command, with step in thermo_style, and set thermo to the steps between rows."
        )
    for stages in (list(group) for _, group in groupby(joined, key=lambda stage: stage.system)):
        longest = max(reversed(stages), key=lambda stage: len(stage.rows))
        alike = [x for x in stages if (x.titles, x.steps) == (longest.titles, longest.steps)]
        runs += alike if len(alike) > 2 else [longest]
        if len(alike) > 2:
            notes.add(
                "The step count starts again without clear, and each time was read as a "
                "replication, though it may go on from the last one's state: {}.",
                text.name,
            )
        elif len(stages) > 1:
            where = f"{count(len(stages), 'stage')} in {text.name}"
            notes.add(
                "Where the steps or the columns change, only the longest stage was read: {}.", where
            )
    enforce("replications", len(runs), text.name, ReadError)
    tables = []
    for number, run in enumerate(runs, 1):
        columns = ((x, own, "") for x, own in zip(run.titles, np.array(run.rows).T, strict=True))
        roles = {x: "ignore" if x.lower() in _TIMERS else "output" for x in run.titles} | {
            run.titles[0]: "time"
        }
        label = f"{text.label} / run {number}" if runs[1:] else text.label
        tables.append(
            Table.of(
                text.name,
                label,
                columns,
                roles=roles,
                format="LAMMPS log",
                kind="per-period",
                oriented=True,
            )
        )
    return tables


def _stages(text: Text) -> list[_Stage]:
    """One for each table, in the one-line, multi-line or YAML style."""
    stages: list[_Stage] = []
    titles: list[str] = []  # of the one-line table that is open
    record: dict[str, str] = {}  # the multi-line record that is open
    system, is_open = 0, False  # the last stage has not met its "Loop time" yet

    def add(row: dict[str, str]) -> None:
        nonlocal is_open
        ordered = sorted(row, key=lambda title: title.lower() != "step")
        with suppress(ValueError):  # a warning in the middle of the table
            values = [float(row[title]) for title in ordered]
            if not is_open or stages[-1].titles != ordered:
                stages.append(_Stage(system, ordered))
            stages[-1].rows.append(values)
            is_open = True

    for line in (*text.lines(), ""):
        step, yaml = _MULTI_LINE_STEP.match(line), _YAML.match(line)
        if record and not step and (pairs := _PAIR.findall(line[:1000])):
            record.update(pairs)
            continue
        if record:
            add(record)
        record = {"Step": step[1]} if step else {}
        cells = re.findall(r"[^\s,']+", yaml[1])[:1000] if yaml else line.split(maxsplit=1000)
        start = line.lstrip()[:20].lower()
        if _is_header(cells) or start.startswith("loop time"):
            titles, is_open = cells if _is_header(cells) else [], False
        elif start.startswith("minimization stats") and stages:
            stages[-1].minimises = True
        elif _NEW_SYSTEM.match(line):
            system += 1
        elif titles and len(cells) == len(titles):
            add(dict(zip(titles, cells, strict=True)))
    return stages


def _is_header(cells: list[str]) -> bool:
    """Commands that are echoed spell step in lower case, and never begin with it."""
    if len(cells) < 2:
        return False
    return cells[0].lower() == "step" or ("Step" in cells and all(c[0].isalpha() for c in cells))
