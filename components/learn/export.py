"""A class's answers as a workbook or CSV. Names stay text: a spreadsheet never runs them."""

import csv
import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from warmuplab.analysis.learn.classes import Answer
from warmuplab.analysis.learn.exercise import Puzzle, Solution
from warmuplab.analysis.learn.scoring import score

FORMULA_STARTS = ("=", "+", "-", "@")
Rows = list[list[Any]]


def answer_rows(puzzle: Puzzle, answers: Sequence[Answer], solution: Solution | None) -> Rows:
    """The grades need a truth, and are added only after the reveal."""
    truth, clock = solution and solution.truth, puzzle.clock
    rows: Rows = [["name", "answered", "settles", "warmup", "warmup_time"]]
    rows[0] += ["grade", "share_of_bias_left", "observations_wasted"] if truth else []
    for answer in answers:
        cut = answer.warmup
        when = datetime.fromtimestamp(answer.answered).astimezone().isoformat(" ", "seconds")
        time = clock.time_at(cut) if clock and cut is not None else None
        rows.append([answer.name, when, "no" if cut is None else "yes", cut, time])
        if truth:
            scored = score(truth, cut)
            rows[-1] += [scored.grade, scored.share_left, scored.wasted]
    return rows


def as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    # Quoted, because an Excel that splits at semicolons would otherwise split a name too.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [f"'{name}" if name.startswith(FORMULA_STARTS) else name, *rest] for name, *rest in rows
    )
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8


def as_workbook(rows: Rows) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Answers")
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(row, column, value)
        sheet.autofit()
    return file.getvalue()
