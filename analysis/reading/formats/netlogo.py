"""NetLogo's BehaviorSpace spreadsheet: runs side by side, below their parameters; and its table."""

import re
from collections import defaultdict
from dataclasses import replace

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

_RUN_NUMBERS = re.compile(r'(?i)\W*\[run\s+number\]"?\s*[,;\t]\s*"?\d')
_STARTS_DATA = re.compile(r"(?i).{0,16}\[all run data\]")
_LACKS_REPORTERS = re.compile(r"(?i)\W*\[run number\].{1,5000}\[step\]\W*$")
_SEED = re.compile(r"(?<!per)(?<!of)(?<!prob)(?<!num)seed(?:number|num|no|nr|id|value|val)?$")


def read(text: Text, options: Options, notes: Notes) -> list[Table] | None:
    if any(map(_LACKS_REPORTERS.match, text.head[:100])):
        raise UnsuitableError(
            f"{text.name} has nothing to the right of [step], so nothing was measured. In "
            'BehaviorSpace, fill in "Measure runs using these reporters", and run it again.'
        )
    if not any(_RUN_NUMBERS.match(line) or _STARTS_DATA.match(line) for line in text.head[:100]):
        return None
    text = text.whole()
    top = next((k for k, line in enumerate(text.head) if _RUN_NUMBERS.match(line)), None)
    if top is None:
        raise ReadError(f"{text.name} has lost its row [run number]. Export the file again.")
    header = next((k for k, line in enumerate(text.head) if _STARTS_DATA.match(line)), 0)
    if header <= top:
        raise UnsuitableError(
            f"{text.name} holds only the final values of each run. In BehaviorSpace, tick "
            '"Run metrics every step", and run the experiment again.'
        )
    separator = separator_of(text, options)
    numbers, *rows = (split(line, separator) for line in text.head[top:header])
    table = read_grid(text, options.model_copy(update={"header": header + 1}), notes)[0]
    runs = defaultdict(list)  # the places of each one's columns
    for place, number in enumerate(numbers[1 : len(table.columns)], 1):
        if number:
            runs[number].append(place)
    if not runs:
        raise ReadError(f"{text.name}, line {top + 1}: no run numbers. Check the separator.")
    rows = [row + [""] * len(numbers) for row in rows if row and row[0][:1] not in ("", "[")]
    parameters = {row[0]: [row[places[0]] for places in runs.values()] for row in rows}
    seeds, tables = _seeds(parameters), []
    for k, (number, places) in enumerate(runs.items()):
        columns = [(table.columns[at].title, table.frame.iloc[:, at], "") for at in places]
        step = next((title for title, _, _ in columns if title.lower() == "[step]"), None)
        if step is None:  # before NetLogo 6.1
            step = "[step]"
            columns.insert(0, (step, np.arange(len(table), dtype=float), ""))
        settings = {name: values[k] for name, values in parameters.items() if name not in seeds}
        run = Table.of(text.name, f"{text.label} / run {number}", columns, settings=settings)
        tables.append(run.of_outputs("NetLogo BehaviorSpace spreadsheet", {step: "time"}))
    return tables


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
    rows, between = np.unique(run.values, return_index=True)[1], table.columns[first + 1 : last]
    parameters = {column.name: list(map(column.show, column.values[rows])) for column in between}
    roles = dict.fromkeys(parameters, "scenario") | dict.fromkeys(_seeds(parameters), "ignore")
    roles |= {run.name: "run-id", step.name: "time"}
    return replace(table, roles=roles, format="NetLogo BehaviorSpace table")
