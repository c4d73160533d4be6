"""The language of measures, such as share(wait > 240). Its text is parsed, never evaluated."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NoReturn, TypeAlias

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.words.notes import shorten

FORMS = {
    "duration": "duration(EVENT, EVENT)",
    "share": "share(NAME > NUMBER)",
    "quantile": "quantile(NAME, 0.95)",
    "count": "count(EVENT, EVENT)",
    "rate": "rate(EVENT)",
    "column": "column(NAME)",
    "mean": "mean(NAME, weight=NAME)",
}
COMPARISONS = (">=", "<=", ">", "<")
NO_SINGLE_VALUES = (
    "The measure {} needs single values, and {} has none. Take a share or a quantile of a "
    "duration, a count or a column."
)
LONGEST_NAME = 200
_LONGEST_TEXT = 1000
_DEEPEST = 20
_FACTOR = re.compile(r"(.+?)\s*([*/×])\s*(\d+\.?\d*|\.\d+)\s*", re.DOTALL)
_FACTOR_FIRST = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*([*×])(.+)", re.DOTALL)
_TOKEN = re.compile(
    r"""\s*(?:(?P<mark>[<>]=?|[(),=])|(?P<quoted>"(?:[^"]|"")*"|'(?:[^']|'')*'|`[^`]*`)"""
    r"""|(?P<word>[^\s(),<>="'`][^(),<>="`]*))"""
)


@dataclass(frozen=True)
class OfEvents:
    """A duration or a count between two events, or the rate of one."""

    kind: str
    events: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.kind}({', '.join(map(quoted, self.events))})"


@dataclass(frozen=True)
class OfColumn:
    """A column as it is read."""

    name: str

    def __str__(self) -> str:
        return f"column({quoted(self.name)})"


@dataclass(frozen=True)
class Share:
    """`threshold` is a number, with a unit of time if it is typed with one."""

    of: "Definition"
    comparison: str
    threshold: str

    def __str__(self) -> str:
        return f"share({_operand(self.of)} {self.comparison} {self.threshold})"


@dataclass(frozen=True)
class Quantile:
    of: "Definition"
    level: float

    def __str__(self) -> str:
        return f"quantile({_operand(self.of)}, {self.level:.15g})"


@dataclass(frozen=True)
class Scaled:
    """A measure times or over a number, as beds / 60 is their utilisation."""

    of: "Definition"
    operator: str
    number: float

    def __str__(self) -> str:
        return f"{_operand(self.of)} {self.operator} {self.number:.15g}"


@dataclass(frozen=True)
class Weighted:
    """The mean of a column in which each row counts as often as another column says."""

    column: str
    weight: str

    def __str__(self) -> str:
        return f"mean({quoted(self.column)}, weight={quoted(self.weight)})"


Derived: TypeAlias = Share | Quantile | Scaled
Definition: TypeAlias = OfEvents | OfColumn | Weighted | Derived


def quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.:-]+", name) else '"' + name.replace('"', '""') + '"'


def _operand(definition: Definition) -> str:
    return quoted(definition.name) if isinstance(definition, OfColumn) else str(definition)


def sources_of(definition: Definition) -> list[OfEvents | OfColumn]:
    """The single values that a measure rests on, and then their weights if it has any."""
    if isinstance(definition, Weighted):
        return [OfColumn(definition.column), OfColumn(definition.weight)]
    return sources_of(definition.of) if isinstance(definition, Derived) else [definition]


def resting_on(definition: Definition, source: OfEvents) -> Definition:
    if isinstance(definition, Derived):
        return replace(definition, of=resting_on(definition.of, source))
    return source


def parse_measure(name: str, text: str) -> Definition:
    """As it is written: the name of another measure stands in it as that of a column."""
    short = text[: _LONGEST_TEXT + 1] if text.count("*") + text.count("/") < _DEEPEST else ""
    if first := _FACTOR_FIRST.fullmatch(short):
        short = f"{first[3]}*{first[1]}"
    if len(text) > _LONGEST_TEXT or not (found := _FACTOR.fullmatch(short)):
        return _Parser(name, text).whole()
    if not 0 < float(found[3]) < 1e100:
        raise ReadError(f"The measure {name} needs a number above 0, not {shorten(found[3])}.")
    is_name = not _FACTOR.fullmatch(found[1]) and not re.match(
        rf"\s*(?i:{'|'.join(FORMS)})\s*\(", found[1]
    )
    inner = parse_measure(name, f"column({found[1]})" if is_name else found[1])
    return Scaled(inner, found[2].replace("×", "*"), float(found[3]))


def parse_measures(texts: Mapping[str, str]) -> dict[str, Definition]:
    """Each measure, with the names of other measures replaced by their definitions."""
    for name in texts:
        if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
            raise ReadError(
                f"A measure needs a name of 1 to {LONGEST_NAME} printable characters, not "
                f"{shorten(name)!r}."
            )
    parsed = {name: parse_measure(name, text) for name, text in texts.items()}
    return {name: _expanded(parsed[name], parsed, (name,)) for name in parsed}


def _expanded(
    definition: Definition, others: Mapping[str, Definition], path: tuple[str, ...]
) -> Definition:
    if not isinstance(definition, Derived):
        return definition
    inner = definition.of
    # In its own definition, a measure's name is that of a column.
    if isinstance(inner, OfColumn) and inner.name in others and inner.name != path[-1]:
        if inner.name in path or len(path) > _DEEPEST:
            raise ReadError(f"The measures {' and '.join(path[:3])} are defined by each other.")
        path = (*path, inner.name)
        inner = others[path[-1]]
    inner = _expanded(inner, others, path)
    if isinstance(definition, Scaled):
        return replace(definition, of=inner)
    if isinstance(inner, Scaled):  # a share or a quantile is of the values in their own unit
        raise ReadError(
            f"The measure {path[0]}: take the share or the quantile first, and scale that."
        )
    if isinstance(inner, Quantile):
        raise ReadError(NO_SINGLE_VALUES.format(path[0], inner))
    return replace(definition, of=inner)


class _Parser:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, text
        self._tokens: list[tuple[str, str]] = []
        self._depth = position = 0
        if len(text) > _LONGEST_TEXT:
            self._fail(f"it has more than {_LONGEST_TEXT:,} characters")
        while token := _TOKEN.match(text, position):
            kind = token.lastgroup or ""
            self._tokens.append((kind, token[kind].strip()))
            position = token.end()
        if rest := text[position:].strip():
            self._fail(f"{shorten(rest)!r} is out of place")

    def whole(self) -> Definition:
        definition = self._call()
        if self._tokens:
            self._fail(f"{shorten(self._tokens[0][1])!r} is out of place")
        return definition

    def _call(self) -> Definition:
        kind = self._take("a kind of measure", "word").lower()
        self._depth += 1
        if kind not in FORMS or self._depth > _DEEPEST:
            self._fail(f"{shorten(kind)!r} is no kind of measure")
        self._mark("(")
        definition = self._arguments(kind)
        self._mark(")")
        return definition

    def _arguments(self, kind: str) -> Definition:
        if kind == "column":
            return OfColumn(self._word())
        if kind == "mean":
            column, _, weight = self._word(), self._mark(","), self._word()
            if weight.lower() == "weight" and self._tokens[:1] == [("mark", "=")]:
                _, weight = self._mark("="), self._word()
            return Weighted(column, weight)
        if kind == "rate":
            return OfEvents(kind, (self._word(),))
        if kind in ("duration", "count"):
            first, _, second = self._word(), self._mark(","), self._word()
            return OfEvents(kind, (first, second))
        values = self._call() if self._tokens[1:2] == [("mark", "(")] else OfColumn(self._word())
        if kind == "share":
            comparison, threshold = self._mark(*COMPARISONS), self._take("a number", "word")
            if not re.match(r"[-+]?\.?\d", threshold):
                self._fail(f"{shorten(threshold)!r} is not a number")
            return Share(values, comparison, threshold)
        self._mark(",")
        return Quantile(values, self._level(self._take("a level such as 0.95", "word")))

    def _level(self, text: str) -> float:
        try:
            level = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            level = math.nan
        if text.endswith("%") and 0.005 <= level < 0.01:
            self._fail(
                f"{shorten(text)} is near the lowest value. For the 95th percentile, give 95%"
            )
        if not 0 < level < 1:
            self._fail(f"the level must lie between 0 and 1, such as 0.95, not {shorten(text)}")
        return level

    def _word(self) -> str:
        is_quoted = bool(self._tokens) and self._tokens[0][0] == "quoted"
        word = self._take("a name", "word", "quoted")
        return word[1:-1].replace(word[0] * 2, word[0]) if is_quoted else word

    def _mark(self, *marks: str) -> str:
        wanted = " or ".join(map(repr, marks))
        if self._tokens and self._tokens[0][1] not in marks:
            self._fail(f"{wanted} should stand before {shorten(self._tokens[0][1])!r}")
        return self._take(wanted, "mark")

    def _take(self, wanted: str, *kinds: str) -> str:
        if not self._tokens or self._tokens[0][0] not in kinds:
            self._fail(f"{wanted} is missing")
        return self._tokens.pop(0)[1]

    def _fail(self, why: str) -> NoReturn:
        raise ReadError(
            f"The measure {self._name}, {shorten(self._text, 80)!r}, cannot be read: {why}. The "
            f"forms are {', '.join(FORMS.values())}, and any of these times or over a number. A "
            "share may use >, >=, < or <=; a name with brackets or commas needs quotes."
        )
