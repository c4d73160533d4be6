"""The routes behind the Sign off page's downloads. Matplotlib and Typst load on first use."""

import json
import re
from collections.abc import Sequence
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO

from flask import Blueprint, Flask, request, send_file
from werkzeug.wrappers import Response

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.storage.atomic import storage_errors
from warmuplab.analysis.storage.workspace import safe_file_name
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.opening import open_study
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.pages.signoff.state import decided, saved_revisions
from warmuplab.components.report import tables
from warmuplab.components.report.charts import chart_for
from warmuplab.components.report.phrases import printable
from warmuplab.components.report.snippet import snippet
from warmuplab.components.report.subject import Subject
from warmuplab.components.server.entries import UNEXPECTED_ENTRY
from warmuplab.components.server.view import View

LONGEST_STEM = 60


def install(server: Flask, prefix: str) -> None:
    routes = Blueprint("signoff", __name__, url_prefix=f"{prefix}api/signoff/<analysis_id>")
    routes.get("/study")(study)
    routes.get("/revision-<int:number>.<any(pdf, html):kind>")(signed_report)
    routes.post("/export/report.<any(pdf, html):kind>")(unsigned_report)
    routes.post("/export/data.<any(csv, xlsx):kind>")(kept_data)
    routes.post("/export/verdicts.<any(csv, xlsx):kind>")(verdicts)
    routes.post("/export/plot.<any(svg, png):kind>")(plot)
    routes.post("/export/script.py")(script)
    for error in InputError, StorageError:
        routes.register_error_handler(error, _explain)
    server.register_blueprint(routes)


def study(analysis_id: str) -> Response:
    view = View(analysis_id)
    _require_study(view)
    return _attachment(view, ".warmup", view.workspace.study_path(view.id).open("rb"))


def signed_report(analysis_id: str, number: int, kind: str) -> Response:
    view = View(analysis_id)
    _require_study(view)
    subject = Subject.signed(open_study(view.workspace.study_path(view.id)), number)
    return _report(view, subject, f"revision {number}", kind)


def unsigned_report(analysis_id: str, kind: str) -> Response:
    view, choices = _posted(analysis_id)
    subject = Subject.unsigned(view.data, choices)
    return _report(view, subject, "unsigned", kind)


def kept_data(analysis_id: str, kind: str) -> Response:
    view, choices = _posted(analysis_id)
    sheets = tables.kept_data(view.data, choices)
    return _attachment(view, f" truncated.{kind}", _spreadsheet(view, sheets, kind))


def verdicts(analysis_id: str, kind: str) -> Response:
    view, choices = _posted(analysis_id)
    sheets = tables.verdict_table(view.data, assess(view.data, choices))
    return _attachment(view, f" verdicts.{kind}", _spreadsheet(view, sheets, kind))


def plot(analysis_id: str, kind: str) -> Response:
    from warmuplab.components.report.drawing import ALONE, draw
    from warmuplab.components.report.typesetting import to_png

    view, choices = _posted(analysis_id)
    places = {str(place): name for place, name in enumerate(choices.counted)}
    name, output = request.form.get("plot", ""), places.get(request.form.get("output", "0"))
    if name not in PLOTS or output is None:
        raise InputError("There is no such plot.")
    subject = Subject.unsigned(view.data, choices, methods=False)
    chart = chart_for(subject, subject.assessment.of(output), name)
    picture = draw(chart, ALONE, f"{chart.title}: {subject.name(output, 40)}")
    content = to_png(picture) if kind == "png" else picture.to_svg().encode()
    return _attachment(view, f" {chart.title}.{kind}", BytesIO(content))


def script(analysis_id: str) -> Response:
    view, choices = _posted(analysis_id)
    study_name = _file_name(view, ".warmup") if saved_revisions(view)[0] else None
    text = snippet(view.data, choices, study_name, view.workspace.sources(view.id))
    return _attachment(view, " reproduce.py", BytesIO(text.encode()))


def _posted(analysis_id: str) -> tuple[View, Choices]:
    """assets/entries.js adds the tab's two stores to the form."""
    try:
        tab, entries = json.loads(request.form.get("tab", ""))
        view = View.of_tab({**tab, "id": analysis_id}, entries)
    except (ValueError, TypeError, RecursionError):
        raise InputError(UNEXPECTED_ENTRY) from None
    view.require_usable_entries()
    return view, decided(view)


def _require_study(view: View) -> None:
    revisions, problem = saved_revisions(view)
    if not revisions:
        raise InputError(problem or "Nothing is signed yet.")


def _report(view: View, subject: Subject, state: str, kind: str) -> Response:
    from warmuplab.components.report.document import FORMATS, compose

    brief = "brief" in request.args
    content = FORMATS[kind](compose(subject, brief=brief))
    return _attachment(view, f" {state}{' brief' * brief}.{kind}", BytesIO(content))


def _spreadsheet(view: View, sheets: Sequence[tables.Sheet], kind: str) -> IO[bytes]:
    folder = view.workspace.path(view.id)
    with storage_errors(folder):
        file = TemporaryFile(dir=folder)  # noqa: SIM115  # the response closes it
        if kind == "csv":
            tables.to_csv(sheets, file)
        else:
            tables.to_xlsx(sheets, file, folder)
        file.seek(0)
    return file


def _file_name(view: View, ending: str) -> str:
    title = re.sub(r"\.[A-Za-z]{1,7}$", "", view.workspace.entry(view.id).title)
    return safe_file_name(re.sub(r"[/\\]", "_", printable(title)[:LONGEST_STEM]) + ending)


def _attachment(view: View, ending: str, content: IO[bytes]) -> Response:
    response = send_file(content, as_attachment=True, download_name=_file_name(view, ending))
    del response.headers["Cache-Control"]  # so that the server's own "no-store" applies
    return response


def _explain(error: Exception) -> Response:
    """The browser shows this in place of the page, so it is for people."""
    status = 507 if isinstance(error, StorageError) else 400
    return Response(f"{error}\n\nUse your browser's Back button.", status, mimetype="text/plain")
