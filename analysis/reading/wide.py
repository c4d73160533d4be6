"""Columns that are replications of one output, and the columns worked out from them."""

import re
from collections import defaultdict

import numpy as np

from warmuplab.analysis.reading import names, patterns
from warmuplab.analysis.reading.table import Column, Notes, Table

UNNAMED_OUTPUT = "output"
_DERIVED = "Not used, as they are worked out from other columns: {}."
_ROWS_COMPARED = 2000


def find_tagged_replications(table: Table) -> None:
    """Names such as Rep 1 and wait_run2."""
    spellings: dict[str, str] = {}
    for column in table.columns:
        if column.labels is not None or column.role not in (None, "replication"):
            continue
        stem = names.without_run_tag(column.title) if column.named else None
        if stem is not None and column.role is None and names.says(names.CLOCK, stem):
            continue
        if stem is not None or column.role == "replication":
            column.role = "replication"
            column.output = spellings.setdefault(names.fold(stem or ""), stem or UNNAMED_OUTPUT)
    tagged = table.with_role("replication")
    if len(tagged) == 1 and not tagged[0].chosen and re.search(r"(?i)\br\d+$", tagged[0].name):
        tagged[0].role = None  # a lone R0 or r2 is a quantity


def find_untagged_replications(table: Table, notes: Notes) -> None:
    """Columns with no names, or one name and a number, that look like the same output."""
    families: dict[str, list[Column]] = defaultdict(list)
    for column in table.open_columns():
        if (stem := _family(column)) is not None:
            families[names.fold(stem)].append(column)
    for family in families.values():
        stem = _family(family[0]) or ""
        members = _without_means(family, notes) if not stem else family
        if len(members) < 2:
            continue
        if table.with_role("run-id") or _are_places(stem, members):
            continue
        if not patterns.are_alike([column.values for column in members]):
            notes.add(
                "Read as separate outputs, as their values differ in kind: {}. If they are "
                "replications, give them that role.",
                f"{members[0].name} to {members[-1].name}",
            )
            continue
        for column in members:
            column.role, column.output = "replication", stem or UNNAMED_OUTPUT
        notes.add(
            "Read as replications of one output: {}. If they are not, make them outputs.",
            f"{members[0].name} to {members[-1].name}",
        )


def _are_places(stem: str, members: list[Column]) -> bool:
    """Station 1 and station 2 are two outputs. Many columns named queue are more likely runs."""
    if members[0].base or (names.squash(stem) == "queue" and len(members) >= 5):
        return False
    return names.says(names.NUMBERED_PLACE, stem)


def _family(column: Column) -> str | None:
    """The name that a column shares with its siblings; "" if it says nothing."""
    if not column.named or re.fullmatch("[A-Z]", column.name):
        return ""
    stem = column.base or names.without_number(column.name)
    return "" if stem is not None and names.says(names.PLAIN, stem) else stem


def _without_means(family: list[Column], notes: Notes) -> list[Column]:
    """Unnamed columns may end with the mean of the others, and then figures that follow from it."""
    for count in range(len(family) - 1, max(1, len(family) - 6), -1):
        if _is_worked_out(family[count], family[:count], only_mean=True):
            for column in family[count:]:
                column.role = "ignore"
                notes.aside(_DERIVED, column.name)
            return family[:count]
    return family


def _is_worked_out(column: Column, runs: list[Column], only_mean: bool = False) -> bool:
    table = np.array([run.values[:_ROWS_COMPARED] for run in runs])
    values = column.values[:_ROWS_COMPARED]
    whole = np.isfinite(table).all(axis=0) & np.isfinite(values)
    if len(runs) < 2 or whole.sum() < 5:
        return False
    table, values = table[:, whole], values[whole]
    mean, spread = table.mean(axis=0), table.std(axis=0, ddof=1)
    figures = [mean]
    if not only_mean:
        running = np.cumsum(mean) / np.arange(1, len(mean) + 1)
        figures += [running, spread, table.sum(axis=0), table.min(axis=0), table.max(axis=0)]
    return any(np.abs(values - figure).mean() < 0.05 * spread.mean() for figure in figures)


def drop_derived(table: Table, notes: Notes) -> None:
    """An average is the output only when its replications are absent, and a spread never is."""
    families: dict[str, list[Column]] = defaultdict(list)
    for column in table.with_role("replication"):
        families[column.output].append(column)
    columns = [column for column in table.open_columns() if column.named]
    averaged = {names.AVERAGE.sub("", names.squash(c.name)) for c in columns if _is_average(c)}
    for column in table.open_columns():
        name = names.squash(column.name)
        if families:
            derived = _names_statistic(name, list(families)) or any(
                _is_worked_out(column, family) for family in families.values()
            )
        else:
            derived = bool(averaged) and not _is_average(column) and _is_spread(name, averaged)
        if derived:
            column.role = "ignore"
            notes.aside(_DERIVED, column.name)


def _is_average(column: Column) -> bool:
    return names.says(names.AVERAGE, column.name)


def _names_statistic(name: str, outputs: list[str]) -> bool:
    rests = [name, *(name.replace(names.squash(output), "", 1) for output in outputs)]
    if names.RUNNING.search(name) or (UNNAMED_OUTPUT in outputs and names.AVERAGE.search(name)):
        return True
    return any(names.SUMMARY.search(rest) for rest in rests)


def _is_spread(name: str, averaged: set[str]) -> bool:
    """Such as wait-sd beside wait-mean, or lower and upper beside mean."""
    if names.SPREAD.search(name) or (name in ("n", "count") and "" in averaged):
        return True
    rests = (name.replace(stem, "", 1) for stem in averaged if stem and stem in name)
    return any(rest == "s" or names.SPREAD.search(rest) for rest in rests)
