"""Everything that a user has set for one dataset. Browsers send it, and studies store it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any, cast

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import outputs_named, scenario_named
from warmuplab.analysis.words.numbers import number, percent
from warmuplab.analysis.words.quantities import PERCENT, Quantity
from warmuplab.analysis.words.times import cut_at_time, parse_time

DIRECTIONS = ("both", "low", "high")
ALPHA_RANGE = (0.001, 0.5)
PRECISION_RANGE = (0.0001, 1.0)
TOLERANCE_RANGE = (0.0001, 1.0)
DEFAULT_TOLERANCE = 0.01
LONGEST_RUN = 10**12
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
    tolerance: float = DEFAULT_TOLERANCE  # the bias allowed, as a share of the steady value
    baseline: str | None = None  # the scenario that the others are compared with
    names: Mapping[str, str] = field(default_factory=dict)  # measure -> what to call it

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
    counted = [counted] if isinstance(counted, str) else counted
    if not isinstance(counted, list | tuple) or not counted:
        raise InputError("At least one output must count.")
    counted_names = {each for name in counted for each in outputs_named(data, name)}
    warmup_output = _output(data, given.get("warmup_output", output))
    direction = given.get("direction", "both")
    if direction not in DIRECTIONS:
        raise InputError(f"The bias direction must be one of {', '.join(DIRECTIONS)}.")
    unit = given.get("unit")
    if unit is not None and not (isinstance(unit, str) and len(unit) <= LONGEST_TEXT):
        raise InputError(f"The time unit must be text of at most {LONGEST_TEXT} characters.")
    warmup = given.get("warmup")
    if isinstance(warmup, str) and warmup[:1].isdigit() and not warmup.isdigit():
        warmup = cut_at_time(typed := warmup, data.info[warmup_output].clock, unit)
        if warmup >= data.runs[warmup_output].length:
            raise InputError(f"A warm-up of {typed} is as long as the run, so it leaves no data.")
    run_length = _run_length(given.get("run_length"))
    scenarios = dict.fromkeys(info.scenario for info in data.info.values())
    return Choices(
        output=output,
        counted=tuple(name for name in data.outputs if name in counted_names),
        warmup=_warmup(warmup, data.outputs[warmup_output].shape[1]),
        warmup_output=warmup_output,
        alpha=number_between(given.get("alpha", 0.05), "test level", *ALPHA_RANGE),
        direction=direction,
        precision=_share(given.get("precision", 0.05), "precision", *PRECISION_RANGE),
        half_widths={
            each: _half_width(width, data, each)
            for name, width in _table(given.get("half_widths"), "half-widths").items()
            if width is not None
            for each in outputs_named(data, name)
        },
        run_length=run_length,
        run_length_output=_output(data, given.get("run_length_output", output))
        if run_length
        else None,
        unit=unit,
        settings={
            each: {
                method: _plain_values(values, "settings")
                for method, values in _table(methods, "settings", MOST_SETTINGS).items()
            }
            for name, methods in _table(given.get("settings"), "settings").items()
            for each in outputs_named(data, name)
        },
        view=_plain_values(given.get("view"), "view"),
        tolerance=_share(given.get("tolerance", DEFAULT_TOLERANCE), "tolerance", *TOLERANCE_RANGE),
        baseline=scenario_named(scenarios, given["baseline"]) if "baseline" in given else None,
        names=_names(given.get("names")),
    )


def number_between(value: Any, label: str, low: float, high: float) -> float:
    if not _is_between(value, low, high):
        # A limit that only guards the arithmetic is named to those who pass it.
        unbounded = high >= LONGEST_RUN and not _is_between(value, high, math.inf)
        end = "up" if unbounded else f"to {number(high)}"
        raise _refusal(label, f"a number from {number(low)} {end}", value)
    return float(value)


def _share(value: Any, label: str, low: float, high: float) -> float:
    if not _is_between(value, low, high):
        raise _refusal(label, f"from {percent(low)} to {percent(high)} (0.05 is 5%)", value)
    return float(value)


def _half_width(value: Any, data: Dataset, output: str) -> float:
    """A number in the output's units, or text: "0.5h" for a duration, "1%" for a share."""
    amount, unit = value, data.info[output].unit
    if isinstance(value, str) and value.endswith("%"):
        if Quantity.of(data, output).unit != PERCENT:
            raise InputError(
                f"{output} is no share, so give its precision as an amount, not {value}."
            )
        amount = parse_time(value[:-1]) / Quantity.of(data, output).factor
    elif isinstance(value, str):
        if value[-1:].isalpha() and not unit:
            raise InputError(
                f"The unit of {output} is not known, so give its precision as a plain number, "
                f"not {value[:LONGEST_TEXT]}."
            )
        amount = parse_time(value, unit)
    if not _is_between(amount, 1e-300, 1e300):
        raise _refusal("precision of an output", "a number above 0, in its units", value)
    return float(amount)


def _names(value: Any) -> dict[str, str]:
    names = {measure: name for measure, name in _table(value, "names").items() if name}
    for name in names.values():
        if not isinstance(name, str) or len(name) > LONGEST_TEXT:
            raise _refusal("name of a measure", f"text of at most {LONGEST_TEXT} characters", name)
    return {measure: " ".join(name.split()) for measure, name in names.items() if name.strip()}


def _warmup(value: Any, length: int) -> int | None:
    if value is not None and not (_is_between(value, 0, length - 1) and value == int(value)):
        wanted = f"a whole number of observations from 0 to {length - 1:,}, to leave some data"
        raise _refusal("warm-up", wanted, value)
    return None if value is None else int(value)


def _run_length(value: Any) -> int | None:
    if _is_between(value, LONGEST_RUN + 1, math.inf):
        raise InputError("That run length is too long to plan for.")
    if value is not None and not (_is_between(value, 1, LONGEST_RUN) and value == int(value)):
        raise _refusal("run length", "a whole number of observations above 0", value)
    return None if value is None else int(value)


def _is_between(value: Any, low: float, high: float) -> bool:
    return (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and low <= cast(float, value) <= high
    )


def _refusal(label: str, wanted: str, value: Any) -> InputError:
    return InputError(f"The {label} must be {wanted}, not {str(value)[:LONGEST_TEXT]}.")


def _output(data: Dataset, name: Any) -> str:
    """A measure's name stands for its first scenario."""
    return outputs_named(data, name)[0]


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
