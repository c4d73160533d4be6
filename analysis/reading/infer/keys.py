"""Which columns say what run, scenario, output or entity a row belongs to."""

import re
from itertools import takewhile
from typing import Literal

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import is_duration
from warmuplab.analysis.reading.infer.layout import (
    CERTAIN,
    CLEAR_GAIN,
    DOUBT,
    INDEX,
    LIKELY,
    STRONG,
    Layout,
    Rule,
    Test,
)
from warmuplab.analysis.reading.infer.runs import Run, is_panel
from warmuplab.analysis.reading.profile import Profile

_MOST_GROUPS = 50
_MOST_PLACES = 8  # that a column with no telling name is taken to stand for
_FEWEST_RUNS_CALLED_SCENARIO = 5
_LEAST_SEED = 1e8  # seeds and times of day since 1970 are this large, and parameters seldom
_OVER_RUNS = re.compile(
    r"(?i)^(?:mean|av|sum|total|sd|std)\D*\d+ ?(?:-|–|to|\.\.) ?\D{0,12}\d+\)?$"
)


def stem_of(column: Profile) -> str | None:
    """ "wait" for wait_rep3, "" for Rep 3, and None for a name that numbers no run."""
    return names.without_run_tag(column.title) if column.title else None


def is_index(column: Profile, layout: Layout) -> bool:
    """The row numbers that pandas and R write, with no name or a stock one."""
    leading = takewhile(
        lambda c: not c.dated and (not c.title or c.says(names.ROW_INDEX)), layout.columns[:3]
    )
    if (
        column not in leading
        or not column.is_whole
        or not any(c.title for c in layout.columns if c is not column)
    ):
        return False
    return patterns.falling_share(column.values) < 0.11 or pd.Index(column.values).is_unique


def _counts_rows(column: Profile, layout: Layout) -> bool:
    return (
        is_index(column, layout) and patterns.counts_rows(column.values) and column.values[0] <= 1
    )


def _is_tagged(column: Profile, layout: Layout) -> bool:
    """Beside a run column, util_r1 is of a resource; and a lone R0 is no run."""
    if (
        (stem := stem_of(column)) is None
        or names.says(names.CLOCK, stem)
        or _OVER_RUNS.search(column.name)
    ):
        return False
    if not re.search(r"(?i)r\d+$", column.name):
        return True
    lone = re.search(r"(?i)\br\d+$", column.name) and all(
        stem_of(c) is None for c in layout.columns if c is not column
    )
    return not (lone or any(c.says(names.RUN_ID) for c in layout.columns[:50]))


def _names_runs(column: Profile, layout: Layout) -> bool:
    if some := column.labels[:20]:
        tagged = sum(names.without_run_tag(label) == "" for label in some) > len(some) / 2
        # R calls the columns of a matrix V1, V2, ..., and melting it makes labels of them.
        melted = column.name == "variable" and all(re.fullmatch(r"[VX]\d+", x) for x in some)
        place = any(names.says(names.PLACE, word) for word in names.words(column.name))  # r1, r2
        return column.says(names.RUN_ID) or melted or (tagged and not place)
    if not column.says(names.RUN_ID) or column.dated or not column.is_whole:
        return False
    if not re.fullmatch("r|sim|.*s", names.squash(column.name)):  # also names of outputs
        return True
    counts = np.unique(column.values, return_counts=True)[1]
    in_turn = np.ptp(counts) == 0 and (counts[0] > 1 or patterns.counts_rows(column.values))
    return (column.in_blocks and len(counts) > column.changes) or bool(in_turn)


def _names_scenarios(column: Profile, layout: Layout) -> bool:
    """In a log of cases, a variant is the path that a case took."""
    is_path = "variant" in column.name.lower() and any(
        c.says(names.CASE) for c in layout.columns[:50]
    )
    return column.says(names.SCENARIO) and not is_path


def _may_number_runs(column: Profile, layout: Layout) -> bool:
    named = names.squash(column.name) in ("scenario", "experiment") and not column.labels
    return named and column.levels >= _FEWEST_RUNS_CALLED_SCENARIO and column.is_numbering


def _numbers_runs(column: Profile, layout: Layout) -> bool:
    """Iterations and batches do, unless the clock goes on from each batch to the next."""
    if (
        not column.says(names.RUN_OR_CLOCK)
        or layout.has_replications
        or not (column.recurs and column.is_whole)
    ):
        return False
    times = (c.values for c in layout.numbers[:20] if c.says(names.CLOCK))
    goes_on = "batch" in column.name.lower() and any(patterns.trend(own) > 0.99 for own in times)
    return not goes_on and (column.levels**2 < len(layout.table) or column.in_blocks)


def _is_serial(column: Profile, layout: Layout) -> bool:
    """With no clock, the entities' numbers give their order, and show where a run starts again."""
    named = [
        c
        for c in layout.numbers[:100]
        if c.says(names.ENTITY) and c.is_whole and np.isfinite(c.values.sum())
    ]
    if column not in named[:1] or layout.order or not layout.of_entities:
        return False
    seen, counts = np.unique(column.values[layout.runs[0].rows], return_counts=True)
    # Codes drawn at random are sparse, and a measured count is rarest at both ends.
    dense = len(seen) >= max(FEWEST_OBSERVATIONS, np.ptp(seen) / 20)
    serial = dense and np.mean(np.diff(counts) <= 0) > 0.9 and patterns.is_evenly_spread(seen)
    return bool(serial) and layout.gain_from_sorting(column) > -CLEAR_GAIN


def _names_agents(column: Profile, layout: Layout) -> bool:
    named = column.says(names.ENTITY) and column.name.lower() != "name"
    return named and bool(
        layout.clock and _has_ties(layout) and is_panel(column, layout.clock, layout.runs[0])
    )


def _has_ties(layout: Layout) -> bool:
    """Or no order at all. A clock that only rises leaves nothing for a key to tell apart."""
    times = (layout.order.values[run.rows] for run in layout.runs[:20]) if layout.order else ()
    return not layout.order or not all(np.all(own[1:] > own[:-1]) for own in times)


def _is_server(column: Profile) -> bool:
    """The servers of one queue share its entities."""
    return names.squash(column.name).startswith(("server", "thread", "worker"))


def _distinct_times(runs: list[Run], clock: Profile) -> int:
    return sum(len(pd.unique(clock.values[run.rows])) for run in runs)


def _changes_at_restarts(column: Profile, clock: Profile, runs: list[Run]) -> bool:
    """It changes now and then, and only where the clock goes back."""
    sample = runs[:20]
    changes = [np.flatnonzero(np.diff(column.values[run.rows]) != 0) for run in sample]
    if not 0 < sum(map(len, changes)) < sum(map(len, sample)) / FEWEST_OBSERVATIONS:
        return False
    clocks = (clock.values[run.rows] for run in sample)
    times = (-t if patterns.falling_share(t) > 0.89 else t for t in clocks)  # the latest first
    return all(
        np.all(t[at] - t[at + 1] > 0.25 * np.ptp(t)) and patterns.falling_share(t) < 0.35
        for t, at in zip(times, changes, strict=True)
        if len(at)
    )


def _parts_alike(column: Profile, layout: Layout) -> bool:
    """In each output, the series that have the other keys in common are closely alike."""
    first = np.zeros(len(layout.table), bool)
    first[layout.runs[0].rows] = True
    siblings = [run for run in layout.split_by(column) if first[run.first]][:20]
    series = ([c.values[run.rows] for run in siblings] for c in layout.measured[:10])
    varied = (x for x in series if not (patterns.is_ordered(x[0]) or patterns.is_constant(x[0])))
    return not layout.has_replications and all(
        patterns.are_alike(x, gap=1.5, ratio=3) for x in varied
    )


def _text_tells(column: Profile, layout: Layout) -> Literal["rows", "runs", "series", None]:
    """What a column of text tells apart."""
    labels, length = column.labels, len(layout.table)
    if len(labels) < 2:  # it may still name a column that is only called value
        is_plain = any(c.says(names.PLAIN) for c in layout.numbers[:5])
        return "series" if is_plain and column.says(names.GROUP) else None
    split = [] if len(labels) > max(2 * _MOST_GROUPS, length / 3) else layout.split_by(column)
    if len(split) == len(layout.runs):
        return "series" if _is_named_key(column) else "runs" if len(labels) < len(split) else None
    if 0 < len(split) <= length / 3:
        return "series" if _parts_series(column, split, layout) else None
    if split and not (
        layout.order or re.search(r"\d", labels[0])
    ):  # a row for each label in each run
        return "series" if len(split) == length > len(labels) else None
    once = len(labels) > 0.9 * min(max(map(len, layout.runs)), 200_000)
    return "rows" if once and not column.says(names.REMARK, names.CLOCK) else None


def _tells(what: str) -> Test:
    return lambda column, layout: layout.remember(_text_tells, column) == what


def _is_named_key(column: Profile) -> bool:
    return column.says(names.PLACE, names.GROUP)


def _parts_series(column: Profile, split: list[Run], layout: Layout) -> bool:
    clock, named, remark = (
        layout.order,
        _is_named_key(column),
        column.says(names.REMARK) or column.is_yes_or_no,
    )
    durations = any(is_duration(c.title, layout.one_run(c)) for c in layout.measured[:20])
    if _is_server(column) and not named and durations:
        return False
    if clock:
        before, after = _distinct_times(layout.runs, clock), _distinct_times(split, clock)
        unties = after == len(layout.table)
        if _changes_at_restarts(column, clock, layout.runs) or (
            after > 1.1 * before and unties and (named or not layout.of_entities)
        ):
            return True
        if after > 1.5 * before and (unties or not remark):
            return named or unties or not layout.of_entities
        if patterns.regular_step([np.unique(clock.values[layout.runs[0].rows])]):
            return False
    if named:
        return not (layout.of_entities and _is_server(column))
    if (
        remark
        or layout.of_entities
        or layout.irregular_kind
        or _is_server(column)
        or len(column.labels) > _MOST_GROUPS
    ):
        return False
    if not clock:
        return len(set(map(len, split))) == 1
    came_with = len(column.labels) > _MOST_PLACES and durations  # something that entities have
    one_count = any(patterns.moves_by_ones(layout.one_run(c)) for c in layout.numbers)
    return column.in_blocks or not (came_with or one_count)


def _text_may_name_runs(column: Profile, layout: Layout) -> bool:
    if _is_named_key(column) or layout.remember(_text_tells, column) != "series":
        return False
    sizes = list(map(len, layout.split_by(column)))
    return (
        len(sizes) > 2
        and (column.in_blocks or len(set(sizes)) == 1)
        and _parts_alike(column, layout)
    )


def _numbers_places(column: Profile, layout: Layout) -> bool:
    """Node 1, 2 or 3. A count of the people in a place would move by ones."""
    if not (layout.order and column.says(names.PLACE) and column.is_numbering) or (
        layout.of_entities and _is_server(column)
    ):
        return False
    jumps = column.levels == 2 or column.in_blocks or not patterns.moves_by_ones(column.values)
    return (
        jumps
        and column.levels <= _MOST_GROUPS
        and not patterns.regular_step([np.unique(layout.order.values)])
    )


def _separates(column: Profile, layout: Layout) -> bool:
    """A column of few numbers tells series apart where the clock repeats itself or is absent."""
    clock, runs = layout.order, layout.runs
    if (
        column not in layout.numbers[:100]
        or not layout.remember(_has_ties)
        or not (column.levels > 1 and column.recurs)
    ):
        return False
    own = column.values[runs[0].rows]
    if not clock:  # each value has one block of rows, about as long as the others
        sizes = np.diff(np.flatnonzero(own[1:] != own[:-1]), prepend=-1, append=len(own) - 1)
        even = (
            sizes.min()
            >= (0.7 if column.says(names.SETTING) or len(sizes) > 3 else 1) * sizes.max()
        )
        return bool(
            layout.columns[1:]
            and even
            and 1 < len(sizes) == len(pd.unique(own)) <= len(own) / FEWEST_OBSERVATIONS
        )
    if _changes_at_restarts(column, clock, runs):
        return True
    rows_per_time = len(own) / _distinct_times(runs[:1], clock)
    if (
        layout.of_entities
        or layout.irregular_kind
        or patterns.levels(own) > 2 * rows_per_time
        or rows_per_time < 1.4
    ):
        return False
    sizes = np.array(list(map(len, split := layout.split_by(column))))
    whole_runs = sizes.min() >= max(0.5 * sizes.max(), FEWEST_OBSERVATIONS) or column.says(
        names.PLACE
    )
    gain = _distinct_times(split, clock) / _distinct_times(runs, clock)
    return bool(whole_runs and len(split) > len(runs) and gain > 0.9 * len(split) / len(runs))


def _key(test: Test) -> Test:
    return lambda column, layout: layout.remember(_separates, column) and test(column, layout)


def _is_parameter(column: Profile, layout: Layout) -> bool:
    return column.says(names.PARAMETER) and (column.says(names.SETTING) or not column.is_numbering)


def _counts_series(column: Profile, layout: Layout) -> bool:
    seeds = column.dated or np.nanmin(np.abs(column.values)) >= _LEAST_SEED
    return bool(seeds or column.is_numbering) and not layout.has_replications


def _surely_counts(column: Profile, layout: Layout) -> float:
    many = column.levels > 2 or not column.is_numbering
    return (
        1.5 * DOUBT * (many and not column.says(names.PARAMETER) and _parts_alike(column, layout))
    )


_AS_RUNS, _AS_SCENARIO = "named as the replication", "named as the scenario"
_ALIKE = "parting series that look like replications of each other"
NAMES = (
    Rule("ignore", CERTAIN, INDEX, _counts_rows, note=""),
    Rule("replication", STRONG, "named as a replication", _is_tagged),
    Rule("run-id", STRONG + 2, _AS_RUNS, _names_runs, "any"),
    Rule("scenario", STRONG, _AS_SCENARIO,
         lambda *x: _names_scenarios(*x) and not _may_number_runs(*x), "any"),
)  # fmt: skip
# These number the runs only if nothing else does.
VAGUE_NAMES = (
    Rule("scenario", STRONG, _AS_SCENARIO, _names_scenarios),
    Rule("run-id", STRONG + DOUBT, "numbered as replications are",
         lambda c, x: _names_scenarios(c, x) and not x.has_replications),
    Rule("run-id", LIKELY, _AS_RUNS, _numbers_runs),
)  # fmt: skip
SERIALS = (
    Rule("ignore", CERTAIN, INDEX, is_index, note=""),
    Rule("entity", STRONG, "ids of entities", _is_serial, kind=lambda *_: "per-entity"),
)
# Text names the same rows better than numbers do, so it is a little stronger.
KEYS = (
    Rule("entity", CERTAIN, "ids of agents", _names_agents, "any"),
    Rule("entity", LIKELY, "a name for each row", _tells("rows"), "text",
         kind=lambda _, x: not x.counts_events and "per-entity"),
    Rule("scenario", LIKELY, "shared by several runs", _tells("runs"), "text"),
    Rule("group", LIKELY, "telling series apart", _tells("series"), "text",
         bonus=lambda c, _: 3 * _is_named_key(c)),
    Rule("run-id", LIKELY - DOUBT, _ALIKE, _text_may_name_runs, "text"),
    Rule("group", STRONG - 0.1, "numbering places", _numbers_places),
    Rule("group", STRONG - 0.05, "telling series apart", _key(lambda c, _: _is_named_key(c))),
    Rule("scenario", LIKELY + 1.9, "a parameter", _key(_is_parameter)),
    Rule("scenario", LIKELY - 0.1, "fixed for each series, like a parameter",
         _key(lambda *_: True), bonus=lambda c, _: 1.4 * c.says(names.PARAMETER)),
    Rule("run-id", LIKELY + 0.4, "numbering the series, or their seeds", _key(_counts_series),
         note="Taken for the number of the replication: {}.", bonus=_surely_counts),
    Rule("run-id", LIKELY - 0.6, _ALIKE, _key(_parts_alike)),
)  # fmt: skip
