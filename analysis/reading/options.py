"""The overrides of `read`, checked: they may come from a browser or a stored study."""

import codecs
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, get_args

from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.units import known_unit

ROLES = {
    "time": "the clock",
    "run-id": "says which replication a row belongs to",
    "replication": "holds one replication of an output",
    "output": "holds an output",
    "group": "says which output a row belongs to",
    "scenario": "a parameter that tells scenarios apart",
    "entity": "says which customer or case a row belongs to",
    "event": "says what happened, or which activity a row is",
    "stamp": "a time at which something happened to an entity",
    "ignore": "not used",
}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
CHOICES = {
    "kind": get_args(Kind),
    "orientation": ("columns", "rows"),
    "combine": ("replications", "scenarios"),
    "decimal": (".", ","),
    "rows": ("in-time", "summaries"),
    "unfinished": ("present", "left"),
    "dates": ("day-first", "month-first"),
}


@dataclass(frozen=True)
class Options:
    """None, or no entry in `roles`, leaves the matter to detection."""

    roles: Mapping[str, str] = field(default_factory=dict)
    orientation: str | None = None
    kind: Kind | None = None
    interval: float | None = None
    difference: Sequence[str] | None = None
    combine: str | None = None
    sheet: str | None = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    measures: Mapping[str, str] | None = None
    rows: str | None = None
    unfinished: str | None = None
    unit: str | None = None
    cycle: str | float | None = None
    until: str | float | None = None
    leave_out: Sequence[str] | None = None

    @property
    def differences(self) -> list[tuple[str, str]]:
        """`difference` holds its pairs one after another."""
        names = self.difference or ()
        return list(zip(names[::2], names[1::2], strict=True))

    def role_of(self, name: str) -> str | None:
        """The role that the user gave this column or output, in any letter case."""
        return self.roles.get(name) or self._folded_roles.get(fold_name(name))

    @cached_property
    def _folded_roles(self) -> dict[str, str]:
        return {fold_name(name): role for name, role in reversed(list(self.roles.items()))}

    def to_json(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in KEYWORDS}
        return {name: value for name, value in given.items() if value not in (None, {})}


KEYWORDS = tuple(entry.name for entry in fields(Options))


def fold_name(name: str) -> str:
    return name.strip().casefold()


def same_name(one: str, other: str) -> bool:
    return fold_name(one) == fold_name(other)


def parse_options(overrides: Mapping[str, Any]) -> Options:
    check_keywords(overrides)
    return Options(**{name: _checked(name, x) for name, x in overrides.items() if x is not None})


def check_keywords(names: Iterable[str]) -> None:
    for name in names:
        if name not in KEYWORDS:
            raise ReadError(f"There is no reading option {name!r:.60}. Use: {', '.join(KEYWORDS)}.")


def _checked(name: str, value: Any) -> Any:
    if name in CHOICES:
        return _one_of(name, value, CHOICES[name])
    if name == "roles":
        _require(isinstance(value, Mapping), name, "a table of column names and roles", value)
        return {str(column): _one_of("role", role, tuple(ROLES)) for column, role in value.items()}
    if name == "leave_out":
        names = [value] if isinstance(value, str) else value
        texts = isinstance(names, list | tuple) and all(isinstance(x, str) for x in names)
        _require(texts, name, "a list of the names of replications", value)
        return [x for x in names if x != "none"]
    if name == "interval" or (name in ("cycle", "until") and not isinstance(value, str)):
        number = isinstance(value, int | float) and not isinstance(value, bool)
        _require(number and 0 < value < 1e300 and math.isfinite(value), name, "above 0", value)
        return float(value)
    if name == "header":
        whole = isinstance(value, int) and not isinstance(value, bool) and value >= 0
        _require(whole, name, "the number of the line with the names, or 0 for none", value)
        return value
    if name == "difference":
        return _pairs(value)
    if name == "measures":
        texts = isinstance(value, Mapping) and all(isinstance(x, str) for x in value.values())
        _require(texts, name, "a table of names and definitions", value)
        return {str(measure): text for measure, text in value.items()} or None
    _require(isinstance(value, str) and 0 < len(value) <= 200, name, "a short text", value)
    if name == "separator":
        value = SEPARATORS.get(value.replace("\\t", "tab"), value)
        usable = len(value) == 1 and value.isascii() and not value.isalnum()
        wanted = f"one character, or one of {', '.join(SEPARATORS)}"
        _require(usable and value not in '"\r\n\0', name, wanted, value)
    if name == "unit":
        return known_unit(value) or value.strip()
    if name == "encoding":
        _require(_is_encoding(value), name, "a name such as utf-8, cp1252 or shift_jis", value)
    return value


def _pairs(value: Any) -> list[str]:
    wanted = "two column names, the later clock first, or several such pairs"
    _require(isinstance(value, list | tuple) and len(value) > 0, "difference", wanted, value)
    nested = all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value)
    names = [name for pair in value for name in pair] if nested else value
    _require(len(names) % 2 == 0, "difference", wanted, value)
    return [str(name) for name in names]


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)  # refuses codecs that are not for text, such as zlib
        return codecs.lookup(name).incrementaldecoder is not None
    except (LookupError, ValueError):
        return False


def _one_of(name: str, value: Any, allowed: tuple[str, ...]) -> str:
    wanted = "one of " + ", ".join(map(repr, allowed))
    _require(isinstance(value, str) and value in allowed, name, wanted, value)
    return str(value)


def _require(holds: bool, name: str, wanted: str, value: Any) -> None:
    if not holds:
        raise ReadError(f"The reading option {name} must be {wanted}, not {value!r:.60}.")
