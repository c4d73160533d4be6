"""The tables in a tree of dicts and lists. The keys above a table name its run or scenario."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, islice, zip_longest
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.formats.documents import is_scalar
from warmuplab.analysis.reading.grid.arrangement import time_runs_across
from warmuplab.analysis.reading.grid.cells import is_number, typed
from warmuplab.analysis.reading.grid.dates import is_moment, is_value
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table, check_items, check_size
from warmuplab.analysis.words.notes import Notes

Cells: TypeAlias = dict[str, Any]  # by the column's title
_TITLE_KEYS = ("columns", "header", "headers", "fields", "names", "labels")
_LABEL_KEYS = ("scenario", "benchmark", "command", "label", "name")
_WHEN_AND_WHOSE = (*names.KEYS, names.BEGINS, names.ENDS)
_SAMPLE = 20


def tables_in(root: Any, text: Text, options: Options, notes: Notes) -> list[Table]:
    found = _Place(text.name, options.orientation, notes, text.label).tables(root)
    tables = list(islice(found, limit("replications") + 1))
    enforce("replications", len(tables), text.name, ReadError)
    if not tables:
        raise UnsuitableError(
            f"{text.name} holds no JSON or XML list of {FEWEST_OBSERVATIONS} or more values. "
            "Export a value or a record for each period or entity."
        )
    return tables


@dataclass(frozen=True)
class _Place:
    """What stands above a node."""

    file: str
    orientation: str | None
    notes: Notes
    label: str
    key: str = ""  # the nearest one
    settings: tuple[str, ...] = ()  # as lines of name = value

    def below(self, label: str, **changes: Any) -> "_Place":
        return replace(self, label=f"{self.label} / {label.replace('/', '-')[:100]}", **changes)

    def tables(self, node: Any) -> Iterator[Table]:
        records = _keyed_records(node) if isinstance(node, dict) else node
        if isinstance(node, pd.DataFrame):
            yield from self._table({str(title): cells for title, cells in node.items()})
        elif _is_vector(node) or _is_matrix(node):
            yield from self._in_dict({self.key: node})
        elif _are_records(records):
            yield from self._table(self._columns(records))
        elif isinstance(node, list):
            for label, element in zip(_labels(node), node, strict=True):
                yield from () if is_scalar(element) else self.below(label).tables(element)
        elif isinstance(node, dict):
            settings = (*self.settings, *_settings(node))[:100]
            yield from replace(self, settings=settings)._in_dict(node)

    def _in_dict(self, node: dict[str, Any]) -> Iterator[Table]:
        """Lists of one length are the columns of one table."""
        titles: list[str] = next((node[k] for k in _TITLE_KEYS if _are_words(node.get(k))), [])
        vectors: Cells = {}
        runs: dict[str, list[Any]] = {}
        for key, child in zip(_run_keys(list(node)), node.values(), strict=True):
            if is_scalar(child) or child is titles:
                continue
            if _is_vector(child) and not _is_list(child):
                column = pd.Series(child, copy=False)
                vectors.setdefault("index", column.index)
                vectors[key] = column.array
            elif _is_vector(child):
                is_run = key != self.key and names.without_run_tag(key) == ""
                vectors[f"{self.key} {key}" if is_run else key] = child  # as in queue run 1
            elif not _is_matrix(child):
                yield from self.below(key, key=key).tables(child)
            elif _are_words(child[0]):
                vectors |= self._transposed(child[1:], child[0])
            elif len(titles) == len(child[0]):
                vectors |= self._transposed(child, titles)
            elif self._holds_runs(child):
                runs[key or "output"] = child
            else:
                is_timed = key and _are_timed_values(child)
                yield from self._table(self._transposed(child, ["time", key] if is_timed else []))
        clocks = {title: cells for title, cells in vectors.items() if _is_clock(title)}
        for number, run in enumerate(zip_longest(*runs.values(), fillvalue=[]), 1):
            shared = {key: clock for key, clock in clocks.items() if len(clock) in map(len, run)}
            for columns in _by_length(shared | dict(zip(runs, run, strict=True))):
                yield from self.below(f"run {number}")._table(columns)
        for columns in _by_length(vectors):
            if not (runs and columns.keys() <= clocks.keys()):
                yield from self._table(columns)

    def _holds_runs(self, rows: list[Any]) -> bool:
        if self.orientation:
            return self.orientation == "rows"
        if not all(isinstance(cell, float | None) for row in rows[:_SAMPLE] for cell in row):
            return False
        lengths = set(map(len, rows))
        if len(lengths) > 1:
            return max(lengths) >= FEWEST_OBSERVATIONS
        try:
            return time_runs_across(np.array(rows, dtype=float))
        except ValueError:  # text further down
            return False

    def _transposed(self, rows: list[Any], titles: list[str]) -> Cells:
        """Columns with no title, or with one that is taken, get a title of spaces."""
        check_size(self.file, len(rows), max(map(len, rows), default=0))
        columns: Cells = {}
        for position, cells in enumerate(zip_longest(*rows)):
            title = titles[position] if position < len(titles) else ""
            columns[title if title and title not in columns else " " * position] = list(cells)
        return columns

    def _table(self, cells: Cells) -> Iterator[Table]:
        length = max(map(len, cells.values()), default=0)
        if length >= FEWEST_OBSERVATIONS:
            check_size(self.file, length, len(cells))
            padded = {key: pd.Series(cells[key]).reindex(range(length)) for key in cells}
            columns = (typed(title, column, self.file) for title, column in padded.items())
            yield Table.of(self.file, self.label, columns, preamble=self.settings, oriented=True)

    def _columns(self, records: list[Any]) -> Cells:
        """Nested dicts give titles such as stats.wait. A stray record, as of a heading, is left."""
        rows, items = [], 0
        for row in self._rows(records):
            rows.append(row)
            items += len(row)
            if items % 100_000 < len(row):  # now and then, as inner records repeat their outer one
                check_items(self.file, items)
        filled = Counter(title for row in rows for title in row)
        titles = [title for title in filled if filled[title] > 2 or names.says(names.RUN_ID, title)]
        check_size(self.file, len(rows), len(titles))
        for title in sorted(filled.keys() - set(titles)):
            self.notes.aside("Not used, as hardly any record has them: {}.", title)
        frame = pd.DataFrame(rows, columns=titles).dropna(how="all").reset_index(drop=True)
        return {title: frame[title] for title in titles}

    def _rows(self, records: list[Any]) -> Iterator[Cells]:
        """One a record; or one for each inner record, where it only says when and in what run."""
        for record in (record for record in records if isinstance(record, dict)):
            if all(map(is_scalar, record.values())):
                yield record
                continue
            row = dict(_flattened(record))
            lists = {key: row.pop(key) for key in list(row) if isinstance(row[key], list)}
            if len(lists) == 1 and all(_says_any(_WHEN_AND_WHOSE, key) for key in row):
                kind, children = lists.popitem()
                for inner in self._rows(children):
                    titles = (f"{kind} {key}" if key in row else key for key in inner)
                    yield row | dict(zip(titles, inner.values(), strict=True))
                continue
            for key in lists:
                self.notes.aside("Not used, as they are lists inside the records: {}.", key)
            yield row


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Its scalars, and its lists of further records."""
    for key, value in record.items():
        if _is_list(value):
            yield from ((f"{prefix}{key[:100]} {k}", cell) for k, cell in enumerate(value, 1))
        elif isinstance(value, dict | pd.Series):
            yield from _flattened({str(k): v for k, v in value.items()}, f"{prefix}{key[:100]}.")
        else:
            yield prefix + key, value


def _says_any(words: Iterable[Any], name: str) -> bool:
    return any(names.says(word, name) for word in words)


def _is_clock(title: str) -> bool:
    return _says_any((names.CLOCK, names.COUNTER), title.removesuffix("s"))


def _is_list(node: Any) -> bool:
    """Of scalars."""
    if isinstance(node, pd.Series):
        return node.index.name is None
    return isinstance(node, list) and all(map(is_scalar, node))


def _is_vector(node: Any) -> bool:
    """Scalars in a list, or in a dict whose keys are numbers or dates, as pandas writes them."""
    if is_scalar(node) or len(node) < FEWEST_OBSERVATIONS:
        return False
    if isinstance(node, dict):
        return all(map(is_scalar, node.values())) and all(map(is_value, islice(node, _SAMPLE)))
    return isinstance(node, pd.Series) or _is_list(node)


def _is_matrix(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(map(_is_list, node))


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


def _has_clock(record: dict[str, Any]) -> bool:
    """A start or a date alone may be that of a whole run."""
    keys = [key for key, value in islice(record.items(), 100) if is_scalar(value)]
    clocks = (key for key in keys if key.lower() == "time" or not is_moment(str(record[key])))
    return {"begin", "end"} <= set(keys) or any(names.says(names.CLOCK, key) for key in clocks)


def _holds_series(node: Any) -> bool:
    if isinstance(node, list):
        return len(node) >= FEWEST_OBSERVATIONS or any(map(_holds_series, node))
    return _is_vector(node) or (isinstance(node, dict) and any(map(_holds_series, node.values())))


def _keyed_records(node: dict[str, Any]) -> list[Any]:
    """Records filed under their time or their name."""
    if not all(isinstance(value, dict) and not _is_vector(value) for value in node.values()):
        return []
    if len(set(map(frozenset, node.values()))) > 1 + len(node) / 5:
        return []
    first = next(iter(node), "")
    title = "index" if is_number(first) else "time" if is_moment(first) else "name"
    return [{title: key, **value} for key, value in node.items()]


def _run_keys(keys: list[str]) -> list[str]:
    """Keys that count 0, 1, 2 or 1, 2, 3 number the runs."""
    counting = any(keys == [str(k + first) for k in range(len(keys))] for first in (0, 1))
    return [f"run {key}" for key in keys] if counting else keys


def _settings(node: dict[str, Any]) -> Iterator[str]:
    """A parameter keeps the key above it, such as params, only if its own name does not tell."""
    for path, value in _flattened({key: node[key] for key in node if not _holds_series(node[key])}):
        key = path.rpartition(".")[2]
        if is_scalar(value) and not names.says(names.RUN_ID, key):
            name = key if names.says(names.SETTING, key) else path.replace(".", " ")
            yield f"{name} = {str(value).removesuffix('.0')}"


def _are_timed_values(rows: list[Any]) -> bool:
    times = [row[0] for row in rows if len(row)] if len(rows[0]) == 2 else []
    are_numbers = all(isinstance(time, float) for time in times)
    return are_numbers and times == sorted(times) and len(set(times)) > len(times) / 2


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
    named = []
    for element in elements:
        values = map(element.get, _LABEL_KEYS) if isinstance(element, dict) else ()
        named.append(next((value for value in values if isinstance(value, str)), ""))
    turns = {name: count(1) for name in named}
    distinct = all(named) and len(turns) == len(named)
    return named if distinct else [f"{name} run {next(turns[name])}".strip() for name in named]
