"""A column as numbers, with what is known of its values. Each thing is measured once."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Dated
from warmuplab.analysis.reading import names

DAY = 86_400


@dataclass(frozen=True, eq=False)
class Profile:
    """`values` has NaN for a blank, positions in `labels` for text, and seconds for times.

    `name` is unique in its table, and `title` is what the file calls it, if anything.
    """

    name: str
    values: Floats
    title: str = ""
    labels: Sequence[str] = ()
    dated: Dated = ""
    unit: str = ""
    shares_title: bool = False

    @classmethod
    def of(cls, cells: pd.Series, offset: timedelta, **about: Any) -> "Profile":
        """Dates with a time zone are shown at `offset` from UTC."""
        name, kind = str(cells.name), cells.dtype.kind
        if kind == "f":
            return cls(name, cells.to_numpy(), **about)
        if kind == "O":
            codes = cells.cat.codes.to_numpy()
            labels = cells.cat.categories.tolist()
            return cls(name, np.where(codes < 0, np.nan, codes), labels=labels, **about)
        if kind == "M":
            plain = cells if cells.dt.tz is None else cells.dt.tz_convert(None) + offset
            cells = plain - pd.Timestamp(0).as_unit("s")
        seconds = cells.to_numpy() / np.timedelta64(1, "s")
        return cls(name, seconds, dated="date" if kind == "M" else "duration", **about)

    def says(self, *words: re.Pattern[str]) -> bool:
        return bool(self.title) and any(names.says(word, self.title) for word in words)

    @property
    def has_clock_name(self) -> bool:
        return self.dated == "date" or (bool(self.title) and names.is_clock(self.name))

    def show(self, value: float) -> str:
        if np.isnan(value):
            return ""
        if self.labels:
            return self.labels[int(value)]
        return show_date(value).replace("T", " ") if self.dated == "date" else f"{value:.12g}"

    @cached_property
    def is_empty(self) -> bool:
        return not (np.isfinite(self.values[:100]).any() or np.isfinite(self.values).any())

    @cached_property
    def is_constant(self) -> bool:
        return patterns.is_constant(self.values)

    @cached_property
    def is_whole(self) -> bool:
        return not np.nansum(self.values[:20] % 1) and patterns.is_whole(self.values)

    @cached_property
    def levels(self) -> int:
        return patterns.levels(self.values)

    @cached_property
    def recurs(self) -> bool:
        """Each of its values has enough rows for a run."""
        return self.levels <= len(self.values) / FEWEST_OBSERVATIONS

    @cached_property
    def changes(self) -> int:
        return int(np.count_nonzero(self.values[1:] != self.values[:-1]))

    @property
    def in_blocks(self) -> bool:
        return self.changes < len(self.values) / FEWEST_OBSERVATIONS

    @cached_property
    def is_numbering(self) -> bool:
        """Its values are 1, 2, 3, ... or 0, 1, 2, ..."""
        seen = np.sort(pd.unique(patterns.known(self.values)))
        return seen.size > 1 and seen[0] in (0, 1) and bool(np.all(np.diff(seen) == 1))

    @cached_property
    def is_full_grid(self) -> bool:
        return patterns.is_full_grid(self.values)

    @cached_property
    def is_evenly_spread(self) -> bool:
        return patterns.is_evenly_spread(self.values)

    @cached_property
    def counts_events(self) -> bool:
        return not self.labels and patterns.is_event_count(self.values)

    @property
    def is_yes_or_no(self) -> bool:
        return 0 < len(self.labels) < 20 and all(t.lower() in names.TRUTHS for t in self.labels)


def show_date(seconds: float) -> str:
    return str(np.datetime64(int(seconds // 1), "s"))
