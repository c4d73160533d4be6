"""The Sign off page: check the warm-up against every output, sign it, and take it away."""

import json
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.core.scenarios import by_measure
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.analysis.study.assessing import assess, decide
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.signing import AlreadySignedError, is_signed, parse_signature, sign
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import count
from warmuplab.components.frame import controls
from warmuplab.components.frame.band import band, dataset_bar, output_link, output_mark
from warmuplab.components.frame.page import TAB, Page, Visit, go_to, hand_to_tab
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    badge,
    card,
    field,
    folded,
    group,
    hint,
    notice,
    table,
)
from warmuplab.components.pages.signoff import downloads, record
from warmuplab.components.pages.signoff.record import rechecked, saved_revisions
from warmuplab.components.report import change
from warmuplab.components.report.subject import Subject
from warmuplab.components.server.entries import enter, topic_of
from warmuplab.components.server.site import href, is_owner, site
from warmuplab.components.server.view import View

TYPED = ("signoff-by", "signoff-model", "signoff-rationale", "signoff-note")
FOLLOWS = (*LINE, "precision", "names")
MOST_ROWS, MOST_NAMED = 40, 30
GUEST = (
    "This server is shared, and only this browser's cookie leads to your work. "
    "Download each study that you want to keep."
)
JUST_CHANGED = "A box changed as you pressed the button. Check what it says now, and press again."


def layout(visit: Visit) -> list[Any]:
    view = visit.view

    def following(draw: Any) -> html.Div:
        return part(draw, view, follows=FOLLOWS, className="stack")

    checks = card(html.H2("Checklist"), following(checklist), controls.precision_field(view))
    return [
        dataset_bar(view, choose_output=False),
        record.signed_card(view),
        None if is_owner() else notice(GUEST, "warn"),
        following(unsigned_note),
        band(view),
        group("signoff-top", checks, _form(view)),
        card(html.H2("Results"), following(outputs), _names(view), id="signoff-outputs"),
        card(html.H2("Exports"), following(downloads.exports)),
    ]


def _preview(view: View) -> Subject:
    """What would be signed, but for the methods' verdicts."""
    choices = decide(view.data, view.choices)
    key = "preview", json.dumps(choices.to_json() | {"view": None, "settings": None})
    return Subject(view.data, view.cached(key, lambda: assess(view.data, choices, methods=False)))


def unsigned_note(view: View) -> list[Any]:
    saved, _ = saved_revisions(view)
    if not saved or is_signed(view.data, decide(view.data, view.choices), saved[-1]):
        return []
    changed = f"Your warm-up or settings differ from revision {len(saved)}, and are not signed."
    return [notice(changed, "warn")]


def checklist(view: View) -> list[Any]:
    subject, lines = _preview(view), []
    for line in subject.checklist:
        mark = badge("Passed", "good") if line.passed else badge("Warning", "warn")
        lines.append(html.Li([mark, html.B(line.title), html.Span(line.detail, className="muted")]))
    parts: list[Any] = [html.Ul(lines, className="signoff-checks")]
    if subject.assessment.checks and view.workspace.sources(view.id):
        link = html.A("Answer the question about the reading", href=href("reading", view.id))
        parts.append(html.P(link))
    if subject.dropped:
        reasons = shorten("; ".join(subject.dropped), 400)
        parts.append(notice([html.B("Replications left out. "), reasons], "warn"))
    return parts


def outputs(view: View) -> list[Any]:
    subject, rows = _preview(view), []
    every = subject.assessment.outputs
    for each in subject.worst_first[:MOST_ROWS] if len(every) > MOST_ROWS else every:
        name, failed = each.name, [check.detail for check in each.checks if not check.passed]
        result = [html.B(subject.result(name, each.estimate)), " ", output_mark(view, name)]
        warnings = folded(count(len(failed), "warning"), *map(html.P, failed)) if failed else ""
        rows.append([output_link(view, name), result, subject.result(name, each.uncut), warnings])
    headings = ["Result", "After the warm-up", "With no warm-up", "Warnings"]
    parts: list[Any] = [table("The results to be signed", headings, rows)]
    if len(every) > MOST_ROWS:
        parts.append(hint(f"The worst {MOST_ROWS} of {len(every):,}. The report lists them all."))
    return parts


def _names(view: View) -> html.Details:
    names, fields = view.choices.names, []
    for at, measure in enumerate(list(by_measure(view.data))[:MOST_NAMED]):
        key, label = ("names", measure), shorten(measure, 60)
        fields.append(controls.text_field(view, f"name-{at}", key, names.get(measure), label))
    summary = "Give the measures names that your readers know"
    return folded(summary, group("plan-fields", *fields), open=bool(names))


def _form(view: View) -> html.Section:
    earlier, _ = saved_revisions(view)
    found, mismatch = rechecked(view)
    model = ""
    succession: Any = None
    if found:
        words = f"The successor will name the study signed as {change.summary(found)['Signed']}. "
        link = html.A("Before and after", href=href("recheck", view.id))
        model, succession = found.predecessor.model, hint([words, link])
    elif mismatch:
        succession = notice(f"This will be signed as a study of its own. {mismatch}", "warn")
    if earlier:
        model = earlier[-1].signature.model
    # What is typed survives a visit to Explore. No box has a limit, which would cut text unseen.
    kept: dict[str, Any] = {"persistence": view.id, "persistence_type": "session"}
    names = [
        field("Model's name", dcc.Input(id="signoff-model", value=model, **kept)),
        field("Your name", dcc.Input(id="signoff-by", value="", **kept)),
    ]
    kept["persistence"] = f"{view.id} {len(earlier)}"  # each revision needs reasons of its own
    rationale, note = (dcc.Textarea(id=name, value="", rows=2, **kept) for name in TYPED[2:])
    required = "Required. The report shows it beside the warnings."
    label = part(what_is_signed, view, follows=FOLLOWS)
    return card(
        html.H2("Sign a new revision" if earlier else "Sign"),
        succession,
        html.Div(names, className="columns"),
        field("Why this warm-up?", rationale),
        field("Why sign despite the warnings?", note, required, id="signoff-reason"),
        html.Button(label, id="signoff-sign", className="primary"),
        hint("A signed decision is never edited. Signing again adds a revision."),
        html.Div(id="signoff-result", role="status"),
    )


def what_is_signed(view: View) -> html.Span:
    """The button's label. The style sheet asks for a reason only while it has warnings."""
    assessment = _preview(view).assessment
    decision, label = assessment.decision, "Sign that these runs give no warm-up"
    if view.tab.remarks:
        remark = next(iter(view.tab.remarks.values()))
        label = f"First {'correct' if remark.refused else 'correct or accept'} “{remark.typed}”"
    elif decision.warmup:
        label = f"Sign a warm-up of {view.timeline_of(decision.output).say(decision.warmup)}"
    elif decision.warmup == 0:
        label = "Sign for no warm-up"
    return html.Span(label, className="with-warnings" if assessment.warnings else "")


def register(app: Dash) -> None:
    downloads.install(app.server, app.config.routes_pathname_prefix)
    app.callback(
        Output("signoff-verified", "children"),
        Output("signoff-revisions", "children"),
        Input("signoff-to-verify", "data"),
    )(record.verification)
    app.callback(
        output=Output("signoff-result", "children"),
        inputs={
            "_clicks": Input("signoff-sign", "n_clicks"),
            "typed": [State(name, "value") for name in TYPED],
            "boxes": (State(controls.ANY_CONTROL, "id"), State(controls.ANY_CONTROL, "value")),
            "tab": TAB,
        },
        running=[(Output("signoff-sign", "disabled"), True, False)],
        prevent_initial_call=True,
    )(_on_sign)


def _on_sign(_clicks: Any, typed: list[Any], boxes: Any, tab: Any) -> html.Div:
    try:
        view = View.of_tab(*tab)
        _require_what_is_shown(view, *boxes)
        revision = _signed(view, *typed)
    except AlreadySignedError as repeat:
        return notice(f"{repeat} Nothing was added.")
    except (InputError, StorageError) as error:
        return notice(f"Not signed. {error}", "bad")
    signed = View(view.id, revision.assessment.choices)  # the warm-up is now the user's own
    signed.tab = view.tab
    signed.workspace.save_choices(view.id, signed.choices)
    hand_to_tab(signed)
    go_to(href(PAGE.name, view.id) + f"?revision={revision.number}", replace=True)
    return notice(f"Signed revision {revision.number}.", "good")


def _require_what_is_shown(view: View, ids: list[Any], values: list[Any]) -> None:
    """Every box must hold what would be recorded, and the button must have named it."""
    for remark in view.tab.remarks.values():
        raise InputError(f"A box says “{remark.typed}”, which is not what would be recorded.")
    if any(topic_of(entry.key) in LINE for entry in view.entered):
        raise InputError(JUST_CHANGED)
    for box, value in zip(ids, values, strict=True):
        key, shown = tuple(json.loads(box["sets"])[0]), json.loads(box["shown"])[1]
        if value != shown and enter(view.data, view.choices, key, value) != (view.choices, None):
            raise InputError(JUST_CHANGED)


def _signed(view: View, *typed: Any) -> Revision:
    signature = parse_signature(*typed)
    assessment = assess(view.data, decide(view.data, view.choices))
    if not assessment.warnings:  # its box is hidden, and nobody signs what they cannot see
        signature = replace(signature, note="")
    path, (found, _) = view.workspace.study_path(view.id), rechecked(view)
    site().folder.make_room(0 if path.exists() else stored_bytes(view.data))
    revision = sign(path, view.stored, assessment, signature, found.predecessor if found else None)
    view.workspace.note_signing(view.id, revision.byline)
    return revision


PAGE = Page(
    "signoff",
    layout,
    "Sign off",
    of_analysis=True,
    judges=True,
    parts=(unsigned_note, checklist, outputs, downloads.exports, what_is_signed),
    register=register,
)
