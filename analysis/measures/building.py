"""Measures for those who pick them from lists: in words, and as a set that can be edited."""

import os
from collections.abc import Mapping

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.measures.definitions import Measure, parse_measure, parse_measures
from warmuplab.analysis.measures.journeys import FIRST, LAST
from warmuplab.analysis.words.numbers import number

COMPARED = {">": "over", ">=": "at least", "<": "under", "<=": "at most"}
SCALED = {"/": "divided by", "*": "times"}
EXTREMES = {FIRST: "first event", LAST: "last event"}
_SOURCES = {
    "duration": "time from {} to {}",
    "count": "number between {} and {}",
    "rate": "rate of {}",
    "column": "{}",
    "mean": "mean of {}, weighted by {}",
}


def in_words(measure: Measure) -> str:
    names = [EXTREMES.get(name, name) if measure.is_of_events else name for name in measure.names]
    words = _SOURCES[measure.kind].format(*names)
    for operation, amount in measure.steps:
        if operation in SCALED:
            words = f"{words} {SCALED[operation]} {number(float(amount), 8)}"
        elif operation in COMPARED:
            words = f"share of {words} {COMPARED[operation]} {amount}"
        else:
            words = f"{_ordinal(100 * float(amount))} percentile of {words}"
    return words


def _ordinal(place: float) -> str:
    text = number(place, 6)
    plain = "." in text or 10 < place < 14
    return text + ("th" if plain else {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th"))


def measures_of(data: Dataset) -> dict[str, str]:
    """The texts that would give the outputs of `data` again."""
    texts = dict(data.options.get("measures", {}))
    others = {info.measure: info.definition for info in data.info.values()}
    others = {name: text for name, text in others.items() if text not in texts.values()}
    for name, text in others.items():
        groups = [other for other in others if text and others[other] == text]
        shared = os.path.commonprefix(groups).rpartition(" (")[0] if groups[1:] else ""  # noqa: RUF071
        texts[shared or name] = text or str(Measure("column", (name,)))
    return texts


def without(texts: Mapping[str, str], unwanted: str) -> dict[str, str]:
    """Those that rest on the one to remove take over its definition."""
    kept = {}
    for name, whole in parse_measures(texts).items():
        if name != unwanted:
            rests_on_it = parse_measure(name, texts[name]).names == (unwanted,)
            kept[name] = str(whole) if rests_on_it else texts[name]
    return kept
