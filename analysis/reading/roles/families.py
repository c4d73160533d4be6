"""Columns that are replications of one output, though no name says so."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles.evidence import (
    CERTAIN,
    DEFAULT,
    DOUBT,
    LIKELY,
    STRONG,
    Draft,
    Evidence,
)
from warmuplab.analysis.reading.roles.run_tags import UNNAMED_OUTPUT
from warmuplab.analysis.reading.table import Column

DERIVED = "worked out from other columns"
_POOLED = "Read as replications of one output: {}."
_FEWEST_SURE = 3  # two columns are alike by chance too often


def detect(draft: Draft) -> Iterator[Evidence]:
    families: dict[str, list[Column]] = defaultdict(list)
    titles = {column.name for column in draft.table.columns if not column.name[0].isdigit()}
    for column in draft.numbers:
        stem = column.name if f"{column.name}.1" in titles else _stem(column)  # as pandas renames
        if stem is not None:
            families[names.fold(stem)].append(column)
    sizes = Counter(map(len, families.values()))
    free = not draft.table.with_role("run-id") and not _has_a_file_per_run(draft)
    for family in families.values():
        stem, twins = _stem(family[-1]) or "", sizes[len(family)] > 1
        members = _without_constants(family)
        derived = [] if stem else _statistics(members)
        yield from (Evidence(column, "ignore", CERTAIN, DERIVED) for column in derived)
        members = [column for column in members if column not in derived]
        if len(members) > 1 and free and not _differ_by_name(stem, members, twins):
            yield from _as_replications(members, stem)
    if free and not draft.has_replications and max(sizes, default=0) < 2:
        yield from _beside_their_mean(draft.numbers) or _unrelated_names(draft.numbers)
    yield from _untagged_among_tagged(draft)


def _as_replications(members: list[Column], stem: str) -> Iterator[Evidence]:
    values = [column.values for column in members]
    if not patterns.are_alike(values):
        return
    sure = bool(stem) or (len(members) >= _FEWEST_SURE and patterns.look_like_replications(values))
    strength = STRONG if sure else DEFAULT + DOUBT / 2
    reason, output = "alike, as replications are", stem or UNNAMED_OUTPUT
    for column in members:
        yield Evidence(column, "replication", strength, reason, _POOLED, output)


def _beside_their_mean(columns: list[Column]) -> list[Evidence]:
    """Names that differ only in a number, as Y1j and Y2j do, followed by the mean of them all."""
    stems = [re.sub(r"\d+", "", column.name) for column in columns]
    stem, count = Counter(stems).most_common(1)[0] if columns else ("", 0)
    members = [column for column, own in zip(columns, stems, strict=True) if own == stem]
    values = [column.values for column in members]
    if count < _FEWEST_SURE or names.says(
        names.NUMBERED_PLACE, re.split(r"\d", members[0].name)[0]
    ):
        return []
    means = (c.values for c, own in zip(columns[-5:], stems[-5:], strict=True) if own != stem)
    if not any(patterns.is_statistic_of(mean, values, only_mean=True) for mean in means):
        return []
    return list(_as_replications(members, stem)) if patterns.look_like_replications(values) else []


def _unrelated_names(columns: list[Column]) -> Iterator[Evidence]:
    """Such as Anna, Ben and Chloe, who each made a run. The names still count for more."""
    columns = _without_constants(columns)
    if len(columns) < 2 or any(names.is_quantity(column.name) for column in columns):
        return
    if patterns.look_like_replications([column.values for column in columns]):
        for column in columns:
            yield Evidence(column, "output", LIKELY - DEFAULT, "named differently")
            yield Evidence(column, "replication", LIKELY - DOUBT / 2, "alike, as replications are")


def _untagged_among_tagged(draft: Draft) -> Iterator[Evidence]:
    tagged = draft.table.with_role("replication")
    for column in draft.numbers[:10] if len({c.output for c in tagged}) == 1 else ():
        values = [c.values for c in (column, *tagged[:9])]
        if not patterns.is_constant(column.values) and patterns.look_like_replications(values):
            yield Evidence(
                column, "replication", DEFAULT - DOUBT / 2, "like the replications beside it"
            )


def _has_a_file_per_run(draft: Draft) -> bool:
    parts = draft.table.parts
    return len(parts) > 1 and all(names.without_run_tag(part.label) is not None for part in parts)


def _without_constants(family: list[Column]) -> list[Column]:
    """A run can be idle throughout only if the others are idle often."""
    constant = {column for column in family if patterns.is_constant(column.values)}
    varied = [column for column in family if column not in constant]
    if not constant or not varied:
        return family
    sample = np.concatenate([column.values[:1000] for column in varied[:20]])
    return [c for c in family if c not in constant or np.mean(sample == c.values[0]) > 0.3]


def _differ_by_name(stem: str, members: list[Column], twins: bool) -> bool:
    """Station 1 and station 2 are two outputs, and so are rho=0.8 and rho=0.9, or p50 and p90.

    Columns named queue are runs if they are many, or if another output is numbered like them.
    """
    if members[0].base or members[1].name == f"{members[0].name}.1":  # one name, used again
        return False
    if names.squash(stem) == "queue":
        return len(members) < 5 and not twins
    if all(names.says(names.SPREAD, column.name) for column in members):
        return True
    if any(re.search(r"=|\d\.\d", column.name) for column in members):
        return True
    from_one = re.search(r"(?<!\d)0*[01]\D*$", members[0].name) is not None
    if names.SETTING.fullmatch(names.squash(stem)) and not from_one:  # servers_2, servers_3
        return True
    scenario = names.says(names.SCENARIO, stem) and not names.says(names.RUN_OR_CLOCK, stem)
    return scenario or names.says(names.NUMBERED_PLACE, stem)


def _stem(column: Column) -> str | None:
    """The name that a column shares with its siblings; "" if it says nothing."""
    if not column.named or re.fullmatch("[A-Z]", column.name):
        return ""
    stem = column.base or names.without_number(column.name)
    return "" if stem is not None and names.says(names.PLAIN, stem) else stem


def _statistics(family: list[Column]) -> list[Column]:
    """Unnamed columns may start with the mean of the others, or end with it and other figures."""
    values = [column.values for column in family]
    for count in range(len(family) - 1, max(1, len(family) - 6), -1):
        runs = values[:count]
        sums_up = patterns.is_statistic_of(values[count], runs, only_mean=True)
        if sums_up and patterns.are_alike(runs):
            return family[count:]
    first = len(family) > 2 and patterns.is_statistic_of(values[0], values[1:], only_mean=True)
    return family[:1] if first else []
