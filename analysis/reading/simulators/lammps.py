"""A LAMMPS log: tables of thermodynamic output among free text."""

import re
from array import array
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
from warmuplab.analysis.words.notes import Notes, counted

_SIGN = re.compile(r"\s*(?:LAMMPS \(|Loop time of |Per MPI rank memory)", re.IGNORECASE)
_NEW_SYSTEM = re.compile(r"\s*(?:LAMMPS \(|clear\b|Reading data file|Created \w+ box)", re.I)
_MULTI_LINE_STEP = re.compile(r"\s*-{4,} Step +(\d+) -", re.IGNORECASE)
_PAIR = re.compile(r"(\S{1,100}) +=\s*(\S+)")
_YAML = re.compile(r"\s*(?:keywords:|-) \[(.*)\]")
_TIMERS = {"time", "cpu", "elapsed", "elaplong", "dt", "t/cpu", "s/cpu", "cpuleft"}


@dataclass
class Stage:
    system: int  # counts the times that the atoms were set up afresh
    titles: list[str]  # the clock's first
    values: "array[float]" = field(default_factory=lambda: array("d"))
    minimises: bool = False

    @property
    def length(self) -> int:
        return len(self.values) // len(self.titles)


def matches(text: Text) -> bool:
    return any(map(_SIGN.match, text.head[:5000]))


def read(text: Text, options: Options, notes: Notes) -> list[Table]:
    """Each system that the log sets up is a run, and its longest stage is read."""
    printed = [stage for stage in _Scanner(text.name).scan(text) if stage.values]
    dynamics = [stage for stage in printed if not stage.minimises]
    if not dynamics:
        raise UnsuitableError(
            f"{text.name} has no table of dynamics{', only minimisation' if printed else ''}. "
            "Use the run command, with step in thermo_style, and set thermo to the number of "
            "steps between rows."
        )
    if len(dynamics) < len(printed):
        notes.add("Minimisation is not model time, and was left out: {}.", text.name)
    runs = []
    for _, group in groupby(_joined(dynamics), key=lambda stage: stage.system):
        stages = list(group)
        longest = max(reversed(stages), key=lambda stage: stage.length)
        if len(alike := [s for s in stages if _same_steps(s, longest)]) > 2:  # a loop of runs
            runs += alike
            continue
        runs.append(longest)
        if len(stages) > 1:
            notes.add(
                "Where the step count or the columns change, only the longest stage was read: {}.",
                f"{counted(len(stages), 'stage')} in {text.name}",
            )
    enforce("replications", len(runs), text.name, ReadError)
    if len({run.system for run in runs}) < len(runs):
        notes.add(
            "The step count starts again without clear, and each time was read as a replication, "
            "though it may go on from the last one's state: {}.",
            text.name,
        )
    label = text.file.label
    labels = [f"{label} / run {k}" for k in range(1, len(runs) + 1)] if runs[1:] else [label]
    return [_table(run, text.name, label) for run, label in zip(runs, labels, strict=True)]


def _same_steps(one: Stage, other: Stage) -> bool:
    width = len(one.titles)
    return one.titles == other.titles and one.values[::width] == other.values[::width]


def _joined(stages: list[Stage]) -> list[Stage]:
    """Tables join while their columns stay the same and the step does not go back."""
    joined = stages[:1]
    for stage in stages[1:]:
        last = joined[-1]
        alike = (stage.system, stage.titles) == (last.system, last.titles)
        if alike and stage.values[0] >= last.values[-len(last.titles)]:
            last.values.extend(stage.values)
        else:
            joined.append(stage)
    return joined


def _table(stage: Stage, name: str, label: str) -> Table:
    matrix = np.frombuffer(stage.values).reshape(-1, len(stage.titles)).T
    columns = [
        Column(title, row, role="ignore" if title.lower() in _TIMERS else "output")
        for title, row in zip(stage.titles, matrix, strict=True)
    ]
    columns[0].role = "time"
    name_columns(columns)
    parts = [Mark(0, label)]
    return Table(name, columns, parts, layout="LAMMPS log", kind="per-period", oriented=True)


class _Scanner:
    """Finds a stage for each table, in the one-line, multi-line or YAML style."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._stages: list[Stage] = []
        self._system = self._count = 0
        self._titles: list[str] = []  # of the one-line table that is open
        self._record: dict[str, str] = {}  # the multi-line record that is open
        self._is_open = False  # the last stage has not met its "Loop time" yet

    def scan(self, text: Text) -> list[Stage]:
        for line in text.lines():
            if not self._in_record(line):
                self._other_line(line)
        self._in_record("")
        return self._stages

    def _in_record(self, line: str) -> bool:
        step = _MULTI_LINE_STEP.match(line)
        if self._record and not step and (pairs := _PAIR.findall(line[:1000])):
            self._record.update(pairs)
            enforce("columns", len(self._record), self._name, ReadError)
            return True
        if self._record:
            self._add(list(self._record), list(self._record.values()))
        self._record = {"Step": step[1]} if step else {}
        return bool(step)

    def _other_line(self, line: str) -> None:
        yaml = _YAML.match(line)
        cells = re.findall(r"[^\s,']+", yaml[1])[:1000] if yaml else line.split(maxsplit=1000)
        start = line.lstrip()[:20].lower()
        if _is_header(cells):
            self._titles, self._is_open = cells, False
        elif start.startswith("loop time"):
            self._titles, self._is_open = [], False
        elif start.startswith("minimization stats") and self._stages:
            self._stages[-1].minimises = True
        elif _NEW_SYSTEM.match(line):
            self._system += 1
        elif self._titles and len(cells) == len(self._titles):
            self._add(self._titles, cells)

    def _add(self, titles: list[str], cells: list[str]) -> None:
        try:
            row = [float(cell) for cell in cells]
        except ValueError:  # a warning in the middle of the table
            return
        if titles[0].lower() != "step":
            step = titles.index("Step")
            titles = ["Step", *titles[:step], *titles[step + 1 :]]
            row.insert(0, row.pop(step))
        if not self._is_open or self._stages[-1].titles != titles:
            self._stages.append(Stage(self._system, titles))
            self._is_open = True
        self._stages[-1].values.extend(row)
        self._count += len(row)
        if self._count % 100_000 < len(row):
            enforce("values", self._count + 100 * len(self._stages), self._name, ReadError)


def _is_header(cells: list[str]) -> bool:
    """Commands that are echoed spell step in lower case, and never begin with it."""
    if len(cells) < 2:
        return False
    return cells[0].lower() == "step" or ("Step" in cells and all(c[0].isalpha() for c in cells))
