"""The replications of one output as one array, in the way that its kind calls for."""

from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.dataset import Kind, OutputInfo
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures import intervals, periods
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.measures.timing import fitted_to
from warmuplab.analysis.measures.weighting import contributions, pooled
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
            'role "The clock" (time), or leave "The file has" (kind) and the interval unset.'
        )
    if cycle and not interval and kind != "per-period" and (clocks := distinct_clocks(runs)):
        span = min(times[-1] - times[0] for times in clocks)
        interval = fitted_to(cycle, intervals.default_interval(span, min(map(len, clocks))))
    if runs[0].weights is not None:
        values, about = _weighted(runs, kind, name, file, interval, notes)
    elif kind == "state-change":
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
            '"The file has" (kind) to a row whenever it changes (state-change).',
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


def _weighted(
    runs: list[Series], kind: Kind, name: str, file: str, interval: float | None, notes: Notes
) -> tuple[Floats, OutputInfo]:
    """Totals and weights are each shaped as an output. A row with no value weighs nothing."""
    if runs[0].level is not None:
        raise ReadError(f"The measure {name}: a quantile cannot be taken of a weighted mean.")
    counts = [np.where(np.isfinite(run.values), run.weights, 0) for run in runs]  # type: ignore[arg-type]
    sums = [
        own * np.nan_to_num(run.values, posinf=0, neginf=0)
        for run, own in zip(runs, counts, strict=True)
    ]
    shaped = []
    for columns, own_notes in ((sums, notes), (counts, Notes())):
        plain = [
            replace(run, values=own, weights=None) for run, own in zip(runs, columns, strict=True)
        ]
        values, about = shape(plain, kind, name, file, interval, None, own_notes)
        shaped.append(values if about.totals is None else about.totals)
    totals, weights = shaped
    if not weights.any():
        raise ReadError(f"The measure {name} has no row with both a value and a weight above 0.")
    centre = totals.sum() / weights.sum()
    return contributions(totals, weights, centre), replace(about, weights=weights, totals=totals)


def scaled(values: Floats, about: OutputInfo, factor: float) -> tuple[Floats, OutputInfo]:
    """The file does not say what unit the result has."""
    if factor == 1:
        return values, about
    totals = None if about.totals is None else about.totals * factor
    quantile = about.quantile and replace(about.quantile, values=about.quantile.values * factor)
    means = tuple(None if mean is None else mean * factor for mean in about.raw_means)
    return values * factor, replace(
        about, totals=totals, quantile=quantile, raw_means=means, unit=""
    )
