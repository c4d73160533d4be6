"""The recommended warm-up. docs/recommendation.md explains the method."""

from functools import partial

import numpy as np

from warmuplab.analysis.recommend.cycles import find_cycle
from warmuplab.analysis.recommend.decision import decide
from warmuplab.analysis.recommend.evidence import Binned, weigh
from warmuplab.analysis.recommend.noise import Noise, plausible_noises, power
from warmuplab.analysis.recommend.posterior import posterior
from warmuplab.analysis.recommend.result import Recommendation
from warmuplab.analysis.results import Curve
from warmuplab.analysis.runs import Floats, RunsLike, as_runs

FEWEST_OBSERVATIONS = 20
FEWEST_VALUES = 50
REASONS = {
    "warmup": "The output starts away from its steady level and has settled by this point.",
    "no-warmup": "The start of the run looks like the rest of it.",
    "run-longer": "The run is too short to show where the output settles.",
    "not-settling": "The output is still drifting at the end of the run.",
}


def recommend(runs: RunsLike) -> Recommendation:
    """Recommend how many observations to delete from the start of every replication."""
    checked = as_runs(runs)
    curve = Curve("Mean across replications", np.arange(1.0, checked.length + 1), checked.mean)
    answer = partial(Recommendation, curve=curve, notes=checked.notes)
    if checked.length < FEWEST_OBSERVATIONS or checked.values.size < FEWEST_VALUES:
        return answer(outcome="run-longer", reason=REASONS["run-longer"], run_length=200)
    unit = max(checked.values.max(), -checked.values.min()) or 1.0
    deviations = checked.values / unit
    mean = deviations.mean(axis=0)
    deviations -= mean
    level = np.median(mean)
    spread = np.abs(mean - level).max()
    if spread < 1e-14:
        return answer(outcome="no-warmup", reason="The mean is constant.", warmup=0, low=0, high=0)
    mean = (mean - level) / spread
    deviations /= spread
    if np.abs(deviations).max() < 1e-9:
        deviations = deviations[:1]
    n = len(mean)
    cycle = find_cycle(mean, deviations, n // 3)
    if cycle:
        mean = mean - cycle.pattern
    data = Binned(mean, deviations)
    belief = posterior(data, [weigh(data, noise) for noise in _noises(mean, deviations)])
    decision = decide(belief, n, cycle.period if cycle else 1, 0)
    centres = (data.edges[:-1] + data.edges[1:] + 1) / 2
    fitted = Curve("Fitted transient", centres, (belief.fitted * spread + level) * unit)
    return answer(
        outcome=decision.outcome,
        reason=REASONS[decision.outcome],
        warmup=decision.warmup,
        low=decision.low,
        high=decision.high,
        run_length=decision.run_length,
        period=round(cycle.period) if cycle else None,
        fitted=fitted if decision.outcome in ("warmup", "run-longer") else None,
    )


def _noises(mean: Floats, deviations: Floats) -> list[Noise]:
    count, n = deviations.shape
    late = mean[n // 4 :]
    t = np.linspace(-1, 1, len(late))
    own = count * power((late - t * (t @ late) / (t @ t))[None])
    used = np.arange(len(own)) >= (1 if count == 1 else 4)
    squares = own * used + power(deviations[:, n // 4 :])
    counts = used + count - 1.0
    return plausible_noises(squares + 1e-8 * counts, counts, n)
