"""Which sheets of a workbook to read. Those with the same columns go together."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.interpreting import series_of
from warmuplab.analysis.reading.layout.merging import merge_alike
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.files import File
from warmuplab.analysis.reading.sources.workbook import Sheet
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

_MOST_TIMES_SHORTER = 5  # than the likeliest sheet, past which one is taken for a side table


class Promise(NamedTuple):
    replicated: bool
    timed: bool
    length: int  # of the longest run; 0 if there is none
    outputs: frozenset[str]

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        return self.replicated, self.timed, self.length > 0


@dataclass(eq=False)
class SheetSet:
    names: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)


def best_sheets(
    sheets: Iterable[Sheet],
    file: str,
    options: Options,
    read_text: Callable[[File, Options, Notes], list[Table]],
    notes: Notes,
) -> list[Table]:
    sets: dict[frozenset[str], SheetSet] = {}
    faults: dict[str, ReadError] = {}
    every = []
    for sheet in sheets:
        every.append(sheet.name)
        decimal = "." if sheet.has_fractions else options.decimal
        own_notes = Notes()
        try:
            tables = read_text(
                sheet.text, replace(options, encoding="utf-8", decimal=decimal), own_notes
            )
        except ReadError as fault:
            faults[sheet.name] = fault
            continue
        titles = (column.name for table in tables for column in table.columns if column.named)
        found = sets.setdefault(frozenset(map(_kind_of_column, titles)), SheetSet())
        found.names.append(sheet.name)
        found.tables += tables
        found.notes.extend(own_notes)
    chosen = _with_output(list(sets.values()), faults, file, options)
    for found in chosen:
        notes.extend(found.notes)
    read = {name for found in chosen for name in found.names}
    for name in every:
        if name not in read:
            notes.add("Sheets not read: {}. To read one of them, choose the sheet.", name)
    return [table for found in chosen for table in found.tables]


def _kind_of_column(title: str) -> str:
    """A sheet of Rep 1 goes with a sheet of Rep 2."""
    untagged = names.without_run_tag(title)
    return names.fold(title if untagged is None else f"{untagged} #")


def _with_output(
    sets: list[SheetSet], faults: dict[str, ReadError], file: str, options: Options
) -> list[SheetSet]:
    """The likeliest set, and every other that is about as likely to hold output."""
    damaged = {name: f for name, f in faults.items() if not isinstance(f, UnsuitableError)}
    if not sets:
        empty = UnsuitableError(f"{file} has no sheets of cells. Export the output again.")
        raise next(iter((damaged or faults).values()), empty)
    if len(sets) == 1 and not damaged:
        return sets
    promises = {found: promise(found.tables, options) for found in sets}
    likeliest = max(sets, key=lambda found: promises[found].rank)
    best = promises[likeliest]
    # A faulty sheet is passed over only where it is plainly not the output, nor one of its runs.
    if damaged and (len(likeliest.names) > 1 or not (best.replicated and best.timed)):
        raise next(iter(damaged.values()))
    chosen = [likeliest]
    for found, own in promises.items():
        # Without replications, the same output on another sheet is a copy to work on.
        other = own.timed and not any(own.outputs & promises[x].outputs for x in chosen)
        as_likely = own.replicated or (other and not best.replicated)
        if found is not likeliest and as_likely and own.length * _MOST_TIMES_SHORTER >= best.length:
            chosen.append(found)
    _keep_apart({found: promises[found].outputs for found in chosen})
    return chosen


def _keep_apart(outputs: dict[SheetSet, frozenset[str]]) -> None:
    """Rep 1 of a sheet of days and Rep 1 of a sheet of patients are not of one output."""
    holders = Counter(output for own in outputs.values() for output in own)
    for found, own in outputs.items():
        for table in found.tables if any(holders[output] > 1 for output in own) else ():
            table.settings = {**table.settings, "sheet": found.names[0]}


def promise(tables: list[Table], options: Options) -> Promise:
    """What a trial reading finds. The tables stay as they are."""
    series: list[Series] = []
    for table in merge_alike(tables):
        columns = [replace(column) for column in table.columns]
        trial = replace(table, columns=columns, parts=[*table.parts], breaks=[*table.breaks])
        try:
            series += series_of(trial, options, Notes())
        except ReadError:
            continue
    return Promise(
        replicated=len({(one.output, one.group) for one in series}) < len(series),
        timed=any(one.times is not None for one in series),
        length=max((len(one.values) for one in series), default=0),
        outputs=frozenset(names.fold(one.output) for one in series),
    )
