"""What the control charts share: batch size, centre, standard error and reading."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.core.verdicts import Verdict
from warmuplab.analysis.methods.registry import setting
from warmuplab.analysis.methods.shared.refusal import (
    IDENTICAL,
    NO_VARIATION,
    RefusalError,
    UnsettledError,
)
from warmuplab.analysis.methods.shared.series import (
    Flags,
    batch_means,
    first_true,
    last_true,
    late_sd,
    level,
    second_half,
    series_of,
    sliding,
    varies,
)
from warmuplab.analysis.methods.shared.worksheet import Worksheet

FEWEST_BATCHES = 10
CALM_STRETCH = 8

BATCH_SIZE = setting.batch_size(
    FEWEST_BATCHES,
    "Observations averaged into one point. By default the first of 1, 2, 4, … at which the points "
    "look unrelated and bell-shaped.",
)
CHECKS_ON = setting.choice(
    "checks_on",
    "BatchCheck",
    "Which batches must look unrelated and bell-shaped. With “all”, the start-up itself fails the "
    "check.",
    "second-half",
    "all",
)


@dataclass(frozen=True)
class BatchCheck:
    name: str
    statistic: Callable[[Floats], float]
    limit: float


@dataclass(frozen=True)
class Sizing:
    """How a version of the chart finds its batch size."""

    checks: tuple[BatchCheck, ...]
    fewest_batches: int


@dataclass(frozen=True, eq=False)
class ControlChart:
    """Batch means, centre and standard error in the units of `Worksheet.x`."""

    z: Floats
    size: int
    centre: float
    se: float
    objection: str  # why the chart, though drawn, gives no answer


def prepare(
    work: Worksheet, sizing: Sizing, batch_size: int | None, checks_on: str
) -> ControlChart:
    """Draw the batch means and record their checks, even where no batch size passes."""
    automatic = work.runs.remember(_automatic_size, sizing, checks_on)
    size = batch_size or automatic or _sizes(work.n, sizing)[-1]
    work.settings["batch_size"] = size
    work.details["automatic_batch_size"] = automatic
    z = batch_means(work.x, size)
    work.draw_output(z, size)
    work.need_batches(FEWEST_BATCHES, size)
    work.advise_replications()
    passed = _record_checks(work, sizing, _checked_part(z, checks_on))
    if batch_size and not passed:
        work.notes.append(
            "At this size the batches resemble their neighbours or are not bell-shaped, so the "
            "limits may mislead."
        )
    centre, sd = level(z), _sd(work, z, size)
    se = sd / math.sqrt(work.runs.replications)
    series = work.series
    work.details |= {
        "centre": series.value(centre),
        "sd": series.distance(sd),
        "se": series.distance(se),
    }
    work.level("Centre", series.value(centre))
    if not 0 < se < math.inf:
        raise RefusalError(IDENTICAL if work.runs.replications > 1 else NO_VARIATION)
    objection = ""
    if not (batch_size or automatic):
        objection = (
            f"No batch size gives {sizing.fewest_batches} or more batch means that look "
            "unrelated and bell-shaped. Run longer, or set a batch size and judge the chart by eye."
        )
    return ControlChart(z, size, centre, se, objection)


def read(work: Worksheet, chart: ControlChart, flagged: Flags, reading: str) -> Verdict:
    work.details["flagged"] = np.flatnonzero(flagged) + 1
    if chart.objection:
        raise RefusalError(chart.objection)
    if reading == "strict":
        last = last_true(flagged)
        count = 0 if last is None else last + 1
        return work.answer(count * chart.size, "No batch after this point is out of control.")
    start = first_true(~sliding(np.logical_or, flagged, CALM_STRETCH))
    if start is None:
        raise UnsettledError(f"The chart never has {CALM_STRETCH} batches in a row in control.")
    return work.answer(
        start * chart.size, f"The first {CALM_STRETCH} batches in a row in control start here."
    )


def _sizes(length: int, sizing: Sizing) -> list[int]:
    """1, 2, 4, ... while enough batches remain; 1 in any case."""
    return [2**power for power in range(max(1, length // sizing.fewest_batches).bit_length())]


def _automatic_size(runs: Runs, sizing: Sizing, checks_on: str) -> int | None:
    if runs.length < sizing.fewest_batches:
        return None
    x = runs.remember(series_of).x
    for size in _sizes(runs.length, sizing):
        z = _checked_part(batch_means(x, size), checks_on)
        if all(check.statistic(z) <= check.limit for check in sizing.checks):
            return size
    return None


def _checked_part(z: Floats, checks_on: str) -> Floats:
    return z if checks_on == "all" else second_half(z)


def _record_checks(work: Worksheet, sizing: Sizing, z: Floats) -> bool:
    values = [(check, check.statistic(z)) for check in sizing.checks]
    checks = tuple((check.name, value, value <= check.limit) for check, value in values)
    passed = all(outcome for _, _, outcome in checks)
    work.details |= {"checks": checks, "checks_pass": passed}
    return passed


def _sd(work: Worksheet, z: Floats, size: int) -> float:
    """The standard deviation of one replication's batch mean in the second half."""
    runs = work.runs
    if runs.replications == 1:
        return late_sd(z) if varies(second_half(z)) else 0.0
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
