"""Outputs of one model share what they know: its time scale, and whether it settles."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import Assessment, assess
from warmuplab.analysis.warmup.transient import Transient


class SharedAssessment(NamedTuple):
    """`transient` and `needs`, the output's cut in the study, are None if it does not settle."""

    recommendation: Recommendation  # the output's own
    transient: Transient | None = None
    needs: int | None = None
    doubtful: bool = False  # it may not settle
    source: str | None = None  # the output that lends a faint one its time scale


def shared_assessments(data: Dataset, names: tuple[str, ...]) -> list[SharedAssessment]:
    own = {name: data.runs[name].remember(assess) for name in names}
    settling = sum(each is not None and each.unsettled < 1 for _, each in own.values())
    peers = max(settling - 2 * (len(names) - settling), 1)
    by_time = all(data.info[name].clock is not None for name in names)
    paces = {n: clock.pace or 1 if by_time and (clock := data.info[n].clock) else 1 for n in names}
    slowest: dict[str | None, tuple[float, str]] = {}  # in each scenario, and under None in any
    for name, (advice, transient) in own.items():
        if advice.warmup and transient and transient.clear:
            clear = transient.lent_length * paces[name], name
            for scenario in (data.info[name].scenario, None):
                slowest[scenario] = max(clear, slowest.get(scenario, clear))
    shared, timed = [], _shows_its_pace(own.values())
    for name in names:
        lent = slowest.get(data.info[name].scenario) or slowest.get(None)
        time, source = lent or (0.0, None)
        transient = own[name].transient
        # That others settle says nothing of when rare spells begin: only a time scale does.
        alone = transient and transient.rare_spells and not (source or timed)
        shared.append(_shared(own[name], 1 if alone else peers, source, time / paces[name]))
    # While a stock still moves, what depends on it may not have begun to.
    moving = {
        data.info[name].scenario: name
        for name, each in zip(names, shared, strict=True)
        if each.needs is None and (stock := own[name].transient) and stock.clear
    }
    for place, (name, each) in enumerate(zip(names, shared, strict=True)):
        source = moving.get(data.info[name].scenario)
        if source and source != name and not (each.transient and each.transient.clear):
            shared[place] = each._replace(doubtful=True, source=source)
    return shared


def _shows_its_pace(outputs: Iterable[Assessment]) -> bool:
    """Do ordinary outputs have transients, or are the rare spells enough to be timed?"""
    chances, likely = [], 0
    for advice, transient in outputs:
        if transient and transient.rare_spells:
            chances.append(transient.onset_timed)
        elif advice.low:
            return True
        else:
            likely += bool(advice.warmup)
    return likely > len(chances) or sum(chances) >= constants.ONSET_TIMED * len(chances)


def _shared(own: Assessment, peers: int, source: str | None, length: float) -> SharedAssessment:
    """Among many `peers` that settle, one will seem not to by chance, or to have a slow tail.
    `length` is what the source lends, in this output's observations."""
    advice, transient = own
    if transient is None:
        return SharedAssessment(advice)
    odds, transient = transient.unsettled / peers, transient.among(peers)
    source, run_length = source if transient.plain else None, len(advice.curve.x)
    doubtful = odds / (constants.FAINT_DOUBT if source else 1) > constants.DOUBTFUL_ODDS
    if advice.warmup is None and (doubtful or not (source or peers > 1)):
        return SharedAssessment(advice)
    if peers > 1 and not (doubtful or transient.clear):
        transient = transient.up_to(constants.SETTLED_SHARE * run_length)
    shared = transient.sharing(length) if source else transient
    needs: float
    # Spells that come at their full rate from the start, as long stays do, wait for no stock.
    if source and transient.rare_spells and shared.parts[-1].chance > constants.SURE:
        needs = constants.SHARED_CUT * max(transient.length + len(transient.head), length)
    elif advice.warmup is None or (peers > 1 and not transient.whole_length):
        needs = constants.SHARED_CUT * transient.whole_length
    else:
        needs = advice.warmup
    if needs != advice.warmup:
        needs = in_whole_cycles(min(needs, run_length / 2), advice)
    return SharedAssessment(advice, shared, int(needs), doubtful, source)


def in_whole_cycles(cut: float, advice: Recommendation) -> int:
    period = advice.period or 1
    return math.ceil(cut / period) * period
