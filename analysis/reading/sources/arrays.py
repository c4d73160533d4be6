"""Tables that arrive with their types: Parquet, .npy and pandas DataFrames."""

import math
from itertools import zip_longest
from typing import Any

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.patterns import thinned
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.cells import (
    FALSE,
    are_codes,
    decimal_mark,
    is_blank,
    is_number,
    parse,
)
from warmuplab.analysis.reading.layout.orientation import time_runs_across
from warmuplab.analysis.reading.sources.arrow import TICKS_PER_SECOND, to_floats
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.reading.table import Column, Mark, Table, name_columns, text_column
from warmuplab.analysis.words.notes import shorten


def read_parquet(file: File) -> Table:
    from pyarrow import parquet

    with blamed_on(file.name, "a Parquet file"), file.open() as stream:
        about = parquet.read_metadata(stream)
        enforce("columns", about.num_columns, file.name, ReadError)
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        chunks = [group.column(i) for group in groups for i in range(about.num_columns)]
        rows = max(about.num_rows, sum(group.num_rows for group in groups))
        values = max(rows * about.num_columns, sum(chunk.num_values for chunk in chunks))
        enforce("values", values, file.name, ReadError)
        size = sum(chunk.total_uncompressed_size for chunk in chunks)
        enforce("unpacked_bytes", size, file.name, ReadError)
        # As dictionaries, a long text that is repeated in every row is held once.
        texts = {c.path_in_schema for c in chunks if c.physical_type == "BYTE_ARRAY"}
        table = parquet.ParquetFile(stream, read_dictionary=list(texts)).read(use_threads=False)
        columns = [
            _arrow_column("" if name.startswith("__index_level_") else name, cells, file.name)
            for name, cells in zip(table.column_names, table.columns, strict=True)
        ]
    return _table(file.name, file.label, columns)


def _arrow_column(name: str, cells: Any, file: str) -> Column:
    import pyarrow as pa

    cells, types = cells.combine_chunks(), pa.types
    if types.is_date(cells.type):
        cells = cells.cast(pa.timestamp("ms"))
    if types.is_timestamp(cells.type) or types.is_duration(cells.type):
        seconds = to_floats(cells, np.int64) / TICKS_PER_SECOND[cells.type.unit]
        return Column(name, seconds, dated="duration" if types.is_duration(cells.type) else "date")
    if any(test(cells.type) for test in (types.is_integer, types.is_floating, types.is_decimal)):
        return Column(name, to_floats(cells.cast(pa.float64(), safe=False)))
    if types.is_nested(cells.type):
        raise ReadError(f"{file}, column {name}: each cell holds a list. Save one value per row.")
    if not types.is_dictionary(cells.type):
        return object_column(name, cells.to_pylist(), file)
    places = np.nan_to_num(to_floats(cells.indices.cast(pa.int32()), np.int32), nan=-1)
    return object_column(name, [*cells.dictionary.to_pylist(), None], file, places.astype(np.intp))


def read_npy(file: File, orientation: str | None) -> Table:
    with blamed_on(file.name, "a NumPy array"), file.open() as stream:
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
        if math.prod(shape) * dtype.itemsize > file.size:
            raise ValueError("the array is larger than its file")
        stream.seek(0)
        array = np.lib.format.read_array(stream, allow_pickle=False)
    return array_table(array, file.name, file.label, orientation)


def array_table(array: np.ndarray, name: str, label: str, orientation: str | None) -> Table:
    array = np.atleast_1d(array.squeeze())
    if array.dtype.names and array.ndim == 1:
        return _table(name, label, [_numpy_column(n, array[n], name) for n in array.dtype.names])
    if array.ndim > 2 or array.size == 0 or array.dtype.kind not in "biuf":
        raise ReadError(
            f"{name} is an array of {array.dtype.name} with shape {array.shape}. "
            "Save one output, as numbers: replications x observations."
        )
    matrix = array.reshape(len(array), -1)
    turned = orientation == "rows" if orientation else time_runs_across(matrix)
    runs = matrix if turned else matrix.T
    enforce("columns", len(runs), name, ReadError)
    table = _table(name, label, [_numpy_column("", run, name) for run in runs])
    table.turned, table.oriented = turned, True
    return table


def frame_table(frame: Any) -> Table:
    name = "The DataFrame"
    frame = frame.to_frame() if frame.ndim == 1 else frame
    enforce("columns", frame.shape[1], name, ReadError)
    enforce("values", frame.size, name, ReadError)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    found = [("" if level.name is None else level.name, level) for level in levels]
    if found[0][0] == "" and np.array_equal(frame.index, np.arange(len(frame))):
        found = []
    columns = []
    titled = [(_title(title, frame.columns.names), cells) for title, cells in frame.items()]
    for title, cells in [*found, *titled]:
        if getattr(cells.dtype, "tz", None) is not None:
            values = cells.to_numpy(dtype="datetime64[ns]")
        elif cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        elif cells.dtype.kind == "O":
            columns.append(_factorized(str(title), cells, name))
            continue
        else:
            values = cells.to_numpy()
        columns.append(_numpy_column(str(title), values, name))
    return _table(name, "", columns)


def _factorized(name: str, cells: Any, file: str) -> Column:
    """Text or categories, with each different one looked at once."""
    try:
        codes, distinct = cells.factorize()
    except TypeError:
        raise ReadError(f"{file}, column {name}: each cell must hold one real number.") from None
    return object_column(name, [*distinct.tolist(), None], file, codes)


def _title(title: Any, levels: list[Any]) -> str:
    """A level of the columns that is called run makes "run 3" of 3."""
    parts = [str(part) for part in (title if isinstance(title, tuple) else [title])]
    runs = [level is not None and names.says(names.RUN_ID, str(level)) for level in levels]
    tagged = (
        f"run {part}" if run and part.isdigit() else part for part, run in zip_longest(parts, runs)
    )
    return " ".join(tagged)


def _numpy_column(name: str, values: np.ndarray, file: str) -> Column:
    if values.ndim != 1 or values.dtype.kind == "c":
        raise ReadError(f"{file}, column {name}: each cell must hold one real number.")
    if values.dtype.kind in "iuf" or (values.dtype.kind == "b" and not name):
        return Column(name, np.asarray(values, dtype=float))
    if values.dtype.kind == "b":
        distinct, codes = np.unique(values, return_inverse=True)
        return Column(name, codes.astype(float), list(map(str, distinct)))
    if values.dtype.kind == "M":
        values = values.astype("datetime64[us]") - np.datetime64(0, "us")
        return Column(name, values / np.timedelta64(1, "s"), dated="date")
    if values.dtype.kind == "m":
        return Column(name, values.astype("m8[us]") / np.timedelta64(1, "s"), dated="duration")
    return object_column(name, values.tolist(), file)


def object_column(name: str, objects: list[Any], file: str, rows: Any = ...) -> Column:
    """Numbers, text, or numbers that were stored as text. None is a blank.

    `rows` gives each row's place in `objects`, where those are listed only once.
    """
    if set(map(type, objects)) <= {float, type(None)}:
        return Column(name, np.array(objects, dtype=float)[rows])
    cells = (c.decode(errors="replace") if isinstance(c, bytes) else str(c) for c in objects)
    column = text_column(name, ("" if is_blank(cell.strip()) else cell.strip() for cell in cells))
    column.values, labels = column.values[rows], column.labels or []
    if sum(map(is_number, labels[:200])) <= len(labels[:200]) / 2:
        return column
    decimal = decimal_mark([labels[:1000]], ",", file)
    numbers = [np.nan if label in FALSE else parse(label, decimal) for label in labels]
    if None in numbers and are_codes(name, [labels[int(k)] for k in thinned(column.values)]):
        return column
    if None in numbers:
        raise ReadError(
            f"{file}, column {name}: {shorten(labels[numbers.index(None)])!r} is not a number. "
            "Correct or empty the cell."
        )
    column.decode(numbers)
    return column


def _table(name: str, label: str, columns: list[Column]) -> Table:
    name_columns(columns)
    return Table(name, columns, [Mark(0, label)])
