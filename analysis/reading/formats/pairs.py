"""Logs of name = value pairs, with a record on one line or on several."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import UnsuitableError
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import typed
from warmuplab.analysis.reading.grid.dialect import is_comment
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table, check_items, check_size
from warmuplab.analysis.words.notes import Notes

PAIRS = "log of name = value pairs"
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
_FIGURE = re.compile(r"[-+.]*\d")
_STAMP_TITLE = "time stamp"
# Amber's closing blocks have the names of the records, so they would pass for the last of them.
_SUMMARY = re.compile(rb"(?m)^[ \t]*(?:A V E R A G E S|R M S ).*\s*(?:[^\S\n]*\S.*\n?)*+")


def _is_log(text: Text) -> bool:
    top = text.head[:3000]
    places = patterns.uneven_places(len(top), min(len(top), 300))
    lines = [top[k][:_LONGEST_LINE] for k in places if not is_comment(top[k])]
    lines = [line for line in lines if re.search(r"\d", line)]
    marked = [line for line in lines if "=" in line or ":" in line]
    if len(marked) < len(lines) / 10:
        return False
    figures = [[name for name, value in _pairs(line) if _FIGURE.match(value)] for line in marked]
    mostly = len(marked) >= len(lines) / 4 > sum(map(_is_table_row, lines))
    if not mostly:  # among other tables, such as histograms, only lines full of pairs count
        both = zip(marked, figures, strict=True)
        figures = [named for line, named in both if len(named) > 2 and not _is_table_row(line)]
    found = Counter(name for named in figures for name in named if name != _STAMP_TITLE)
    return max(found.values(), default=0) >= FEWEST_OBSERVATIONS


def _is_table_row(line: str) -> bool:
    """A table may have cells such as c=2, beside cells of plain numbers."""
    stamp = _STAMP.match(line)
    rest = _PAIR.sub("_", line[stamp.end() if stamp else 0 :])
    return _BARE_CELL.search(rest.replace('"', "")) is not None


def _pairs(line: str) -> list[tuple[str, str]]:
    line = line[:_LONGEST_LINE]
    stamp = _STAMP.match(line)
    pairs = []
    for found in _PAIR.finditer(line, stamp.end() if stamp else 0):
        if found["counter"]:
            pairs.append((found["counter"], found["count"]))
        elif found["number"] or "=" in found["mark"]:
            # Names have spaces in them only where the sign has some too: INFO step=1.
            name, value = found["name"], found["number"] or found["word"]
            name = name if len(found["mark"]) > 1 else re.sub(r"^.* (?=\w)", "", name)
            pairs.append((name, f"{value} {found['unit'].lower()}" if found["unit"] else value))
    return [(_STAMP_TITLE, stamp[1]), *pairs] if stamp and pairs else pairs


def read(text: Text, options: Options, notes: Notes) -> list[Table] | None:
    told_of_a_table = options.separator is not None or options.header is not None
    if told_of_a_table or not _is_log(text):
        return None
    text = Text(text.label, _SUMMARY.sub(b"", text.whole().content))
    check_items(text.name, text.content.count(b"=") + text.content.count(b": "))
    records, items = [], 0
    for record in _records(text.lines()):
        records.append(record)
        items += len(record)
        if items % 10_000 < len(record):  # now and then, with those that they inherit
            check_items(text.name, items)
    filled = Counter(name for record in records for name in record)
    often = [name for name, times in filled.items() if times >= FEWEST_OBSERVATIONS]
    if any(names.says(names.CLOCK, name) for name in often if name != _STAMP_TITLE):
        often = [name for name in often if name != _STAMP_TITLE]
    if not often:
        raise UnsuitableError(f"{text.name} names no value often enough. Log it at each period.")
    check_size(text.name, len(records), len(often))
    frame = pd.DataFrame(records, columns=often)
    columns = (typed(name, frame[name], text.name) for name in often)
    return [Table.of(text.name, text.label, columns, format=PAIRS)]


def _records(lines: Iterable[str]) -> Iterator[dict[str, str]]:
    """A name that comes again starts a record, which keeps what stood on the lines above it.

    So a line that gives the run or the time holds for all the records below it.
    """
    record: dict[str, str] = {}
    line_of: dict[str, int] = {}
    for number, line in enumerate(lines):
        is_remark = is_comment(line) and "=" not in line and not names.BANNER.search(line)
        pairs = [] if is_remark else _pairs(line)
        again = [line_of[name] for name, _ in pairs if name in record and name != _STAMP_TITLE]
        if again:
            yield record
            record = {name: record[name] for name in record if line_of[name] < min(again)}
        for name, value in pairs:
            record[name], line_of[name] = value, number
    yield record
