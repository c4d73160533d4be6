"""A reading with its workings shown, whether or not it succeeds."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.grid.dialect import separator_of
from warmuplab.analysis.reading.grid.header import Grid, find_header
from warmuplab.analysis.reading.infer.choosing import by_names
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.options import Options, parse_options
from warmuplab.analysis.reading.pipeline import Reading
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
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
    read = loader.tables[0].name if loader.tables else next(reversed(loader.heads), "")
    file = max(filter(read.startswith, loader.heads), key=len, default="")
    lines = [shorten(line, 200) for line in loader.heads[file].head[:30]] if file else []
    with np.errstate(all="ignore"):
        columns = _columns(reading, data)
    if file and not columns:
        columns = _first_cells(loader.heads[file], loader.options)
    return Preview(data, error, columns, loader.sheets, file, lines)


def _columns(reading: Reading, data: Dataset | None) -> dict[str, ShownColumn]:
    found: dict[str, ShownColumn] = {}
    loader, screened = reading.loader, {output.own_name: output for output in reading.outputs}
    asked = {name for question in (data.questions if data else ()) for name in question.columns}
    unread = (by_names(table, loader.options) for table in loader.tables if len(table))
    for layout in reading.layouts or unread:
        outputs, half = output_names(layout), MOST_OUTLINED // 2
        ends = {*layout.columns[:half], *layout.columns[-half:]}
        for column in [column for column in layout.columns if column.name not in found]:
            role, reason, *_ = layout.rulings.get(column.name) or (None, "")
            output = screened.get(outputs.get(column, ""))
            if data and column in outputs and outputs[column] not in reading.used:
                role, reason = "ignore", (output.flaw or "too short") if output else ""
            elif output and output.undone and output.own_name == column.name:
                role = output.undone
            elif role == "index":
                role = "ignore"
            outlined = column in ends or column.name in asked
            found[column.name] = _shown(column, role, reason, outlined)
    for vector in (vector for vector in loader.vectors if vector.output not in found):
        role = ("output" if vector.output in reading.used else "ignore") if data else None
        found[vector.output] = _shown(Profile(vector.output, vector.values), role, "", True)
    return found


def _first_cells(text: Text, options: Options) -> dict[str, ShownColumn]:
    """As they stand, for a table that cannot be read."""
    try:
        grid = Grid.of(text, separator_of(text, options))
        header = find_header(grid, options.header)
    except ReadError:
        return {}
    rows = map(grid.row, range(header.start, min(header.start + ROWS, len(text.head))))
    columns = list(zip_longest(header.titles, *rows, fillvalue=""))
    titles = Table.of("", "", ((title, [], "") for title, *_ in columns)).frame.columns
    return {
        x: ShownColumn(None, list(map(shorten, cells)))
        for x, (_, *cells) in zip(titles, columns, strict=True)
    }


def _shown(column: Profile, role: str | None, reason: str, outlined: bool) -> ShownColumn:
    cells = [shorten(column.show(value)) for value in column.values[:ROWS]]
    return ShownColumn(role, cells, reason, _outline(column) if outlined else None)


def _outline(column: Profile) -> Outline | None:
    rows = np.flatnonzero(np.isfinite(column.values))
    if rows.size == 0:
        return None
    if rows.size > 2 * _STRETCHES:
        stretches = ((part, column.values[part]) for part in np.array_split(rows, _STRETCHES))
        rows = np.unique([part[[values.argmin(), values.argmax()]] for part, values in stretches])
    halves = column.values[rows] / 2  # so that their range is finite
    low, high = halves.min(), halves.max()
    heights = (halves - low) / (high - low) if high > low else np.full(len(rows), 0.5)
    if column.labels:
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
    whole = low % 1 == high % 1 == 0
    return f"{number(low)} to {number(high)}" if whole else number_range(low, high)
