"""Which of the other columns are no outputs, and which are replications of one output."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Kind
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.clocks import has_clock_name
from warmuplab.analysis.reading.infer.keys import is_index, stem_of
from warmuplab.analysis.reading.infer.layout import (
    CERTAIN,
    DEFAULT,
    DOUBT,
    INDEX,
    LIKELY,
    POSSIBLE,
    STRONG,
    Layout,
    Rule,
    Test,
)
from warmuplab.analysis.reading.profile import Profile

UNNAMED_OUTPUT = "output"
_MOST_CODES = _MOST_RELATED = 20
_FEWEST_SURE = 3  # two columns are alike by chance too often
_WINDOWS = (3, 5, 7, 10, 11, 15, 20, 21, 25, 30, 41, 50, 51, 61, 100, 101, 200, 201)
_OLD = re.compile("^(?:old|prev|last|from)|(?:old|prev|previous|before)$")
_SERVER = re.compile("^(?:server|counter|teller|cashier|servidor|cajero|guichet|schalter)$")
_FLAG = re.compile("warm|burn|flag|finished|ongoing|weekend|holiday|^valid|^include")
_NO_PARAMETERS = (names.AVERAGE, names.CUMULATIVE, names.RUN_OR_CLOCK, names.COMPUTER)
_RANDOM = {"random", "rand", "rnd", "rn", "aleatorio", "aleatoire", "zufallszahl", "acak"}
_QUANTILE = re.compile(r"^(?:[pq]|pct|perc|percentile|quantile)?\d+$|(?:[pq]|quantile)\d{2,3}$")
# The peak, a percentile or the spread within each period of a run is an output in its own right.
_WITHIN_A_RUN = re.compile(
    r"max(?:imum)?|min(?:imum)?|median|[pq]\d\d|sd|std(?:dev|ev)?|var(?:iance)?|range"
)


def _keeps_pace(column: Profile, layout: Layout) -> bool:
    """With the clock, as an entity's departure does with its arrival."""
    named, stamp = has_clock_name(column), bool(column.title) and names.is_stamp(column.name)
    if column.dated == "date" or (column in layout.stays and layout.clock in layout.stays):
        return True
    if not layout.clock or (
        not named and (layout.has_even_clock or (column.says(names.CONGESTION) and not stamp))
    ):
        return False
    own, times = layout.run_by_run(column), layout.run_by_run(layout.clock)
    times, own = (patterns.thinned(x[np.isfinite(own + times)]) for x in (times, own))
    if (together := patterns.correlation(times, own)) < 0.1:
        return False
    later, in_step = np.all(own >= times), together > 0.95 and 0.8 < own.std() / times.std() < 1.6
    # "arrived" and "completed" may count the entities so far.
    counts = column.is_whole and (layout.has_even_clock or not layout.clock.is_whole)
    if counts and not column.says(names.CLOCK) and not (in_step and named):
        return False
    if named or (stamp and later):
        return bool(together > 0.8 or later)  # long stays blur a departure's link with the arrival
    return bool(in_step and (later or np.all(own <= times)))


def _stamps_entities(column: Profile, layout: Layout) -> Kind | None:
    is_stay = not column.title or names.is_entity_clock(column.name) or column in layout.stays
    return "per-entity" if is_stay else None


def _whole(test: Callable[[Profile, Floats, Layout], Any]) -> Test:
    """A test of the values that a column of whole numbers has in one run."""
    return lambda c, layout: (
        c.is_whole and not c.dated and test(c, patterns.known(layout.one_run(c)), layout)
    )


def _numbers_entities(column: Profile, own: Floats, layout: Layout) -> bool:
    if not column.says(names.ENTITY) or layout.wanders(column):
        return False
    return names.is_id(column.name) or (
        patterns.levels(own) > len(own) / 10 and patterns.is_evenly_spread(own)
    )


def _is_named_id(column: Profile, own: Floats, layout: Layout) -> bool:
    return bool(column.title) and names.is_id(column.name)


def _is_code(column: Profile, own: Floats, layout: Layout) -> bool:
    """Of a class or a place, or of a few clients who come equally often and in no order."""
    if layout.has_even_clock or not (own.size and column.title):
        return False
    counts, independent = np.unique(own, return_counts=True)[1], patterns.autocorrelation(own) < 0.3
    if column.says(names.ENTITY):
        return independent and counts.min() > 0.4 * counts.mean()
    is_class = names.is_category(column.name) and (layout.of_entities or independent)
    return len(counts) <= _MOST_CODES and (
        is_class or (column.says(names.PLACE, _SERVER) and layout.of_entities)
    )


def _counts_rows(column: Profile, own: Floats, layout: Layout) -> bool:
    if len(layout.columns) < 2 or len(own) < FEWEST_OBSERVATIONS:
        return False
    in_step = layout.clock and own[1] > own[0] and np.ptp(np.diff(own)) == 0
    return bool(
        in_step
        or (
            pd.Index(own).is_unique
            and any(patterns.counts_rows(x - x.min()) for x in (own, column.values))
        )
    )


def _is_random_id(column: Profile, own: Floats, layout: Layout) -> bool:
    if (
        len(layout.measured) < 2
        or len(own) < 30
        or own.max() < 1000
        or len(seen := np.unique(own)) < 0.95 * len(own)
    ):
        return False
    distance = np.abs((seen - seen[0]) / np.ptp(seen) - np.linspace(0, 1, len(seen))).max()
    uniform = distance < 1.8 / np.sqrt(len(seen)) and np.ptp(seen) > seen[0]
    return bool(uniform and abs(patterns.autocorrelation(own)) < 0.4)


def _is_random(column: Profile, layout: Layout) -> bool:
    return (
        len(layout.measured) > 1
        and not _RANDOM.isdisjoint(names.words(column.name))
        and column.is_evenly_spread
    )


def _with_clock(test: Callable[[Floats, Floats, Layout], Any]) -> Test:
    def holds(column: Profile, layout: Layout) -> bool:
        if not layout.clock or len(layout.measured) < 2:
            return False
        own, times = layout.one_run(column), layout.one_run(layout.clock)
        both = np.isfinite(own + times)
        return bool(both.sum() >= FEWEST_OBSERVATIONS and test(own[both], times[both], layout))

    return holds


def _follows_clock(own: Floats, times: Floats, layout: Layout) -> bool:
    """Between changes of state, the time since the last is only a weight."""
    steps = np.diff(times)
    is_weight = (
        layout.counts_events
        and min(np.abs(x - steps).mean() for x in (own[1:], own[:-1])) < 0.01 * steps.mean()
    )
    return is_weight or _is_rounded(own, times) or _is_cyclic(own, times)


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


def _switches_once(own: Floats, times: Floats, layout: Layout) -> bool:
    return {own[0], own[-1]} == {0, 1} and np.count_nonzero(np.diff(own)) == 1


def _related(layout: Layout) -> dict[Profile, Floats]:
    columns = [
        c for c in layout.numbers + layout.with_role("output", "time", "stamp") if not c.labels
    ]
    return {column: layout.one_run(column)[:1000] for column in columns[:_MOST_RELATED]}


def _from_another(relation: Callable[[Floats, Floats], Any], *roles: str | None) -> Test:
    def holds(column: Profile, layout: Layout) -> bool:
        firsts = layout.remember(_related)
        others = (
            x
            for c, x in firsts.items()
            if c is not column and (not roles or layout.role(c) in roles)
        )
        return column in firsts and any(relation(firsts[column], other) for other in others)

    return holds


def _is_running_mean(means: Floats, values: Floats) -> bool:
    """Of the values, or of whatever they are the running total of."""
    both = np.isfinite(means) & np.isfinite(values)
    means, values = means[both], values[both]
    if len(values) < 5:
        return False
    counts = np.arange(1, len(values) + 1)
    expected = (values if patterns.never_falls(values) else np.cumsum(values)) / counts
    return bool(np.abs(means - expected).mean() < 0.05 * expected.std())


def _is_moving_average(means: Floats, values: Floats) -> bool:
    """Trailing or centred, over a usual window or the one that its first blanks show."""
    known = np.isfinite(means)
    if np.count_nonzero(known) < 20 or not np.isfinite(values).all():
        return False
    if abs(means[known].mean() - values.mean()) > 0.3 * values.std():
        return False
    if not np.abs(np.diff(means[known])).mean() < 0.7 * np.abs(np.diff(values)).mean():
        return False
    blanks, sums = int(np.argmax(known)), np.cumsum([0, *values])
    for window in {*_WINDOWS, blanks + 1, 2 * blanks + 1} & set(range(2, len(values) // 2)):
        expected = (sums[window:] - sums[:-window]) / window
        for start in (window - 1, window // 2):
            errors = patterns.known(means[start : start + len(expected)] - expected)
            if errors.size and np.abs(errors).mean() < 0.01 * expected.std():
                return True
    return False


def _is_peak_so_far(peaks: Floats, own: Floats) -> bool:
    rises = peaks[-1] > peaks[0] and np.any(own < peaks)
    return bool(rises) and np.array_equal(peaks, np.fmax.accumulate(own))


def _is_lagged(column: Profile, layout: Layout) -> bool:
    """The opening stock of a period is an output beside the closing stock."""
    uneven = layout.clock and not layout.has_even_clock and not layout.of_entities
    return bool(uneven or not column.title or column.says(_OLD)) and _from_another(
        patterns.is_lagged_copy
    )(column, layout)


def _traces_a_state(column: Profile, layout: Layout) -> Kind | None:
    return (
        "state-change"
        if _from_another(patterns.is_lagged_copy, None, "output")(column, layout)
        else None
    )


def _fixed_as(
    column: Profile, layout: Layout
) -> Literal["summary", "parameter", "odd", "unique", None]:
    """What a number is that stays the same within each run."""
    runs = layout.runs
    if (
        len(runs) < 2
        or not all(patterns.is_constant(column.values[run.rows]) for run in runs)
        or column.is_constant
    ):
        return None
    firsts = [run.first for run in runs]
    seen, counts = np.unique(patterns.known(column.values[firsts]), return_counts=True)
    is_parameter = layout.table.roles.get(column.name) == "setting" or column.says(names.PARAMETER)
    lone, each_its_own = counts.min(initial=2) == 1, len(seen) == len(runs)
    measured = (
        lone and any(float(f"{x:.4g}") != x for x in seen) and (each_its_own or not is_parameter)
    )
    numbering = (
        each_its_own
        and not is_parameter
        and (column.is_numbering or names.is_id(column.name) or column.dated)
    )
    if measured or numbering or column.says(*_NO_PARAMETERS) or "seed" in column.name.lower():
        return "summary"
    # An experiment gives its scenarios equally many runs. A run's summary ties only by chance.
    keys = [c.values[firsts].tolist() for c in layout.with_role("scenario", "group")]
    parts_nothing = keys and len(set(zip(*keys, strict=True))) == len(
        set(zip(*keys, column.values[firsts], strict=True))
    )
    return (
        "parameter"
        if is_parameter or not lone or parts_nothing
        else "odd"
        if counts.max() > 1
        else "unique"
    )


def _fixed(*ways: str) -> Test:
    return lambda column, layout: layout.remember(_fixed_as, column) in ways


def _is_true_or_false(column: Profile, layout: Layout) -> bool:
    changes = (np.nan_to_num(np.diff(column.values[run.rows])) for run in layout.runs[:20])
    return (
        column.is_yes_or_no
        and not column.says(_FLAG)
        and any(np.count_nonzero(x) > 1 for x in changes)
    )


def _drifting(layout: Layout) -> dict[Profile, Floats]:
    """Those that keep rising beside others that do not. Of many replications, some may."""
    if (
        len(layout.measured) < 2
        or sum(not column.title for column in layout.numbers) > _MOST_RELATED
    ):
        return {}
    samples = {
        column: patterns.without_skipped(layout.one_run(column)) for column in layout.numbers
    }
    found = {column: own for column, own in samples.items() if patterns.keeps_rising(own)}
    others = [names.BACKLOG, *[names.SUMMARY] * bool(layout.with_role("replication"))]
    steady = len(found) < len(layout.measured)
    return {
        c: x
        for c, x in found.items()
        if steady
        and not (c.says(*others) or patterns.never_falls(patterns.known(layout.one_run(c))))
    }


def _drifts_like_an_id(column: Profile, layout: Layout) -> bool:
    """Nearly every whole number has its turn, and none has many."""
    if column not in layout.remember(_drifting) or layout.has_even_clock or not column.is_whole:
        return False
    seen, counts = np.unique(layout.remember(_drifting)[column], return_counts=True)
    return bool(
        len(seen) > max(0.97 * np.ptp(seen), FEWEST_OBSERVATIONS)
        and counts.max() <= 4 * np.median(counts)
    )


def _drifts(column: Profile, layout: Layout) -> bool:
    return column in layout.remember(_drifting) and not _grows_with_others(column, layout)


def _grows_with_others(column: Profile, layout: Layout) -> bool:
    """Replications of something that grows overtake each other; an entity's clocks never do."""
    others = (layout.one_run(c) for c in layout.numbers[:20] if c.is_whole == column.is_whole)
    gaps = (
        patterns.known(layout.one_run(column) - own) for own in others if patterns.trend(own) > 0.5
    )
    return any(gap.min(initial=0) < 0 < gap.max(initial=0) for gap in gaps)


def family_name(column: Profile) -> str | None:
    """The name that a column shares with its numbered siblings; "" if that says nothing."""
    if re.fullmatch(r"[A-Z]?|[A-Z]\d+[ijIJ]", column.title):
        return ""
    stem = column.title if column.shares_title else names.without_number(column.title)
    return "" if stem is not None and names.says(names.PLAIN, stem) else stem


def _families(layout: Layout) -> dict[Profile, Literal["sure", "unsure", "derived", "unrelated"]]:
    """The columns that may be replications of one output, though no name says so."""
    families: dict[str, list[Profile]] = defaultdict(list)
    for column in layout.numbers:
        renamed = (
            f"{column.name}.1" in layout.table.frame and not column.name[0].isdigit()
        )  # by pandas
        if (stem := column.name if renamed else family_name(column)) is not None:
            families[names.fold(stem)].append(column)
    sizes, parts = Counter(map(len, families.values())), layout.table.parts
    found: dict[Profile, Any] = {}
    file_per_run = len(parts) > 1 and all(names.without_run_tag(x.label) is not None for x in parts)
    free = not layout.with_role("run-id") and not file_per_run
    for stem, family in families.items():
        members = _without_constants(family)
        derived = [] if stem else _statistics(members)
        found |= dict.fromkeys(derived, "derived")
        runs = [c.values for c in members if c not in derived]
        if (
            runs[1:]
            and free
            and not _differ_by_name(stem, members, sizes[len(family)] > 1)
            and not _are_ranked(runs)
            and patterns.are_alike(runs)
        ):
            sure = stem or (len(runs) >= _FEWEST_SURE and patterns.look_like_replications(runs))
            found |= {c: "sure" if sure else "unsure" for c in members if c not in derived}
    # Anna, Ben and Chloe may each have made a run.
    others = (
        _without_constants(layout.numbers)
        if free and not layout.has_replications and max(sizes, default=0) < 2
        else []
    )
    if (
        others[1:]
        and not any(names.is_quantity(c.name) for c in others)
        and patterns.look_like_replications([c.values for c in others])
    ):
        found |= dict.fromkeys(others, "unrelated")
    return found


def _in_family(*ways: str) -> Test:
    return lambda column, layout: layout.remember(_families).get(column) in ways


def _are_ranked(columns: list[Floats]) -> bool:
    """In every row each is at least the one before, as quantiles over runs are."""
    return len(columns) > 2 and all(
        np.all(~(a[:2000] > b[:2000])) and np.any(a[:2000] < b[:2000]) for a, b in pairwise(columns)
    )


def _is_like_the_tagged(column: Profile, layout: Layout) -> bool:
    tagged = layout.with_role("replication")
    if (
        column.is_constant
        or column not in layout.numbers[:10]
        or len(set(map(stem_of, tagged[:200]))) != 1
    ):
        return False
    return patterns.look_like_replications([c.values for c in (column, *tagged[:9])])


def _without_constants(family: list[Profile]) -> list[Profile]:
    """A run can be idle throughout only if the others are idle often."""
    constant = {column for column in family if column.is_constant}
    varied = [column for column in family if column not in constant]
    if not constant or not varied:
        return family
    sample = np.concatenate([column.values[:1000] for column in varied[:20]])
    return [c for c in family if c not in constant or np.mean(sample == c.values[0]) > 0.3]


def _differ_by_name(stem: str, members: list[Profile], twins: bool) -> bool:
    """Station 1 and station 2 are two outputs, and so are rho=0.8 and rho=0.9, or p50 and p90.

    Profiles named queue are runs if they are many, or if another output is numbered like them.
    """
    if members[0].shares_title or members[1].name == f"{members[0].name}.1":  # one name, used again
        return False
    if names.squash(stem) == "queue":
        return len(members) < 5 and not twins
    if all(column.says(names.SPREAD) for column in members):
        return True
    if any(re.search(r"=|\d\.\d", column.name) for column in members):
        return True
    from_one = re.search(r"(?<!\d)0*[01]\D*$", members[0].name) is not None
    if names.SETTING.fullmatch(names.squash(stem)) and not from_one:  # servers_2, servers_3
        return True
    scenario = names.says(names.SCENARIO, stem) and not names.says(names.RUN_OR_CLOCK, stem)
    return scenario or names.says(names.NUMBERED_PLACE, stem)


def _statistics(family: list[Profile]) -> list[Profile]:
    """Unnamed columns may start with the mean of the others, or end with it and other figures."""
    values = [column.values for column in family]
    for count in range(len(family) - 1, max(1, len(family) - 6), -1):
        runs = values[:count]
        sums_up = patterns.is_statistic_of(values[count], runs, only_mean=True)
        if sums_up and patterns.are_alike(runs):
            return family[count:]
    first = len(family) > 2 and patterns.is_statistic_of(values[0], values[1:], only_mean=True)
    return family[:1] if first else []


def output_names(layout: Layout) -> dict[Profile, str]:
    """The output that each column holds. Replications whose names do not say join those that do."""
    stems = {
        c: stem if (stem := stem_of(c)) is not None else family_name(c)
        for c in layout.with_role("replication")
    }
    spelled = {names.fold(stem): stem for stem in reversed(stems.values()) if stem is not None}
    usual = next(iter(spelled.values())) if len(spelled) == 1 else ""
    own = {
        c: (usual if x is None else spelled[names.fold(x)]) or UNNAMED_OUTPUT
        for c, x in stems.items()
    }
    return {
        column: own.get(column, column.name) for column in layout.with_role("output", "replication")
    }


def _replications(layout: Layout) -> dict[str, list[Floats]]:
    found: dict[str, list[Floats]] = defaultdict(list)
    for column, output in output_names(layout).items():
        found[output] += [column.values] * (layout.role(column) == "replication")
    return {output: runs for output, runs in found.items() if runs}


def _sums_up_runs(column: Profile, layout: Layout) -> bool:
    outputs, name = layout.remember(_replications), names.squash(column.name)
    rests = [name, *(name.replace(names.squash(output), "", 1) for output in outputs)]
    averaged = UNNAMED_OUTPUT in outputs and (
        names.AVERAGE.search(name) or re.fullmatch(r"w\d+", name)
    )  # Welch's window
    named = averaged or names.RUNNING.search(name) or any(map(names.SUMMARY.search, rests))
    return bool(outputs) and (
        bool(named) or any(patterns.is_statistic_of(column.values, x) for x in outputs.values())
    )


def _averages(layout: Layout) -> dict[Profile, str]:
    own = (
        []
        if layout.with_role("replication")
        else [c for c in layout.measured if c.says(names.AVERAGE)]
    )
    return {column: names.AVERAGE.sub("", names.squash(column.name)) for column in own}


def _is_spread(column: Profile, layout: Layout) -> bool:
    """Over runs, such as wait-sd beside wait-mean, or lower and q975 beside mean."""
    averages, name = layout.remember(_averages), names.squash(column.name)
    if not averages or column in averages or name in ("n", "count"):
        return name in ("n", "count") and "" in averages.values()
    within_runs = layout.has_replications or layout.table.kind == "per-period"
    for stem in {"", *(stem for stem in averages.values() if stem in name)}:
        rest = name.replace(stem, "", 1)
        is_own = _WITHIN_A_RUN.fullmatch(rest) and (
            within_runs or (stem and re.match(r"med|[pq]\d", rest))
        )
        quantile = (
            not stem
            and "" in averages.values()
            and _QUANTILE.search(rest)
            and len(layout.numbers) > 3
            and not within_runs
        )
        if not is_own and (names.SPREAD.search(rest) or quantile or (stem and rest == "s")):
            return True
    return False


_DERIVED, _ALIKE, _FIXED = (
    "worked out from other columns",
    "alike, as replications are",
    "fixed within each run",
)
_POOLED = "Read as replications of one output: {}."
IDS = (
    Rule("entity", STRONG + 0.1, "ids of entities", _whole(_numbers_entities),
         kind=lambda _, x: x.of_entities and "per-entity"),
    Rule("ignore", STRONG, "counting the rows", _whole(_counts_rows)),
    Rule("ignore", LIKELY + 2, "named like an id", _whole(_is_named_id)),
    Rule("output", LIKELY + 2.5, "rising and falling like a level",
         _whole(lambda c, own, x: _is_named_id(c, own, x) and x.wanders(c))),
    Rule("ignore", LIKELY + 2, "codes for a class, a place or a client", _whole(_is_code)),
    Rule("ignore", POSSIBLE, "all different and evenly spread, like an id", _whole(_is_random_id)),
)  # fmt: skip
# Each table is about the columns that those before it left open.
PASSES = (
    (
        Rule("ignore", CERTAIN + 4, INDEX, is_index, note=""),
        Rule("stamp", CERTAIN, "readings of the clock", _keeps_pace, kind=_stamps_entities),
    ),
    (
        *IDS,
        Rule("ignore", 2 * CERTAIN, _FIXED, _fixed("summary")),
        Rule("scenario", 2 * CERTAIN, f"{_FIXED}, like a parameter",
             _fixed("parameter", "odd", "unique")),
        Rule("ignore", 2 * CERTAIN - 0.5, "unique to some runs, like a seed or a run's total",
             _fixed("odd", "unique"), bonus=_fixed("odd")),
        Rule("ignore", LIKELY + 2, "settings of the model", lambda c, x: c.name in x.table.roles),
        Rule("ignore", CERTAIN + 3, "running means, which hide the warm-up",
             _from_another(_is_running_mean)),
        Rule("ignore", CERTAIN + 2, "moving averages of another column",
             _from_another(_is_moving_average)),
        Rule("ignore", CERTAIN + 2, "the highest so far of another column",
             _from_another(_is_peak_so_far)),
        Rule("ignore", CERTAIN + 1, "another column's value a row earlier", _is_lagged,
             kind=_traces_a_state),
        Rule("ignore", CERTAIN, "worked out from the clock", _with_clock(_follows_clock)),
        Rule("ignore", STRONG, "random numbers", _is_random),
        Rule("ignore", POSSIBLE + DOUBT, "switching once, like a flag",
             _with_clock(_switches_once)),
        Rule("output", LIKELY, "true or false for each row", _is_true_or_false, "text",
             "True was read as 1 and False as 0, so the mean is a share: {}."),
    ),
    (
        Rule("ignore", LIKELY, "rising with the rows, like an id", _drifts_like_an_id),
        Rule("ignore", POSSIBLE, "rising with the rows, like a clock or an id", _drifts),
    ),
    (
        Rule("ignore", CERTAIN, _DERIVED, _in_family("derived")),
        Rule("replication", STRONG, _ALIKE, _in_family("sure"), note=_POOLED),
        Rule("output", LIKELY, "named differently", _in_family("unrelated")),
        Rule("replication", LIKELY - 0.5, _ALIKE, _in_family("unrelated")),
        Rule("replication", DEFAULT + 0.5, _ALIKE, _in_family("unsure"), note=_POOLED),
        Rule("replication", DEFAULT - 0.5, "like the replications beside it", _is_like_the_tagged),
    ),
    (
        Rule("ignore", CERTAIN, _DERIVED, _sums_up_runs),
        Rule("ignore", LIKELY + 1, "the spread of an average", _is_spread),
    ),
)  # fmt: skip
