"""A text file as blocks of whole UTF-8 lines, whatever its encoding and line ends."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice, pairwise

import numpy as np

from warmuplab.analysis.core.errors import ReadError, UnsuitableError
from warmuplab.analysis.core.limits import enforce, limit
from warmuplab.analysis.reading.delimited.cells import is_number
from warmuplab.analysis.reading.names import CLOCK, RUN_ID, says
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.words.notes import Notes

BLOCK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256"]
_ONE_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*')
_OPEN_CELL = re.compile(rb'(?:^|[,;\t])"(?:[^"]|"")*+$')
_CLOSED_CELL = re.compile(rb'(?:[^"]|"")*+"[,;\t\n]')
_LINE_END = re.compile(rb"[\r\n]")
_MOST_LINES_IN_A_CELL = 10
_FEWEST_HEAD_LINES = 12


class Text:
    """`head` holds the lines of the first megabyte or so. `blocks` streams the whole file."""

    def __init__(self, file: File, encoding: str | None, notes: Notes) -> None:
        self.file = file
        self.name = file.name
        with blamed_on(self.name, "text"), file.open() as stream:
            start = stream.read(BLOCK_BYTES)
        self._encoding = encoding or _detect_encoding(start, self.name, notes)
        self._requoted = False
        self.head = self._read_head()
        if _is_requoted(self.head):
            self._requoted = True
            self.head = self._read_head()

    def _read_head(self) -> list[str]:
        head: list[str] = []
        with closing(self.blocks()) as blocks:  # type: ignore[type-var]
            for block in islice(blocks, _FEWEST_HEAD_LINES):
                head += lines_of(block)
                if len(head) >= _FEWEST_HEAD_LINES or len(block) > 8 * BLOCK_BYTES:
                    break
        return head

    def blocks(self) -> Iterator[bytes]:
        """Each block ends with a line feed."""
        for block in self.whole_lines():
            if b"\r" in block:
                block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
                block = block.replace(b"\r", b"\n")
            if not block.isascii():
                block = block.replace(codecs.BOM_UTF8, b"")  # joined files have one each
            if b'"' in block:
                block = _join_cells(block)
            if self._requoted:
                block = "".join(_unquote(line) + "\n" for line in lines_of(block)).encode()
            yield block

    def lines(self) -> Iterator[str]:
        for block in self.blocks():
            yield from lines_of(block)

    def whole_lines(self) -> Iterator[bytes]:
        """Blocks with their quotes and line ends as they stand."""
        pending: list[bytes] = []
        for chunk in self._chunks():
            # A carriage return at the very end may be half of a line end.
            end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -2) + 1
            first = _LINE_END.search(chunk)
            longest = sum(map(len, pending)) + (first.start() if first else len(chunk))
            enforce("line_bytes", max(longest, _longest_line(chunk)), self.name, ReadError)
            if end:
                yield b"".join([*pending, memoryview(chunk)[:end]])
                pending = []
            pending.append(chunk[end:])
        if rest := b"".join(pending).rstrip(b"\x1a\0"):
            yield rest + b"\n"

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self._encoding)("replace")
        with blamed_on(self.name, f"{self._encoding} text"), self.file.open() as stream:
            while chunk := stream.read(BLOCK_BYTES):
                yield chunk if self._encoding == "utf-8" else decoder.decode(chunk).encode()


def _longest_line(chunk: bytes) -> int:
    """0 where no line in it could be past the limit."""
    return max(map(len, chunk.splitlines())) if len(chunk) > limit("line_bytes") else 0


def lines_of(block: bytes) -> list[str]:
    return block.decode("utf-8", "backslashreplace").split("\n")[:-1]


def count_lines(block: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))


def _join_cells(block: bytes) -> bytes:
    """Put a quoted cell of several lines on one. A quote that never closes swallows nothing."""
    codes = np.frombuffer(block, np.uint8)
    marks = codes[(codes == ord('"')) | (codes == ord("\n"))]
    ends = np.flatnonzero(marks == ord("\n"))
    uneven = np.flatnonzero(np.diff(ends, prepend=-1) % 2 == 0).tolist()
    if len(uneven) < 2:
        return block
    lines = block.splitlines(keepends=True)
    closed = -1
    for first, last in pairwise(uneven):
        opens = first > closed and last - first < _MOST_LINES_IN_A_CELL
        if opens and _OPEN_CELL.search(lines[first]) and _CLOSED_CELL.match(lines[last]):
            lines[first:last] = [line[:-1] + b" " for line in lines[first:last]]
            closed = last
    return b"".join(lines)


def split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and stray spaces."""
    if '"' in line:
        if separator == " ":
            line = line.strip().replace("\t", " ")
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a cell too long to be a number or a name
            cells = line.split(separator)
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def _detect_encoding(start: bytes, name: str, notes: Notes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:4096].rstrip(b"\0")
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if sample[offset::2].count(0) > 0.3 * len(sample) > 10 * sample[1 - offset :: 2].count(0):
            return encoding
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", sample)) > 2 + len(sample) / 50:
        raise UnsuitableError(
            f"{name} is a binary file of a kind that cannot be read. "
            "Export the output as CSV text, or as an Excel, JSON, Parquet or .npy file."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        encoding = _code_page(start)
        notes.aside("The text was read as {}. If names look wrong, set the encoding.", encoding)
        return encoding
    return "utf-8"


def _code_page(start: bytes) -> str:
    """Western text has accents here and there; in other scripts whole words are not ASCII."""
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", start):
        polish = re.search(rb"[a-z][\xb3\xb9\xbf\x9f][a-z]", start)  # not letters in cp1252
        return "cp1250" if polish else "cp1252"
    from charset_normalizer import from_bytes

    words = re.findall(rb"[\x40-\x7e]*[\x80-\xff][\x40-\xff]*", start[:65_536])
    for page in _CODE_PAGES:  # a few short names are too little for statistics
        decoded = (word.decode(page, "replace") for word in words[:20])
        if any(
            says(CLOCK, word) or says(RUN_ID, word)
            for word in decoded
            if len(word) > 1 and word.isalpha()
        ):
            return page
    if all(re.fullmatch("[А-яЁё]+", word.decode("cp1251", "replace")) for word in words[:20]):
        return "cp1251"
    best = from_bytes(b" ".join(words[:200] * 4), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_requoted(head: list[str]) -> bool:
    """A spreadsheet that opened the file as one column saves each line as one quoted cell."""
    sample = [line for line in head[:: len(head) // 40 + 1] if line.strip()]
    cells = [match[1] for line in sample if (match := _ONE_QUOTED_CELL.fullmatch(line))]
    rows = [cell for cell in cells if re.search("[,;\t]", cell) and not is_number(cell)]
    return len(rows) > len(sample) / 2


def _unquote(line: str) -> str:
    match = _ONE_QUOTED_CELL.fullmatch(line)
    return match[1].replace('""', '"') if match else line
