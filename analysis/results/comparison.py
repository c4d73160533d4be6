"""What `compare` returns, and whether the warm-up changes its conclusion, in one sentence."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, TypeAlias, TypeVar

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.scenarios import scenario_named, short_name
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.numbers import number_beside, number_range
from warmuplab.analysis.words.timeline import Timeline

T = TypeVar("T")
Standing: TypeAlias = Literal["higher", "lower", "unclear"]
STANDING_WORDS: dict[Standing, str] = {
    "lower": "lower",
    "higher": "higher",
    "unclear": "not clearly different",
}
MOST_NAMED = 4


class ByScenario(dict[str, T]):
    """The entry for "scenario=base" is also found as "base"."""

    def __missing__(self, name: str) -> T:
        try:
            return self[scenario_named(self, name)]
        except InputError:
            raise KeyError(name) from None


@dataclass(frozen=True, eq=False)
class DifferenceCurve:
    """A difference `y` and its interval, after each cut `x` of the baseline. NaN is no interval."""

    name: str
    x: Floats
    y: Floats
    low: Floats
    high: Floats

    @property
    def moves(self) -> bool:
        """Whether the difference after some cut lies outside the interval after another."""
        return bool((self.y.min() < self.low).any() or (self.y.max() > self.high).any())


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Displayed):
    """One measure in each scenario, less the same in the `baseline`.

    Attributes
    ----------
    differences : mapping
        Each other scenario's `Estimate`. The intervals hold together at 95%.
    verdicts : mapping
        Whether each is "higher" or "lower" than the baseline, or that is "unclear".
    paired : bool
        Whether all scenarios share their random numbers with the baseline.
    conclusion, depends_on_warmup
        One sentence on whether the choice of warm-up changes the verdicts, and whether it does.
    curves : mapping
        Each difference against the warm-up.
    warmup, output, time
        The warm-up: in observations of the baseline's `output`, and as a clock reading.

    Examples
    --------
    >>> import numpy as np, pandas as pd, warmuplab as wl
    >>> rows = pd.MultiIndex.from_product([["old", "new"], range(5), range(200)])
    >>> table = rows.to_frame(index=False, name=["scenario", "run", "time"])
    >>> table["wait"] = np.random.default_rng(1).normal(np.repeat([9, 7], 1000))
    >>> wl.compare(wl.read(table), "wait").verdicts["new"]
    'lower'
    """

    measure: str
    baseline: str
    output: str
    warmup: int
    time: float | None
    paired: bool
    differences: Mapping[str, Estimate]
    verdicts: Mapping[str, Standing]
    curves: Mapping[str, DifferenceCurve]
    conclusion: str
    notes: tuple[str, ...] = ()
    depends_on_warmup: bool = False

    def _title(self) -> str:
        return f"Comparison of {self.measure}: each scenario less {short_name(self.baseline)}"

    def _rows(self) -> list[tuple[str, str]]:
        rows = []
        for scenario, each in self.differences.items():
            low, high = each.low, each.high
            ends = "no interval" if low is None or high is None else number_range(low, high)
            found = f"{number_beside(each.mean, each.half_width or 0)} ({ends})"
            rows.append((short_name(scenario), f"{found}, {self.verdicts[scenario]}"))
        rows += [("warmup", f"{self.warmup:,} observations"), ("paired", str(self.paired))]
        return [*rows, ("conclusion", self.conclusion), *(("note", note) for note in self.notes)]


def standing(low: float | None, high: float | None) -> Standing:
    if low is None or high is None:
        return "unclear"
    return "higher" if low > 0 else "lower" if high < 0 else "unclear"


def conclusion(
    measure: str,
    baseline: str,
    along: Mapping[str, Mapping[int, Standing]],
    moving: Collection[str],
    timeline: Timeline,
) -> str:
    """`along` holds each scenario's standing after each cut.

    The differences of the `moving` scenarios shift with the cut. The others can only gain or lose
    clarity, as a longer warm-up leaves fewer data.
    """
    changing = [name for name, standings in along.items() if len({*standings.values()}) > 1]
    if changing:
        name = max(changing, key=lambda n: (len({*along[n].values()} - {"unclear"}), n in moving))
        what = "the answer" if name in moving else "only how clear the answer is"
        others = [each for each in changing if each != name]
        also = f"; it also changes for {listing(others, MOST_NAMED)}" if others else ""
        return (
            f"The warm-up changes {what}: against {baseline}, {measure} with "
            f"{name} is {_changes(along[name], timeline)}{also}."
        )
    longest = max(max(standings) for standings in along.values())
    return f"Any warm-up from 0 to {timeline.say(longest)} points the same way."


def _changes(standings: Mapping[int, Standing], timeline: Timeline) -> str:
    """Each standing with the longest stretch of warm-ups that gives it."""
    in_order = groupby(sorted(standings), standings.__getitem__)
    stretches = [(each, list(cuts)) for each, cuts in in_order]
    longest = dict(sorted(stretches, key=lambda pair: len(pair[1])))
    told: list[str] = []
    for each, cuts in sorted(longest.items(), key=lambda pair: pair[1]):
        where = timeline.span(cuts[0], cuts[-1]) if len(cuts) > 1 else timeline.say(cuts[0])
        told.append(f"{STANDING_WORDS[each]} after {'' if told else 'a warm-up of '}{where}")
    return f"{', '.join(told[:-1])}, but {told[-1]}"
