"""The rows of a text table. Clean blocks go through pyarrow; the rest are judged line by line."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.cells import FALSE, is_blank, is_number, parse, split_unit
from warmuplab.analysis.reading.delimited.dialect import is_comment, is_value
from warmuplab.analysis.reading.delimited.header import Header, Shape
from warmuplab.analysis.reading.delimited.labels import Labels
from warmuplab.analysis.reading.sources.arrow import BlockParser, Columns, parse_wide, to_floats
from warmuplab.analysis.reading.sources.text import count_lines, lines_of, split
from warmuplab.analysis.reading.table import Column, Mark
from warmuplab.analysis.words.notes import shorten

BANNER = re.compile(rf"(?<![^\W_])(?:{names.RUN_WORDS}|scenario)[\W_]*(?:no|number)?[\W_]*\d", re.I)
_RULE = re.compile(r"[-=*#]{3,}[-=*#\s,;]*")
_PIECE_BYTES = 1 << 15
_WIDE = 200  # past this many columns, a block has too few rows to pay for an array of each
_WIDEST_FOR_ARROW = 2000
_MOST_SKIPPED = 200_000


class ColumnBuilder:
    """Turns the cells of one column into numbers."""

    def __init__(self, column: Column, sample: Sequence[str], numeric: bool) -> None:
        self.column = column
        filled = [cell for cell in sample if not is_blank(cell)][:30]
        self.numeric = numeric and sum(map(is_number, filled)) > len(filled) / 2
        units = Counter(split_unit(cell)[1] for cell in filled[-5:] if self.numeric)
        self.unit = units.most_common(1)[0][0] if units else ""
        self.decimal = "."
        self.labels = Labels()
        last = sample[-30:]
        self.unique = len(set(last)) == len(last)  # as time stamps are: a dictionary saves nothing

    def number(self, cell: str) -> float | None:
        if cell in FALSE:
            return np.nan
        if self.unit:
            bare, unit = split_unit(cell)
            cell = bare if unit == self.unit else cell
        return parse(cell, self.decimal)

    def odd_id(self, cell: str) -> float | None:
        """An id such as 12#2 among plain numbers gets a number that no other has."""
        is_id = names.is_id(self.column.name) and names.says(names.ENTITY, self.column.name)
        return -2.0 - self.labels.code(cell) if is_id and cell[0].isdigit() else None

    def finish(self, values: Floats, file: str) -> Column:
        column, decimal = self.column, self.decimal
        column.values = values
        column.unit = column.unit or self.unit
        if not self.numeric:
            self.labels.finish(column, file)
        labels = column.labels
        if labels is not None and all(parse(label, decimal) is not None for label in labels):
            column.decode(parse(label, decimal) for label in labels)  # it was blank at first
        return column


class Body:
    """Collects the data rows, and remembers what else stood among them."""

    def __init__(
        self, name: str, shape: Shape, header: Header, builders: list[ColumnBuilder]
    ) -> None:
        self.name, self.shape, self.header, self.builders = name, shape, header, builders
        self.line = shape.start  # lines read so far
        self.rows = self._strays = 0
        self._cells = np.empty((len(builders), 0))
        self.breaks: list[Mark] = []
        self.other_headers: list[tuple[int, list[str]]] = []
        self.skipped: list[int] = []
        self.short: list[int] = []
        self.last_short_row = -1
        self._fault: ReadError | None = None  # raised if more data follow: else it was a footer
        self._parser = None
        marks = {builder.decimal for builder in builders}
        clean = len(marks) == 1 and shape.separator not in marks
        numeric, unique = [b.numeric for b in builders], [b.unique for b in builders]
        self._is_wide = clean and all(numeric) and len(builders) > _WIDE
        if clean and not self._is_wide and len(builders) <= _WIDEST_FOR_ARROW:
            self._parser = BlockParser(numeric, shape.separator, marks.pop(), unique)

    def reserve(self, rows: int) -> None:
        """Make room for this many rows. Memory that is never written to costs nothing."""
        if rows > self._cells.shape[1]:
            grown = np.empty((len(self.builders), max(rows, 2 * self._cells.shape[1])))
            grown[:, : self.rows] = self._cells[:, : self.rows]
            self._cells = grown

    def columns(self) -> list[Column]:
        filled = zip(self.builders, self._cells[:, : self.rows], strict=True)
        return [builder.finish(values, self.name) for builder, values in filled]

    def _append(self, values: Sequence[float | None]) -> None:
        self.reserve(self.rows + 1)
        self._cells[:, self.rows] = values
        self.rows += 1

    def add(self, blocks: Iterable[bytes]) -> None:
        parser = self._parser
        for block, arrays in parser.parse_ahead(blocks) if parser else zip(blocks, repeat(None)):
            if not (self._add_clean(block, arrays) or self._add_wide(block)):
                for piece in _pieces(block):
                    again = parser.parse(piece) if parser and len(piece) < len(block) else None
                    if not (self._add_clean(piece, again) or self._add_wide(piece)):
                        self._add_lines(lines_of(piece))
            enforce("values", self.rows * len(self.builders), self.name, ReadError)

    def _add_clean(self, block: bytes, arrays: Columns) -> bool:
        if arrays is None or len(arrays[0]) != count_lines(block):
            return False
        if not self.builders[0].numeric and any(map(is_comment, _firsts(block, arrays[0]))):
            return False
        if self._fault:
            raise self._fault
        count = len(arrays[0])
        self.reserve(self.rows + count)
        places = self._cells[:, self.rows : self.rows + count]
        for builder, cells, place in zip(self.builders, arrays, places, strict=True):
            if builder.numeric:
                place[:] = to_floats(cells)
            else:
                place[:] = builder.labels.codes(cells)
        self.rows += count
        self.line += count
        return True

    def _add_wide(self, block: bytes) -> bool:
        if not self._is_wide or self._fault:
            return False
        rows = parse_wide(block, len(self.builders), self.shape.separator, self.builders[0].decimal)
        if rows is None:
            return False
        self.reserve(self.rows + len(rows))
        self._cells[:, self.rows : self.rows + len(rows)] = rows.T
        self.rows += len(rows)
        self.line += len(rows)
        return True

    def _add_lines(self, lines: list[str]) -> None:
        for line in lines:
            self.line += 1
            self._strays += 1  # until it proves to be a row
            if not line.strip(" "):
                self._mark("")
            elif is_comment(line) and not self._is_row(line):
                if BANNER.search(line):
                    self._mark(line)
                elif _RULE.fullmatch(line):
                    self._mark("header")
            else:
                self._add_row(line, split(line, self.shape.separator))
        if self._strays > _MOST_SKIPPED + 2 * (self.line - self._strays):
            raise ReadError(
                f"{self.name}: up to line {self.line:,}, most lines are not rows of the "
                "table. Save the table in a file of its own."
            )

    def _is_row(self, line: str) -> bool:
        """A label such as #3 in the first column does not make a comment."""
        cells = split(line, self.shape.separator)
        labelled = (
            not self.builders[0].numeric and re.fullmatch(r"#\d+|% ?\w.*", cells[0]) is not None
        )
        return labelled and len(cells) == self.shape.width

    def _add_row(self, line: str, cells: list[str]) -> None:
        width = len(self.builders)
        padded = cells + [""] * (width - len(cells))
        numbers = [
            builder.number(cell) if builder.numeric else np.nan
            for builder, cell in zip(self.builders, padded, strict=False)
        ]
        if numbers.count(None) == 1 and sum(x is not None and x == x for x in numbers) > 1:
            place = numbers.index(None)
            numbers[place] = self.builders[place].odd_id(padded[place])
        if None in numbers or (any(cells) and not self._has_value(cells, numbers)):
            self._add_other(line, cells, numbers.index(None) if None in numbers else 0)
            return
        if self._fault and any(cells):
            raise self._fault
        if any(map(is_number, cells[width:])) and not self.other_headers:
            raise ReadError(
                f"{self.name}, line {self.line:,}: {len(cells)} cells, but the table has {width} "
                "columns. Correct the line; numbers with commas in them need quotes."
            )
        if len(cells) < self.shape.width and any(cells):
            self.short.append(self.line)
            self.last_short_row = self.rows
        self._strays -= any(cells)
        row = zip(self.builders, padded, numbers, strict=False)
        self._append([number if b.numeric else b.labels.code(cell) for b, cell, number in row])

    def _has_value(self, cells: list[str], numbers: list[float | None]) -> bool:
        if any(number == number for number in numbers):
            return True
        values, words = self.shape.tally(cells)
        blank = all(map(is_blank, cells))
        return blank or values > 0 or (not words and sum(map(bool, cells)) > 1)

    def _add_other(self, line: str, cells: list[str], position: int) -> None:
        """A repeated header, a banner, a summary, a remark, or a row with a faulty cell."""
        filled = [cell for cell in cells if cell]
        if _folded(filled) in (_folded(self.header.cells), _folded(self.header.names)):
            self._mark("header")
            return
        values, words = self.shape.tally(cells)
        words_at_most = 8 if self.shape.separator == " " else 4
        if BANNER.search(" ".join(filled)) and values <= 2 and len(filled) <= words_at_most:
            labelled_row = (
                self.shape.is_full(cells)
                and values
                and not names.says(names.RUN_ID, filled[0])
                and not BANNER.search(cells[position])
            )
            if not labelled_row:
                self._mark(" ".join(filled))
                return
        self.skipped.append(self.line)
        if values and any(names.says(names.SUMMARY, cell) for cell in filled[:2]):
            return
        if not values and self.shape.width > 1:
            if self.shape.is_full(cells) and words > 1 and len(cells) <= len(self.builders):
                self.other_headers.append((self.rows, cells))
                self._mark("header")
            else:
                self._mark(" ".join(filled))
            return
        if self.shape.separator == " " and len(cells) != self.shape.width and words > values:
            return  # a sentence with a number in it
        fault = self._faulty_cell(cells[position], self.builders[position])
        if values and is_value(filled[0]) and not self.other_headers:
            raise fault
        self._fault = self._fault or fault

    def _faulty_cell(self, cell: str, builder: ColumnBuilder) -> ReadError:
        cure = "Correct or empty the cell, or set the column's role to ignore."
        if parse(cell, "." if builder.decimal == "," else ",") is not None:
            cure = f"The decimal mark was taken to be {builder.decimal!r}: set it, or use one mark."
        column = builder.column.name.removeprefix("column ")
        return ReadError(
            f"{self.name}, line {self.line:,}, column {column}: {shorten(cell)!r} is not a "
            f"number. {cure}"
        )

    def _mark(self, label: str) -> None:
        """Blank lines have an empty label. Of several marks in a row, the banner is kept."""
        label = label.strip(' #*=-%/\t,;"')
        if self.shape.width == 1 and not label and not self._fault:
            self._append([np.nan] * len(self.builders))  # in a single column, that is an empty cell
        elif self.breaks and self.breaks[-1].row == self.rows:
            if self.breaks[-1].label == "" or label not in ("", "header"):
                self.breaks[-1] = Mark(self.rows, label)
        else:
            self.breaks.append(Mark(self.rows, label))


def _firsts(block: bytes, cells: Any) -> list[str]:
    """The first cells that may begin a comment."""
    codes = np.frombuffer(block, np.uint8)
    places = np.append(0, np.flatnonzero(codes[:-1] == ord("\n")) + 1)
    starts = codes[places + (codes[places] == ord('"'))]
    if not np.isin(starts, list(b"#%/@-=")).any():
        return []
    return [label for label in cells.unique().to_pylist() if label[:1] in "#%/@-="]


def _folded(cells: Sequence[str]) -> list[str]:
    return [names.fold(cell) for cell in cells if cell]


def _pieces(block: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(block):
        end = block.find(b"\n", start + _PIECE_BYTES) + 1 or len(block)
        yield block[start:end]
        start = end
