"""GROMACS .xvg: plot commands name the columns, and the first column is the clock."""

import re
from dataclasses import replace

from warmuplab.analysis.reading.delimited.tables import read_delimited
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table, name_columns
from warmuplab.analysis.words.notes import Notes

_COMMAND = re.compile(
    r'\s*@\s*(?:(title|xaxis|yaxis)\s*(?:label)?|s(\d+)\s+legend|legend string (\d+))\s*"(.*)"',
    re.IGNORECASE,
)


def matches(text: Text) -> bool:
    return any(map(_COMMAND.match, text.head[:200]))


def read(text: Text, options: Options, notes: Notes) -> list[Table]:
    commands = filter(None, map(_COMMAND.match, text.head))
    labels = {(found[1] or found[2] or found[3]).lower(): found[4] for found in commands}
    table = read_delimited(text, replace(options, header=0), notes)[0]
    lone = len(table.columns) == 2 and labels.get("title", labels.get("yaxis"))
    for position, column in enumerate(table.columns):
        name = (labels.get(str(position - 1)) or lone) if position else labels.get("xaxis")
        column.name = name or column.name
        column.named, column.role = bool(name), "output" if position else "time"
    name_columns(table.columns)
    table.layout, table.oriented = "GROMACS .xvg", True
    return [table]
