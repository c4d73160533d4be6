"""Outputs and scenarios by the names that people would say."""

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.words.notes import shorten

LONGEST = 60


def spoken_name(data: Dataset, output: str) -> str:
    """Such as "wait, with more beds" for the output "wait [scenario=more beds]".

    For the user's own names, pass `data.labelled(choices.names)`.
    """
    measure, scenario = shorten(spoken_measure(data, output), LONGEST), data.info[output].scenario
    return f"{measure}, with {shorten(short_name(scenario), LONGEST)}" if scenario else measure


def spoken_measure(data: Dataset, output: str) -> str:
    measure = measure_of(data, output)
    return data.labels.get(measure, measure)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
