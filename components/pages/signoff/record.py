"""What was signed for an analysis, and the card that shows it to a reviewer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from dash import dcc, html

from warmuplab import __version__
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.opening import Study, open_study
from warmuplab.analysis.study.rechecking import Recheck, recheck
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.verifying import Recomputed, Verification, recompute, verdict_said
from warmuplab.analysis.words.names import capitalised
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame import widgets
from warmuplab.components.frame.widgets import attributes, badge, card, folded, hint, notice
from warmuplab.components.report import phrases
from warmuplab.components.report.subject import Subject
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

Found = TypeVar("Found")
MOST_DIFFERENCES = 20
LONGEST_PASSAGE = 300
REPORTS = {
    "Brief report (PDF)": "pdf?brief",
    "Full report (PDF)": "pdf",
    "Full report (HTML)": "html",
}


def saved_revisions(view: View) -> tuple[tuple[Revision, ...], str]:
    """The signed revisions; or none, with the reason if the saved study cannot be trusted."""
    path = view.workspace.study_path(view.id)
    revisions, problem = _of_study(view, path, lambda study: study.revisions)
    return revisions or (), problem


def rechecked(view: View) -> tuple[Recheck | None, str]:
    """Against the study that these data were opened with, if any; or why that is impossible."""
    path = view.workspace.predecessor_path(view.id)
    return _of_study(view, path, lambda study: recheck(study, view.stored))


def _of_study(view: View, path: Path, find: Callable[[Study], Found]) -> tuple[Found | None, str]:
    """It is remembered until the file changes."""
    try:
        stat = path.stat()
        version = path, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns
        return view.cached(version, lambda: find(open_study(path))), ""
    except FileNotFoundError:
        return None, ""
    except InputError as error:
        return None, str(error)


def signed_card(view: View) -> Any:
    """Anyone can rewrite a stored finding, so none is shown until it has been worked out anew."""
    saved, problem = saved_revisions(view)
    if not saved:
        return _not_verified(problem) if problem else None
    latest, signature = saved[-1], saved[-1].signature
    signed = Subject(view.data, latest.assessment)
    when = f" on {phrases.signing_time(latest)}, as revision {latest.number}"
    by: list[Any] = ["Signed by ", html.B(html.Bdi(signature.by)), when]
    by += [" of ", html.Bdi(signature.model), "."] if signature.model else ["."]
    checking = html.P([badge("Verifying…", "info"), " The verdict is being worked out again."])
    facts = {label: _passage(text) for label, text in phrases.passages(latest) if text}
    if earlier := latest.predecessor:
        facts["Succeeds"] = [signed.succession(earlier), " ", html.Code(earlier.fingerprint)]
    proof = html.Span(f" {phrases.NOT_A_PROOF}", className="hint")
    facts["Fingerprint"] = [html.Code(latest.fingerprint), html.Br(), proof]
    actions = [
        html.A("Download the study", href=address(view, "study"), className="button"),
        *_report_links(view, latest),
        html.A("Re-check on new output", href=href("recheck", view.id), className="button"),
    ]
    return card(
        html.H2(signed.headline, className="figure"),
        html.P(by),
        html.Div(checking, id="signoff-verified", role="status", className="stack"),
        definitions(facts),
        html.Div(actions, className="row"),
        html.Div(id="signoff-revisions"),
        dcc.Store("signoff-to-verify", data=view.id),
        style="signoff-signed",
        **attributes(aria_label="What was signed"),
    )


def verification(analysis_id: Any) -> tuple[list[Any], html.Details | None]:
    """As `warmuplab verify`, which takes too long for the page to wait; and earlier revisions."""
    view = View(analysis_id)
    saved, problem = saved_revisions(view)
    if not saved:
        return [_not_verified(problem)], None
    found = [
        view.cached(("today", each.fingerprint), partial(recompute, view.stored, each))
        for each in saved
    ]
    *earlier, today = found
    doubts = phrases.doubts(Verification(found), today)
    verified: Any = html.P([badge("Verified", "good"), f" {capitalised(phrases.VERIFIED)}."])
    parts = [_not_verified(" ".join(doubts)) if doubts else verified, _outcomes(view, today)]
    if today.shown.adequacy:
        parts.append(html.P(phrases.isolated(today.shown.adequacy.explained)))
    listed = [
        f"Revision {each.revision.number}, {line}" for each in found for line in each.differences
    ]
    if listed:
        items = [html.Li(line) for line in listed[:MOST_DIFFERENCES]]
        if len(listed) > MOST_DIFFERENCES:
            items.append(html.Li([widgets.command("verify FILE"), " lists the rest."]))
        summary = f"Version {__version__} computes {count(len(listed), 'figure')} differently"
        parts.append(folded(summary, html.Ul(items), className="hint"))
    if not earlier:
        return parts, None
    headings = ["Revision", "Warm-up", "Signed", "Outcome", "Fingerprint", "Report"]
    table = widgets.table("Earlier revisions", headings, [_row(view, old) for old in earlier[::-1]])
    return parts, folded(count(len(earlier), "earlier revision"), table)


def definitions(facts: dict[str, Any]) -> html.Dl:
    return html.Dl([part for label in facts for part in (html.Dt(label), html.Dd(facts[label]))])


def address(view: View, *parts: str) -> str:
    return href("api", "signoff", view.id, *parts)


def _not_verified(why: str) -> html.Div:
    return notice([html.B("Not verified. "), why], "bad")


def _outcomes(view: View, today: Recomputed) -> html.Div:
    """Today's verdict, beside the signed one wherever the two differ."""
    signed, now = today.revision.assessment, today.shown
    word, parts = phrases.verdict_word(now.verdict), []
    if signed.verdict != now.verdict:
        then = f"as “{verdict_said(signed.verdict)}”" if signed.adequacy else "without a verdict"
        word, parts = f"Today: {word.lower()}", [html.Span(f"Signed {then}")]
    checks = capitalised(Subject(view.data, now).checklist_outcome)
    parts.append(badge(word, widgets.VERDICT_TONES[now.verdict]))
    parts.append(badge(checks, "warn" if now.warnings else "good"))
    return html.Div(parts, className="row")


def _passage(text: str) -> Any:
    whole = html.P(text, className="signoff-passage", dir="auto")
    if len(text) <= LONGEST_PASSAGE and text.count("\n") < 3:
        return whole
    return folded(shorten(text, LONGEST_PASSAGE // 2), whole)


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


def _row(view: View, today: Recomputed) -> list[Any]:
    revision = today.revision
    by = html.P([html.Bdi(revision.signature.by), f", {phrases.signing_time(revision)}"])
    written = [shorten(text, 140) for _, text in phrases.passages(revision) if text]
    return [
        revision.number,
        Subject(view.data, revision.assessment).decision,
        [by, *(hint(text, dir="auto") for text in written)],
        _outcomes(view, today),
        html.Code(revision.fingerprint, className="signoff-fingerprint"),
        html.Div(_report_links(view, revision), className="row"),
    ]
