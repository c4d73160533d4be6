"""The reason for a recommendation, and what else its user should know, in plain words."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.warmup import constants
from warmuplab.analysis.warmup.fit.fitting import Fit
from warmuplab.analysis.warmup.fit.level_shifts import LevelShift
from warmuplab.analysis.warmup.fit.outliers import Spikes
from warmuplab.analysis.words.numbers import number

DOUBTFUL = 0.6  # a warm-up less likely than this to be a good one gets a note
FAINT = 2.5  # standard deviations: a start this near the steady level hardly shows in the mean
SHORT_RUN = 100  # observations

TOO_LITTLE = "There are too few observations to tell a warm-up from noise. Make the run longer."
CONSTANT = "The mean never changes, so there is nothing to delete."
ONLY_FIRST = "Only the very first values are out of line; the output is steady after them."
DISPERSED = (
    "At first the replications stray far from the steady level, each in its own way. The warm-up "
    "lasts until they have come together."
)
RARE_SPELLS = "Most of this result comes from a few busy spells, and at first there are none."
FEW_SPELLS = (
    "Most of the result comes from a few busy spells, too few to show a steady level. Make the run "
    "longer, or also record what fills most slowly, such as the beds in use."
)
FILLS = (
    "The model starts empty, and is not full until its longest stays have built up. The warm-up "
    "covers that, with a safety margin."
)
CREEPS = "The output creeps on all run, but ever more slowly, and by under 1% after this warm-up."
FEW_LONG_STAYS = "A few stays last so long that the model goes on filling, a little, all run."
LONG_STAYS = (
    "Some stays last so long that the model has not filled by the middle of the run. Make the run "
    "longer."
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


def reason(found: Fit) -> str:
    decision, skipped = found.decision, found.data.skipped
    if found.shift:
        return _shifted(found.shift)
    if found.dispersed:
        return DISPERSED
    if decision.outcome == "run-longer" and _spells_begin_late(found, constants.MAY_WELL):
        return FEW_SPELLS
    if decision.outcome != "warmup":
        return REASONS[decision.outcome]
    if decision.high == skipped:
        return ONLY_FIRST
    if decision.low == skipped:
        return (
            "No start-up effect shows clearly, but noise could hide one. The recommended warm-up "
            "is a precaution, long enough for the output to forget how it started."
        )
    margin = (
        "a safety margin" if decision.chance >= DOUBTFUL else "a margin, though its end is unclear"
    )
    return f"{_story(found)} The recommended warm-up covers that with {margin}."


def _shifted(shift: LevelShift) -> str:
    if shift.last is None:
        change = f"{'rises' if shift.up else 'drops'} at about observation {shift.first:,}"
        change += " and stays there"
    else:
        change = f"{'surges' if shift.up else 'dips'} from about observation {shift.first:,}"
        change += f" to {shift.last:,}"
    return (
        f"The level {change}, which no warm-up can mend. Find what changes then, such as an input "
        "or a resource, or analyse only the part before it."
    )


def _spells_begin_late(found: Fit, least: float) -> bool:
    onset = found.posterior.onset
    return onset is not None and onset.sum() > least and not found.summary.clear


def _story(found: Fit) -> str:
    distance = found.summary.start.distance
    if _spells_begin_late(found, 0.5):
        return RARE_SPELLS
    if abs(distance) < FAINT and found.posterior.common > 0.9:
        return "The replications start alike, and the output takes time to forget that start."
    if found.posterior.cells.sum() < 0.5:
        return "The output starts a little off its steady level, by less than its own noise."
    if abs(distance) < 1:
        return "The output swings away from its steady level at first, and then settles."
    course = COURSES.get(found.posterior.kind or "", "and then settles")
    return f"The output starts too {'high' if distance > 0 else 'low'} {course}."


def spike_notes(spikes: Spikes, runs: Runs) -> Iterator[str]:
    if not (count := len(spikes.rows)):
        return
    worst = np.argmax(np.abs(spikes.values))
    row, column = spikes.rows[worst], spikes.columns[worst]
    place = f"{number(runs.values[row, column])} at observation {column + 1:,}"
    place += f" of replication {row + 1:,}" if runs.replications > 1 else ""
    what = f"One value is far out of line: {place}. It was"
    if count > 1:
        what = f"{count:,} values are far out of line, the furthest {place}. They were"
    yield f"{what} set aside to find the warm-up, but kept in the estimate."


def notes(found: Fit) -> Iterator[str]:
    data, decision = found.data, found.decision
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
