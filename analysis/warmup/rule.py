"""The recommended warm-up. docs/reference/recommendation.md explains the method."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.runs import Runs, RunsLike, as_runs
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import wording
from warmuplab.analysis.warmup.fit.closed_hours import WorkingTime
from warmuplab.analysis.warmup.fit.decision import Ruling, no_transient, run_longer
from warmuplab.analysis.warmup.fit.fitting import Fit, fit_output
from warmuplab.analysis.warmup.fit.outliers import Cleaned, cleaned
from warmuplab.analysis.warmup.fit.transient import Transient
from warmuplab.analysis.warmup.result import Recommendation

FIRST_RUN = 200  # the length suggested when there is too little to judge


class FittedOutput(NamedTuple):
    recommendation: Recommendation
    transient: Transient | None  # None where there is too little to fit, or the level shifts
    cycles: tuple[int, ...] = ()
    step: int = 1  # a warm-up is a multiple of this

    @property
    def is_idle(self) -> bool:
        """Nothing has happened yet: a count of 0, or a share of 100%, from start to end."""
        found = self.transient
        return found is not None and not found.parts and found.level * found.unit in (0, 1, 100)

    def in_whole_cycles(self, cut: float) -> int:
        return math.ceil(cut / self.step) * self.step


def recommend(runs: RunsLike) -> Recommendation:
    """Recommend how many observations to delete from the start of every replication.

    The answer is the cut most likely to lie between the end of the transient and 2.5 times that,
    where the transient ends when 95% of its bias has passed. It is the same in any units.

    Parameters
    ----------
    runs : array-like
        Replications x observations, or one run. A DataFrame has a replication in each column.

    Returns
    -------
    Recommendation
        The warm-up, or why there is none.

    Examples
    --------
    >>> import numpy as np
    >>> import warmuplab as wl
    >>> noise = np.random.default_rng(1).normal(size=(5, 500))
    >>> advice = wl.recommend(noise - 10 * 0.9 ** np.arange(500))
    >>> advice.outcome, advice.low <= advice.warmup
    ('warmup', True)
    """
    return as_runs(runs).remember(fitted_output).recommendation


def fitted_output(runs: Runs) -> FittedOutput:
    """Call it through `Runs.remember`, so that one fit serves all who need it."""
    whole = _fitted_output(runs.distinct)
    if not (time := WorkingTime.of(runs.distinct, whole.cycles)):
        return whole
    advice, transient, *_ = _fitted_output(time.worked)
    advice = time.advice(advice, whole.recommendation, whole.step)
    return whole._replace(recommendation=advice, transient=transient and time.transient(transient))


def _fitted_output(runs: Runs) -> FittedOutput:
    if runs.length < constants.FEWEST_OBSERVATIONS or runs.values.size < constants.FEWEST_VALUES:
        decision = run_longer(max(FIRST_RUN, 4 * runs.length))
        return FittedOutput(_result(runs, decision, wording.TOO_LITTLE), None)
    clean = cleaned(runs.values)
    found = fit_output(clean, runs.calendar)
    notes = (*runs.notes, *wording.spike_notes(clean.spikes, runs))
    if found is None and _has_only_rare_events(runs, clean):
        decision = run_longer(constants.RUN_PER_TRANSIENT * runs.length)
        rare = replace(Transient.of_constant(clean), rare_spells=True)
        return FittedOutput(_result(runs, decision, wording.FEW_SPELLS), rare)
    if found is None:
        reason = wording.ONLY_FIRST if clean.skipped else wording.CONSTANT
        advice = replace(_result(runs, no_transient(1, clean.skipped), reason), notes=notes)
        return FittedOutput(advice, Transient.of_constant(clean))
    advice = replace(
        _result(runs, found.decision, wording.reason(found)),
        period=found.data.cycle.period if found.data.cycle else None,
        fitted=_fitted(found, clean.unit),
        notes=(*notes, *wording.notes(found)),
        shift=found.shift.first if found.shift else None,
    )
    transient = None if found.shift else Transient.of(found, clean)
    cycles = found.data.cycle.periods if found.data.cycle else ()
    return FittedOutput(advice, transient, cycles, found.data.period)


def cycles_of(runs: Runs) -> tuple[int, ...]:
    """Those whose phases a result weighs equally. A bare array is taken as it stands."""
    if runs.calendar is None or runs.calendar.declared:
        return runs.calendar.periods if runs.calendar else ()
    return runs.remember(fitted_output).cycles


def _has_only_rare_events(runs: Runs, clean: Cleaned) -> bool:
    """A wait of 0 or a share of 100%, but for so few events that they were taken for spikes."""
    spiked = len(clean.spikes.rows) > 0 and not clean.skipped
    return spiked and np.quantile(runs.mean, 0.5, method="lower") in (0, 1, 100)


def _fitted(found: Fit, unit: float) -> Curve | None:
    data, decision = found.data, found.decision
    if decision.outcome in ("no-warmup", "not-settling") or decision.high == data.skipped:
        return None
    times, values = found.likeliest_curve()
    x = np.append(times + 0.5, len(data.mean)) + data.skipped
    with np.errstate(over="ignore"):
        y = np.nan_to_num((np.append(values, values[-1]) * data.spread + data.level) * unit)
    return Curve("Fitted transient", x, y)


def _result(runs: Runs, decision: Ruling, reason: str) -> Recommendation:
    return Recommendation(
        outcome=decision.outcome,
        reason=reason,
        curve=Curve("Mean across replications", runs.positions, runs.mean),
        warmup=decision.warmup,
        low=decision.low,
        high=decision.high,
        run_length=decision.run_length,
        notes=runs.notes,
    )
