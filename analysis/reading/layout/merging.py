"""Tables with the same columns become one, so that their roles are judged together."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import is_constant, never_falls
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.names import SETTING, fold, says
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
from warmuplab.analysis.words.notes import Notes, counted

_PAIR = re.compile(r"([^\W\d][\w ]{0,40})\"? ?[=:,;\t]+[ \"]*([-\w.]+(?:,\d+)?)")
_RESULT = re.compile("observ|measur|actual|realis|realiz|accept|mean|av(?:g|erage)|util|busy|total")
_TIMES = re.compile("time|clock|zeit|temp[os]|tiempo|^t$")
_PRECISE = re.compile(r"[.,]\d{3}")


def merge_alike(tables: list[Table]) -> list[Table]:
    sets: dict[object, list[Table]] = {}
    _find_settings_above(tables)
    for table in tables:
        columns = frozenset((fold(c.name), c.labels is None, c.dated) for c in _filled(table))
        sets.setdefault((columns, tuple(table.settings.items()), table.turned), []).append(table)
    return [alike[0] if len(alike) == 1 else _merged(alike) for alike in sets.values()]


def with_clock_file(tables: list[Table], notes: Notes) -> list[Table]:
    """Programs often print each array to a file of its own: one of times, and others of values."""
    if len(tables) < 2 or any(len(t.columns) > 1 or t.length != tables[0].length for t in tables):
        return tables
    titles = [PurePath(table.name).stem for table in tables]
    rising = [k for k, table in enumerate(tables) if _may_be_times(table.columns[0])]
    if len(rising) != 1 or not _TIMES.search(fold(titles[rising[0]])):
        return tables
    columns = [
        replace(t.columns[0], name=title, named=True, role="time" if k in rising else None)
        for k, (t, title) in enumerate(zip(tables, titles, strict=True))
    ]
    name_columns(columns)
    notes.add("Taken for the clock of the other files: {}.", tables[rising[0]].name)
    return [replace(tables[0], columns=columns)]


def _may_be_times(column: Column) -> bool:
    return column.labels is None and never_falls(column.values) and not is_constant(column.values)


def _find_settings_above(tables: list[Table]) -> None:
    """Lines such as "servers = 3" above the tables. Where they differ, the runs are scenarios."""
    stated = [_stated(table) for table in tables] if len(tables) > 1 else []
    for key in stated[0] if stated else ():
        values = [settings.get(key, "") for settings in stated]
        measured = len(set(values)) == len(values) and any(_PRECISE.search(v) for v in values)
        if all(values) and len(set(values)) > 1 and not measured:
            for table, value in zip(tables, values, strict=True):
                table.settings = {**table.settings, key: value}


def _stated(table: Table) -> dict[str, str]:
    pairs = (pair for line in table.preamble[:100] for pair in _PAIR.findall(line[:300]))
    return {
        key.strip(): value for key, value in pairs if says(SETTING, key) and not says(_RESULT, key)
    }


def _filled(table: Table) -> list[Column]:
    return [c for c in table.columns if c.named or np.isfinite(c.values).any()]


def _merged(tables: list[Table]) -> Table:
    first = tables[0]
    name = first.name
    if others := len({table.name for table in tables}) - 1:
        name = f"{name} (and {counted(others, 'other')})"
    offsets = np.cumsum([0, *(table.length for table in tables)]).tolist()
    enforce("values", offsets[-1] * len(first.columns), name, ReadError)
    by_name = [{fold(column.name): column for column in table.columns} for table in tables]
    columns = [_joined([found[fold(c.name)] for found in by_name]) for c in _filled(first)]
    placed = list(zip(tables, offsets, strict=False))
    parts = [Mark(at + row, label) for table, at in placed for row, label in table.parts]
    breaks = [Mark(at + row, label) for table, at in placed for row, label in table.breaks]
    return replace(first, name=name, columns=columns, parts=parts, breaks=breaks)


def _joined(columns: list[Column]) -> Column:
    if columns[0].labels is None:
        return replace(columns[0], values=np.concatenate([column.values for column in columns]))
    codes: dict[str, int] = {}
    pieces: list[Floats] = []
    for column in columns:
        recoded = replace(column)
        recoded.decode([codes.setdefault(label, len(codes)) for label in column.labels or ()])
        pieces.append(recoded.values)
    return replace(columns[0], values=np.concatenate(pieces), labels=list(codes))
