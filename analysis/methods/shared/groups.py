"""Early batches against late ones: the sums of the batch-means family."""

import math

import numpy as np

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Setting, Worksheet, setting
from warmuplab.analysis.methods.shared.bridge import cumulative_sum, f_test, peak_size
from warmuplab.analysis.methods.shared.series import varies

SMALLEST_BATCH = 10
LONG_BATCH = 1000
SETTINGS = (
    setting.batches(4, 32, SMALLEST_BATCH),
    Setting(
        "first_group",
        "Early batches",
        "How many batches form the first group; at least 2 must remain for the second.",
        low=2,
        high=30,
    ),
)


class BatchGroups:
    """The kept data as two groups of batches, a batch in each row; drawn as their means."""

    def __init__(self, work: Worksheet, batches: int, first_group: int) -> None:
        if first_group > batches - 2:
            raise InputError(
                f"With {batches} batches, first_group must be a whole number from 2 to "
                f"{batches - 2}, not {first_group}."
            )
        z, self.size = work.split(batches, SMALLEST_BATCH)
        rows = work.x[: batches * self.size].reshape(batches, self.size)
        self.early, self.late = rows[:first_group], rows[first_group:]
        self._work = work
        work.draw_outline()
        for name, first, stop in (("Early", 0, first_group), ("Late", first_group, batches)):
            edges = work.warmup + self.size * np.arange(first, stop + 1.0)
            steps = np.repeat(work.series.value(z[first:stop]), 2)
            work.overlay(f"{name} batches", np.repeat(edges, 2)[1:-1], steps)

    def compare(self, parts: list[str], sign: int = 1) -> tuple[float, float]:
        """F and its p-value for the sum of `parts`. A sign of -1 tests a high start."""
        (q1, f1), (q2, f2) = (
            np.sum([self.spread(part, sign * rows) for part in parts], axis=0)
            for rows in (self.early, self.late)
        )
        self._work.details["degrees_of_freedom"] = (int(f1), int(f2))
        return f_test(q1 / f1, q2 / f2, (f1, f2))

    def spread(self, part: str, rows: Floats) -> tuple[float, int]:
        """One group's Q, and its degrees of freedom."""
        count = len(rows)
        if part == "batch-means":
            means = rows.mean(axis=1)
            return self.size * count * float(means.var()) if varies(means) else 0.0, count - 1
        sums = cumulative_sum(rows)
        if part == "area":
            return 12 * math.fsum(sums.sum(axis=1) ** 2) / self.size**3, count
        return float(peak_size(sums).sum()), 3 * count

    def advise_long_batches(self) -> None:
        if self.size < LONG_BATCH:
            self._work.notes.append(
                f"With batches of fewer than {LONG_BATCH:,}, this variant raises too many false "
                "alarms."
            )
