"""What grids and formats hand on: a DataFrame of numbers, labels and times, and its context."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.profile import Profile
from warmuplab.analysis.words.numbers import count

Column = tuple[str, Any, str]  # a title, its cells and their unit


class Mark(NamedTuple):
    row: int
    label: str


@dataclass(frozen=True, eq=False)
class Table:
    """`parts` are separate runs for certain, such as files. `breaks` may be, such as banners.

    `titles` has the file's own name for each column that has none, or shares it. `roles` are those
    that the file's format declares. `irregular_kind` is the kind unless the clock is regular.
    """

    name: str  # for messages
    frame: pd.DataFrame
    parts: Sequence[Mark]
    titles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    breaks: Sequence[Mark] = ()
    preamble: Sequence[str] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    format: str = ""
    kind: Kind | None = None
    irregular_kind: Kind | None = None
    kind_in_doubt: bool = False
    oriented: bool = False  # time is known to run down its columns, as in any format
    turned: bool = False  # its columns were the rows of the file

    @classmethod
    def of(cls, name: str, label: str, columns: Iterable[Column], **about: Any) -> "Table":
        return cls(name, pd.DataFrame(), [Mark(0, label)], **about).with_columns(columns)

    def with_columns(self, columns: Iterable[Column]) -> "Table":
        """Each gets a name of its own, so that an override can point at it."""
        cells, titles, units = {}, {}, {}
        for position, (title, values, unit) in enumerate(columns, 1):
            title = unicodedata.normalize("NFC", " ".join(title.split()))
            name = title or f"column {position}"
            while name in cells:
                titles[name], name = title, f"{name} (column {position})"
            if name != title:
                titles[name] = title
            cells[name], units[name] = getattr(values, "array", values), unit
        return replace(self, frame=pd.DataFrame(cells, copy=False), titles=titles, units=units)

    def retitled(self, titles: Iterable[str], columns: Iterable[Profile] = ()) -> "Table":
        """These columns, or else the first ones, under new titles."""
        titled = zip(titles, columns or self.columns, strict=False)
        return self.with_columns((new, self.frame[old.name], old.unit) for new, old in titled)

    def with_cells(self, cells: Mapping[str, Any], **about: Any) -> "Table":
        frame = self.frame.copy(deep=False)
        for name, values in cells.items():
            frame[name] = values
        return replace(self, frame=frame, **about)

    def with_rows(self, kept: Any) -> "Table":
        dropped = np.flatnonzero(~np.asarray(kept))
        if not dropped.size:
            return self
        parts, breaks = (
            [Mark(row - int(np.searchsorted(dropped, row)), label) for row, label in marks]
            for marks in (self.parts, self.breaks)
        )
        frame = self.frame[np.asarray(kept)].reset_index(drop=True)
        for name in frame.select_dtypes("category"):
            frame[name] = frame[name].cat.remove_unused_categories()
        return replace(self, frame=frame, parts=parts, breaks=breaks)

    def as_part(self, label: str, **about: Any) -> "Table":
        """As one of several tables in its file."""
        return replace(self, parts=[Mark(0, f"{self.parts[0].label} / {label}")], **about)

    def in_runs(self, starts: Iterable[int], word: str = "run") -> "Table":
        label = self.parts[0].label
        parts = [Mark(int(row), f"{label} / {word} {k}") for k, row in enumerate(starts, 1)]
        return replace(self, parts=parts or self.parts)

    def of_outputs(self, format: str, roles: Mapping[str, str], **about: Any) -> "Table":
        """In a format whose numbers are all outputs, but for these columns."""
        outputs = {column.name: "output" for column in self.columns if not column.labels}
        return replace(self, format=format, roles={**outputs, **roles}, **about)

    def __len__(self) -> int:
        return len(self.frame)

    @cached_property
    def columns(self) -> list[Profile]:
        series = dict(self.frame.items())
        zoned = (cells.dropna() for cells in series.values() if getattr(cells.dtype, "tz", None))
        offset = next((dates.iloc[0].utcoffset() for dates in zoned if len(dates)), timedelta())
        return [
            Profile.of(
                cells,
                offset,
                title=self.titles.get(name, name),
                unit=self.units.get(name, ""),
                shares_title=bool(self.titles.get(name)),
            )
            for name, cells in series.items()
        ]


def check_size(name: str, rows: int, columns: int) -> None:
    enforce("columns", columns, name, ReadError)
    enforce("values", rows * columns, name, ReadError)


def check_items(name: str, items: int) -> None:
    """Of a document or a log, where each is held as an object."""
    subject = f"{name} has {items:,} items or more, at {OBJECT_COST} values an item"
    enforce("values", OBJECT_COST * items, subject, ReadError)


def stacked(tables: Sequence[Table]) -> Table:
    """Tables with the same columns as one, so that their roles are judged together."""
    first = tables[0]
    if len(tables) == 1:
        return first
    others = len({table.name for table in tables}) - 1
    name = f"{first.name} (and {count(others, 'other')})" if others else first.name
    check_size(name, sum(map(len, tables)), len(first.columns))
    pieces: dict[str, list[pd.Series]] = {
        column.name: [] for column in first.columns if column.title or not column.is_empty
    }
    parts, breaks, start = [], [], 0
    for table in tables:
        spelled = {names.fold(title): title for title in table.frame}
        for title, found in pieces.items():
            found.append(table.frame[title if title in table.frame else spelled[names.fold(title)]])
        parts += [Mark(start + row, label) for row, label in table.parts]
        breaks += [Mark(start + row, label) for row, label in table.breaks]
        start += len(table)
    frame = pd.DataFrame({title: _joined(found) for title, found in pieces.items()}, copy=False)
    return replace(first, name=name, frame=frame, parts=parts, breaks=breaks)


def _joined(pieces: list[pd.Series]) -> Any:
    if pieces[0].dtype == "category":
        return pd.api.types.union_categoricals(pieces)
    if zone := getattr(pieces[0].dtype, "tz", None):
        pieces = [pd.to_datetime(piece, utc=True).dt.tz_convert(zone) for piece in pieces]
    return pd.concat(pieces, ignore_index=True)
