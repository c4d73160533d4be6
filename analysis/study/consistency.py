"""Whether a signed decision fits its data, by arithmetic that is the same in every release."""

import math
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.study.archive import damaged
from warmuplab.analysis.study.records import Assessment, Findings
from warmuplab.analysis.warmup.calendar import phase_weights, start_of_whole_cycles

MEAN_TOLERANCE = 1e-12  # of the largest value: far above rounding, whatever the order of summing


def contradictions(data: Dataset, assessment: Assessment) -> Iterator[str]:
    """It finds edits whose hashes were rebuilt."""
    try:
        choices = parse_choices(data, assessment.choices)
    except InputError as error:
        raise damaged(f"its settings do not fit its data ({str(error).rstrip('.')})") from None
    decision = assessment.decision
    names = [each.name for each in assessment.outputs]
    cited = [
        each.output for each in (decision, assessment.adequacy, assessment.recommended) if each
    ]
    if sorted(names) != sorted(choices.counted) or not set(cited) <= set(names):
        yield "the outputs with verdicts are not those that count"
        return
    assessed = {choices.warmup, assessment.governing.cut}
    if assessed != {decision.warmup} or choices.warmup_output != decision.output:
        yield "the decision is not the warm-up that was assessed"
    elif not agree(decision.time, data.time_at(decision.output, decision.warmup), 1e-9):
        yield "the decision's model time is not that of its warm-up"
    for findings in assessment.outputs:
        if not _means_fit(data.runs[findings.name], findings):
            yield f"the data of {findings.name[:60]!r} do not give the signed means"


def _means_fit(runs: Runs, findings: Findings) -> bool:
    if runs.values.shape != (findings.replications, findings.observations):
        return False
    if findings.cut is None or findings.cut >= findings.observations or not findings.estimate:
        return False
    fits = _is_mean if runs.quantile is None else _is_quantile
    signed = (0, findings.uncut.mean), (findings.cut, findings.estimate.mean)
    # Before format 3, copied replications counted each time.
    return any(
        all(fits(counted, cut, findings.cycles, mean) for cut, mean in signed)
        for counted in (runs, runs.distinct)
    )


def _is_mean(runs: Runs, cut: int, cycles: tuple[int, ...], signed: float) -> bool:
    phases = phase_weights(cycles, runs.length - cut)
    if runs.weights is None:
        mean = (runs.mean[cut:] * (phases / len(phases))).sum()
    elif not (entities := (runs.weights[:, cut:] * phases).sum()):
        return False
    elif runs.totals is None:
        mean = (runs.values[:, cut:] * (runs.weights[:, cut:] * phases / entities)).sum()
    else:
        mean = (runs.totals[:, cut:] * (phases / entities)).sum()
    return math.isclose(
        mean, signed, rel_tol=MEAN_TOLERANCE, abs_tol=MEAN_TOLERANCE * runs.magnitude
    )


def _is_quantile(runs: Runs, cut: int, cycles: tuple[int, ...], signed: float) -> bool:
    """By its rank among the kept values, which every rule of interpolation agrees on."""
    assert runs.quantile is not None
    assert runs.weights is not None
    first = start_of_whole_cycles(runs.length, cut, cycles)
    is_kept = np.tile(np.arange(runs.length) >= first, runs.replications)
    kept = runs.quantile.values[np.repeat(is_kept, runs.weights.ravel().astype(np.int64))]
    if not kept.size or not kept.min() <= signed <= kept.max():
        return False
    rank = runs.quantile.level * kept.size
    return bool((kept < signed).sum() - 1 <= rank <= (kept <= signed).sum() + 1)


def agree(one: float | None, other: float | None, share: float, margin: float = 0) -> bool:
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=share, abs_tol=margin)
