"""How a study's outputs are lined up, on the page and in the report."""

import math

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.warmup.check_result import VERDICTS, Check


def worst_first(data: Dataset, check: Check) -> list[str]:
    """All outputs: by verdict, then by the most bias that may be left. Those left out come last."""

    def badness(name: str) -> tuple[int, bool, float]:
        if name not in check.verdicts:
            return -1, False, 0
        found = check.outputs[name]
        ends = [
            math.inf if end is None else abs(end) for end in (found.share_low, found.share_high)
        ]
        return VERDICTS.index(found.verdict), name == check.governing, max(ends)

    return sorted(data.outputs, key=badness, reverse=True)


def measures_of(data: Dataset, outputs: list[str]) -> list[str]:
    """In the order of their first output."""
    return list(dict.fromkeys(measure_of(data, name) for name in outputs))


def reference_output(data: Dataset) -> str:
    """The output whose axis all others can be drawn on: the longest, if possible a regular one."""

    def reach(name: str) -> tuple[bool, bool, float]:
        clock, length = data.info[name].clock, data.outputs[name].shape[1]
        if clock is None:
            return False, False, length
        return True, clock.readings is None, clock.time_at(length)

    return max(data.outputs, key=reach)
