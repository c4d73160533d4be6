"""A reading with its workings shown, whether or not it succeeds."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.delimited.tables import first_rows
from warmuplab.analysis.reading.names import PLAIN, says
from warmuplab.analysis.reading.options import parse_options
from warmuplab.analysis.reading.pipeline import Reading
from warmuplab.analysis.reading.table import Column
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import number, number_range

ROWS = 6
_STRETCHES = 100  # of an outline, each drawn by its lowest and its highest value
MOST_OUTLINED = 500  # columns of a table, half of them at either end


class Outline(NamedTuple):
    """A column in few points. Both places and heights run from 0 to 1."""

    places: Floats
    heights: Floats
    extent: str  # such as "0 to 48.5"


class ShownColumn(NamedTuple):
    role: str | None  # None if the reading stopped before it had one
    cells: list[str]
    reason: str = ""
    outline: Outline | None = None


@dataclass(frozen=True)
class Preview:
    data: Dataset | None
    error: str
    columns: dict[str, ShownColumn]
    sheets: list[str]
    file: str  # the text file or sheet that `lines` are from
    lines: list[str]


def preview(source: Any, /, **overrides: Any) -> Preview:
    """Raises ReadError only for an override that is not allowed."""
    reading = Reading(parse_options(overrides))
    try:
        data, error = reading.run(source), ""
    except ReadError as refusal:
        data, error = None, str(refusal)
    loader = reading.loader
    read = loader.tables[0].name if loader.tables else loader.text.name if loader.text else ""
    file = max(filter(read.startswith, loader.first_lines), key=len, default="")
    lines = loader.first_lines.get(file, [])
    return Preview(data, error, _columns(reading, data), loader.sheets, file, lines)


def _columns(reading: Reading, data: Dataset | None) -> dict[str, ShownColumn]:
    found: dict[str, ShownColumn] = {}
    outputs = list(data.outputs) if data else []
    asked = {name for question in (data.questions if data else ()) for name in question.columns}
    for table in reading.tables or reading.loader.tables:
        ends = {*table.columns[: MOST_OUTLINED // 2], *table.columns[-MOST_OUTLINED // 2 :]}
        for column in (column for column in table.columns if column.name not in found):
            unused = data and column.role == "output" and not _is_used(column.name, outputs)
            shown = replace(column, role="ignore", reason="") if unused else column
            found[column.name] = _shown(shown, column in ends or column.name in asked)
    for vector in (vector for vector in reading.loader.vectors if vector.output not in found):
        role = "output" if _is_used(vector.output, outputs) else "ignore"
        column = Column(vector.output, vector.values, role=role if data else None)
        found[vector.output] = _shown(column, outlined=True)
    if not found and reading.loader.text:
        with suppress(ReadError):
            for name, cells in first_rows(reading.loader.text, reading.options, ROWS).items():
                found[name] = ShownColumn(None, [shorten(cell) for cell in cells])
    return found


def _shown(column: Column, outlined: bool) -> ShownColumn:
    cells = [shorten(column.show(value)) for value in column.values[:ROWS]]
    return ShownColumn(column.role, cells, column.reason, _outline(column) if outlined else None)


def _outline(column: Column) -> Outline | None:
    rows = np.flatnonzero(np.isfinite(column.values))
    if rows.size == 0:
        return None
    if rows.size > 2 * _STRETCHES:
        stretches = ((own, column.values[own]) for own in np.array_split(rows, _STRETCHES))
        rows = np.unique([(own[x.argmin()], own[x.argmax()]) for own, x in stretches])
    halves = column.values[rows] / 2  # so that their range is finite
    low, high = halves.min(), halves.max()
    heights = (halves - low) / (high - low) if high > low else np.full(len(rows), 0.5)
    if column.labels is not None:
        several = f"{len(column.labels):,} different texts"
        extent = several if high > low else f"always {shorten(column.show(2 * low), 20)}"
    elif column.dated == "date":
        extent = f"{column.show(2 * low)[:10]} to {column.show(2 * high)[:10]}"
    else:
        extent = _span(2 * low, 2 * high)
    return Outline(rows / max(1, len(column.values) - 1), heights, extent)


def _span(low: float, high: float) -> str:
    if low == high:
        return f"always {number(low)}"
    return (
        f"{number(low)} to {number(high)}" if low % 1 == high % 1 == 0 else number_range(low, high)
    )


def _is_used(name: str, outputs: list[str]) -> bool:
    """An output may have a group or a scenario after its name, or only its group for a name."""
    qualified = (f"{name} (", f"{name} [")
    return says(PLAIN, name) or any(o == name or o.startswith(qualified) for o in outputs)
