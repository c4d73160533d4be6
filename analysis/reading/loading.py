"""Files, arrays and DataFrames to tables and vectors, before any column has its role."""

import re
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from pathlib import PurePath
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from warmuplab.analysis.core import patterns
from warmuplab.analysis.core.dataset import Source
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import Series, distinct_clocks
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.apply.series import series_of
from warmuplab.analysis.reading.formats import (
    benchmarks,
    molecular,
    netlogo,
    omnetpp,
    pairs,
    signatures,
    sumo,
)
from warmuplab.analysis.reading.formats.arrays import (
    array_table,
    frame_table,
    read_npy,
    read_parquet,
)
from warmuplab.analysis.reading.formats.documents import read_document
from warmuplab.analysis.reading.formats.trees import tables_in
from warmuplab.analysis.reading.grid.arrangement import upright, without_end_markers
from warmuplab.analysis.reading.grid.panels import read_grid
from warmuplab.analysis.reading.infer.choosing import infer
from warmuplab.analysis.reading.infer.keys import stem_of
from warmuplab.analysis.reading.options import Options, parse_options
from warmuplab.analysis.reading.sources.archives import Unpacker
from warmuplab.analysis.reading.sources.files import File, describe, find_files
from warmuplab.analysis.reading.sources.text import Text, read_text
from warmuplab.analysis.reading.sources.workbook import read_sheets
from warmuplab.analysis.reading.table import Table, stacked
from warmuplab.analysis.running.listing import LISTING, Listing, listed_runs
from warmuplab.analysis.words.notes import Notes, listing
from warmuplab.analysis.words.numbers import count

SKIPPED = "Skipped, as not output over time: {}."
_TEXT_FORMATS = (netlogo, molecular, benchmarks, pairs)  # each has `matches` and `read`
_MOST_TIMES_SHORTER = 5  # than the likeliest sheet, past which one is taken for a side table
_PAIR = re.compile(r"([^\W\d][\w ]{0,40})\"? ?[=:,;\t]+[ \"]*([-\w.]+(?:,\d+)?)")
_RESULT = re.compile("observ|measur|actual|realis|realiz|accept|mean|av(?:g|erage)|util|busy|total")
_TIMES = re.compile("time|clock|zeit|temp[os]|tiempo|^t$")
_PRECISE = re.compile(r"[.,]\d{3}")


class Loader:
    """What it found on the way stays here after a failure too, for the correction page."""

    def __init__(self, options: Options, notes: Notes) -> None:
        self.options, self.notes = options, notes
        self.tables: list[Table] = []
        self.vectors: list[Series] = []  # from files that hold no table
        self.refusals: list[UnsuitableError] = []  # of what was skipped
        self.sheets: list[str] = []
        self._values = 0
        self.listing: Listing | None = None  # of the runs that `warmuplab run` made
        self.heads: dict[str, Text] = {}  # the first lines of each text file and sheet

    def load(self, source: Any) -> tuple[str, tuple[Source, ...]]:
        """Fill `tables` and `vectors`. Gives the source's name for messages, and its files."""
        if isinstance(source, pd.DataFrame | pd.Series | np.ndarray):
            if isinstance(source, np.ndarray):
                table = array_table(source, "The array", "", self.options.orientation)
            else:
                table = frame_table(pd.DataFrame(source), "The DataFrame", "")
            self.tables = self._prepared([table], self.notes)
            return table.name, ()
        several = isinstance(source, Iterable) and not isinstance(source, str)
        given = find_files(list(source) if several else [source], self.notes)
        with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as hasher:
            files = list(Unpacker(folder).unpack(given))
            sources = hasher.map(describe, (file.path for file in given))  # while they are parsed
            index = next((file for file in files if file.name == LISTING), None)
            self._read_listed(index, files) if index else self._read_likeliest(files)
            self.tables = _merged(_with_clock_file(self.tables, self.notes))
            others = f" (and {count(len(given) - 1, 'other')})" if given[1:] else ""
            return given[0].name + others, tuple(sources)

    def _read_listed(self, index: File, files: list[File]) -> None:
        self.listing = listed_runs(index.read())
        self.options = parse_options({**self.listing.options, **self.options.to_json()})
        by_name = {file.name: file for file in files}
        if missing := [run.file for run in self.listing.runs if run.file not in by_name]:
            raise ReadError(
                f"{LISTING} lists runs whose files are not with it: {listing(missing)}."
            )
        for run in self.listing.runs:
            tables, vectors = len(self.tables), len(self.vectors)
            self._read_files([by_name[run.file]._replace(label=run.file)])
            if self.refusals:
                raise self.refusals[0]
            self.tables[tables:] = [
                replace(x, settings={"listed": run.scenario}, preamble=())
                for x in self.tables[tables:]
            ]
            self.vectors[vectors:] = [replace(x, source=run.file) for x in self.vectors[vectors:]]

    def _read_likeliest(self, files: list[File]) -> None:
        """Beside tables of output, JSON and XML files mostly hold a model's inputs."""
        wanted = [file for file in files if file.may_be_output] or files
        for file in sorted(set(files) - set(wanted)):
            self.notes.aside(SKIPPED, file.name)
        documents = {file: None for file in wanted if file.name.lower().endswith((".json", ".xml"))}
        self._read_files([file for file in wanted if file not in documents])
        if documents and (self.vectors or _promise(self.tables, self.options).length):
            for file in documents:
                self.notes.aside("Not read beside other output: {}. Give them alone.", file.name)
        else:
            self._read_files(list(documents))

    def _read_files(self, files: list[File]) -> None:
        for file in files:
            try:
                tables = self._tables_of(file)
            except UnsuitableError as refusal:
                self.skip(file.name, refusal)
                continue
            except MemoryError:
                raise ReadError(
                    f"{file.name} needs more memory than is free. Use less data, or CSV."
                ) from None
            self.tables += tables
            self._values += sum(table.frame.size for table in tables)
            enforce("values", self._values, file.name, ReadError)

    def _tables_of(self, file: File) -> list[Table]:
        if file.is_workbook:
            self.sheets, sheets = read_sheets(file, self.options.sheet)
            return self._best_sheets(sheets, file)
        if (start := file.read(8)).startswith(b"PK\x03\x04"):
            raise UnsuitableError(
                f"{file.name} is a saved study, not simulation output. Open it as a study: in "
                "Python, with open_study."
            )
        if start.startswith((b"PAR1", b"\x93NUMPY")):
            table = (
                read_parquet(file)
                if start[:1] == b"P"
                else read_npy(file, self.options.orientation)
            )
            return self._prepared([table], self.notes)
        return self._text_tables(read_text(file, self.options.encoding, self.notes), self.notes)

    def _text_tables(self, text: Text, notes: Notes) -> list[Table]:
        options = self.options
        self.heads[text.name] = Text(text.label, text.content[: 20_000 if self.heads else 1 << 20])
        if document := read_document(text, notes):
            root, tag = document
            sumo.refuse_inputs(tag, text.name)
            tables = benchmarks.read_json(root, text, notes) or tables_in(
                root, tag, text, options, notes
            )
            return self._prepared(tables, notes, tag)
        if (vectors := omnetpp.read(text, notes)) is not None:
            self.vectors += vectors
            self._values += sum(2 * len(vector.values) for vector in vectors)
            return []
        signatures.refuse_traces(text)
        told_of_a_table = options.separator is not None or options.header is not None
        known = next(
            (x for x in _TEXT_FORMATS[: -1 if told_of_a_table else None] if x.matches(text)), None
        )
        return self._prepared(
            known.read(text.whole(), options, notes) if known else read_grid(text, options, notes),
            notes,
        )

    def _prepared(self, tables: list[Table], notes: Notes, tag: str = "") -> list[Table]:
        tables = [own for table in tables for own in upright(table, self.options, notes)]
        tables = [
            x
            if x.format
            else sumo.recognise(x, tag, notes) or signatures.recognise(x, self.options, notes)
            for x in tables
        ]
        return [table if table.format else without_end_markers(table, notes) for table in tables]

    def _best_sheets(self, sheets: dict[str, pd.DataFrame], file: File) -> list[Table]:
        """Sheets with the same columns go together, and a sheet of Rep 1 with a sheet of Rep 2."""
        sets: dict[frozenset[str], dict[str, list[Table]]] = defaultdict(dict)
        faults: list[ReadError] = []
        notes = {name: Notes() for name in sheets}
        for name, cells in sheets.items():
            text = Text.of_cells(f"{file.label}, sheet {name.replace('/', '-')}", cells)
            try:
                tables = self._text_tables(
                    text.whole() if cells.shape[1] == 1 else text, notes[name]
                )
            except ReadError as fault:
                faults.append(fault)
                continue
            titles = (
                c.title if stem_of(c) is None else f"{stem_of(c)} #"
                for x in tables
                for c in x.columns
            )
            sets[frozenset(map(names.fold, titles)) - {""}][name] = tables
        damaged = [fault for fault in faults if not isinstance(fault, UnsuitableError)]
        if not sets:
            raise next(iter(damaged or faults))
        chosen = _with_output(list(sets.values()), damaged, self.options)
        for name in sheets:
            if name in chosen:
                self.notes.extend(notes[name])
            else:
                self.notes.add("Sheets not read: {}. To read one of them, choose the sheet.", name)
        return [table for tables in chosen.values() for table in tables]

    def skip(self, name: str, refusal: UnsuitableError) -> None:
        self.refusals.append(refusal)
        self.notes.add(SKIPPED, name)


class _Promise(NamedTuple):
    replicated: bool
    timed: bool
    length: int  # of the longest run; 0 if there is none
    outputs: frozenset[str]


def _promise(tables: list[Table], options: Options) -> _Promise:
    """What a trial reading finds."""
    series: list[Series] = []
    for table in _merged(tables):
        with suppress(ReadError):
            series += series_of(infer(table, options, Notes(), []), Notes(), [])[1]
    replicated = len({(one.output, one.group) for one in series}) < len(series)
    length = max((len(one.values) for one in series), default=0)
    return _Promise(
        replicated,
        bool(distinct_clocks(series)),
        length,
        frozenset(names.fold(x.output) for x in series),
    )


def _with_output(
    sets: list[dict[str, list[Table]]], damaged: list[ReadError], options: Options
) -> dict[str, list[Table]]:
    """The likeliest set of sheets, and every other that is about as likely to hold output."""
    if len(sets) == 1 and not damaged:
        return sets[0]
    promises = [
        _promise([table for own in sheets.values() for table in own], options) for sheets in sets
    ]
    chosen = [max(range(len(sets)), key=lambda k: (*promises[k][:2], promises[k].length > 0))]
    best = promises[chosen[0]]
    # A faulty sheet is passed over only where it is plainly not the output, nor one of its runs.
    if damaged and (len(sets[chosen[0]]) > 1 or not (best.replicated and best.timed)):
        raise damaged[0]
    for k, own in enumerate(promises):
        # Without replications, the same output on another sheet is a copy to work on.
        other = (
            own.timed
            and not best.replicated
            and not any(own.outputs & promises[x].outputs for x in chosen)
        )
        chosen += [k] * (
            k not in chosen
            and (own.replicated or other)
            and own.length * _MOST_TIMES_SHORTER >= best.length
        )
    # Rep 1 of a sheet of days and Rep 1 of a sheet of patients are not of one output.
    clash = {
        k: {"sheet": next(iter(sets[k]))}
        for k, x in permutations(chosen, 2)
        if promises[k].outputs & promises[x].outputs
    }
    return {
        name: [replace(table, settings={**table.settings, **clash.get(k, {})}) for table in tables]
        for k in chosen
        for name, tables in sets[k].items()
    }


def _merged(tables: list[Table]) -> list[Table]:
    """Lines such as "servers = 3" above the tables make scenarios of them, where they differ."""
    stated = list(map(_stated, tables)) if tables[1:] else [{}] * len(tables)
    differing = []
    for key in stated[0] if stated else ():
        values = [settings.get(key, "") for settings in stated]
        measured = len(set(values)) == len(values) and any(map(_PRECISE.search, values))
        differing += [key] * (all(values) and len(set(values)) > 1 and not measured)
    sets: dict[object, list[Table]] = defaultdict(list)
    for table, own in zip(tables, stated, strict=True):
        settings = {**table.settings, **{key: own[key] for key in differing}}
        columns = frozenset(
            (names.fold(c.name), not c.labels, c.dated)
            for c in table.columns
            if c.title or not c.is_empty
        )
        sets[columns, tuple(settings.items()), table.turned].append(
            replace(table, settings=settings) if differing else table
        )
    return list(map(stacked, sets.values()))


def _stated(table: Table) -> dict[str, str]:
    found = (pair for line in table.preamble[:100] for pair in _PAIR.findall(line[:300]))
    return {
        key.strip(): x
        for key, x in found
        if names.says(names.SETTING, key) and not names.says(_RESULT, key)
    }


def _with_clock_file(tables: list[Table], notes: Notes) -> list[Table]:
    """Programs often print each array to a file of its own: one of times, and others of values."""
    if len(tables) < 2 or any(table.frame.shape != (len(tables[0]), 1) for table in tables):
        return tables
    rising = [
        x.name
        for x in tables
        if patterns.never_falls(x.columns[0].values)
        and not (x.columns[0].is_constant or x.columns[0].labels)
    ]
    if len(rising) != 1 or not _TIMES.search(names.fold(clock := PurePath(rising[0]).stem)):
        return tables
    notes.add("Taken for the clock of the other files: {}.", rising[0])
    joined = tables[0].with_columns(
        (PurePath(table.name).stem, table.frame.iloc[:, 0], "") for table in tables
    )
    return [replace(joined, roles={clock: "time"})]
