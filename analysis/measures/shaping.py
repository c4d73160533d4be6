"""The replications of one output as one array, in the way that its kind calls for."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Kind, OutputInfo
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures import intervals, periods
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.measures.timing import fitted_to
from warmuplab.analysis.measures.weighting import pooled
from warmuplab.analysis.words.notes import Notes


def shape(
    runs: list[Series],
    kind: Kind,
    name: str,
    file: str,
    interval: float | None,
    cycle: float | None,
    notes: Notes,
) -> tuple[Floats, OutputInfo]:
    """The caller adds the raw figures and the names."""
    if runs[0].times is None and (interval or kind == "state-change"):
        raise ReadError(
            f"{file}: averaging over time needs a clock, and {name} has none. Give a column the "
            "role time, or leave the kind and the interval unset."
        )
    if cycle and not interval and kind != "per-period" and (clocks := distinct_clocks(runs)):
        span = min(times[-1] - times[0] for times in clocks)
        interval = fitted_to(cycle, intervals.default_interval(span, min(map(len, clocks))))
    if kind == "state-change":
        values, about = intervals.over_time(runs, interval, name, notes)
    elif kind == "per-entity" and interval:
        values, about = intervals.entities_by_interval(runs, interval, name, notes)
    else:
        values, about = _row_by_row(runs, kind, name, interval, notes)
    return values, replace(about, definition=runs[0].definition, unit=runs[0].value_unit)


def _row_by_row(
    runs: list[Series], kind: Kind, name: str, interval: float | None, notes: Notes
) -> tuple[Floats, OutputInfo]:
    first = runs[0]
    if (
        kind == "per-entity"
        and first.times is not None
        and not (first.kind or first.irregular_kind)
    ):
        notes.add(
            "Each row was read as one entity: {}. If a value holds until the next row, set "
            "the kind to state-change.",
            name,
        )
    in_order = intervals.by_entity if kind == "per-entity" else periods.by_period
    values, clock = in_order(runs, name, notes)
    cells = values[:, :, None]
    if clock and interval:
        cells, clock = periods.merge_periods(values, clock, interval, name, notes)
    if first.level is not None or np.isnan(cells.sum()):
        present = np.isfinite(cells)
        return pooled(cells[present], present.sum(axis=2), first.level, kind, clock)
    return values if cells.shape[2] == 1 else cells.mean(axis=2), OutputInfo(kind, (), (), clock)
