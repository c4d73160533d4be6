"""Numbers out of pyarrow, without its own conversions, which import pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from warmuplab.analysis.reading.cells import BLANKS
from warmuplab.analysis.runs import Floats


def to_floats(array: Any, dtype: type = np.float64) -> Floats:
    """An Arrow array of `dtype` as floats, with NaN for nulls. It may share Arrow's memory."""
    if len(array) == 0:
        return np.empty(0)
    validity, data = array.buffers()[:2]
    rows = slice(array.offset, array.offset + len(array))
    values: Floats = np.frombuffer(data, dtype, rows.stop)[rows].astype(np.float64, copy=False)
    if array.null_count:
        valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[rows]
        return np.where(valid, values, np.nan)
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
        self._quoted = csv.ParseOptions(delimiter=separator)
        self._unquoted = csv.ParseOptions(delimiter=separator, quote_char=False)
        # Looking for blanks slows every cell, so it waits until a block has needed it.
        self._conversions = [
            csv.ConvertOptions(
                column_types=dict(zip(self._names, types, strict=True)),
                null_values=blanks,
                decimal_point=decimal,
            )
            for blanks in ([], [*BLANKS, *map(str.upper, BLANKS), "NaN", "None"])
        ]

    def parse(self, block: bytes) -> list[Any] | None:
        """An Arrow array for each column, or None if any line does not fit."""
        import pyarrow as pa
        from pyarrow import csv

        if self._spaced:
            block = _single_spaced(block)
        reading = csv.ReadOptions(
            column_names=self._names, use_threads=False, block_size=len(block) + 1
        )
        parsing = self._quoted if b'"' in block else self._unquoted
        for position, conversion in enumerate(self._conversions):
            try:
                table = csv.read_csv(pa.BufferReader(block), reading, parsing, conversion)
            except pa.ArrowInvalid:
                continue
            del self._conversions[:position]
            return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
        return None


def _single_spaced(block: bytes) -> bytes:
    block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"    ", b" ").replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
