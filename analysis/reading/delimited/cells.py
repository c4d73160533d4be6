"""One cell: is it a number, a blank or a word, and which number?"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.reading.names import DURATION, ENTITY, IDENTIFIER, LEVEL, UNITS, says

_BLANK_WORDS = """na n/a n.a. nan -nan +nan -nan(ind) null none nil missing <na> nat . - -- --- – —
    ? #n/a #nv #div/0! #value! #ref! #num! #name? #null! #wert! #zahl! 1.#qnan -1.#ind undefined
    #n/d #n/b #valeur! #nombre! #¡valor! #¡div/0! #valor! #valore! #waarde! #знач! #дел/0! #н/д"""
BLANKS = frozenset(["", *_BLANK_WORDS.split()])
FALSE = ("False", "FALSE", "false")
_INFINITE = re.compile(r"[-+]?(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_ORDINARY = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eEdD][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_WITH_UNIT = re.compile(rf"([$€£¥]?) ?(.*?[0-9.]) ?(%|[$€£¥]|kg|km|m|{'|'.join(UNITS)})?")
_WITH_BRACKETED_UNIT = re.compile(r"([-+\d.,eE]*\d) {0,2}\[([^\W\d][\w/^*-]{0,15}|[$%])\]")
_LONGEST_NUMBER = 400
_MOST_CODES = 12


def is_blank(cell: str) -> bool:
    return len(cell) < 10 and cell.lower() in BLANKS


def is_no_value(cell: str) -> bool:
    """Among numbers, False stands for none, as in Ciw's records."""
    return is_blank(cell) or cell in FALSE


def is_number(cell: str) -> bool:
    """With either decimal mark, and perhaps a unit."""
    if len(cell) > _LONGEST_NUMBER:
        return False
    if _ORDINARY.fullmatch(cell):
        return True
    bare = split_unit(cell)[0]
    return not is_blank(bare) and (parse(bare, ".") is not None or parse(bare, ",") is not None)


def are_codes(name: str, cells: Sequence[str]) -> bool:
    """Numbers among words, such as 1, 2 and Not eligible, that name things and measure nothing."""
    numbers = [cell for cell in cells if is_number(cell)]
    words = sum(not is_no_value(cell) for cell in cells) - len(numbers)
    if words < 2 or not all(cell.isdigit() for cell in numbers):
        return False
    if says(ENTITY, name) or says(IDENTIFIER, name):
        return True
    measured = says(LEVEL, name) or says(DURATION, name)
    return not measured and words >= len(cells) / 20 and len(set(numbers)) <= _MOST_CODES


def split_unit(cell: str) -> tuple[str, str]:
    if cell.endswith("]") and (match := _WITH_BRACKETED_UNIT.fullmatch(cell)):  # as JaamSim has it
        return match[1], match[2]
    match = _WITH_UNIT.fullmatch(cell.replace("\xa0", " "))
    return (match[2], match[1] or match[3] or "") if match else (cell, "")


def parse(cell: str, decimal: str) -> float | None:
    """NaN for a blank, and None for what is not a number."""
    if _NUMBER[decimal].fullmatch(cell):
        if decimal == ",":
            cell = cell.replace(".", "").replace(",", ".")
        try:
            return float(cell)
        except ValueError:
            return float(re.sub("[, '’]", "", cell).lower().replace("d", "e"))
    if is_blank(cell):
        return math.nan
    if _INFINITE.fullmatch(cell):
        return -math.inf if cell.startswith("-") else math.inf
    plain = _plain(cell)
    return parse(plain, decimal) if plain != cell and _NUMBER[decimal].fullmatch(plain) else None


def _plain(cell: str) -> str:
    """Undo typography and bookkeeping: wide digits, long minus signs, (12) and 12-."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").lstrip("'")
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1]
    return "-" + cell[:-1] if cell.endswith("-") else cell


def proven_mark(columns: Sequence[Sequence[str]]) -> str | None:
    """The decimal mark that most numbers can only have. Cells such as 1,234 prove nothing."""
    votes: Counter[str] = Counter()
    for cell in (cell for column in columns for cell in _marked(column)):
        fits = [mark for mark in ".," if parse(cell, mark) is not None]
        votes.update(fits if len(fits) == 1 else ())
        if votes.total() > 20:
            break
    return votes.most_common(1)[0][0] if votes else None


def _marked(column: Sequence[str]) -> Iterator[str]:
    return (split_unit(cell)[0] for cell in column if "." in cell or "," in cell)


def decimal_mark(columns: Sequence[Sequence[str]], separator: str, name: str) -> str:
    if proven := proven_mark(columns):
        return proven
    doubtful: dict[str, list[tuple[list[str], Sequence[str]]]] = {".": [], ",": []}
    for column in columns:
        if either := [cell for cell in _marked(column) if is_number(cell)]:
            doubtful["," if "," in either[0] else "."].append((either, column))
    if doubtful[","]:
        if any(_groups_thousands(*found) for found in doubtful[","]):
            return "."
        if separator != ";":
            raise ReadError(
                f"{name}: {doubtful[','][0][0][0]} may have a decimal comma or a thousands "
                "separator. Set the decimal mark."
            )
        return ","
    grouped = separator != "," and any(_groups_thousands(*found) for found in doubtful["."])
    return "," if grouped else "."


def _passes_a_thousand(cells: Sequence[str]) -> bool:
    """As a clock does that goes on from 987 to 1.023."""
    bare = [re.sub("[.,]", "", cell) for cell in cells]
    if len(cells) < 10 or not all(map(str.isdecimal, [cells[0], *bare])) or cells[-1].isdecimal():
        return False
    return all(int(a) <= int(b) for a, b in pairwise(bare))


def _groups_thousands(marked: list[str], column: Sequence[str]) -> bool:
    """Whoever writes 987 without decimals would not write 1.250 with a final zero."""
    if not any(cell.isdigit() and len(cell) == 3 for cell in column):
        return False
    if _passes_a_thousand(column[:20]):
        return True
    small = all(re.match(r"-?[1-4]?\d[.,]", cell) for cell in marked)  # unlike 100, 99.250
    return small and (len(marked) >= 50 or any(cell.endswith("0") for cell in marked))
