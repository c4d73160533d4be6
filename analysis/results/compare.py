"""Each scenario less the baseline, and whether the choice of warm-up changes the conclusion."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import whole_number
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.core.scenarios import (
    MOST_LISTED,
    by_measure,
    measure_of,
    notes_by_name,
    scenario_named,
    short_name,
)
from warmuplab.analysis.results.comparison import (
    ByScenario,
    Comparison,
    DifferenceCurve,
    conclusion,
    standing,
)
from warmuplab.analysis.results.difference import Side, difference
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.pairing import Pairs, common_pairs
from warmuplab.analysis.warmup.judge import counted_outputs
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import cut_at_time

CONFIDENCE = 0.95  # that all differences lie in their intervals
CURVE_STEPS = 24  # from no warm-up to half the run


def compare(
    data: Dataset,
    measure: str,
    *,
    time: Any = None,
    baseline: str | None = None,
    warmup: int | None = None,
    of: str | None = None,
    outputs: Iterable[str] | None = None,
    unit: str | None = None,
) -> Comparison:
    """Compare each scenario with a baseline, after one warm-up.

    Replications are paired where the data show that the scenarios share their random numbers.

    Parameters
    ----------
    data : Dataset
        What `read` returns, with at least two scenarios.
    measure : str
        An output's name without its scenario, such as "wait".
    time : float or str, optional
        The warm-up, as a clock reading or as text such as "7d". The default is the recommended one.
    baseline : str, optional
        A scenario. The default is the first.
    warmup : int, optional
        The warm-up in observations, in place of `time`.
    of : str, optional
        The output whose observations `warmup` counts. The default is the baseline's.
    outputs : list of str, optional
        The outputs that count: only their scenarios are compared, and the recommended warm-up
        serves them. The default is all.
    unit : str, optional
        The unit of model time, where the data name none.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import numpy as np, pandas as pd, warmuplab as wl
    >>> rows = pd.MultiIndex.from_product([["old", "new"], range(5), range(200)])
    >>> table = rows.to_frame(index=False, name=["scenario", "run", "time"])
    >>> table["wait"] = np.random.default_rng(1).normal(np.repeat([9, 7], 1000))
    >>> gain = wl.compare(wl.read(table), "wait", time=20).differences["new"]
    >>> gain.low < -2 < gain.high
    True
    """
    if not isinstance(data, Dataset):
        raise InputError("compare needs what warmuplab.read returns, with several scenarios.")
    counted = counted_outputs(data, outputs)
    measure, baseline, names = _scenarios(data, measure, baseline, counted)
    base = names.pop(baseline)
    timeline = Timeline(clock := data.info[base].clock, (unit or clock.unit) if clock else "")
    of, warmup = _warmup(data, base, counted, time, warmup, of, unit)
    confidence = CONFIDENCE ** (1 / len(names))  # Šidák's level for each
    cuts = _curve_cuts(data, base, names.values())
    reference = _side(data, base, of, warmup)
    differences, curves, unpaired = ByScenario[Estimate](), ByScenario[DifferenceCurve](), []
    for scenario, name in names.items():
        pairs = common_pairs(data, name, base)
        differences[scenario] = difference(
            _side(data, name, of, warmup), reference, pairs, confidence
        )
        own_cuts = tuple(data.equivalent_cut(cut, base, name) for cut in cuts)
        columns = data.runs[name].remember(
            _curve, own_cuts, data.runs[base], cuts, pairs, confidence
        )
        curves[scenario] = DifferenceCurve(short_name(scenario), *columns)
        unpaired += [] if pairs else [short_name(scenario)]
    verdicts = ByScenario({s: standing(each.low, each.high) for s, each in differences.items()})
    along = {
        curve.name: dict(zip(cuts, map(standing, curve.low, curve.high), strict=True))
        | {reference.cut: verdicts[scenario]}
        for scenario, curve in curves.items()
    }
    moving = [curve.name for curve in curves.values() if curve.moves]
    notes = notes_by_name({short_name(s): each.notes for s, each in differences.items()})
    if 0 < len(unpaired) < len(names):
        notes = (f"Not paired, as no common random numbers show: {listing(unpaired)}.", *notes)
    return Comparison(
        measure=measure,
        baseline=baseline,
        output=base,
        warmup=reference.cut,
        time=data.time_at(base, reference.cut),
        paired=not unpaired,
        differences=differences,
        verdicts=verdicts,
        curves=curves,
        conclusion=conclusion(
            spoken_measure(data, base), short_name(baseline), along, moving, timeline
        ),
        notes=notes,
        depends_on_warmup=any(len({*along[name].values()}) > 1 for name in moving),
    )


def comparable_measures(data: Dataset, outputs: Iterable[str] | None = None) -> list[str]:
    """Those that count in at least two scenarios."""
    counted = set(counted_outputs(data, outputs))
    return [name for name, row in by_measure(data).items() if len(counted & {*row.values()}) > 1]


def _scenarios(
    data: Dataset, measure: Any, baseline: Any, counted: tuple[str, ...]
) -> tuple[str, str, dict[str, str]]:
    """The measure, the baseline, and each scenario's output."""
    measures = by_measure(data)
    if isinstance(measure, str) and measure not in measures and measure in data.outputs:
        measure = measure_of(data, measure)
    if not isinstance(measure, str) or measure not in measures:
        known = listing(measures, MOST_LISTED)
        raise InputError(
            f"There is no measure named {str(measure)[:200]!r}. The measures: {known}."
        )
    row, chosen = measures[measure], set(counted)
    names = {scenario: name for scenario, name in row.items() if name in chosen}
    first = next(iter(names or row)) if baseline is None else scenario_named(row, baseline)
    if not names.keys() - {first}:
        cure = "Give a file for each, or a column that names them."
        if len(row) > 1:
            cure = "Let more count."
        raise InputError(f"A comparison needs {measure!r} in at least two scenarios. {cure}")
    return measure, first, names | {first: row[first]}


def _warmup(
    data: Dataset,
    base: str,
    counted: tuple[str, ...],
    time: Any,
    warmup: Any,
    of: str | None,
    unit: str | None,
) -> tuple[str, int]:
    """An output, and the warm-up in its observations."""
    if time is not None and warmup is not None:
        raise InputError("Give the warm-up or its time, not both.")
    if time is not None:
        return base, cut_at_time(time, data.info[base].clock, unit)
    if warmup is not None:
        of = counted_outputs(data, [of or base])[0]
        return of, whole_number(warmup, "warm-up", 0)
    found = one_warmup(data, counted)
    if found.warmup is None:
        raise InputError(
            f"No warm-up can be recommended, because of {found.governing}. {found.reason} "
            "Give a warm-up of your own to compare all the same."
        )
    return found.governing, found.warmup


def _side(data: Dataset, name: str, of: str, warmup: int) -> Side:
    runs, cut = data.runs[name], data.equivalent_cut(warmup, of, name)
    if cut > runs.longest_cut:
        raise InputError(f"The warm-up is as long as the run of {name!r}, so it leaves no data.")
    return Side(runs, cut)


def _curve_cuts(data: Dataset, base: str, others: Collection[str]) -> tuple[int, ...]:
    ends = [data.equivalent_cut(data.runs[n].longest_cut // 2, n, base) for n in (base, *others)]
    cuts = np.unique(np.linspace(0, min(ends), CURVE_STEPS + 1).astype(int)).tolist()
    return tuple(
        cut
        for cut in cuts
        if all(data.equivalent_cut(cut, base, n) <= data.runs[n].longest_cut for n in others)
    )


def _curve(
    runs: Runs,
    own_cuts: tuple[int, ...],
    base: Runs,
    cuts: tuple[int, ...],
    pairs: Pairs,
    confidence: float,
) -> Floats:
    """Rows of cuts, differences, and the ends of their intervals."""
    found = (
        difference(Side(runs, own), Side(base, cut), pairs, confidence)
        for own, cut in zip(own_cuts, cuts, strict=True)
    )
    return np.array([(e.warmup, e.mean, e.low, e.high) for e in found], dtype=float).T
