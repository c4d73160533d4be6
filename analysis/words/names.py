"""Outputs and scenarios by the names that people would say."""

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of, short_name
from warmuplab.analysis.words.notes import shorten

LONGEST = 60


def spoken_name(data: Dataset, output: str) -> str:
    """Such as "wait, with more beds" for the output "wait [scenario=more beds]"."""
    return measure_in(measure_of(data, output), data.info[output].scenario)


def measure_in(measure: str, scenario: str) -> str:
    said = shorten(measure, LONGEST)
    return f"{said}, with {shorten(short_name(scenario), LONGEST)}" if scenario else said
