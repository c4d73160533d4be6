"""Outputs of one model share what they know: its time scale, and whether it settles."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.evidence import amended_fit
from warmuplab.analysis.warmup.fit.transient import Transient
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import FittedOutput


class Pooled(NamedTuple):
    """`transient` and `needs`, the output's cut in the study, are None if it does not settle."""

    fit: FittedOutput
    transient: Transient | None = None
    needs: int | None = None
    doubtful: bool = False  # it may not settle, or has not been seen to
    source: str | None = None  # the output that lends a faint one its time scale

    @property
    def recommendation(self) -> Recommendation:
        return self.fit.recommendation


def pool(data: Dataset, names: tuple[str, ...]) -> list[Pooled]:
    fits = {name: amended_fit(data, name) for name in names}
    transients = [fit.transient for fit in fits.values() if fit.transient]
    settling = sum(transient.unsettled < 1 for transient in transients)
    peers = max(settling - 2 * (len(names) - settling), 1)
    usual_odds = median([transient.wary_odds for transient in transients] or [0])
    is_timed, lenders = _shows_its_pace(fits.values()), _lenders(data, fits)
    pooled = {}
    for name, fit in fits.items():
        source, length = lenders.get(name, (None, 0.0))
        # That others settle says nothing of when rare spells begin: only a time scale does.
        alone = fit.transient and fit.transient.rare_spells and not (source or is_timed)
        pooled[name] = _pooled(fit, 1 if alone else peers, source, length, usual_odds)
        # What has never happened may not have begun to, unless another output shows the pace.
        if fit.is_idle and not source:
            pooled[name] = pooled[name]._replace(doubtful=True)
    # While a stock still moves, what depends on it may not have begun to.
    moving = {
        data.info[name].scenario: name
        for name, fit in fits.items()
        if pooled[name].needs is None and fit.transient and fit.transient.lent_length
    }
    for name, output in pooled.items():
        stock = moving.get(data.info[name].scenario)
        if stock and stock != name and not (output.transient and output.transient.clear):
            pooled[name] = output._replace(doubtful=True, source=stock)
    return list(pooled.values())


def _lenders(data: Dataset, fits: Mapping[str, FittedOutput]) -> dict[str, tuple[str, float]]:
    """For each output, the slowest clear one of its scenario, or else of the study, and the time
    scale that it lends, in the borrower's observations."""
    clocks = {name: clock for name in fits if (clock := data.info[name].clock)}
    by_time = len(clocks) == len(fits)
    paces = {name: (clocks[name].pace or 1) if by_time else 1 for name in fits}
    slowest: dict[str | None, tuple[float, str]] = {}  # in each scenario, and under None in any
    for name, (advice, transient, *_) in fits.items():
        if advice.warmup and transient and transient.lent_length:
            lent = transient.lent_length * paces[name], name
            for scenario in (data.info[name].scenario, None):
                slowest[scenario] = max(lent, slowest.get(scenario, lent))
    lenders = {}
    for name in fits if slowest else ():
        time, source = slowest.get(data.info[name].scenario, slowest[None])
        lenders[name] = source, time / paces[name]
    return lenders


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
    fit: FittedOutput, peers: int, source: str | None, length: float, usual: float
) -> Pooled:
    """Among many `peers` that settle, one will seem not to by chance, or to have a slow tail.

    `length` is what the source lends, in this output's observations, and `usual` the
    median of the outputs' wary odds.
    """
    advice, transient = fit.recommendation, fit.transient
    if transient is None:
        return Pooled(fit)
    odds, transient = transient.unsettled / peers, transient.among(peers)
    source, run_length = source if transient.plain else None, len(advice.curve.x)
    discount = constants.FAINT_DOUBT if source else 1
    doubtful = odds / discount > constants.DOUBTFUL_ODDS
    if advice.warmup is None and (doubtful or not (source or peers > 1)):
        return Pooled(fit)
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
        needs = fit.in_whole_cycles(min(needs, run_length / 2))
    return Pooled(fit, shared, int(needs), doubtful, source)
