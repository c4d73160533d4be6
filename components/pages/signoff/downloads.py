"""Sign off's exports, and the routes behind all its downloads. Matplotlib loads on first use."""

import json
import re
from collections.abc import Sequence
from io import BytesIO
from tempfile import TemporaryFile
from typing import IO, Any

from dash import html
from flask import Blueprint, Flask, request, send_file
from werkzeug.wrappers import Response

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.storage.atomic import storage_errors
from warmuplab.analysis.storage.workspace import safe_file_name
from warmuplab.analysis.study.assessing import assess, decide
from warmuplab.analysis.study.opening import open_study
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import printable
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.frame.widgets import attributes, field, group, hint
from warmuplab.components.pages.signoff.record import address, saved_revisions
from warmuplab.components.report import tables
from warmuplab.components.report.snippet import snippet
from warmuplab.components.report.subject import Subject
from warmuplab.components.server.entries import UNEXPECTED_ENTRY
from warmuplab.components.server.view import View

LONGEST_STEM = 60
BUTTONS = {"pdf?brief": "Brief PDF", "pdf": "Full PDF", "py": "Python", "xlsx": "Excel"}


def exports(view: View) -> html.Form:
    """A plain form, so that the browser streams each file, made from this tab's own choices."""
    choices = decide(view.data, view.choices)

    def tile(thing: str, title: str, said: str, *endings: str, fields: Any = ()) -> html.Div:
        buttons = [
            html.Button(
                BUTTONS.get(ending, ending.upper()),
                id=f"signoff-{thing}-{ending.replace('?', '-')}",
                formAction=address(view, "export", f"{thing}.{ending}"),
                disable_n_clicks=True,
                **attributes(aria_describedby=f"signoff-{thing}"),
            )
            for ending in endings
        ]
        words = [html.H3(title, id=f"signoff-{thing}"), hint(said)]
        return html.Div([*words, group("row end", *fields, *buttons)])

    data = ["For your own calculations.", "csv", "xlsx"]
    script = ["Works these numbers out again.", "py"]
    try:
        tables.require_excel_fit(tables.kept_data(view.data, choices))
    except InputError as error:
        data = ["Choose a warm-up first."] if choices.warmup is None else [str(error), "csv"]
    if not view.workspace.sources(view.id) and not saved_revisions(view)[0]:
        script = ["Sign first: the script reads the study."]
    pickers = [_picker("Plot", "plot", {name: plot.title for name, plot in PLOTS.items()})]
    if len(choices.counted) > 1:
        names = {str(at): spoken_name(view.data, name) for at, name in enumerate(choices.counted)}
        pickers.append(_picker("of", "output", names))
    draft = "A draft to discuss. The brief one has at most two pages."
    tiles = [
        tile("report", "Unsigned report", draft, "pdf?brief", "pdf", "html"),
        tile("data", "The data after the warm-up", *data),
        tile("verdicts", "Every method's answer", "And every test's, as a table.", "csv", "xlsx"),
        tile("script", "Script", *script),
        tile("plot", "One plot", "With the warm-up drawn in.", "svg", "png", fields=pickers),
    ]
    tiled = group("signoff-tiles", *tiles)
    return html.Form(tiled, id="signoff-export-form", method="POST", disable_n_clicks=True)


def _picker(label: str, name: str, options: dict[str, str]) -> html.Div:
    choices = [html.Option(text, value=value) for value, text in options.items()]
    return field(label, html.Select(choices, name=name, disable_n_clicks=True), inline=True)


def install(server: Flask, prefix: str) -> None:
    routes = Blueprint("signoff", __name__, url_prefix=f"{prefix}api/signoff/<analysis_id>")
    routes.get("/study")(signed)
    routes.get("/revision-<int:number>.<any(pdf, html):kind>")(signed)
    routes.post("/export/<any(report):thing>.<any(pdf, html):kind>")(export)
    routes.post("/export/<any(data, verdicts):thing>.<any(csv, xlsx):kind>")(export)
    routes.post("/export/<any(plot):thing>.<any(svg, png):kind>")(export)
    routes.post("/export/<any(script):thing>.<any(py):kind>")(export)
    for error in InputError, StorageError:
        routes.register_error_handler(error, _explain)
    server.register_blueprint(routes)


def signed(analysis_id: str, number: int | None = None, kind: str = "") -> Response:
    """The study, or the report of one revision."""
    view = View(analysis_id)
    path, (revisions, problem) = view.workspace.study_path(view.id), saved_revisions(view)
    if not revisions:
        raise InputError(problem or "Nothing is signed yet.")
    if number is None:
        return _attachment(view, ".warmup", path.open("rb"))
    return _report(view, Subject.signed(open_study(path), number), f"revision {number}", kind)


def export(analysis_id: str, thing: str, kind: str) -> Response:
    try:
        tab, entries = json.loads(request.form.get("tab", ""))  # assets/entries.js adds them
        view = View.of_tab({**tab, "id": analysis_id}, entries)
    except (ValueError, TypeError, RecursionError):
        raise InputError(UNEXPECTED_ENTRY) from None
    view.require_usable_entries()
    data, choices = view.data, decide(view.data, view.choices)
    if thing == "report":
        return _report(view, Subject.unsigned(data, choices), "unsigned", kind)
    if thing == "data":
        return _spreadsheet(view, tables.kept_data(data, choices), "truncated", kind)
    if thing == "verdicts":
        return _spreadsheet(view, tables.verdict_table(data, assess(data, choices)), thing, kind)
    if thing == "plot":
        return _plot(view, choices, kind)
    study_name = _file_name(view, ".warmup") if saved_revisions(view)[0] else None
    script = snippet(data, choices, study_name, view.workspace.sources(view.id))
    return _attachment(view, " reproduce.py", BytesIO(script.encode()))


def _report(view: View, subject: Subject, state: str, kind: str) -> Response:
    from warmuplab.components.report.document import FORMATS, compose

    brief = "brief" in request.args
    content = BytesIO(FORMATS[kind](compose(subject, brief=brief)))
    return _attachment(view, f" {state} brief.{kind}" if brief else f" {state}.{kind}", content)


def _plot(view: View, choices: Choices, kind: str) -> Response:
    from warmuplab.components.report import blocks, drawing, plots

    places = {str(place): name for place, name in enumerate(choices.counted)}
    name, output = request.form.get("plot", ""), places.get(request.form.get("output", "0"))
    if name not in PLOTS or output is None:
        raise InputError("There is no such plot.")
    subject = Subject.unsigned(view.data, choices, methods=False)
    chart = plots.chart_for(subject, subject.assessment.of(output), name)
    picture = drawing.draw(chart, drawing.ALONE, f"{chart.title}: {subject.name(output, 40)}")
    content = blocks.to_png(picture) if kind == "png" else blocks.to_svg(picture)
    return _attachment(view, f" {chart.title}.{kind}", BytesIO(content))


def _spreadsheet(view: View, sheets: Sequence[tables.Sheet], name: str, kind: str) -> Response:
    folder = view.workspace.path(view.id)
    with storage_errors(folder):
        file = TemporaryFile(dir=folder)  # noqa: SIM115  # the response closes it
        if kind == "csv":
            tables.to_csv(sheets, file)
        else:
            tables.to_xlsx(sheets, file, folder)
        file.seek(0)
    return _attachment(view, f" {name}.{kind}", file)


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
