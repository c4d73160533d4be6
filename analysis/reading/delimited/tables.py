"""A table in a text file: CSV, TSV, pasted cells, or columns lined up with spaces."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading.delimited.body import BANNER, Body, ColumnBuilder
from warmuplab.analysis.reading.delimited.cells import decimal_mark, proven_mark
from warmuplab.analysis.reading.delimited.dialect import (
    ONE_COLUMN,
    check_width,
    find_separator,
    is_comment,
)
from warmuplab.analysis.reading.delimited.header import Header, Shape, find_header, find_shape
from warmuplab.analysis.reading.delimited.panels import split_panels
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text, count_lines, split
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
from warmuplab.analysis.words.notes import Notes, counted

_NOT_A_DECIMAL_POINT = re.compile(r",|\.\d{3}\.")


def separator_of(text: Text, options: Options) -> str:
    separator = options.separator
    if separator is None and options.decimal == "," and text.head:
        unquoted = not any('"' in line or line.count(",") > 1 for line in text.head[-20:])
        if unquoted and not any(mark in text.head[-1].strip() for mark in "\t;| "):
            separator = ONE_COLUMN
    separator = separator or find_separator(text)
    check_width(text, separator)
    return separator


def read_delimited(text: Text, options: Options, notes: Notes) -> list[Table]:
    """One table, or several side by side or where new column names start another."""
    separator = separator_of(text, options)
    panels = split_panels(text, separator, notes)
    return [table for panel in panels for table in _read_panel(panel, separator, options, notes)]


def _read_panel(text: Text, separator: str, options: Options, notes: Notes) -> list[Table]:
    shape = find_shape(text, separator)
    header = find_header(text, shape, options.header)
    body = _empty_body(text, shape, header, options)
    body.reserve(_expected_rows(text, shape, len(body.builders)))
    body.add(_blocks_below(text, shape.start))
    columns = body.columns()
    preamble = [line for line in text.head[: shape.start] if line.strip(' \t,;"')]
    table = Table(text.name, columns, [Mark(0, text.file.label)], body.breaks, preamble)
    if body.breaks:
        table.breaks.insert(0, Mark(0, _first_banner(text, shape, header)))
    _note_treatments(table, body, notes)
    return _split_at_headers(table, body, notes)


def _blocks_below(text: Text, lines: int) -> Iterator[bytes]:
    for block in text.blocks():
        *above, rest = block.split(b"\n", lines)
        lines -= len(above)
        if rest:
            yield rest


def first_rows(text: Text, options: Options, count: int) -> dict[str, list[str]]:
    """The first cells of each column as they stand, for a table that cannot be read."""
    shape = find_shape(text, separator_of(text, options))
    columns = _empty_columns(shape, find_header(text, shape, options.header))
    lines = text.head[shape.start : shape.start + count]
    rows = [split(line, shape.separator) + [""] * len(columns) for line in lines]
    return {column.name: [row[k] for row in rows] for k, column in enumerate(columns)}


def _empty_columns(shape: Shape, header: Header) -> list[Column]:
    width = max(shape.width, len(header.names))
    if len(header.names) > shape.width and shape.separator == " ":
        width = shape.width
    columns = [Column(name, np.empty(0)) for name in (header.names + [""] * width)[:width]]
    for column, unit in zip(columns, header.units, strict=False):
        column.unit = unit
    name_columns(columns)
    return columns


def _empty_body(text: Text, shape: Shape, header: Header, options: Options) -> Body:
    columns = _empty_columns(shape, header)
    width = len(columns)
    top = text.head[shape.start : shape.start + max(2, min(20, 20_000 // width))]
    first = [split(line, shape.separator) for line in top if not is_comment(line)]
    rows = [row for row in first if not shape.tally(row[:50])[1]] + shape.sample
    cells = [[row[i] for row in rows if i < len(row)] for i in range(width)]
    valued = set(shape.valued)
    builders = [
        ColumnBuilder(column, cells[i], i in valued and options.role_of(column.name) != "ignore")
        for i, column in enumerate(columns)
    ]
    numeric = [cells[i] for i, builder in enumerate(builders) if builder.numeric]
    decimal = options.decimal or decimal_mark(numeric, shape.separator, text.name)
    for builder, sample in zip(builders, cells, strict=True):
        may_differ = decimal == "," or _NOT_A_DECIMAL_POINT.search(" ".join(sample))
        own = builder.numeric and not options.decimal and width < 1000 and may_differ
        builder.decimal = (own and proven_mark([sample])) or decimal
    return Body(text.name, shape, header, builders)


def _expected_rows(text: Text, shape: Shape, width: int) -> int:
    """A generous guess; or, if the file could pass the limit, a count that enforces it."""
    last = text.head[max(shape.start, len(text.head) - 1000) :] or text.head
    guess = int(1.1 * text.file.size * len(last) / sum(len(line) + 1 for line in last)) + 10
    if guess * width < limit("values") / 2:
        return guess
    lines = 0
    for block in text.blocks():
        lines += count_lines(block)
        enforce("values", (lines - shape.start) * width, text.name, ReadError)
    return lines


def _first_banner(text: Text, shape: Shape, header: Header) -> str:
    end = shape.start if header.line is None else header.line
    near = text.head[max(0, end - 3) : end] + text.head[end + 1 : shape.start]
    titles = [" ".join(split(line, shape.separator)).strip(" #*=-%/") for line in near]
    titles = [title for title in titles if title]
    return next(filter(BANNER.search, reversed(titles)), titles[-1] if titles else "")


def _note_treatments(table: Table, body: Body, notes: Notes) -> None:
    if any(builder.decimal == "," for builder in body.builders):
        notes.aside("Numbers were read with a decimal comma.")
    lone = table.columns[0].values[:200] if body.shape.width == 1 else np.empty(0)
    stands_out = lone.size > 1 and lone[0] % 1 == 0 and np.mean(lone[1:] % 1 == 0) < 0.05
    if stands_out and body.header.line is None:
        notes.add(
            "The first line is a whole number among decimals, and was read as data: {}. If it is "
            "a name or a count, set the header to that line.",
            table.name,
        )
    if body.skipped:
        where = f"{counted(len(body.skipped), 'line')} of {table.name}, from line {body.skipped[0]}"
        notes.add("Skipped as text or totals, not data: {}.", where)
    cut_off = len(body.short) == 1 and body.last_short_row == table.length - 1
    if cut_off and table.length > max(FEWEST_OBSERVATIONS, body.shape.width):
        table.keep_rows(np.arange(table.length) < body.last_short_row)
        notes.add("The last line is incomplete and was left out: {}.", table.name)
        return
    if not body.short or body.other_headers:
        return
    tapering = body.short[-1] - body.short[0] < len(body.short) and body.short[-1] >= body.line - 2
    if body.shape.separator == " " and not tapering and body.shape.width < 2 * table.length:
        raise ReadError(
            f"{table.name}, line {body.short[0]:,}: a cell is missing, and spaces do not show "
            "which. Write NA in its place, or save the table with commas."
        )
    where = f"{counted(len(body.short), 'line')} of {table.name}, from line {body.short[0]}"
    notes.add("Lines with too few cells were read as ending in blanks: {}.", where)


def _split_at_headers(table: Table, body: Body, notes: Notes) -> list[Table]:
    if not body.other_headers:
        return [table]
    starts = [(0, [column.name for column in table.columns]), *body.other_headers]
    ends = [row for row, _ in body.other_headers] + [table.length]
    banners = dict(table.breaks)
    tables: list[Table] = []
    for (start, titles), end in zip(starts, ends, strict=True):
        if start and end - start < FEWEST_OBSERVATIONS:
            if end > start:
                notes.add("A small table below the data was skipped: {}.", table.name)
            continue
        columns = [
            replace(column, name=title, values=column.values[start:end], base="")
            for column, title in zip(table.columns, titles, strict=False)
        ]
        name_columns(columns)
        banner = banners.get(start, "").removeprefix("header") or f"table {len(tables) + 1}"
        breaks = [Mark(row - start, label) for row, label in table.breaks if start < row < end]
        parts = [Mark(0, f"{table.parts[0].label} / {banner}")]
        tables.append(replace(table, columns=columns, parts=parts, breaks=breaks))
    return tables
