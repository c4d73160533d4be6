"""Whether the choice of warm-up changes a comparison's conclusion, in one sentence."""

from collections.abc import Collection, Mapping
from itertools import groupby
from typing import Literal, TypeAlias

from warmuplab.analysis.words.notes import listing
from warmuplab.analysis.words.timeline import Timeline

Standing: TypeAlias = Literal["higher", "lower", "unclear"]
STANDING_WORDS: dict[Standing, str] = {
    "lower": "lower",
    "higher": "higher",
    "unclear": "not clearly different",
}
MOST_NAMED = 4


def standing(low: float | None, high: float | None) -> Standing:
    if low is None or high is None:
        return "unclear"
    return "higher" if low > 0 else "lower" if high < 0 else "unclear"


def conclusion(
    measure: str,
    baseline: str,
    along: Mapping[str, Mapping[int, Standing]],
    moving: Collection[str],
    timeline: Timeline,
) -> str:
    """`along` holds each scenario's standing after each cut.

    The differences of the `moving` scenarios shift with the cut. The others can only gain or lose
    clarity, as a longer warm-up leaves fewer data.
    """
    changing = [name for name, standings in along.items() if len({*standings.values()}) > 1]
    if changing:
        name = max(changing, key=lambda n: (len({*along[n].values()} - {"unclear"}), n in moving))
        what = "the answer" if name in moving else "only how clear the answer is"
        others = [each for each in changing if each != name]
        also = f"; it also changes for {listing(others, MOST_NAMED)}" if others else ""
        return (
            f"The warm-up changes {what}: against {baseline}, {measure} with "
            f"{name} is {_changes(along[name], timeline)}{also}."
        )
    longest = max(max(standings) for standings in along.values())
    return f"Any warm-up from 0 to {timeline.say(longest)} points the same way."


def _changes(standings: Mapping[int, Standing], timeline: Timeline) -> str:
    """Each standing with the longest stretch of warm-ups that gives it."""
    in_order = groupby(sorted(standings), standings.__getitem__)
    stretches = [(each, list(cuts)) for each, cuts in in_order]
    longest = dict(sorted(stretches, key=lambda pair: len(pair[1])))
    told: list[str] = []
    for each, cuts in sorted(longest.items(), key=lambda pair: pair[1]):
        where = timeline.span(cuts[0], cuts[-1]) if len(cuts) > 1 else timeline.say(cuts[0])
        told.append(f"{STANDING_WORDS[each]} after {'' if told else 'a warm-up of '}{where}")
    return f"{', '.join(told[:-1])}, but {told[-1]}"
