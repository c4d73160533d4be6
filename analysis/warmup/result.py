"""What `recommend` returns."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from warmuplab.analysis.core.verdicts import Curve
from warmuplab.analysis.words.display import Displayed

Outcome: TypeAlias = Literal["warmup", "no-warmup", "run-longer", "not-settling"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recommendation(Displayed):
    """The warm-up to use, or why there is none. All lengths count observations.

    Attributes
    ----------
    outcome : str
        "warmup", "no-warmup", "run-longer" or "not-settling". `reason` and `notes` say why.
    warmup, low, high : int or None
        `low` to `high` is an 80% range for where the transient ends. `warmup` errs long on
        purpose: it is never below `low` and may exceed `high`. A refusal has none of them.
    run_length : int or None
        The run to try, for "run-longer".
    period : int or None
        The length of the longest cycle, if the output has one.
    shift : int or None
        Where the level changes, if that is why the output is "not-settling".
    curve, fitted : Curve
        The mean across replications, and the transient found in it, if any, without the cycle.

    Examples
    --------
    >>> import warmuplab as wl
    >>> advice = wl.recommend([50, 51, 49] * 150 + [20, 21, 19] * 50)
    >>> advice.outcome, advice.warmup, advice.shift
    ('not-settling', None, 451)
    """

    outcome: Outcome
    reason: str
    curve: Curve
    warmup: int | None = None
    low: int | None = None
    high: int | None = None
    run_length: int | None = None
    period: int | None = None
    fitted: Curve | None = None
    notes: tuple[str, ...] = ()
    shift: int | None = None

    def moved(self, warmup: int, reason: str, ends: int | None = None) -> "Recommendation":
        """With another warm-up, from evidence beyond the output's own series."""
        high = (self.high or warmup) if ends is None else ends
        return replace(
            self,
            outcome="warmup" if warmup else "no-warmup",
            warmup=warmup,
            low=min(self.low or 0, warmup),
            high=max(high, self.high or 0) if warmup else 0,
            run_length=None,
            reason=reason,
        )

    def refused(self, reason: str, run_length: int | None) -> "Recommendation":
        gone: dict[str, Any] = dict.fromkeys(("warmup", "low", "high", "fitted"))
        return replace(self, outcome="run-longer", reason=reason, run_length=run_length, **gone)

    def _rows(self) -> list[tuple[str, str]]:
        answer = "no answer" if self.warmup is None else f"{self.warmup:,} observations"
        rows = [("outcome", self.outcome), ("warmup", answer)]
        if self.high:
            rows.append(("settles at", f"{self.low:,} to {self.high:,} (80% range)"))
        for name, length in [("run_length", self.run_length), ("period", self.period)]:
            if length is not None:
                rows.append((name, f"{length:,} observations"))
        return [*rows, ("reason", self.reason), *(("note", note) for note in self.notes)]
