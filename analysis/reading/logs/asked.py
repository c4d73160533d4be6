"""The measures that the options ask for, and what there is to make them of."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.measures.definitions import (
    Definition,
    OfColumn,
    OfEvents,
    parse_measures,
    source_of,
)
from warmuplab.analysis.measures.deriving import summarised
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.logs.events import events_of
from warmuplab.analysis.reading.options import Options, same_name
from warmuplab.analysis.reading.outputs.kinds import detect_kind
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import listing, shorten

_MOST_LISTED = 30


@dataclass(frozen=True)
class Vocabulary:
    """What measures can be made of."""

    events: tuple[str, ...]
    columns: tuple[str, ...]

    @classmethod
    def of(cls, tables: Iterable[Table], outputs: Iterable[str] = ()) -> "Vocabulary":
        events, columns = [], list(outputs)
        for table in tables:
            if found := events_of(table):
                events += found.names
            columns += [c.output or c.name for c in table.columns if holds_values(c)]
        return cls(tuple(dict.fromkeys(events)), tuple(dict.fromkeys(columns)))


def holds_values(column: Column) -> bool:
    usable = column.role in ("output", "replication", "ignore")
    return usable and column.labels is None and column.dated != "date"


def as_asked(
    series: list[Series], tables: list[Table], options: Options, file: str
) -> list[Series]:
    """Of all series that were read, exactly the measures that the options name, if any."""
    if not options.measures:
        return series
    found = []
    for name, definition in parse_measures(options.measures).items():
        source = source_of(definition)
        runs = [one for one in series if one.window and one.output == name]
        if not runs and isinstance(source, OfColumn):
            runs = _of_column(series, source, definition, name, options)
        if not runs:
            raise ReadError(unknown(name, source, series, tables, file))
        found += [replace(run, chosen=True, definition=options.measures[name]) for run in runs]
    differences = [f"{later} minus {earlier}" for later, earlier in options.differences]
    differences = [name for name in differences if name not in options.measures]
    return found + [one for one in series if any(same_name(one.output, d) for d in differences)]


def _of_column(
    series: list[Series], column: OfColumn, definition: Definition, name: str, options: Options
) -> list[Series]:
    """In a long table, the name may be that of a group of rows."""
    own = [one for one in series if not one.window]
    runs = (
        [one for one in own if one.output == column.name]
        or [one for one in own if same_name(one.output, column.name)]
        or [
            replace(one, output=column.name, group="")
            for one in own
            if same_name(f"{one.output} ({one.group})", column.name)
            or (same_name(one.group, column.name) and names.says(names.PLAIN, one.output))
        ]
    )
    found = []
    for group in dict.fromkeys(run.group for run in runs):
        members = [run for run in runs if run.group == group]
        kind = options.kind or detect_kind(f"{column.name} {group}".strip(), members)[0]
        unit = members[0].value_unit or names.unit_of(column.name)
        members = [replace(run, kind=kind, value_unit=unit) for run in members]
        found += summarised(members, definition, name)
    return found


def unknown(
    name: str, source: OfEvents | OfColumn, series: list[Series], tables: list[Table], file: str
) -> str:
    """The refusal of a measure, with what there is to choose from."""
    plain = (s for s in series if not s.window)
    known = Vocabulary.of(
        tables,
        (s.group if names.says(names.PLAIN, s.output) and s.group else s.output for s in plain),
    )
    events = f"Its events: {listing(known.events, _MOST_LISTED)}." if known.events else ""
    columns = (
        f"Its columns of values: {listing(known.columns, _MOST_LISTED)}." if known.columns else ""
    )
    if isinstance(source, OfColumn):
        measures = listing(dict.fromkeys(one.output for one in series if one.window))
        lacks = f"no column or measure {shorten(source.name)!r}"
        rest = [columns, measures and f"The measures: {measures}.", events]
    else:
        logs = [found for found in map(events_of, tables) if found]
        missing = [e for e in source.events if not any(log.find(e) for log in logs)]
        lacks = f"no event {shorten(missing[0])!r}" if missing else "these events in no one table"
        every = listing((c.name for table in tables for c in table.columns), _MOST_LISTED)
        rest = [events or f"It has no events: give a column the role event or stamp ({every})."]
    return " ".join(filter(None, [f"The measure {name}: {file} has {lacks}.", *rest]))
