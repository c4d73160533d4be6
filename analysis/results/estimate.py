"""The steady-state mean or quantile, and its confidence interval."""

import math
from dataclasses import dataclass, field, replace

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Runs, RunsLike, as_runs
from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.analysis.results.kept_mean import Kept, kept_mean
from warmuplab.analysis.results.kept_quantile import kept_quantile
from warmuplab.analysis.warmup.bias import checked_warmup
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.numbers import number, number_beside, number_range

CONFIDENCE = Setting(
    "confidence", "Confidence", "Of the interval.", float, 0.5, 0.9999, default=0.95
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Estimate(Displayed):
    """A result from all kept data, with its confidence interval.

    Attributes
    ----------
    mean : float
        The mean. For a quantile measure it is the quantile, and `quantile` is its level.
    low, high, half_width : float or None
        The interval and half its length. It reaches further on the side of a long tail, and
        `bounds` then holds both ends. Without an interval, the notes say why.
    doubt : str
        Why the interval cannot be trusted; empty if it can. It is among the notes too.
    warmup : int
        The observations that were deleted.

    Examples
    --------
    >>> import warmuplab as wl
    >>> waits = wl.estimate(wl.simulate("mm1").runs, 200)
    >>> waits.high - waits.mean > waits.mean - waits.low
    True
    """

    mean: float
    half_width: float | None
    warmup: int
    confidence: float
    curve: Curve | None = field(default=None, compare=False)  # the mean across replications
    notes: tuple[str, ...] = ()
    bounds: tuple[float, float] | None = None
    quantile: float | None = None
    doubt: str = ""

    @property
    def low(self) -> float | None:
        if self.bounds:
            return self.bounds[0]
        return None if self.half_width is None else self.mean - self.half_width

    @property
    def high(self) -> float | None:
        if self.bounds:
            return self.bounds[1]
        return None if self.half_width is None else self.mean + self.half_width

    def _rows(self) -> list[tuple[str, str]]:
        low, high = self.low, self.high
        interval = "none" if low is None or high is None else number_range(low, high, 4)
        name = "mean" if self.quantile is None else f"{self.quantile:g} quantile"
        margin = self.half_width
        return [
            (name, number_beside(self.mean, margin, 4) if margin else number(self.mean, 6)),
            (f"{100 * self.confidence:g}% interval", interval),
            ("warmup", f"{self.warmup:,} observations"),
            *(("note", note) for note in self.notes),
        ]


def estimate(runs: RunsLike, warmup: int = 0, *, confidence: float = 0.95) -> Estimate:
    """Estimate the steady-state mean from what a warm-up leaves.

    The interval is a t interval on the replications' means, or on batch means if there is one
    run. For skewed output, such as waits and rare shares, it reaches further towards the tail.

    Parameters
    ----------
    runs : array_like
        Replications x observations. Give `data.runs[name]` for a measure of an event log: each
        entity then counts once, a quantile is that of all kept values, and each phase of a
        cycle weighs the same.
    warmup : int
        The observations to delete from the start of every replication.
    confidence : float
        The level of the interval.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import warmuplab as wl
    >>> beds = wl.estimate(wl.simulate("ward").runs, 60)
    >>> beds.low < 50 < beds.high
    True
    """
    checked, confidence = as_runs(runs).distinct, CONFIDENCE.checked(confidence)
    if warmup is None:
        raise InputError("There is no warm-up to estimate after: a method that refuses gives None.")
    warmup = checked_warmup(warmup, checked.length)
    kept = kept_statistic(checked, warmup)
    found = with_margins(kept, kept.margins(confidence), warmup, confidence)
    return replace(
        found,
        curve=Curve("Mean output", checked.positions, checked.mean),
        notes=checked.notes + found.notes,
        quantile=checked.quantile.level if checked.quantile else None,
    )


def kept_statistic(runs: Runs, warmup: int) -> Kept:
    if runs.quantile is None:
        return kept_mean(runs, warmup)
    return kept_quantile(runs, warmup, runs.quantile.level)


def with_margins(
    kept: Kept, margins: tuple[float, float] | None, warmup: int, confidence: float
) -> Estimate:
    bare = Estimate(mean=kept.value, half_width=None, warmup=warmup, confidence=confidence)
    if margins is None:
        return replace(bare, notes=kept.notes)
    below, above = margins
    if not math.isfinite(abs(kept.value) + max(margins)):
        return replace(bare, notes=("The interval is too wide to be written as numbers.",))
    return replace(
        bare,
        half_width=below / 2 + above / 2,
        bounds=None if below == above else (kept.value - below, kept.value + above),
        notes=(*kept.notes, kept.doubt) if kept.doubt else kept.notes,
        doubt=kept.doubt,
    )
