"""What every built-in model declares: its parameters, its starts, how it runs and its truth."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from warmuplab.analysis.core.choices import number_between
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import plain, whole_number
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.models.truth import Truth
from warmuplab.analysis.words.display import Displayed
from warmuplab.analysis.words.notes import shorten

MEASURED_TRUTHS = Path(__file__).with_name(
    "ensembles.json"
)  # written by benchmarks/model_truths.py


@dataclass(frozen=True)
class Parameter:
    """A number within a range, or one of `options`. A whole default makes it a whole number."""

    name: str
    label: str
    default: float | str
    low: float = 0
    high: float = 0
    unit: str = ""  # of a duration, which a form then also takes as "2 weeks"
    options: tuple[str, ...] = ()

    @property
    def whole(self) -> bool:
        return isinstance(self.default, int)

    @property
    def allowed(self) -> str:
        return ", ".join(self.options) or f"{self.low:,} to {self.high:,}"

    def check(self, value: Any) -> Any:
        if self.options:
            return one_of(value, self.name, self.options)
        label = self.name.replace("_", " ")
        if self.whole:
            return whole_number(value, label, self.low, self.high)
        return number_between(plain(value), label, self.low, self.high)


@dataclass(frozen=True)
class Setup:
    """All that decides the true mean curve. `setup["load"]` reads a parameter."""

    parameters: Mapping[str, Any]
    start: str
    length: int

    def __getitem__(self, name: str) -> Any:
        return self.parameters[name]


Tick = Callable[[int], None]  # told how many observations of a slow replication are done


class EventLog(NamedTuple):
    """A model's whole study. Both functions take the replications, the length and the seed."""

    columns: tuple[str, ...]
    write: Callable[[BinaryIO, int, int, int], None]
    dataset: Callable[[int, int, int], Dataset]


@dataclass(frozen=True, repr=False, kw_only=True)
class Model(Displayed):
    """A built-in model. The first of its `starts` is the default."""

    name: str
    title: str
    teaches: str
    output: str
    step: str  # what one observation stands for, such as "day" or "customer"
    parameters: tuple[Parameter, ...]
    starts: Mapping[str, str]
    replications: int = 10
    length: int
    replicate: Callable[[Setup, np.random.Generator, Tick], Floats]
    exact_truth: Callable[[Setup], Truth] | None = None  # without one, the truth was measured
    events: Callable[[Setup], float] = lambda setup: setup.length  # the work in one replication
    retitle: Callable[[Mapping[str, Any]], str] | None = None  # if `title` names a parameter
    log: EventLog | None = None  # with every measure and scenario, where `replicate` gives one

    def __reduce__(self) -> tuple[Any, ...]:
        """A model holds functions without names, so it goes to another process by its own."""
        from warmuplab.analysis.models import model_named

        return model_named, (self.name,)

    @property
    def clock(self) -> Clock | None:
        """None for one value per customer, call or job."""
        return Clock(unit=f"{self.step}s") if self.step in ("hour", "day") else None

    @property
    def defaults(self) -> dict[str, Any]:
        return {parameter.name: parameter.default for parameter in self.parameters}

    @property
    def usual_start(self) -> str:
        return next(iter(self.starts))

    def title_with(self, parameters: Mapping[str, Any]) -> str:
        return self.retitle(parameters) if self.retitle else self.title

    def truth(self, setup: Setup) -> Truth | None:
        """A measured truth exists only for the parameters with which it was measured."""
        if self.exact_truth:
            return self.exact_truth(setup)
        for name, ensemble in json.loads(MEASURED_TRUTHS.read_bytes())["models"].items():
            if name.partition(",")[0] == self.name and ensemble["parameters"] == setup.parameters:
                start = ensemble["starts"][setup.start]
                curve = np.interp(np.arange(setup.length), start["positions"], start["means"])
                basis = f"measured on {ensemble['replications']:,} replications from each start"
                errors = start["error"], ensemble["error"]
                return Truth(curve, ensemble["steady_state"], basis, *errors)
        return None

    def _title(self) -> str:
        return f"Model {self.name}: {self.title}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("teaches", self.teaches),
            ("output", f"{self.output}, one value per {self.step}"),
            ("default run", f"{self.replications} replications x {self.length:,} observations"),
            *((p.name, f"{p.label}; default {p.default} ({p.allowed})") for p in self.parameters),
            *((f"start {name}", meaning) for name, meaning in self.starts.items()),
        ]


def one_of(value: Any, label: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        shown = shorten(str(value))
        raise InputError(f"The {label} must be one of {', '.join(options)}; not {shown!r}.")
    return value
