"""The measures that the options ask for, and what there is to make them of."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.measures.definitions import OfColumn, OfEvents, parse_measures, sources_of
from warmuplab.analysis.measures.deriving import summarised, weighted
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import detect_kind
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.events import events_of
from warmuplab.analysis.reading.logs.measuring import holds_values
from warmuplab.analysis.reading.options import Options, same_name
from warmuplab.analysis.words.notes import listing, shorten

_MOST_LISTED = 30


class Vocabulary(NamedTuple):
    """What measures can be made of."""

    events: tuple[str, ...]
    columns: tuple[str, ...]

    @classmethod
    def of(cls, layouts: Iterable[Layout], outputs: Iterable[str] = ()) -> "Vocabulary":
        events, columns = [], list(outputs)
        for layout in layouts:
            found, own = events_of(layout), output_names(layout)
            events += found.names if found else []
            columns += [own.get(c, c.name) for c in layout.columns if holds_values(c, layout)]
        return cls(tuple(dict.fromkeys(events)), tuple(dict.fromkeys(columns)))


def as_asked(
    series: list[Series], layouts: list[Layout], options: Options, file: str
) -> list[Series]:
    """Of all series that were read, exactly the measures that the options name, if any."""
    if not options.measures:
        return series
    found = []
    for name, definition in parse_measures(options.measures).items():
        if not (runs := [one for one in series if one.window and one.output == name]):
            sources = sources_of(definition)
            columns = [
                _of_column(series, x.name) if isinstance(x, OfColumn) else [] for x in sources
            ]
            if not all(columns):
                raise ReadError(unknown(name, sources[columns.index([])], series, layouts, file))
            own = weighted(columns[0], columns[1], name) if columns[1:] else columns[0]
            for group in dict.fromkeys(run.group for run in own):
                members = [run for run in own if run.group == group]
                kind = options.kind or detect_kind(f"{own[0].output} {group}".strip(), members)[0]
                unit = members[0].value_unit or names.unit_of(own[0].output)
                runs += summarised(
                    [replace(x, kind=kind, value_unit=unit) for x in members], definition, name
                )
        found += [replace(run, chosen=True, definition=options.measures[name]) for run in runs]
    differences = [
        x for pair in options.differences if (x := " minus ".join(pair)) not in options.measures
    ]
    return found + [one for one in series if any(same_name(one.output, x) for x in differences)]


def _of_column(series: list[Series], name: str) -> list[Series]:
    """In a long table, the name may be that of a group of rows."""
    own = [one for one in series if not one.window]
    grouped = (
        x for x in own if same_name(f"{x.output} ({x.group})", name) or same_name(_spoken(x), name)
    )
    exact, alike = (
        [x for x in own if x.output == name],
        [x for x in own if same_name(x.output, name)],
    )
    return exact or alike or [replace(one, output=name, group="") for one in grouped]


def _spoken(one: Series) -> str:
    return one.group if one.group and names.says(names.PLAIN, one.output) else one.output


def unknown(
    name: str, source: OfEvents | OfColumn, series: list[Series], layouts: list[Layout], file: str
) -> str:
    """The refusal of a measure, with what there is to choose from."""
    known = Vocabulary.of(layouts, (_spoken(one) for one in series if not one.window))
    offered = {"events": known.events}
    if isinstance(source, OfColumn):
        lacks = f"no column or measure {shorten(source.name)!r}"
        offered = {
            "columns of values": known.columns,
            "measures": tuple({x.output: 0 for x in series if x.window}),
            **offered,
        }
    else:
        logs = list(filter(None, map(events_of, layouts)))
        missing = [event for event in source.events if not any(log.find(event) for log in logs)]
        lacks = f"no event {shorten(missing[0])!r}" if missing else "these events in no one table"
        every = listing((c.name for layout in layouts for c in layout.columns), _MOST_LISTED)
        lacks += (
            ""
            if known.events
            else f". It has no events: give a column the role event or stamp ({every})"
        )
    rest = (f" Its {what}: {listing(own, _MOST_LISTED)}." for what, own in offered.items() if own)
    return f"The measure {name}: {file} has {lacks}.{''.join(rest)}"
