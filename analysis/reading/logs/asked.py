"""The measures that the options ask for, and what there is to make them of."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.measures.definitions import Measure, parse_measures
from warmuplab.analysis.measures.deriving import summarised, weighted
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.kinds import detect_kind
from warmuplab.analysis.reading.infer.layout import Layout
from warmuplab.analysis.reading.infer.values import output_names
from warmuplab.analysis.reading.logs.events import events_of
from warmuplab.analysis.reading.logs.measuring import holds_values
from warmuplab.analysis.reading.options import Options, fold_name, same_name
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
            found, titles = events_of(layout), output_names(layout)
            events += found.names if found else []
            columns += [titles.get(c, c.name) for c in layout.columns if holds_values(c, layout)]
        return cls(tuple(dict.fromkeys(events)), tuple(dict.fromkeys(columns)))


def as_asked(
    series: list[Series], layouts: list[Layout], options: Options, file: str
) -> list[Series]:
    """Of all series that were read, exactly the measures that the options name, if any."""
    if not (texts := options.measures):
        return series
    found = []
    for name, measure in parse_measures(texts).items():
        if not (runs := [run for run in series if run.window and run.output == name]):
            columns = [_of_column(series, column, options) for column in measure.names]
            if measure.is_of_events or not all(columns):
                raise ReadError(unknown(name, measure, series, layouts, file))
            runs = weighted(columns[0], columns[1], name) if measure.kind == "mean" else columns[0]
        runs = [summarised(run, measure, name) for run in runs]
        found += [replace(run, chosen=True, definition=texts[name]) for run in runs]
    differences = {fold_name(" minus ".join(pair)) for pair in options.differences}
    differences -= set(map(fold_name, texts))
    return found + [run for run in series if fold_name(run.output) in differences]


def _of_column(series: list[Series], name: str, options: Options) -> list[Series]:
    """In a long table, the name may be that of a group of rows. A share would hide the kind."""
    plain = [run for run in series if not run.window]
    runs = [run for run in plain if run.output == name]
    runs = runs or [run for run in plain if same_name(run.output, name)]
    runs = runs or [
        replace(run, output=name, group="")
        for run in plain
        if same_name(f"{run.output} ({run.group})", name) or same_name(_spoken(run), name)
    ]
    found = []
    for group in dict.fromkeys(run.group for run in runs):
        members = [run for run in runs if run.group == group]
        kind = options.kind or detect_kind(f"{runs[0].output} {group}".strip(), members)[0]
        unit = members[0].value_unit or names.unit_of(runs[0].output)
        found += [replace(run, kind=kind, value_unit=unit) for run in members]
    return found


def _spoken(run: Series) -> str:
    return run.group if run.group and names.says(names.PLAIN, run.output) else run.output


def unknown(
    name: str, measure: Measure, series: list[Series], layouts: list[Layout], file: str
) -> str:
    """The refusal of a measure, with what there is to choose from."""
    known = Vocabulary.of(layouts, (_spoken(run) for run in series if not run.window))
    offered = {"events": known.events}
    if measure.is_of_events:
        logs = list(filter(None, map(events_of, layouts)))
        missing = [event for event in measure.names if not any(log.find(event) for log in logs)]
        lacks = f"no event {shorten(missing[0])!r}" if missing else "these events in no one table"
        if not known.events:
            every = listing((c.name for layout in layouts for c in layout.columns), _MOST_LISTED)
            lacks += f". It has no events: give a column the role event or stamp ({every})"
    else:
        column = measure.names[-1 if measure.names[0] in known.columns else 0]
        lacks = f"no column or measure {shorten(column)!r}"
        derived = tuple(dict.fromkeys(run.output for run in series if run.window))
        offered = {"columns of values": known.columns, "measures": derived, **offered}
    lists = (f" Its {what}: {listing(its, _MOST_LISTED)}." for what, its in offered.items() if its)
    return f"The measure {name}: {file} has {lacks}.{''.join(lists)}"
