"""Outputs and scenarios by the names that people would say."""

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.words.notes import shorten

LONGEST = 60


def spoken_name(data: Dataset, output: str) -> str:
    """Such as "wait, with more beds" for the output "wait [scenario=more beds]".

    For the user's own names, pass `data.labelled(choices.names)`.
    """
    return measure_in(spoken_measure(data, output), data.info[output].scenario)


def spoken_measure(data: Dataset, output: str) -> str:
    measure = measure_of(data, output)
    return data.labels.get(measure, measure)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def measure_in(measure: str, scenario: str) -> str:
    said = shorten(measure, LONGEST)
    return f"{said}, with {shorten(short_name(scenario), LONGEST)}" if scenario else said
