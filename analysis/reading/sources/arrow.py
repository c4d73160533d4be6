"""Numbers out of pyarrow, without its own conversions, which import pandas."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import product, zip_longest
from typing import Any, TypeAlias

import numpy as np

from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading.delimited.cells import BLANKS, FALSE
from warmuplab.analysis.reading.sources.text import BLOCK_BYTES

Columns: TypeAlias = list[Any] | None
TICKS_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_YEAR_FIRST = re.compile(r"\d{4}[-/]\d\d[-/]\d\d")
_MOST_THREADS = 4  # bounds the blocks that wait in memory, two for each thread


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


def to_texts(texts: Sequence[str]) -> Any:
    import pyarrow as pa

    encoded = [text.encode(errors="replace") for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def iso_seconds(texts: Any) -> Floats | None:
    """Seconds since 1970, if each text of an Arrow array is empty or a date, year first."""
    import pyarrow as pa
    from pyarrow import compute

    first = next(filter(None, (text.as_py() for text in texts)), "")
    if not _YEAR_FIRST.match(first):
        return None if first else np.full(len(texts), np.nan)
    empty = compute.invert(compute.binary_length(texts).cast(pa.bool_()))
    if compute.any(empty).as_py():
        texts = compute.if_else(empty, pa.nulls(len(texts), texts.type), texts)
    if "/" in first:
        texts = compute.replace_substring(texts, "/", "-")
    for unit, zone in product(("us", "ns"), (None, "UTC")):
        with suppress(pa.ArrowInvalid):
            texts[:1000].cast(pa.timestamp(unit, zone))  # to fail on all would take as long again
            ticks = to_floats(texts.cast(pa.timestamp(unit, zone)), np.int64)
            return ticks / TICKS_PER_SECOND[unit]
    return None


class BlockParser:
    """Parses blocks of clean lines quickly."""

    def __init__(
        self,
        numeric: Sequence[bool],
        separator: str,
        decimal: str = ".",
        unique: Sequence[bool] = (),
    ) -> None:
        import pyarrow as pa
        from pyarrow import csv

        self._names = [str(position) for position in range(len(numeric))]
        text = pa.dictionary(pa.int32(), pa.string())
        types = [
            pa.float64() if is_numeric else pa.string() if is_unique else text
            for is_numeric, is_unique in zip_longest(numeric, unique)
        ]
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
            for blanks in ([], [*BLANKS, *map(str.upper, BLANKS), *FALSE, "NaN", "None"])
        ]

    def parse_ahead(self, blocks: Iterable[bytes]) -> Iterator[tuple[bytes, Columns]]:
        """Each block in order, with its columns, on as many threads as Arrow may use."""
        import pyarrow as pa

        threads = min(pa.cpu_count(), _MOST_THREADS)
        if threads == 1:
            yield from ((block, self.parse(block)) for block in blocks)
            return
        waiting: deque[tuple[bytes, Future[Columns]]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for block in blocks:
                waiting.append((block, pool.submit(self.parse, block)))
                while sum(len(each) for each, _ in waiting) > 2 * threads * BLOCK_BYTES:
                    first, parsed = waiting.popleft()
                    yield first, parsed.result()
            yield from ((block, parsed.result()) for block, parsed in waiting)

    def parse(self, block: bytes) -> Columns:
        """An Arrow array for each column, or None if any line does not fit."""
        import pyarrow as pa
        from pyarrow import csv

        if self._spaced:
            block = _single_spaced(block)
        reading = csv.ReadOptions(
            column_names=self._names, use_threads=False, block_size=len(block) + 1
        )
        parsing = self._quoted if b'"' in block else self._unquoted
        conversions = self._conversions
        for position, conversion in enumerate(conversions):
            try:
                table = csv.read_csv(pa.BufferReader(block), reading, parsing, conversion)
            except pa.ArrowInvalid:
                continue
            if position:
                self._conversions = conversions[position:]
            return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
        return None


def parse_wide(block: bytes, width: int, separator: str, decimal: str) -> Floats | None:
    """Lines of very many numbers, parsed as one column. None if any line does not fit."""
    block = _single_spaced(block) if separator == " " else block
    lines, mark = block.splitlines(), separator.encode()
    if any(line.count(mark) != width - 1 for line in lines) or b'"' in block:
        return None
    cells = (b"\n" + block).replace(mark, b"\n")
    cells = cells.replace(b"\n\n", b"\nnan\n").replace(b"\n\n", b"\nnan\n")
    column = BlockParser([True], "\x1f", decimal).parse(cells)
    if column is None or len(column[0]) != width * len(lines):
        return None
    return to_floats(column[0]).reshape(len(lines), width)


def _single_spaced(block: bytes) -> bytes:
    block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"    ", b" ").replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")
