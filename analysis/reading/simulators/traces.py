"""Arena and KSL write tallies and time-persistent statistics alike, as a time and a value."""

import numpy as np

from warmuplab.analysis.core.dataset import Answer, Kind, Question
from warmuplab.analysis.core.patterns import is_whole, moves_by_ones, regular_step
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.table import Column, Table

_SURE = 2  # points of evidence
_ANSWERS: dict[Kind, str] = {
    "state-change": "A level that holds until the next row, such as a queue length",
    "per-entity": "One entity's value, such as its wait",
}


def settle_kind(
    table: Table, name: str, time: Column, value: Column, starts: list[int]
) -> Question | None:
    """Set the kind, and ask if the evidence is thin. `starts` are the replications' first rows."""
    points = _evidence_of_a_level(name, time.values, value.values, starts)
    kind: Kind = "state-change" if points > 0 else "per-entity"
    table.irregular_kind = kind
    if abs(points) >= _SURE or regular_step([time.values]):
        return None
    kinds = sorted(_ANSWERS, key=lambda other: other != kind)
    return Question(
        f"What is each row of {name or value.name}? The file does not say, and the mean of a level "
        "is weighted by time.",
        tuple(Answer(_ANSWERS[other], {"kind": other}) for other in kinds),
        (value.name,),
    )


def _evidence_of_a_level(name: str, times: Floats, values: Floats, starts: list[int]) -> int:
    """A level has a row at time 0, and one at the run's end."""
    lasts = np.array([*starts[1:], len(times)]) - 1
    ends = times[lasts]
    begins = np.all(times[starts] == 0) or (len(starts) > 1 and np.ptp(times[starts]) == 0)
    closes = len(set(ends)) < len(ends) or (np.all(ends % 1 == 0) and not is_whole(times))
    counts = is_whole(values) and not is_whole(times)
    named = names.says(names.LEVEL, name) - 2 * names.says(names.DURATION, name)
    shape = 3 if moves_by_ones(values) else 1 if counts else -1
    return (1 if begins else -2) + 2 * bool(begins and closes) + shape + named
