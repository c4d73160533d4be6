"""The main check on a chosen cut (methods.md 6.3, 6.7)."""

import math

from warmuplab.analysis.core.runs import RunsLike, as_runs
from warmuplab.analysis.core.verdicts import TestResult
from warmuplab.analysis.methods.bias_tests.contrast_test import FEWEST_REPLICATIONS, contrast_test
from warmuplab.analysis.methods.bias_tests.optimal_test import optimal_test
from warmuplab.analysis.methods.registry.setting import Setting

PERIOD = Setting("period", "Period", "Observations in one cycle.", float, default=1)


def bias_check(
    runs: RunsLike,
    warmup: int,
    *,
    alpha: float = 0.05,
    direction: str = "both",
    period: float | None = None,
) -> TestResult:
    """The contrast test, or with too few replications the optimal test, on whole cycles."""
    checked, cycle = as_runs(runs), round(PERIOD.checked(period))
    test = contrast_test if checked.replications >= FEWEST_REPLICATIONS else optimal_test
    size = cycle * math.ceil(test.entry.setting("batch_size").default / cycle)
    return test(checked, warmup, batch_size=size, alpha=alpha, direction=direction)
