"""The parts of the Sign off page that follow the choices."""

from collections.abc import Sequence
from typing import Any

from dash import html

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.rechecking import Recheck
from warmuplab.analysis.study.records import Assessment, Findings
from warmuplab.analysis.words.notes import shorten
from warmuplab.components.figures.catalogue import PLOTS
from warmuplab.components.frame.band import output_link
from warmuplab.components.frame.widgets import (
    VERDICT_TONES,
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
from warmuplab.components.words.wording import count

MOST_ROWS = 40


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
    ordered = phrases.worst_first(assessment)
    headings = ["Output", "Result", "Verdict", "Checklist", "Deleted", "Recommended"]
    rows = [_output_row(view, assessment, each) for each in ordered[:MOST_ROWS]]
    parts: list[Any] = [
        table("The warm-up against each output", [*headings, "Without the cut"], rows)
    ]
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

    def buttons(thing: str, *formats: str, unavailable: Sequence[str] = ()) -> list[html.Button]:
        return [
            html.Button(
                "Python" if each == "py" else each if each == "xlsx" else each.upper(),
                id=f"signoff-{thing}-{each}",
                formAction=address(view, "export", f"{thing}.{each}"),
                disabled=each in unavailable,
                disable_n_clicks=True,
                **attributes(aria_describedby=f"signoff-{thing}"),
            )
            for each in formats
        ]

    def tile(thing: str, title: str, hint: str, *controls: Any) -> html.Div:
        words = [html.H3(title, id=f"signoff-{thing}"), html.P(hint, className="hint")]
        return html.Div([*words, html.Div(list(controls), className="row end")])

    data_hint, data_missing = _kept_data_state(view, choices)
    script_hint, script_missing = "Prints these numbers again.", []
    if not view.workspace.sources(view.id) and not saved_revisions(view)[0]:
        script_hint, script_missing = "Sign first: the script reads the study.", ["py"]
    pickers = [_picker("Plot", "plot", {name: plot.title for name, plot in PLOTS.items()})]
    if len(choices.counted) > 1:
        names = {str(at): phrases.named(name, 40) for at, name in enumerate(choices.counted)}
        pickers.append(_picker("Output", "output", names))
    tiles = [
        tile(
            "data",
            "Truncated data",
            data_hint,
            *buttons("data", "csv", "xlsx", unavailable=data_missing),
        ),
        tile(
            "verdicts",
            "Verdict table",
            "Every method and test.",
            *buttons("verdicts", "csv", "xlsx"),
        ),
        tile("script", "Script", script_hint, *buttons("script", "py", unavailable=script_missing)),
        tile("report", "Unsigned report", "A draft to discuss.", *buttons("report", "pdf", "html")),
        tile(
            "plot", "One plot", "With the cut drawn in.", *pickers, *buttons("plot", "svg", "png")
        ),
    ]
    return html.Form(
        html.Div(tiles, className="signoff-tiles"),
        id="signoff-export-form",
        method="POST",
        disable_n_clicks=True,
    )


def _mark(passed: bool) -> html.Span:
    return badge("Passed", "good") if passed else badge("Warning", "warn")


def _output_row(view: View, assessment: Assessment, findings: Findings) -> list[Any]:
    failed = [check for check in findings.checks if not check.passed]
    checks: Any = _mark(True)
    if failed:
        details = (html.P([html.B(f"{check.title}: "), check.detail]) for check in failed)
        summary = html.Summary(badge(count(len(failed), "warning"), "warn"))
        checks = html.Details([summary, *details])
    verdict = findings.adequacy.verdict if findings.adequacy else "cannot-tell"
    return [
        output_link(view, findings.name),
        html.B(phrases.interval_text(view.data, findings.name, findings.estimate)),
        badge(phrases.verdict_word(verdict), VERDICT_TONES[verdict]),
        checks,
        phrases.cut_text(view.data, assessment, findings.name, findings.cut),
        phrases.advice_text(view.data, assessment, findings),
        phrases.interval_text(view.data, findings.name, findings.uncut),
    ]


def _kept_data_state(view: View, choices: Choices) -> tuple[str, tuple[str, ...]]:
    """What to say of the truncated data, and the formats that they cannot have."""
    if choices.warmup is None:
        return "Choose a warm-up first.", ("csv", "xlsx")
    try:
        require_excel_fit(kept_data(view.data, choices))
    except InputError as error:
        return str(error), ("xlsx",)
    return "What is left after the cut.", ()


def _picker(label: str, name: str, options: dict[str, str]) -> html.Div:
    choices = [html.Option(text, value=value) for value, text in options.items()]
    return field(label, html.Select(choices, name=name, disable_n_clicks=True), inline=True)
