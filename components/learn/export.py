"""Answers as a workbook or CSV. Names stay text: a spreadsheet never runs them."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from dash import Dash, html
from werkzeug.wrappers import Response

from warmuplab.analysis.classroom.scoring import score, tendencies
from warmuplab.analysis.classroom.store import Record, Seat, names_in
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.models.model import one_of
from warmuplab.components.learn import parts
from warmuplab.components.server.site import href

FORMULA_STARTS = ("=", "+", "-", "@")
Rows = list[list[Any]]


def buttons(code: str) -> list[html.A]:
    return [
        html.A(label, href=href("api", "class", code, f"answers.{kind}"), className="button")
        for label, kind in [("Export to Excel", "xlsx"), ("Export as CSV", "csv")]
    ]


def _exercise_rows(seat: Seat, records: Sequence[Record]) -> Rows:
    """The grades need a truth, and are added only after the reveal."""
    solution, clock = seat.solution("1"), seat.puzzle("1").clock
    truth = solution.truth if solution else None
    rows: Rows = [["name", "answered", "settles", "warmup", "warmup_time"]]
    rows[0] += ["grade", "share_of_bias_left", "observations_wasted", "bias"] if truth else []
    for answer in (record["1"] for record in records):
        cut = answer.warmup
        time = clock.time_at(cut) if clock and cut is not None else None
        rows.append([answer.name, _when(answer.answered), _settles(cut), cut, time])
        if truth:
            scored = score(truth, cut)
            rows[-1] += [scored.grade, scored.share_left, scored.wasted, scored.bias]
    return rows


def _homework_rows(records: Sequence[Record]) -> Rows:
    rows: Rows = [["name", "student", "puzzle", "answered", "model", "step", "settles", "warmup"]]
    rows[0] += ["true_warmup", "grade", "bias", "mser5_warmup", "mser5_grade", "student_tendency"]
    for student, record in enumerate(records, 1):
        lean = tendencies(record.values())[0].lean
        for each in sorted(record.values(), key=lambda each: int(each.puzzle)):
            assert each.request and each.result
            who = each.name, student, int(each.puzzle), _when(each.answered)
            answer = (
                each.request.model.name,
                each.request.model.step,
                _settles(each.warmup),
                each.warmup,
            )
            rows.append([*who, *answer, *each.result, lean])
    return rows


def _student_rows(records: Sequence[Record]) -> Rows:
    names = ["good", "too_short", "too_long", "wrong_on_settling", "tendency"]
    rows: Rows = [["name", "student", "answered", *names, *(f"mser5_{name}" for name in names)]]
    for student, record in enumerate(records, 1):
        rows.append([names_in(record), student, len(record)])
        for found in tendencies(record.values()):
            rows[-1] += [found.good, found.short, found.long, found.misjudged, found.lean]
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
    desk = parts.desk(code)
    records = desk.records()
    if desk.assignment.is_homework:
        return {"Students": _student_rows(records), "Answers": _homework_rows(records)}
    return {"Answers": _exercise_rows(parts.seat(code), records)}


def _download(code: str, kind: str) -> Response:
    try:
        write, media_type = KINDS[one_of(kind, "kind of file", KINDS)]
        sheets = _sheets(code)
    except InputError as error:
        return Response(str(error), 404, mimetype="text/plain")
    headers = {"Content-Disposition": f'attachment; filename="answers-{code}.{kind}"'}
    return Response(write(sheets), mimetype=media_type, headers=headers)


def register(app: Dash) -> None:
    route = f"{app.config.routes_pathname_prefix}api/class/<code>/answers.<kind>"
    app.server.add_url_rule(route, view_func=_download)
