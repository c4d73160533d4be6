"""The Sign off page: check the warm-up against every output, sign it, and take it away."""

from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from warmuplab.analysis.core.errors import InputError, StorageError
from warmuplab.analysis.storage.manifest import stored_bytes
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.signing import AlreadySignedError, parse_signature, sign
from warmuplab.components.frame.band import band, band_props
from warmuplab.components.frame.choice_fields import counted_note, precision_field
from warmuplab.components.frame.dataset_bar import dataset_bar
from warmuplab.components.frame.live import LINE, Parts, Props, live
from warmuplab.components.frame.visit import Visit
from warmuplab.components.frame.widgets import field, notice
from warmuplab.components.pages import signoff_downloads, signoff_parts, signoff_record
from warmuplab.components.pages.signoff_state import (
    decided,
    differences,
    previewed,
    rechecked,
    saved_revisions,
)
from warmuplab.components.report.phrases import decision_text
from warmuplab.components.server.site import is_owner, site
from warmuplab.components.server.view import View, hand_to_tab, tab_view

TYPED = ("signoff-by", "signoff-model", "signoff-rationale", "signoff-note")
GUEST = (
    "This server is shared, and only this browser's cookie leads to your work. "
    "Download each study that you want to keep."
)


def layout(visit: Visit) -> list[Any]:
    view = visit.view()
    props, follows = _review(view), live("review", *LINE, "precision")

    def part(name: str, **more: Any) -> html.Div:
        return html.Div(id=name, **props[name], **follows, **more)

    checklist = part("signoff-summary", className="stack")
    return [
        dataset_bar(view, choose_output=False),
        html.Div(signoff_record.signed_card(view), id="signoff-signed"),
        *([] if is_owner() else [notice(GUEST, "warn")]),
        part("signoff-unsigned"),
        band(view, band_props(view)),
        html.Div(
            [
                _card(html.H2("Checklist"), checklist, precision_field(view)),
                _form(view, props["signoff-reason"]),
            ],
            className="signoff-top",
        ),
        html.Div(signoff_record.revisions(view), id="signoff-revisions"),
        _card(html.H2("Results"), part("signoff-outputs"), counted_note(view)),
        _card(html.H2("Exports"), part("signoff-exports")),
    ]


def register(app: Dash) -> None:
    signoff_downloads.install(app.server, app.config.routes_pathname_prefix)
    app.callback(Output("signoff-verified", "children"), Input("signoff-to-verify", "data"))(
        signoff_record.verification
    )
    redrawn = ("result", "signed", "revisions", "unsigned", "exports")
    app.callback(
        *(Output(f"signoff-{name}", "children") for name in redrawn),
        *(Output(name, "value") for name in TYPED[2:]),
        Input("signoff-sign", "n_clicks"),
        *(State(name, "value") for name in TYPED),
        running=[(Output("signoff-sign", "disabled"), True, False)],
        prevent_initial_call=True,
    )(_on_sign)


def _card(*children: Any) -> html.Section:
    return html.Section(list(children), className="card stack")


def _review(view: View) -> Props:
    assessment = previewed(view)
    return {
        "signoff-unsigned": {"children": signoff_record.unsigned_note(view)},
        "signoff-summary": {"children": signoff_parts.checklist(view, assessment)},
        "signoff-outputs": {"children": signoff_parts.outputs(view, assessment)},
        "signoff-exports": {"children": signoff_parts.exports(view, decided(view))},
        "signoff-reason": {"hidden": not assessment.warnings},
    }


def _form(view: View, reason_props: dict[str, Any]) -> html.Section:
    earlier, _ = saved_revisions(view)
    found, mismatch = rechecked(view)
    model = earlier[-1].signature.model if earlier else found.predecessor.model if found else ""
    # What is typed survives a visit to Explore. No box has a limit, which would cut text unseen.
    kept: dict[str, Any] = {"persistence": view.id, "persistence_type": "session"}
    names = [
        field("Model's name", dcc.Input(id="signoff-model", value=model, **kept)),
        field("Your name", dcc.Input(id="signoff-by", value="", **kept)),
    ]
    rationale, note = (dcc.Textarea(id=name, value="", rows=2, **kept) for name in TYPED[2:])
    reason = field(
        "Why sign despite the warnings?", note, "Required. The report shows it beside the warnings."
    )
    button = html.Button("Sign", id="signoff-sign", className="primary")
    promise = "A signed decision is never edited. Signing again adds a revision."
    return _card(
        html.H2("Sign a new revision" if earlier else "Sign"),
        *signoff_parts.succession(view, found, mismatch),
        html.Div(names, className="columns"),
        field("Rationale", rationale),
        html.Div(reason, id="signoff-reason", **reason_props),
        html.Div([button, html.Span(promise, className="hint")], className="row"),
        html.Div(id="signoff-result", role="status"),
    )


def _on_sign(_: Any, *typed: Any) -> list[Any]:
    unchanged = [no_update] * 6
    try:
        view = tab_view()
        revision = _signed(view, *typed)
    except AlreadySignedError as repeat:
        return [notice(f"{repeat} Nothing was added."), *unchanged]
    except (InputError, StorageError) as error:
        return [notice(f"Not signed. {error}", "bad"), *unchanged]
    # What was signed is now the user's own warm-up, and the next signing needs new reasons.
    view = View(view.id, revision.assessment.choices)
    hand_to_tab(view.choices)
    done = f"Signed revision {revision.number}: {decision_text(view.data, revision.assessment)}. "
    link = html.A("Download the study and its report", href="#signoff-signed")
    return [
        notice([done, link], "good"),
        signoff_record.signed_card(view),
        signoff_record.revisions(view),
        [],
        signoff_parts.exports(view, view.choices),
        *("", ""),
    ]


def _signed(view: View, *typed: Any) -> Revision:
    signature = parse_signature(*typed)
    assessment = assess(view.data, decided(view))
    if not assessment.warnings:  # its box is hidden, and nobody signs what they cannot see
        signature = replace(signature, note="")
    path, (found, _) = view.workspace.study_path(view.id), rechecked(view)
    site().folder.make_room(0 if path.exists() else stored_bytes(view.data))
    revision = sign(path, view.data, assessment, signature, found.predecessor if found else None)
    view.workspace.note_signing(view.id, revision.byline)
    differences(view, revision, just_signed=True)
    return revision


PARTS: Parts = {"band": band_props, "review": _review}
