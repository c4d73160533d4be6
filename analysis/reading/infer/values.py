"""Which columns are replications of one output, and which only sum those up."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.infer.keys import stem_of
from warmuplab.analysis.reading.infer.layout import VARYING, Layout, Ruling
from warmuplab.analysis.reading.profile import Profile

UNNAMED_OUTPUT = "output"
_FEWEST_SURE = 3  # two columns are alike by chance too often
_QUANTILE = re.compile(r"^(?:[pq]|pct|perc|percentile|quantile)?\d+$|(?:[pq]|quantile)\d{2,3}$")
# The peak, a percentile or the spread within each period of a run is an output in its own right.
_WITHIN_A_RUN = re.compile(
    r"max(?:imum)?|min(?:imum)?|median|[pq]\d\d|sd|std(?:dev|ev)?|var(?:iance)?|range"
)
_OVER_RUNS = re.compile(r"(?i)^w\W*\d+$|^q[13]$|^[\d.]+%$|(?:percent|qua[nr]t)ile")  # w is Welch's
_DERIVED = Ruling("ignore", "worked out from other columns")
_SPREAD = Ruling("ignore", "the spread of an average")
_OF_AGENTS = re.compile("agent|^(?:step|tick)s?$")
_ALIKE = Ruling(
    "replication", "alike, as replications are", note="Read as replications of one output: {}."
)


def with_replications(layout: Layout) -> Layout:
    layout = layout.plus(_families(layout))
    outputs: dict[str, list[Floats]] = defaultdict(list)
    for column, output in output_names(layout).items():
        if layout.role(column) == "replication":
            outputs[output].append(column.values)
    if not outputs:
        return layout.plus(dict.fromkeys(_spreads(layout), _SPREAD))
    layout = layout.plus({c: _DERIVED for c in layout.numbers if _sums_up(c, outputs)})
    runs, *others = outputs.values()
    for column in [] if others else layout.numbers[:10]:
        is_free = not (column.is_constant or names.is_quantity(column.name))
        if is_free and patterns.look_like_replications([column.values, *runs[:9]]):
            layout = layout.plus({column: VARYING._replace(rival=_ALIKE)})
    return layout


def output_names(layout: Layout) -> dict[Profile, str]:
    """The output that each column holds. Replications whose names do not say join those that do."""
    stems = {}
    for column in layout.with_role("replication"):
        stem = stem_of(column)
        stems[column] = _family_name(column) if stem is None else stem
    spelled = {names.fold(stem): stem for stem in reversed(stems.values()) if stem is not None}
    usual = next(iter(spelled.values())) if len(spelled) == 1 else ""
    found = {column: column.name for column in layout.with_role("output", "replication")}
    for column, stem in stems.items():
        found[column] = (usual if stem is None else spelled[names.fold(stem)]) or UNNAMED_OUTPUT
    return found


def _family_name(column: Profile) -> str | None:
    """The name that a column shares with its numbered siblings; "" if that says nothing."""
    if re.fullmatch(r"[A-Z]?|[A-Z]\d+[ijIJ]", column.title):
        return ""
    stem = column.title if column.shares_title else names.without_number(column.title)
    return "" if stem is not None and names.says(names.PLAIN, stem) else stem


def _families(layout: Layout) -> dict[Profile, Ruling]:
    """The columns that may be replications of one output, though no name says so."""
    families: dict[str, list[Profile]] = defaultdict(list)
    for column in layout.numbers:
        has_copy = f"{column.name}.1" in layout.table.frame  # pandas names a second wait so
        stem = column.name if has_copy and not column.name[0].isdigit() else _family_name(column)
        if stem is not None:
            families[names.fold(stem)].append(column)
    sizes, parts = Counter(map(len, families.values())), layout.table.parts
    file_per_run = parts[1:] and all(names.without_run_tag(p.label) is not None for p in parts)
    has_runs = layout.with_role("run-id") or file_per_run
    found: dict[Profile, Ruling] = {}
    for stem, family in families.items():
        members = _without_constants(family)
        derived = [] if stem else _statistics(members)
        found |= dict.fromkeys(derived, _DERIVED)
        members = [column for column in members if column not in derived]
        if has_runs or len(members) < 2 or _differ_by_name(stem, members, sizes[len(family)] > 1):
            continue
        runs = [column.values for column in members]
        if patterns.are_alike(runs) and not _are_ranked(runs, 2 if layout.has_replications else 3):
            sure = stem or (len(runs) >= _FEWEST_SURE and patterns.look_like_replications(runs))
            found |= dict.fromkeys(members, _ALIKE if sure else _ALIKE._replace(rival=VARYING))
    if has_runs or layout.has_replications or max(sizes, default=0) > 1:
        return found
    others = _without_constants(layout.numbers)  # Anna, Ben and Chloe may each have made a run
    named = any(names.is_quantity(column.name) for column in others)
    if others[1:] and not named and patterns.look_like_replications([c.values for c in others]):
        return dict.fromkeys(others, Ruling("output", "named differently", _ALIKE))
    return found


def _are_ranked(columns: list[Floats], fewest: int) -> bool:
    """In every row each is at least the one before, as quantiles over runs are."""
    gaps = (higher[:2000] - lower[:2000] for lower, higher in pairwise(columns))
    return len(columns) >= fewest and all(np.any(gap > 0) and not np.any(gap < 0) for gap in gaps)


def _without_constants(family: list[Profile]) -> list[Profile]:
    """A run can be idle throughout only if the others are idle often."""
    varied = [column.values[:1000] for column in family if not column.is_constant]
    if not varied:
        return family
    sample = np.concatenate(varied[:20])
    return [c for c in family if not c.is_constant or np.mean(sample == c.values[0]) > 0.3]


def _differ_by_name(stem: str, members: list[Profile], twins: bool) -> bool:
    """Station 1 and station 2 are two outputs, and so are rho=0.8 and rho=0.9, or p50 and p90.

    Columns named queue are runs if they are many, or if another output is numbered like them.
    """
    first = members[0]
    if first.shares_title or members[1].name == f"{first.name}.1":  # one name, used again
        return False
    if names.squash(stem) == "queue":
        return len(members) < 5 and not twins
    from_one = re.search(r"(?<!\d)0*[01]\D*$", first.name)
    return bool(
        all(column.says(names.SPREAD) for column in members)
        or any(re.search(r"=|\d\.\d", column.name) for column in members)
        or (names.SETTING.fullmatch(names.squash(stem)) and not from_one)  # servers_2, servers_3
        or (names.says(names.SCENARIO, stem) and not names.says(names.RUN_OR_CLOCK, stem))
        or names.says(names.NUMBERED_PLACE, stem)
    )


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


def _sums_up(column: Profile, outputs: dict[str, list[Floats]]) -> bool:
    name = names.squash(column.name)
    rests = [name, *(name.replace(names.squash(output), "", 1) for output in outputs)]
    averaged = names.AVERAGE.search(name) or _OVER_RUNS.search(column.name)
    return bool(
        (averaged and UNNAMED_OUTPUT in outputs)
        or names.RUNNING.search(name)
        or any(map(names.SUMMARY.search, rests))
        or any(patterns.is_statistic_of(column.values, runs) for runs in outputs.values())
    )


def _spreads(layout: Layout) -> list[Profile]:
    """Over runs, such as wait-sd beside wait-mean, or lower and q975 beside mean."""
    averages = [column for column in layout.measured if column.says(names.AVERAGE)]
    stems = {names.AVERAGE.sub("", names.squash(column.name)) for column in averages}
    has_agents = "" not in stems and any(column.says(_OF_AGENTS) for column in layout.columns)
    within_runs = layout.has_replications or layout.table.kind == "per-period" or has_agents
    has_quantiles = len(layout.numbers) > 3 and not within_runs

    def is_spread(name: str, stem: str) -> bool:
        beside_a_mean = name in ("n", "count") or (has_quantiles and _QUANTILE.search(name))
        if beside_a_mean and "" in stems:
            return True
        rest = name.replace(stem, "", 1)
        is_output = within_runs or (stem and re.match(r"med|[pq]\d", rest))
        if is_output and _WITHIN_A_RUN.fullmatch(rest):
            return False
        return bool(names.SPREAD.search(rest) or (stem and rest == "s"))

    others = {c: names.squash(c.name) for c in layout.numbers if not c.says(names.AVERAGE)}
    return [
        column
        for column, name in others.items()
        if averages and any(is_spread(name, stem) for stem in {"", *stems} if stem in name)
    ]
