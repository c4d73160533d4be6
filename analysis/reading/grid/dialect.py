"""Which separator a text uses, and which of its lines are comments."""

import csv
import re
from statistics import mode

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.grid.cells import is_blank, is_number
from warmuplab.analysis.reading.grid.dates import is_value
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text

_ONE_COLUMN = "\x1f"  # a separator that no file holds
_COMMENT = re.compile(r'\s*"?(?:#|@|%|//|```|sep=.?"?$)')
_RULE = re.compile(r"[\s|+:,;]*[-=_*]{3}[-=_*\s|+:,;]*")
_SAMPLE_BYTES = 200_000
_THOUSANDS = re.compile(r"(?<=\s)\d{1,3}(?:,\d{3})+(?=(?:\.\d+)?\s+[^\W\d])")  # as in 1,727 ops


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and stray spaces."""
    if '"' not in line:
        return [cell.strip() for cell in line.split(None if separator == " " else separator)]
    if separator == " ":
        line = line.strip().replace("\t", " ")
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # it refuses a cell as long as a whole vector
        quoted_or_bare = '(?:^|{0})(?:"((?:[^"]|"")*+)"|([^{0}]*))'.format(re.escape(separator))
        cells = [quoted or bare for quoted, bare in re.findall(quoted_or_bare, line)]
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    if _COMMENT.match(line):
        return not is_blank(re.split(r"[,;\t ]", line.strip(), maxsplit=1)[0].strip('"'))  # #N/A
    return _RULE.fullmatch(line) is not None


def spread_sample(lines: list[str], count: int) -> list[str]:
    """Lines from all over that may hold data, and fewer of them if they are long."""
    longest = max(map(len, lines[:: len(lines) // 10 + 1]), default=0)
    count = max(3, min(count, _SAMPLE_BYTES // (longest + 1)))
    for size in (count, 10 * count):  # most lines may be comments
        places = patterns.uneven_places(len(lines), size) if lines[size:] else range(len(lines))
        some = (lines[place] for place in places)
        useful = [line for line in some if re.search(r"\d", line) and not is_comment(line)]
        if len(useful) > count / 2:
            break
    return useful[:: len(useful) // (2 * count) + 1]


def separator_of(text: Text, options: Options) -> str:
    """Too many columns are refused before any line is split."""
    given = options.separator if text.cells is None else "\t"
    separator = given or _find_separator(text, options)
    longest = max(text.head, key=len, default="")
    cells = len(longest[:2_000_000].split()) if separator == " " else longest.count(separator) + 1
    enforce("columns", cells, text.name, ReadError)
    return separator


def _find_separator(text: Text, options: Options) -> str:
    """csv.Sniffer takes a decimal comma for a separator, and is misled by titles and remarks."""
    hint = re.fullmatch(r'(?i)"?sep=([^"\0\x80-\U0010ffff])"?[,;\t]*', "".join(text.head[:1]))
    if hint:
        return hint[1]
    # The start of a long line shows its separator as well as the whole.
    sample = [_THOUSANDS.sub("0", line[:2000]) for line in spread_sample(text.head, 30)]
    for separator in "\t;," if len(sample) == 1 else "":  # perhaps only names, such as Rep 1
        if separator in sample[0]:
            return separator
    for separator in "\t;|, ":
        rows = [split(line, separator) for line in sample]
        if sum(map(_is_split_well, rows)) > len(rows) / 2:
            paired = separator in ", " and mode(map(len, rows)) == 2
            return _ONE_COLUMN if paired and _is_one_number(text, separator, options) else separator
    return _ONE_COLUMN


def _is_split_well(cells: list[str]) -> bool:
    """Several cells, one of them a value, and none that is itself a row of numbers."""
    if len(cells) < 2 or not any(map(is_value, cells)):
        return False
    spaced = (cell for cell in cells if " " in cell and not is_number(cell))
    return not any(all(map(is_number, cell.split())) for cell in spaced)


def _is_one_number(text: Text, separator: str, options: Options) -> bool:
    """Is 12,5 one number with a decimal comma, or two cells?"""
    lines = [line.strip() for line in text.head[:500] if line.strip() and not is_comment(line)]
    body = list(filter(is_number, lines))
    pairs = [line.split(separator) for line in body if line.count(separator) == 1]
    if not pairs or len(body) < 0.8 * len(lines) - 3:
        return False
    above = lines[: lines.index(body[0])]
    if separator == "," and above and "," in above[-1]:
        return False
    if options.decimal == separator or any(re.match(r"0\d", second) for _, second in pairs):
        return True
    if separator == " " or above:
        return separator == ","
    try:
        columns = np.array(pairs, float).T
    except ValueError:
        return False
    has_clock = np.any((np.diff(columns) < 0).sum(axis=1) < 0.1 * len(pairs))
    first, second = columns.mean(axis=1)
    if has_clock or 0.5 <= (first + 1e-9) / (abs(second) + 1e-9) <= 2:
        return False
    raise ReadError(
        f"{text.name}: {','.join(pairs[0])} may be one number with a decimal comma, or two "
        "columns. Set the decimal mark to a comma, or the separator to a comma."
    )
