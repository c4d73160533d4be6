"""Numbers out of pyarrow, without its own conversions, which import pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from warmuplab.analysis.reading.cells import BLANKS
from warmuplab.analysis.runs import Floats


def to_floats(array: Any, dtype: type = np.float64) -> Floats:
    """A copy of an Arrow array of `dtype`, with NaN for nulls."""
    if len(array) == 0:
        return np.empty(0)
    validity, data = array.buffers()[:2]
    rows = slice(array.offset, array.offset + len(array))
    values: Floats = np.frombuffer(data, dtype, rows.stop)[rows].astype(np.float64)
    if array.null_count:
        valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[rows]
        values[valid == 0] = np.nan
    return values


class BlockParser:
    """Parses blocks of clean lines quickly."""

    def __init__(self, numeric: Sequence[bool], separator: str, decimal: str = ".") -> None:
        import pyarrow as pa
        from pyarrow import csv

        self._names = [str(position) for position in range(len(numeric))]
        text = pa.dictionary(pa.int32(), pa.string())
        types = [pa.float64() if is_numeric else text for is_numeric in numeric]
        self._spaced = separator == " "
        self._parse = csv.ParseOptions(delimiter=separator)
        self._convert = csv.ConvertOptions(
            column_types=dict(zip(self._names, types, strict=True)),
            null_values=[*BLANKS, *map(str.upper, BLANKS), "NaN", "None"],
            decimal_point=decimal,
        )

    def parse(self, block: bytes) -> list[Any] | None:
        """An Arrow array for each column, or None if any line does not fit."""
        import pyarrow as pa
        from pyarrow import csv

        if self._spaced:
            block = _single_spaced(block)
        reading = csv.ReadOptions(
            column_names=self._names, use_threads=False, block_size=len(block) + 1
        )
        try:
            table = csv.read_csv(pa.BufferReader(block), reading, self._parse, self._convert)
        except pa.ArrowInvalid:
            return None
        return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]


def _single_spaced(block: bytes) -> bytes:
    block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"    ", b" ").replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
