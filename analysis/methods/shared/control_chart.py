"""What the control charts share: batch size, centre, standard error and reading."""

import math
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.methods.registry import Verdict, Worksheet, setting
from warmuplab.analysis.methods.shared import series
from warmuplab.analysis.methods.shared.batch_checks import CHECKS_2002, CHECKS_2007, BatchCheck
from warmuplab.analysis.methods.shared.refusal import IDENTICAL, NO_VARIATION, RefusalError
from warmuplab.analysis.methods.shared.series import Flags, batch_means, second_half

FEWEST_BATCHES = 10
CALM_STRETCH = 8
BATCH_SIZE = setting.batch_size(
    FEWEST_BATCHES,
    "Observations averaged into one point. By default the first of 1, 2, 4, … at which the points "
    "look unrelated and bell-shaped.",
)


class Sizing(NamedTuple):
    """How a version of the chart finds its batch size."""

    checks: tuple[BatchCheck, ...]
    fewest_batches: int

    def sizes(self, length: int) -> list[int]:
        """1, 2, 4, ... while enough batches remain; 1 in any case."""
        return [2**power for power in range(max(1, length // self.fewest_batches).bit_length())]


SIZING_2002, SIZING_2007 = Sizing(CHECKS_2002, 60), Sizing(CHECKS_2007, 20)


class ControlChart:
    """The batch means `z`, their `centre` and standard error `se`, in the units of `work.x`.

    They are drawn, and their checks recorded, even where no size is `given` and none passes.
    """

    def __init__(self, work: Worksheet, sizing: Sizing, given: int | None, checks_on: str) -> None:
        self._work, self._sizing = work, sizing
        automatic = work.runs.remember(_automatic_size, sizing, checks_on)
        self._has_size = bool(given or automatic)
        self.size = work.settings["batch_size"] = given or automatic or sizing.sizes(work.n)[-1]
        work.details["automatic_batch_size"] = automatic
        self.z = work.drawn_batches(self.size, FEWEST_BATCHES)
        work.advise_replications()
        if not self._record_checks(_checked_part(self.z, checks_on)) and given:
            work.notes.append(
                "At this size the batches resemble their neighbours or are not bell-shaped, so the "
                "limits may mislead."
            )
        self.centre, sd = series.level(self.z), _sd(work, self.z, self.size)
        self.se = sd / math.sqrt(work.runs.replications)
        work.details["centre"] = work.series.value(self.centre)
        work.details |= {"sd": work.series.distance(sd), "se": work.series.distance(self.se)}
        work.level("Centre", work.details["centre"])
        if not 0 < self.se < math.inf:
            raise RefusalError(IDENTICAL if work.runs.replications > 1 else NO_VARIATION)

    def read(self, flagged: Flags, reading: str) -> Verdict:
        self._work.details["flagged"] = np.flatnonzero(flagged) + 1
        if not self._has_size:
            raise RefusalError(
                f"No batch size gives {self._sizing.fewest_batches} or more batch means that look "
                "unrelated and bell-shaped. Run longer, or set a batch size and judge the chart by "
                "eye."
            )
        if reading == "strict":
            cut = self.size * series.past_last(flagged)
            return self._work.answer(cut, "No batch after this point is out of control.")
        calm = ~series.sliding(np.logical_or, flagged, CALM_STRETCH)
        stretch = f"{CALM_STRETCH} batches in a row in control"
        cut = self.size * series.first_settled(calm, f"The chart never has {stretch}.")
        return self._work.answer(cut, f"The first {stretch} start here.")

    def _record_checks(self, z: Floats) -> bool:
        values = [(check, check.statistic(z)) for check in self._sizing.checks]
        checks = tuple((check.name, value, value <= check.limit) for check, value in values)
        passed = all(outcome for _, _, outcome in checks)
        self._work.details |= {"checks": checks, "checks_pass": passed}
        return passed


def _automatic_size(runs: Runs, sizing: Sizing, checks_on: str) -> int | None:
    if runs.length < sizing.fewest_batches:
        return None
    for size in sizing.sizes(runs.length):
        z = _checked_part(batch_means(runs.remember(series.mean_series).x, size), checks_on)
        if all(check.statistic(z) <= check.limit for check in sizing.checks):
            return size
    return None


def _checked_part(z: Floats, checks_on: str) -> Floats:
    return z if checks_on == "all" else second_half(z)


def _sd(work: Worksheet, z: Floats, size: int) -> float:
    """The standard deviation of one replication's batch mean in the second half."""
    runs = work.runs
    if runs.replications == 1:
        return series.late_sd(z) if series.varies(second_half(z)) else 0.0
    count = len(z) // 2
    start, stop = (len(z) - count) * size, len(z) * size
    centres = batch_means(runs.mean[start:stop] / runs.scale, size)
    squares = 0.0
    for block in runs.blocks(start, stop):
        deviations = batch_means(block, size) - centres
        squares += float(np.vdot(deviations, deviations))
    sd = math.sqrt(squares / (count * (runs.replications - 1)))
    rounding = math.ulp(float(np.abs(centres).max())) * (4 + math.sqrt(runs.replications + size))
    return sd * (runs.scale / work.series.scale) if sd > rounding else 0.0
