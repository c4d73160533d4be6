"""Outputs by measure and scenario, and the names that users may give for them."""

from collections.abc import Iterable, Mapping
from typing import Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.words.notes import listing

MOST_LISTED = 20


def measure_of(data: Dataset, output: str) -> str:
    info = data.info[output]
    return info.measure or output.removesuffix(f" [{info.scenario}]")


def by_measure(data: Dataset) -> dict[str, dict[str, str]]:
    """measure -> scenario -> output, in the data's order."""
    table: dict[str, dict[str, str]] = {}
    for name in data.outputs:
        table.setdefault(measure_of(data, name), {})[data.info[name].scenario] = name
    return table


def outputs_named(data: Dataset, name: Any) -> list[str]:
    """The output of that name, or else that measure in every scenario."""
    if isinstance(name, str):
        if name in data.outputs:
            return [name]
        if found := [output for output in data.outputs if measure_of(data, output) == name]:
            return found
    measures = by_measure(data)
    known = f"The outputs: {listing(data.outputs, MOST_LISTED)}."
    if len(measures) < len(data.outputs):
        one = next(iter(data.outputs))
        known = f"The measures: {listing(measures, MOST_LISTED)}. For one scenario, write {one!r}."
    raise InputError(f"There is no output named {str(name)[:200]!r}. {known}")


def short_name(scenario: str) -> str:
    """ "base" for "scenario=base". A number needs its factor, as in "beds=40"."""
    value = scenario.partition("=")[2]
    return value if "=" not in value and value[:1].isalpha() else scenario


def scenario_named(scenarios: Iterable[str], name: Any) -> str:
    """The one of `scenarios` that `name` means: "scenario=base" may be given as "base"."""
    known, text = list(scenarios), str(name)
    found = [text] if text in known else [s for s in known if s.partition("=")[2] == text]
    if len(found) != 1:
        names = listing(map(short_name, filter(None, known)), MOST_LISTED) or "none"
        raise InputError(f"There is no scenario named {text[:200]!r}. The scenarios: {names}.")
    return found[0]


def notes_by_name(notes: Mapping[str, Iterable[str]]) -> tuple[str, ...]:
    """Each note once, led by the names that it concerns unless it concerns all."""
    concerned: dict[str, list[str]] = {}
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            concerned.setdefault(note, []).append(name)
    return tuple(
        note if len(names) == len(notes) else f"{listing(names, 3)}: {note}"
        for note, names in concerned.items()
    )
