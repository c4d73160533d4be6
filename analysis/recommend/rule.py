"""The recommended warm-up. docs/recommendation.md explains the method."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.recommend import wording
from warmuplab.analysis.recommend.decision import Decision, decide, no_transient, run_longer
from warmuplab.analysis.recommend.posterior import SETTLED_SHARE, Posterior, posterior
from warmuplab.analysis.recommend.prepared import Prepared, prepare, wild_values
from warmuplab.analysis.recommend.result import Recommendation
from warmuplab.analysis.results import Curve
from warmuplab.analysis.runs import Floats, Runs, RunsLike, as_runs

FEWEST_OBSERVATIONS = 20  # in each replication
FEWEST_VALUES = 50  # in all
FIRST_RUN = 200  # the length suggested when there is too little to judge
SPIKE_HEIGHT = 20  # standard deviations: a start this far out...
SPIKE_SHARE = 1 / 40  # ...and this brief, as a share of the run, may hide a slower transient


class Look(NamedTuple):
    data: Prepared
    belief: Posterior
    decision: Decision


def recommend(runs: RunsLike) -> Recommendation:
    """Recommend how many observations to delete from the start of every replication.

    The answer is the cut most likely to lie between the end of the transient and 2.5 times that,
    where the transient ends when 95% of its bias has passed. It is the same in any units.

    >>> import numpy as np
    >>> noise = np.random.default_rng(1).normal(size=(5, 500))
    >>> advice = recommend(noise - 10 * 0.9 ** np.arange(500))
    >>> advice.outcome, advice.low <= advice.warmup
    ('warmup', True)
    """
    checked = as_runs(runs)
    if checked.length < FEWEST_OBSERVATIONS or checked.values.size < FEWEST_VALUES:
        return _result(checked, run_longer(max(FIRST_RUN, 4 * checked.length)), wording.TOO_LITTLE)
    skipped = wild_values(checked.values)
    look = _look(checked.values, skipped)
    if look is None:
        reason = wording.ONLY_WILD if skipped else wording.CONSTANT
        return _result(checked, no_transient(1, skipped), reason)
    data, belief, decision = look = _behind_a_spike(checked.values, look)
    return replace(
        _result(checked, decision, wording.reason(decision, data, belief)),
        period=data.cycle.period if data.cycle else None,
        fitted=_fitted(look),
        notes=(*checked.notes, *wording.notes(decision, data)),
    )


def _look(values: Floats, skipped: int) -> Look | None:
    data = prepare(values, skipped)
    if data is None:
        return None
    belief = posterior(data)
    period = data.cycle.period if data.cycle else 1
    return Look(data, belief, decide(belief, len(data.mean), period, skipped))


def _behind_a_spike(values: Floats, first: Look) -> Look:
    """A huge, brief start holds most of the bias. Look again for a plain transient behind it."""
    cut, n = first.decision.warmup, values.shape[1]
    if not cut or cut > SPIKE_SHARE * n or abs(first.belief.start.distance) < SPIKE_HEIGHT:
        return first
    second = _look(values, cut)
    if second is None or second.belief.none > 0.01:
        return first
    return second if second.decision.low is None or second.decision.low > 3 * cut else first


def _fitted(look: Look) -> Curve | None:
    data, belief, decision = look
    if decision.outcome in ("no-warmup", "not-settling") or decision.high == data.skipped:
        return None
    n = len(data.mean)
    times, values = belief.fitted(SETTLED_SHARE * n if decision.warmup else np.inf)
    x = np.append(times + 0.5, n) + data.skipped
    return Curve("Fitted transient", x, data.in_units(np.append(values, values[-1])))


def _result(runs: Runs, decision: Decision, reason: str) -> Recommendation:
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
