"""The one warm-up that serves a whole study, and each output's part in it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from warmuplab.analysis.core.choices import DEFAULT_TOLERANCE
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.warmup import constants, verdict_wording as wording
from warmuplab.analysis.warmup.bias import flat_from
from warmuplab.analysis.warmup.judge import (
    ENOUGH,
    TOO_SHORT,
    StudyFits,
    counted_outputs,
    longest_first,
    study_fits,
)
from warmuplab.analysis.warmup.pool import Pooled
from warmuplab.analysis.warmup.result import Recommendation

Cut = tuple[str, int]  # an output, and a number of its observations


class OneWarmup(NamedTuple):
    """`warmup` counts observations of `governing`. Without one, that output gives no answer."""

    governing: str
    warmup: int | None
    time: float | None
    reason: str
    outputs: Mapping[str, Recommendation]  # each output's one recommendation in this study
    of_the_rest: Cut | None  # the warm-up that serves all outputs which do give an answer


_latest: WeakKeyDictionary[StudyFits, tuple[float, OneWarmup]] = WeakKeyDictionary()


def one_warmup(
    data: Dataset, outputs: Iterable[str] | None = None, *, tolerance: float = DEFAULT_TOLERANCE
) -> OneWarmup:
    """It covers every output's transient, and passes the judge unless that costs too much."""
    study = study_fits(data, counted_outputs(data, outputs))
    latest = _latest.get(study)
    if latest is None or latest[0] != tolerance:
        latest = _latest[study] = tolerance, _chosen(data, study, tolerance)
    return latest[1]


def _chosen(data: Dataset, study: StudyFits, tolerance: float) -> OneWarmup:
    pooled = dict(zip(study.names, study.outputs, strict=True))
    advice = {name: _advice(data, name, each, tolerance) for name, each in pooled.items()}
    needs = {name: each.warmup for name, each in advice.items() if each.warmup is not None}
    covering = _covering(data, pooled, needs) if needs else None
    if covering is None or len(needs) < len(advice):
        refusals = (name for name in advice if name not in needs)
        name = max(refusals, key=lambda name: advice[name].outcome == "not-settling")
        return OneWarmup(name, None, None, advice[name].reason, advice, covering)
    name, cut = covering
    if (longer := _passing(data, study, covering, needs, tolerance)) != covering:
        name, cut = longer[0], pooled[longer[0]].fit.in_whole_cycles(longer[1])
        advice[name] = advice[name].moved(cut, wording.lengthened(data, name, tolerance))
    for other, own in needs.items():
        if own > (most := data.equivalent_cut(cut, name, other)):
            advice[other] = advice[other].moved(most, wording.LONG_BY_CHANCE)
    return OneWarmup(name, cut, data.time_at(name, cut), advice[name].reason, advice, (name, cut))


def _advice(data: Dataset, name: str, pooled: Pooled, tolerance: float) -> Recommendation:
    advice, runs = pooled.recommendation, data.runs[name]
    if pooled.needs is None or pooled.transient is None:
        return advice
    if pooled.needs != advice.warmup:
        advice = advice.moved(pooled.needs, wording.needs(data, name, pooled))
    if pooled.needs > constants.COSTLY_SHARE * runs.length and pooled.transient.clear:
        flat = constants.FLAT_MARGIN * flat_from(runs, pooled.transient, tolerance)
        if (flat := pooled.fit.in_whole_cycles(flat)) < pooled.needs:
            return advice.moved(flat, wording.slight_tail(tolerance))
    return advice


def _covering(data: Dataset, pooled: Mapping[str, Pooled], needs: Mapping[str, int]) -> Cut:
    """The longest cut that an output needs. The very longest of very many is long by chance."""
    clear, faint = list[Cut](), list[Cut]()
    for name, cut in needs.items():
        found = pooled[name].transient
        (clear if found and (found.clear or len(found.head)) else faint).append((name, cut))
    faint = longest_first(data, faint)[int(constants.FAINT_LEFT_OUT * len(faint)) :]
    clear = longest_first(data, clear)[int(constants.CLEAR_LEFT_OUT * len(clear)) :]
    return longest_first(data, clear + faint)[0]


def _passing(
    data: Dataset, study: StudyFits, covering: Cut, needs: Mapping[str, int], tolerance: float
) -> Cut:
    """Much of the run is not worth deleting merely to put the matter beyond doubt."""
    name, cut = covering
    verdict = study.judge(study.equivalent_cuts(data, cut, name), tolerance).max()
    if verdict == ENOUGH or not (enough := study.shortest_enough(data, tolerance)):
        return covering
    of, longer = longest_first(data, [covering, enough])[0]
    neediest, most = longest_first(data, list(needs.items()))[0]
    worth = constants.MOST_LENGTHENING * data.equivalent_cut(most, neediest, name)
    if verdict == TOO_SHORT or data.equivalent_cut(longer, of, name) <= worth:
        return of, longer
    return covering
