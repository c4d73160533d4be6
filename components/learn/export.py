"""Answers as a workbook or CSV. Names stay text: a spreadsheet never runs them."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from dash import Dash, html
from werkzeug.wrappers import Response

from warmuplab.analysis.classroom.bias import true_bias
from warmuplab.analysis.classroom.classes import Answer
from warmuplab.analysis.classroom.exercise import Puzzle, Solution
from warmuplab.analysis.classroom.rounds import Round, Tendency, tendencies
from warmuplab.analysis.classroom.scoring import score
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models.model import one_of
from warmuplab.components.learn import parts, puzzle
from warmuplab.components.learn.joining import teacher_key
from warmuplab.components.server.site import href

FORMULA_STARTS = ("=", "+", "-", "@")
Rows = list[list[Any]]


def buttons(code: str) -> list[html.A]:
    return [
        html.A(label, href=href("api", "class", code, f"answers.{kind}"), className="button")
        for label, kind in [("Export to Excel", "xlsx"), ("Export as CSV", "csv")]
    ]


def _answer_rows(asked: Puzzle, answers: Sequence[Answer], solution: Solution | None) -> Rows:
    """The grades need a truth, and are added only after the reveal."""
    truth, clock = solution and solution.truth, asked.clock
    rows: Rows = [["name", "answered", "settles", "warmup", "warmup_time"]]
    rows[0] += ["grade", "share_of_bias_left", "observations_wasted", "bias"] if truth else []
    bias = truth and true_bias(truth)
    for answer in answers:
        cut = answer.warmup
        time = clock.time_at(cut) if clock and cut is not None else None
        rows.append([answer.name, _when(answer.answered), _settles(cut), cut, time])
        if truth and bias:
            scored = score(truth, cut)
            rows[-1] += [scored.grade, scored.share_left, scored.wasted]
            rows[-1].append(None if cut is None else bias.share(cut))
    return rows


def _round_rows(students: Sequence[Sequence[Round]]) -> Rows:
    rows: Rows = [["name", "student", "puzzle", "answered", "model", "step", "settles", "warmup"]]
    rows[0] += ["true_warmup", "grade", "bias", "mser5_warmup", "mser5_grade", "student_tendency"]
    for student, rounds in enumerate(students, 1):
        lean = tendencies(rounds)[0].lean
        for each in sorted(rounds, key=lambda each: int(each.puzzle)):
            model, result = each.request.model, each.result
            assert result
            who = rounds[-1].name, student, int(each.puzzle), _when(each.answered)
            answer = model.name, model.step, _settles(each.warmup), each.warmup
            graded = result.true_warmup, result.grade, result.bias, result.mser, result.mser_grade
            rows.append([*who, *answer, *graded, lean])
    return rows


def _student_rows(students: Sequence[Sequence[Round]]) -> Rows:
    def counts(of: Tendency) -> list[Any]:
        return [of.good, of.short, of.long, of.misjudged, of.lean]

    names = ["good", "too_short", "too_long", "wrong_on_settling", "tendency"]
    rows: Rows = [["name", "student", "answered", *names, *(f"mser5_{name}" for name in names)]]
    for student, rounds in enumerate(students, 1):
        own, mser = tendencies(rounds)
        rows.append([rounds[-1].name, student, own.rounds, *counts(own), *counts(mser)])
    return rows


def _when(moment: float) -> str:
    return datetime.fromtimestamp(moment).astimezone().isoformat(" ", "seconds")


def _settles(cut: int | None) -> str:
    return "no" if cut is None else "yes"


def _as_csv(sheets: Mapping[str, Rows]) -> bytes:
    text = io.StringIO()
    # Quoted, because an Excel that splits at semicolons would otherwise split a name too.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [f"'{name}" if name.startswith(FORMULA_STARTS) else name, *rest]
        for name, *rest in sheets["Answers"]
    )
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8


def _as_workbook(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for row, values in enumerate(rows):
                for column, value in enumerate(values):
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(row, column, value)
            sheet.autofit()
    return file.getvalue()


KINDS = {
    "xlsx": (_as_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "csv": (_as_csv, "text/csv"),
}


def _sheets(code: str) -> dict[str, Rows]:
    if parts.homeworks().find(code):
        students = parts.homeworks().students(code, teacher_key())
        return {"Students": _student_rows(students), "Answers": _round_rows(students)}
    answers, solution = parts.classes().answers(code, teacher_key()), parts.classes().solution(code)
    return {"Answers": _answer_rows(puzzle.of_class(code), answers, solution)}


def _download(code: str, kind: str) -> Response:
    try:
        sheets = _sheets(code)
    except InputError as error:
        return Response(str(error), 404, mimetype="text/plain")
    write, media_type = KINDS[one_of(kind, "kind of file", tuple(KINDS))]
    headers = {"Content-Disposition": f'attachment; filename="answers-{code}.{kind}"'}
    return Response(write(sheets), mimetype=media_type, headers=headers)


def register(app: Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}api/class/<code>/answers.<kind>"
    app.server.add_url_rule(route, view_func=_download)
