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
from warmuplab.analysis.reading.table import Table


def read_parquet(file: File) -> Table:
    with blamed_on(file.name, "a Parquet file"), file.path.open("rb") as stream:
        about = parquet.read_metadata(stream)
        enforce("columns", about.num_columns, file.name, ReadError)
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        chunks = [group.column(k) for group in groups for k in range(about.num_columns)]
        values = max(about.num_rows * about.num_columns, sum(chunk.num_values for chunk in chunks))
        enforce("values", values, file.name, ReadError)
        enforce(
            "unpacked_bytes", sum(x.total_uncompressed_size for x in chunks), file.name, ReadError
        )
        # As dictionaries, a long text that is repeated in every row is held once.
        texts = list({x.path_in_schema for x in chunks if x.physical_type == "BYTE_ARRAY"})
        frame = pd.read_parquet(stream, read_dictionary=texts)
    return frame_table(frame, file.name, file.label)


def read_npy(file: File, orientation: str | None) -> Table:
    with blamed_on(file.name, "a NumPy array"), file.path.open("rb") as stream:
        version = np.lib.format.read_magic(stream)
        old = version == (1, 0)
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
        return Table.of(name, label, (typed(x, array[x].tolist(), name) for x in array.dtype.names))
    if array.ndim > 2 or array.size == 0 or array.dtype.kind not in "biuf":
        raise ReadError(
            f"{name} is an array of {array.dtype.name} with shape {array.shape}. "
            "Save one output, as numbers: replications x observations."
        )
    matrix = np.asarray(array, float).reshape(len(array), -1)
    turned = orientation == "rows" if orientation else time_runs_across(matrix)
    enforce("columns", matrix.shape[not turned], name, ReadError)
    columns = (("", run, "") for run in (matrix if turned else matrix.T))
    return Table.of(name, label, columns, turned=turned, oriented=True)


def frame_table(frame: pd.DataFrame, name: str, label: str) -> Table:
    enforce("columns", frame.shape[1], name, ReadError)
    enforce("values", frame.size, name, ReadError)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    if frame.index.names == [None] and np.array_equal(frame.index, np.arange(len(frame))):
        levels = []
    columns = [("" if level.name is None else str(level.name), level.array) for level in levels]
    columns += [
        (_title(title, list(frame.columns.names)), cells.array) for title, cells in frame.items()
    ]
    return Table.of(name, label, (typed(title, cells.copy(), name) for title, cells in columns))


def _title(title: Any, levels: list[Any]) -> str:
    """A level of the columns that is called run makes "run 3" of 3."""
    parts = [str(part) for part in (title if isinstance(title, tuple) else [title])]
    runs = [level is not None and names.says(names.RUN_ID, str(level)) for level in levels]
    tagged = (
        f"run {part}" if run and part.isdigit() else part for part, run in zip_longest(parts, runs)
    )
    return " ".join(tagged)
