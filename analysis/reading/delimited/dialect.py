"""Which separator a text file uses, and which of its lines are comments."""

import re
from collections import Counter
from statistics import fmean

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.delimited.cells import is_blank, is_number
from warmuplab.analysis.reading.layout.dates import parse_moment
from warmuplab.analysis.reading.sources.text import Text, split

ONE_COLUMN = "\x1f"  # a separator that no file holds
_COMMENT = re.compile(r'\s*"?(?:#|@|%|//|```|sep=.?"?$)')
_RULE = re.compile(r"[\s|+:,;]*[-=_*]{3}[-=_*\s|+:,;]*")
_SAMPLE_BYTES = 200_000


def is_comment(line: str) -> bool:
    if _COMMENT.match(line):
        return not is_blank(re.split(r"[,;\t ]", line.strip(), maxsplit=1)[0].strip('"'))  # #N/A
    return _RULE.fullmatch(line) is not None


def is_value(cell: str) -> bool:
    return is_number(cell) or parse_moment(cell) is not None


def spread_sample(lines: list[str], count: int) -> list[str]:
    """Evenly spaced lines that may hold data, and fewer of them if they are long."""
    longest = max(map(len, lines[:: len(lines) // 10 + 1]), default=0)
    count = max(3, min(count, _SAMPLE_BYTES // (longest + 1)))
    spaced = lines[:: (len(lines) // (4 * count)) | 1]  # an odd step suits double-spaced files
    useful = [line for line in spaced if re.search(r"\d", line) and not is_comment(line)]
    return useful[:: len(useful) // count + 1]


def find_separator(text: Text) -> str:
    hint = re.fullmatch(r'"?sep=(.)"?[,;\t]*', text.head[0], re.IGNORECASE) if text.head else None
    if hint and hint[1].isascii() and hint[1] not in '"\0':
        return hint[1]
    # The start of a long line shows its separator as well as the whole.
    sample = [line[:2000] for line in spread_sample(text.head, 40)]
    if len(sample) == 1 and re.search("[,;\t]", sample[0]):  # perhaps only names, such as Rep 1
        return next(separator for separator in "\t;," if separator in sample[0])
    for separator in "\t;|, ":
        rows = [split(line, separator) for line in sample]
        if sum(map(_is_split_well, rows)) > len(rows) / 2:
            paired = separator in ", " and Counter(map(len, rows)).most_common(1)[0][0] == 2
            return ONE_COLUMN if paired and _is_one_number(text, separator) else separator
    return ONE_COLUMN


def check_width(text: Text, separator: str) -> None:
    """Refuse too many columns before any line is split."""
    longest = max(text.head, key=len, default="")
    if separator == " ":
        longest = re.sub(r"\s+", " ", longest[:20_000_000].strip())
    enforce("columns", longest.count(separator) + 1, text.name, ReadError)


def _is_split_well(cells: list[str]) -> bool:
    """Several cells, one of them a value, and none that is itself a row of numbers."""
    if len(cells) < 2 or not any(map(is_value, cells)):
        return False
    spaced = (cell for cell in cells if " " in cell and not is_number(cell))
    return not any(all(map(is_number, cell.split())) for cell in spaced)


def _is_one_number(text: Text, separator: str) -> bool:
    """Is 12,5 one number with a decimal comma, or two cells?"""
    lines = [line.strip() for line in text.head[:500] if line.strip() and not is_comment(line)]
    body = [line for line in lines if is_number(line)]
    if len(body) < 0.8 * len(lines) - 3:
        return False
    above = lines[: lines.index(body[0])] if body else []
    pairs = [line.split(separator) for line in body if line.count(separator) == 1]
    if not pairs or (above and separator in above[-1] and separator == ","):
        return False
    if any(re.match(r"0\d", second) for _, second in pairs):
        return True
    if separator == " ":
        return False
    if above:
        return True
    try:
        first, second = ([float(pair[side]) for pair in pairs] for side in (0, 1))
    except ValueError:
        return False
    rising = any(fmean([*map(float.__le__, x, x[1:]), 1]) > 0.9 for x in (first, second))
    if rising or 0.5 <= (fmean(first) + 1e-9) / (abs(fmean(second)) + 1e-9) <= 2:
        return False
    raise ReadError(
        f"{text.name}: {separator.join(pairs[0])} may be one number with a decimal comma, or two "
        "columns. Set the decimal mark to a comma, or the separator to a comma."
    )
