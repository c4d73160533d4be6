"""What `compare` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.core.scenarios import (
    scenario_named,
    short_name,
)
from warmuplab.analysis.results.compare_wording import Standing
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number_beside, number_range

T = TypeVar("T")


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
            ends = (
                "no interval"
                if each.low is None or each.high is None
                else number_range(each.low, each.high)
            )
            found = f"{number_beside(each.mean, each.half_width or 0)} ({ends})"
            rows.append((short_name(scenario), f"{found}, {self.verdicts[scenario]}"))
        rows += [("warmup", f"{self.warmup:,} observations"), ("paired", str(self.paired))]
        return [*rows, ("conclusion", self.conclusion), *(("note", note) for note in self.notes)]
