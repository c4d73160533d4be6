"""What the stages of reading hand to each other: tables of named columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import Dated


@dataclass(eq=False)
class Column:
    """Numbers, with NaN for a blank. Text is stored as positions in `labels`.

    Dates are seconds since 1970, and durations are seconds.
    """

    name: str
    values: Floats
    labels: list[str] | None = None
    named: bool = True
    unit: str = ""
    dated: Dated = ""
    role: str | None = None  # one of options.ROLES, once it is known
    output: str = ""  # what a replication column is a replication of
    chosen: bool = False  # the user gave the role
    is_setting: bool = False  # never an output, though it may tell scenarios apart
    base: str = ""  # the name in the file, if that is used twice
    reason: str = ""  # why it has its role, such as "its values rise evenly"

    @property
    def title(self) -> str:
        return self.base or self.name

    @property
    def is_open(self) -> bool:
        """Numbers with no role yet."""
        return self.role is None and self.labels is None

    def decode(self, numbers: Iterable[float | None]) -> None:
        """Replace each label by its number."""
        lookup = np.array([*numbers, np.nan], dtype=float)
        self.values = lookup[np.nan_to_num(self.values, nan=-1).astype(np.intp)]
        self.labels = None

    def forget(self, code: int) -> None:
        """Remove a label that no row has any more."""
        self.values = self.values - (self.values > code)
        self.labels = [label for k, label in enumerate(self.labels or ()) if k != code]

    def show(self, value: float) -> str:
        if np.isnan(value):
            return ""
        if self.labels is not None:
            return self.labels[int(value)]
        if self.dated == "date":
            return show_date(value).replace("T", " ")
        return f"{value:.12g}"


class Mark(NamedTuple):
    row: int
    label: str


@dataclass(eq=False)
class Table:
    """`parts` are separate runs for certain, such as files. `breaks` may be, such as banners."""

    name: str  # for messages
    columns: list[Column]
    parts: list[Mark]
    breaks: list[Mark] = field(default_factory=list)
    preamble: list[str] = field(default_factory=list)
    layout: str = ""
    kind: Kind | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    irregular_kind: Kind | None = None
    oriented: bool = False  # time is known to run down its columns
    turned: bool = False  # its columns were the rows of the file

    @property
    def length(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def with_role(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def open_columns(self) -> list[Column]:
        return [column for column in self.columns if column.is_open]

    def keep_rows(self, kept: np.ndarray) -> None:
        dropped = np.flatnonzero(~kept)
        for marks in (self.parts, self.breaks):
            marks[:] = [Mark(row - int(np.searchsorted(dropped, row)), x) for row, x in marks]
        for column in self.columns:
            column.values = column.values[kept]


def show_date(seconds: float) -> str:
    return str(np.datetime64(int(seconds // 1), "s"))


def text_column(name: str, cells: Iterable[str], role: str | None = None) -> Column:
    codes: dict[str, int] = {}
    values = [codes.setdefault(cell, len(codes)) if cell else np.nan for cell in cells]
    return Column(name, np.array(values, dtype=float), list(codes), role=role)


def name_columns(columns: list[Column]) -> None:
    """Give every column a name of its own, so that an override can point at it."""
    seen: dict[str, Column] = {}
    for position, column in enumerate(columns, 1):
        column.name = " ".join(column.name.split())
        if not column.name:
            column.name, column.named = f"column {position}", False
        first = seen.get(column.name)
        if first is not None:
            first.base = column.base = column.name
        while column.name in seen:
            column.name = f"{column.name} (column {position})"
        seen[column.name] = column
