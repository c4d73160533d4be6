"""The rows below a header. pandas parses them all, and the few that are no data are judged here."""

import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import (
    FALSE,
    decimal_mark,
    holds_numbers,
    is_no_value,
    is_number,
    labels,
    numbers,
    proven_mark,
    text_of,
)
from warmuplab.analysis.reading.grid.dates import is_value
from warmuplab.analysis.reading.grid.dialect import is_comment, split
from warmuplab.analysis.reading.grid.header import Grid, Header
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Column, Mark, Table, check_size
from warmuplab.analysis.words.notes import Notes, shorten
from warmuplab.analysis.words.numbers import count

_RULE = re.compile(r"[-=*#]{3,}[-=*#\s,;]*")
_USUAL_BLANKS = ("", "NA", "NaN", "nan", "N/A", "#N/A", *FALSE)
_MOST_ODD_ROWS = 200_000
_MOST_LINES_IN_A_CELL = 10


def read_cells(
    text: Text, separator: str, start: int, width: int, types: dict[int, str], mark: str = "."
) -> pd.DataFrame:
    """A row for each line from `start` on, with `width` columns or as many more as a line has.

    Columns with no entry in `types` are text, and so are all where a word stands among numbers.
    """
    if text.cells is not None:
        rows = text.cells[start:].reset_index(drop=True)
        return rows.reindex(columns=range(max(width, rows.shape[1])))
    width = max([width, *(len(split(line, separator)) for line in text.head[start : start + 1])])
    check_size(text.name, text.line_count - start, width)
    blanks = [""] if separator == " " else _USUAL_BLANKS
    own_blanks = {k: blanks if types.get(k) == "float" else [""] for k in range(width)}
    all_numbers = list(types.values()).count("float") == width
    for tried in (types, {}):
        stream = io.BytesIO(text.content)
        deque(islice(stream, start), 0)  # skiprows would heed the quotes in those lines
        try:
            cells = pd.read_csv(
                stream,
                sep=r"\s+" if separator == " " else separator,
                names=range(width),
                dtype={k: tried.get(k, "str") for k in range(width)},
                decimal=mark,
                na_values=blanks if all_numbers else own_blanks,  # a list is much faster
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=b" " in text.content,  # it costs a quarter more time
            )
        except pd.errors.ParserError as error:
            widest = max(len(split(line, separator)) for line in text.lines())
            if "Expected" in str(error) and widest > width:
                return read_cells(text, separator, start, widest, types, mark)
            break
        except ValueError:  # a word among the numbers
            continue
        if text.line_count <= len(cells) + start or not _has_endless_cell(cells):
            return cells
    line = next((k for k, line in enumerate(text.lines(), 1) if line.count('"') % 2), None)
    cure = "Correct it, or export the file again."
    if line is None:
        raise ReadError(f"{text.name} cannot be split into cells. {cure}")
    raise ReadError(f"{text.name}, line {line:,}: a quotation mark is never closed. {cure}")


def _has_endless_cell(cells: pd.DataFrame) -> bool:
    texts = (column for _, column in cells.select_dtypes([str, "category"]).items())
    return any(column.str.count("\n").max() > _MOST_LINES_IN_A_CELL for column in texts)


def _recur(cells: Sequence[str]) -> bool:
    """Such words take less time and memory as categories. pandas would merge 1.1 and 1.10 there."""
    return len(set(cells)) < len(cells) / 4 and not any(map(is_number, set(cells)))


def _decimal_marks(grid: Grid, start: int, titles: list[str], options: Options) -> dict[int, str]:
    """For each column of numbers. One may prove a mark of its own."""
    top = grid.text.head[start : start + max(2, min(20, 20_000 // len(titles)))]
    first = (split(line, grid.separator) for line in top if not is_comment(line))
    rows = [row for row in (*first, *grid.sample) if row[:50] != titles[:50]]
    columns, samples = list(zip_longest(*rows, fillvalue="")), {}
    for k in grid.valued:
        ignored = options.role_of(titles[k]) == "ignore"
        faulty = ignored and not all(is_number(cell) or is_no_value(cell) for cell in columns[k])
        if holds_numbers(titles[k], columns[k]) and not faulty:
            samples[k] = list(columns[k])
    has_commas = any("," in "".join(sample) for sample in samples.values())
    if grid.text.cells is not None and not has_commas:  # a sheet's numbers are no text
        return dict.fromkeys(samples, ".")
    usual = options.decimal or decimal_mark(list(samples.values()), grid.separator, grid.text.name)
    if options.decimal or len(titles) >= 1000 or not (has_commas or usual == ","):
        return dict.fromkeys(samples, usual)
    return {k: proven_mark(sample) or usual for k, sample in samples.items()}


class Body:
    """Tells data from banners, repeated headers, totals and remarks, and from faulty rows."""

    def __init__(self, grid: Grid, header: Header, options: Options, notes: Notes) -> None:
        self.grid, self.header, self.notes, text = grid, header, notes, grid.text
        self.width = grid.width if grid.separator == " " else max(grid.width, len(header.titles))
        titles = [*header.titles, *[""] * self.width][: self.width]
        marks = _decimal_marks(grid, header.start, titles, options)
        mark = "," if set(marks.values()) == {","} and grid.separator != "," else "."
        samples = enumerate(zip_longest(*grid.sample, fillvalue=""))
        types = {k: "category" for k, sample in samples if k not in marks and _recur(sample)}
        types |= dict.fromkeys(marks, "float")
        self.cells = read_cells(text, grid.separator, header.start, self.width, types, mark)
        self.valueless, self.kept = np.ones((2, len(self.cells)), bool)
        self.faulty: dict[int, int] = {}  # rows with a word for a number, and its first column
        self.breaks: dict[int, str] = {}
        self.headers: dict[int, list[str]] = {}  # of further tables
        self.skipped: list[int] = []
        self.fault: tuple[int, ReadError] | None = None  # raised unless it is in a footer
        columns = [self._column(k, title, marks.get(k)) for k, title in enumerate(titles)]
        preamble = [line for line in text.head[: header.start] if line.strip(' \t,;"')]
        self.table = Table.of(text.name, text.label, columns, preamble=preamble)
        self._note_top("," in marks.values())

    def _column(self, place: int, title: str, decimal: str | None) -> Column:
        cells, stated = self.cells[place], "".join(self.header.units[place : place + 1])
        if decimal is None:
            return title, labels(cells, title), stated
        values, unit, wrong = numbers(cells, decimal)
        if wrong.size and names.is_id(title) and names.says(names.ENTITY, title):
            # An id such as 12#2 among plain numbers gets a number that no other has.
            is_id = cells.iloc[wrong].astype(str).str.match(r"\d").to_numpy()
            values[wrong[is_id]] = -2 - cells.iloc[wrong[is_id]].factorize()[0]
            wrong = wrong[~is_id]
        for row in wrong[:_MOST_ODD_ROWS].tolist():
            self.faulty.setdefault(row, place)
        if self.valueless.any():
            self.valueless &= np.isnan(values)
        return title, values, stated or unit

    def _note_top(self, has_decimal_comma: bool) -> None:
        text, whole = self.grid.text, self.table.columns[0].values[:200] % 1 == 0
        is_bare = self.width == 1 and self.header.line is None
        if is_bare and len(whole) > 1 and whole[0] and whole[1:].mean() < 0.05:
            self.notes.add(
                "The first line is a whole number among decimals, and was read as data: {}. If it "
                "is a name or a count, set the line with the names to 1.",
                text.name,
            )
        if has_decimal_comma:
            self.notes.aside("Numbers were read with a decimal comma.")
        above = (line for line in text.head[: self.header.top] if not is_comment(line))
        if skipped := [line for line in above if line.strip(' \t,;"')]:
            where = f"{count(len(skipped), 'line')} of {text.name}"
            self.notes.aside("Skipped, as above the table: {}.", where)

    def tables(self) -> list[Table]:
        """One table, or several where new column names start another."""
        table, first = self.table, self.table.columns[0]
        odd = self.valueless | self.cells.iloc[:, self.width :].notna().any(axis=1).to_numpy()
        odd[list(self.faulty)] = True
        if 0 < len(first.labels) < _MOST_ODD_ROWS:
            remarks = [k for k, label in enumerate(first.labels) if label[0] in "#%/@-="]
            odd |= np.isin(first.values, remarks)
        rows = np.flatnonzero(odd)
        for row, cells in zip(rows.tolist(), self.cells.iloc[rows].to_numpy(object), strict=True):
            self._judge(row, list(map(text_of, cells)))
            if len(self.skipped) > _MOST_ODD_ROWS:
                raise ReadError(
                    f"Most lines of {table.name} are not rows of a table. Save that alone."
                )
        if self.fault and (self.kept & ~self.valueless)[self.fault[0] :].any():
            raise self.fault[1]
        if self.skipped:
            lines, start = count(len(self.skipped), "line"), self._line(self.skipped[0])
            where = f"{lines} of {table.name}, from {start}"
            self.notes.add("Skipped as text or totals, not data: {}.", where)
        if self.grid.text.cells is None and len(table) > max(FEWEST_OBSERVATIONS, self.grid.width):
            self._check_short_lines()
        if self.breaks:
            breaks = [Mark(0, self._first_banner()), *map(Mark, self.breaks, self.breaks.values())]
            table = replace(table, breaks=breaks)
        return list(self._at_headers(table)) if self.headers else [table.with_rows(self.kept)]

    def _line(self, row: int) -> str:
        return f"line {self.header.start + row + 1:,}"

    def _judge(self, row: int, cells: list[str]) -> None:
        filled, (values, words) = list(filter(None, cells)), self.grid.tally(cells)
        line, is_faulty = " ".join(filled), row in self.faulty
        labelled = values and not is_faulty and re.fullmatch(r"#\d+|% ?\w.*", cells[0])
        is_data = values or all(map(is_no_value, cells)) or (not words and len(filled) > 1)
        if not filled:
            if self.grid.width > 1:  # in a single column, that is an empty cell
                self._mark(row, "")
        elif is_comment(line) and not labelled:
            rule = "header" if _RULE.fullmatch(line) else None
            self._mark(row, line if names.BANNER.search(line) else rule)
        elif is_faulty or not is_data:
            self._judge_words(row, cells, values, words)
        elif any(map(is_number, cells[self.width :])) and not self.headers:
            raise ReadError(
                f"{self.table.name}, {self._line(row)}: {len(filled)} cells, but the table has "
                f"{self.grid.width} columns. Correct the line; numbers with commas in them need "
                "quotes."
            )

    def _judge_words(self, row: int, cells: list[str], values: int, words: int) -> None:
        grid, filled, place = self.grid, list(filter(None, cells)), self.faulty.get(row, 0)
        line, spaced = " ".join(filled), grid.separator == " "
        headers = self.header.titles, [] if self.header.line is None else grid.row(self.header.line)
        if any(
            names.fold(line) == names.fold(" ".join(filter(None, header))) for header in headers
        ):
            return self._mark(row, "header")
        is_short = values <= 2 and len(filled) <= (8 if spaced else 4)
        is_row = grid.is_full(cells) and values and not names.says(names.RUN_ID, filled[0])
        if is_short and names.BANNER.search(cells[place] if is_row else line):
            return self._mark(row, line)
        self.skipped.append(row)
        self.kept[row] = False
        if not values and grid.width > 1:
            if grid.is_full(cells) and words > 1 and len(filled) <= self.width:
                self.headers[row] = cells
            return self._mark(row, "header" if row in self.headers else line)
        leading = (cell.lstrip("0123456789 ") for cell in filled[:2])  # Excel writes 3 Total
        is_total = values and any(names.says(names.SUMMARY, cell) for cell in leading)
        if is_total or (spaced and len(filled) != grid.width and words > values):  # or a sentence
            return None
        column = self.table.columns[place].name.removeprefix("column ")
        mixed = "Use one decimal mark throughout, or set it. " if is_number(cells[place]) else ""
        fault = ReadError(
            f"{self.table.name}, {self._line(row)}, column {column}: {shorten(cells[place])!r} is "
            f"not a number. {mixed}Correct or empty the cell, or give the column the role "
            '"Not used" (ignore).'
        )
        if values and is_value(filled[0]) and not self.headers:
            raise fault
        self.fault = self.fault or (row, fault)
        return None

    def _mark(self, row: int, label: str | None) -> None:
        """An empty row has an empty label, and a remark none. Of neighbours, the banner is kept."""
        self.kept[row] = False
        before = self.breaks.pop(row - 1, None)
        label = label and label.strip(' #*=-%/\t,;"')
        if label is None or (before and label in ("", "header")):
            label = before
        if label is not None:
            self.breaks[row] = label

    def _first_banner(self) -> str:
        top = self.header.top
        near = (self.grid.row(k) for k in range(max(0, top - 3), self.header.start) if k != top)
        titles = list(filter(None, (" ".join(cells).strip(" #*=-%/") for cells in near)))
        return next(filter(names.BANNER.search, reversed(titles)), "".join(titles[-1:]))

    def _check_short_lines(self) -> None:
        grid, data = self.grid, self.kept & ~self.valueless
        end = grid.text.content[-100 * grid.width :].decode(errors="replace").splitlines()[-2:]
        are_short = [len(split(line, grid.separator)) < grid.width for line in end]
        if data[-1] and are_short == [False, True]:
            self.kept[-1] = data[-1] = False
            self.notes.add("The last line is incomplete and was left out: {}.", self.table.name)
        if grid.separator == " " and not self.headers:
            short = np.flatnonzero(self.cells[grid.width - 1].isna().to_numpy()[data])
            if short.size and short[0] + len(short) < data.sum():  # shorter runs end the table
                raise ReadError(
                    f"{self.table.name}, {self._line(np.flatnonzero(data)[short[0]])}: a cell is "
                    "missing, and spaces do not show which. Write NA in its place, or save the "
                    "table with commas."
                )

    def _at_headers(self, table: Table) -> Iterator[Table]:
        rows = np.arange(len(table))
        for number, (start, end) in enumerate(pairwise([-1, *self.headers, len(table)]), 1):
            piece = table.with_rows(self.kept & (rows > start) & (rows < end))
            if start in self.headers:
                if len(piece) < FEWEST_OBSERVATIONS:
                    self.notes.add("A small table below the data was skipped: {}.", table.name)
                    continue
                piece = piece.retitled(self.headers[start])
            banner = dict(piece.breaks).get(0, "").removeprefix("header")
            inner = [mark for mark in piece.breaks if 0 < mark.row < len(piece)]
            yield piece.as_part(banner or f"table {number}", breaks=inner)
