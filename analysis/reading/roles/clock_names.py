"""Columns that are named like a clock or a counter, where the values bear the name out."""

from collections.abc import Iterator

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.roles import row_numbers
from warmuplab.analysis.reading.roles.evidence import CERTAIN, CLEAR_GAIN, Draft, Evidence
from warmuplab.analysis.reading.table import Column

_FEWEST_READINGS = 10
# From the surest sign of a clock to the least sure. All outweigh a shape with no name.
_IN_ORDER, _COUNTS, _GRID, _SPREAD, _SHORT = (CERTAIN + 2 * rank for rank in (4, 3, 2, 1, 0))


def detect(draft: Draft) -> Iterator[Evidence]:
    indexes = row_numbers.find(draft.table)
    columns = [c for c in draft.numbers if (c.named or c.dated) and c not in indexes]
    named = [c for c in columns if has_clock_name(c) and not patterns.is_constant(c.values)]
    ordered = {c: patterns.levels(c.values) for c in named if _in_order(c, draft)}
    finest = max(ordered.values(), default=0)
    for column in named:
        readings = ordered.get(column, 0)
        if readings >= _FEWEST_READINGS and (
            readings >= 0.7 * finest or _has_no_ties(column, draft)
        ):
            yield _clock(column, draft, _IN_ORDER + _preference(column))
        elif finest < _FEWEST_READINGS and (strength := _out_of_order(column, draft, named)):
            yield _clock(column, draft, strength)
        elif column in ordered and max(map(len, draft.runs)) < _FEWEST_READINGS:
            yield _clock(column, draft, _SHORT)
    for column in (c for c in columns if names.says(names.COUNTER, c.name)):
        values = draft.in_run_order(column)
        if patterns.is_whole(values) and patterns.falling_share(values) < 0.11:
            yield Evidence(column, "time", _COUNTS, "counting the observations")
        elif patterns.is_full_grid(column.values) and draft.gain_from_sorting(column) > -CLEAR_GAIN:
            yield Evidence(column, "time", _GRID - 1, "counting the observations")


def has_clock_name(column: Column) -> bool:
    return (column.named and names.is_clock(column.name)) or column.dated == "date"


def _clock(column: Column, draft: Draft, strength: float) -> Evidence:
    reason = "dates" if column.dated == "date" else "named like a clock"
    of_entities = names.is_entity_clock(column.name) and draft.spans != "periods"
    return Evidence(column, "time", strength, reason, kind="per-entity" if of_entities else None)


def _in_order(column: Column, draft: Draft) -> bool:
    """Rows may have the latest first, but a duration that dies away is no clock."""
    values = draft.in_run_order(column)
    falling = patterns.falling_share(values)
    return falling <= 0.11 or (falling >= 0.89 and patterns.is_evenly_spread(values))


def _has_no_ties(column: Column, draft: Draft) -> bool:
    """A clock that all runs share has few readings, and is no coarser for that."""
    return bool(np.mean(np.diff(draft.one_run(column)) != 0) > 0.9)


def _preference(column: Column) -> float:
    """Below 1, and each wish counts for more than all that follow it."""
    wishes = (
        not names.is_entity_clock(column.name),
        names.says(names.BEGINS, column.name),
        len(patterns.known(column.values)) == len(column.values),
        names.unit_of(column.name) not in ("steps", "ticks"),
        not column.dated,
        "time" in names.squash(column.name),
    )
    return sum(0.5**rank for rank, met in enumerate(wishes, 1) if met)


def _out_of_order(column: Column, draft: Draft, named: list[Column]) -> float:
    """A duration may be called time too, but its values bunch."""
    readings = patterns.levels(column.values)
    starts_of_runs = readings < _FEWEST_READINGS <= len(column.values) / (2 * readings)
    if patterns.is_full_grid(column.values) or (column.dated == "date" and not starts_of_runs):
        return _GRID
    samples = [column.values]
    if names.says(names.BEGINS, column.name):
        samples += [column.values[run.rows] for run in draft.runs[:3]]
        if readings >= _FEWEST_READINGS and patterns.keeps_rising(draft.one_run(column)):
            return _SPREAD * (len(draft.numbers) > 1)
    if readings < _FEWEST_READINGS or not any(map(patterns.is_evenly_spread, samples)):
        return 0
    numbered = (c for c in draft.numbers if c not in named and names.says(names.ENTITY, c.name))
    lasting = not names.is_entity_clock(column.name) and any(_in_order(c, draft) for c in numbered)
    return 0 if lasting or len(draft.numbers) < 2 else _SPREAD
