"""Outputs that are one column minus another, a value for each row."""

from collections.abc import Sequence

import numpy as np

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.measures.deriving import BACKWARDS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs import words
from warmuplab.analysis.reading.logs.events import stamp_values
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, listing

_ROWS = 20_000


def is_state_trace(table: Table) -> bool:
    """A column counts up and down from row to row, so each row is a change of state."""
    if "per-entity" in (table.kind, table.irregular_kind):
        return False
    columns = table.with_role(None, "output")[:20]
    return any(c.labels is None and patterns.is_event_count(c.values) for c in columns)


def needs_no_measures(table: Table, stamps: list[Column]) -> bool:
    """The model has worked out its durations itself, or the stamps may not be those of entities."""
    outputs = table.with_role("output", "replication")
    if len(stamps) < 2 or not all(stamp.named for stamp in stamps) or is_state_trace(table):
        return True
    if outputs and not any(words.is_begin_or_end(stamp.name) for stamp in stamps[1:]):
        return not all(words.mentions_time(stamp.name) for stamp in stamps) or len(stamps) < 3
    if any(names.says(names.DURATION, column.name) for column in outputs):
        return True
    times = [values[:_ROWS] for values in stamp_values(stamps)]
    gaps = [later - earlier for k, earlier in enumerate(times[:10]) for later in times[k + 1 : 10]]
    if not any(patterns.levels(gap.round(6)) > 2 for gap in gaps):
        return True
    return any(_is_in(table, gap) for gap in gaps)


def _is_in(table: Table, gaps: Floats) -> bool:
    gaps = gaps[:_ROWS]
    for output in table.with_role("output", "replication")[:50]:
        errors = patterns.known(output.values[:_ROWS] - gaps)
        if errors.size and np.abs(errors).mean() < 0.01 * patterns.known(gaps).mean():
            return True
    return False


def time_in_system(table: Table, stamps: list[Column], notes: Notes) -> Column | None:
    """The last stamp minus the first, if all leave that way and the file does not have it."""
    if table.with_role("output", "replication"):
        stamps = [stamp for stamp in stamps if words.is_begin_or_end(stamp.name)]
        if not any(words.place_in_a_stay(words.moment_of(s.name)) > 0 for s in stamps):
            return None
    if len(stamps) < 2:
        return None
    first, *_, last = stamp_values(stamps)
    gaps = last - first
    known, backwards = patterns.thinned(gaps), gaps < 0
    if not known.size or backwards.mean() > 0.2 or np.ptp(known) < 1e-9 * known.max():
        return None
    if _is_in(table, gaps):
        return None
    column = _difference(stamps[-1], stamps[0], notes)
    column.values = np.where(backwards, np.nan, gaps)
    if count := np.count_nonzero(backwards):
        notes.add(BACKWARDS + ": {}.", f"{column.name} ({count:,})")
    return column


def asked_difference(table: Table, pair: Sequence[str], notes: Notes) -> Column:
    found = [next((c for c in table.columns if same_name(c.name, n)), None) for n in pair]
    later, earlier = found
    if later is None or earlier is None or later.labels is not None or earlier.labels is not None:
        raise ReadError(
            f"{table.name}: the difference needs two columns of numbers or dates, not "
            f"{listing(pair)}. The columns: {listing((c.name for c in table.columns), 20)}."
        )
    column = _difference(later, earlier, notes)
    below = np.count_nonzero(column.values < 0)
    if below and {later.role, earlier.role} <= {"time", "stamp"}:
        notes.add(
            "Some ends come before their start, and were kept: {}.", f"{column.name} ({below:,})"
        )
    return column


def _difference(later: Column, earlier: Column, notes: Notes) -> Column:
    name = f"{later.name} minus {earlier.name}"
    notes.add("Worked out from two columns: {}.", name)
    values, unit = later.values - earlier.values, names.unit_of(earlier.name) or earlier.unit
    return Column(name, values, unit=unit, dated="duration" if later.dated else "", role="output")
