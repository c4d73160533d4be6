"""Outputs of one model share what they know: its time scale, and whether it settles."""

import math
from collections.abc import Iterable
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup import constants, wording
from warmuplab.analysis.warmup.creep import with_creep
from warmuplab.analysis.warmup.decision import run_longer
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import FittedOutput, fitted_output
from warmuplab.analysis.warmup.stays import filling
from warmuplab.analysis.warmup.transient import Transient


class Pooled(NamedTuple):
    """`transient` and `needs`, the output's cut in the study, are None if it does not settle."""

    own: FittedOutput
    transient: Transient | None = None
    needs: int | None = None
    doubtful: bool = False  # it may not settle, or has not been seen to
    source: str | None = None  # the output that lends a faint one its time scale

    @property
    def recommendation(self) -> Recommendation:
        return self.own.recommendation


def pool(data: Dataset, names: tuple[str, ...]) -> list[Pooled]:
    own = {name: _with_stays(data, name) for name in names}
    settling = sum(bool(each.transient and each.transient.unsettled < 1) for each in own.values())
    peers = max(settling - 2 * (len(names) - settling), 1)
    by_time = all(data.info[name].clock is not None for name in names)
    paces = {n: clock.pace or 1 if by_time and (clock := data.info[n].clock) else 1 for n in names}
    slowest: dict[str | None, tuple[float, str]] = {}  # in each scenario, and under None in any
    for name, (advice, transient, *_) in own.items():
        if advice.warmup and transient and transient.lent_length:
            clear = transient.lent_length * paces[name], name
            for scenario in (data.info[name].scenario, None):
                slowest[scenario] = max(clear, slowest.get(scenario, clear))
    usual = median([each.transient.wary_odds for each in own.values() if each.transient] or [0])
    pooled, timed = [], _shows_its_pace(own.values())
    for name in names:
        lent = slowest.get(data.info[name].scenario) or slowest.get(None)
        time, source = lent or (0.0, None)
        transient = own[name].transient
        # That others settle says nothing of when rare spells begin: only a time scale does.
        alone = transient and transient.rare_spells and not (source or timed)
        found = _pooled(own[name], 1 if alone else peers, source, time / paces[name], usual)
        # What has never happened may not have begun to, unless another output shows the pace.
        pooled.append(found._replace(doubtful=True) if own[name].is_idle and not source else found)
    # While a stock still moves, what depends on it may not have begun to.
    moving = {
        data.info[name].scenario: name
        for name, each in zip(names, pooled, strict=True)
        if each.needs is None and (stock := own[name].transient) and stock.lent_length
    }
    for place, (name, each) in enumerate(zip(names, pooled, strict=True)):
        source = moving.get(data.info[name].scenario)
        if source and source != name and not (each.transient and each.transient.clear):
            pooled[place] = each._replace(doubtful=True, source=source)
    return pooled


def _with_stays(data: Dataset, name: str) -> FittedOutput:
    """No output of a log settles before the model has filled, whatever its own series shows."""
    runs, info = data.runs[name], data.info[name]
    own = with_creep(runs, runs.remember(fitted_output))
    advice, transient = own.recommendation, own.transient
    if info.stays is None or info.clock is None or transient is None:
        return own
    fills = filling(info.stays.scaled(1 / info.clock.pace))
    if fills.length < 1:
        return own
    transient = replace(
        transient, filling=fills if info.stays.counted else None, fill_length=fills.length
    )
    cut = in_whole_cycles(constants.STAYS_CUT * fills.length, own)
    if fills.length > constants.SETTLED_SHARE * runs.length:
        transient = replace(transient, unsettled=math.inf)
        if advice.warmup is not None and fills.share_at(runs.length / 2) < constants.NEARLY_FULL:
            most = in_whole_cycles(constants.SETTLED_SHARE * runs.length, own)
            advice = advice.moved(max(most, advice.warmup), wording.FEW_LONG_STAYS, most)
        elif (
            advice.outcome != "not-settling" or fills.length < constants.WITHIN_REACH * runs.length
        ):
            length = constants.RUN_PER_TRANSIENT * min(fills.length, 2 * runs.length)
            refusal = run_longer(max(length, advice.run_length or 0))
            advice = advice.refused(wording.LONG_STAYS, refusal.run_length)
    elif advice.warmup is not None and cut > advice.warmup:
        advice = advice.moved(cut, wording.FILLS, round(fills.length))
    return own._replace(recommendation=advice, transient=transient)


def _shows_its_pace(outputs: Iterable[FittedOutput]) -> bool:
    """Do ordinary outputs have transients, or are the rare spells enough to be timed?"""
    chances, likely = [], 0
    for advice, transient, *_ in outputs:
        if transient and transient.rare_spells:
            chances.append(transient.onset_timed)
        elif advice.low:
            return True
        else:
            likely += bool(advice.warmup)
    return likely > len(chances) or sum(chances) >= constants.ONSET_TIMED * len(chances)


def _pooled(
    own: FittedOutput, peers: int, source: str | None, length: float, usual: float
) -> Pooled:
    """Among many `peers` that settle, one will seem not to by chance, or to have a slow tail.

    `length` is what the source lends, in this output's observations, and `usual` the
    median of the outputs' wary odds.
    """
    advice, transient = own.recommendation, own.transient
    if transient is None:
        return Pooled(own)
    odds, transient = transient.unsettled / peers, transient.among(peers)
    source, run_length = source if transient.plain else None, len(advice.curve.x)
    discount = constants.FAINT_DOUBT if source else 1
    doubtful = odds / discount > constants.DOUBTFUL_ODDS
    if advice.warmup is None and (doubtful or not (source or peers > 1)):
        return Pooled(own)
    if peers > 1 and not (doubtful or transient.clear):
        transient = transient.up_to(constants.SETTLED_SHARE * run_length)
    # A faint output says little of a slow rise: its source is judged for it, or the others help.
    wary = transient.wary_odds if transient.clear or peers == 1 else min(transient.wary_odds, usual)
    transient = replace(transient, wary_odds=0 if source else wary / peers)
    shared = transient.sharing(length) if source else transient
    needs: float
    # Spells that come at their full rate from the start, as long stays do, wait for no stock.
    if source and transient.rare_spells and shared.parts[-1].chance > constants.SURE:
        needs = constants.SHARED_CUT * max(
            (transient.length + len(transient.head)) * transient.stretch, length
        )
    elif advice.warmup is None or (peers > 1 and not transient.whole_length):
        needs = constants.SHARED_CUT * transient.whole_length
    else:
        needs = advice.warmup
    if needs != advice.warmup:
        needs = in_whole_cycles(min(needs, run_length / 2), own)
    return Pooled(own, shared, int(needs), doubtful, source)


def in_whole_cycles(cut: float, own: FittedOutput) -> int:
    return math.ceil(cut / own.step) * own.step
