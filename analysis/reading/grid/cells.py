"""Cells to numbers and labels. pandas converts them; the vote on the decimal mark is ours."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import chain, islice
from statistics import mode
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading import names
from warmuplab.analysis.words.notes import shorten

_BLANK_WORDS = """na n/a n.a. nan -nan +nan -nan(ind) null none nil missing <na> nat . - -- --- – —
    ? 1.#qnan -1.#ind undefined #n/a #nv #n/d #n/b #н/д #div/0"""
BLANKS = frozenset(["", *_BLANK_WORDS.split()])
FALSE = ("False", "FALSE", "false")  # among numbers it stands for none, as in Ciw's records
_ERROR = re.compile(r"<?[\w.]{0,60}(?:error|exception)>?(?::.*)?|err:\d+|#{3,}", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]+[!?]")  # such as #DIV/0!, in any language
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
_WITH_UNIT = re.compile(
    rf"([$€£¥]?) ?(.*?[0-9.]) {{0,2}}(?:(%|[$€£¥]|kg|km|m|{'|'.join(names.UNITS)})"
    r"|\[([^\W\d][\w/^*-]{0,15}|[$%])\])?"
)
_LONGEST_NUMBER, _MOST_CODES, _VOTES = 400, 12, 21
_UNSEEN = re.compile("\x1b\\[[0-9;]*m|[\0\u200b\ufeff]")  # a terminal's colours, and padding
_FEW_LABELS = 5000  # these are categories, whose letter case or final point is a slip; more are ids
_EXCEL_ZERO, _EXCEL_LEAP = datetime(1899, 12, 31), datetime(1900, 3, 1)


class Numbers(NamedTuple):
    values: Floats
    unit: str
    wrong: Ints  # the rows that hold words


def text_of(cell: Any) -> str:
    """In a sheet, a time past 24 hours arrives as a date in 1900, a year to which it adds a day."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(cell).removesuffix(".0")
    if isinstance(cell, datetime) and 1899 <= cell.year < 1904:
        cell = cell - _EXCEL_ZERO + timedelta(cell >= _EXCEL_LEAP)
    spelled = cell if isinstance(cell, bytes) else str(cell).encode(errors="replace")
    plain = unicodedata.normalize("NFC", _UNSEEN.sub("", spelled.decode(errors="replace")))
    return " ".join(plain.split())


def is_blank(cell: str) -> bool:
    return len(cell) < 20 and (cell.lower() in BLANKS or _SHEET_ERROR.fullmatch(cell) is not None)


def is_no_value(cell: str) -> bool:
    return is_blank(cell) or cell in FALSE or _ERROR.fullmatch(cell[:200]) is not None


def is_number(cell: str) -> bool:
    """With either decimal mark, and perhaps a unit."""
    if len(cell) > _LONGEST_NUMBER:
        return False
    return bool(_ORDINARY.fullmatch(cell)) or any(parse(cell, mark) for mark in ".,")


def parse(cell: str, decimal: str) -> tuple[float, str] | None:
    """A number as people print it, and its unit: with thousands, a long minus, or as (12)."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").lstrip("'")
    cell = re.sub(r"^([$€£¥]?) ?\((.*)\)$|^(.+)-$", r"-\1\2\3", cell)
    if _INFINITE.fullmatch(cell):
        return -math.inf if cell.startswith("-") else math.inf, ""
    cell = re.sub(r"^([-+])([$€£¥]) ?", r"\2\1", cell)
    found = _WITH_UNIT.fullmatch(cell[:_LONGEST_NUMBER])
    if not found or not _NUMBER[decimal].fullmatch(found[2]):
        return None
    digits = re.sub(rf"[^-+\d{decimal}eEdD]", "", found[2]).replace(",", ".")
    return float(digits.lower().replace("d", "e")), found[1] or found[3] or found[4] or ""


def numbers(cells: pd.Series, decimal: str) -> Numbers:
    """Loggers print 950ms on one line and 1.2s on the next, so times get their commonest unit."""
    if cells.dtype.kind in "iuf":
        return Numbers(cells.to_numpy(float, na_value=np.nan), "", np.empty(0, int))
    plain = cells.mask(cells.map(type) == bool) if cells.dtype == object else cells  # noqa: E721
    if decimal == ",":
        plain = plain.replace({r"\.": "x"}, regex=True).replace({",": "."}, regex=True)
    values = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    rows = np.flatnonzero(np.isnan(values) & cells.notna().to_numpy())  # left for us to parse
    codes, distinct = cells.iloc[rows].factorize()
    texts = map(text_of, distinct)
    parsed = [(np.nan, "") if is_no_value(text) else parse(text, decimal) for text in texts]
    units = Counter(number[1] for number in parsed if number and number[1])
    unit = units.most_common(1)[0][0] if units.total() > 0.3 * len(parsed) else ""
    seconds = {word: SECONDS.get(names.UNITS.get(word, ""), np.nan) for word in (*units, unit)}
    factors = {word: size / seconds[unit] for word, size in seconds.items()} | {"": 1, unit: 1}
    scaled = [(number[0], factors[number[1]]) if number else (np.nan, np.nan) for number in parsed]
    amounts, scales = np.array(scaled).reshape(-1, 2)[codes].T
    values[rows] = amounts * scales
    return Numbers(values, names.UNITS.get(unit, unit), rows[np.isnan(scales)])


def labels(cells: pd.Series, title: str = "") -> Any:
    """Text as categories in order of appearance. NA is a blank, unless it may name a scenario."""
    codes, distinct = cells.factorize()
    if len(distinct) > _FEW_LABELS and distinct.dtype != object:
        texts = distinct.astype(str).str.strip()
        merged, spelled = texts.where(~texts.str.lower().isin(BLANKS)).factorize()
    else:
        kept = ("none", "na", "n/a", "nil", "null") if names.is_label(title) else ("none",)
        words = [text_of(cell) for cell in distinct]
        keys = ["" if is_blank(word) and word.lower() not in kept else word for word in words]
        if len(words) <= _FEW_LABELS:
            keys = [names.fold(key).removesuffix(".") for key in keys]
        merged = pd.factorize(np.array([key or None for key in keys], object))[0]
        spelled = [words[k] for k in np.unique(merged, return_index=True)[1] if merged[k] >= 0]
    if not len(spelled):
        return np.full(len(cells), np.nan)
    return pd.Categorical.from_codes(np.append(merged, -1)[codes], spelled, validate=False)


def typed(title: str, cells: Any, file: str) -> tuple[str, Any, str]:
    """A column of a document or a DataFrame, which may hold its numbers as text."""
    cells, where, sample = pd.Series(cells, copy=False), f"{file}, column {title}", []
    if cells.dtype.kind in "mM":
        return title, cells.astype(getattr(cells.dtype, "numpy_dtype", cells.dtype)), ""
    if cells.dtype.kind == "b" and not title:
        cells = cells.astype(float)
    try:
        if cells.dtype.kind not in "iuf":
            cells = cells.astype(object) if cells.dtype == "category" else cells
            known = cells.dropna()
            sample = [text_of(cell) for cell in known.iloc[:: len(known) // 200 + 1].astype(object)]
            if cells.dtype.kind == "c" or not all(map(pd.api.types.is_scalar, known.iloc[:1])):
                raise TypeError
            if not holds_numbers(title, sample):
                return title, labels(cells, title), ""
        values, unit, wrong = numbers(cells, decimal_mark([sample], ",", file))
    except TypeError:
        raise ReadError(f"{where}: each cell must hold one real number.") from None
    if wrong.size:
        cell = shorten(text_of(cells.iloc[wrong[0]]))
        raise ReadError(f"{where}: {cell!r} is not a number. Correct or empty the cell.")
    return title, values, unit


def holds_numbers(title: str, sample: Sequence[str]) -> bool:
    """The scenario 1.10 is a name, and so is the class 2 beside Not eligible."""
    filled = [cell for cell in sample if not is_no_value(cell)]
    some = filled[:: len(filled) // 30 + 1]
    if names.says(names.SCENARIO, title) or "version" in title.lower():
        spelled = (re.fullmatch(r"[0+]\d+|\d+\.\d+0|\d+(?:%|e\d+)|NA", cell) for cell in sample)
        if any(spelled) or not all(map(is_number, some)):
            return False
    if names.says(names.RUN_ID, title) or names.is_label(title):
        plain = {cell for cell in sample if re.fullmatch(r"\d+(?:\.\d*[1-9]\d*)?", cell)}
        if len(set(map(float, plain))) < len(plain) <= _MOST_CODES:  # 7 and 007 would be one
            return False
    return sum(map(is_number, some)) > len(some) / 2 and not are_codes(title, sample)


def are_codes(title: str, cells: Sequence[str]) -> bool:
    """Numbers among words, such as 1, 2 and Not eligible, that name things and measure nothing."""
    others = [cell for cell in cells if not _ORDINARY.fullmatch(cell) and not is_no_value(cell)]
    if len(others) < 2 or any(map(is_number, others[:5])):
        return False
    digits = {cell for cell in cells if _ORDINARY.fullmatch(cell)}
    few = len(others) >= len(cells) / 20 and len(digits) <= _MOST_CODES
    measured = names.says(names.LEVEL, title) or names.says(names.DURATION, title)
    is_id = names.says(names.ENTITY, title) or names.says(names.IDENTIFIER, title)
    return all(map(str.isdigit, digits)) and (is_id or (few and not measured))


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most numbers can only have. Cells such as 1,234 prove nothing."""
    marked = (cell for cell in cells if "." in cell or "," in cell)
    fitting = ([mark for mark in ".," if parse(cell, mark)] for cell in marked)
    votes = list(islice((marks[0] for marks in fitting if len(marks) == 1), _VOTES))
    return mode(votes) if votes else None


def decimal_mark(columns: Sequence[Sequence[str]], separator: str, name: str) -> str:
    if proven := proven_mark(chain(*columns)):
        return proven
    doubtful: dict[str, str] = {}  # an example of each mark
    groups_thousands = set()
    for column in columns:
        if marked := [cell for cell in column if re.search("[.,]", cell) and is_number(cell)]:
            mark = "," if "," in marked[0] else "."
            doubtful.setdefault(mark, marked[0])
            if _groups_thousands(marked, column):
                groups_thousands.add(mark)
    if "," not in doubtful:
        return "," if "." in groups_thousands and separator != "," else "."
    if "," in groups_thousands:
        return "."
    if separator == ";":
        return ","
    raise ReadError(
        f"{name}: {doubtful[',']} may have a decimal comma or a thousands separator. "
        "Set the decimal mark."
    )


def _groups_thousands(marked: list[str], column: Sequence[str]) -> bool:
    """Whoever writes 987 without decimals would not write 1.250 with a final zero."""
    if not any(cell.isdigit() and len(cell) == 3 for cell in column):
        return False
    bare = [re.sub("[.,]", "", cell) for cell in column[:20]]  # a clock goes from 987 to 1.023
    is_clock = all(map(str.isdecimal, bare)) and bare == sorted(bare, key=int) != column[:20]
    small = all(re.match(r"-?[1-4]?\d[.,]", cell) for cell in marked)  # unlike 100, 99.250
    return is_clock or (small and (len(marked) >= 50 or any(cell[-1] == "0" for cell in marked)))
