"""The kept data and the verdicts as CSV or xlsx. Users' text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, NamedTuple, TypeAlias

import numpy as np

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.runs import Floats, Runs
from warmuplab.analysis.study.records import Assessment, Findings
from warmuplab.analysis.words.notes import printable
from warmuplab.analysis.words.timeline import Timeline

Row: TypeAlias = Sequence[str | float | None]
Numbers: TypeAlias = Iterator[tuple[int, Row]]  # each row's observation, and its numbers
EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_SHEET_NAME = 1_048_576, 16_384, 31
VALUES_AT_ONCE = 100_000
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell at each.
FORMULA_START = re.compile(r'(^|[;\t\n])(?=[\s"]*[-=+@＝＋－＠])')
VERDICT_HEADINGS = (
    *("output", "kind", "method", "title", "warmup", "warmup_time"),
    *("statistic", "p_value", "outcome", "reason", "settings", "time_unit"),
)


class Sheet(NamedTuple):
    """Its `length` rows may be made only as they are written, and so only once."""

    name: str
    headings: Sequence[str]
    length: int
    rows: Iterable[Row]


def kept_data(data: Dataset, choices: Choices) -> list[Sheet]:
    """A sheet for each output that counts: a row per kept observation, a column per replication."""
    time_units = {name: Timeline.of(data, name, choices).unit for name in choices.counted}
    has_units = any(time_units[name] or data.info[name].unit for name in choices.counted)
    has_times = any(data.info[name].clock for name in choices.counted)
    labels = ["output", "unit", "time_unit"] if has_units else ["output"]
    labels += ["observation", "time_at_end"] if has_times else ["observation"]

    def rows(output: str, suffix: str, numbers: Numbers) -> Iterator[Row]:
        unit = "count" if suffix == " (entities)" else data.info[output].unit
        first = [output + suffix, unit, time_units[output]] if has_units else [output + suffix]
        for observation, values in numbers:
            time = [data.time_at(output, observation)] if has_times else []
            yield [*first, observation, *time, *values]

    sheets = []
    for name in choices.counted:
        cut, runs = choices.cut_on(data, name), data.runs[name]
        if cut is None:
            raise InputError("There is no warm-up to delete yet. Choose one first.")
        headings = labels + [f"replication_{number + 1}" for number in range(runs.replications)]
        for suffix, length, numbers in _kept_parts(runs, cut):
            sheets.append(Sheet(name + suffix, headings, length, rows(name, suffix, numbers)))
    return sheets


def _kept_parts(runs: Runs, cut: int) -> Iterator[tuple[str, int, Numbers]]:
    """What the result can be worked out from: with weights, that is not the plotted values."""
    length, weights = max(0, runs.length - cut), runs.weights
    if weights is None:
        yield "", length, _columns(runs.values, cut)
    elif runs.quantile is not None:
        rows = int(weights[:, cut:].max(axis=0).sum())
        yield " (single values)", rows, _single_values(runs.quantile.values, weights, cut)
    else:
        totals = runs.values * weights if runs.totals is None else runs.totals
        means = np.ma.masked_array(totals / np.where(weights, weights, 1), weights == 0)
        yield "", length, _columns(means, cut)
        yield " (entities)", length, _columns(weights, cut)


def _columns(values: Floats, cut: int) -> Numbers:
    step = 1 + VALUES_AT_ONCE // len(values)
    for start in range(cut, values.shape[1], step):
        yield from enumerate(values[:, start : start + step].T.tolist(), start + 1)


def _single_values(sample: Floats, weights: Floats, cut: int) -> Numbers:
    """As many rows for an observation as its busiest replication has values."""
    ends = weights.cumsum().reshape(weights.shape).astype(np.int64)
    starts = ends - weights.astype(np.int64)
    for at in range(cut, weights.shape[1]):
        runs = (sample[part].tolist() for part in map(slice, starts[:, at], ends[:, at]))
        yield from ((at + 1, numbers) for numbers in zip_longest(*runs))


def verdict_table(data: Dataset, assessment: Assessment) -> list[Sheet]:
    rows = []
    for findings in assessment.outputs:
        clock = data.info[findings.name].clock
        for cells in _verdicts(findings, assessment.choices["tolerance"]):
            given = cells.get("settings", {}).items()
            cells |= {
                "output": findings.name,
                "warmup_time": data.time_at(findings.name, cells["warmup"]),
                "settings": ", ".join(
                    f"{name}={value}" for name, value in given if value is not None
                ),
                "time_unit": clock.unit if clock else None,
            }
            rows.append([cells.get(heading) for heading in VERDICT_HEADINGS])
    return [Sheet("Verdicts", VERDICT_HEADINGS, len(rows), rows)]


def _verdicts(findings: Findings, tolerance: float) -> Iterator[dict[str, Any]]:
    """The cells of each row, by heading. Most headings are fields of the study's records."""
    advice = {"kind": "recommendation", "method": "recommend", "title": "Recommendation"}
    yield advice | vars(findings.recommendation)
    if left := findings.adequacy:
        about = {"kind": "verdict", "method": "check", "title": "Bias left", "warmup": findings.cut}
        found = {"statistic": left.share, "outcome": left.verdict, "reason": left.explained}
        yield {**about, **found, "settings": {"tolerance": tolerance}}
    for answer in findings.methods:
        outcome = "no-answer" if answer.warmup is None else "answer"
        yield {"kind": "method", "outcome": outcome, **vars(answer)}
    cut = findings.cut if findings.estimate else 0
    if findings.bias_check:
        yield {"kind": "main check", "warmup": cut, **vars(findings.bias_check)}
    yield from ({"kind": "test", "warmup": cut, **vars(test)} for test in findings.tests)


def to_csv(sheets: Sequence[Sheet], file: IO[bytes]) -> None:
    """The sheets follow each other, under the longest one's headings."""
    headings = max((sheet.headings for sheet in sheets), key=len)
    text = io.TextIOWrapper(file, "utf-8-sig", newline="")  # Excel needs the mark at the start
    writer = csv.writer(text)
    for row in chain([headings], *(sheet.rows for sheet in sheets)):
        cells = [_inert(cell) if isinstance(cell, str) else cell for cell in row]
        writer.writerow(cells + [None] * (len(headings) - len(row)))
    text.detach()


def to_xlsx(sheets: Sequence[Sheet], file: IO[bytes], scratch: Path) -> None:
    """Rows pass through temporary files under the folder `scratch`, rather than through memory."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    require_excel_fit(sheets)
    with TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
        book = Workbook(file, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        for number, sheet in enumerate(sheets, 1):
            page = book.add_worksheet(_sheet_name(sheet.name, number, len(sheets)))
            page.freeze_panes(1, 0)
            page.set_column(0, len(sheet.headings) - 1, 15)
            page.write_row(0, 0, sheet.headings, book.add_format({"bold": True}))
            for down, row in enumerate(sheet.rows, 1):
                for across, cell in enumerate(row):
                    if isinstance(cell, str):
                        page.write_string(down, across, _unformatted(cell))
                    elif cell is not None:
                        page.write_number(down, across, cell)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, which says that the disk is full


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


def _inert(text: str) -> str:
    """A spreadsheet that opens a CSV file takes a leading apostrophe to mean text."""
    return FORMULA_START.sub(r"\1'", printable(text))


def _unformatted(text: str) -> str:
    """XlsxWriter takes a string in these tags for formatted text, and writes it unescaped."""
    return printable(text) + (" " if text.startswith("<r>") and text.endswith("</r>") else "")


def _sheet_name(name: str, number: int, sheets: int) -> str:
    """Numbered where there are several, since Excel wants short names that differ."""
    name = re.sub(r"[\[\]:*?/\\'\s\U00010000-\U0010ffff]", " ", printable(name)).strip() or "Data"
    if sheets > 1 or name.lower() == "history":  # a name that Excel keeps for itself
        name = f"{number} {name}"
    return name[:EXCEL_SHEET_NAME].strip()
