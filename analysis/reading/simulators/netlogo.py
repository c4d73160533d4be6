"""NetLogo's BehaviorSpace spreadsheet: runs side by side, below their parameters; and its table."""

import re
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.tables import read_delimited, separator_of
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text, split
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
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
    table = read_delimited(text, replace(options, header=header + 1, separator=separator), notes)[0]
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


def recognise_table(table: Table, run: Column, step: Column) -> None:
    """The parameters stand between the run number and the step, and the reporters after it."""
    table.layout = "NetLogo BehaviorSpace table"
    first, last = sorted(map(table.columns.index, (run, step)))
    parameters = table.columns[first + 1 : last]
    rows = np.unique(run.values, return_index=True)[1]
    seeds = _seeds({c.name: [c.show(value) for value in c.values[rows]] for c in parameters})
    for column in parameters:
        column.role = "ignore" if column.name in seeds else "scenario"
    run.role, step.role = "run-id", "time"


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


def _run(table: Table, number: str, places: list[int], parameters: list[list[str]]) -> Table:
    columns = [replace(table.columns[k], name=table.columns[k].title, base="") for k in places]
    if not any(column.name.lower() == "[step]" for column in columns):  # before NetLogo 6.1
        columns.insert(0, Column("[step]", np.arange(table.length, dtype=float)))
    name_columns(columns)
    for column in columns:
        if column.labels is None:
            column.role = "time" if column.name.lower() == "[step]" else "output"
    return Table(
        table.name,
        columns,
        [Mark(0, f"{table.parts[0].label} / run {number}")],
        layout="NetLogo BehaviorSpace spreadsheet",
        settings={row[0]: row[places[0]] for row in parameters if len(row) > places[0]},
        oriented=True,
    )
