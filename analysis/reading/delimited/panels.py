"""Tables that stand beside other matter, or beside each other, with an empty column between."""

import csv
import io
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.delimited.cells import is_blank
from warmuplab.analysis.reading.delimited.dialect import is_comment, is_value
from warmuplab.analysis.reading.sources.files import File
from warmuplab.analysis.reading.sources.text import Text, split
from warmuplab.analysis.words.notes import Notes

_EMPTY, _VALUE, _WORD = 0, 1, 2
_CELLS_SEEN = 30_000
_MOST_PANELS = 20


@dataclass(eq=False)
class Panel:
    """Neighbouring columns with something in them, and what their first rows hold."""

    start: int
    rows: list[list[str]]
    kinds: np.ndarray

    def __post_init__(self) -> None:
        values, words = ((self.kinds == kind).sum(axis=0) for kind in (_VALUE, _WORD))
        valued = self.kinds[:, values > words]
        self.worded = (valued == _WORD).any(axis=1)  # rows with words where values belong
        self.data = (valued == _VALUE).any(axis=1) & ~self.worded
        self.length = int(self.data.sum())
        self.width = self.kinds.shape[1]
        self.first_row = int(self.data.argmax())

    @property
    def corner(self) -> str:
        """The name of its first column."""
        return self.rows[self.first_row - 1][self.start] if self.first_row else ""

    def interrupts(self, table: "Panel") -> bool:
        """It has headings of its own, again and again, beside rows of the table."""
        return int((self.worded & table.data).sum()) > 2 + 0.02 * table.length


def split_panels(text: Text, separator: str, notes: Notes) -> list[Text]:
    """A text for each table. Mostly that is the text itself."""
    panels = _panels(text, separator)
    long = [panel for panel in panels if panel.length >= FEWEST_OBSERVATIONS]
    tables = [panel for panel in long if not any(panel.interrupts(other) for other in long)]
    if len(panels) < 2 or not tables:
        return [text]
    main = max(tables, key=lambda panel: panel.length)
    groups: list[list[Panel]] = []
    for panel in panels:
        if panel not in tables and not _labels_rows(panel, main):
            letters = f"{_letter(panel.start)} to {_letter(panel.start + panel.width - 1)}"
            notes.add("Not used, as they stand beside the table: {}.", f"columns {letters}")
        elif groups and not any(_stands_alone(panel, x) for x in groups[-1][:1] if x in tables):
            groups[-1].append(panel)
        else:
            groups.append([panel])
    if groups == [panels]:
        return [text]
    return [_cropped(text, separator, group, notes) for group in groups]


def _panels(text: Text, separator: str) -> list[Panel]:
    lines = [line for line in text.head[:300] if not is_comment(line)]
    gapped = [line for line in lines if separator * 2 in line.replace('""', "").replace(" ", "")]
    if separator == " " or not gapped:
        return []
    lines = lines[: max(3 * FEWEST_OBSERVATIONS, _CELLS_SEEN // (gapped[-1].count(separator) + 1))]
    rows = [split(line, separator) for line in lines]
    width = max(map(len, rows))
    if width * len(rows) > 2 * _CELLS_SEEN:
        return []
    rows = [row + [""] * (width - len(row)) for row in rows]
    kinds = np.array([[_kind(cell) for cell in row] for row in rows])
    # A gap has no name, as an output's first values may be missing. A title may run across it.
    top = max(0, int((kinds == _VALUE).any(axis=1).argmax()) - 1)
    filled = [any(cells) for cells in zip(*rows[top:], strict=True)]
    spans = [list(span) for used, span in groupby(range(width), key=filled.__getitem__) if used]
    if len(spans) > _MOST_PANELS:
        return []
    return [Panel(span[0], rows, kinds[:, span]) for span in spans]


def _kind(cell: str) -> int:
    return _EMPTY if is_blank(cell) else _VALUE if is_value(cell) else _WORD


def _labels_rows(panel: Panel, table: Panel) -> bool:
    """Names of the runs, or columns whose values begin further down, belong to the table."""
    used = (panel.kinds != _EMPTY).any(axis=1)
    if panel.length == 0 and not used[table.first_row :].any():
        return bool(used[table.first_row - 1])
    only_words = panel.length == 0 and used[table.data].mean() > 0.9
    return bool(only_words or (panel.width == 1 and panel.start < table.start))


def _stands_alone(panel: Panel, left: Panel) -> bool:
    """It counts its rows by something else than the table to its left does."""
    if panel.width < 2 or panel.length < FEWEST_OBSERVATIONS:
        return False
    keys = (names.CLOCK, names.ENTITY, names.COUNTER, names.RUN_ID)
    keyed = all(any(names.says(key, x.corner) for key in keys) for x in (panel, left))
    own, other = (names.without_number(x.corner) or x.corner for x in (panel, left))
    other_rows = not np.array_equal(panel.data, left.data)
    return keyed and other_rows and (own != other or panel.first_row != left.first_row)


def _letter(position: int) -> str:
    """A column's name in a spreadsheet."""
    higher, letter = divmod(position, 26)
    return (_letter(higher - 1) if higher else "") + chr(ord("A") + letter)


def _cropped(text: Text, separator: str, panels: list[Panel], notes: Notes) -> Text:
    places = [k for panel in panels for k in range(panel.start, panel.start + panel.width)]
    content = io.StringIO()
    writer = csv.writer(content, delimiter=separator, lineterminator="\n")
    ended = False
    for number, line in enumerate(text.lines(), 1):
        cells = split(line, separator)
        own = [cells[k] if k < len(cells) else "" for k in places]
        if ended and names.says(names.SUMMARY, "".join(cells[:1])):
            own = []  # a row of totals, which would lose its label
        ended = not any(own)
        writer.writerow(() if ended else own)
        if number % 1000 == 0:
            enforce("values", number * len(places), text.name, ReadError)
    data = content.getvalue().rstrip("\n").encode() + b"\n"
    return Text(File(text.file.label, len(data), partial(io.BytesIO, data)), "utf-8", notes)
