"""Logs that give only the time of day, and go on past midnight."""

import numpy as np
import pandas as pd

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.ordering import NEW_DAY
from warmuplab.analysis.reading.logs.events import stamps_of
from warmuplab.analysis.reading.logs.records import entity_ids
from warmuplab.analysis.reading.profile import DAY
from warmuplab.analysis.words.notes import Notes


def with_days_counted(layout: Layout, notes: Notes) -> Layout:
    """Only where that mends the stays that span midnight: otherwise each day may be a run."""
    stamps = stamps_of(layout)
    if not stamps or any(c.dated != "duration" or np.nanmax(c.values) > DAY for c in stamps):
        return layout
    written = np.column_stack([stamp.values for stamp in stamps])
    clock, runs = written[:, 0].copy(), np.zeros(len(written))
    for number, run in enumerate(layout.split_by()):
        rows = run.places[np.isfinite(clock[run.places])]
        clock[rows], runs[rows] = np.unwrap(clock[rows], period=DAY), number
    counted = clock[:, None] + (written - written[:, :1]) % DAY
    ids = entity_ids(layout)
    owners = [runs, np.arange(len(runs), dtype=float) if ids is None else ids]
    in_order = np.mean(np.abs(np.diff(written[:, 0])) > DAY / 2) < 0.1
    if not in_order or _long_stays(counted, owners) >= _long_stays(written, owners):
        return layout
    notes.add(NEW_DAY)
    cells = {c.name: pd.to_timedelta(counted[:, k], unit="s") for k, c in enumerate(stamps)}
    return layout.on(layout.table.with_cells(cells))


def _long_stays(times: Floats, owners: list[Floats]) -> int:
    entities = pd.DataFrame(times).groupby(owners)
    return int(np.sum(entities.max().max(axis=1) - entities.min().min(axis=1) > DAY / 2))
