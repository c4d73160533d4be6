"""Molecular dynamics: a LAMMPS log has tables among free text, and a GROMACS .xvg plot commands."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, pairwise, takewhile

import pandas as pd

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.grid.panels import read_grid
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table, check_items
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import count

_SIGN = re.compile(r"(?i)\s*(?:LAMMPS \(|Loop time of |Per MPI rank memory)")
_NEW_SYSTEM = re.compile(r"(?im)^[ \t]*(?:LAMMPS \(|clear\b|Reading data file|Created \w+ box)")
_END_OF_TABLE = re.compile(r"(?im)^[ \t]*Loop time")
_MULTI_LINE_STEP = re.compile(r"(?im)^[ \t]*-{4,} Step +(\d+) -.*\n")
_PAIR = re.compile(r"(\S{1,100}) +=\s*(\S+)")
_YAML = re.compile(r"\s*(?:keywords:|-) \[(.*)\]")
_TIMERS = {"time", "cpu", "elapsed", "elaplong", "dt", "t/cpu", "s/cpu", "cpuleft"}
_COMMAND = re.compile(
    r'(?i)\s*@\s*(?:(title|xaxis|yaxis)\s*(?:label)?|s(\d+)\s+legend|legend string (\d+))\s*"(.*)"'
)


def read_gromacs(text: Text, options: Options, notes: Notes) -> list[Table] | None:
    if not any(map(_COMMAND.match, text.head[:200])):
        return None
    commands = filter(None, map(_COMMAND.match, text.head))
    legends = {(found[1] or found[2] or found[3]).lower(): found[4] for found in commands}
    table = read_grid(text.whole(), options.model_copy(update={"header": 0}), notes)[0]
    lone = legends.get("title", legends.get("yaxis", "")) if len(table.columns) == 2 else ""
    outputs = (legends.get(str(k)) or lone for k in range(len(table.columns)))
    table = table.retitled([legends.get("xaxis", ""), *outputs])
    return [table.of_outputs("GROMACS .xvg", {table.columns[0].name: "time"})]


def read_lammps(text: Text, options: Options, notes: Notes) -> list[Table] | None:
    """Each system that the log sets up is a run, and its longest stage is read."""
    if not any(map(_SIGN.match, text.head[:2000])):
        return None
    text, runs = text.whole(), []
    check_items(text.name, text.line_count)
    log = text.content.decode()
    systems = (_stages(part, text.name, notes) for part in _NEW_SYSTEM.split(log))
    for stages in filter(None, systems):
        longest = max(reversed(stages), key=len)
        alike = [stage for stage in stages if all(map(pd.Index.equals, stage.axes, longest.axes))]
        runs += alike if len(alike) > 2 else [longest]
        if len(alike) > 2:
            notes.add(
                "The step count starts again without clear, and each time was read as a "
                "replication, though it may go on from the last one's state: {}.",
                text.name,
            )
        elif len(stages) > 1:
            notes.add(
                "Where the steps or the columns change, only the longest stage was read: {}.",
                f"{count(len(stages), 'stage')} in {text.name}",
            )
    if not runs:
        only = ", only minimisation" if "minimization stats" in log.lower() else ""
        raise UnsuitableError(
            f"{text.name} has no table of dynamics{only}. Use the run command, with step in "
            "thermo_style, and set thermo to the steps between rows."
        )
    enforce("replications", len(runs), text.name, ReadError)
    tables = []
    for number, run in enumerate(runs, 1):
        table = Table.of(text.name, text.label, ((title, run[title], "") for title in run))
        roles = {title: "ignore" for title in run if title.lower() in _TIMERS}
        table = table.of_outputs("LAMMPS log", roles | {run.columns[0]: "time"}, kind="per-period")
        tables.append(table.as_part(f"run {number}") if len(runs) > 1 else table)
    return tables


def _stages(log: str, name: str, notes: Notes) -> list[pd.DataFrame]:
    """Tables join while the columns stay and the step, which is their index, does not go back."""
    stages: list[list[dict[str, float]]] = []
    for section, after in pairwise([*_END_OF_TABLE.split(log), ""]):
        tables = [list(rows) for _, rows in groupby(_numbers(section), key=list)]
        if tables and "minimization stats" in after.lower():
            notes.add("Minimisation is not model time, and was left out: {}.", name)
            tables.pop()
        for rows in tables:
            before, clock = stages[-1][-1] if stages else {}, next(iter(rows[0]))
            if list(before) == list(rows[0]) and rows[0][clock] >= before[clock]:
                stages[-1] += rows
            else:
                stages.append(rows)
    return [pd.DataFrame(rows).set_index(next(iter(rows[0])), drop=False) for rows in stages]


def _numbers(section: str) -> Iterator[dict[str, float]]:
    """Its rows, with the step first."""
    for row in _rows(section):
        with suppress(ValueError):  # a warning in the middle of the table
            yield {key: float(row[key]) for key in sorted(row, key=lambda k: k.lower() != "step")}


def _rows(section: str) -> Iterator[dict[str, str]]:
    """In the multi-line, the one-line or the YAML style."""
    _, *records = _MULTI_LINE_STEP.split(section)
    for step, record in zip(records[::2], records[1::2], strict=True):
        lines = takewhile(bool, (_PAIR.findall(line[:1000]) for line in record.splitlines()))
        yield {"Step": step} | {title: cell for pairs in lines for title, cell in pairs}
    titles: list[str] = []
    for line in section.splitlines():
        yaml = _YAML.match(line)
        cells = re.findall(r"[^\s,']+", yaml[1])[:1000] if yaml else line.split(maxsplit=1000)
        # Commands that are echoed spell step in lower case, and never begin with it.
        names_step = "Step" in cells and all(cell[0].isalpha() for cell in cells)
        if len(cells) > 1 and (cells[0].lower() == "step" or names_step):
            titles = cells
        elif titles and len(cells) == len(titles):
            yield dict(zip(titles, cells, strict=True))
