"""Everything that a user has set for one dataset. Browsers send it, and studies store it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from warmuplab.analysis.dataset import Dataset
from warmuplab.analysis.errors import InputError

DIRECTIONS = ("both", "low", "high")
ALPHA_RANGE = (0.001, 0.5)
PRECISION_RANGE = (0.0001, 1.0)
MOST_SETTINGS = 100
LONGEST_TEXT = 100


@dataclass(frozen=True)
class Choices:
    """None or an absent entry means "the default that the data suggest"."""

    output: str  # the one on screen
    counted: tuple[str, ...]  # those that the warm-up must serve
    warmup: int | None = None  # in observations of `warmup_output`
    warmup_output: str | None = None
    alpha: float = 0.05
    direction: str = "both"
    precision: float = 0.05  # the wanted half-width, as a share of the mean
    # output -> the same in that output's units; it overrides `precision`
    half_widths: Mapping[str, float] = field(default_factory=dict)
    run_length: int | None = None  # of the planned run, in observations of `run_length_output`
    run_length_output: str | None = None
    unit: str | None = None  # of model time, where the file names none or a wrong one
    # output -> method -> setting -> value
    settings: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)
    view: Mapping[str, Any] = field(default_factory=dict)  # affects drawing only

    def settings_of(self, output: str, method: str) -> dict[str, Any]:
        return dict(self.settings.get(output, {}).get(method, {}))

    def cut_on(self, data: Dataset, output: str) -> int | None:
        """The user's warm-up in observations of `output`; it may exceed that output's length."""
        if self.warmup is None:
            return None
        return data.equivalent_cut(self.warmup, self.warmup_output or self.output, output)

    def run_length_on(self, data: Dataset, output: str) -> int | None:
        if self.run_length is None:
            return None
        return data.equivalent_cut(self.run_length, self.run_length_output or output, output)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "counted": list(self.counted)}


def parse_choices(data: Dataset, stored: Any = None) -> Choices:
    """Check choices from a browser or a file against the data, and fill in the defaults."""
    given = {key: value for key, value in _table(stored, "choices").items() if value is not None}
    output = _output(data, given.get("output", next(iter(data.outputs))))
    counted = given.get("counted", list(data.outputs))
    if not isinstance(counted, list | tuple) or not counted:
        raise InputError("At least one output must count.")
    counted_names = {_output(data, name) for name in counted}
    warmup_output = _output(data, given.get("warmup_output", output))
    longest_cut = data.outputs[warmup_output].shape[1] - 1
    direction = given.get("direction", "both")
    if direction not in DIRECTIONS:
        raise InputError(f"The bias direction must be one of {', '.join(DIRECTIONS)}.")
    unit = given.get("unit")
    if unit is not None and not (isinstance(unit, str) and len(unit) <= LONGEST_TEXT):
        raise InputError(f"The time unit must be text of at most {LONGEST_TEXT} characters.")
    run_length = _optional_count(given.get("run_length"), "run length", 1, 10**12)
    return Choices(
        output=output,
        counted=tuple(name for name in data.outputs if name in counted_names),
        warmup=_optional_count(given.get("warmup"), "warm-up", 0, longest_cut),
        warmup_output=warmup_output,
        alpha=number_between(given.get("alpha", 0.05), "test level", *ALPHA_RANGE),
        direction=direction,
        precision=number_between(given.get("precision", 0.05), "precision", *PRECISION_RANGE),
        half_widths={
            _output(data, name): number_between(width, "half-width", 1e-300, 1e300)
            for name, width in _table(given.get("half_widths"), "half-widths").items()
            if width is not None
        },
        run_length=run_length,
        run_length_output=_output(data, given.get("run_length_output", output))
        if run_length
        else None,
        unit=unit,
        settings={
            _output(data, name): {
                method: _plain_values(values, "settings")
                for method, values in _table(methods, "settings", MOST_SETTINGS).items()
            }
            for name, methods in _table(given.get("settings"), "settings").items()
        },
        view=_plain_values(given.get("view"), "view"),
    )


def number_between(value: Any, label: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        shown = str(value)[:LONGEST_TEXT]
        raise InputError(f"The {label} must be a number from {low:,} to {high:,}, not {shown}.")
    return float(value)


def _optional_count(value: Any, label: str, low: int, high: int) -> int | None:
    if value is None:
        return None
    if not number_between(value, label, low, high).is_integer():
        raise InputError(f"The {label} must be a whole number of observations, not {value}.")
    return int(value)


def _output(data: Dataset, name: Any) -> str:
    if not isinstance(name, str) or name not in data.outputs:
        known = ", ".join(list(data.outputs)[:20])
        raise InputError(f"There is no output named {str(name)[:200]!r}. The outputs: {known}.")
    return name


def _table(value: Any, label: str, most: float = math.inf) -> Mapping[str, Any]:
    if value is None:
        return {}
    if not isinstance(value, Mapping) or len(value) > most:
        raise InputError(f"The {label} must be a small table of names and values.")
    return value


def _plain_values(value: Any, label: str) -> dict[str, Any]:
    """Scalars and short lists of them. Each method checks its own ranges when it runs."""
    table = {name: v for name, v in _table(value, label, MOST_SETTINGS).items() if v is not None}
    for name, entry in table.items():
        items = entry if isinstance(entry, list) else [entry]
        if len(items) > MOST_SETTINGS or not all(map(_is_plain, [name, *items])):
            raise InputError(f"{str(name)[:LONGEST_TEXT]!r} in the {label} has no usable value.")
    return table


def _is_plain(value: Any) -> bool:
    if isinstance(value, str):
        return len(value) <= LONGEST_TEXT
    return isinstance(value, int | float) and abs(value) <= 1.8e308 and abs(value) != math.inf
