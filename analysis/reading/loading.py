"""Files, arrays and DataFrames to tables and vectors, before any column has its role."""

import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

from warmuplab.analysis.core.dataset import MadeBy, Question, Source
from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import Series
from warmuplab.analysis.reading.delimited.tables import read_delimited
from warmuplab.analysis.reading.documents import pairs
from warmuplab.analysis.reading.documents.parsing import Document, read_document
from warmuplab.analysis.reading.documents.trees import tables_in
from warmuplab.analysis.reading.layout.dates import convert_dates
from warmuplab.analysis.reading.layout.end_markers import drop_end_markers
from warmuplab.analysis.reading.layout.orientation import orient
from warmuplab.analysis.reading.layout.sheets import best_sheets, promise
from warmuplab.analysis.reading.layout.side_by_side import split_side_by_side
from warmuplab.analysis.reading.options import Options, parse_options
from warmuplab.analysis.reading.simulators import (
    arena,
    benchmarks,
    gromacs,
    lammps,
    netlogo,
    omnetpp,
    signatures,
    sumo,
    xes,
)
from warmuplab.analysis.reading.sources import arrays
from warmuplab.analysis.reading.sources.archives import Unpacker
from warmuplab.analysis.reading.sources.files import SKIPPED, File, describe, files_at, find_paths
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.sources.workbook import read_sheets
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, counted, listing, shorten

# Each has `matches(text)` and `read(text, options, notes)`.
TEXT_LAYOUTS = (netlogo, gromacs, lammps, benchmarks)
LISTING = "warmuplab-runs.json"
_UNPACKED_IN_MEMORY = 1 << 23


class Loader:
    """What it found on the way stays here after a failure too, for the correction page."""

    def __init__(self, options: Options, notes: Notes) -> None:
        self.options = options
        self.notes = notes
        self.tables: list[Table] = []
        self.vectors: list[Series] = []  # from files that hold no table
        self.questions: list[Question] = []
        self.refusals: list[UnsuitableError] = []  # of what was skipped
        self.sheets: list[str] = []
        self.listed: dict[str, Any] = {}  # the runs that `warmuplab run` made, by file
        self.made_by: MadeBy | None = None
        self.text: Text | None = None  # the file being read, or else the last one
        self.first_lines: dict[str, list[str]] = {}  # of each text file and sheet

    def load(self, source: Any) -> tuple[str, tuple[Source, ...]]:
        """Fill `tables` and `vectors`. Gives the source's name for messages, and its files."""
        pandas = sys.modules.get("pandas")  # if it is not imported, this is no DataFrame
        if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
            self.tables = self._prepared([arrays.frame_table(source)], self.notes)
            return "The DataFrame", ()
        if isinstance(source, np.ndarray):
            table = arrays.array_table(source, "The array", "", self.options.orientation)
            self.tables = self._prepared([table], self.notes)
            return "The array", ()
        several = isinstance(source, Iterable) and not isinstance(source, str)
        paths = find_paths(list(source) if several else [source], self.notes)
        with ExitStack() as stack:
            store = stack.enter_context(SpooledTemporaryFile(_UNPACKED_IN_MEMORY))
            files = list(Unpacker(store).unpack(files_at(paths)))
            hasher = ThreadPoolExecutor(1)  # the files are hashed while they are parsed
            stack.callback(hasher.shutdown, cancel_futures=True)
            sources = hasher.map(describe, paths)
            if index := next((file for file in files if file.name == LISTING), None):
                self._read_listed(index, files)
            else:
                self._read_likeliest(files)
            others = f" (and {counted(len(paths) - 1, 'other')})" if len(paths) > 1 else ""
            return paths[0].name + others, tuple(sources)

    def _read_listed(self, index: File, files: list[File]) -> None:
        from warmuplab.analysis.running.listing import listed_runs  # which imports the reader

        with index.open() as stream:
            found = listed_runs(stream.read())
        self.options = parse_options({**found.options, **self.options.to_json()})
        self.listed, self.made_by = {run.file: run for run in found.runs}, found.made_by
        by_name = {file.name: file for file in files}
        if missing := [name for name in self.listed if name not in by_name]:
            raise ReadError(
                f"{LISTING} lists runs whose files are not with it: {listing(missing)}."
            )
        if not self.listed:
            raise ReadError(f"{LISTING} lists no finished run.")
        self._read_files([replace(by_name[name], label=name) for name in self.listed])
        if self.refusals:
            raise self.refusals[0]
        for table in self.tables:
            run = self.listed[table.parts[0].label.split(", sheet ")[0].split(" / ")[0]]
            table.settings, table.preamble = {"listed": run.scenario}, []

    def _read_likeliest(self, files: list[File]) -> None:
        """JSON and XML files are read only where the files beside them hold no output."""
        wanted = [file for file in files if file.may_be_output] or files
        for file in files if len(wanted) < len(files) else ():
            if not file.may_be_output:
                self.notes.aside(SKIPPED, file.name)
        self._read_files([file for file in wanted if not file.may_be_settings])
        documents = [file for file in wanted if file.may_be_settings]
        if documents and (self.vectors or promise(self.tables, self.options).length):
            for file in documents:
                self.notes.aside("Not read beside other output: {}. Give them alone.", file.name)
        else:
            self._read_files(documents)

    def _read_files(self, files: list[File]) -> None:
        values = sum(table.length * len(table.columns) for table in self.tables)
        for file in files:
            vectors = len(self.vectors)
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
            values += sum(table.length * len(table.columns) for table in tables)
            values += sum(2 * len(vector.values) for vector in self.vectors[vectors:])
            enforce("values", values, file.name, ReadError)

    def _tables_of(self, file: File) -> list[Table]:
        if file.is_study:
            raise UnsuitableError(
                f"{file.name} is a saved study, not simulation output. Open it as a study: in "
                "Python, with open_study."
            )
        if file.is_workbook:
            self.sheets, sheets = read_sheets(file, self.options.sheet)
            return best_sheets(sheets, file.name, self.options, self._text_tables, self.notes)
        start = file.start()
        if start.startswith(b"PAR1"):
            return self._prepared([arrays.read_parquet(file)], self.notes)
        if start.startswith(b"\x93NUMPY"):
            return self._prepared([arrays.read_npy(file, self.options.orientation)], self.notes)
        return self._text_tables(file, self.options, self.notes)

    def _text_tables(self, file: File, options: Options, notes: Notes) -> list[Table]:
        text = self.text = Text(file, options.encoding, notes)
        self.first_lines.setdefault(text.name, [shorten(line, 200) for line in text.head[:30]])
        if document := read_document(text, notes):
            return self._prepared(self._document_tables(document, file, notes), notes)
        if (vectors := omnetpp.read(text, notes)) is not None:
            self.vectors += vectors
            return []
        told_of_a_table = options.separator is not None or options.header is not None
        layouts = TEXT_LAYOUTS if told_of_a_table else (*TEXT_LAYOUTS, pairs)
        read = next((x.read for x in layouts if x.matches(text)), read_delimited)
        return self._prepared(read(text, options, notes), notes)

    def _document_tables(self, document: Document, file: File, notes: Notes) -> list[Table]:
        sumo.refuse_inputs(document.tag, file.name)
        tables = benchmarks.read_json(document.root, file, notes)
        tables = tables or tables_in(
            xes.as_records(document.tag, document.root), file, self.options, notes
        )
        sumo.recognise(document.tag, tables, notes)
        return tables

    def _prepared(self, tables: list[Table], notes: Notes) -> list[Table]:
        prepared = []
        for table in tables:
            convert_dates(table, self.options.dates, notes)
            upright = orient(table, self.options.orientation, notes)
            if upright is not table:  # its header may have held dates
                convert_dates(upright, self.options.dates, notes)
            prepared += split_side_by_side(upright, notes)
        for table in prepared:
            if not table.layout:
                self._ask_kind(arena.recognise(table) or signatures.recognise(table, notes))
            if not table.layout:
                drop_end_markers(table, notes)
        return prepared

    def _ask_kind(self, question: Question | None) -> None:
        """Once, since the answer holds for all the files."""
        if question and self.options.kind is None and not self.questions:
            self.questions.append(question)

    def skip(self, name: str, refusal: UnsuitableError) -> None:
        self.refusals.append(refusal)
        self.notes.add(SKIPPED, name)
