"""What the registry knows of a method or test. Pages, reports and help all read this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import RunsLike
from warmuplab.analysis.methods.registry.measured import false_alarms, hit_rates
from warmuplab.analysis.methods.registry.setting import ALPHA, DIRECTION, Setting
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import shorten

Family = Literal["graphical", "heuristic", "statistical", "hybrid", "further", "test"]


class Basis(Enum):
    """How closely a method is known to follow its publication."""

    READ = "The original paper", "Follows the paper that defines it."
    RELAYED = (
        "A later paper's account",
        "Follows a later paper's account of it; the original paper was not read.",
    )
    MATCHED = (
        "Other software's results",
        "The paper was not read, but the numbers match public software on reference data.",
    )
    GENERAL = (
        "The usual formula",
        "The paper was not read; the formula is the commonly known one, checked by simulation.",
    )
    OUTLINE = (
        "An outline of the idea",
        "Only the idea was available, so the details are a reconstruction and may differ from "
        "the paper's.",
    )
    OURS = "Our own design", "Not a published method; checked by simulation."

    def __init__(self, label: str, sentence: str) -> None:
        self.label = label
        self.sentence = sentence


@dataclass(frozen=True, repr=False, kw_only=True)
class Entry(Displayed):
    """One method or test."""

    name: str
    title: str
    family: Family
    function: Callable[..., Any]
    settings: tuple[Setting, ...]
    shared: tuple[Setting, ...]  # alpha and direction, where the function takes them
    summary: str  # what its name means, in one plain line
    citation: str
    basis: Basis
    ours: str = ""  # the choices that no paper makes
    how: str
    misleads: str
    reads_data: bool = True  # otherwise it works from what the user knows of the model

    @property
    def kind(self) -> Literal["method", "test"]:
        return "test" if self.family == "test" else "method"

    @property
    def all_settings(self) -> tuple[Setting, ...]:
        return *self.settings, *self.shared

    @property
    def provenance(self) -> str:
        return f"{self.basis.sentence} {self.ours}".rstrip()

    @property
    def hit_rates(self) -> Mapping[str, float]:
        """Share of hits with the default settings, by kind of output; for a test, of its scan."""
        return hit_rates(self.name)

    @property
    def hit_rate(self) -> float | None:
        rates = self.hit_rates
        return sum(rates.values()) / len(rates) if rates else None

    @property
    def false_alarms(self) -> Mapping[str, float]:
        """Share of unbiased runs that a test rejects with its default settings, by process."""
        return false_alarms(self.name)

    def setting(self, name: str) -> Setting:
        known = {setting.name: setting for setting in self.all_settings}
        if name not in known:
            raise InputError(
                f"{self.name} has no setting {shorten(str(name))!r}. "
                f"Its settings: {', '.join(known) or 'none'}."
            )
        return known[name]

    def checked(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """All settings: those given, checked, and the defaults of the rest."""
        defaults = {setting.name: setting.default for setting in self.all_settings}
        return defaults | {name: self.setting(name).checked(v) for name, v in settings.items()}

    def keywords(
        self, settings: Mapping[str, Any] | None, alpha: float, direction: str
    ) -> dict[str, Any]:
        """The function's keywords: `settings`, over alpha and direction where they apply."""
        offered = {"alpha": ALPHA.checked(alpha), "direction": DIRECTION.checked(direction)}
        return self.checked({s.name: offered[s.name] for s in self.shared} | dict(settings or {}))

    def run(
        self,
        runs: RunsLike,
        settings: Mapping[str, Any] | None = None,
        *,
        warmup: int = 0,
        alpha: float = 0.05,
        direction: str = "both",
    ) -> Any:
        """A method's Verdict or a test's TestResult, from settings that nobody has checked."""
        cut = (warmup,) if self.kind == "test" else ()
        return self.function(runs, *cut, **self.keywords(settings, alpha, direction))

    def _title(self) -> str:
        return f"{self.name}: {self.title}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("in short", self.summary),
            ("how it works", self.how),
            ("when it misleads", self.misleads),
            ("source", f"{self.citation}. {self.provenance}"),
            *((s.name, f"{s.help} Must be {s.valid}.") for s in self.all_settings),
        ]
