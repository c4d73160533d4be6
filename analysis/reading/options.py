"""The overrides of `read`, checked: they may come from a browser or a stored study."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, field_validator

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.units import known_unit

Role: TypeAlias = Literal[
    "time", "run-id", "replication", "output", "group", "scenario", "entity", "event", "stamp",
    "running-mean", "running-total", "ignore",
]  # fmt: skip
ROLES = get_args(Role)
UNDONE_ROLES = ("running-mean", "running-total")
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
_Text: TypeAlias = Annotated[str, Field(min_length=1, max_length=200)]
_Amount: TypeAlias = Annotated[float, Field(gt=0, lt=1e300, strict=True)]
_Name: TypeAlias = Annotated[str, BeforeValidator(str)]


def _wanted(description: str) -> Any:
    return Field(None, description=description)


class Options(BaseModel, frozen=True):
    """None, or no entry in `roles`, leaves the matter to detection. `read` describes each."""

    roles: dict[_Name, Role] = Field({}, description=f"columns, each with one of the roles {ROLES}")
    orientation: Literal["columns", "rows"] | None = None
    kind: Kind | None = None
    interval: _Amount | None = _wanted("above 0")
    difference: list[_Name] | None = _wanted("two column names, the later first, or such pairs")
    combine: Literal["replications", "scenarios"] | None = None
    sheet: _Text | None = _wanted("the name of a sheet")
    header: Annotated[int, Field(ge=0, strict=True)] | None = _wanted("a line's number, or 0")
    separator: str | None = _wanted(f"one character, or one of {', '.join(SEPARATORS)}")
    decimal: Literal[".", ","] | None = None
    dates: Literal["day-first", "month-first"] | None = None
    encoding: _Text | None = _wanted("a name such as utf-8, cp1252 or shift_jis")
    measures: dict[_Name, str] | None = _wanted("a table of names and definitions")
    rows: Literal["in-time", "summaries"] | None = None
    unfinished: Literal["present", "left"] | None = None
    unit: _Text | None = _wanted("a word such as minutes")
    cycle: _Amount | _Text | None = _wanted('a length above 0, such as "1w", or "none"')
    until: _Amount | _Text | None = _wanted('a time above 0, such as "400d", or a date')
    leave_out: list[_Name] | None = _wanted("a list of the names of replications")
    missing: float | Literal["none"] | None = _wanted('a number such as -999, or "none"')

    @field_validator("difference", mode="before")
    @classmethod
    def _pairs_in_turn(cls, pairs: Any) -> Any:
        if all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
            pairs = [name for pair in pairs for name in pair]
        if not pairs or len(pairs) % 2:
            raise ValueError
        return pairs

    @field_validator("separator")
    @classmethod
    def _one_character(cls, typed: str) -> str:
        mark = SEPARATORS.get(typed.replace("\\t", "tab"), typed)
        if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
            raise ValueError
        return mark

    @field_validator("encoding")
    @classmethod
    def _for_text(cls, encoding: str) -> str:
        "a".encode(encoding)  # refuses codecs such as zlib
        return encoding

    @field_validator("unit")
    @classmethod
    def _spelled_out(cls, unit: str) -> str:
        return known_unit(unit) or unit.strip()

    @property
    def differences(self) -> list[tuple[str, str]]:
        pairs = self.difference or ()
        return list(zip(pairs[::2], pairs[1::2], strict=True))

    def role_of(self, name: str) -> str | None:
        """The role that the user gave this column or output, in any letter case."""
        return self.roles.get(name) or self._folded_roles.get(fold_name(name))

    @cached_property
    def _folded_roles(self) -> dict[str, str]:
        return {fold_name(name): role for name, role in reversed(self.roles.items())}

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in self.model_dump().items() if value not in (None, {})}


KEYWORDS = tuple(Options.model_fields)
CHOICES = {
    name: get_args(get_args(about.annotation)[0])
    for name, about in Options.model_fields.items()
    if not about.description
}


def fold_name(name: str) -> str:
    return name.strip().casefold()


def same_name(one: str, other: str) -> bool:
    return fold_name(one) == fold_name(other)


def check_keywords(names: Iterable[str]) -> None:
    for name in names:
        if name not in KEYWORDS:
            raise ReadError(f"There is no reading option {name!r:.60}. Use: {', '.join(KEYWORDS)}.")


def parse_options(overrides: Mapping[str, Any]) -> Options:
    check_keywords(overrides)
    given = {name: value for name, value in overrides.items() if value is not None}
    for name, value in given.items():
        try:
            Options.model_validate({name: value})
        except (ValidationError, LookupError, TypeError):
            wanted = Options.model_fields[name].description or f"one of {CHOICES[name]}"
            message = f"The reading option {name} must be {wanted}, not {value!r:.60}."
            raise ReadError(message) from None
    return Options.model_validate(given)
