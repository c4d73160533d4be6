"""What was signed: the card that a reviewer sees first, and the list of revisions."""

from typing import Any

from dash import dcc, html

from warmuplab import __version__
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.signing import is_signed
from warmuplab.analysis.study.verifying import is_suspect
from warmuplab.analysis.words.notes import shorten
from warmuplab.components.frame.widgets import (
    VERDICT_TONES,
    Tone,
    attributes,
    badge,
    command,
    notice,
    table,
)
from warmuplab.components.pages.signoff.state import decided, differences, saved_revisions
from warmuplab.components.report import phrases
from warmuplab.components.report.checks import checklist_outcome
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import count, percent

MOST_DIFFERENCES = 20
LONGEST_PASSAGE = 300


def signed_card(view: View) -> list[Any]:
    saved, problem = saved_revisions(view)
    if problem:
        return [notice([html.B("Not verified. "), problem], "bad")]
    if not saved:
        return []
    latest = saved[-1]
    assessment, signature = latest.assessment, latest.signature
    headline = phrases.warmup_headline(view.data, assessment)
    by: list[Any] = [
        "Signed by ",
        html.B(html.Bdi(signature.by)),
        f" on {phrases.signing_time(latest)}, as revision {latest.number}",
        *([" of ", html.Bdi(signature.model)] if signature.model else []),
        ".",
    ]
    checking: list[Any] = [
        badge("Verifying…", "info"),
        " The hashes match. The verdicts are being recomputed.",
    ]
    parts = [
        html.Div([html.H2(headline, className="figure"), *_outcomes(latest)], className="row"),
        html.P(by),
        html.Div(checking, id="signoff-verified", role="status"),
        _facts(view, latest),
        html.Div(_actions(view, latest), className="row"),
        dcc.Store("signoff-to-verify", data=view.id),
    ]
    label = attributes(aria_label="What was signed")
    return [html.Section(parts, className="card stack signoff-signed", **label)]


def verification(analysis_id: Any) -> list[Any]:
    """As warmuplab verify, which takes too long for the page to wait."""
    view = View(analysis_id)
    saved, problem = saved_revisions(view)
    found = [(each, differences(view, each)) for each in saved]
    listed = [f"Revision {each.number}, {one}" for each, some in found for one in some]
    tone: Tone = "good"
    word, said = "Verified", f"{phrases.VERIFIED.capitalize()}, and every verdict is reproduced."
    if not saved or any(is_suspect(*pair) for pair in found):
        tone, word, said = "bad", "Not verified", problem or phrases.SUSPECT
    elif listed:
        said = f"{phrases.VERIFIED.capitalize()}. The signed figures stand."
    parts = [html.P([badge(word, tone), f" {said}"])]
    if not listed:
        return parts
    items = [html.Li(line) for line in listed[:MOST_DIFFERENCES]]
    if len(listed) > MOST_DIFFERENCES:
        items.append(html.Li([command("verify FILE"), " lists the rest."]))
    summary = f"Version {__version__} computes {count(len(listed), 'figure')} differently"
    return [*parts, html.Details([html.Summary(summary), html.Ul(items)], className="hint")]


def unsigned_note(view: View) -> list[Any]:
    saved, _ = saved_revisions(view)
    if not saved or is_signed(view.data, decided(view), saved[-1]):
        return []
    changed = f"Your warm-up or settings differ from revision {len(saved)}, and are not signed."
    return [notice(changed, "warn")]


def revisions(view: View) -> list[Any]:
    saved, _ = saved_revisions(view)
    if len(saved) < 2:
        return []
    headings = ["Revision", "Warm-up", "Signed", "Outcome", "Fingerprint", "Report"]
    rows = [_revision_row(view, each) for each in reversed(saved[:-1])]
    parts = [html.H2("Earlier revisions"), table("Earlier revisions", headings, rows)]
    return [html.Section(parts, className="card stack")]


def definitions(rows: list[tuple[str, Any]]) -> html.Dl:
    return html.Dl([part for label, said in rows for part in (html.Dt(label), html.Dd(said))])


def address(view: View, *parts: str) -> str:
    return href("api", "signoff", view.id, *parts)


def _outcomes(revision: Revision) -> list[html.Span]:
    assessment = revision.assessment
    checks = checklist_outcome(assessment).capitalize()
    found = [badge(checks, "warn" if assessment.warnings else "good")]
    if left := assessment.adequacy:
        tone = VERDICT_TONES.get(left.verdict, "warn")
        found.insert(0, badge(phrases.verdict_word(left.verdict), tone))
    return found


def _facts(view: View, revision: Revision) -> html.Dl:
    assessment = revision.assessment
    verdict = (
        f"None was signed: version {revision.product_version} did not measure the bias left. "
        "This version's verdict is below."
    )
    if assessment.adequacy:
        allowed = percent(parse_choices(view.data, assessment.choices).tolerance, 4)
        verdict = f"{assessment.adequacy.reason} The tolerance is {allowed}."
    rows: list[tuple[str, Any]] = [("Verdict", verdict)]
    rows += [(label, _passage(text)) for label, text in phrases.passages(revision) if text]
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


def _actions(view: View, revision: Revision) -> list[html.A]:
    return [
        html.A("Download the study", href=address(view, "study"), className="button"),
        *_report_links(view, revision, " report"),
        html.A("Re-check on new output", href=href("recheck", view.id), className="button"),
    ]


def _report_links(view: View, revision: Revision, noun: str = "") -> list[html.A]:
    return [
        html.A(
            kind.upper() + noun,
            href=address(view, f"revision-{revision.number}.{kind}"),
            className="button",
            **attributes(aria_label=f"{kind.upper()} report of revision {revision.number}"),
        )
        for kind in ("pdf", "html")
    ]


def _revision_row(view: View, revision: Revision) -> list[Any]:
    written = [text for _, text in phrases.passages(revision) if text]
    return [
        revision.number,
        phrases.decision_text(view.data, revision.assessment),
        [
            html.P([html.Bdi(revision.signature.by), f", {phrases.signing_time(revision)}"]),
            *(html.P(shorten(text, 140), className="hint", dir="auto") for text in written),
        ],
        html.Div(_outcomes(revision), className="row"),
        html.Code(revision.fingerprint, className="signoff-fingerprint"),
        html.Div(_report_links(view, revision), className="signoff-links"),
    ]
