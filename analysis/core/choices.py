"""Everything that a user has set for one dataset. Browsers send it, and studies store it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Annotated, Any, Literal, TypeAlias, cast

from pydantic import BaseModel, Field, StrictBool, StrictFloat, StrictInt, ValidationError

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


def _limits(label: str, wanted: str, default: Any = None, **limits: Any) -> Any:
    return Field(default, title=label, description=wanted, **limits)


def _share(label: str, default: float, low: float, high: float) -> Any:
    wanted = f"from {percent(low)} to {percent(high)} (0.05 is 5%)"
    return _limits(label, wanted, default, ge=low, le=high, strict=True)


_Text: TypeAlias = Annotated[str, Field(max_length=LONGEST_TEXT, strict=True)]
_Plain: TypeAlias = (
    _Text | StrictBool | StrictInt | Annotated[StrictFloat, Field(allow_inf_nan=False)]
)
_Few = Field(max_length=MOST_SETTINGS)
_Values: TypeAlias = Annotated[dict[_Text, _Plain | Annotated[list[_Plain], _Few] | None], _Few]
_SMALL_TABLE = "a small table of names and plain values"


class _Given(BaseModel):
    """The choices that can be checked without the data. Each method checks its own ranges."""

    alpha: float = _limits(
        "test level",
        "a number from 0.001 to 0.5",
        0.05,
        ge=ALPHA_RANGE[0],
        le=ALPHA_RANGE[1],
        strict=True,
    )
    direction: Literal["both", "low", "high"] = _limits(
        "bias direction", "both, low or high", "both"
    )
    precision: float = _share("precision", 0.05, *PRECISION_RANGE)
    tolerance: float = _share("tolerance", DEFAULT_TOLERANCE, *TOLERANCE_RANGE)
    unit: _Text | None = _limits("time unit", f"text of at most {LONGEST_TEXT} characters")
    run_length: int | None = _limits(
        "run length",
        "a whole number of observations, from 1 to a million million",
        ge=1,
        le=LONGEST_RUN,
    )
    half_widths: dict[str, Any] = _limits("precision of each output", _SMALL_TABLE, {})
    settings: dict[str, Annotated[dict[str, _Values], _Few]] = _limits("settings", _SMALL_TABLE, {})
    view: _Values = _limits("view", _SMALL_TABLE, {})
    names: dict[str, _Text | None] = _limits(
        "name of a measure", f"text of at most {LONGEST_TEXT} characters", {}
    )

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "_Given":
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            fault = error.errors()[0]
            about = cls.model_fields[str(fault["loc"][0])]
            raise _refusal(about.title or "", about.description or "", fault["input"]) from None


def parse_choices(data: Dataset, stored: Any = None) -> Choices:
    """Check choices from a browser or a file against the data, and fill in the defaults."""
    if not isinstance(stored, Mapping | None):
        raise _refusal("choices", _SMALL_TABLE, stored)
    given = _set(stored or {})
    plain = _Given.checked(given)
    output = _output(data, given.get("output", next(iter(data.outputs))))
    counted = given.get("counted", list(data.outputs))
    counted = [counted] if isinstance(counted, str) else counted
    if not isinstance(counted, list | tuple) or not counted:
        raise InputError("At least one output must count.")
    counted_names = {each for name in counted for each in outputs_named(data, name)}
    warmup, of = given.get("warmup"), _output(data, given.get("warmup_output", output))
    if isinstance(warmup, str) and warmup[:1].isdigit() and not warmup.isdigit():
        warmup = cut_at_time(typed := warmup, data.info[of].clock, plain.unit)
        if warmup >= data.runs[of].length:
            raise InputError(f"A warm-up of {typed} is as long as the run, so it leaves no data.")
    planned_on = _output(data, given.get("run_length_output", output)) if plain.run_length else None
    scenarios = dict.fromkeys(info.scenario for info in data.info.values())
    names = {measure: " ".join(name.split()) for measure, name in _set(plain.names).items()}
    return Choices(
        output=output,
        counted=tuple(name for name in data.outputs if name in counted_names),
        warmup=_warmup(warmup, data.outputs[of].shape[1]),
        warmup_output=of,
        half_widths={
            each: _half_width(width, data, each)
            for name, width in _set(plain.half_widths).items()
            for each in outputs_named(data, name)
        },
        run_length_output=planned_on,
        settings={
            each: {method: _set(values) for method, values in methods.items()}
            for name, methods in plain.settings.items()
            for each in outputs_named(data, name)
        },
        view=_set(plain.view),
        baseline=scenario_named(scenarios, given["baseline"]) if "baseline" in given else None,
        names={measure: name for measure, name in names.items() if name},
        **plain.model_dump(exclude={"half_widths", "settings", "view", "names"}),
    )


def _set(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}


def number_between(value: Any, label: str, low: float, high: float) -> float:
    if not _is_between(value, low, high):
        # A limit that only guards the arithmetic is named to those who pass it.
        unbounded = high >= LONGEST_RUN and not _is_between(value, high, math.inf)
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
    if not _is_between(amount, 1e-300, 1e300):
        raise _refusal("precision of an output", "a number above 0, in its units", value)
    return float(amount)


def _warmup(value: Any, length: int) -> int | None:
    if value is not None and not (_is_between(value, 0, length - 1) and value == int(value)):
        wanted = f"a whole number of observations from 0 to {length - 1:,}, to leave some data"
        raise _refusal("warm-up", wanted, value)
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
