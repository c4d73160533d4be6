"""One output's fit, amended by what the fit cannot see: a slight creep, and its log's stays."""

import math
from dataclasses import replace

import numpy as np

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit import shapes, wording
from warmuplab.analysis.warmup.fit.decision import run_longer
from warmuplab.analysis.warmup.fit.transient import Transient
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import FittedOutput, fitted_output
from warmuplab.analysis.warmup.stays import Filling, filling

SLOWING = 0.7  # a creep's last move is at most this share of the one before


def amended_fit(data: Dataset, name: str) -> FittedOutput:
    """No output of a log settles before the model has filled, whatever its own series shows."""
    runs, info = data.runs[name], data.info[name]
    fit = _with_creep(runs, runs.remember(fitted_output))
    if info.stays is None or info.clock is None or fit.transient is None:
        return fit
    fills = filling(info.stays.scaled(1 / info.clock.pace))
    if fills.length < 1:
        return fit
    counted = fills if info.stays.counted else None
    advice = fit.recommendation
    transient = replace(fit.transient, filling=counted, fill_length=fills.length)
    cut = fit.in_whole_cycles(constants.STAYS_CUT * fills.length)
    if fills.length > constants.SETTLED_SHARE * runs.length:
        transient = replace(transient, unsettled=math.inf)
        advice = _still_filling(fit, fills, runs.length)
    elif advice.warmup is not None and cut > advice.warmup:
        advice = advice.moved(cut, wording.FILLS, round(fills.length))
    return fit._replace(recommendation=advice, transient=transient)


def _still_filling(fit: FittedOutput, fills: Filling, length: int) -> Recommendation:
    """For a run of `length` observations, which is too short for the model to fill."""
    advice = fit.recommendation
    if advice.warmup is not None and fills.share_at(length / 2) < constants.NEARLY_FULL:
        most = fit.in_whole_cycles(constants.SETTLED_SHARE * length)
        return advice.moved(max(most, advice.warmup), wording.FEW_LONG_STAYS, most)
    if advice.outcome == "not-settling" and fills.length >= constants.WITHIN_REACH * length:
        return advice
    needed = constants.RUN_PER_TRANSIENT * min(fills.length, 2 * length)
    refusal = run_longer(max(needed, advice.run_length or 0))
    return advice.refused(wording.LONG_STAYS, refusal.run_length)


def _with_creep(runs: Runs, fit: FittedOutput) -> FittedOutput:
    """Lift a refusal for a move that is slowing, and small at every point.

    No shape fits a tall start and a slight, slow tail at once. The mean itself then shows the bias
    well enough, and it is taken as seen.
    """
    advice, transient = fit.recommendation, fit.transient
    if advice.warmup is not None or transient is None or not transient.clear or fit.cycles:
        return fit
    mean = runs.distinct.mean / transient.unit
    first, middle, last = (part.mean() for part in np.array_split(mean[runs.length // 10 :], 3))
    slowing = (last - middle) / (middle - first) if middle != first else 1
    if slowing > SLOWING:
        return fit
    level = last + (last - middle) * SLOWING / (1 - SLOWING)  # as far as it could then still go
    edges = shapes.bin_edges(runs.length)
    bias = np.repeat(shapes.bin_means(mean, edges), np.diff(edges)) - level
    beyond = np.flatnonzero(np.abs(bias) + 2 * transient.error > DEFAULT_TOLERANCE * abs(level))
    if not len(beyond) or constants.FLAT_MARGIN * beyond[-1] > constants.COSTLY_SHARE * runs.length:
        return fit
    ends = int(beyond[-1]) + 1
    seen = Transient(transient.unit, float(level), transient.deviation, bias, error=transient.error)
    advice = advice.moved(constants.FLAT_MARGIN * ends, wording.CREEPS, ends)
    return fit._replace(recommendation=advice, transient=seen)
