"""Where a text table starts, what its columns are called, and which of them hold numbers."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.patterns import is_ordered
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.cells import (
    are_codes,
    is_blank,
    is_no_value,
    is_number,
    parse,
)
from warmuplab.analysis.reading.delimited.dialect import is_comment, is_value, spread_sample
from warmuplab.analysis.reading.sources.text import Text, split

_BRACKETED_DATA = re.compile(r'\s*(?:\{|(?:array\()?\[\s*(?:[\[{\d"-]|$))')
_STRETCH = 5  # this many rows of data in a row are the table, not its preamble
_MOST_PREAMBLE_LINES = 5000


@dataclass
class Shape:
    separator: str
    width: int
    valued: list[int]  # the columns of numbers or dates
    sample: list[list[str]]
    start: int = 0  # the index of the first line of data
    ends: tuple[int, ...] = ()  # where each column ends, if spaces line them up on the right

    def tally(self, cells: list[str]) -> tuple[int, int]:
        """The values and the words that a row has in the columns meant for values."""
        filled = [cells[i] for i in self.valued if i < len(cells) and not is_no_value(cells[i])]
        values = sum(map(is_value, filled))
        return values, len(filled) - values

    def is_full(self, cells: list[str]) -> bool:
        filled = sum(map(bool, cells))
        used = self.width - self.ends_in_separator
        if len(cells) == self.width and used == 2 and cells[1] and not cells[0]:
            return True  # pandas gives its index no name
        return filled > 0.6 * len(self.valued) and (filled > 1 or used == 1 or not cells[0])

    @cached_property
    def ends_in_separator(self) -> bool:
        return len(self.sample) > 1 and not any(row[-1] for row in self.sample[1:])


@dataclass
class Header:
    names: list[str]
    units: list[str]
    line: int | None = None  # the index of its first line
    cells: tuple[str, ...] = ()  # as the file has them


def find_shape(text: Text, separator: str) -> Shape:
    if text.head and _BRACKETED_DATA.match(text.head[0]):
        raise UnsuitableError(
            f"{text.name} looks like a printed list, not a table. Export it as CSV or JSON."
        )
    lines = spread_sample(text.head, 150)
    rows = [split(line, separator) for line in lines]
    rows = [row for row in rows if any(map(is_value, row))]
    if not rows:
        raise no_numbers(text)
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    if width > 2 * len(rows):  # replications in rows may each have their own length
        long = (line for line in text.head if len(line) >= width - 1 and not is_comment(line))
        width = max((len(split(line, separator)) for line in long), default=width)
    else:
        rows = [row for row in rows if len(row) >= width]
    valued = []
    for position in range(width):
        cells = [row[position] for row in rows[len(rows) // 4 :] if position < len(row)]
        filled = [cell for cell in cells if not is_blank(cell)]
        some = filled[:: len(filled) // 30 + 1]
        values = sum(map(is_value, some))
        if values > len(some) / 2 and not (values < len(some) and are_codes("", filled)):
            valued.append(position)
    if not valued:
        raise no_numbers(text)
    return Shape(
        separator, width, valued, rows, ends=_ends(lines, width) if separator == " " else ()
    )


def _ends(lines: list[str], width: int) -> tuple[int, ...]:
    found = Counter(tuple(cell.end() for cell in re.finditer(r"\S+", x[:2000])) for x in lines)
    ends, count = found.most_common(1)[0]
    return ends if len(ends) == width and count > 0.7 * len(lines) else ()


def no_numbers(text: Text) -> UnsuitableError:
    filled = [line for line in text.head[:100] if line.strip()]
    if not filled:
        return UnsuitableError(f"{text.name} is empty. Export the output again.")
    return UnsuitableError(
        f"{text.name} has no rows of numbers. Export a table with a row for each period or "
        "entity; if it is one, set the separator."
    )


def find_header(text: Text, shape: Shape, line: int | None) -> Header:
    """Also sets `shape.start`. `line` is the user's choice, counted from 1."""
    if line is not None and line >= len(text.head):
        raise ReadError(f"{text.name} has no data below line {line}. Choose an earlier header.")
    if line:
        shape.start = line
        return _header(text, shape, line - 1)
    shape.start = _first_stretch(text, shape)
    if line == 0:
        return Header([], [])
    cells = split(text.head[shape.start], shape.separator)
    if _numbers_the_columns(cells, text, shape) or _dates_the_columns(cells, shape):
        shape.start += 1
        return _header(text, shape, shape.start - 1)
    found = _names_above(text, shape)
    if found is None and shape.start and _names_some(text.head[shape.start - 1], shape):
        return _header(text, shape, shape.start - 1)
    return Header([], []) if found is None else _with_neighbours(text, shape, found)


def _first_stretch(text: Text, shape: Shape) -> int:
    best, stretch = [], []  # type: list[int], list[int]
    for index, line in enumerate(text.head[:_MOST_PREAMBLE_LINES]):
        if is_comment(line):
            continue
        cells = split(line, shape.separator)
        values, words = shape.tally(cells)
        if words or (not stretch and len(cells) < min(shape.width, 3) and shape.width < 10):
            stretch = []
        elif values:
            stretch.append(index)
        best = max(best, stretch, key=len)
        if len(best) == _STRETCH:
            break
    if not best:
        raise no_numbers(text)
    return best[0]


def _dates_the_columns(cells: list[str], shape: Shape) -> bool:
    """Dates or times of day above columns of plain numbers."""
    dates = [i for i, cell in enumerate(cells[:20]) if is_value(cell) and not is_number(cell)]
    last = shape.sample[-1]
    return len(dates) >= 5 and all(i < len(last) and is_number(last[i]) for i in dates)


def _numbers_the_columns(cells: list[str], text: Text, shape: Shape) -> bool:
    """pandas names columns 0, 1, 2 and so on."""
    indexed = not cells[0]
    numbers = cells[1:] if indexed else cells
    if not any(numbers == [str(k + first) for k in range(len(numbers))] for first in (0, 1)):
        return False
    above = [line for line in text.head[: shape.start] if not is_comment(line)]
    if above and shape.is_full(split(above[-1], shape.separator)):
        return False
    below = [row for row in shape.sample if row != cells]
    if indexed:
        return all(row[0] for row in below)
    if all(row[0].isdigit() for row in below) and len(numbers) < 5:
        # Among whole numbers, 0, 1, 2 may be the first row of a table with a clock.
        firsts = [int(row[0][:18]) for row in below if row[0].isascii()]
        unordered = np.any(np.diff(firsts) < 0) and not is_ordered(np.array(firsts))
        return len(numbers) > 2 and numbers[0] == "0" and bool(unordered)
    return len(numbers) >= 5 or (len(numbers) > 1 and not any(row[-1].isdigit() for row in below))


def _names_above(text: Text, shape: Shape) -> int | None:
    """Walk up from the data. Rows that mix words and numbers are faulty data if names top them."""
    mixed = None
    top = shape.start
    for index in range(shape.start - 1, max(-1, shape.start - 30), -1):
        line = text.head[index]
        cells = _name_cells(line, shape)
        values, words = shape.tally(cells)
        if is_comment(line):
            if mixed is None and _is_commented_header(text, shape, index, cells):
                return index
        elif not shape.is_full(cells) or (shape.separator == " " and len(cells) != shape.width):
            continue
        elif words and (not values or _is_numbered(cells)) and not _has_labels(cells, shape):
            shape.start = top
            return index
        elif values or _has_labels(cells, shape):
            top = index
            mixed = index if words and mixed is None else mixed
    corner = "" if mixed is None else split(text.head[mixed], shape.separator)[0]
    if mixed is not None and not is_value(corner) and not re.search(r" \d+[.,]\d\d", corner):
        shape.start = mixed + 1
        return mixed
    shape.start = top if mixed is not None else shape.start
    return None


def _has_labels(cells: list[str], shape: Shape) -> bool:
    """Its texts are those of the rows below, so it is one of them, whatever its numbers are."""
    texts = [k for k, cell in enumerate(cells[:50]) if cell and k not in shape.valued]
    rows = [row for row in shape.sample if shape.tally(row)[0]] if len(texts) > 1 else []
    return sum(any(row[k : k + 1] == [cells[k]] for row in rows) for k in texts) > 1


def _names_some(line: str, shape: Shape) -> bool:
    """Names for the first columns only, where working columns were added to their right."""
    cells = split(line, shape.separator)
    titles = list(takewhile(bool, cells))
    if shape.separator == " " or is_comment(line) or any(map(is_value, cells)) or len(titles) < 2:
        return False
    return names.says(names.CLOCK, titles[0]) or len(titles) >= max(3, shape.width / 2)


def _is_commented_header(text: Text, shape: Shape, index: int, cells: list[str]) -> bool:
    """NumPy and gnuplot put a # before the names."""
    between = (split(line, shape.separator) for line in text.head[index + 1 : shape.start])
    if not all(len(row) > 1 and all(map(is_blank, row)) for row in between):
        return False
    if len(cells) != shape.width or shape.tally(cells)[0]:
        return False
    if shape.separator == " " or shape.width == 1:  # any remark might have this many words
        known = (names.CLOCK, names.COUNTER, names.DURATION, names.LEVEL, names.ENTITY)
        plausible = any(names.says(word, cell) for word in known for cell in cells)
        if not (plausible or re.search(names.RUN_WORDS, cells[-1].lower())):
            return False
    others = (line for line in text.head[:index] if not is_comment(line))
    return not any(shape.is_full(split(line, shape.separator)) for line in others)


def _is_numbered(cells: list[str]) -> bool:
    """A label, then the evenly spaced numbers of periods or replications."""
    numbers = [parse(cell, ".") for cell in cells[1:] if is_number(cell)]
    steps = {round(b - a, 9) for a, b in pairwise(n for n in numbers if n is not None)}
    even = len(numbers) > 2 and len(steps) == 1 and steps.pop() > 0
    return (not is_value(cells[0]) and even) or _lists_runs(cells)


def _lists_runs(cells: list[str]) -> bool:
    """Such as run, 1, 2, 1, 2: one level of a header that pandas wrote, or a row of seeds."""
    numbers = [cell for cell in cells[1:] if cell]
    return (
        len(numbers) > 1 and names.says(names.RUN_ID, cells[0]) and all(map(str.isdigit, numbers))
    )


def _spelled_out(cells: list[str]) -> list[str]:
    """A row of runs or of a parameter's values, with the row's label put into each cell."""
    if _lists_runs(cells) or names.says(names.SETTING, cells[0]):
        return ["", *(f"{cells[0]} {cell}" if is_number(cell) else cell for cell in cells[1:])]
    return cells


def _name_cells(line: str, shape: Shape) -> list[str]:
    if is_comment(line):
        line = re.sub(r"^\s*[#%/]+(?:! FIELDS)? *(?=[^,;\t])", "", line)
    cells = split(line, shape.separator)
    if len(cells) == shape.width - 1 and shape.ends_in_separator:
        return [*cells, ""]
    if shape.separator == " " and len(cells) > shape.width:  # names with spaces in them
        spaced = re.split(r"\s{2,}|\t", line.strip())
        joined = re.findall(r"\S+(?: \d+\b| [(\[]\S+)?", line)
        lined_up = [line[a:b].strip() for a, b in pairwise([0, *shape.ends])]
        ways = (spaced, joined, lined_up if " ".join(lined_up).split() == cells else [])
        cells = next((way for way in ways if len(way) == shape.width and all(way)), cells)
    if len(cells) == shape.width - 1 and _has_row_names(shape) and not any(map(is_value, cells)):
        return ["", *cells]
    return cells or [""]


def _has_row_names(shape: Shape) -> bool:
    """R's write.table gives the column of row names no heading."""
    firsts = [row[0] for row in shape.sample]
    distinct = len(set(firsts)) == len(firsts)
    counting = 0 not in shape.valued or all(cell.isdigit() for cell in firsts[1:])
    return shape.width > 1 and distinct and counting


def _header(text: Text, shape: Shape, index: int) -> Header:
    cells = [cell.strip("'") for cell in _name_cells(text.head[index], shape)]
    return Header(cells, [], index, tuple(split(text.head[index], shape.separator)))


def _with_neighbours(text: Text, shape: Shape, index: int) -> Header:
    """Take in a row of units below the names, or a row of group names above them."""
    header = _header(text, shape, index)
    index_name = ""  # pandas puts it on a row of its own
    if index + 1 < shape.start:
        below = split(text.head[index + 1], shape.separator)
        if len(below) > 1 and below[0] and not any(below[1:]) and not _is_banner(below[0]):
            index_name = below[0]
            header.names[0] = header.names[0] or index_name
    if index == 0 or is_comment(text.head[index - 1]):
        return header
    upper = _header(text, shape, index - 1)
    filled = [name for name in header.names if name]
    if len(upper.names) < len(shape.valued) - 1 or not any(upper.names[shape.width > 1 :]):
        return header
    full = shape.is_full(upper.names)
    if full and sum(map(_is_unit, filled)) > len(filled) / 2:
        upper.units = [cell.strip("()[]") for cell in header.names]
        return upper
    if full and _lists_runs(header.names) and names.without_run_tag(upper.names[-1]) is not None:
        return upper  # the seeds stand below the names
    swept = names.says(names.SETTING, upper.names[0]) and len(set(upper.names[1:]) - {""}) > 1
    swept = swept and len(upper.names) == len(header.names) and is_number(upper.names[-1])
    if len(set(filled)) < len(filled) or swept or (index_name and _lists_runs(header.names)):
        header.names = _two_levels(_spelled_out(upper.names), _spelled_out(header.names))
        header.names[0] = index_name or header.names[0]
        header.line = upper.line
    return header


def _two_levels(groups: list[str], titles: list[str]) -> list[str]:
    """A group's name may stand only above its first column."""
    joined, group = [], ""
    for position, title in enumerate(titles):
        group = (groups[position] if position < len(groups) else "") or group
        joined.append(f"{group} {title}".strip() if title else "")
    return joined


def _is_banner(cell: str) -> bool:
    return bool(re.search(r"\d", cell))


def _is_unit(cell: str) -> bool:
    bracketed = cell[0] in "([" and cell[-1] in ")]"
    others = "- % # unit units count number no. pcs kg m km patients people customers jobs items"
    return bracketed or cell.lower() in names.UNITS or cell.lower() in others.split()
