"""Tables that arrive with their types: DataFrames, Parquet and NumPy arrays."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from pyarrow import parquet

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.arrangement import time_runs_across
from warmuplab.analysis.reading.grid.cells import typed
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.reading.table import Table, check_size


def read_parquet(file: File) -> Table:
    with blamed_on(file.name, "a Parquet file"), file.path.open("rb") as stream:
        about = parquet.read_metadata(stream)
        check_size(file.name, about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        chunks = [group.column(k) for group in groups for k in range(about.num_columns)]
        enforce("values", sum(chunk.num_values for chunk in chunks), file.name, ReadError)
        unpacked = sum(chunk.total_uncompressed_size for chunk in chunks)
        enforce("unpacked_bytes", unpacked, file.name, ReadError)
        # As dictionaries, a long text that is repeated in every row is held once.
        texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
        frame = pd.read_parquet(stream, read_dictionary=list(texts))
    return frame_table(frame, file.name, file.label)


def read_npy(file: File, orientation: str | None) -> Table:
    with blamed_on(file.name, "a NumPy array"), file.path.open("rb") as stream:
        old = np.lib.format.read_magic(stream) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(stream)
        enforce("values", math.prod(shape) * len(dtype.names or "1"), file.name, ReadError)
        if dtype.hasobject:
            raise ReadError(
                f"{file.name} holds Python objects, which are not safe to load. "
                "Save an array of numbers, with runs of equal length."
            )
        if math.prod(shape) * dtype.itemsize > file.path.stat().st_size:
            raise ValueError("the array is larger than its file")
        stream.seek(0)
        array = np.lib.format.read_array(stream, allow_pickle=False)
    return array_table(array, file.name, file.label, orientation)


def array_table(array: np.ndarray, name: str, label: str, orientation: str | None) -> Table:
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1:
        fields = (typed(title, array[title].tolist(), name) for title in array.dtype.names)
        return Table.of(name, label, fields)
    if array.ndim > 2 or array.size == 0 or array.dtype.kind not in "biuf":
        raise ReadError(
            f"{name} is an array of {array.dtype.name} with shape {array.shape}. "
            "Save one output, as numbers: replications x observations."
        )
    matrix = np.asarray(array, float).reshape(len(array), -1)
    turned = orientation == "rows" if orientation else time_runs_across(matrix)
    runs = matrix if turned else matrix.T
    enforce("columns", len(runs), name, ReadError)
    return Table.of(name, label, (("", run, "") for run in runs), turned=turned, oriented=True)


def frame_table(frame: pd.DataFrame, name: str, label: str) -> Table:
    check_size(name, *frame.shape)
    levels = list(map(frame.index.get_level_values, range(frame.index.nlevels)))
    if frame.index.names == [None] and np.array_equal(frame.index, np.arange(len(frame))):
        levels = []
    columns = [("" if level.name is None else str(level.name), level.array) for level in levels]
    columns += [(_title(title, frame), cells.array) for title, cells in frame.items()]
    return Table.of(name, label, (typed(title, cells.copy(), name) for title, cells in columns))


def _title(title: Any, frame: pd.DataFrame) -> str:
    """A level of the columns that is called run makes "run 3" of 3."""
    parts = map(str, title if isinstance(title, tuple) else [title])
    runs = (names.says(names.RUN_ID, str(level)) for level in frame.columns.names)
    levels = zip_longest(parts, runs)
    return " ".join(f"run {part}" if is_run and part.isdigit() else part for part, is_run in levels)
