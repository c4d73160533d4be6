"""A registry entry, and the decorators that make a public function and its entry from a rule.

A rule takes a `Worksheet` and its settings, already checked, and may raise `RefusalError`.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import wraps
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, Required, TypedDict, Unpack

import numpy as np

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import RunsLike, as_runs
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods.registry import measured
from warmuplab.analysis.methods.registry.deciding import decide
from warmuplab.analysis.methods.registry.docstring import docstring
from warmuplab.analysis.methods.registry.setting import ALPHA, DIRECTION, WARMUP, Setting
from warmuplab.analysis.methods.shared.finding import Finding, conclude, undefined
from warmuplab.analysis.methods.shared.refusal import RefusalError
from warmuplab.analysis.methods.shared.worksheet import Worksheet
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import shorten

P = ParamSpec("P")
Family = Literal["graphical", "heuristic", "statistical", "hybrid", "further", "test"]


class Basis(Enum):
    """How closely a method is known to follow its publication."""

    READ = "Read from the source", "Follows the paper that defines it."
    RELAYED = (
        "Second-hand",
        "Follows a later paper's account of it; the original paper was not read.",
    )
    MATCHED = (
        "Matches other software",
        "The paper was not read, but the numbers match public software on reference data.",
    )
    GENERAL = (
        "General knowledge",
        "The paper was not read; the formula is the commonly known one, checked by simulation.",
    )
    OUTLINE = (
        "Rebuilt from an outline",
        "Only the idea was available, so the details are a reconstruction and may differ from "
        "the paper's.",
    )
    OURS = "Our own", "Not a published method; checked by simulation."

    def __init__(self, label: str, sentence: str) -> None:
        self.label = label
        self.sentence = sentence


class About(TypedDict, total=False):
    """What a method's file says of it. `ours` names the choices that no paper makes."""

    title: Required[str]
    summary: Required[str]
    citation: Required[str]
    basis: Required[Basis]
    ours: str
    how: Required[str]
    misleads: Required[str]
    settings: tuple[Setting, ...]
    reads_data: bool


@dataclass(frozen=True, repr=False, kw_only=True)
class Entry(Displayed):
    """One method or test. `shared` holds alpha and direction, where the function takes them."""

    name: str
    title: str
    kind: Literal["method", "test"]
    family: Family
    function: Callable[..., Any]
    settings: tuple[Setting, ...] = ()
    shared: tuple[Setting, ...]
    summary: str  # what its name means, in one plain line
    citation: str
    basis: Basis
    ours: str = ""
    how: str
    misleads: str
    reads_data: bool = True  # otherwise it works from what the user knows of the model

    @property
    def all_settings(self) -> tuple[Setting, ...]:
        return *self.settings, *self.shared

    @property
    def provenance(self) -> str:
        return f"{self.basis.sentence} {self.ours}".rstrip()

    @property
    def hit_rates(self) -> Mapping[str, float]:
        """Share of hits with the default settings, by kind of output; for a test, of its scan."""
        return measured.hit_rates(self.name)

    @property
    def hit_rate(self) -> float | None:
        rates = self.hit_rates
        return sum(rates.values()) / len(rates) if rates else None

    @property
    def false_alarms(self) -> Mapping[str, float]:
        """Share of unbiased runs that a test rejects with its default settings, by process."""
        return measured.false_alarms(self.name)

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


class Method(Protocol[P]):
    entry: Entry

    def __call__(self, runs: RunsLike, *args: P.args, **kwargs: P.kwargs) -> Verdict: ...


class BiasTest(Protocol[P]):
    entry: Entry

    def __call__(
        self, runs: RunsLike, warmup: int = 0, *args: P.args, **kwargs: P.kwargs
    ) -> TestResult: ...


def method(
    family: Family, **about: Unpack[About]
) -> Callable[[Callable[Concatenate[Worksheet, P], Verdict]], Method[P]]:
    """Make `f(runs, *, settings)` from a rule."""

    def decorate(rule: Callable[..., Verdict]) -> Any:
        def public(runs: RunsLike, **given: Any) -> Verdict:
            settings = entry.checked(given)
            work = Worksheet(entry.name, as_runs(runs), settings)
            if not entry.reads_data:
                return rule(work, **settings)
            return decide(work, lambda sheet: rule(sheet, **sheet.settings), entry.all_settings)

        entry = _publish(public, rule, "method", family, about)
        return public

    return decorate


def bias_test(
    *, one_series: bool = True, **about: Unpack[About]
) -> Callable[[Callable[Concatenate[Worksheet, P], Finding]], BiasTest[P]]:
    """Make `f(runs, warmup=0, *, settings)` from a rule."""

    def decorate(rule: Callable[..., Finding]) -> Any:
        def public(runs: RunsLike, warmup: int = 0, **given: Any) -> TestResult:
            settings = entry.checked(given)
            if warmup is None:  # a refusal's warm-up, which must not pass for "no cut"
                raise InputError(f"warmup must be {WARMUP.valid}, not None.")
            work = Worksheet(entry.name, as_runs(runs), settings, WARMUP.checked(warmup))
            try:
                with np.errstate(all="ignore"):  # conclude() refuses what is not finite
                    return conclude(work, rule(work, **settings), one_series=one_series)
            except RefusalError as refusal:
                return undefined(work, refusal)

        entry = _publish(public, rule, "test", "test", about)
        return public

    return decorate


def _publish(
    public: Any,
    rule: Callable[..., Any],
    kind: Literal["method", "test"],
    family: Family,
    about: About,
) -> Entry:
    """Give `public` the rule's name and keywords, its entry, and help made from that."""
    keywords = dict(list(inspect.signature(rule).parameters.items())[1:])
    outer = inspect.signature(public)
    positional = list(outer.parameters.values())[:-1]
    wraps(rule, assigned=("__module__", "__name__", "__qualname__"))(public)
    public.__signature__ = outer.replace(parameters=[*positional, *keywords.values()])

    def with_defaults(*settings: Setting) -> tuple[Setting, ...]:
        return tuple(replace(s, default=keywords[s.name].default) for s in settings)

    entry = public.entry = Entry(
        name=rule.__name__,
        kind=kind,
        family=family,
        function=public,
        shared=with_defaults(*(s for s in (ALPHA, DIRECTION) if s.name in keywords)),
        **(about | {"settings": with_defaults(*about.get("settings", ()))}),
    )
    public.__doc__ = docstring(entry, inspect.getdoc(rule) or entry.title)
    return entry
