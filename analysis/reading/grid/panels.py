"""The tables of a text or a sheet, which may stand beside other matter or beside each other."""

from itertools import groupby

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.body import Body, read_cells
from warmuplab.analysis.reading.grid.cells import is_blank, text_of
from warmuplab.analysis.reading.grid.dates import is_value
from warmuplab.analysis.reading.grid.dialect import is_comment, separator_of, split
from warmuplab.analysis.reading.grid.header import Grid, find_header
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.sources.text import Text
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes

_CELLS_SEEN, _MOST_PANELS = 30_000, 20
_are_blank, _are_values = np.vectorize(is_blank), np.vectorize(is_value)


def read_grid(text: Text, options: Options, notes: Notes) -> list[Table]:
    separator, tables = separator_of(text, options), []
    for panel in _split_panels(text, separator, notes):
        grid = Grid.of(panel, separator if panel is text else "\t")
        tables += Body(grid, find_header(grid, options.header), options, notes).tables()
    return tables


class _Panel:
    """Neighbouring columns with something in them, and what their first rows hold."""

    def __init__(self, places: list[int], rows: np.ndarray) -> None:
        used, values = ~_are_blank(rows[:, places]), _are_values(rows[:, places])
        valued = 2 * values.sum(axis=0) > used.sum(axis=0)
        self.places, self.used = places, used.any(axis=1)
        self.worded = (used & ~values)[:, valued].any(axis=1)  # rows with words where values belong
        self.data = values[:, valued].any(axis=1) & ~self.worded
        self.length, self.first_row = int(self.data.sum()), int(self.data.argmax())
        self.corner = rows[self.first_row - 1, places[0]] if self.first_row else ""

    def interrupts(self, table: "_Panel") -> bool:
        """It has headings of its own, again and again, beside rows of the table."""
        return int((self.worded & table.data).sum()) > 2 + 0.02 * table.length

    def belongs_to(self, table: "_Panel") -> bool:
        """As the names of the runs do, and columns whose values begin further down."""
        if self.length == 0 and not self.used[table.first_row :].any():
            return bool(self.used[table.first_row - 1])
        only_words = self.length == 0 and self.used[table.data].mean() > 0.9
        return bool(only_words or (len(self.places) == 1 and self.places < table.places))

    def stands_alone(self, left: "_Panel") -> bool:
        """It counts its rows by something else than the table to its left does."""
        corners = self.corner, left.corner
        keyed = all(any(names.says(key, corner) for key in names.KEYS) for corner in corners)
        stems = {names.without_number(corner) or corner for corner in corners}
        differs = len(stems) > 1 or self.first_row != left.first_row
        is_table = len(self.places) > 1 and self.length >= FEWEST_OBSERVATIONS
        return is_table and keyed and differs and not np.array_equal(self.data, left.data)


def _split_panels(text: Text, separator: str, notes: Notes) -> list[Text]:
    panels = _panels(text, separator)
    long = [panel for panel in panels if panel.length >= FEWEST_OBSERVATIONS]
    tables = [panel for panel in long if not any(panel.interrupts(other) for other in long)]
    if not tables:
        return [text]
    main = max(tables, key=lambda panel: panel.length)
    groups: list[list[_Panel]] = []
    for panel in panels:
        if panel not in tables and not panel.belongs_to(main):
            letters = f"{xl_col_to_name(panel.places[0])} to {xl_col_to_name(panel.places[-1])}"
            notes.add("Not used, as they stand beside the table: {}.", f"columns {letters}")
        elif groups and not (groups[-1][0] in tables and panel.stands_alone(groups[-1][0])):
            groups[-1].append(panel)
        else:
            groups.append([panel])
    if groups == [panels]:
        return [text]
    cells = read_cells(text, separator, 0, panels[-1].places[-1] + 1, {})
    totals = cells[0].map(lambda cell: names.says(names.SUMMARY, text_of(cell)))
    texts = []
    for group in groups:
        cropped = cells[[k for panel in group for k in panel.places]]
        below_gap = cropped.isna().all(axis=1).shift(fill_value=False)
        cropped = cropped[~(totals & below_gap)]  # a row of totals there would lose its label
        texts.append(Text.of_cells(text.label, cropped.set_axis(range(cropped.shape[1]), axis=1)))
    return texts


def _panels(text: Text, separator: str) -> list[_Panel]:
    lines = [line for line in text.head[:300] if not is_comment(line)]
    gapped = [line for line in lines if separator * 2 in line.replace('""', "").replace(" ", "")]
    if separator == " " or not gapped:
        return []
    lines = lines[: max(3 * FEWEST_OBSERVATIONS, _CELLS_SEEN // (gapped[-1].count(separator) + 1))]
    rows = [split(line, separator) for line in lines]
    width = max(map(len, rows))
    if width * len(rows) > 2 * _CELLS_SEEN:
        return []
    cells = np.array([row + [""] * (width - len(row)) for row in rows], object)
    # A gap has no name, as an output's first values may be missing. A title may run across it.
    top = next((k for k, row in enumerate(rows) if any(map(is_value, row))), 0)
    filled = (cells[max(0, top - 1) :] != "").any(axis=0)
    spans = [list(span) for used, span in groupby(range(width), key=filled.__getitem__) if used]
    return [_Panel(span, cells) for span in spans] if 1 < len(spans) <= _MOST_PANELS else []
