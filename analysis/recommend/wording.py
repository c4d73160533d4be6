"""The reason for a recommendation, and what else its user should know, in plain words."""

from collections.abc import Iterator

from warmuplab.analysis.recommend.decision import Decision
from warmuplab.analysis.recommend.posterior import Posterior
from warmuplab.analysis.recommend.prepared import Prepared

DOUBTFUL = 0.6  # a warm-up less likely than this to be a good one gets a note
FAINT = 2.5  # standard deviations: a start this near the steady level hardly shows in the mean
SHORT_RUN = 100  # observations

TOO_LITTLE = "There are too few observations to tell a warm-up from noise. Make the run longer."
CONSTANT = "The mean never changes, so there is nothing to delete."
ONLY_WILD = "Only the very first values are out of line; the output is steady after them."
STRAYING = (
    "At first the replications stray far from the steady level, each in its own way. The warm-up "
    "lasts until they have come together."
)
COURSES = {
    "overshoot": "and overshoots before it settles",
    "oscillation": "and swings to and fro before it settles",
    "two-scale": "and recovers quickly at first, then slowly",
    "thin-tail": "and recovers quickly at first, then slowly",
}
REASONS = {
    "no-warmup": "The start of the run looks like the rest of it, so nothing needs deleting.",
    "run-longer": (
        "The run is too short to show the output at a steady level: it changes too slowly for "
        "that. Make the run longer and look again."
    ),
    "not-settling": (
        "The output is still moving at the end of the run and does not seem to settle. Check for "
        "an overloaded resource, a running total or inputs that change over time. If the model "
        "should settle, it needs a far longer run."
    ),
}


def reason(decision: Decision, data: Prepared, belief: Posterior) -> str:
    if decision.outcome != "warmup":
        return REASONS[decision.outcome]
    if decision.high == data.skipped:
        return ONLY_WILD
    if decision.low == data.skipped:
        return (
            "No start-up effect shows clearly, but noise could hide one. The warm-up is a "
            "precaution, long enough for the output to forget how it started."
        )
    margin = (
        "a safety margin" if decision.chance >= DOUBTFUL else "a margin, though its end is unclear"
    )
    whole = ", in whole cycles," if data.cycle else ""
    return f"{_story(belief)} The warm-up covers that{whole} with {margin}."


def _story(belief: Posterior) -> str:
    distance = belief.start.distance
    if abs(distance) < FAINT and belief.start.common > 0.9:
        return "The replications start alike, and the output takes time to forget that start."
    if abs(distance) < 1:
        return "The output swings away from its steady level at first, and then settles."
    course = COURSES.get(belief.kind() or "", "and then settles")
    return f"The output starts too {'high' if distance > 0 else 'low'} {course}."


def notes(decision: Decision, data: Prepared) -> Iterator[str]:
    n = len(data.mean) + data.skipped
    if data.identical:
        yield "The replications are identical, so they count as one. Give each its own seed."
    if data.spectrum.shared:
        yield (
            "The replications rise and fall together, so they count as one. They may share "
            "random numbers or an input that changes over time."
        )
    if data.skipped and decision.high != data.skipped:
        yield "The very first values are far out of line, and were set aside to see past them."
    if data.cycle:
        yield f"The output repeats about every {data.cycle.period:,} observations."
    if decision.chance < DOUBTFUL:
        yield "These data leave much doubt. More replications or a longer run would lessen it."
    if decision.warmup and decision.warmup > n / 4:
        yield "The warm-up takes over a quarter of this run. Make the final run longer."
    if decision.outcome == "no-warmup" and n < SHORT_RUN:
        yield "The run is short: a change much slower than the run would not show in it."
