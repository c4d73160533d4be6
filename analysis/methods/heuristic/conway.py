"""Conway's two rules: cut before the first value that is neither a highest nor a lowest one."""

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.methods.registry import Basis, Verdict, Worksheet, method
from warmuplab.analysis.methods.shared.counting import growing
from warmuplab.analysis.methods.shared.refusal import RefusalError
from warmuplab.analysis.methods.shared.series import Integers


@method(
    "heuristic",
    title="Conway's rule",
    summary="Deletes until a value is neither the highest nor the lowest still to come.",
    citation="Conway (1963)",
    basis=Basis.RELAYED,
    how="In each replication, deletes values until one is neither the highest nor the lowest of "
    "those that remain. The longest such cut is the answer.",
    misleads="One dip during the climb satisfies it, so it nearly always cuts far too little.",
)
def conway(work: Worksheet) -> Verdict:
    """Cut before the first value that is not an extreme of the rest of its replication."""
    return _first_interior(work, ahead=True)


@method(
    "heuristic",
    title="Modified Conway rule",
    summary="Deletes until a value is neither the highest nor the lowest so far.",
    citation="Gafarian et al. (1978)",
    basis=Basis.RELAYED,
    ours="That account says the last such value, which would delete nearly all; we take the first.",
    how="In each replication, deletes values until one is neither the highest nor the lowest so "
    "far. The longest such cut is the answer.",
    misleads="Like Conway's rule, it stops at the first dip and nearly always cuts far too little.",
)
def modified_conway(work: Worksheet) -> Verdict:
    """Cut before the first value that is not an extreme of its replication so far."""
    return _first_interior(work, ahead=False)


def _first_interior(work: Worksheet, *, ahead: bool) -> Verdict:
    """Cut before the first value strictly inside the range of those `ahead`, or else behind."""
    work.need(3)
    cuts = np.concatenate([_first_inside(block, ahead) for block in work.runs.blocks()])
    missing = bool((cuts < 0).any())
    deciding = int(cuts.argmin() if missing else cuts.argmax())
    _draw(work, deciding, work.n if missing else max(50, 4 * int(cuts.max())), ahead)
    others = "later" if ahead else "earlier"
    if missing:
        raise RefusalError(
            f"No value of replication {deciding + 1} lies strictly between the {others} ones: "
            "it only rises, only falls, or takes just two values."
        )
    work.details["per_replication"] = cuts
    return work.answer(
        cuts[deciding],
        f"By here every replication has a value between its lowest and highest {others} ones.",
    )


def _envelope(values: Floats, count: int, ahead: bool) -> tuple[Floats, Floats]:
    """The lowest and highest value from each of the first `count` onwards, or up to it."""

    def edge(extreme: np.ufunc) -> Floats:
        start = values[..., :count]
        if not ahead:
            return extreme.accumulate(start, axis=-1)
        beyond = extreme.reduce(values[..., count - 1 :], axis=-1, keepdims=True)
        return extreme(extreme.accumulate(start[..., ::-1], axis=-1)[..., ::-1], beyond)

    return edge(np.minimum), edge(np.maximum)


def _first_inside(block: Floats, ahead: bool) -> Integers:
    """The cut for each replication, or -1."""
    for count in growing(block.shape[1]):
        lows, highs = _envelope(block, count, ahead)
        inside = (lows < block[:, :count]) & (block[:, :count] < highs)
        if inside.any(axis=1).all():
            break
    return np.where(inside.any(axis=1), inside.argmax(axis=1), -1)


def _draw(work: Worksheet, replication: int, shown: int, ahead: bool) -> None:
    run, shown = work.runs.values[replication], min(shown, work.n)
    work.draw(f"Replication {replication + 1}", run[:shown].copy())
    span = "from here on" if ahead else "so far"
    for name, edge in zip(("Lowest", "Highest"), _envelope(run, shown, ahead), strict=True):
        work.overlay(f"{name} {span}", work.positions(shown), edge)
