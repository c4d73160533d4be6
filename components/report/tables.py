"""The kept data and the verdicts as CSV or xlsx. Users' text never becomes a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, TypeAlias

import numpy as np

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.study.records import Assessment, Findings
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.report.phrases import printable

Row: TypeAlias = Sequence[str | float | None]
Cells: TypeAlias = Callable[[], Iterable[tuple[int, Row]]]  # each row's observation and numbers

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_SHEET_NAME = 1_048_576, 16_384, 31
VALUES_AT_ONCE = 100_000
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell at each.
FORMULA_START = re.compile(r'(^|[;\t\n])(?=[\s"]*[-=+@＝＋－＠])')
VERDICT_HEADINGS = (
    *("output", "kind", "method", "title", "warmup", "warmup_time"),
    *("statistic", "p_value", "outcome", "reason", "settings", "time_unit"),
)


@dataclass(frozen=True)
class Sheet:
    """In CSV, sheets follow each other under the longest one's headings."""

    name: str
    headings: Sequence[str]
    length: int
    rows: Callable[[], Iterable[Row]]


def kept_data(data: Dataset, choices: Choices) -> list[Sheet]:
    """A sheet for each output that counts: a row per kept observation, a column per replication."""
    sheets = []
    timed = any(data.info[name].clock for name in choices.counted)
    timelines = {name: Timeline.of(data, name, choices) for name in choices.counted}
    has_units = any(data.info[name].unit or each.unit for name, each in timelines.items())
    for name in choices.counted:
        cut, runs = choices.cut_on(data, name), data.runs[name]
        if cut is None:
            raise InputError("There is no warm-up to delete yet. Choose one first.")
        columns = (f"replication_{number}" for number in range(1, runs.replications + 1))
        labels = ["output", *["unit", "time_unit"] * has_units]
        headings = [*labels, "observation", *["time_at_end"] * timed, *columns]
        for suffix, length, cells in _kept_parts(runs, cut):
            unit = "count" if suffix == " (entities)" else data.info[name].unit
            first = [name + suffix, *[unit, timelines[name].unit] * has_units]
            rows = partial(_kept_rows, first, data.info[name].clock, timed, cells)
            sheets.append(Sheet(name + suffix, headings, length, rows))
    return sheets


def _kept_parts(runs: Runs, cut: int) -> Iterator[tuple[str, int, Cells]]:
    """What the result can be worked out from: with weights, that is not the plotted values."""
    length, weights = max(0, runs.length - cut), runs.weights
    if weights is None:
        yield "", length, partial(_columns, runs.values, cut)
    elif runs.quantile is not None:
        rows = int(weights[:, cut:].max(axis=0).sum())
        yield " (single values)", rows, partial(_single_values, runs.quantile.values, weights, cut)
    else:
        totals = runs.values * weights if runs.totals is None else runs.totals
        means = np.ma.masked_array(totals / np.where(weights, weights, 1), weights == 0)
        yield "", length, partial(_columns, means, cut)
        yield " (entities)", length, partial(_columns, weights, cut)


def verdict_table(data: Dataset, assessment: Assessment) -> list[Sheet]:
    tolerance = assessment.choices.get("tolerance")
    rows = [row for each in assessment.outputs for row in _verdict_rows(data, each, tolerance)]
    return [Sheet("Verdicts", VERDICT_HEADINGS, len(rows), lambda: rows)]


def to_csv(sheets: Sequence[Sheet], file: IO[bytes]) -> None:
    headings = max((sheet.headings for sheet in sheets), key=len)
    text = io.TextIOWrapper(file, "utf-8-sig", newline="")  # Excel needs the mark at the start
    writer = csv.writer(text)
    for row in chain([headings], *(sheet.rows() for sheet in sheets)):
        cells = [_inert(cell) if type(cell) is str else cell for cell in row]
        writer.writerow(cells + [None] * (len(headings) - len(row)))
    text.detach()


def to_xlsx(sheets: Sequence[Sheet], file: IO[bytes], scratch: Path) -> None:
    """Rows pass through temporary files under the folder `scratch`, rather than through memory."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    require_excel_fit(sheets)
    with TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
        book = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        bold = book.add_format({"bold": True})
        for number, sheet in enumerate(sheets, 1):
            _fill(book.add_worksheet(_sheet_name(sheet.name, number, len(sheets))), sheet, bold)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which says that the disk is full


def _fill(page: Any, sheet: Sheet, heading_style: Any) -> None:
    page.freeze_panes(1, 0)
    page.set_column(0, len(sheet.headings) - 1, 15)
    for down, row in enumerate(chain([sheet.headings], sheet.rows())):
        for across, cell in enumerate(row):
            if isinstance(cell, str):
                page.write_string(down, across, _text(cell), None if down else heading_style)
            elif cell is not None:
                page.write_number(down, across, cell)


def require_excel_fit(sheets: Sequence[Sheet]) -> None:
    for sheet in sheets:
        for size, most, things in [
            (sheet.length + 1, EXCEL_ROWS, "rows"),
            (len(sheet.headings), EXCEL_COLUMNS, "columns"),
        ]:
            if size > most:
                raise InputError(
                    f"{sheet.name!r} needs {size:,} {things}, and an Excel sheet holds {most:,}. "
                    "Export it as CSV instead."
                )


def _kept_rows(first: Row, clock: Clock | None, timed: bool, cells: Cells) -> Iterator[Row]:
    for observation, numbers in cells():
        time = [clock.time_at(observation) if clock else None] if timed else []
        yield [*first, observation, *time, *numbers]


def _columns(values: Floats, cut: int) -> Iterator[tuple[int, Row]]:
    step = 1 + VALUES_AT_ONCE // len(values)
    for start in range(cut, values.shape[1], step):
        yield from enumerate(values[:, start : start + step].T.tolist(), start + 1)


def _single_values(sample: Floats, weights: Floats, cut: int) -> Iterator[tuple[int, Row]]:
    """As many rows for an observation as its busiest replication has values."""
    ends = weights.cumsum().reshape(weights.shape).astype(np.int64)
    starts = ends - weights.astype(np.int64)
    for at in range(cut, weights.shape[1]):
        runs = (
            sample[start:end].tolist()
            for start, end in zip(starts[:, at], ends[:, at], strict=True)
        )
        yield from ((at + 1, numbers) for numbers in zip_longest(*runs))


def _verdict_rows(data: Dataset, findings: Findings, tolerance: object) -> Iterator[Row]:
    def row(
        kind: str, method: str, title: str, warmup: int | None, *rest: str | float | None
    ) -> Row:
        time, clock = data.time_at(findings.name, warmup), data.info[findings.name].clock
        return [
            findings.name,
            kind,
            method,
            title,
            warmup,
            time,
            *rest,
            clock.unit if clock else None,
        ]

    def listed(settings: Iterable[tuple[str, object]]) -> str:
        return ", ".join(f"{name}={value}" for name, value in settings if value is not None)

    advice, cut = findings.recommendation, findings.cut if findings.estimate else 0
    opening = "recommendation", "recommend", "Recommendation", advice.warmup
    yield row(*opening, None, None, advice.outcome, advice.reason, "")
    if left := findings.adequacy:
        found = left.share, None, left.verdict, f"{left.reason} {left.remedy}".strip()
        yield row("verdict", "check", "Bias left", findings.cut, *found, f"tolerance={tolerance}")
    for each in findings.methods:
        rest = None, None, "no-answer" if each.warmup is None else "answer", each.reason
        yield row(
            "method", each.method, each.title, each.warmup, *rest, listed(each.settings.items())
        )
    main = [("main check", findings.bias_check)] if findings.bias_check else []
    for kind, test in [*main, *(("test", each) for each in findings.tests)]:
        tested = test.statistic, test.p_value, test.outcome, test.reason
        yield row(kind, test.method, test.title, cut, *tested, listed(test.settings.items()))


def _inert(text: str) -> str:
    """A spreadsheet that opens a CSV file takes a leading apostrophe to mean text."""
    return FORMULA_START.sub(r"\1'", printable(text))


def _text(text: str) -> str:
    # XlsxWriter takes a string of this form for formatted text, and writes it unescaped.
    return printable(text) + (" " if text.startswith("<r>") and text.endswith("</r>") else "")


def _sheet_name(name: str, number: int, sheets: int) -> str:
    """Numbered where there are several, since Excel wants short names that differ."""
    name = re.sub(r"[\[\]:*?/\\'\s\U00010000-\U0010ffff]", " ", printable(name)).strip() or "Data"
    if sheets > 1 or name.lower() == "history":  # a name that Excel keeps for itself
        name = f"{number} {name}"
    return name[:EXCEL_SHEET_NAME].strip()
