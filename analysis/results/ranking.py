"""Which scenario does best on a measure, and by how much, in one sentence."""

import re
from dataclasses import replace

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import by_measure, short_name
from warmuplab.analysis.results.compare import CONFIDENCE
from warmuplab.analysis.results.comparison import Comparison, standing
from warmuplab.analysis.results.difference import Side, difference
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.pairing import common_pairs
from warmuplab.analysis.words.names import spoken_measure
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity

_MORE_IS_BETTER = re.compile(
    r"throughput|served|seen|within|complet|finish|profit|revenue|service.?level|fill.?rate"
    r"|on.?time|availab|yield|speed",
    re.IGNORECASE,
)
_LESS_IS_BETTER = re.compile(
    r"wait|queue|delay|late|cost|loss|lost|block|breach|backlog|wip|lead|sojourn|tard|reneg|balk",
    re.IGNORECASE,
)


def ranking(data: Dataset, comparison: Comparison) -> str:
    """It speaks of cutting and raising, since only the user knows what is best for sure."""
    measure = shorten(spoken_measure(data, comparison.output), 60)
    base, gaps = _quoted(comparison.baseline), comparison.differences
    clear = [scenario for scenario, each in comparison.verdicts.items() if each != "unclear"]
    if not clear:
        only = _quoted(next(iter(gaps)))
        who = "No scenario differs" if len(gaps) > 1 else f"{only} does not differ"
        return f"{who} clearly from {base} in {measure}."
    wanted = wanted_direction(data, comparison)
    gains = [scenario for scenario in clear if wanted * gaps[scenario].mean > 0]
    first = max(gains or clear, key=lambda scenario: abs(gaps[scenario].mean))
    gap = _size(gaps[first])
    verb = "raises" if gaps[first].mean > 0 else "cuts"
    size = Quantity.of(data, comparison.output).interval(gap, difference=True)
    if len(gaps) == 1:
        return f"Against {base}, {_quoted(first)} {verb} {measure} by {size}."
    verdicts = comparison.verdicts
    alike = [other for other in clear if other != first and verdicts[other] == verdicts[first]]
    close = ""
    if alike:
        second = max(alike, key=lambda scenario: abs(gaps[scenario].mean))
        if not _differ(data, comparison, first, second):
            close = f" These runs cannot tell it apart from {_quoted(second)}."
    return f"Against {base}, {_quoted(first)} {verb} {measure} most: by {size}.{close}"


def _differ(data: Dataset, comparison: Comparison, *scenarios: str) -> bool:
    one, other = (by_measure(data)[comparison.measure][each] for each in scenarios)
    sides = (
        Side(data.runs[name], data.equivalent_cut(comparison.warmup, comparison.output, name))
        for name in (one, other)
    )
    gap = difference(next(sides), next(sides), common_pairs(data, one, other), CONFIDENCE)
    return standing(gap.low, gap.high) != "unclear"


def wanted_direction(data: Dataset, comparison: Comparison) -> int:
    """1 where more seems better, -1 where less does, and 0 where the measure does not say."""
    if Quantity.of(data, comparison.output).is_duration:
        return -1
    if _MORE_IS_BETTER.search(comparison.measure):
        return 1
    return -1 if _LESS_IS_BETTER.search(comparison.measure) else 0


def _size(gap: Estimate) -> Estimate:
    if gap.mean >= 0 or gap.low is None or gap.high is None:
        return gap
    return replace(gap, mean=-gap.mean, bounds=(-gap.high, -gap.low))


def _quoted(scenario: str) -> str:
    return f"“{shorten(short_name(scenario), 60)}”"
