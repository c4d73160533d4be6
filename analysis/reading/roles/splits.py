"""What splitting the rows by a column would do. The detectors of keys share these tests."""

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import Draft
from warmuplab.analysis.reading.rows.panels import is_panel
from warmuplab.analysis.reading.rows.splitting import Run
from warmuplab.analysis.reading.table import Column

ALIKE = "parting series that look like replications of each other"


def distinct_times(runs: list[Run], clock: Column) -> int:
    return sum(len(np.unique(clock.values[run.rows])) for run in runs)


def changes_at_restarts(column: Column, clock: Column, runs: list[Run]) -> bool:
    """It changes now and then, and only where the clock goes back."""
    sample = runs[:20]
    changes = [np.flatnonzero(np.diff(column.values[run.rows]) != 0) for run in sample]
    if not 0 < sum(map(len, changes)) < sum(map(len, sample)) / FEWEST_OBSERVATIONS:
        return False
    clocks = (clock.values[run.rows] for run in sample)
    times = (-t if patterns.falling_share(t) > 0.89 else t for t in clocks)  # the latest first
    return all(
        np.all(t[at] - t[at + 1] > 0.25 * np.ptp(t)) and patterns.falling_share(t) < 0.35
        for t, at in zip(times, changes, strict=True)
        if len(at)
    )


def parts_replications(split: list[Run], draft: Draft) -> bool:
    return not draft.has_replications and are_replications(split, draft)


def are_replications(split: list[Run], draft: Draft) -> bool:
    """In each output, the series that have the other keys in common are closely alike."""
    first = np.zeros(draft.table.length, bool)
    first[draft.runs[0].rows] = True
    siblings = [run for run in split if first[run.first]][:20]
    series = ([column.values[run.rows] for run in siblings] for column in draft.measured[:10])
    varied = [runs for runs in series if not patterns.is_ordered(runs[0])]
    varied = [runs for runs in varied if not patterns.is_constant(runs[0])]
    return all(patterns.are_alike(runs, gap=1.5, ratio=3) for runs in varied)


def is_server(column: Column) -> bool:
    """The servers of one queue share its entities."""
    return names.squash(column.name).startswith(("server", "thread", "worker"))


def is_agent(column: Column, draft: Draft) -> bool:
    """It names entities, and the same ones come again at each tick of the clock."""
    named = column.named and names.says(names.ENTITY, column.name) and column.name.lower() != "name"
    return named and draft.clock is not None and is_panel(column, draft.clock, draft.runs[0])
