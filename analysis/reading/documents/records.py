"""Records, each a dict, as columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.documents.parsing import check_items
from warmuplab.analysis.words.notes import Notes

Cells: TypeAlias = dict[str, list[Any]]  # by the column's title; None is a blank
_KEYS = (names.CLOCK, names.BEGINS, names.ENDS, names.RUN_ID, names.COUNTER, names.ENTITY)
_FEWEST_FILLED = 3


def is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def has_clock(record: dict[str, Any]) -> bool:
    """A start alone may be that of a whole run."""
    own = [key for key, value in list(record.items())[:100] if is_scalar(value)]
    if {"begin", "end"} <= set(own):
        return True
    return any(names.says(names.CLOCK, key) and not _is_stamp(key, record[key]) for key in own)


def _is_stamp(key: str, value: Any) -> bool:
    return isinstance(value, str) and ("-" in value or ":" in value) and key.lower() != "time"


def columns_of(records: list[Any], file: str, notes: Notes) -> Cells:
    """Nested dicts give titles such as stats.wait. Stray records, such as a heading, are left."""
    rows, count = [], 0
    filled: Counter[str] = Counter()
    for row in (row for x in records if isinstance(x, dict) for row in _rows(x, notes)):
        rows.append(row)
        filled.update(row.keys())
        count += len(row)
        if count % 100_000 < len(row):  # inner records repeat their outer one
            check_items(file, count)
    enforce("columns", len(filled), file, ReadError)
    titles = [t for t, n in filled.items() if n >= _FEWEST_FILLED or names.says(names.RUN_ID, t)]
    enforce("values", len(rows) * len(titles), file, ReadError)
    if len(titles) < len(filled):
        kept = set(titles)
        rows = [row for row in rows if not kept.isdisjoint(row)]
        for title in (title for title in filled if title not in kept):
            notes.aside("Not used, as hardly any record has them: {}.", title)
    return {title: [row.get(title) for row in rows] for title in titles}


def _rows(record: dict[str, Any], notes: Notes) -> Iterable[dict[str, Any]]:
    """One row; or one for each inner record, where the outer one only says when and in what run."""
    if all(map(is_scalar, record.values())):
        return [record]
    row = dict(flattened(record))
    inner = {key: row.pop(key) for key in list(row) if isinstance(row[key], list)}
    only_keys = inner and all(any(names.says(word, key) for word in _KEYS) for key in row)
    if only_keys and len(inner) == 1:
        ((kind, children),) = inner.items()
        rows = (own for c in children if isinstance(c, dict) for own in _rows(c, notes))
        return (row | {f"{kind} {k}" if k in row else k: v for k, v in r.items()} for r in rows)
    for key in inner:
        notes.aside("Not used, as they are lists inside the records: {}.", key)
    return [row]


def flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Its scalars, and its lists of further records."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key[:100]}.")
        elif isinstance(value, list) and all(map(is_scalar, value)):
            yield from ((f"{prefix}{key[:100]} {k}", cell) for k, cell in enumerate(value, 1))
        else:
            yield prefix + key, value
