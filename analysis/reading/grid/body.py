"""The rows below a header. pandas parses them all, and the few that are no data are judged here."""

import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise, takewhile, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import (
    FALSE,
    Numbers,
    decimal_mark,
    holds_numbers,
    is_no_value,
    is_number,
    labels,
    numbers,
    proven_mark,
    text_of,
)
from warmuplab.analysis.reading.grid.dialect import is_comment, is_value, split
from warmuplab.analysis.reading.grid.header import Grid, Header
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Mark, Table
from warmuplab.analysis.words.notes import Notes, shorten
from warmuplab.analysis.words.numbers import count

_RULE = re.compile(r"[-=*#]{3,}[-=*#\s,;]*")
_MOST_ODD_ROWS = 200_000
_MOST_LINES_IN_A_CELL = 10


def read_cells(text: Text, separator: str, start: int, width: int, **parsing: Any) -> pd.DataFrame:
    """A row for each line from `start` on, with `width` columns or as many more as a line has."""
    if text.cells is not None:
        rows = text.cells[start:].reset_index(drop=True)
        return rows.reindex(columns=range(max(width, rows.shape[1])))
    width = max([width, *(len(split(line, separator)) for line in text.head[start : start + 1])])
    enforce("values", (text.line_count - start) * width, text.name, ReadError)
    stream, known = io.BytesIO(text.content), parsing.pop("dtype", {})
    deque(islice(stream, start), 0)
    types = {k: known.get(k, str) for k in range(width)}
    try:
        return pd.read_csv(
            stream, sep=r"\s+" if separator == " " else separator, header=None, names=range(width),
            dtype=types, skip_blank_lines=False, skipinitialspace=True, keep_default_na=False,
            encoding_errors="replace", **{"na_values": [""], **parsing},
        )  # fmt: skip
    except pd.errors.ParserError as error:
        widest = max(len(split(line, separator)) for line in text.lines())
        if "Expected" not in str(error) or widest <= width:
            raise _open_quote(text) from None
        enforce("columns", width := widest, text.name, ReadError)
    except ValueError:  # a word among the numbers
        if float not in types.values():
            raise
        types = {}
    return read_cells(text, separator, start, width, dtype=types, **parsing)


def _open_quote(text: Text) -> ReadError:
    line = next((k for k, line in enumerate(text.lines(), 1) if line.count('"') % 2), None)
    where = (
        f", line {line:,}: a quotation mark is never closed"
        if line
        else " cannot be split into cells"
    )
    return ReadError(f"{text.name}{where}. Correct it, or export the file again.")


def read_body(grid: Grid, header: Header, options: Options, notes: Notes) -> list[Table]:
    """One table, or several where new column names start another."""
    text, spaced = grid.text, grid.separator == " "
    width = grid.width if spaced else max(grid.width, len(header.titles))
    titles, units = ([*given, *[""] * width][:width] for given in (header.titles, header.units))
    marks = _decimal_marks(grid, header, titles, options)
    blanks = [""] if spaced else ["", "NA", "NaN", "nan", "N/A", "#N/A", *FALSE]
    own_blanks = {k: blanks if k in marks else [""] for k in range(width + 50)}
    cells = read_cells(
        text, grid.separator, header.start, width,
        dtype=dict.fromkeys(marks, float),
        decimal="," if set(marks.values()) == {","} and grid.separator != "," else ".",
        na_values=blanks if len(marks) == width else own_blanks,
    )  # fmt: skip
    if text.cells is None and b'"' in text.content and text.line_count > len(cells) + header.start:
        texts = (own for _, own in cells.select_dtypes(str).items())
        if any(own.str.count("\n").max() > _MOST_LINES_IN_A_CELL for own in texts):
            raise _open_quote(text)
    read = {k: _numbers(cells[k], mark, titles[k]) for k, mark in marks.items()}
    columns = [
        (title, read[k].values, units[k] or read[k].unit)
        if k in read
        else (title, labels(cells[k], title), units[k])
        for k, title in enumerate(titles)
    ]
    preamble = [line for line in text.head[: header.start] if line.strip(' \t,;"')]
    table = Table.of(text.name, text.label, columns, preamble=preamble)
    lone = table.columns[0].values[:200] % 1 if width == 1 and header.line is None else np.empty(0)
    if lone[1:].size and lone[0] == 0 and np.mean(lone[1:] == 0) < 0.05:
        notes.add(
            "The first line is a whole number among decimals, and was read as data: {}. If it is "
            "a name or a count, set the line with the names to 1.",
            table.name,
        )
    if "," in marks.values():
        notes.aside("Numbers were read with a decimal comma.")
    if above := sum(
        not is_comment(x) and bool(x.strip(' \t,;"'))
        for x in text.head[: header.start if header.line is None else header.line]
    ):
        notes.aside("Skipped, as above the table: {}.", f"{count(above, 'line')} of {text.name}")
    return _Sifter(grid, header, cells, read, table).tables(notes)


def _decimal_marks(
    grid: Grid, header: Header, titles: list[str], options: Options
) -> dict[int, str]:
    """For each column of numbers."""
    top = range(
        header.start,
        min(len(grid.text.head), header.start + max(2, min(20, 20_000 // len(titles)))),
    )
    first = (grid.row(k) for k in top if not is_comment(grid.text.head[k]))
    rows = [row for row in (*first, *grid.sample) if row[:50] != titles[:50]]
    every = list(zip_longest(*rows, fillvalue=""))
    samples = {
        k: list(every[k])
        for k in grid.valued
        if holds_numbers(titles[k], every[k])
        and (
            options.role_of(titles[k]) != "ignore"
            or all(is_number(x) or is_no_value(x) for x in every[k])
        )
    }
    true_fractions = grid.text.cells is not None and not any(
        "," in x for own in samples.values() for x in own
    )
    decimal = (
        "."
        if true_fractions
        else options.decimal or decimal_mark(list(samples.values()), grid.separator, grid.text.name)
    )
    free = not options.decimal and len(titles) < 1000
    return {
        k: (free and "," in decimal + "".join(own) and proven_mark([own])) or decimal
        for k, own in samples.items()
    }


def _numbers(cells: pd.Series, decimal: str, title: str) -> Numbers:
    """An id such as 12#2 among plain numbers gets a number that no other has."""
    values, unit, wrong = numbers(cells, decimal)
    if wrong.size and names.is_id(title) and names.says(names.ENTITY, title):
        odd = cells.iloc[wrong].astype(str).str.match(r"\d").to_numpy()
        values[wrong[odd]], wrong = -2 - cells.iloc[wrong[odd]].factorize()[0], wrong[~odd]
    return Numbers(values, unit, wrong)


class _Sifter:
    """Tells data from banners, repeated headers, totals and remarks, and from faulty rows."""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        cells: pd.DataFrame,
        read: dict[int, Numbers],
        table: Table,
    ) -> None:
        self.grid, self.header, self.cells, self.table = grid, header, cells, table
        self.faulty = {
            int(row): k for k in reversed(read) for row in read[k].wrong[:_MOST_ODD_ROWS]
        }
        self.valueless = np.ones(len(cells), bool)
        for own in takewhile(lambda _: self.valueless.any(), read.values()):
            self.valueless &= np.isnan(own.values)
        self.kept = np.ones(len(cells), bool)
        self.breaks: dict[int, str] = {}
        self.headers: dict[int, list[str]] = {}  # of further tables
        self.skipped: list[int] = []
        self.fault: tuple[int, ReadError] | None = (
            None  # raised if data follow: else it is a footer
        )

    def tables(self, notes: Notes) -> list[Table]:
        table, cells, first = self.table, self.cells, self.table.columns[0]
        odd = self.valueless | cells.iloc[:, len(table.columns) :].notna().any(axis=1).to_numpy()
        odd[list(self.faulty)] = True
        if first.labels and len(first.labels) < _MOST_ODD_ROWS:
            odd |= np.isin(
                first.values, [k for k, x in enumerate(first.labels) if x[0] in "#%/@-="]
            )
        rows = np.flatnonzero(odd)
        for row, own in zip(rows.tolist(), cells.iloc[rows].to_numpy(object), strict=True):
            self._judge(row, [text_of(cell) for cell in own])
            if len(self.skipped) > _MOST_ODD_ROWS:
                raise ReadError(
                    f"Most lines of {table.name} are not rows of a table. Save that alone."
                )
        if self.fault and (self.kept & ~self.valueless)[self.fault[0] :].any():
            raise self.fault[1]
        if self.skipped:
            lines, start = count(len(self.skipped), "line"), self._line(self.skipped[0])
            where = f"{lines} of {table.name}, from {start}"
            notes.add("Skipped as text or totals, not data: {}.", where)
        self._check_short_lines(notes)
        breaks = [Mark(0, self._first_banner()), *map(Mark, self.breaks, self.breaks.values())]
        table = replace(table, breaks=breaks if self.breaks else [])
        return (
            list(self._at_headers(table, notes)) if self.headers else [table.with_rows(self.kept)]
        )

    def _line(self, row: int) -> str:
        return f"line {self.header.start + row + 1:,}"

    def _judge(self, row: int, cells: list[str]) -> None:
        grid, filled = self.grid, [cell for cell in cells if cell]
        line, (values, words) = " ".join(filled), grid.tally(cells)
        labelled = values and row not in self.faulty and re.fullmatch(r"#\d+|% ?\w.*", cells[0])
        if not filled:  # in a single column, that is an empty cell
            self._mark(row, "") if grid.width > 1 else None
        elif is_comment(line) and not labelled:
            self._mark(
                row,
                line if names.BANNER.search(line) else "header" if _RULE.fullmatch(line) else None,
            )
        elif row in self.faulty or not (
            values or all(map(is_no_value, cells)) or (not words and filled[1:])
        ):
            self._judge_words(row, cells, filled, values, words)
        elif any(map(is_number, cells[len(self.table.columns) :])) and not self.headers:
            raise ReadError(
                f"{self.table.name}, {self._line(row)}: {len(filled)} cells, but the table has "
                f"{grid.width} columns. Correct the line; numbers with commas in them need quotes."
            )

    def _judge_words(
        self, row: int, cells: list[str], filled: list[str], values: int, words: int
    ) -> None:
        grid, line, place = self.grid, " ".join(filled), self.faulty.get(row, 0)
        own = grid.row(self.header.line) if self.header.line is not None else []
        if names.fold(line) in (
            names.fold(" ".join(filter(None, x))) for x in (own, self.header.titles)
        ):
            return self._mark(row, "header")
        is_short = values <= 2 and len(filled) <= (8 if grid.separator == " " else 4)
        is_row = grid.is_full(cells) and values and not names.says(names.RUN_ID, filled[0])
        if (
            names.BANNER.search(line)
            and is_short
            and (not is_row or names.BANNER.search(cells[place]))
        ):
            return self._mark(row, line)
        self.skipped.append(row)
        self.kept[row] = False
        if not values and grid.width > 1:
            if grid.is_full(cells) and words > 1 and len(filled) <= len(self.table.columns):
                self.headers[row] = cells
            return self._mark(row, "header" if row in self.headers else line)
        is_total = values and any(names.says(names.SUMMARY, cell) for cell in filled[:2])
        is_sentence = grid.separator == " " and len(filled) != grid.width and words > values
        if not (is_total or is_sentence):
            other_mark = "Use one decimal mark throughout, or set it. " * is_number(cells[place])
            fault = ReadError(
                f"{self.table.name}, {self._line(row)}, column "
                f"{self.table.columns[place].name.removeprefix('column ')}: "
                f"{shorten(cells[place])!r} "
                f"is not a number. {other_mark}Correct or empty the cell, or give the column the "
                'role "Not used" (ignore).'
            )
            if values and is_value(filled[0]) and not self.headers:
                raise fault
            self.fault = self.fault or (row, fault)
        return None

    def _mark(self, row: int, label: str | None) -> None:
        """An empty row has an empty label. Of several marks in a row, the banner is kept."""
        self.kept[row] = False
        before = self.breaks.pop(row - 1, None)
        label = label and label.strip(' #*=-%/\t,;"')
        if (
            label := before if label is None or (before and label in ("", "header")) else label
        ) is not None:
            self.breaks[row] = label

    def _first_banner(self) -> str:
        header = self.header
        end = header.start if header.line is None else header.line
        near = (self.grid.row(k) for k in range(max(0, end - 3), header.start) if k != end)
        titles = [title for cells in near if (title := " ".join(cells).strip(" #*=-%/"))]
        return next(filter(names.BANNER.search, reversed(titles)), titles[-1] if titles else "")

    def _check_short_lines(self, notes: Notes) -> None:
        grid, data = self.grid, self.kept & ~self.valueless
        if (
            grid.text.cells is not None
            or not data.any()
            or len(data) <= max(FEWEST_OBSERVATIONS, grid.width)
        ):
            return
        end = grid.text.content[-100 * grid.width :].decode(errors="replace").splitlines()[-2:]
        if data[-1] and [len(split(x, grid.separator)) < grid.width for x in end] == [False, True]:
            self.kept[-1] = data[-1] = False
            notes.add("The last line is incomplete and was left out: {}.", self.table.name)
        if grid.separator == " " and not self.headers:
            short = np.flatnonzero(self.cells[grid.width - 1].isna().to_numpy()[data])
            if short.size and short[0] + len(short) < data.sum():  # shorter runs end the table
                raise ReadError(
                    f"{self.table.name}, {self._line(np.flatnonzero(data)[short[0]])}: a cell is "
                    "missing, and spaces do not show which. Write NA in its place, or save the "
                    "table with commas."
                )

    def _at_headers(self, table: Table, notes: Notes) -> Iterator[Table]:
        rows = np.arange(len(table))
        for number, (start, end) in enumerate(pairwise([-1, *self.headers, len(table)]), 1):
            piece = table.with_rows(self.kept & (rows > start) & (rows < end))
            if start >= 0 and len(piece) < FEWEST_OBSERVATIONS:
                notes.add("A small table below the data was skipped: {}.", table.name)
                continue
            titles = self.headers.get(start) or [column.title for column in table.columns]
            piece = piece.with_columns(
                (x, piece.frame[c.name], c.unit)
                for x, c in zip(titles, table.columns, strict=False)
            )
            banner = next((x for row, x in reversed(piece.breaks) if row == 0), "").removeprefix(
                "header"
            )
            parts = [Mark(0, f"{table.parts[0].label} / {banner or f'table {number}'}")]
            yield replace(
                piece, parts=parts, breaks=[x for x in piece.breaks if 0 < x.row < len(piece)]
            )
