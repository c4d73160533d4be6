"""Measures for those who pick them from lists: in words, and as a set that can be edited."""

import os
from collections.abc import Mapping

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.measures.definitions import (
    Definition,
    Derived,
    OfColumn,
    OfEvents,
    Quantile,
    Scaled,
    Share,
    Weighted,
    parse_measure,
    parse_measures,
)
from warmuplab.analysis.measures.journeys import FIRST, LAST
from warmuplab.analysis.words.numbers import number

COMPARED = {">": "over", ">=": "at least", "<": "under", "<=": "at most"}
EXTREMES = {FIRST: "Its first event", LAST: "Its last event"}


def in_words(definition: Definition) -> str:
    if isinstance(definition, OfColumn):
        return definition.name
    if isinstance(definition, Weighted):
        return f"mean of {definition.column}, weighted by {definition.weight}"
    if isinstance(definition, Scaled):
        operation = "times" if definition.operator == "*" else "divided by"
        return f"{in_words(definition.of)} {operation} {number(definition.number, 8)}"
    if isinstance(definition, Share):
        compared = f"{COMPARED[definition.comparison]} {definition.threshold}"
        return f"share of {in_words(definition.of)} {compared}"
    if isinstance(definition, Quantile):
        return f"{_ordinal(100 * definition.level)} percentile of {in_words(definition.of)}"
    events = [f"{event} event" if event in EXTREMES else event for event in definition.events]
    wording = {
        "duration": "time from {} to {}",
        "count": "number between {} and {}",
        "rate": "rate of {}",
    }
    return wording[definition.kind].format(*events)


def _ordinal(place: float) -> str:
    text = number(place, 6)
    plain = place % 1 or 10 < place < 14
    return text + ("th" if plain else {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th"))


def measures_of(data: Dataset) -> dict[str, str]:
    """The texts that would give the outputs of `data` again."""
    texts = dict(data.options.get("measures", {}))
    own = {info.measure: info.definition for info in data.info.values()}
    if texts:  # beside which there may be differences
        own = {name: text for name, text in own.items() if text not in texts.values()}
    for name, text in own.items():
        groups = [other for other in own if text and own[other] == text]
        shared = os.path.commonprefix(groups).rpartition(" (")[0] if groups[1:] else ""  # noqa: RUF071
        texts[shared or name] = text or str(OfColumn(name))
    return texts


def without(texts: Mapping[str, str], unwanted: str) -> dict[str, str]:
    """Those that rest on the one to remove take over its definition."""
    whole, kept = parse_measures(texts), {}
    for name, text in texts.items():
        if name != unwanted:
            rests_on_it = _operand(parse_measure(name, text)) == OfColumn(unwanted)
            kept[name] = str(whole[name]) if rests_on_it else text
    return kept


def _operand(definition: Definition) -> Definition | None:
    inner = definition.of if isinstance(definition, Derived) else None
    return _operand(inner) if isinstance(inner, Derived) else inner


def have_single_values(texts: Mapping[str, str]) -> list[str]:
    """The measures that a share or a quantile can be taken of."""
    return [
        name
        for name, definition in parse_measures(texts).items()
        if isinstance(definition, OfColumn)
        or (isinstance(definition, OfEvents) and definition.kind != "rate")
    ]
