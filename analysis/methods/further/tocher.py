"""Tocher's cycle rule."""

import math

from warmuplab.analysis.methods.registry import Basis, Setting, Verdict, Worksheet, method


@method(
    "further",
    reads_data=False,
    title="Tocher's cycle rule",
    summary="Deletes a few repeats of the system's longest cycle.",
    citation="Tocher, as listed by Hoad, Robinson and Davies",
    basis=Basis.OUTLINE,
    how="Deletes a few repeats of the longest cycle in the system, such as a week of shifts. It "
    "does not look at the data.",
    misleads="A congested queue can take far longer to settle than any cycle in the model.",
    settings=(
        Setting(
            "cycle",
            "Longest cycle",
            "Its length in observations.",
            float,
            reach=lambda runs: (1, runs.length),
        ),
        Setting("cycles", "Cycles", "How many of them to delete.", low=3, high=10),
    ),
)
def tocher(work: Worksheet, *, cycle: float | None = None, cycles: int = 4) -> Verdict:
    """Cut `cycles` times the longest cycle in the system, which is given in observations."""
    work.draw_outline()
    if cycle is None:
        return work.verdict(None, "This needs the length of the longest cycle in the system.")
    return work.verdict(
        math.ceil(round(cycles * cycle, 6)),
        f"This deletes {cycles} cycles of {cycle:g} observations.",
    )
