"""A measure that the user defined may rest on a column that would not be used otherwise."""

from collections.abc import Iterator

from warmuplab.analysis.measures.definitions import OfColumn, parse_measures, source_of
from warmuplab.analysis.reading.logs.asked import holds_values
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.roles.evidence import FORMAT, Draft, Evidence
from warmuplab.analysis.reading.table import Column, Table


def detect(draft: Draft) -> Iterator[Evidence]:
    roles: dict[Column, str] = {}
    for source in map(source_of, parse_measures(draft.options.measures or {}).values()):
        if isinstance(source, OfColumn):
            for column in draft.table.with_role("ignore"):
                if same_name(column.name, source.name) and holds_values(column):
                    roles.setdefault(column, "output")
        elif not draft.table.with_role("event"):
            _add_events(source.events, draft.table, roles)
    for column, role in roles.items():
        yield Evidence(column, role, FORMAT, "named in a measure", "")


def _add_events(events: tuple[str, ...], table: Table, roles: dict[Column, str]) -> None:
    """They are columns of times, or else the labels of one column."""
    for column in table.with_role("output", "ignore"):
        if "event" in roles.values():
            return
        if column.labels is None and any(same_name(column.name, name) for name in events):
            if roles.get(column) != "time":
                timed = table.with_role("time") or "time" in roles.values()
                roles[column] = "stamp" if timed else "time"
        elif column.role == "ignore" and set(events) <= set((column.labels or [])[:1000]):
            roles[column] = "event"
