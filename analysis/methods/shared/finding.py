"""From a test's statistic and p-value to its outcome, in words."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from warmuplab.analysis.core.verdicts import TestResult
from warmuplab.analysis.methods.shared.long_run import FEWEST_DEGREES, drift_degrees
from warmuplab.analysis.methods.shared.refusal import NO_VARIATION, RefusalError, TooShortError
from warmuplab.analysis.methods.shared.worksheet import Worksheet

Side = Literal["low", "high"]
TestOutcome = Literal["bias", "no-bias", "inconclusive"]

WHY_INCONCLUSIVE = (
    "the kept data are still drifting, or swing too slowly to judge, so the test could miss a bias"
)
QUEUE_CAUTION = (
    "On output like a busy queue's, with long swings and high peaks, this kind of test raises 2 "
    "to 6 times the stated share of false alarms."
)
_BIAS = {
    "low": "the kept data start lower than they go on",
    "high": "the kept data start higher than they go on",
    None: "the start of the kept data differs from the rest",
}


@dataclass(frozen=True)
class Finding:
    """`side` is where the start lies, if the test can tell. `p` is NaN where it is undefined."""

    statistic: float
    p: float
    side: Side | None = None


def side_of(shortfall: float) -> Side:
    return "low" if shortfall > 0 else "high"


def directed(work: Worksheet, low: tuple[float, float], high: tuple[float, float]) -> Finding:
    """The finding in the direction asked for, from the statistic and p-value of each."""
    sides = {"low": Finding(*low, "low"), "high": Finding(*high, "high")}
    for name, side in sides.items():
        work.details |= {f"statistic_{name}": side.statistic, f"p_{name}": side.p}
    if work.settings["direction"] != "both":
        return sides[work.settings["direction"]]
    return either_side(*sides.values())


def either_side(low: Finding, high: Finding) -> Finding:
    stronger = high if math.isnan(low.p) or high.p < low.p else low
    return replace(stronger, p=min(2 * stronger.p, 1.0))  # in this order, min keeps a NaN


def conclude(work: Worksheet, finding: Finding, *, one_series: bool) -> TestResult:
    if not (math.isfinite(finding.statistic) and math.isfinite(finding.p)):
        raise RefusalError(NO_VARIATION)
    shown = shown_p(finding.p, work.settings["alpha"])
    outcome: TestOutcome
    if finding.p < work.settings["alpha"]:
        outcome, reason = "bias", f"Bias found: {_BIAS[finding.side]} ({shown})."
    elif one_series and _drifting(work):
        outcome = "inconclusive"
        reason = f"Inconclusive ({shown}): {WHY_INCONCLUSIVE}."
    else:
        outcome = "no-bias"
        reason = f"No bias found: the start of the kept data is within chance variation ({shown})."
    if one_series:
        work.notes.append(QUEUE_CAUTION)
    work.details["side"] = finding.side
    return TestResult(
        warmup=work.warmup,
        statistic=float(finding.statistic),
        p_value=float(finding.p),
        outcome=outcome,
        reason=reason,
        **work.evidence(),
    )


def undefined(work: Worksheet, refusal: RefusalError) -> TestResult:
    work.details["too_little"] = isinstance(refusal, TooShortError)
    return TestResult(
        warmup=work.warmup,
        statistic=None,
        p_value=None,
        outcome="undefined",
        reason=str(refusal),
        **work.evidence(),
    )


def _drifting(work: Worksheet) -> bool:
    """A test that has its own long-run variance is judged by that."""
    with suppress(RefusalError):
        degrees = work.details["nu"] if "nu" in work.details else drift_degrees(work.x)
        return degrees < FEWEST_DEGREES
    return False


def shown_p(p: float, alpha: float) -> str:
    """Two digits, or as many as keep the p-value on its side of the test level."""
    if p < 0.001:
        return "p < 0.001"
    digits = next(d for d in range(2, 18) if (float(f"{p:.{d}g}") < alpha) == (p < alpha))
    return f"p = {p:#.{digits}g}"
