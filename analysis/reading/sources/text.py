"""A file as UTF-8 text. A sheet of cells has its first rows as text too."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
from charset_normalizer import CharsetMatch, from_bytes

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.reading.grid.cells import is_number, text_of
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.words.notes import Notes

# A few names are little to go by, so of those that fit, the likeliest in this order is taken.
_ENCODINGS = "utf_8 utf_32 utf_16 cp1252 cp1251 cp932 gb18030 cp949 utf_16_le utf_16_be".split()  # noqa: SIM905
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
        csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(
            x if any(x) else () for x in shown
        )
        return cls(label, stream.getvalue().encode(errors="replace"), cells if rows else None)

    @property
    def name(self) -> str:
        return PurePosixPath(self.label).name

    @cached_property
    def head(self) -> list[str]:
        stream = io.BytesIO(self.content)
        lines = stream.readlines(_HEAD_BYTES)
        while (
            len(lines) < _FEWEST_HEAD_LINES
            and stream.tell() < 32 * _HEAD_BYTES
            and (line := stream.readline())
        ):
            lines.append(line)
        return [line.decode(errors="replace").rstrip("\r\n") for line in lines]

    @cached_property
    def line_count(self) -> int:
        blocks = np.array_split(
            np.frombuffer(self.content, np.uint8), len(self.content) // 2**20 + 1
        )
        return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)

    def lines(self) -> Iterator[str]:
        return (line.decode(errors="replace").rstrip("\r\n") for line in io.BytesIO(self.content))

    def whole(self) -> "Text":
        return (
            self if self.cells is None else Text.of_cells(self.label, self.cells, None).unquoted()
        )

    def unquoted(self) -> "Text":
        """A spreadsheet that opened the file as one column saves each line as one quoted cell."""
        sample = [line for line in self.head[:: len(self.head) // 40 + 1] if line.strip()]
        cells = (match[1] for line in sample if (match := _ONE_QUOTED_CELL.match(line)))
        if sum(bool(re.search("[,;\t]", x)) and not is_number(x) for x in cells) <= len(sample) / 2:
            return self
        plain = _ONE_QUOTED_CELL.sub(
            lambda x: x[1].replace('""', '"'), self.content.decode(errors="replace")
        )
        return Text(self.label, plain.encode())


def read_text(file: File, encoding: str | None, notes: Notes) -> Text:
    content = file.read()
    if encoding or not content.isascii() or b"\0" in content[:100]:
        encoding = encoding or _encoding(content, notes)
        with blamed_on(file.name, f"{encoding} text"):
            content = content.decode(encoding, "replace").replace("\ufeff", "").encode()
    content = content.rstrip(b"\x1a\0")
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", start := content[:10_000])) > 2 + len(start) / 50:
        raise UnsuitableError(
            f"{file.name} is a binary file of a kind that cannot be read. "
            "Export the output as CSV text, or as an Excel, JSON, Parquet or .npy file."
        )
    if re.search(rb"\r(?!\n|\Z)", content[:_HEAD_BYTES]):
        content = re.sub(rb"\r\r?\n?", b"\n", content)
    if b'"' in start and _WRAPPED_CELL.search(start := content[:10_000]):  # names on two lines
        content = _WRAPPED_CELL.sub(lambda x: b" ".join(x[0].split()), start) + content[10_000:]
    stream, most = io.BytesIO(content), limit("line_bytes")
    for place in range(0, len(content) - most // 2, most // 2 + 1) if len(content) > most else ():
        stream.seek(content.rfind(b"\n", 0, place) + 1)
        enforce("line_bytes", len(stream.readline(most + 2).rstrip(b"\r\n")), file.name, ReadError)
    return Text(file.label, content).unquoted()


def _encoding(content: bytes, notes: Notes) -> str:
    matches = from_bytes(content, cp_isolation=_ENCODINGS, threshold=100, steps=1)
    ranked = (
        (_mess(match, name), _ENCODINGS.index(name), name)
        for match in matches
        for name in match.could_be_from_charset
    )
    encoding = min(ranked, default=(0, 0, "utf_8"))[-1]
    if not encoding.startswith("utf"):
        notes.aside(
            "The text was read as {}. If names look wrong, set the text encoding.", encoding
        )
    return encoding


def _mess(match: CharsetMatch, name: str) -> float:
    """The library is made for prose, and takes a name such as "ρ²" or "Länge" for a mess."""
    if match.bom or (name == "utf_8" and match.multi_byte_usage):
        return -2
    if name == "cp1252" and match.chaos < 0.1:
        return -1
    return match.chaos + 0.05 * name.startswith("utf_16")  # any pairs of bytes pass for that
