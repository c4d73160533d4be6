"""Where a table starts, what its columns are called, and which of them hold values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, takewhile, zip_longest
from statistics import mode
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import are_codes, is_blank, is_no_value, is_number, parse
from warmuplab.analysis.reading.grid.dates import is_moment, is_value
from warmuplab.analysis.reading.grid.dialect import is_comment, split, spread_sample
from warmuplab.analysis.reading.sources.text import Text

_STRETCH = 5  # this many rows of data in a row are the table, not its preamble
_MOST_LINES_UP = 30  # between the names and the data
_OTHER_UNITS = "- % # unit units count number no. pcs kg m km patients people customers jobs items"
_UNITS = {*names.UNITS, *_OTHER_UNITS.split()}


class Header(NamedTuple):
    start: int  # the index of the first line of data
    titles: Sequence[str] = ()
    units: Sequence[str] = ()
    line: int | None = None  # the index of its own first line

    @property
    def top(self) -> int:
        return self.start if self.line is None else self.line


@dataclass(frozen=True, eq=False)
class Grid:
    """A text's first lines as cells. `sample` has rows of data from all over them."""

    text: Text
    separator: str
    width: int
    valued: list[int]  # the columns of numbers or dates
    sample: list[list[str]]

    @classmethod
    def of(cls, text: Text, separator: str) -> "Grid":
        rows = [split(line, separator) for line in spread_sample(text.head, 70)]
        rows = [row for row in rows if any(map(is_value, row))]
        width = mode(map(len, reversed(rows))) if rows else 0
        if width > 2 * len(rows):  # replications in rows may each have their own length
            long = (line for line in text.head if len(line) >= width - 1 and not is_comment(line))
            width = max((len(split(line, separator)) for line in long), default=width)
        else:
            rows = [row for row in rows if len(row) >= width]
        columns = islice(zip_longest(*rows[len(rows) // 4 :], fillvalue=""), width)
        valued = [place for place, cells in enumerate(columns) if _holds_values(cells)]
        if not valued or re.match(r'\s*(?:\{|(?:array\()?\[\s*(?:[\[{\d"-]|$))', text.head[0]):
            raise _no_table(text)
        return cls(text, separator, width, valued, rows)

    def row(self, index: int) -> list[str]:
        return split(self.text.head[index], self.separator)

    def rows_above(self, index: int) -> list[list[str]]:
        return [self.row(k) for k in range(index) if not is_comment(self.text.head[k])]

    def tally(self, cells: list[str]) -> tuple[int, int]:
        """The values and the words that a row has in the columns meant for values."""
        filled = [cells[k] for k in self.valued if k < len(cells) and not is_no_value(cells[k])]
        values = sum(map(is_value, filled))
        return values, len(filled) - values

    def is_full(self, cells: list[str]) -> bool:
        filled, used = sum(map(bool, cells)), self.width - self.ends_in_separator
        if len(cells) == self.width and used == 2 and cells[1] and not cells[0]:
            return True  # pandas gives its index no name
        return filled > 0.6 * len(self.valued) and (filled > 1 or used == 1 or not cells[0])

    @cached_property
    def ends_in_separator(self) -> bool:
        return len(self.sample) > 1 and not any(row[-1] for row in self.sample[1:])

    def titles(self, index: int) -> list[str]:
        """A line's cells, as names for the columns."""
        line = self.text.head[index]
        if is_comment(line):
            line = re.sub(r"^\s*[#%/]+(?:! FIELDS)? *(?=[^,;\t])", "", line)
        cells = split(line, self.separator)
        if self.separator == " " and len(cells) > self.width:  # names with spaces in them
            ends = [cell.end() for cell in re.finditer(r"\S+", self.text.head[-1][:2000])]
            lined_up = [line[start:end].strip() for start, end in pairwise([0, *ends])]
            ways = (
                re.split(r"\s{2,}|\t", line.strip()),
                re.findall(r"\S+(?: \d+\b| [(\[]\S+)?", line),
                lined_up,
            )
            whole = (way for way in ways if all(way) and " ".join(way).split() == cells)
            cells = next((way for way in whole if len(way) == self.width), cells)
        if len(cells) == self.width - 1 and self.ends_in_separator:
            return [*cells, ""]
        if len(cells) == self.width - 1 > 0 and not any(map(is_value, cells)):
            firsts = [row[0] for row in self.sample]  # R gives its column of row names no heading
            counting = 0 not in self.valued or all(cell.isdigit() for cell in firsts[1:])
            cells = ["", *cells] if counting and len(set(firsts)) == len(firsts) else cells
        return [cell.strip("'") for cell in cells] or [""]


def _holds_values(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    some = filled[:: len(filled) // 15 + 1]
    values = sum(map(is_value, some))
    return values > len(some) / 2 and not (values < len(some) and are_codes("", filled))


def _no_table(text: Text) -> UnsuitableError:
    if not any(line.strip() for line in text.head[:100]):
        return UnsuitableError(f"{text.name} is empty. Export the output again.")
    return UnsuitableError(
        f"{text.name} has no rows of numbers. Export a table, as CSV or JSON, with a row for each "
        "period or entity; if it is one, set the separator."
    )


def find_header(grid: Grid, line: int | None) -> Header:
    """`line` is the user's choice, counted from 1."""
    text = grid.text
    if line is not None and line >= len(text.head):
        raise ReadError(f"{text.name} has no data below line {line}. Choose an earlier header.")
    start = line or _first_stretch(grid)
    if line == 0:
        return Header(start)
    if line is None and _names_with_values(grid, start):
        line = start + 1
    if line:
        titles = grid.titles(line - 1)
        counts_lines = titles == [str(text.line_count - line)]
        return Header(line, [] if counts_lines else titles, line=line - 1)
    index, start = _names_above(grid, start)
    if index is not None:
        return _with_neighbours(grid, index, start)
    if start and _names_some(grid, start - 1):
        return Header(start, grid.titles(start - 1), line=start - 1)
    return Header(start)


def _first_stretch(grid: Grid) -> int:
    longest: list[int] = []
    stretch: list[int] = []
    for index, line in enumerate(grid.text.head[:5000]):
        if is_comment(line):
            continue
        cells = grid.row(index)
        values, words = grid.tally(cells)
        if words or (not stretch and len(cells) < min(grid.width, 3) and grid.width < 10):
            stretch = []
        elif values:
            stretch.append(index)
        longest = max(longest, stretch, key=len)
        if len(longest) == _STRETCH:
            break
    if not longest:
        raise _no_table(grid.text)
    return longest[0]


def _names_with_values(grid: Grid, start: int) -> bool:
    """Dates above plain numbers, a count of the lines, or pandas' 0, 1, 2 for the columns."""
    cells, last = grid.row(start), grid.sample[-1]
    if grid.width == 1 and cells == [str(grid.text.line_count - start - 1)] != grid.row(-1):
        return True
    dates = [k for k, cell in enumerate(cells[:20]) if is_moment(cell)]
    if len(dates) >= 5 and all(k < len(last) and is_number(last[k]) for k in dates):
        return True
    titles = cells if cells[0] else cells[1:]
    if not any(titles == [str(k + first) for k in range(len(titles))] for first in (0, 1)):
        return False
    below = [row for row in grid.sample if row != cells]
    if any(map(grid.is_full, grid.rows_above(start)[-1:])):
        return False
    if not cells[0]:
        return all(row[0] for row in below)
    if all(row[0].isdecimal() for row in below) and len(titles) < 5:
        # Among whole numbers, 0, 1, 2 may be the first row of a table with a clock.
        firsts = np.array([float(row[0]) for row in below])
        unordered = np.any(np.diff(firsts) < 0) and not patterns.is_ordered(firsts)
        return len(titles) > 2 and titles[0] == "0" and bool(unordered)
    return len(titles) >= 5 or (len(titles) > 1 and not any(row[-1].isdigit() for row in below))


def _names_above(grid: Grid, start: int) -> tuple[int | None, int]:
    """Also the start of the data: below names, rows of words and numbers are faulty data."""
    mixed, top = None, start
    for index in reversed(range(start)):
        if top - index > _MOST_LINES_UP:
            break
        cells = grid.titles(index)
        values, words = grid.tally(cells)
        if is_comment(grid.text.head[index]):
            if mixed is None and not values and _is_commented_header(grid, index, start):
                return index, start
        elif not grid.is_full(cells) or (grid.separator == " " and len(cells) != grid.width):
            continue
        elif words and (not values or _is_numbered(cells)) and not _has_labels(cells, grid):
            return index, top
        elif values or _has_labels(cells, grid):
            top, mixed = index, index if words and mixed is None else mixed
    if mixed is None:
        return None, start
    corner = grid.row(mixed)[0]
    is_data = is_value(corner) or re.search(r" \d+[.,]\d\d", corner) or mixed - top > _STRETCH
    return (None, top) if is_data else (mixed, mixed + 1)


def _has_labels(cells: list[str], grid: Grid) -> bool:
    """Its texts are those of the rows below, so it is one of them, whatever its numbers are."""
    texts = [k for k, cell in enumerate(cells[:50]) if cell and k not in grid.valued]
    rows = [row for row in grid.sample if grid.tally(row)[0]] if len(texts) > 1 else []
    return sum(any(row[k : k + 1] == [cells[k]] for row in rows) for k in texts) > 1


def _names_some(grid: Grid, index: int) -> bool:
    """Names for the first columns only, where working columns were added to their right."""
    cells = grid.row(index)
    titles = list(takewhile(bool, cells))
    if grid.separator == " " or is_comment(grid.text.head[index]) or any(map(is_value, cells)):
        return False
    return len(titles) >= (2 if titles and names.is_clock(titles[0]) else max(3, grid.width / 2))


def _is_commented_header(grid: Grid, index: int, start: int) -> bool:
    """NumPy and gnuplot put a # before the names."""
    cells, between = grid.titles(index), map(grid.row, range(index + 1, start))
    if len(cells) != grid.width or not all(row[1:] and all(map(is_blank, row)) for row in between):
        return False
    known = (names.CLOCK, names.COUNTER, names.DURATION, names.LEVEL, names.ENTITY)
    plausible = any(names.says(word, cell) for word in known for cell in cells)
    if (grid.separator == " " or grid.width == 1) and not plausible:  # it may be any remark
        return re.search(names.RUN_WORDS, cells[-1].lower()) is not None
    return not any(map(grid.is_full, grid.rows_above(index)))


def _is_numbered(cells: list[str]) -> bool:
    """A label, then the evenly spaced numbers of periods or replications."""
    steps = np.diff([found[0] for cell in cells[1:] if (found := parse(cell, "."))]).round(9)
    even = len(steps) > 1 and np.ptp(steps) == 0 < steps[0]
    return bool(not is_value(cells[0]) and even) or _lists_runs(cells)


def _lists_runs(cells: list[str]) -> bool:
    """Such as run, 1, 2, 1, 2: one level of a header that pandas wrote, or a row of seeds."""
    numbers = [cell for cell in cells[1:] if cell]
    return len(numbers) > 1 and names.says(names.RUN_ID, cells[0]) and "".join(numbers).isdigit()


def _spelled_out(cells: list[str]) -> list[str]:
    """A row of runs or of a parameter's values, with the row's label put into each cell."""
    if _lists_runs(cells) or names.says(names.SETTING, cells[0]):
        return ["", *(f"{cells[0]} {cell}" if is_number(cell) else cell for cell in cells[1:])]
    return cells


def _with_neighbours(grid: Grid, index: int, start: int) -> Header:
    """Take in a row of units below the names, or a row of group names above them."""
    titles, below = grid.titles(index), grid.row(index + 1) if index + 1 < start else []
    is_index_name = len(below) > 1 and not any(below[1:]) and not re.search(r"\d", below[0])
    index_name = below[0] if is_index_name else ""  # pandas puts it on a row of its own
    titles[0] = titles[0] or index_name
    upper = grid.titles(index - 1) if index and not is_comment(grid.text.head[index - 1]) else []
    if len(upper) < len(grid.valued) - 1 or not any(upper if grid.width == 1 else upper[1:]):
        return Header(start, titles, line=index)
    filled = [title for title in titles if title]
    units = (cell[0] + cell[-1] in ("()", "[]") or cell.lower() in _UNITS for cell in filled)
    if grid.is_full(upper) and sum(units) > len(filled) / 2:
        return Header(start, upper, [unit.strip("()[]") for unit in titles], index - 1)
    if grid.is_full(upper) and _lists_runs(titles) and names.without_run_tag(upper[-1]) is not None:
        return Header(start, upper, line=index - 1)  # the seeds stand below the names
    repeated = len(set(filled)) < len(filled)
    if not (repeated or _heads(upper, titles) or (index_name and _lists_runs(titles))):
        return Header(start, titles, line=index)
    joined, group = [], ""
    for heading, title in zip_longest(_spelled_out(upper)[: len(titles)], _spelled_out(titles)):
        group = heading or group  # a group's name may stand only above its first column
        joined.append(f"{group} {title}".strip() if title else "")
    return Header(start, [index_name or joined[0], *joined[1:]], line=index - 1)


def _heads(upper: list[str], titles: list[str]) -> bool:
    """It has a parameter's value for each column, or one output's name above the first run."""
    swept = names.says(names.SETTING, upper[0]) and len(set(upper[1:]) - {""}) > 1
    if swept and len(upper) == len(titles) and is_number(upper[-1]):
        return True
    runs = [k for k, title in enumerate(titles) if names.without_run_tag(title) == ""]
    headed = [k for k, heading in enumerate(upper) if heading]
    return len(runs) > 1 and headed == runs[:1] != [0] and names.is_quantity(upper[runs[0]])
