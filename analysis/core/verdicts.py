"""What methods and tests return. A result holds all that its chart needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.words.display import Displayed


@dataclass(frozen=True, eq=False)
class Curve:
    """Points along the run. `x` counts original observations, also after batching."""

    name: str
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Guide:
    """A horizontal reference: the level to settle at, or a limit to stay within."""

    name: str
    y: float
    role: Literal["level", "limit"] = "level"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MethodResult(Displayed):
    """What verdicts and test results share: the reason, and the curve behind it."""

    method: str
    reason: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    curve: Curve | None = None
    overlays: tuple[Curve, ...] = ()
    guides: tuple[Guide, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def _title(self) -> str:
        return f"{type(self).__name__} of {self.method}"

    def _rows(self) -> list[tuple[str, str]]:
        settings = ", ".join(f"{name}={value}" for name, value in self.settings.items())
        rows = [("reason", self.reason), ("settings", settings or "none")]
        return rows + [("note", note) for note in self.notes]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verdict(MethodResult):
    """A method's answer: the number of observations to delete, or None for a refusal."""

    warmup: int | None

    def _rows(self) -> list[tuple[str, str]]:
        answer = "no answer" if self.warmup is None else f"{self.warmup:,} observations"
        return [("warmup", answer), *super()._rows()]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TestResult(MethodResult):
    """A test for bias in the data that remain after deleting `warmup` observations."""

    __test__ = False  # the name would make pytest collect it

    warmup: int
    statistic: float | None
    p_value: float | None
    outcome: Literal["bias", "no-bias", "inconclusive", "undefined"]

    def _rows(self) -> list[tuple[str, str]]:
        numbers = [("statistic", self.statistic), ("p_value", self.p_value)]
        shown = [(name, "undefined" if x is None else f"{x:.4g}") for name, x in numbers]
        return [("warmup", f"{self.warmup:,} observations"), *shown, *super()._rows()]
