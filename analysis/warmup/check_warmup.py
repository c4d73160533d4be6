"""The one warm-up that serves a whole study."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup import check_wording as wording, constants
from warmuplab.analysis.warmup.check_study import (
    ENOUGH,
    TOO_SHORT,
    StudyBias,
    counted_outputs,
    longest_first,
    study_bias,
)
from warmuplab.analysis.warmup.sharing import in_whole_cycles

__all__ = ["OneWarmup", "counted_outputs", "one_warmup"]


class OneWarmup(NamedTuple):
    """`warmup` counts observations of `governing`. Without one, that output gives no answer."""

    governing: str
    warmup: int | None
    time: float | None
    reason: str


def one_warmup(
    data: Dataset, outputs: Iterable[str] | None = None, *, tolerance: float = DEFAULT_TOLERANCE
) -> OneWarmup:
    """It covers every output's transient, and passes the check or says why it does not."""
    study = study_bias(data, counted_outputs(data, outputs))
    latest = study.latest_warmup
    if latest is None or latest[0] != tolerance:
        latest = study.latest_warmup = tolerance, _chosen(data, study, tolerance)
    name, cut, reason = latest[1]
    return OneWarmup(name, cut, data.time_at(name, cut), reason)


def _chosen(data: Dataset, study: StudyBias, tolerance: float) -> tuple[str, int | None, str]:
    own = dict(zip(study.names, study.outputs, strict=True))
    if refusals := [name for name, each in own.items() if each.needs is None]:
        name = max(refusals, key=lambda name: own[name].recommendation.outcome == "not-settling")
        return name, None, own[name].recommendation.reason
    name, cut = _covering(data, study)
    reason = wording.needs(data, name, own[name])
    grade = np.max(study.grades(study.shares_at(study.equivalent_cuts(data, cut, name)), tolerance))
    if grade == ENOUGH:
        return name, cut, reason
    if enough := study.shortest_enough(data, tolerance):
        of, longer = longest_first(data, [(name, cut), enough])[0]
        # Much of the run is not worth deleting merely to put the matter beyond doubt.
        neediest, most = longest_first(data, [(n, each.needs or 0) for n, each in own.items()])[0]
        worth = constants.MOST_LENGTHENING * data.equivalent_cut(most, neediest, name)
        if grade == TOO_SHORT or data.equivalent_cut(longer, of, name) <= worth:
            longer = in_whole_cycles(longer, own[of].recommendation)
            return of, longer, wording.lengthened(data, of, tolerance)
    return name, cut, f"{reason} {wording.unproven(tolerance, grade == TOO_SHORT)}"


def _covering(data: Dataset, study: StudyBias) -> tuple[str, int]:
    """The longest cut that an output needs. The very longest of very many is long by chance."""
    clear, faint = list[tuple[str, int]](), list[tuple[str, int]]()
    for name, each in zip(study.names, study.outputs, strict=True):
        shows = each.transient and (each.transient.clear or len(each.transient.head))
        (clear if shows else faint).append((name, each.needs or 0))
    faint = longest_first(data, faint)[int(constants.FAINT_LEFT_OUT * len(faint)) :]
    clear = longest_first(data, clear)[int(constants.CLEAR_LEFT_OUT * len(clear)) :]
    return longest_first(data, clear + faint)[0]
