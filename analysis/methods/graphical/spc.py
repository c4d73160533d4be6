"""Robinson's two control charts, and the rules by which they flag batches."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method, setting
from warmuplab.analysis.methods.shared.control_chart import (
    BATCH_SIZE,
    SIZING_2002,
    SIZING_2007,
    ControlChart,
)
from warmuplab.analysis.methods.shared.series import Flags, sliding

SETTINGS = (
    BATCH_SIZE,
    setting.choice(
        "reading",
        "Reading",
        "“Initial” cuts before the first 8 batches in a row that are in control. “Strict”, as "
        "published, cuts after the last one out of control.",
        "initial",
        "strict",
    ),
    setting.choice(
        "checks_on",
        "Check",
        "Which batches must look unrelated and bell-shaped. With “all”, the start-up itself fails "
        "the check.",
        "second-half",
        "all",
    ),
)


@dataclass(frozen=True)
class RunRule:
    """`need` of `window` consecutive points lie beyond `limit` standard errors on one side."""

    limit: float
    need: int
    window: int

    @property
    def wording(self) -> str:
        where = f"beyond the limit ({self.limit:g})" if self.limit else "on one side of the centre"
        if self.window == 1:
            return where
        share = "" if self.need == self.window else f"{self.need} of "
        return f"{share}{self.window} in a row {where}"

    def broken(self, u: Floats) -> Flags:
        return self._flag(u > self.limit) | self._flag(u < -self.limit)

    def _flag(self, beyond: Flags) -> Flags:
        starts = len(beyond) - self.window + 1
        counts = np.zeros(starts, np.uint8)
        for offset in range(self.window):
            counts += beyond[offset : offset + starts]
        margin = np.zeros(self.window - 1, bool)
        breaking = np.concatenate([margin, counts >= self.need, margin])
        return beyond & sliding(np.logical_or, breaking, self.window)


RULES_2002 = (RunRule(3.09, 1, 1), RunRule(1.96, 2, 2), RunRule(0, 7, 7))
RULES_2007 = (RunRule(3, 1, 1), RunRule(2, 2, 3), RunRule(1, 4, 5), RunRule(0, 8, 8))


@method(
    "graphical",
    title="Control chart (SPC 2002)",
    summary="Statistical process control: waits until the output stays between limits.",
    citation="Robinson (2002)",
    basis=Basis.READ,
    ours="Two equations are rebuilt from its text. The initial reading, and checking only the "
    "second half, are ours.",
    how="Draws batch means between warning and action limits taken from the second half, and cuts "
    "where they first stay in control.",
    misleads="Queues rarely give the 60 unrelated batches that it needs. Chance alone flags a "
    "batch on about half of all charts, so the strict reading deletes too much or gives no answer.",
    settings=SETTINGS,
)
def spc_2002(
    work: Worksheet,
    *,
    batch_size: int | None = None,
    reading: str = "initial",
    checks_on: str = "second-half",
) -> Verdict:
    """Cut where the batch means come into control by Bissell's rules."""
    chart = ControlChart(work, SIZING_2002, batch_size, checks_on)
    return chart.read(_record(work, _apply(RULES_2002, work, chart)), reading)


@method(
    "graphical",
    title="Control chart (SPC 2007)",
    summary="Statistical process control, with more rules for spotting a pattern.",
    citation="Robinson (2007), through Mahajan and Ingalls (2004)",
    basis=Basis.RELAYED,
    ours="The initial reading, the form of the opening-run rule and checking only the second "
    "half are ours.",
    how="Draws batch means between three pairs of limits, flags those that form an unlikely "
    "pattern, and cuts where they first stay in control.",
    misleads="Batches that resemble their neighbours are flagged by chance, which lengthens the "
    "warm-up. The strict reading usually deletes too much or gives no answer.",
    settings=SETTINGS,
)
def spc_2007(
    work: Worksheet,
    *,
    batch_size: int | None = None,
    reading: str = "initial",
    checks_on: str = "second-half",
) -> Verdict:
    """Cut where the batch means come into control by the four zone rules and the opening run."""
    chart = ControlChart(work, SIZING_2007, batch_size, checks_on)
    broken = _apply(RULES_2007, work, chart)
    sides = np.sign(chart.z - chart.centre)
    opening = np.logical_and.accumulate(sides == sides[0])
    tainted = any((flags & opening).any() for flags in broken.values())
    broken["in an opening run that breaks a rule"] = opening & tainted
    return chart.read(_record(work, broken), reading)


def _apply(rules: tuple[RunRule, ...], work: Worksheet, chart: ControlChart) -> dict[str, Flags]:
    """Draw the limits, and return the batches that break each rule."""
    for rule in rules:
        if rule.limit:
            work.band(f"limit ({rule.limit:g})", chart.centre, rule.limit * chart.se)
    u = (chart.z - chart.centre) / chart.se
    return {rule.wording: rule.broken(u) for rule in rules}


def _record(work: Worksheet, broken: dict[str, Flags]) -> Flags:
    """Note which rules each batch broke, as a bit for each rule; return all that broke any."""
    bits = [flags.view(np.uint8) << bit for bit, flags in enumerate(broken.values())]
    masks = np.bitwise_or.reduce(bits)
    work.details |= {"rules": tuple(broken), "broken_rules": masks[masks > 0].astype(int)}
    return masks > 0
