"""Pawlikowski's sequential method."""

import math

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.heuristic.crossing import CROSSINGS, crossing_cut
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.bridge import area_p_value
from warmuplab.analysis.methods.shared.long_run import guard_against_drift, long_run
from warmuplab.analysis.methods.shared.refusal import RefusalError, UnsettledError
from warmuplab.analysis.methods.shared.series import second_half

SHORTEST_WINDOW = 200
DRAWN_STEPS = 10  # at least, so that an early pass still has a curve


@method(
    "hybrid",
    title="Pawlikowski's sequential method",
    summary="Makes a first guess, then deletes more until a test finds no bias.",
    citation="Pawlikowski (1990)",
    basis=Basis.OUTLINE,
    ours="The original estimates the variance spectrally; ours is autoregressive.",
    how="Starts from the crossing rule's cut, and lengthens it in steps until the optimal test "
    "finds no bias in the stretch that follows.",
    misleads="It can never shorten its first guess, and it sees only a short stretch, in which a "
    "slow rise looks flat.",
    settings=(CROSSINGS,),
)
def pawlikowski(work: Worksheet, *, crossings: int = 25, alpha: float = 0.05) -> Verdict:
    """Lengthen the crossing rule's cut until the stretch after it passes the optimal test."""
    work.draw_outline()
    guard_against_drift(work)
    first = work.details["first_guess"] = crossing_cut(work, crossings)
    step = math.ceil(first / 2)
    window = max(step, SHORTEST_WINDOW)
    work.need(first + window, f"to test the {window:,} after its first guess")
    cuts = range(first, min(work.n // 2, work.n - window) + 1, step)
    p: list[float] = []
    passed = None
    for cut in cuts:
        p.append(window_p_value(work.x[cut : cut + window]))
        if passed is None and p[-1] >= alpha:
            passed = cut
        if passed is not None and len(p) >= DRAWN_STEPS:
            break
    work.guides.clear()  # those of the crossing rule's chart
    work.draw_p_values(cuts[: len(p)], p)
    if passed is None:
        raise UnsettledError("No stretch that starts in the first half of the run passes the test.")
    return work.answer(passed, f"No bias is found in the {window:,} observations after this cut.")


def window_p_value(window: Floats) -> float:
    try:
        return area_p_value(window, long_run(second_half(window)))
    except RefusalError:  # a flat stretch, such as an empty queue, proves nothing
        return math.nan
