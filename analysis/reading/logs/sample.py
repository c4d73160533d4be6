"""A few thousand rows of one run, in order of time: enough to see how a log's columns relate."""

import numpy as np
import pandas as pd

from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import group_rows
from warmuplab.analysis.reading.profile import Profile

_ROWS = 12_000


def is_free(column: Profile, layout: Layout) -> bool:
    """It has no role yet, or only one that its name suggested."""
    return not layout.is_chosen(column) and layout.role(column) in (None, "group")


class Sample:
    def __init__(self, layout: Layout, clock: Profile) -> None:
        self.layout, self.clock = layout, clock
        self.free = [column for column in layout.columns if is_free(column, layout)]
        keys = [column for column in layout.keys if column not in self.free]
        rows = max(group_rows(layout.table, keys), key=len).places
        rows = rows[np.isfinite(clock.values[rows])]
        if len(rows) > _ROWS:
            rows = np.sort(rows[np.argpartition(clock.values[rows], _ROWS)[:_ROWS]])
        self.rows = rows[np.argsort(clock.values[rows], kind="stable")]
        self.times = clock.values[self.rows]

    def codes(self, *columns: Profile) -> Ints:
        """A number from 0 for each combination of values."""
        codes = np.zeros(len(self.rows), np.intp)
        for column in columns:
            own, seen = pd.factorize(column.values[self.rows], sort=True, use_na_sentinel=False)
            codes = pd.factorize(codes * len(seen) + own, sort=True)[0]
        return codes

    def levels(self, *columns: Profile) -> int:
        return int(self.codes(*columns).max(initial=-1)) + 1

    def is_fixed(self, column: Profile, *by: Profile) -> bool:
        return self.levels(*by, column) <= 1.02 * self.levels(*by)

    def spans(self, column: Profile) -> bool:
        """Each of its values covers the whole time, unlike a day's number."""
        times = pd.Series(self.times).groupby(self.codes(column))
        return bool((times.max() - times.min()).quantile(0.25, "lower") > 0.6 * np.ptp(self.times))
