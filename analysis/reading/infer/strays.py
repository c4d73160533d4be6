"""Columns of numbers that are no outputs: ids, codes, settings, and what follows from others."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.keys import is_index
from warmuplab.analysis.reading.infer.layout import ROW_NUMBERS, VARYING, Layout, Rule, Ruling
from warmuplab.analysis.reading.profile import Profile

_MOST_CODES = _MOST_RELATED = 20
_WINDOWS = {3, 5, 7, 10, 11, 15, 20, 21, 25, 30, 41, 50, 51, 61, 100, 101, 200, 201}
_OLD = re.compile("^(?:old|prev|last|from)|(?:old|prev|previous|before)$")
_SERVER = re.compile("^(?:server|counter|teller|cashier|servidor|cajero|guichet|schalter)$")
_FLAG = re.compile("warm|burn|flag|finished|ongoing|weekend|holiday|^valid|^include")
_NO_PARAMETERS = (names.AVERAGE, names.CUMULATIVE, names.RUN_OR_CLOCK, names.COMPUTER)
_RANDOM = {"random", "rand", "rnd", "rn", "aleatorio", "aleatoire", "zufallszahl", "acak"}
_FIXED = Ruling("ignore", "fixed within each run")
_PARAMETER = Ruling("scenario", "fixed within each run, like a parameter")
_UNIQUE = Ruling("ignore", "unique to some runs, like a seed or a run's total")


def without_strays(layout: Layout) -> Layout:
    layout = layout.settled(_CLOCKS)
    fixed = [column for column in layout.numbers if _is_fixed(column, layout)]
    layout = layout.plus({column: _of_fixed(column, layout) for column in fixed})
    return layout.settled(_OTHERS)


def _keeps_pace(column: Profile, layout: Layout) -> bool:
    """With the clock, as an entity's departure does with its arrival."""
    clock, named = layout.clock, column.has_clock_name
    stamp = bool(column.title) and names.is_stamp(column.name)
    if column.dated == "date" or (column in layout.stays and clock in layout.stays):
        return True
    may_grow = layout.has_even_clock or (column.says(names.CONGESTION) and not stamp)
    if not clock or (may_grow and not named):
        return False
    values, times = layout.run_by_run(column), layout.run_by_run(clock)
    both = np.isfinite(values + times)
    values, times = patterns.thinned(values[both]), patterns.thinned(times[both])
    together = patterns.correlation(times, values)
    if together < 0.1:
        return False
    later = np.all(values >= times)
    in_step = together > 0.95 and 0.8 < values.std() / times.std() < 1.6
    # "arrived" and "completed" may count the entities so far.
    counts = column.is_whole and (layout.has_even_clock or not clock.is_whole)
    if counts and not column.says(names.CLOCK) and not (in_step and named):
        return False
    if named or (stamp and later):
        return bool(together > 0.8 or later)  # long stays blur a departure's link with the arrival
    return bool(in_step and (later or np.all(values <= times)))


def _is_fixed(column: Profile, layout: Layout) -> bool:
    runs = (column.values[run.rows] for run in layout.runs)
    return len(layout.runs) > 1 and all(map(patterns.is_constant, runs)) and not column.is_constant


def _of_fixed(column: Profile, layout: Layout) -> Ruling:
    """An experiment gives its scenarios equally many runs. A run's summary ties only by chance."""
    firsts = [run.first for run in layout.runs]
    seen, counts = np.unique(patterns.known(column.values[firsts]), return_counts=True)
    named = _is_setting(column, layout) or column.says(names.PARAMETER)
    lone, all_differ = counts.min(initial=2) == 1, len(seen) == len(firsts)
    precise = any(float(f"{value:.4g}") != value for value in seen)
    measured = lone and precise and (all_differ or not named)
    is_id = column.is_numbering or names.is_id(column.name) or column.dated
    is_seed = "seed" in column.name.lower() or (all_differ and is_id and not named)
    if measured or is_seed or column.says(*_NO_PARAMETERS):
        return _FIXED
    keys = [key.values[firsts].tolist() for key in layout.with_role("scenario", "group")]
    with_it = set(zip(*keys, column.values[firsts], strict=True))
    if named or not lone or len(with_it) == len(set(zip(*keys, strict=True))):
        return _PARAMETER
    if counts.max() > 1:
        return _UNIQUE._replace(rival=_PARAMETER)
    return _PARAMETER._replace(rival=_UNIQUE)


def _of_another(follows: Callable[[Floats, Floats], bool]) -> Callable[[Profile, Layout], bool]:
    """A test of a column's first values against each column that it may be worked out from."""

    def holds(column: Profile, layout: Layout) -> bool:
        columns = (layout.numbers + layout.with_role("output", "time", "stamp"))[:_MOST_RELATED]
        others = (layout.one_run(c)[:1000] for c in columns if c is not column and not c.labels)
        return column in columns and any(follows(layout.one_run(column)[:1000], x) for x in others)

    return holds


def _is_running_mean(means: Floats, values: Floats) -> bool:
    """Of the values, or of whatever they are the running total of."""
    both = np.isfinite(means + values)
    means, values = means[both], values[both]
    totals = values if patterns.never_falls(values) else np.cumsum(values)
    expected = totals / np.arange(1, len(totals) + 1)
    return len(means) >= 5 and np.abs(means - expected).mean() < 0.05 * expected.std()


def _is_moving_average(means: Floats, values: Floats) -> bool:
    """Trailing or centred, over a usual window or the one that its first blanks show."""
    known, blanks = patterns.known(means), int(np.argmax(np.isfinite(means)))
    if len(known) < 20 or not np.abs(np.diff(known)).mean() < 0.7 * np.abs(np.diff(values)).mean():
        return False
    sums = np.cumsum(np.append(0, values))
    for window in (_WINDOWS | {blanks + 1, 2 * blanks + 1}) & set(range(2, len(values) // 2)):
        expected = (sums[window:] - sums[:-window]) / window
        for start in (window - 1, window // 2):
            errors = patterns.known(means[start : start + len(expected)] - expected)
            if errors.size and np.abs(errors).mean() < 0.01 * expected.std():
                return True
    return False


def _is_peak(peaks: Floats, values: Floats) -> bool:
    rises = peaks[-1] > peaks[0] and np.any(values < peaks)
    return bool(rises) and np.array_equal(peaks, np.fmax.accumulate(values))


def _is_lagged(column: Profile, layout: Layout) -> bool:
    """The opening stock of a period is an output beside the closing stock."""
    uneven = layout.clock and not layout.has_even_clock and not layout.of_entities
    may_be = uneven or not column.title or column.says(_OLD)
    return bool(may_be) and _of_another(patterns.is_lagged_copy)(column, layout)


def _follows_clock(column: Profile, layout: Layout) -> bool:
    if not layout.clock or len(layout.measured) < 2:
        return False
    values, times = layout.one_run(column), layout.one_run(layout.clock)
    both = np.isfinite(values + times)
    values, times = values[both], times[both]
    if len(values) < FEWEST_OBSERVATIONS:
        return False
    # Between changes of state, the time since the last is only a weight.
    steps = np.diff(times)
    off_steps = min(np.abs(values[1:] - steps).mean(), np.abs(values[:-1] - steps).mean())
    is_weight = layout.counts_events and off_steps < 0.01 * steps.mean()
    switches_once = np.count_nonzero(np.diff(values)) == 1 and {values[0], values[-1]} == {0, 1}
    is_flag = switches_once and not names.is_quantity(column.name)
    return is_weight or is_flag or _is_rounded(values, times) or _is_cyclic(values, times)


def _is_rounded(values: Floats, times: Floats) -> bool:
    """The clock in other units, perhaps rounded or counted down. A count would stray further."""
    values = values if values[-1] > values[0] else -values
    if not patterns.never_falls(values) or patterns.levels(values) < 4 or not np.ptp(times):
        return False
    centred = times - times.mean()
    errors = values - centred * (centred @ (values - values.mean())) / (centred @ centred)
    step = np.diff(np.unique(values)).min() if patterns.is_whole(values) else 0
    return bool(np.ptp(errors) <= max(1.2 * step, 1e-5 * np.ptp(values)))


def _is_cyclic(values: Floats, times: Floats) -> bool:
    """It climbs to the same top and drops back, at even times."""
    drops = np.flatnonzero(np.diff(values) < 0)
    if not 2 < len(drops) < len(values) / 3 or not patterns.is_whole(values):
        return False
    if patterns.levels(values) < 3 or values.min() not in (0, 1):
        return False
    full = np.mean(values[drops] - values[drops + 1] >= 0.85 * np.ptp(values)) > 0.9
    cycles = np.diff(times[drops + 1])
    return bool(full and np.median(np.abs(cycles / np.median(cycles) - 1)) < 0.03)


def _whole(column: Profile, layout: Layout) -> Floats:
    """Its values in one run, if they are whole numbers, and else none."""
    is_whole = column.is_whole and not column.dated
    return patterns.known(layout.one_run(column)) if is_whole else np.empty(0)


def _is_named_id(column: Profile, layout: Layout) -> bool:
    return bool(column.title) and names.is_id(column.name) and column.is_whole and not column.dated


def _wanders_as_no_id(column: Profile, layout: Layout) -> bool:
    return _is_named_id(column, layout) and layout.wanders(column)


def _numbers_entities(column: Profile, layout: Layout) -> bool:
    if not column.says(names.ENTITY) or layout.wanders(column):
        return False
    values = _whole(column, layout)
    spread = patterns.levels(values) > len(values) / 10 and patterns.is_evenly_spread(values)
    return spread or _is_named_id(column, layout)


def _counts_rows(column: Profile, layout: Layout) -> bool:
    """In step with the clock, or nearly every whole number once, in one run or in all."""
    values = _whole(column, layout)
    if len(layout.columns) < 2 or len(values) < FEWEST_OBSERVATIONS:
        return False
    if layout.clock and values[1] > values[0] and np.ptp(np.diff(values)) == 0:
        return True
    if not pd.Index(values).is_unique:
        return False
    dense = np.ptp(values) < 1.03 * len(values)
    return bool(dense) or patterns.counts_rows(column.values - column.values.min())


def _is_code(column: Profile, layout: Layout) -> bool:
    """Of a class or a place, or of a few clients who come equally often and in no order."""
    values = _whole(column, layout)
    if layout.has_even_clock or not (values.size and column.title):
        return False
    counts = np.unique(values, return_counts=True)[1]
    independent = patterns.autocorrelation(values) < 0.3
    if column.says(names.ENTITY):
        return independent and counts.min() > 0.4 * counts.mean()
    is_class = names.is_category(column.name) and (layout.of_entities or independent)
    is_place = column.says(names.PLACE, _SERVER) and layout.of_entities
    return len(counts) <= _MOST_CODES and (is_class or is_place)


def _is_random_id(column: Profile, layout: Layout) -> bool:
    values = _whole(column, layout)
    if len(layout.measured) < 2 or len(values) < 30 or names.is_quantity(column.name):
        return False
    seen = np.unique(values)
    sparse = len(seen) >= 0.95 * len(values) and seen[-1] >= max(1000, 2 * seen[0])
    gap = np.abs((seen - seen[0]) / np.ptp(seen) - np.linspace(0, 1, len(seen))).max()
    return sparse and gap < 1.8 / np.sqrt(len(seen)) and abs(patterns.autocorrelation(values)) < 0.4


def _is_random(column: Profile, layout: Layout) -> bool:
    named = not _RANDOM.isdisjoint(names.words(column.name))
    return named and len(layout.measured) > 1 and column.is_evenly_spread


def _is_true_or_false(column: Profile, layout: Layout) -> bool:
    changes = (np.nan_to_num(np.diff(column.values[run.rows])) for run in layout.runs[:20])
    varies = (np.count_nonzero(steps) > 1 for steps in changes)
    return column.is_yes_or_no and not column.says(_FLAG) and any(varies)


def _is_setting(column: Profile, layout: Layout) -> bool:
    """The file's format knows it, and yet it has no role."""
    return column.name in layout.table.roles


_STAMP = Ruling("stamp", "readings of the clock")
_NAMED_ID = Ruling("ignore", "named like an id")
_LAGGED = Ruling("ignore", "another column's value a row earlier", kind="state-change")
_SHARE = "True was read as 1 and False as 0, so the mean is a share: {}."
TRUTHS = Rule(_is_true_or_false, Ruling("output", "true or false for each row", note=_SHARE), True)
_CLOCKS = Rule(is_index, ROW_NUMBERS), Rule(_keeps_pace, _STAMP)
IDS = (
    Rule(_numbers_entities, Ruling("entity", "ids of entities")),
    Rule(_counts_rows, Ruling("ignore", "counting the rows")),
    Rule(_wanders_as_no_id, Ruling("output", "rising and falling like a level", _NAMED_ID)),
    Rule(_is_named_id, _NAMED_ID),
    Rule(_is_code, Ruling("ignore", "codes for a class, a place or a client")),
    Rule(_is_random_id, Ruling("ignore", "all different and evenly spread, like an id", VARYING)),
)
_OTHERS = (
    Rule(_of_another(_is_running_mean), Ruling("ignore", "running means, which hide the warm-up")),
    Rule(_of_another(_is_moving_average), Ruling("ignore", "moving averages of another column")),
    Rule(_of_another(_is_peak), Ruling("ignore", "the highest so far of another column")),
    Rule(_is_lagged, _LAGGED),
    Rule(_follows_clock, Ruling("ignore", "worked out from the clock")),
    *IDS,
    Rule(_is_random, Ruling("ignore", "random numbers")),
    Rule(_is_setting, Ruling("ignore", "settings of the model")),
    TRUTHS,
)
