"""Logs of name = value pairs, with a record on one line or on several."""

import re
from array import array
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import accumulate, dropwhile, takewhile

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import uneven_places
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.dialect import is_comment
from warmuplab.analysis.reading.documents.parsing import check_items
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.arrays import object_column
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns
from warmuplab.analysis.words.notes import Notes

_LONGEST_LINE = 10_000
_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?Z?)?|\d+:\d\d(?::\d\d(?:\.\d+)?)?"
_NUMBER = r"[-+]?(?:\d+(?:\.\d*|,\d+(?![.\d]))?|\.\d+)(?:[eE][-+]?\d+)?"
_NAME = r"(?<![\w.])(?<!\w-)[^\W\d][\w.-]{0,60}"
_COUNTED = r"step|time|day|hour|week|tick|period|iteration|epoch|episode|run|rep|replication|seed"
_UNIT = "|".join(names.UNITS)
_PAIR = re.compile(
    rf"""(?P<name>{_NAME}(?:\ [^\W\d][\w.-]{{0,30}}){{0,3}}?(?:\ ?[(\[][^()\[\]=]{{1,20}}[)\]])?)
         (?P<mark>['"]?\s*[=:]\s*)['"]?
         (?:(?P<number>{_DATE}|{_NUMBER}(?![\d.]|[^\W\d]\w*\d)|nan\b|-?inf\b)
            (?:\ ?(?:%|(?P<unit>{_UNIT})\b(?!\s*[=:]|\ \d)))?
           |(?P<word>\w[\w.-]{{0,60}}+)(?!\ ?[=:]))
      | \b(?P<counter>{_COUNTED})\ +\#?(?P<count>{_NUMBER})(?![\w.])""",
    re.VERBOSE | re.IGNORECASE,
)
_STAMP = re.compile(rf"\s*\[?\s*({_DATE}|{_NUMBER})(?:s(?= ?\]))?\s*(?:\]|:|\s)")
_BARE_CELL = re.compile(rf"(?:^|[,;\t|]\s*){_NUMBER}\s*(?:[,;|]|$)|\s{_NUMBER}\s*$")
_STAMP_TITLE = "time stamp"
_SUMS_UP = re.compile(r"\s*(?:A V E R A G E S|R M S )")  # as Amber heads them


def matches(text: Text) -> bool:
    top = text.head[:3000]
    places = uneven_places(len(top), min(len(top), 300))
    lines = [top[k][:_LONGEST_LINE] for k in places if not is_comment(top[k])]
    lines = [line for line in lines if re.search(r"\d", line)]
    marked = [line for line in lines if "=" in line or ":" in line]
    if len(marked) < len(lines) / 10:
        return False
    figures = [[name for name, value in _pairs(line) if _is_figure(value)] for line in marked]
    mostly = len(marked) >= len(lines) / 4 > sum(map(_is_table_row, lines))
    if not mostly:  # among other tables, such as histograms, only lines full of pairs count
        both = zip(marked, figures, strict=True)
        figures = [own for line, own in both if len(own) > 2 and not _is_table_row(line)]
    found = Counter(name for own in figures for name in own if name != _STAMP_TITLE)
    return max(found.values(), default=0) >= FEWEST_OBSERVATIONS


def _is_figure(value: str) -> bool:
    return value.lstrip("+-.")[:1].isdigit()


def _is_table_row(line: str) -> bool:
    """A table may have cells such as c=2, beside cells of plain numbers."""
    stamp = _STAMP.match(line)
    rest = _PAIR.sub("_", line[stamp.end() if stamp else 0 :])
    return _BARE_CELL.search(rest.replace('"', "")) is not None


def _pairs(line: str) -> list[tuple[str, str]]:
    """A unit of time follows its value after a tab."""
    line = line[:_LONGEST_LINE]
    stamp = _STAMP.match(line)
    pairs = []
    for found in _PAIR.finditer(line, stamp.end() if stamp else 0):
        if found["counter"]:
            pairs.append((found["counter"], found["count"]))
        elif found["number"] or "=" in found["mark"]:
            # Names have spaces in them only where the sign has some too: INFO step=1.
            name = found["name"] if len(found["mark"]) > 1 else _last_word(found["name"])
            value = found["number"] or found["word"]
            pairs.append((name, f"{value}\t{found['unit']}" if found["unit"] else value))
    return [(_STAMP_TITLE, stamp[1]), *pairs] if stamp and pairs else pairs


def _last_word(name: str) -> str:
    return re.sub(r"^.* (?=\w)", "", name)


def read(text: Text, options: Options, notes: Notes) -> list[Table]:
    for count in accumulate(block.count(b"=") + block.count(b": ") for block in text.blocks()):
        check_items(text.name, count)
    lines = (line for line in text.lines() if not is_comment(line) or _is_banner(line))
    columns = _columns(_records(map(_pairs, _without_summaries(lines))), text.name)
    if any(names.says(names.CLOCK, c.name) for c in columns if c.name != _STAMP_TITLE):
        columns = [column for column in columns if column.name != _STAMP_TITLE]
    if not columns:
        raise UnsuitableError(f"{text.name} names no value often enough. Log it at each period.")
    name_columns(columns)
    parts = [Mark(0, text.file.label)]
    return [Table(text.name, columns, parts, layout="log of name = value pairs", oriented=True)]


def _without_summaries(lines: Iterable[str]) -> Iterator[str]:
    """Those have the names of the records, so they would pass for the last of them."""
    rest = iter(lines)
    for line in rest:
        if _SUMS_UP.match(line):
            filled = dropwhile(lambda line: not line.strip(), rest)
            deque(takewhile(str.strip, filled), 0)
        else:
            yield line


def _is_banner(line: str) -> bool:
    return any(names.says(names.RUN_ID, name) or "=" in line for name, _ in _pairs(line))


def _records(lines: Iterable[list[tuple[str, str]]]) -> Iterator[dict[str, str]]:
    """A name that comes again starts a record, which keeps what stood on the lines above it.

    So a line that gives the run or the time holds for all the records below it.
    """
    record: dict[str, str] = {}
    line_of: dict[str, int] = {}
    for number, pairs in enumerate(lines):
        again = [line_of[name] for name, _ in pairs if name in record and name != _STAMP_TITLE]
        if again:
            yield record
            record = {name: x for name, x in record.items() if line_of[name] < min(again)}
        for name, value in pairs:
            record[name], line_of[name] = value, number
    yield record


def _columns(records: Iterable[dict[str, str]], file: str) -> list[Column]:
    rows: dict[str, array[int]] = {}
    cells: dict[str, list[str]] = {}
    length = count = 0
    for length, record in enumerate(records, 1):
        for name, value in record.items():
            if name not in rows:
                rows[name], cells[name] = array("q"), []
                enforce("columns", len(rows), file, ReadError)
            rows[name].append(length - 1)
            cells[name].append(value)
        count += len(record)
        if count % 10_000 < len(record):
            check_items(file, count)  # with those that records inherit
    often = [name for name in rows if len(rows[name]) >= FEWEST_OBSERVATIONS]
    enforce("values", length * len(often), file, ReadError)
    columns = [_in_one_unit(name, cells[name], file) for name in often]
    for column in columns:
        filled, column.values = column.values, np.full(length, np.nan)
        column.values[rows[column.name]] = filled
    return columns


def _in_one_unit(name: str, cells: list[str], file: str) -> Column:
    """Loggers print 950ms on one line and 1.2s on the next."""
    numbers, _, words = zip(*(cell.partition("\t") for cell in cells), strict=True)
    column = object_column(name, list(numbers), file)
    units = {word: names.UNITS.get(names.fold(word), "") for word in words}
    column.unit = units[Counter(words).most_common(1)[0][0]]
    if len(set(units.values())) > 1 and column.unit in SECONDS and column.labels is None:
        factors = {w: SECONDS.get(u, SECONDS[column.unit]) for w, u in units.items()}
        column.values *= np.array([factors[word] for word in words]) / SECONDS[column.unit]
    return column
