"""Phases of a cycle in which nothing happens, such as nights in a plant that works two shifts.

The start-up pauses then, so it is fitted in working time, and told in the clock's.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warmuplab.analysis.core.runs import Calendar, Runs
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.calendar import phase_weights
from warmuplab.analysis.warmup.fit.transient import Transient
from warmuplab.analysis.warmup.result import Recommendation

FEWEST_CLOSED = 0.05  # of the phases
FEWEST_SEEN = 8  # values at each phase, so that they do not agree by chance


class WorkingTime(NamedTuple):
    runs: Runs
    cycles: tuple[int, ...]
    is_open: NDArray[np.bool_]

    @classmethod
    def of(cls, runs: Runs, cycles: tuple[int, ...]) -> "WorkingTime | None":
        period = max(cycles, default=0)
        if not period or runs.length // period * runs.replications < FEWEST_SEEN:
            return None
        turns = runs.values[:, : runs.length // period * period].reshape(-1, period)
        is_open = np.resize(turns.max(axis=0) > turns.min(axis=0), runs.length)
        enough = is_open.sum() >= constants.FEWEST_VALUES and is_open[:period].sum() > 1
        return cls(runs, cycles, is_open) if enough and is_open.mean() < 1 - FEWEST_CLOSED else None

    @property
    def worked(self) -> Runs:
        counts = np.cumsum(self.is_open)
        periods = {int((counts[each:] - counts[:-each]).max()) for each in self.cycles}
        calendar = Calendar(tuple(sorted(each for each in periods if each > 2)))
        return Runs(self.runs.values[:, self.is_open], self.runs.notes, calendar=calendar)

    def advice(self, worked: Recommendation, whole: Recommendation, step: int) -> Recommendation:
        ends = np.append(0, np.flatnonzero(self.is_open) + 1)

        def told(cut: int | None) -> int | None:
            return cut and int(ends[min(cut, len(ends) - 1)])

        warmup = told(worked.warmup)
        return replace(
            worked,
            curve=whole.curve,
            fitted=worked.fitted and self._curve(worked.fitted, ends),
            period=whole.period,
            notes=whole.notes,
            warmup=warmup and math.ceil(warmup / step) * step,
            low=told(worked.low),
            high=told(worked.high),
            shift=told(worked.shift),
            run_length=worked.run_length and round(worked.run_length / self.is_open.mean()),
        )

    def _curve(self, fitted: Curve, ends: NDArray[np.intp]) -> Curve:
        """Averaged over the closed hours too, as the result is."""
        share, closed = self.is_open.mean(), self.runs.mean[~self.is_open].mean()
        x = np.interp(fitted.x, np.arange(len(ends)), ends)
        return Curve(fitted.name, x, share * fitted.y + (1 - share) * closed)

    def transient(self, worked: Transient) -> Transient:
        weights = phase_weights(self.cycles, self.runs.length)
        mean = np.where(self.is_open, worked.level, self.runs.mean / worked.unit)
        counts = np.append(0.0, np.cumsum(self.is_open))
        return replace(worked, level=float((mean * weights).mean()), open_before=counts)
