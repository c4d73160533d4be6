"""NetLogo's BehaviorSpace spreadsheet: runs side by side, below their parameters; and its table."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.dialect import separator_of, split
from warmuplab.analysis.reading.grid.panels import read_grid
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

_RUN_NUMBERS = re.compile(r'\W*\[run\s+number\]"?\s*[,;\t]\s*"?\d', re.IGNORECASE)
_SEED = re.compile(r"(?<!per)(?<!of)(?<!prob)(?<!num)seed(?:number|num|no|nr|id|value|val)?$")


def matches(text: Text) -> bool:
    top = text.head[:100]
    return any(_RUN_NUMBERS.match(x) or _starts_data(x) or _lacks_reporters(x) for x in top)


def _lacks_reporters(line: str) -> bool:
    return re.fullmatch(r"(?i)\W*\[run number\].{1,5000}\[step\]\W*", line) is not None


def _starts_data(line: str) -> bool:
    return "[all run data]" in line[:30].lower()


def read(text: Text, options: Options, notes: Notes) -> list[Table]:
    if any(map(_lacks_reporters, text.head[:100])):
        raise UnsuitableError(
            f"{text.name} has nothing to the right of [step], so nothing was measured. In "
            'BehaviorSpace, fill in "Measure runs using these reporters", and run it again.'
        )
    top = next((k for k, line in enumerate(text.head) if _RUN_NUMBERS.match(line)), None)
    if top is None:
        raise ReadError(f"{text.name} has lost its row [run number]. Export the file again.")
    header = next((k for k, line in enumerate(text.head) if _starts_data(line)), 0)
    if header <= top:
        raise UnsuitableError(
            f"{text.name} holds only the final values of each run. In BehaviorSpace, tick "
            '"Run metrics every step", and run the experiment again.'
        )
    separator = separator_of(text, options)
    numbers, *rows = (split(line, separator) for line in text.head[top:header])
    table = read_grid(text, options.model_copy(update={"header": header + 1}), notes)[0]
    blocks: dict[str, list[int]] = {}
    for position, number in enumerate(numbers[1 : len(table.columns)], 1):
        if number:
            blocks.setdefault(number, []).append(position)
    if not blocks:
        raise ReadError(f"{text.name}, line {top + 1}: no run numbers. Check the separator.")
    firsts = [places[0] for places in blocks.values()]
    rows = [row + [""] * (firsts[-1] + 1) for row in rows if row and row[0][:1] not in ("", "[")]
    seeds = _seeds({row[0]: [row[k] for k in firsts if k < len(row)] for row in rows})
    parameters = [row for row in rows if row[0] not in seeds]
    return [_run(table, number, places, parameters) for number, places in blocks.items()]


def _seeds(parameters: dict[str, list[str]]) -> set[str]:
    """The random seeds, given each parameter's value in each run. Models of plants have others.

    Nobody repeats a run with the same seed, so where the settings repeat there is none.
    """
    settings = list(zip(*parameters.values(), strict=False))
    repeated = len(set(settings)) < len(settings)
    return {
        name
        for name, values in parameters.items()
        if _SEED.search(names.squash(name))
        and all(value.lstrip("-").isdigit() for value in values)
        and (not repeated or names.says(names.RUN_ID, name))
    }


def with_table_roles(table: Table, run: Profile, step: Profile) -> Table:
    """The parameters stand between the run number and the step, and the reporters after it."""
    first, last = sorted(map(table.columns.index, (run, step)))
    rows = np.unique(run.values, return_index=True)[1]
    values = {c.name: [c.show(x) for x in c.values[rows]] for c in table.columns[first + 1 : last]}
    roles = dict.fromkeys(values, "scenario") | dict.fromkeys(_seeds(values), "ignore")
    roles |= {run.name: "run-id", step.name: "time"}
    return replace(table, roles=roles, format="NetLogo BehaviorSpace table")


def _run(table: Table, number: str, places: list[int], parameters: list[list[str]]) -> Table:
    columns: list[tuple[str, Any, str]] = [
        (table.columns[k].title, table.frame.iloc[:, k], "") for k in places
    ]
    if not any(title.lower() == "[step]" for title, _, _ in columns):  # before NetLogo 6.1
        columns.insert(0, ("[step]", np.arange(len(table), dtype=float), ""))
    settings = {row[0]: row[places[0]] for row in parameters if len(row) > places[0]}
    run = Table.of(table.name, f"{table.parts[0].label} / run {number}", columns, settings=settings)
    roles = {
        c.name: "time" if c.name.lower() == "[step]" else "output"
        for c in run.columns
        if not c.labels
    }
    return replace(run, roles=roles, format="NetLogo BehaviorSpace spreadsheet", oriented=True)
