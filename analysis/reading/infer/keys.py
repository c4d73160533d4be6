"""Which columns say what run, scenario, output or entity a row belongs to."""

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import is_duration
from warmuplab.analysis.reading.infer.layout import CLEAR_GAIN, ROW_NUMBERS, Layout, Rule, Ruling
from warmuplab.analysis.reading.infer.runs import RunRows, is_panel
from warmuplab.analysis.reading.profile import Profile

_MOST_GROUPS = 50
_MOST_PLACES = 8  # that a column with no telling name is taken to stand for
_LEAST_SEED = 1e8  # seeds and times of day since 1970 are this large, and parameters seldom
_RANGE_OF_RUNS = re.compile(
    r"(?i)^(?:mean|av|sum|total|sd|std)\D*\d+ ?(?:-|–|to|\.\.) ?\D{0,12}\d+\)?$"
)


def stem_of(column: Profile) -> str | None:
    """ "wait" for wait_rep3, "" for Rep 3, and None for a name that numbers no run."""
    return names.without_run_tag(column.title) if column.title else None


def is_index(column: Profile, layout: Layout) -> bool:
    """The row numbers that pandas and R write, with no name or a stock one."""
    first = layout.columns[:3]
    leading = takewhile(lambda c: not c.dated and (not c.title or c.says(names.ROW_INDEX)), first)
    return (
        column in leading
        and column.is_whole
        and any(other.title for other in layout.columns if other is not column)
        and (patterns.falling_share(column.values) < 0.11 or pd.Index(column.values).is_unique)
    )


def _names_runs(column: Profile, layout: Layout) -> bool:
    if labels := column.labels[:20]:
        tagged = sum(names.without_run_tag(label) == "" for label in labels) > len(labels) / 2
        # R calls the columns of a matrix V1, V2, ..., and melting it makes labels of them.
        melted = column.name == "variable" and all(re.fullmatch(r"[VX]\d+", v) for v in labels)
        place = any(names.says(names.PLACE, word) for word in names.words(column.name))  # r1, r2
        return column.says(names.RUN_ID) or melted or (tagged and not place)
    if not column.says(names.RUN_ID) or column.dated or not column.is_whole:
        return False
    if not re.fullmatch("r|sim|.*s", names.squash(column.name)):  # also names of outputs
        return True
    counts = np.unique(column.values, return_counts=True)[1]
    in_turn = np.ptp(counts) == 0 and (counts[0] > 1 or patterns.counts_rows(column.values))
    return (column.in_blocks and len(counts) > column.changes) or bool(in_turn)


def _is_tagged(column: Profile, layout: Layout) -> bool:
    """Beside a run column, util_r1 is of a resource; and a lone R0 is no run."""
    stem = stem_of(column)
    if stem is None or names.says(names.CLOCK, stem) or _RANGE_OF_RUNS.search(column.name):
        return False
    if not re.search(r"(?i)r\d+$", column.name):
        return True
    others = (stem_of(other) for other in layout.columns if other is not column)
    lone = re.search(r"(?i)\br\d+$", column.name) and all(other is None for other in others)
    return not (lone or any(other.says(names.RUN_ID) for other in layout.columns[:50]))


def _may_number_runs(column: Profile, layout: Layout) -> bool:
    named = names.squash(column.name) in ("scenario", "experiment")
    return named and not layout.has_replications and column.levels >= 5 and column.is_numbering


def _names_scenarios(column: Profile, layout: Layout) -> bool:
    """In a log of cases, a variant is the path that a case took."""
    of_cases = (other.says(names.CASE) for other in layout.columns[:50])
    return column.says(names.SCENARIO) and not ("variant" in column.name.lower() and any(of_cases))


def _numbers_runs(column: Profile, layout: Layout) -> bool:
    """Iterations and batches do, unless the clock goes on from each batch to the next."""
    if not column.says(names.RUN_OR_CLOCK) or layout.has_replications or not column.is_whole:
        return False
    clocks = (other.values for other in layout.numbers[:20] if other.says(names.CLOCK))
    goes_on = "batch" in column.name.lower() and any(patterns.trend(t) > 0.99 for t in clocks)
    is_coarse = column.levels**2 < len(layout.table) or column.in_blocks
    return column.recurs and is_coarse and not goes_on


def _is_serial(column: Profile, layout: Layout) -> bool:
    """With no clock, the entities' numbers give their order, and show where a run starts again."""
    named = (c for c in layout.numbers[:100] if c.says(names.ENTITY) and c.is_whole)
    complete = (c for c in named if np.isfinite(c.values.sum()))
    if layout.order or not layout.of_entities or column is not next(complete, None):
        return False
    seen, counts = np.unique(column.values[layout.runs[0].rows], return_counts=True)
    # Codes drawn at random are sparse, and a measured count is rarest at both ends.
    dense = len(seen) >= max(FEWEST_OBSERVATIONS, np.ptp(seen) / 20)
    serial = dense and np.mean(np.diff(counts) <= 0) > 0.9 and patterns.is_evenly_spread(seen)
    return bool(serial) and layout.gain_from_sorting(column) > -CLEAR_GAIN


_NAMED_RUNS = Ruling("run-id", "named as the replication")
_NAMED_SCENARIO = Ruling("scenario", "named as the scenario")
NAMES = (
    Rule(_names_runs, _NAMED_RUNS, for_text_too=True),
    Rule(_is_tagged, Ruling("replication", "named as a replication")),
    Rule(_may_number_runs, Ruling("run-id", "numbered as replications are", _NAMED_SCENARIO)),
    Rule(_names_scenarios, _NAMED_SCENARIO, for_text_too=True),
    Rule(_numbers_runs, _NAMED_RUNS),
)
SERIALS = (
    Rule(is_index, ROW_NUMBERS),
    Rule(_is_serial, Ruling("entity", "ids of entities", kind="per-entity")),
)

_ALIKE = Ruling("run-id", "parting series that look like replications of each other")
_NAMED_GROUP = Ruling("group", "named as a place or a result")
_PARAMETER = Ruling("scenario", "a parameter")
_NUMBERING = Ruling(
    "run-id",
    "numbering the series, or their seeds",
    note="Taken for the number of the replication: {}.",
)
_GROUP = Ruling("group", "telling series apart")
_SHARED = Ruling("scenario", "shared by several runs")
_FIXED = Ruling("scenario", "fixed for each series, like a parameter")
_SUREST_FIRST = (_NAMED_GROUP, _PARAMETER, _NUMBERING, _GROUP, _SHARED, _FIXED)


def with_keys(layout: Layout) -> Layout:
    """Keys come one at a time, as each changes how the others look."""
    while True:
        rulings = {column: _ruling(column, layout) for column in layout.with_role(None)}
        found = {column: ruling for column, ruling in rulings.items() if ruling}
        keys = [column for column in found if found[column].role != "entity"]
        if not keys:
            return layout.plus(found)
        # Text names the same rows better than numbers do.
        keys.sort(key=lambda column: -np.inf if column.labels else -column.levels)
        surest = min(keys, key=lambda key: _SUREST_FIRST.index(found[key]._replace(rival=None)))
        layout = layout.plus({surest: found[surest]})


def _ruling(column: Profile, layout: Layout) -> Ruling | None:
    named = column.says(names.ENTITY) and column.name.lower() != "name"
    clock = layout.clock
    if named and clock and layout.has_ties and is_panel(column, clock, layout.runs[0]):
        return Ruling("entity", "ids of agents")
    return _of_text(column, layout) if column.labels else _of_numbers(column, layout)


def _of_text(column: Profile, layout: Layout) -> Ruling | None:
    labels, length = column.labels, len(layout.table)
    if len(labels) == 1:  # it may still name a column that is only called value
        is_plain = any(other.says(names.PLAIN) for other in layout.numbers[:5])
        return _NAMED_GROUP if is_plain and column.says(names.GROUP) else None
    split = [] if len(labels) > max(2 * _MOST_GROUPS, length / 3) else layout.split_by(column)
    if len(split) == len(layout.runs):
        is_key = _is_named_key(column)
        if not is_key and len(labels) < len(split):
            return _SHARED
    elif 0 < len(split) <= length / 3:
        is_key = _parts_series(column, split, layout)
    elif split and not (layout.order or re.search(r"\d", labels[0])):
        is_key = len(split) == length > len(labels)  # a row for each label in each run
    else:
        once = len(labels) > 0.9 * min(max(map(len, layout.runs)), 200_000)
        is_name = once and not column.says(names.REMARK, names.CLOCK)
        return Ruling("entity", "a name for each row") if is_name else None
    if not is_key:
        return None
    if _is_named_key(column):
        return _NAMED_GROUP
    like_runs = len(split) > 2 and (column.in_blocks or len(set(map(len, split))) == 1)
    return _GROUP._replace(rival=_ALIKE) if like_runs and _parts_alike(column, layout) else _GROUP


def _parts_series(column: Profile, split: list[RunRows], layout: Layout) -> bool:
    clock, named = layout.order, _is_named_key(column)
    remark = column.says(names.REMARK) or column.is_yes_or_no
    durations = any(is_duration(c.title, layout.one_run(c)) for c in layout.measured[:20])
    if _is_server(column) and not named and durations:
        return False
    if clock:
        if _changes_at_restarts(column, clock, layout.runs):
            return True
        distinct = _distinct_times(split, clock)
        gain, unties = distinct / _distinct_times(layout.runs, clock), distinct == len(layout.table)
        if gain > 1.5 and (unties or not remark):
            return named or unties or not layout.of_entities
        if gain > 1.1 and unties and (named or not layout.of_entities):
            return True
        if patterns.regular_step([np.unique(clock.values[layout.runs[0].rows])]):
            return False
    if named:
        return not (layout.of_entities and _is_server(column))
    is_attribute = remark or _is_server(column) or len(column.labels) > _MOST_GROUPS
    if is_attribute or layout.of_entities or layout.irregular_kind:
        return False
    if not clock:
        return len(set(map(len, split))) == 1
    came_with = len(column.labels) > _MOST_PLACES and durations  # something that entities have
    one_count = any(patterns.moves_by_ones(layout.one_run(c)) for c in layout.numbers)
    return column.in_blocks or not (came_with or one_count)


def _of_numbers(column: Profile, layout: Layout) -> Ruling | None:
    if _numbers_places(column, layout):
        return _NAMED_GROUP
    if not (layout.has_ties and column in layout.numbers[:100] and _separates(column, layout)):
        return None
    if _is_named_key(column):
        return _NAMED_GROUP
    named = column.says(names.PARAMETER)
    if named and (column.says(names.SETTING) or not column.is_numbering):
        return _PARAMETER
    if layout.has_replications:
        return _FIXED
    if named:
        return _FIXED._replace(rival=_NUMBERING)
    alike = _parts_alike(column, layout)
    seeds = column.dated or np.nanmin(np.abs(column.values)) >= _LEAST_SEED
    if not (seeds or column.is_numbering):
        return _FIXED._replace(rival=_ALIKE if alike else None)
    return _NUMBERING._replace(rival=None if alike and (seeds or column.levels > 2) else _FIXED)


def _numbers_places(column: Profile, layout: Layout) -> bool:
    """Node 1, 2 or 3. A count of the people in a place would move by ones."""
    if not (layout.order and column.says(names.PLACE) and column.is_numbering):
        return False
    jumps = column.levels == 2 or column.in_blocks or not patterns.moves_by_ones(column.values)
    even = patterns.regular_step([np.unique(layout.order.values)])
    shared = layout.of_entities and _is_server(column)
    return jumps and column.levels <= _MOST_GROUPS and not (even or shared)


def _separates(column: Profile, layout: Layout) -> bool:
    """A column of few numbers tells series apart where the clock repeats itself or is absent."""
    if column.levels < 2 or not column.recurs:
        return False
    clock, runs = layout.order, layout.runs
    values = column.values[runs[0].rows]
    if not clock:  # each value has one block of rows, about as long as the others
        ends = np.flatnonzero(values[1:] != values[:-1])
        sizes = np.diff(ends, prepend=-1, append=len(values) - 1)
        least = 0.7 if column.says(names.SETTING) or len(sizes) > 3 else 1
        once = 1 < len(sizes) == len(pd.unique(values)) <= len(values) / FEWEST_OBSERVATIONS
        return bool(layout.columns[1:] and once and sizes.min() >= least * sizes.max())
    if _changes_at_restarts(column, clock, runs):
        return True
    rows_per_time = len(values) / _distinct_times(runs[:1], clock)
    too_few_ties = rows_per_time < max(1.4, patterns.levels(values) / 2)
    if too_few_ties or layout.of_entities or layout.irregular_kind:
        return False
    split = layout.split_by(column)
    sizes = np.array([len(run) for run in split])
    whole = sizes.min() >= max(0.5 * sizes.max(), FEWEST_OBSERVATIONS) or column.says(names.PLACE)
    gain = _distinct_times(split, clock) / _distinct_times(runs, clock)
    return bool(whole and len(split) > len(runs) and gain > 0.9 * len(split) / len(runs))


def _is_named_key(column: Profile) -> bool:
    return column.says(names.PLACE, names.GROUP)


def _is_server(column: Profile) -> bool:
    """The servers of one queue share its entities."""
    return names.squash(column.name).startswith(("server", "thread", "worker"))


def _distinct_times(runs: list[RunRows], clock: Profile) -> int:
    return sum(len(pd.unique(clock.values[run.rows])) for run in runs)


def _changes_at_restarts(column: Profile, clock: Profile, runs: list[RunRows]) -> bool:
    """It changes now and then, and only where the clock goes back."""
    changes = 0
    for run in runs[:20]:
        rows, times = np.flatnonzero(np.diff(column.values[run.rows])), clock.values[run.rows]
        if patterns.falling_share(times) > 0.89:  # the latest first
            times = -times
        goes_back = np.all(times[rows] - times[rows + 1] > 0.25 * np.ptp(times))
        if rows.size and not (goes_back and patterns.falling_share(times) < 0.35):
            return False
        changes += rows.size
    return 0 < changes < sum(map(len, runs[:20])) / FEWEST_OBSERVATIONS


def _parts_alike(column: Profile, layout: Layout) -> bool:
    """In each output, the series that have the other keys in common are closely alike."""
    in_first = np.zeros(len(layout.table), bool)
    in_first[layout.runs[0].rows] = True
    siblings = [run for run in layout.split_by(column) if in_first[run.first]][:20]
    for output in layout.measured[:10]:
        series = [output.values[run.rows] for run in siblings]
        varies = not (patterns.is_ordered(series[0]) or patterns.is_constant(series[0]))
        if varies and not patterns.are_alike(series, gap=1.5, ratio=3):
            return False
    return not layout.has_replications
