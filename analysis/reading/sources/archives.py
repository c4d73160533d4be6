"""Archives to their files, and workbooks to their sheets. Each is measured before it is opened."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_cell_to_rowcol

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import OBJECT_COST, enforce
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.sources.files import File, blamed_on, is_hidden
from warmuplab.analysis.words.notes import listing

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_ARCHIVE_SUFFIX = re.compile(r"(?:\.tar)?\.[^./]*$", re.IGNORECASE)
_DEEPEST_PACKING = 4  # a .tar.gz is two deep
_PIECE_BYTES = 1 << 20
_PACE_KNOWN_BYTES = 1 << 26  # unpacked, after which the whole size may be foreseen
_IMPLAUSIBLE_RATIO = 100  # tables of numbers shrink to about a third
_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d{1,10})["']""")
_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,3})\d{1,10}["']""")
_REPEATED = re.compile(rb'number-(rows|columns)-repeated="(\d{1,12})"[^>]*office:value-type')
# A record of a binary workbook begins with its type and its size, seven bits to a byte. A row or a
# cell then gives its place.
_RECORD = re.compile(rb"([\x80-\xff]?+.)([\x80-\xff]{0,3}+.)(?=(.{4}))", re.DOTALL)
_ROW_HEADER, _CELLS = b"\x00", {bytes([kind]) for kind in range(2, 12)}
_DIMENSIONS, _BEGIN_CELLS = b"\x94\x01", b"\x91\x01"


class _Sipped(io.FileIO):
    """A file that gives few bytes at a time, however many a damaged header asks for."""

    most = 1 << 16

    def read(self, size: int | None = -1) -> bytes:
        return super().read(min(size or 0, self.most))


class Unpacker:
    """Unpacks into a folder, under names of its own, and counts all sizes together."""

    def __init__(self, folder: str) -> None:
        self._paths = (Path(folder, str(number)) for number in count())
        self._unpacked = self._members = 0

    def unpack(self, files: Iterable[File], depth: int = 0) -> Iterator[File]:
        for file in files:
            with blamed_on(file.name, "an archive or a workbook"):
                inner = self._open(file)
            if isinstance(inner, File):
                yield inner
            elif depth == _DEEPEST_PACKING:
                raise ReadError(f"{file.name} is an archive inside archives. Unpack it first.")
            elif not inner:
                raise ReadError(f"{file.name} holds no files. Pack the output files again.")
            else:
                inner.sort(key=lambda member: names.natural_order(member.label))
                yield from self.unpack(inner, depth + 1)

    def _open(self, file: File) -> list[File] | File:
        """What an archive holds; or the file itself, if it is none."""
        start = file.read(512)
        for signature, opener in _COMPRESSIONS.items():
            if re.match(signature, start):
                return [self._keep(file.label, self._decompressed(file, opener))]
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(file.path) as archive:
                return self._unzip(file, archive)
        if start[257:263] in (b"ustar\0", b"ustar ") and b"\0" in start[:257]:
            return list(self._untar(file))
        return file._replace(is_workbook=start.startswith(b"\xd0\xcf\x11\xe0"))

    def _count(self, file: File, size: int = 0, members: int = 0) -> None:
        self._unpacked += size
        self._members += members
        enforce("unpacked_bytes", self._unpacked, file.name, ReadError)
        enforce("files", self._members, file.name, ReadError)

    def _keep(self, label: str, pieces: Iterable[bytes]) -> File:
        file = File(label, next(self._paths))
        with file.path.open("wb", buffering=0) as stream:
            for piece in pieces:
                try:
                    stream.write(piece)
                except OSError:
                    message = f"The temporary folder has no room to unpack {label}."
                    raise ReadError(message) from None
        return file

    def _decompressed(self, file: File, opener: Callable[[Any], Any]) -> Iterator[bytes]:
        """These formats state no true size, so it is counted, and foreseen from the pace so far."""
        size, whole = 0, file.path.stat().st_size
        with _Sipped(file.path) as packed, opener(packed) as stream:
            packed.most = max(64, whole // 1000)
            while piece := stream.read(_PIECE_BYTES):
                size += len(piece)
                self._count(file, len(piece))
                if size > max(_PACE_KNOWN_BYTES, _IMPLAUSIBLE_RATIO * packed.tell()):
                    enforce("unpacked_bytes", size / packed.tell() * whole, file.name, ReadError)
                yield piece

    def _unzip(self, file: File, archive: zipfile.ZipFile) -> list[File] | File:
        """A workbook or a study stays whole. zipfile never gives more than a stated size."""
        members, held = archive.infolist(), archive.namelist()
        enforce("files", len(members), file.name, ReadError)
        self._count(file, sum(member.file_size for member in members))
        if _WORKBOOK_MEMBERS.intersection(held):
            return file._replace(is_workbook=True)
        as_stored = all(name.endswith((".json", ".npy")) for name in held)
        if "study.json" in held and (as_stored or file.name.endswith(".warmup")):
            return file
        shown = [item for item in members if not item.is_dir() and not is_hidden(item.filename)]
        self._count(file, members=len(shown))
        return [self._keep(_below(file, item.filename), _unzipped(archive, item)) for item in shown]

    def _untar(self, file: File) -> Iterator[File]:
        """Links and devices are passed over."""
        with _Sipped(file.path) as stream, tarfile.open(fileobj=stream, mode="r:") as archive:
            for member in archive:
                self._count(file, members=1)
                if member.issparse() or member.offset_data + member.size > file.path.stat().st_size:
                    raise ValueError("the member is larger than its place in the archive")
                if member.isfile() and not is_hidden(member.name):
                    stream.seek(member.offset_data)
                    pieces = map(stream.read, range(member.size, 0, -stream.most))
                    yield self._keep(_below(file, member.name), pieces)
            stream.seek(archive.offset)
            if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise ValueError("tarfile stops at a damaged header as if it were the end")


def _unzipped(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(member) as stream:
        size = _PIECE_BYTES
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile bounds only what it feeds to these, and 50 bytes of bzip2 can hold 45 MB.
            size = stream.MIN_READ_SIZE = 64  # type: ignore[attr-defined]
        while piece := stream.read1(size):  # type: ignore[attr-defined]
            yield piece


def _below(archive: File, member: str) -> str:
    name = member.encode(errors="replace").decode().removeprefix("./")
    return f"{_ARCHIVE_SUFFIX.sub('', archive.label)}/{name}"


def read_sheets(file: File, wanted: str | None) -> tuple[list[str], dict[str, pd.DataFrame]]:
    """The names of all sheets, and the cells of those to read."""
    with blamed_on(file.name, "a workbook"):
        if zipfile.is_zipfile(file.path):
            _check_extent(file)
        with pd.ExcelFile(io.BytesIO(file.read()), engine="calamine") as book:
            every = list(map(str, book.sheet_names))
            chosen = [name for name in every if wanted is None or same_name(name, wanted)]
            if not chosen:
                sheets = listing(every, 20)
                raise ReadError(f"{file.name} has no sheet {wanted!r}. It has: {sheets}.")
            return every, pd.read_excel(
                book, chosen, header=None, dtype=object, keep_default_na=False, na_values=[""]
            )


def _check_extent(file: File) -> None:
    """One cell in the far corner makes a sheet of billions."""
    with zipfile.ZipFile(file.path) as archive:
        measure = _binary_extents if "xl/workbook.bin" in archive.namelist() else _xml_extents
        for member in archive.infolist():
            for cells in measure(_unzipped(archive, member)):
                sheet = f"a sheet of {cells:,} cells, at {OBJECT_COST} values a cell"
                enforce("values", cells * OBJECT_COST, f"{file.name} has {sheet}", ReadError)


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
            rows = max([rows, *map(int, set(_ROW.findall(chunk)))])
            tops = (letters.upper().decode() + "1" for letters in set(_COLUMN.findall(chunk)))
            columns = max([columns, *(xl_cell_to_rowcol(top)[1] + 1 for top in tops)])
        for direction, times in _REPEATED.findall(chunk):
            repeats[direction] = max(repeats[direction], int(times))
        yield max(cells, rows * columns, repeats[b"rows"] * repeats[b"columns"])


def _binary_extents(chunks: Iterable[bytes]) -> Iterator[int]:
    row = rows = columns = records = position = 0
    rest, awaited = b"", [_DIMENSIONS, _BEGIN_CELLS]  # pictures and macros have none in order
    for chunk in chunks:
        rest, position = rest[position:] + chunk, max(0, position - len(rest))
        while record := _RECORD.match(rest, position):
            kind, place = record[1], int.from_bytes(record[3], "little")
            if kind in awaited[:1]:
                del awaited[0]
            elif kind == _ROW_HEADER:
                row = place
            elif kind in _CELLS and not awaited:
                rows, columns = max(rows, row + 1), max(columns, place + 1)
            position = record.end() + sum((byte & 127) << 7 * k for k, byte in enumerate(record[2]))
            records += 1
        yield max(records // 2, rows * columns)
