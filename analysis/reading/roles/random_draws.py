"""Independent, evenly spread numbers: the draws of a hand simulation, or ids picked at random."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import POSSIBLE, STRONG, Draft, Evidence

_WORDS = {"random", "rand", "rnd", "rn", "aleatorio", "aleatoire", "zufallszahl", "acak"}


def detect(draft: Draft) -> Iterator[Evidence]:
    for column in draft.numbers if len(draft.measured) > 1 else ():
        named = not _WORDS.isdisjoint(names.words(column.name))
        if not named and not patterns.is_whole(column.values[:100]):
            continue
        values = patterns.known(draft.one_run(column))
        if named and patterns.is_evenly_spread(values):
            yield Evidence(column, "ignore", STRONG, "random numbers")
        elif _are_codes(values):
            yield Evidence(
                column, "ignore", POSSIBLE, "all different and evenly spread, like an id"
            )


def _are_codes(values: Floats) -> bool:
    seen = np.unique(values)
    if len(values) < 30 or len(seen) < 0.95 * len(values) or seen[-1] < 1000:
        return False
    distance = np.abs((seen - seen[0]) / np.ptp(seen) - np.linspace(0, 1, len(seen))).max()
    uniform = distance < 1.8 / np.sqrt(len(seen)) and np.ptp(seen) > seen[0]
    return bool(uniform and abs(patterns.autocorrelation(values)) < 0.4)
