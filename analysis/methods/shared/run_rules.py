"""The rules by which a control chart flags batches (methods.md 3.8)."""

from dataclasses import dataclass

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import setting
from warmuplab.analysis.methods.shared import control_chart
from warmuplab.analysis.methods.shared.series import Flags, sliding
from warmuplab.analysis.methods.shared.worksheet import Worksheet

SETTINGS = (
    control_chart.BATCH_SIZE,
    setting.choice(
        "reading",
        "Reading",
        "Initial cuts at the first 8 batches in control. Strict, as published, cuts after the last "
        "batch out of control.",
        "initial",
        "strict",
    ),
    control_chart.CHECKS_ON,
)


@dataclass(frozen=True)
class Rule:
    """`need` of `window` consecutive points lie beyond `limit` standard errors on one side."""

    limit: float
    need: int
    window: int

    @property
    def wording(self) -> str:
        where = f"beyond {self.limit:g} se" if self.limit else "on one side of the centre"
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


def apply_rules(
    work: Worksheet, chart: control_chart.Chart, rules: tuple[Rule, ...]
) -> dict[str, Flags]:
    """Draw the limits, and return the batches that break each rule."""
    for rule in rules:
        if rule.limit:
            work.band(f"{rule.limit:g} se", chart.centre, rule.limit * chart.se)
    u = (chart.z - chart.centre) / chart.se
    return {rule.wording: rule.broken(u) for rule in rules}


def record(work: Worksheet, broken: dict[str, Flags]) -> Flags:
    """Note which rules each batch broke, as a bit for each rule; return all that broke any."""
    masks = np.bitwise_or.reduce(
        [flags.view(np.uint8) << bit for bit, flags in enumerate(broken.values())]
    )
    work.details |= {"rules": tuple(broken), "broken_rules": masks[masks > 0].astype(int)}
    return masks > 0
