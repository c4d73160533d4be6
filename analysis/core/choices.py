"""Everything that a user has set for one dataset. Browsers send it, and studies store it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import (
    Field,
    StrictBool,
    StrictFloat,
    StrictInt,
    TypeAdapter,
    ValidationError,
)

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import is_between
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


_Text: TypeAlias = Annotated[str, Field(max_length=LONGEST_TEXT, strict=True)]
_Plain: TypeAlias = (
    _Text | StrictBool | StrictInt | Annotated[StrictFloat, Field(allow_inf_nan=False)]
)
_Few = Field(max_length=MOST_SETTINGS)
_Values: TypeAlias = Annotated[dict[_Text, _Plain | Annotated[list[_Plain], _Few] | None], _Few]
_SMALL_TABLE = "a small table of names and plain values"
_SHORT_TEXT = f"text of at most {LONGEST_TEXT} characters"


def _number(low: float, high: float) -> Any:
    return Annotated[float, Field(ge=low, le=high, strict=True)]


def _share(low: float, high: float) -> tuple[str, Any]:
    return f"from {percent(low)} to {percent(high)} (0.05 is 5%)", _number(low, high)


# The choices that can be checked without the data: each one's name for users, what it must be in
# words, and the same as a type. Each method checks its own ranges.
_FORMS: dict[str, tuple[str, str, Any]] = {
    "alpha": ("test level", "a number from 0.001 to 0.5", _number(*ALPHA_RANGE)),
    "direction": ("bias direction", "both, low or high", Literal["both", "low", "high"]),
    "precision": ("precision", *_share(*PRECISION_RANGE)),
    "tolerance": ("tolerance", *_share(*TOLERANCE_RANGE)),
    "unit": ("time unit", _SHORT_TEXT, _Text),
    "run_length": (
        "run length",
        "a whole number of observations, from 1 to a million million",
        Annotated[int, Field(ge=1, le=LONGEST_RUN)],
    ),
    "half_widths": ("precision of each output", _SMALL_TABLE, dict[str, Any]),
    "settings": ("settings", _SMALL_TABLE, dict[str, Annotated[dict[str, _Values], _Few]]),
    "view": ("view", _SMALL_TABLE, _Values),
    "names": ("name of a measure", _SHORT_TEXT, dict[str, _Text | None]),
}
_VALIDATORS = {name: TypeAdapter(form) for name, (_, _, form) in _FORMS.items()}


def parse_choices(data: Dataset, stored: Any = None) -> Choices:
    """Check choices from a browser or a file against the data, and fill in the defaults."""
    if not isinstance(stored, Mapping | None):
        raise _refusal("choices", _SMALL_TABLE, stored)
    given = _set(stored or {})
    checked = {name: _in_form(name, given[name]) for name in _FORMS if name in given}
    output = _output(data, given.get("output", next(iter(data.outputs))))
    choices = Choices(output, _counted(data, given.get("counted", list(data.outputs))), **checked)
    of = _output(data, given.get("warmup_output", output))
    planned_on = given.get("run_length_output", output)
    scenarios = dict.fromkeys(info.scenario for info in data.info.values())
    names = {measure: " ".join(name.split()) for measure, name in _set(choices.names).items()}
    return replace(
        choices,
        warmup=_warmup(given["warmup"], data, of, choices.unit) if "warmup" in given else None,
        warmup_output=of,
        half_widths={
            each: _half_width(width, data, each)
            for name, width in _set(choices.half_widths).items()
            for each in outputs_named(data, name)
        },
        run_length_output=_output(data, planned_on) if choices.run_length else None,
        settings={
            each: {method: _set(values) for method, values in methods.items()}
            for name, methods in choices.settings.items()
            for each in outputs_named(data, name)
        },
        view=_set(choices.view),
        baseline=scenario_named(scenarios, given["baseline"]) if "baseline" in given else None,
        names={measure: name for measure, name in names.items() if name},
    )


def _set(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def _in_form(name: str, value: Any) -> Any:
    try:
        return _VALIDATORS[name].validate_python(value)
    except ValidationError as error:
        label, wanted, _ = _FORMS[name]
        raise _refusal(label, wanted, error.errors()[0]["input"]) from None


def _counted(data: Dataset, given: Any) -> tuple[str, ...]:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not names:
        raise InputError("At least one output must count.")
    counted = {each for name in names for each in outputs_named(data, name)}
    return tuple(name for name in data.outputs if name in counted)


def number_between(value: Any, label: str, low: float, high: float) -> float:
    if not is_between(value, low, high):
        # A limit that only guards the arithmetic is named to those who pass it.
        unbounded = high >= LONGEST_RUN and not is_between(value, high, math.inf)
        end = "up" if unbounded else f"to {number(high)}"
        raise _refusal(label, f"a number from {number(low)} {end}", value)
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
    if not is_between(amount, 1e-300, 1e300):
        raise _refusal("precision of an output", "a number above 0, in its units", value)
    return float(amount)


def _warmup(value: Any, data: Dataset, output: str, unit: str | None) -> int:
    """A count of observations, or a time such as "7d"."""
    length = data.runs[output].length
    if isinstance(value, str) and value[:1].isdigit() and not value.isdigit():
        cut = cut_at_time(value, data.info[output].clock, unit)
        if cut >= length:
            raise InputError(f"A warm-up of {value} is as long as the run, so it leaves no data.")
        return cut
    if not (is_between(value, 0, length - 1) and value == int(value)):
        wanted = f"a whole number of observations from 0 to {length - 1:,}, to leave some data"
        raise _refusal("warm-up", wanted, value)
    return int(value)


def _refusal(label: str, wanted: str, value: Any) -> InputError:
    return InputError(f"The {label} must be {wanted}, not {str(value)[:LONGEST_TEXT]}.")


def _output(data: Dataset, name: Any) -> str:
    """A measure's name stands for its first scenario."""
    return outputs_named(data, name)[0]
