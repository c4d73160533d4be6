"""A few thousand rows of one run, in order of time: enough to see how a log's columns relate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.measures.journeys import Ints
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.runs import group_rows
from warmuplab.analysis.reading.profile import Profile

_ROWS = 12_000
_FEWEST_ENTITIES = 10


def is_free(column: Profile, layout: Layout) -> bool:
    """It has no role yet, or only one that its name suggested."""
    return not layout.is_chosen(column) and layout.role(column) in (None, "group")


class Story(NamedTuple):
    """What the rows tell, if one column is the entity and another the event. Most are shares."""

    events: int = 0
    rows_each: float = 0.0
    unfolds: bool = False  # entities take time, and go on to other events
    begin_alike: float = 0.0  # the entities that begin with the commonest event, or the next
    predictable: float = 0.0  # the steps that go to the commonest next event
    come_and_go: bool = False  # many entities, each there for a part of the run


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

    def story(self, event: Profile, *ids: Profile) -> Story:
        rows = pd.DataFrame(
            {"id": self.codes(*ids), "time": self.times, "event": self.codes(event)}
        )
        rows = rows[np.isfinite(ids[0].values[self.rows] + event.values[self.rows])].sort_values(
            list(rows)
        )
        own = rows.groupby("id")
        steps = rows.assign(next=own.event.shift(-1)).dropna()
        if steps.empty:
            return Story()
        began, size = own.time.min(), int(rows.event.max()) + 1
        # Of events at the same time, any may be the first.
        firsts = rows.event[rows.time == own.time.transform("min")].value_counts() / len(began)
        return Story(
            events=size,
            rows_each=len(rows) / len(began),
            unfolds=(steps.event != steps.next).mean() >= 0.3
            and (own.time.max() > began).mean() >= 0.05,
            begin_alike=min(1, firsts.iloc[: 1 + (size > 4)].sum()),
            predictable=steps.groupby(["event", "next"]).size().groupby("event").max().sum()
            / len(steps),
            come_and_go=len(began) >= _FEWEST_ENTITIES and np.ptp(began) > 0.3 * np.ptp(rows.time),
        )
