"""What was signed: the card that a reviewer sees first, and the list of revisions."""

from typing import Any

from dash import dcc, html

from warmuplab import __version__
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.signing import is_signed
from warmuplab.analysis.study.verifying import is_suspect, verdict_said
from warmuplab.analysis.words.names import capitalised
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame.widgets import (
    VERDICT_TONES,
    attributes,
    badge,
    card,
    command,
    notice,
    table,
)
from warmuplab.components.pages.signoff.state import Today, decided, recomputed, saved_revisions
from warmuplab.components.report import phrases
from warmuplab.components.report.checks import checklist_outcome
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

MOST_DIFFERENCES = 20
LONGEST_PASSAGE = 300
REPORTS = {
    "Brief report (PDF)": "pdf?brief",
    "Full report (PDF)": "pdf",
    "Full report (HTML)": "html",
}


def signed_card(view: View) -> list[Any]:
    """Anyone can rewrite a stored finding, so none is shown until it has been worked out anew."""
    saved, problem = saved_revisions(view)
    if problem:
        return [notice([html.B("Not verified. "), problem], "bad")]
    if not saved:
        return []
    latest, signature = saved[-1], saved[-1].signature
    by: list[Any] = [
        "Signed by ",
        html.B(html.Bdi(signature.by)),
        f" on {phrases.signing_time(latest)}, as revision {latest.number}",
        *([" of ", html.Bdi(signature.model)] if signature.model else []),
        ".",
    ]
    checking: list[Any] = [badge("Verifying…", "info"), " The verdict is being worked out again."]
    actions = [
        html.A("Download the study", href=address(view, "study"), className="button"),
        *_report_links(view, latest),
        html.A("Re-check on new output", href=href("recheck", view.id), className="button"),
    ]
    signed = card(
        html.H2(phrases.warmup_headline(view.data, latest.assessment), className="figure"),
        html.P(by),
        html.Div(html.P(checking), id="signoff-verified", role="status", className="stack"),
        _facts(view, latest),
        html.Div(actions, className="row"),
        html.Div(id="signoff-revisions"),
        dcc.Store("signoff-to-verify", data=view.id),
        style="signoff-signed",
        **attributes(aria_label="What was signed"),
    )
    return [signed]


def verification(analysis_id: Any) -> tuple[list[Any], Any]:
    """As `warmuplab verify`, which takes too long for the page to wait."""
    view = View(analysis_id)
    saved, problem = saved_revisions(view)
    if not saved:
        return [notice([html.B("Not verified. "), problem], "bad")], None
    found = [(each, recomputed(view, each)) for each in saved]
    latest, today = found[-1]
    doubts = [*today.overstated, *[phrases.REVISE] * bool(today.overstated)]
    if any(is_suspect(each, now.differences) for each, now in found):
        doubts.append(phrases.SUSPECT)
    state: Any = html.P([badge("Verified", "good"), f" {capitalised(phrases.VERIFIED)}."])
    if doubts:
        state = notice([html.B("Not verified. "), " ".join(doubts)], "bad")
    said = phrases.verdict_text(today.shown.adequacy) if today.shown.adequacy else ""
    parts = [state, html.Div(_outcomes(latest, today), className="row"), html.P(said)]
    listed = [f"Revision {each.number}, {one}" for each, now in found for one in now.differences]
    if listed:
        items = [html.Li(line) for line in listed[:MOST_DIFFERENCES]]
        if len(listed) > MOST_DIFFERENCES:
            items.append(html.Li([command("verify FILE"), " lists the rest."]))
        summary = f"Version {__version__} computes {count(len(listed), 'figure')} differently"
        parts.append(html.Details([html.Summary(summary), html.Ul(items)], className="hint"))
    return parts, _earlier(view, found[:-1])


def unsigned_note(view: View) -> list[Any]:
    saved, _ = saved_revisions(view)
    if not saved or is_signed(view.data, decided(view), saved[-1]):
        return []
    changed = f"Your warm-up or settings differ from revision {len(saved)}, and are not signed."
    return [notice(changed, "warn")]


def definitions(rows: list[tuple[str, Any]]) -> html.Dl:
    return html.Dl([part for label, said in rows for part in (html.Dt(label), html.Dd(said))])


def address(view: View, *parts: str) -> str:
    return href("api", "signoff", view.id, *parts)


def _outcomes(revision: Revision, today: Today) -> list[html.Span]:
    """Today's verdict, beside the signed one wherever the two differ."""
    signed, now = revision.assessment.adequacy, today.shown.adequacy
    assert now is not None  # only what was stored in format 1 has none
    word, found = phrases.verdict_word(now.verdict), []
    if signed is None or signed.verdict != now.verdict:
        then = f"as “{verdict_said(signed.verdict)}”" if signed else "without a verdict"
        found, word = [html.Span(f"Signed {then}")], f"Today: {word.lower()}"
    checks = badge(
        capitalised(checklist_outcome(today.shown)), "warn" if today.shown.warnings else "good"
    )
    return [*found, badge(word, VERDICT_TONES[now.verdict]), checks]


def _earlier(view: View, found: list[tuple[Revision, Today]]) -> html.Details | None:
    if not found:
        return None
    headings = ["Revision", "Warm-up", "Signed", "Outcome", "Fingerprint", "Report"]
    rows = [_revision_row(view, *each) for each in reversed(found)]
    summary = html.Summary(count(len(found), "earlier revision"))
    return html.Details([summary, table("Earlier revisions", headings, rows)])


def _facts(view: View, revision: Revision) -> html.Dl:
    rows: list[tuple[str, Any]] = [
        (label, _passage(text)) for label, text in phrases.passages(revision) if text
    ]
    if revision.predecessor:
        earlier = html.Code(revision.predecessor.fingerprint)
        rows.append(("Succeeds", [phrases.succession_text(view.data, revision), " ", earlier]))
    proof = html.Span(f" {phrases.NOT_A_PROOF}", className="hint")
    rows.append(("Fingerprint", [html.Code(revision.fingerprint), html.Br(), proof]))
    return definitions(rows)


def _passage(text: str) -> Any:
    whole = html.P(text, className="signoff-passage", dir="auto")
    if len(text) <= LONGEST_PASSAGE and text.count("\n") < 3:
        return whole
    return html.Details([html.Summary(shorten(text, LONGEST_PASSAGE // 2)), whole])


def _report_links(view: View, revision: Revision) -> list[html.A]:
    return [
        html.A(
            label,
            href=address(view, f"revision-{revision.number}.{ending}"),
            className="button",
            **attributes(aria_label=f"{label} of revision {revision.number}"),
        )
        for label, ending in REPORTS.items()
    ]


def _revision_row(view: View, revision: Revision, today: Today) -> list[Any]:
    written = [text for _, text in phrases.passages(revision) if text]
    return [
        revision.number,
        phrases.decision_text(view.data, revision.assessment),
        [
            html.P([html.Bdi(revision.signature.by), f", {phrases.signing_time(revision)}"]),
            *(html.P(shorten(text, 140), className="hint", dir="auto") for text in written),
        ],
        html.Div(_outcomes(revision, today), className="row"),
        html.Code(revision.fingerprint, className="signoff-fingerprint"),
        html.Div(_report_links(view, revision), className="row"),
    ]
