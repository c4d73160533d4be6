"""The texts of a column, each with a number. There may be millions, as of ids or time stamps."""

from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce, limit
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.cells import BLANKS, is_blank
from warmuplab.analysis.reading.layout.dates import parse_moment
from warmuplab.analysis.reading.sources.arrow import iso_seconds, to_floats, to_texts
from warmuplab.analysis.reading.table import Column

_FEW = 5000  # these are categories, whose letter case or final point is a slip; more are ids


class Labels:
    """Hands out provisional codes, which `finish` makes one for each different text."""

    def __init__(self) -> None:
        self._recent: dict[str, int] = {}
        self._stored: list[Any] = []  # Arrow arrays, whose codes come before the recent ones
        self._count = 0

    def code(self, cell: str) -> int:
        if len(self._recent) > 20 * _FEW:
            self._store_recent()
        return self._recent.setdefault(cell, self._count + len(self._recent))

    def codes(self, cells: Any) -> np.ndarray:
        """Of an Arrow array of texts, plain or as a dictionary."""
        if hasattr(cells, "dictionary"):
            return self.codes(cells.dictionary)[to_floats(cells.indices, np.int32).astype(np.intp)]
        if len(cells) <= _FEW and not self._stored:
            return np.array([self.code(text.strip()) for text in cells.to_pylist()], dtype=float)
        self._store_recent()
        self._stored.append(cells)
        self._count += len(cells)
        return np.arange(self._count - len(cells), self._count, dtype=float)

    def _store_recent(self) -> None:
        self._stored.append(to_texts(list(self._recent)))
        self._count += len(self._recent)
        self._recent = {}

    def _as_dates(self) -> Floats | None:
        """Array by array, so that the texts are never copied whole."""
        parts = []
        for texts in filter(len, self._stored):
            if (seconds := iso_seconds(texts)) is None:
                return None
            parts.append(seconds)
        self._stored.clear()
        return np.concatenate(parts)

    def finish(self, column: Column, file: str) -> None:
        if len(self._recent) <= _FEW and not self._stored:
            _fold(column, list(self._recent))
            return
        import pyarrow as pa
        from pyarrow import compute

        self._store_recent()
        places = column.values.astype(np.intp)
        if (seconds := self._as_dates()) is not None:
            column.values, column.dated = seconds[places], "date"
            return
        texts = pa.chunked_array(self._stored).cast(pa.large_string()).combine_chunks()
        self._stored.clear()
        distinct = compute.utf8_trim_whitespace(texts).dictionary_encode()
        column.values = to_floats(distinct.indices, np.int32)[places]
        if len(distinct.dictionary) <= _FEW:
            _fold(column, distinct.dictionary.to_pylist())
            return
        words = [f(word) for word in BLANKS - {"none"} for f in (str.lower, str.upper)]
        blank = compute.is_in(distinct.dictionary, to_texts(words).cast(pa.large_string()))
        filled = to_floats(blank.cast(pa.float64())) == 0
        if not filled.all():
            lookup = np.where(filled, np.cumsum(filled) - 1, np.nan)
            column.values = lookup[column.values.astype(np.intp)]
        column.labels = _listed(distinct.dictionary.filter(compute.invert(blank)), file)


def _fold(column: Column, texts: list[str]) -> None:
    codes: dict[str, int] = {}
    labels: list[str] = []
    lookup = []
    for text in texts:
        key = names.fold(text).removesuffix(".")
        if key not in codes and (key == "none" or not is_blank(text)):
            codes[key] = len(labels)
            labels.append(text)
        lookup.append(codes.get(key))
    if len(labels) < len(texts):
        column.decode(lookup)
    column.labels = labels


def _listed(texts: Any, file: str) -> list[str]:
    """Past some number, the names of entities are of no use, but every date is."""
    most = limit("values") // OBJECT_COST
    if len(texts) > most and parse_moment(texts[0].as_py()) is not None:
        enforce("values", OBJECT_COST * len(texts), file, ReadError)
    return [*texts[:most].to_pylist(), *["…"] * (len(texts) - most)]
