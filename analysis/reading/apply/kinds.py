"""Is a row a period, an entity, or a change of state?"""

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.errors import TooLittleError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series, distinct_clocks
from warmuplab.analysis.reading import names
from warmuplab.analysis.words.numbers import count


def detect_kind(name: str, runs: list[Series]) -> tuple[Kind, bool]:
    """The kind, and whether it is only a guess."""
    if kind := _evident_kind(name, runs):
        return kind, False
    # Levels are a few values that recur, with moves to a neighbouring one.
    grid, ranks = np.unique(patterns.known(runs[0].values[:10_000]), return_inverse=True)
    levels = 2 < len(grid) < len(ranks) / 5 and patterns.moves_by_ones(ranks.astype(float))
    return "state-change" if levels else "per-entity", True


def _evident_kind(name: str, runs: list[Series]) -> Kind | None:
    first, clocks = runs[0], distinct_clocks(runs)
    if first.kind:
        return first.kind
    if not clocks:
        return "per-entity" if first.irregular_kind == "per-entity" else "per-period"
    step = patterns.regular_step(clocks)
    if step and not _logs_only_changes(first, clocks[0], step):
        return "per-period"
    if first.irregular_kind:
        return first.irregular_kind
    duration = is_duration(name, first.values)
    if step or (patterns.is_event_count(first.values) and not duration):
        return "state-change"
    same = (np.array_equal(clocks[0][: len(other)], other[: len(clocks[0])]) for other in clocks)
    if len(runs) > 1 and all(same) and np.all(np.diff(clocks[0]) > 0):
        return "per-period"  # the replications were observed together, if not evenly
    if duration:
        return "per-entity"
    if names.says(names.LEVEL, name):
        return "state-change"
    return "per-entity" if _looks_like_waits(first.values) else None


def is_duration(name: str, values: Floats) -> bool:
    """A waiting time is a duration, and a number waiting is not."""
    if not names.says(names.DURATION, name):
        return False
    timed = "time" in names.squash(name)
    return timed or not (names.says(names.LEVEL, name) and patterns.is_whole(values))


def _looks_like_waits(values: Floats) -> bool:
    """Zeros one after another, which a record of changes has not, among values all different."""
    sample = patterns.known(values[:10_000])
    positive = sample[sample > 0]
    idle = np.mean((sample[1:] == 0) & (sample[:-1] == 0)) > 0.03
    varied = not patterns.is_whole(positive) and patterns.levels(positive) > len(positive) / 2
    return bool(idle and varied)


def _logs_only_changes(run: Series, times: Floats, step: float) -> bool:
    """On a clock of whole ticks, such a log skips ticks and never repeats a value."""
    values, steps = run.values, np.diff(times[:10_000])
    if run.irregular_kind == "state-change" and np.any(np.abs(steps / step - 1) > 0.5):
        return True
    skips = np.mean(steps > 1.5 * step) > 0.05
    return bool(skips and patterns.moves_by_ones(values) and np.all(np.diff(values[:10_000]) != 0))


def too_short(name: str, length: int) -> TooLittleError:
    return TooLittleError(
        f"{name} is too short: {count(length, 'observation')} in a run, where at least "
        f"{FEWEST_OBSERVATIONS} are needed and hundreds are usual. Run the model for longer, or "
        "record the output more often; a summary row for each run is not enough."
    )
