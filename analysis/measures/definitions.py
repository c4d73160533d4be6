"""The language of measures, such as share(wait > 240). Its text is parsed, never evaluated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn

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
SCALINGS = ("*", "/")
LONGEST_NAME = 200
_LONGEST_TEXT = 1000
_LONGEST_CHAIN = 20  # of measures that rest on each other

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_FACTOR_LAST = re.compile(rf"(.+?)([*/×])\s*({_NUMBER})\s*", re.DOTALL)
_FACTOR_FIRST = re.compile(rf"^\s*({_NUMBER})\s*[*×](.+)", re.DOTALL)
_WORD = r"""[^\s(),<>="'`][^(),<>="`]*"""
_NAME = rf"""{_WORD}|"(?:[^"]|"")*"|'(?:[^']|'')*'|`[^`]*`"""


class Step(NamedTuple):
    """One of COMPARISONS or SCALINGS, or "quantile". A threshold may have a unit of time."""

    operation: str
    amount: str


@dataclass(frozen=True)
class Measure:
    """Values of one `kind`, from the events or columns in `names`, and what is done to them."""

    kind: str
    names: tuple[str, ...]
    steps: tuple[Step, ...] = ()

    @property
    def is_of_events(self) -> bool:
        return self.kind in ("duration", "count", "rate")

    def then(self, *steps: Step) -> "Measure":
        return replace(self, steps=self.steps + steps)

    def __str__(self) -> str:
        text = (", weight=" if self.kind == "mean" else ", ").join(map(as_argument, self.names))
        if self.kind != "column" or not self.steps:
            text = f"{self.kind}({text})"
        for operation, amount in self.steps:
            if operation in SCALINGS:
                text = f"{text} {operation} {amount}"
            elif operation in COMPARISONS:
                text = f"share({text} {operation} {amount})"
            else:
                text = f"quantile({text}, {amount})"
        return text


def as_argument(name: str) -> str:
    return name if re.fullmatch(r"[\w.:-]+", name) else '"' + name.replace('"', '""') + '"'


def parse_measure(name: str, text: str) -> Measure:
    """As it is written: the name of another measure stands in it as that of a column."""
    return _Parser(name, text).whole()


def parse_measures(texts: Mapping[str, str]) -> dict[str, Measure]:
    """Each measure, with the names of other measures replaced by their definitions."""
    for name in texts:
        if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
            raise ReadError(
                f"A measure needs a name of 1 to {LONGEST_NAME} printable characters, not "
                f"{shorten(name)!r}."
            )
    parsed = {name: parse_measure(name, text) for name, text in texts.items()}
    return {name: _expanded(parsed, [name]) for name in parsed}


def _expanded(measures: Mapping[str, Measure], chain: list[str]) -> Measure:
    measure = measures[chain[-1]]
    inner = measure.names[0]
    # In its own definition, a measure's name is that of a column.
    if measure.kind != "column" or not measure.steps or inner not in measures or inner == chain[-1]:
        return measure
    if inner in chain or len(chain) > _LONGEST_CHAIN:
        raise ReadError(f"The measures {' and '.join(chain[:3])} are defined by each other.")
    return _expanded(measures, [*chain, inner]).then(*measure.steps)


class _Parser:
    def __init__(self, name: str, text: str) -> None:
        self._name, self._text = name, text
        self._tokens: list[str] = []

    def whole(self) -> Measure:
        if len(self._text) > _LONGEST_TEXT:
            self._fail(f"it has more than {_LONGEST_TEXT:,} characters")
        # Names may hold * and /, so factors are taken from the end before the rest is split up.
        text, factors = _FACTOR_FIRST.sub(r"\2*\1", self._text), list[Step]()
        while found := _FACTOR_LAST.fullmatch(text):
            text, operation, amount = found.groups()
            if not 0 < float(amount) < 1e100:
                raise ReadError(
                    f"The measure {self._name} needs a number above 0, not {shorten(amount)}."
                )
            factors.insert(0, Step(operation.replace("×", "*"), amount))
        self._tokens = [token.strip() for token in re.findall(rf"{_NAME}|[<>]=?|\S", text)]
        measure = self._values() if factors else self._call()
        if self._tokens:
            self._fail(f"{shorten(self._tokens[0])!r} is out of place")
        return measure.then(*factors)

    def _values(self) -> Measure:
        return self._call() if self._tokens[1:2] == ["("] else Measure("column", (self._word(),))

    def _call(self) -> Measure:
        kind = self._take("a kind of measure", _WORD).lower()
        if kind not in FORMS:
            self._fail(f"{shorten(kind)!r} is no kind of measure")
        self._mark("(")
        if kind == "share":
            measure = self._values().then(Step(self._mark(*COMPARISONS), self._threshold()))
        elif kind == "quantile":
            measure = self._values().then(Step(kind, self._level()))
        else:
            names = [self._word()]
            if "," in FORMS[kind]:
                self._mark(",")
                if kind == "mean" and "".join(self._tokens[:2]).lower() == "weight=":
                    del self._tokens[:2]
                names.append(self._word())
            measure = Measure(kind, tuple(names))
        self._mark(")")
        return measure

    def _threshold(self) -> str:
        text = self._take("a number", _WORD)
        if not re.match(r"[-+]?\.?\d", text):
            self._fail(f"{shorten(text)!r} is not a number")
        return text

    def _level(self) -> str:
        self._mark(",")
        text = self._take("a level such as 0.95", _WORD)
        bare = re.fullmatch(rf"(?i)({_NUMBER})\s*(%?)", text)
        level = float(bare[1]) / (100 if bare[2] else 1) if bare else 0
        shown = shorten(text)
        if text.endswith("%") and 0.005 <= level < 0.01:
            self._fail(f"{shown} is near the lowest value. For the 95th percentile, give 95%")
        if not 0 < level < 1:
            self._fail(f"the level must lie between 0 and 1, such as 0.95, not {shown}")
        return f"{level:.15g}"

    def _word(self) -> str:
        word = self._take("a name", _NAME)
        return word[1:-1].replace(word[0] * 2, word[0]) if word[0] in "\"'`" else word

    def _mark(self, *marks: str) -> str:
        wanted = " or ".join(map(repr, marks))
        if self._tokens and self._tokens[0] not in marks:
            self._fail(f"{wanted} should stand before {shorten(self._tokens[0])!r}")
        return self._take(wanted, ".+")

    def _take(self, wanted: str, pattern: str) -> str:
        if not (self._tokens and re.fullmatch(pattern, self._tokens[0])):
            self._fail(f"{wanted} is missing")
        return self._tokens.pop(0)

    def _fail(self, why: str) -> NoReturn:
        raise ReadError(
            f"The measure {self._name}, {shorten(self._text, 80)!r}, cannot be read: {why}. The "
            f"forms are {', '.join(FORMS.values())}, and any of these times or over a number. A "
            "share may use >, >=, < or <=; a name with brackets or commas needs quotes."
        )
