"""The parts of the Sign off page that follow the choices."""

from typing import Any

from dash import html

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.rechecking import Recheck
from warmuplab.analysis.study.records import Findings
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.frame.band import output_link, output_mark
from warmuplab.components.frame.widgets import (
    attributes,
    badge,
    field,
    notice,
    table,
)
from warmuplab.components.pages.signoff.record import address
from warmuplab.components.pages.signoff.state import decided, previewed, saved_revisions
from warmuplab.components.report import change, phrases
from warmuplab.components.report.checks import summarise_checks
from warmuplab.components.report.tables import kept_data, require_excel_fit
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

MOST_ROWS = 40
FORMATS = {"pdf?brief": "Brief PDF", "pdf": "Full PDF", "py": "Python", "xlsx": "Excel"} | {
    ending: ending.upper() for ending in ("html", "csv", "svg", "png")
}


def checklist(view: View) -> list[Any]:
    assessment = previewed(view)
    lines = [
        html.Li([_mark(line.passed), html.B(line.title), html.Span(line.detail, className="muted")])
        for line in summarise_checks(assessment)
    ]
    parts: list[Any] = [html.Ul(lines, className="signoff-checks")]
    if assessment.checks and view.workspace.sources(view.id):
        link = html.A("Answer the question about the reading", href=href("reading", view.id))
        parts.append(html.P(link))
    if dropped := phrases.dropped_replications(view.data, assessment):
        words = shorten("; ".join(dropped), 400)
        parts.append(notice([html.B("Replications left out. "), words], "warn"))
    return parts


def outputs(view: View) -> list[Any]:
    assessment = previewed(view)
    ordered = (
        phrases.worst_first(assessment)
        if len(assessment.outputs) > MOST_ROWS
        else assessment.outputs
    )
    rows = [_output_row(view, each) for each in ordered[:MOST_ROWS]]
    headings = ["Result", "After the warm-up", "With no warm-up", "Warnings"]
    parts: list[Any] = [table("The results to be signed", headings, rows)]
    if len(ordered) > MOST_ROWS:
        rest = f"The worst {MOST_ROWS} of {len(ordered):,}. The report lists them all."
        parts.append(html.P(rest, className="hint"))
    return parts


def succession(view: View, found: Recheck | None, mismatch: str) -> list[Any]:
    if mismatch:
        return [notice(f"This will be signed as a study of its own. {mismatch}", "warn")]
    if found is None:
        return []
    words = f"The successor will name the study signed as {change.signed_text(found)}. "
    link = html.A("Before and after", href=href("recheck", view.id))
    return [html.P([words, link], className="hint")]


def exports(view: View) -> html.Form:
    """A plain form, so that the browser streams each file, made from this tab's own choices."""
    choices = decided(view)

    def tile(thing: str, title: str, hint: str, *endings: str, fields: Any = ()) -> html.Div:
        buttons = [
            html.Button(
                FORMATS[ending],
                id=f"signoff-{thing}-{ending.replace('?', '-')}",
                formAction=address(view, "export", f"{thing}.{ending}"),
                disable_n_clicks=True,
                **attributes(aria_describedby=f"signoff-{thing}"),
            )
            for ending in endings
        ]
        words = [html.H3(title, id=f"signoff-{thing}"), html.P(hint, className="hint")]
        return html.Div([*words, html.Div([*fields, *buttons], className="row end")])

    script: tuple[str, ...] = ("Works these numbers out again.", "py")
    if not view.workspace.sources(view.id) and not saved_revisions(view)[0]:
        script = ("Sign first: the script reads the study.",)
    pickers = [_picker("Plot", "plot", {name: plot.title for name, plot in PLOTS.items()})]
    if len(choices.counted) > 1:
        names = {str(at): spoken_name(view.data, name) for at, name in enumerate(choices.counted)}
        pickers.append(_picker("of", "output", names))
    draft = "A draft to discuss. The brief one has at most two pages."
    tiles = [
        tile("report", "Unsigned report", draft, "pdf?brief", "pdf", "html"),
        tile("data", "The data after the warm-up", *_kept_data(view, choices)),
        tile("verdicts", "Every method's answer", "And every test's, as a table.", "csv", "xlsx"),
        tile("script", "Script", *script),
        tile("plot", "One plot", "With the warm-up drawn in.", "svg", "png", fields=pickers),
    ]
    tiled = html.Div(tiles, className="signoff-tiles")
    return html.Form(tiled, id="signoff-export-form", method="POST", disable_n_clicks=True)


def _mark(passed: bool) -> html.Span:
    return badge("Passed", "good") if passed else badge("Warning", "warn")


def _output_row(view: View, findings: Findings) -> list[Any]:
    name, failed = findings.name, [check for check in findings.checks if not check.passed]
    summary = html.Summary(count(len(failed), "warning"))
    warnings = html.Details([summary, *(html.P(check.detail) for check in failed)])
    result = html.B(phrases.interval_text(view.data, name, findings.estimate))
    return [
        output_link(view, name),
        [result, " ", output_mark(view, name)],
        phrases.interval_text(view.data, name, findings.uncut),
        warnings if failed else "",
    ]


def _kept_data(view: View, choices: Choices) -> tuple[str, ...]:
    """What to say of the data that are kept, and then the formats that they can have."""
    if choices.warmup is None:
        return ("Choose a warm-up first.",)
    try:
        require_excel_fit(kept_data(view.data, choices))
    except InputError as error:
        return str(error), "csv"
    return "For your own calculations.", "csv", "xlsx"


def _picker(label: str, name: str, options: dict[str, str]) -> html.Div:
    choices = [html.Option(text, value=value) for value, text in options.items()]
    return field(label, html.Select(choices, name=name, disable_n_clicks=True), inline=True)
