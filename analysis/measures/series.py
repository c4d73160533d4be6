"""One replication of one output, before it is shaped into an array."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from warmuplab.analysis.core.dataset import Kind, Stays
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.units import SECONDS

FEWEST_OBSERVATIONS = 10
Dated: TypeAlias = Literal["", "date", "duration"]


class Window(NamedTuple):
    """The stretch of a log's clock over which a measure is known, and the interval that suits it.

    `stop` is when the log itself ends, or its arrivals do.
    """

    start: float
    end: float
    stop: float
    interval: float


@dataclass(eq=False)
class Series:
    """One replication of one output, in the order of its clock."""

    output: str
    values: Floats
    times: Floats | None = None
    replication: str = ""
    source: str = ""  # the file, sheet or banner
    group: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    kind: Kind | None = None  # where the layout settles it
    irregular_kind: Kind | None = None  # the same, unless the clock is regular
    unit: str = ""
    dated: Dated = ""
    chosen: bool = False  # the user asked for it, whatever it looks like
    definition: str = ""  # of a derived measure
    value_unit: str = ""
    level: float | None = None  # the output is this quantile of the values
    window: Window | None = None  # of a measure of events
    cut_short: int = 0  # how many of the last values are biased, as the run's end spared them
    stays: Stays | None = None  # in intervals of its window, whatever the clock's unit
    cut_off: float = 0.0
    weights: Floats | None = None  # how much each row counts, if not all the same
    factor: float = 1.0  # by which the finished output is multiplied

    def with_rows(self, rows: Any) -> "Series":
        times = None if self.times is None else self.times[rows]
        weights = None if self.weights is None else self.weights[rows]
        return replace(self, values=self.values[rows], times=times, weights=weights)


def distinct_clocks(runs: list[Series]) -> list[Floats]:
    """The columns of a wide table share one clock, which need be looked at only once."""
    return list({id(run.times): run.times for run in runs if run.times is not None}.values())


def dates_to_numbers(series: list[Series]) -> float | None:
    """Count time from the first date, in a unit that suits the steps.

    Returns that date, in seconds since 1970, if every clock holds dates.
    """
    dated = [run for run in series if run.dated and run.times is not None]
    clocks = [
        times for times in distinct_clocks([run for run in dated if not run.window]) if times.size
    ]
    starts = [times[0] for times in clocks] + [run.window.start for run in dated if run.window]
    if not starts:
        return None
    unit = _unit_for(max(clocks, key=len)) if clocks else "minutes"
    is_date = all(run.dated == "date" for run in dated)
    zero = min(starts) // 1 if is_date else 0.0
    converted = {id(times): (times - zero) / SECONDS[unit] for times in distinct_clocks(dated)}
    for run in dated:
        run.times, run.unit = converted[id(run.times)], unit
        if run.window:  # it starts on a whole second, as the first date does
            start, end, stop, interval = run.window
            lengths = np.array([start // 1 - zero, end - zero, stop - zero, interval])
            run.window = Window(*(lengths / SECONDS[unit]).tolist())
    return zero if is_date and len(dated) == len(series) else None


def _unit_for(seconds: Floats) -> str:
    steps = np.diff(seconds)
    step = np.median(steps[steps > 0]) if np.any(steps > 0) else 0
    usual = max(step, steps.sum() / 500)
    return next((u for u in ("days", "hours", "minutes") if usual >= 0.95 * SECONDS[u]), "seconds")


def names_of(runs: list[Series]) -> tuple[str, ...]:
    several = len({run.source for run in runs}) > 1
    labels = [f"{run.source if several else ''} {run.replication}".strip() for run in runs]
    return tuple(label or f"run {number}" for number, label in enumerate(labels, 1))
