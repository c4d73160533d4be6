"""Excel and OpenDocument workbooks. Each sheet becomes text, and is read as text files are."""

import csv
import io
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.reading.options import same_name
from warmuplab.analysis.reading.sources.extent import check_extent
from warmuplab.analysis.reading.sources.files import File, blamed_on
from warmuplab.analysis.words.notes import listing


class Sheet(NamedTuple):
    name: str
    text: File  # its cells, separated by tabs
    has_fractions: bool  # as true numbers, which are written with a point


def read_sheets(file: File, wanted: str | None) -> tuple[list[str], Iterator[Sheet]]:
    """The names of all sheets, and the sheets to read."""
    with blamed_on(file.name, "a workbook"):
        book = _open(file)
        names = [s.name for s in book.sheets_metadata if str(s.typ).endswith("WorkSheet")]
    return names, _sheets(book, names, wanted, file)


def _sheets(book: Any, names: list[str], wanted: str | None, file: File) -> Iterator[Sheet]:
    chosen = [name for name in names if wanted is None or same_name(name, wanted)]
    if not chosen:
        raise ReadError(f"{file.name} has no sheet {wanted!r}. It has: {listing(names, 20)}.")
    for name in chosen:
        with blamed_on(file.name, "a workbook"):
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        fractions = any(type(cell) is float and cell % 1 for row in rows[:200] for cell in row)
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in rows:
            writer.writerow(map(_as_text, row) if any(cell != "" for cell in row) else ())
            # One long shared text can be named by a million small cells.
            enforce("unpacked_bytes", 4 * text.tell(), file.name, ReadError)
        content = text.getvalue().encode("utf-8", "replace")
        label = f"{file.label}, sheet {name.replace('/', '-')}"
        yield Sheet(name, File(label, len(content), partial(io.BytesIO, content)), fractions)


def _open(file: File) -> Any:
    from python_calamine import CalamineWorkbook

    with file.open() as stream:
        content = io.BytesIO(stream.read())
    if zipfile.is_zipfile(content):
        with zipfile.ZipFile(content) as archive:
            check_extent(archive, file.name)
    content.seek(0)
    return CalamineWorkbook.from_filelike(content)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return " ".join(str(cell).splitlines())
