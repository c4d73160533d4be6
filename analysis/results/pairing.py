"""Whether two scenarios were run on common random numbers, and which replications go together."""

import math

import numpy as np
from scipy.special import stdtr

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.core.scenarios import by_measure

Pairs = tuple[tuple[int, int], ...]  # places of a replication in the one output and in the other

CLEAR = 5.5  # standard errors; overlapping steps add a fifth to the spread by chance
CLEAR_CHANCE = 0.0005
STRETCHES = (2000, 100, 20)  # numbers of parts into which a run is averaged, to look at each scale
MOST_MEASURES = 8


def matched(data: Dataset, first: str, second: str) -> Pairs:
    """Replications of the same name, so that one left out shifts no others; else in their order."""
    names = [data.info[each].replication_names for each in (first, second)]
    counts = [data.runs[each].replications for each in (first, second)]
    if all(len(set(own)) == count for own, count in zip(names, counts, strict=True)):
        places = {name: place for place, name in enumerate(names[1])}
        pairs = tuple((place, places[n]) for place, n in enumerate(names[0]) if n in places)
        if len(pairs) > min(counts) / 2:
            return pairs
    return tuple((place, place) for place in range(min(counts)))


def common_pairs(data: Dataset, first: str, second: str) -> Pairs:
    """The matched replications of two outputs if their scenarios share random numbers, else none.

    Any measure may show that they do: a rare wait hides what the occupancy makes plain.
    """
    one, other = data.info[first].scenario, data.info[second].scenario
    others = [
        (row[one], row[other]) for row in by_measure(data).values() if {one, other} <= row.keys()
    ]
    pairs = matched(data, first, second)
    if (data.runs[first].replications == 1) != (data.runs[second].replications == 1):
        return ()
    for a, b in list(dict.fromkeys([(first, second), *others]))[:MOST_MEASURES]:
        if data.runs[a].remember(_move_together, data.runs[b], matched(data, a, b)):
            return pairs
    return ()


def _move_together(first: Runs, second: Runs, pairs: Pairs) -> bool:
    length = min(first.length, second.length)
    a, b = (
        _noise(runs.values[list(rows), :length] / runs.scale)
        for runs, rows in zip((first, second), zip(*pairs, strict=True), strict=True)
    )
    return _means_agree(a.mean(axis=1), b.mean(axis=1)) or any(
        _steps_agree(a, b, parts) for parts in STRETCHES
    )


def _noise(values: Floats) -> Floats:
    """Without the transient and the cycle, which scenarios share whatever their seeds."""
    if len(values) == 1:
        return values[:, values.shape[1] // 2 :]
    return values - values.mean(axis=0)


def _steps_agree(a: Floats, b: Floats, parts: int) -> bool:
    size = max(1, a.shape[1] // parts)
    whole = a.shape[1] // size * size
    first, second = (np.diff(x[:, :whole].reshape(len(x), -1, size).mean(axis=2)) for x in (a, b))
    products = first * second
    # Taking off the mean of the replications ties them together, so they count as one at each step.
    sums = products.sum(axis=0) if len(a) < 5 else products
    return bool(sums.sum() > CLEAR * math.sqrt(np.square(sums).sum()))


def _means_agree(a: Floats, b: Floats) -> bool:
    """By ranks, as one long spell in each of two skewed samples would look like agreement."""
    if len(a) < 5 or len(set(a)) < len(a) or len(set(b)) < len(b):
        return False
    r = min(float(np.corrcoef(a.argsort().argsort(), b.argsort().argsort())[0, 1]), 1 - 1e-9)
    chance = max(
        stdtr(len(a) - 2, -r * math.sqrt((len(a) - 2) / (1 - r * r))),
        1 / math.factorial(min(len(a), 20)),
    )
    return bool(chance < CLEAR_CHANCE)
