"""The tables in a tree of dicts and lists. The keys above a table name its run or scenario."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.formats.documents import check_items
from warmuplab.analysis.reading.grid.arrangement import time_runs_across
from warmuplab.analysis.reading.grid.cells import is_number, typed
from warmuplab.analysis.reading.grid.dates import is_moment
from warmuplab.analysis.reading.grid.dialect import is_value
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

Cells: TypeAlias = dict[str, Any]  # by the column's title
_TITLE_KEYS = ("columns", "header", "headers", "fields", "names", "labels")
_LABEL_KEYS = ("scenario", "benchmark", "command", "label", "name")
_SAMPLE = 20
_XES_KEYS = ("concept:name", "lifecycle:transition", "start_timestamp", "time:timestamp")


class Place(NamedTuple):
    """What stands above a node."""

    label: str
    key: str = ""  # the nearest one
    settings: tuple[str, ...] = ()  # as lines of name = value

    def below(self, label: str, key: str | None = None) -> "Place":
        label = label.replace("/", "-")[:100]
        return Place(f"{self.label} / {label}", self.key if key is None else key, self.settings)


def tables_in(root: Any, tag: str, text: Text, options: Options, notes: Notes) -> list[Table]:
    finder, level = _Finder(text.name, options, notes), [root]
    for depth in count(1):
        if not (level := [node for node in level if not is_scalar(node)]):
            break
        enforce("nesting", depth, text.name, ReadError)
        inner = (x for node in level for x in (node.values() if isinstance(node, dict) else node))
        level = [node for node in inner if not is_scalar(node)]
    tables = list(
        islice(
            finder.find(_xes_events(root) or root if tag == "log" else root, Place(text.label)),
            limit("replications") + 1,
        )
    )
    enforce("replications", len(tables), text.name, ReadError)
    if not tables:
        raise UnsuitableError(
            f"{text.name} holds no JSON or XML list of {FEWEST_OBSERVATIONS} or more values. "
            "Export a value or a record for each period or entity."
        )
    return tables


def _xes_events(log: Any) -> list[dict[str, Any]]:
    """XES, the XML of process mining, as a record for each event."""

    def children(node: Any, *tags: str) -> list[dict[str, Any]]:
        found = (node.get(tag) for tag in tags if isinstance(node, dict))
        return [
            x
            for own in found
            for x in (own if isinstance(own, list) else [own])
            if isinstance(x, dict)
        ]

    return [
        {"case:concept:name": float(number)}
        | {
            x["key"]: x.get("value")
            for x in children(event, "string", "date")
            if x.get("key") in _XES_KEYS
        }
        for number, trace in enumerate(children(log, "trace"), 1)
        for event in children(trace, "event")
    ]


class _Finder:
    def __init__(self, file: str, options: Options, notes: Notes) -> None:
        self.file, self.orientation, self.notes = file, options.orientation, notes

    def find(self, node: Any, place: Place) -> Iterator[Table]:
        if isinstance(node, pd.DataFrame):
            yield from self._table({str(title): own for title, own in node.items()}, place)
        elif _is_vector(node) or _is_matrix(node):
            yield from self._in_dict({place.key: node}, place)
        elif _are_records(node):
            yield from self._table(_columns_of(node, self.file, self.notes), place)
        elif isinstance(node, list):
            for label, element in zip(_labels(node), node, strict=True):
                yield from () if is_scalar(element) else self.find(element, place.below(label))
        elif isinstance(node, dict) and _are_records(records := _keyed_records(node)):
            yield from self._table(_columns_of(records, self.file, self.notes), place)
        elif isinstance(node, dict):
            settings = (*place.settings, *_settings(node))[:100]
            yield from self._in_dict(node, place._replace(settings=settings))

    def _in_dict(self, node: dict[str, Any], place: Place) -> Iterator[Table]:
        """Lists of one length are the columns of one table."""
        titles: list[str] = next((node[k] for k in _TITLE_KEYS if _are_words(node.get(k))), [])
        vectors: Cells = {}
        runs: dict[str, list[list[Any]]] = {}
        for key, child in zip(_run_keys(list(node)), node.values(), strict=True):
            if isinstance(child, dict) and _is_vector(child):
                vectors.setdefault("index", list(child))
                vectors[key] = list(child.values())
            elif _is_vector(child):
                vectors |= {} if child is titles else {_with_owner(key, place.key): child}
            elif not _is_matrix(child):
                yield from () if is_scalar(child) else self.find(child, place.below(key, key))
            elif _are_words(child[0]) or len(titles) == len(child[0]):
                top = _are_words(child[0])
                vectors |= self._transposed(child[top:], child[0] if top else titles)
            elif self._holds_runs(child):
                runs[key] = child
            else:
                pairs = len(child[0]) == 2 and key and _rises([row[0] for row in child if row])
                columns = self._transposed(child, ["time", key] if pairs else [])
                yield from self._table(columns, place)
        for number, own in enumerate(zip_longest(*runs.values(), fillvalue=[]), 1):
            named = {key or "output": run for key, run in zip(runs, own, strict=True)}
            shared = {k: v for k, v in vectors.items() if len(v) in map(len, own) and _is_key(k)}
            for columns in _by_length(shared | named):
                yield from self._table(columns, place.below(f"run {number}"))
        for columns in _by_length(vectors):
            if not (runs and all(map(_is_key, columns))):
                yield from self._table(columns, place)

    def _holds_runs(self, rows: list[list[Any]]) -> bool:
        if self.orientation:
            return self.orientation == "rows"
        if not all(isinstance(cell, float | None) for row in rows[:_SAMPLE] for cell in row):
            return False
        lengths = [len(row) for row in rows]
        if min(lengths) < max(lengths):
            return max(lengths) >= FEWEST_OBSERVATIONS
        try:
            return time_runs_across(np.array(rows, dtype=float))
        except ValueError:  # text further down
            return False

    def _transposed(self, rows: list[list[Any]], titles: list[str]) -> Cells:
        """Columns with no title, or with one that is taken, get a title of spaces."""
        width = max(map(len, rows), default=0)
        enforce("columns", width, self.file, ReadError)
        enforce("values", width * len(rows), self.file, ReadError)
        columns: Cells = {}
        for position, cells in enumerate(zip_longest(*rows)):
            title = titles[position] if position < len(titles) else ""
            columns[title if title and title not in columns else " " * position] = list(cells)
        return columns

    def _table(self, cells: Cells, place: Place) -> Iterator[Table]:
        length = max(map(len, cells.values()), default=0)
        if length < FEWEST_OBSERVATIONS:
            return
        enforce("columns", len(cells), self.file, ReadError)
        enforce("values", length * len(cells), self.file, ReadError)
        padded = {title: pd.Series(own).reindex(range(length)) for title, own in cells.items()}
        columns = (typed(title, own, self.file) for title, own in padded.items())
        yield Table.of(self.file, place.label, columns, preamble=place.settings, oriented=True)


def is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _columns_of(records: list[Any], file: str, notes: Notes) -> Cells:
    """Nested dicts give titles such as stats.wait. Stray records, such as a heading, are left."""
    rows, items = [], 0
    filled: Counter[str] = Counter()
    for row in (row for x in records if isinstance(x, dict) for row in _rows(x, notes)):
        rows.append(row)
        filled.update(row.keys())
        if (items := items + len(row)) % 100_000 < len(row):  # inner records repeat their outer one
            check_items(file, items)
    titles = [
        title for title, times in filled.items() if times > 2 or names.says(names.RUN_ID, title)
    ]
    enforce("values", len(rows) * len(titles), file, ReadError)
    for title in sorted(filled.keys() - set(titles)):
        notes.aside("Not used, as hardly any record has them: {}.", title)
    frame = pd.DataFrame(rows, columns=titles).dropna(how="all").reset_index(drop=True)
    return {title: frame[title] for title in titles}


def _rows(record: dict[str, Any], notes: Notes) -> Iterable[dict[str, Any]]:
    """One row; or one for each inner record, where the outer one only says when and in what run."""
    if all(map(is_scalar, record.values())):
        return [record]
    row = dict(_flattened(record))
    inner = {key: row.pop(key) for key in list(row) if isinstance(row[key], list)}
    only_keys = inner and all(
        any(names.says(word, key) for word in (*names.KEYS, names.BEGINS, names.ENDS))
        for key in row
    )
    if only_keys and len(inner) == 1:
        ((kind, children),) = inner.items()
        rows = (own for c in children if isinstance(c, dict) for own in _rows(c, notes))
        return (row | {f"{kind} {k}" if k in row else k: v for k, v in r.items()} for r in rows)
    for key in inner:
        notes.aside("Not used, as they are lists inside the records: {}.", key)
    return [row]


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Its scalars, and its lists of further records."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key[:100]}.")
        elif isinstance(value, list) and all(map(is_scalar, value)):
            yield from ((f"{prefix}{key[:100]} {k}", cell) for k, cell in enumerate(value, 1))
        else:
            yield prefix + key, value


def _has_clock(record: dict[str, Any]) -> bool:
    """A start or a date alone may be that of a whole run."""
    own = {key: value for key, value in islice(record.items(), 100) if is_scalar(value)}
    clocks = (key for key, x in own.items() if key.lower() == "time" or not is_moment(str(x)))
    return {"begin", "end"} <= own.keys() or any(names.says(names.CLOCK, key) for key in clocks)


def _is_vector(node: Any) -> bool:
    """Scalars in a list, or in a dict whose keys are numbers or dates, as pandas writes them."""
    if is_scalar(node) or len(node) < FEWEST_OBSERVATIONS:
        return False
    if isinstance(node, list):
        return all(map(is_scalar, node))
    return all(map(is_scalar, node.values())) and all(map(is_value, list(node)[:_SAMPLE]))


def _is_matrix(node: Any) -> bool:
    if not (isinstance(node, list) and node):
        return False
    return all(isinstance(row, list) and all(map(is_scalar, row)) for row in node)


def _are_words(node: Any) -> bool:
    listed = isinstance(node, list) and bool(node)
    return listed and all(isinstance(cell, str) and not is_value(cell) for cell in node)


def _are_records(node: Any) -> bool:
    """Dicts that hold long lists are runs instead, unless each is for a moment in time."""
    if not isinstance(node, list) or len(node) < FEWEST_OBSERVATIONS:
        return False
    sample = node[1 :: len(node) // _SAMPLE + 1]  # the first may be a heading
    if not all(isinstance(record, dict) for record in sample):
        return False
    return not any(map(_holds_series, sample)) or all(map(_has_clock, sample))


def _holds_series(node: Any) -> bool:
    if is_scalar(node):
        return False
    if isinstance(node, list):
        return len(node) >= FEWEST_OBSERVATIONS or any(map(_holds_series, node))
    return _is_vector(node) or any(map(_holds_series, node.values()))


def _keyed_records(node: dict[str, Any]) -> list[Any]:
    """Records filed under their time or their name."""
    if not all(isinstance(value, dict) and not _is_vector(value) for value in node.values()):
        return []
    first = next(iter(node), "")
    if len({frozenset(value) for value in node.values()}) > 1 + len(node) / 5:
        return []
    title = "name" if not is_value(first) else "index" if is_number(first) else "time"
    return [{title: key, **value} for key, value in node.items()]


def _run_keys(keys: list[str]) -> list[str]:
    """Keys that count 0, 1, 2 or 1, 2, 3 number the runs."""
    counting = any(keys == [str(k + first) for k in range(len(keys))] for first in (0, 1))
    return [f"run {key}" for key in keys] if counting else keys


def _with_owner(key: str, owner: str) -> str:
    """Under queue, run 1 is queue run 1."""
    return f"{owner} {key}" if key != owner and names.without_run_tag(key) == "" else key


def _settings(node: dict[str, Any]) -> list[str]:
    """A parameter keeps the key above it, such as params, only if its own name does not tell."""
    lines = []
    for key, value in _flattened({k: x for k, x in node.items() if not _holds_series(x)}):
        own = key.rpartition(".")[2]
        if is_scalar(value) and not names.says(names.RUN_ID, own):
            name = own if names.says(names.SETTING, own) else key.replace(".", " ")
            lines.append(f"{name} = {str(value).removesuffix('.0')}")
    return lines


def _is_key(title: str) -> bool:
    return any(names.says(word, title.removesuffix("s")) for word in (names.CLOCK, names.COUNTER))


def _rises(cells: list[Any]) -> bool:
    if not all(isinstance(cell, float) for cell in cells):
        return False
    return cells == sorted(cells) and len(set(cells)) > len(cells) / 2


def _by_length(vectors: Cells) -> list[Cells]:
    """Replications, such as run 1 and run 2, go together whatever their lengths."""
    longest: dict[str | None, int] = defaultdict(int)
    outputs = {title: names.without_run_tag(title) for title in vectors}
    for title, cells in vectors.items():
        longest[outputs[title]] = max(longest[outputs[title]], len(cells))
    tables: dict[int, Cells] = defaultdict(dict)
    for title, cells in vectors.items():
        tables[len(cells) if outputs[title] is None else longest[outputs[title]]][title] = cells
    return list(tables.values())


def _labels(elements: list[Any]) -> list[str]:
    """Elements of a list are runs, of the scenarios that they name if they name any."""
    keyed = (element if isinstance(element, dict) else {} for element in elements)
    own = [next((x[key] for key in _LABEL_KEYS if isinstance(x.get(key), str)), "") for x in keyed]
    turns = {name: count(1) for name in own}
    distinct = all(own) and len(turns) == len(own)
    return own if distinct else [f"{name} run {next(turns[name])}".strip() for name in own]
