"""A file as lines of UTF-8 text. A sheet of cells has its first rows as text too."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import chardet
import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.reading.grid.cells import is_number, text_of
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.words.notes import Notes

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_ENCODINGS = (*_UNICODE, "cp1252", "cp1251", "cp932", "gb18030", "cp949")
# chardet is made for prose, and a table's few words would be lost among its figures.
_ONLY_WORDS = bytes.maketrans(b"0123456789.,;-'\"\t\r\n\x1a\x1b", b" " * 21)
_HEAD_BYTES, _HEAD_ROWS, _FEWEST_HEAD_LINES = 1 << 18, 1000, 40
_WRAPPED_CELL = re.compile(rb'(?<![^,;\t\n])"[^"\n]{0,200}(?:\n[^"\n]{0,200}){1,9}"(?=[,;\t\r\n])')
_ONE_QUOTED_CELL = re.compile(r'^"((?:[^"\n]|"")*+)"[,;\t]*\r?$', re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Text:
    label: str
    content: bytes
    cells: pd.DataFrame | None = None

    @classmethod
    def of_cells(cls, label: str, cells: pd.DataFrame, rows: int | None = _HEAD_ROWS) -> "Text":
        stream = io.StringIO()
        shown = (list(map(text_of, row)) for row in cells[:rows].to_numpy(object))
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerows(row if any(row) else () for row in shown)
        return cls(label, stream.getvalue().encode(errors="replace"), cells if rows else None)

    @property
    def name(self) -> str:
        return PurePosixPath(self.label).name

    @cached_property
    def head(self) -> list[str]:
        """The first lines, and more bytes of them where they are very long."""
        stream = io.BytesIO(self.content)
        lines = stream.readlines(_HEAD_BYTES)
        if len(lines) < _FEWEST_HEAD_LINES and stream.tell() < 32 * _HEAD_BYTES:
            lines = [*lines, *stream.readlines(31 * _HEAD_BYTES)][:_FEWEST_HEAD_LINES]
        return [line.decode(errors="replace").rstrip("\r\n") for line in lines]

    @cached_property
    def line_count(self) -> int:
        codes = np.frombuffer(self.content, np.uint8)  # several times as fast as bytes.count
        blocks = np.array_split(codes, len(codes) // _HEAD_BYTES + 1)
        return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)

    def lines(self) -> Iterator[str]:
        return (line.decode(errors="replace").rstrip("\r\n") for line in io.BytesIO(self.content))

    def whole(self) -> "Text":
        """With all of a sheet as text."""
        if self.cells is None:
            return self
        return Text.of_cells(self.label, self.cells, None).unquoted()

    def unquoted(self) -> "Text":
        """A spreadsheet that opened the file as one column saves each line as one quoted cell."""
        sample = [line for line in self.head[:: len(self.head) // 40 + 1] if line.strip()]
        cells = (found[1] for found in map(_ONE_QUOTED_CELL.match, sample) if found)
        rows = [cell for cell in cells if re.search("[,;\t]", cell) and not is_number(cell)]
        if len(rows) <= len(sample) / 2:
            return self
        plain = _ONE_QUOTED_CELL.sub(lambda cell: cell[1].replace('""', '"'), self.content.decode())
        return Text(self.label, plain.encode())


def read_text(file: File, encoding: str | None, notes: Notes) -> Text:
    encoding = encoding or _encoding(file, notes)
    with blamed_on(file.name, f"{encoding} text"):
        content = file.read().decode(encoding, "replace").replace("\ufeff", "").encode()
    return Text(file.label, _in_lines(content.rstrip(b"\x1a\0"), file.name)).unquoted()


def _encoding(file: File, notes: Notes) -> str:
    words = file.read(_HEAD_BYTES).rstrip(b"\0").translate(_ONLY_WORDS)
    found = chardet.detect(words, include_encodings=_ENCODINGS, compat_names=False)["encoding"]
    if found is None:
        raise UnsuitableError(
            f"{file.name} is a binary file of a kind that cannot be read. "
            "Export the output as CSV text, or as an Excel, JSON, Parquet or .npy file."
        )
    if found not in _UNICODE:
        notes.aside("The text was read as {}. If names look wrong, set the text encoding.", found)
    return found.replace("ascii", "utf-8")  # of which only the start was seen


def _in_lines(content: bytes, name: str) -> bytes:
    """With a line feed after each row, none in a column's name, and no line past the limit."""
    if re.search(rb"\r(?!\n|\Z)", content[:_HEAD_BYTES]):
        content = re.sub(rb"\r\r?\n?", b"\n", content)
    start = content[:10_000]
    unwrapped = _WRAPPED_CELL.sub(lambda cell: b" ".join(cell[0].split()), start)
    if unwrapped != start:
        content = unwrapped + content[len(start) :]
    stream, most = io.BytesIO(content), limit("line_bytes")
    for place in range(most, len(content), most):  # a longer line would reach one of these places
        stream.seek(content.rfind(b"\n", 0, place) + 1)
        enforce("line_bytes", len(stream.readline(most + 2).rstrip(b"\r\n")), name, ReadError)
    return content
