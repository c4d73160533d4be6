"""Statistics over the replications. An average is the output only when they are absent."""

import re
from collections import defaultdict
from collections.abc import Iterator

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import CERTAIN, LIKELY, Draft, Evidence
from warmuplab.analysis.reading.roles.families import DERIVED
from warmuplab.analysis.reading.roles.run_tags import UNNAMED_OUTPUT

# The peak or a percentile of each period is an output in its own right.
_ORDER_STATISTIC = re.compile(r"max(?:imum)?|min(?:imum)?|median|[pq]\d\d")
_EXTREME = re.compile("max|min")


def detect(draft: Draft) -> Iterator[Evidence]:
    families: dict[str, list[Floats]] = defaultdict(list)
    for column in draft.table.with_role("replication"):
        families[column.output].append(column.values)
    averages = {c for c in draft.numbers if c.named and names.says(names.AVERAGE, c.name)}
    stems = {names.AVERAGE.sub("", names.squash(column.name)) for column in averages}
    for column in draft.numbers:
        name = names.squash(column.name)
        if any(patterns.is_statistic_of(column.values, runs) for runs in families.values()):
            yield Evidence(column, "ignore", CERTAIN, DERIVED)
        elif families and _names_statistic(name, list(families)):
            yield Evidence(column, "ignore", LIKELY + 1, DERIVED)
        elif stems and not families and column not in averages and _is_spread(name, stems, draft):
            yield Evidence(column, "ignore", LIKELY + 1, "the spread of an average")


def _names_statistic(name: str, outputs: list[str]) -> bool:
    rests = [name, *(name.replace(names.squash(output), "", 1) for output in outputs)]
    averaged = names.AVERAGE.search(name) or re.fullmatch(r"w\d+", name)  # Welch's window
    if names.RUNNING.search(name) or (UNNAMED_OUTPUT in outputs and averaged):
        return True
    return any(names.SUMMARY.search(rest) for rest in rests)


def _is_spread(name: str, stems: set[str], draft: Draft) -> bool:
    """Such as wait-sd beside wait-mean, or lower and upper beside mean."""
    if name in ("n", "count"):
        return "" in stems
    within_runs = draft.has_replications
    if names.SPREAD.search(name):
        return not (within_runs and _ORDER_STATISTIC.fullmatch(name))
    for rest in (name.replace(stem, "", 1) for stem in stems if stem and stem in name):
        own = _ORDER_STATISTIC.fullmatch(rest) and (within_runs or not _EXTREME.match(rest))
        if rest == "s" or (names.SPREAD.search(rest) and not own):
            return True
    return False
