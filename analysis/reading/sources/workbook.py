"""Workbooks. One cell in the far corner makes a sheet of billions, so each is measured first."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import reduce

import pandas as pd

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.sources.archives import unzipped
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.words.notes import listing

_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d{1,10})["']""")
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,3})\d{1,10}["']""")
_REPEATED = re.compile(rb'number-(rows|columns)-repeated="(\d{1,12})"[^>]*office:value-type')
# A record of a binary workbook begins with its type and its size, seven bits to a byte.
_RECORD = re.compile(rb"([\x80-\xff].|.)([\x80-\xff]{0,3}.)", re.DOTALL)
_LONGEST_RECORD_START = 10
_ROW_HEADER, _CELLS = b"\x00", {bytes([kind]) for kind in range(2, 12)}
_DIMENSIONS, _BEGIN_CELLS = b"\x94\x01", b"\x91\x01"


def read_sheets(file: File, wanted: str | None) -> tuple[list[str], dict[str, pd.DataFrame]]:
    """The names of all sheets, and the cells of those to read."""
    with blamed_on(file.name, "a workbook"):
        if zipfile.is_zipfile(file.path):
            with zipfile.ZipFile(file.path) as archive:
                _check_extent(archive, file.name)
        with pd.ExcelFile(io.BytesIO(file.read()), engine="calamine") as book:
            every = list(map(str, book.sheet_names))
            if not (chosen := [x for x in every if wanted is None or same_name(x, wanted)]):
                raise ReadError(
                    f"{file.name} has no sheet {wanted!r}. It has: {listing(every, 20)}."
                )
            cells = pd.read_excel(
                book, chosen, header=None, dtype=object, keep_default_na=False, na_values=[""]
            )
    return every, cells


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    measure = _binary_extents if "xl/workbook.bin" in archive.namelist() else _xml_extents
    for member in archive.infolist():
        for extent in measure(unzipped(archive, member)):
            subject = f"{name} has a sheet of {extent:,} cells, at {OBJECT_COST} values a cell"
            enforce("values", extent * OBJECT_COST, subject, ReadError)


def _xml_extents(chunks: Iterable[bytes]) -> Iterator[int]:
    """The cells that a part is known to cover, after each chunk."""
    rows = columns = cells = 0
    repeats = {b"rows": 1, b"columns": 1}
    tail, is_sheet = b"", False
    for chunk in chunks:
        cells += chunk.count(b"<c>") + chunk.count(b"<c ") + chunk.count(b"<si>")
        chunk, tail = tail + chunk, (tail + chunk[-100:])[-100:]
        is_sheet = is_sheet or b"sheetData" in chunk  # drawings have r attributes of their own
        if is_sheet:
            rows = max(rows, *map(int, set(_ROW.findall(chunk))), 0)
            columns = max(columns, *map(_column_number, set(_COLUMN.findall(chunk))), 0)
        for direction, count in _REPEATED.findall(chunk) if b"-repeated" in chunk else ():
            repeats[direction] = max(repeats[direction], int(count))
        yield max(cells, rows * columns, repeats[b"rows"] * repeats[b"columns"])


def _binary_extents(chunks: Iterable[bytes]) -> Iterator[int]:
    row = rows = columns = 0
    awaited = [_DIMENSIONS, _BEGIN_CELLS]  # pictures and macros have none in order
    for count, (kind, number) in enumerate(_records(chunks), 1):
        if awaited and kind == awaited[0]:
            del awaited[0]
        elif kind == _ROW_HEADER:
            row = number
        elif kind in _CELLS and not awaited:
            rows, columns = max(rows, row + 1), max(columns, number + 1)
        if count % 10_000 == 0:
            yield max(count // 2, rows * columns)
    yield rows * columns


def _records(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, int]]:
    """Each record's type, and the number that it starts with: for a cell, its column."""
    buffer, position = b"", 0
    for chunk in chunks:
        buffer, position = buffer[position:] + chunk, max(0, position - len(buffer))
        while position <= len(buffer) - _LONGEST_RECORD_START:
            found = _RECORD.match(buffer, position)
            assert found  # any bytes begin a record
            size = sum((byte & 127) << 7 * k for k, byte in enumerate(found[2]))
            yield found[1], int.from_bytes(buffer[found.end() : found.end() + 4], "little")
            position = found.end() + size


def _column_number(letters: bytes) -> int:
    return reduce(lambda total, letter: 26 * total + letter - ord("A") + 1, letters.upper(), 0)
