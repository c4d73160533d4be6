"""Files, arrays and DataFrames to tables and vectors, before any column has its role."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import chain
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
    arrays,
    benchmarks,
    molecular,
    netlogo,
    omnetpp,
    pairs,
    signatures,
    sumo,
)
from warmuplab.analysis.reading.formats.documents import read_document
from warmuplab.analysis.reading.formats.trees import tables_in
from warmuplab.analysis.reading.grid.arrangement import upright, without_end_markers
from warmuplab.analysis.reading.grid.panels import read_grid
from warmuplab.analysis.reading.infer.choosing import infer
from warmuplab.analysis.reading.infer.keys import stem_of
from warmuplab.analysis.reading.options import Options, parse_options
from warmuplab.analysis.reading.sources.archives import Unpacker, read_sheets
from warmuplab.analysis.reading.sources.files import File, describe, find_files
from warmuplab.analysis.reading.sources.text import Text, read_text
from warmuplab.analysis.reading.table import Table, stacked
from warmuplab.analysis.running.listing import LISTING, Listing, listed_runs
from warmuplab.analysis.words.notes import Notes, listing
from warmuplab.analysis.words.numbers import count

SKIPPED = "Skipped, as not output over time: {}."
# Each gives None for a text of another kind.
_READERS = netlogo.read, molecular.read_gromacs, molecular.read_lammps, benchmarks.read_jmh
_MOST_TIMES_SHORTER = 5  # than the likeliest sheet, past which one is taken for a side table
_PAIR = re.compile(r"([^\W\d][\w ]{0,40})\"? ?[=:,;\t]+[ \"]*([-\w.]+(?:,\d+)?)")
_RESULT = re.compile("observ|measur|actual|realis|realiz|accept|mean|av(?:g|erage)|util|busy|total")
_TIMES = re.compile("time|clock|zeit|temp[os]|tiempo|^t$")
_PRECISE = re.compile(r"[.,]\d{3}")
_Sheets = dict[str, list[Table]]  # by the sheet's name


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
                table = arrays.array_table(source, "The array", "", self.options.orientation)
            else:
                table = arrays.frame_table(pd.DataFrame(source), "The DataFrame", "")
            self.tables = self._prepared([table], self.notes)
            return table.name, ()
        several = isinstance(source, Iterable) and not isinstance(source, str)
        given = find_files(list(source) if several else [source], self.notes)
        with TemporaryDirectory() as folder, ThreadPoolExecutor(1) as hasher:
            files = list(Unpacker(folder).unpack(given))
            sources = hasher.map(describe, (file.path for file in given))  # while they are parsed
            index = next((file for file in files if file.name == LISTING), None)
            if index:
                self._read_listed(index, files)
            else:
                self._read_likeliest(files)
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
            for k, table in enumerate(self.tables[tables:], tables):
                self.tables[k] = replace(table, settings={"listed": run.scenario}, preamble=())
            for vector in self.vectors[vectors:]:
                vector.source = run.file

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
                message = f"{file.name} needs more memory than is free. Use less data, or CSV."
                raise ReadError(message) from None
            self.tables += tables
            self._values += sum(table.frame.size for table in tables)
            enforce("values", self._values, file.name, ReadError)

    def _tables_of(self, file: File) -> list[Table]:
        start = file.read(8)
        if file.is_workbook:
            return self._best_sheets(file)
        if start.startswith(b"PK\x03\x04"):
            raise UnsuitableError(
                f"{file.name} is a saved study, not simulation output. Open it as a study: in "
                "Python, with open_study."
            )
        if start.startswith(b"PAR1"):
            return self._prepared([arrays.read_parquet(file)], self.notes)
        if start.startswith(b"\x93NUMPY"):
            return self._prepared([arrays.read_npy(file, self.options.orientation)], self.notes)
        return self._text_tables(read_text(file, self.options.encoding, self.notes), self.notes)

    def _text_tables(self, text: Text, notes: Notes) -> list[Table]:
        self.heads[text.name] = Text(text.label, text.content[: 20_000 if self.heads else 1 << 20])
        if document := read_document(text, notes):
            root, tag = document
            sumo.refuse_inputs(tag, text.name)
            timings = benchmarks.read_json(root, text, notes)
            return self._prepared(timings or tables_in(root, text, self.options, notes), notes, tag)
        if vectors := omnetpp.read(text, notes):
            self.vectors += vectors
            self._values += sum(2 * len(vector.values) for vector in vectors)
            return []
        signatures.refuse_traces(text)
        readings = (read(text, self.options, notes) for read in (*_READERS, pairs.read, read_grid))
        return self._prepared(next(filter(None, readings)), notes)

    def _prepared(self, tables: list[Table], notes: Notes, tag: str = "") -> list[Table]:
        """Upright, and with the roles that the names of a tool's columns declare."""
        prepared = []
        for table in chain(*(upright(found, self.options, notes) for found in tables)):
            if not table.format:
                table = sumo.recognise(table, tag, notes)
            if not table.format:
                table = signatures.recognise(table, self.options, notes)
            prepared.append(table if table.format else without_end_markers(table, notes))
        return prepared

    def _best_sheets(self, file: File) -> list[Table]:
        """Sheets with the same columns go together, and a sheet of Rep 1 with a sheet of Rep 2."""
        self.sheets, sheets = read_sheets(file, self.options.sheet)
        sets: dict[frozenset[str], _Sheets] = defaultdict(dict)
        notes, faults = {name: Notes() for name in sheets}, []
        for name, cells in sheets.items():
            text = Text.of_cells(f"{file.label}, sheet {name.replace('/', '-')}", cells)
            text = text.whole() if cells.shape[1] == 1 else text  # its cells may be whole lines
            try:
                tables = self._text_tables(text, notes[name])
            except ReadError as fault:
                faults.append(fault)
                continue
            columns = (column for table in tables for column in table.columns)
            titles = (c.title if stem_of(c) is None else f"{stem_of(c)} #" for c in columns)
            sets[frozenset(map(names.fold, titles)) - {""}][name] = tables
        damaged = [fault for fault in faults if not isinstance(fault, UnsuitableError)]
        if not sets:
            raise (damaged or faults)[0]
        chosen = _with_output(list(sets.values()), damaged, self.options)
        for name in sheets:
            if name in chosen:
                self.notes.extend(notes[name])
            else:
                self.notes.add("Sheets not read: {}. To read one of them, choose the sheet.", name)
        return list(chain(*chosen.values()))

    def skip(self, name: str, refusal: UnsuitableError) -> None:
        self.refusals.append(refusal)
        self.notes.add(SKIPPED, name)


class _Promise(NamedTuple):
    replicated: bool
    timed: bool
    length: int  # of the longest run; 0 if there is none
    outputs: set[str]


def _promise(tables: Iterable[Table], options: Options) -> _Promise:
    """What a trial reading finds."""
    runs: list[Series] = []
    for table in _merged(list(tables)):
        with suppress(ReadError):
            runs += series_of(infer(table, options, Notes(), []), Notes(), [])[1]
    replicated = len({(run.output, run.group) for run in runs}) < len(runs)
    length = max((len(run.values) for run in runs), default=0)
    outputs = {names.fold(run.output) for run in runs}
    return _Promise(replicated, bool(distinct_clocks(runs)), length, outputs)


def _with_output(sets: list[_Sheets], damaged: list[ReadError], options: Options) -> _Sheets:
    """The likeliest set of sheets, and every other that is about as likely to hold output."""
    if len(sets) == 1 and not damaged:
        return sets[0]
    tried = [(sheets, _promise(chain(*sheets.values()), options)) for sheets in sets]
    chosen = [max(tried, key=lambda pair: (pair[1].replicated, pair[1].timed, pair[1].length > 0))]
    likeliest, best = chosen[0]
    # A faulty sheet is passed over only where it is plainly not the output, nor one of its runs.
    if damaged and (len(likeliest) > 1 or not (best.replicated and best.timed)):
        raise damaged[0]
    outputs = Counter(best.outputs)
    for sheets, promise in tried:
        # Without replications, the same output on another sheet is a copy to work on.
        is_new = promise.timed and not best.replicated and promise.outputs.isdisjoint(outputs)
        is_long = promise.length * _MOST_TIMES_SHORTER >= best.length
        if sheets is not likeliest and is_long and (promise.replicated or is_new):
            chosen.append((sheets, promise))
            outputs.update(promise.outputs)
    found = {}
    for sheets, promise in chosen:
        # Rep 1 of a sheet of days and Rep 1 of a sheet of patients are not of one output.
        clashes = any(outputs[name] > 1 for name in promise.outputs)
        apart = {"sheet": next(iter(sheets))} if clashes else {}
        for name, tables in sheets.items():
            found[name] = [replace(table, settings={**table.settings, **apart}) for table in tables]
    return found


def _merged(tables: list[Table]) -> list[Table]:
    """Lines such as "servers = 3" above the tables make scenarios of them, where they differ."""
    if len(tables) < 2:
        return tables
    stated, differing = list(map(_stated, tables)), []
    for key in stated[0]:
        values = [settings.get(key, "") for settings in stated]
        measured = len(set(values)) == len(values) and any(map(_PRECISE.search, values))
        if all(values) and len(set(values)) > 1 and not measured:
            differing.append(key)
    sets: dict[object, list[Table]] = defaultdict(list)
    for table, above in zip(tables, stated, strict=True):
        settings = {**table.settings, **{key: above[key] for key in differing}}
        used = (column for column in table.columns if column.title or not column.is_empty)
        columns = frozenset((names.fold(c.name), not c.labels, c.dated) for c in used)
        alike = sets[columns, tuple(settings.items()), table.turned]
        alike.append(replace(table, settings=settings) if differing else table)
    return list(map(stacked, sets.values()))


def _stated(table: Table) -> dict[str, str]:
    found = (pair for line in table.preamble[:100] for pair in _PAIR.findall(line[:300]))
    settings = ((key, value) for key, value in found if names.says(names.SETTING, key))
    return {key.strip(): value for key, value in settings if not names.says(_RESULT, key)}


def _with_clock_file(tables: list[Table], notes: Notes) -> list[Table]:
    """Programs often print each array to a file of its own: one of times, and others of values."""
    if len(tables) < 2 or any(table.frame.shape != (len(tables[0]), 1) for table in tables):
        return tables
    columns = ((PurePath(table.name).stem, table.frame.iloc[:, 0], "") for table in tables)
    joined = tables[0].with_columns(columns)
    varying = (column for column in joined.columns if not (column.is_constant or column.labels))
    rising = [column for column in varying if patterns.never_falls(column.values)]
    if len(rising) != 1 or not _TIMES.search(names.fold(rising[0].title)):
        return tables
    clock_file = tables[joined.columns.index(rising[0])].name
    notes.add("Taken for the clock of the other files: {}.", clock_file)
    return [replace(joined, roles={rising[0].name: "time"})]
