"""The Re-check page: open new output against a signed study, and see if its warm-up holds."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, State, dcc, html

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.scenarios import by_measure, measure_of
from warmuplab.analysis.storage.workspace import Workspace
from warmuplab.analysis.study import rechecking
from warmuplab.analysis.study.assessing import judge
from warmuplab.analysis.study.opening import Study, open_study
from warmuplab.analysis.study.rechecking import Recheck, signed_choices_on, under_signed_names
from warmuplab.analysis.words.names import spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.components.figures.against_warmup import bias_left_chart
from warmuplab.components.figures.series import overlay_chart
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.frame import widgets
from warmuplab.components.frame.band import dataset_bar
from warmuplab.components.frame.page import TAB, Page, Visit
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
from warmuplab.components.pages.reading.rereading import open_instead
from warmuplab.components.pages.signoff.record import definitions, rechecked, saved_revisions
from warmuplab.components.report import change, phrases
from warmuplab.components.report.subject import Subject
from warmuplab.components.server.intake import is_study, receive, title_for
from warmuplab.components.server.site import href
from warmuplab.components.server.view import View

MOST_ROWS = 60
UNSIGNED = "A re-check needs a signed study. Sign this one first, or open a .warmup file."


def layout(visit: Visit) -> list[Any]:
    view = visit.view
    found, mismatch = rechecked(view)
    parts: list[Any] = [_matching(view, mismatch)] if mismatch else []
    if found:
        found = replace(found, data=found.data.labelled(view.choices.names))
        parts += [_answer(view, found), _plots(found), _outputs(found)]
    saved, problem = saved_revisions(view)
    if saved:
        signed = Subject(view.data, saved[-1].assessment).headline.lower()
        how = (
            f"It is read like this study's data, and judged at what revision {len(saved)} signed "
            f"({signed}) with the same tolerance. This study stays as it is."
        )
        target = widgets.attributes(data_upload=href("api", "recheck", view.id, "upload"))
        history = folded(
            "How these data compared with the study before this one", group("stack", *parts)
        )
        zone = widgets.drop_zone("Has the model changed? Drop its new output here", how, **target)
        parts = [zone, history] if parts else [zone]
    elif problem or not parts:
        parts.append(notice(problem or UNSIGNED, "warn"))
    return [dataset_bar(view, choose_output=False), *parts]


def register(app: Dash) -> None:
    address = f"{app.config.routes_pathname_prefix}api/recheck/<analysis_id>/upload"
    app.server.post(address, endpoint="recheck-upload")(_upload)
    app.callback(
        Input("recheck-match", "n_clicks"),
        State({"recheck-match": ALL}, "value"),
        *TAB,
        prevent_initial_call=True,
    )(_match)


def _upload(analysis_id: str) -> Any:
    view = View(analysis_id)
    saved, problem = saved_revisions(view)
    if not saved:
        raise InputError(problem or UNSIGNED)
    return receive(partial(_read_against, view.id))


def _read_against(signed_id: str, workspace: Workspace, analysis_id: str) -> None:
    paths = workspace.sources(analysis_id)
    if not paths or any(map(is_study, paths)):
        raise InputError("Choose the model's new output here. A study opens from the start page.")
    # Before the reading, so that a corrected one is still set against the study.
    workspace.keep_predecessor(analysis_id, workspace.study_path(signed_id))
    study = open_study(workspace.predecessor_path(analysis_id))
    data, choices = under_signed_names(study, rechecking.read_like(study, paths, {}), {}), None
    with suppress(rechecking.MismatchError):  # the page then asks which output is which
        choices = signed_choices_on(study, data)
    workspace.put(analysis_id, data, title_for(paths), choices)


def _unmatched(study: Study, data: Dataset) -> dict[str, list[str]]:
    """Each signed measure or output that the new data lack, and those that could stand for it."""
    old, new = by_measure(study.data), by_measure(data)
    found = {}
    for name in (name for name in study.choices.counted if name not in data.outputs):
        if (measure := measure_of(study.data, name)) in new:
            found[name] = [each for each in data.outputs if each not in study.data.outputs]
        else:
            found[measure] = [each for each in new if each not in old]
    return found


def _matching(view: View, mismatch: str) -> html.Section:
    lacking = _unmatched(open_study(view.workspace.predecessor_path(view.id)), view.data)
    correct = html.A("See or correct how they were read", href=href("reading", view.id))
    if not lacking or not all(lacking.values()):
        return card(notice(mismatch.partition(" If only a name")[0], "bad"), correct)
    pickers = [
        field(
            f"The signed “{shorten(name, 60)}” is now",
            dcc.Dropdown(options, id={"recheck-match": at}),
        )
        for at, (name, options) in enumerate(lacking.items())
    ]
    return card(
        html.H2("The new data name their results differently. Which is which?"),
        html.Div(pickers, className="plan-fields"),
        group("row", html.Button("Re-check", id="recheck-match", className="primary"), correct),
    )


def _match(_clicks: Any, chosen: list[Any], *tab: Any) -> None:
    view = View.of_tab(*tab)
    study = open_study(view.workspace.predecessor_path(view.id))
    lacking = _unmatched(study, view.data)
    if not all(chosen) or len(set(chosen)) != len(lacking):
        raise InputError("Choose a different new result for each signed one.")
    data = under_signed_names(study, view.stored, dict(zip(lacking, chosen, strict=True)))
    open_instead(view.id, view, data, signed_choices_on(study, data), PAGE.name)


def _answer(view: View, found: Recheck) -> html.Section:
    page = "overview" if len(view.data.outputs) > 1 else "explore"
    other = "Explore the new output" if found.holds else "Choose another warm-up"
    first, second = ("button primary", "button") if found.holds else ("button", "button primary")
    actions = [
        html.A("Sign as its successor", href=href("signoff", view.id), className=first),
        html.A(other, href=href(page, view.id), className=second),
    ]
    tone = widgets.VERDICT_TONES[found.verdict]
    return card(
        *(notice(f"The reading is in doubt. {each.detail}", "warn") for each in found.after.checks),
        html.H2(change.ANSWERS[found.verdict], id="recheck-answer", className=f"figure {tone}"),
        html.P(f"{found.reason} {found.remedy}"),
        definitions({**change.summary(found), "Fingerprint": html.Code(found.study.fingerprint)}),
        *(hint(note) for note in found.notes),
        html.Div(actions, className="row"),
        style="signoff-signed",
    )


def _plots(found: Recheck) -> html.Div:
    """The worst output before and after, and the bias that each cut now leaves in it."""
    judged = judge(found.data, found.choices)
    name, sides = judged.governing, {"Before": found.study.data, "After": found.data}
    old = found.study.data.info.get(name)
    if old is None or rechecking.time_factor(old.clock, found.data.info[name].clock) != 1:
        del sides["Before"]
    values, info = {}, {}
    for side, data in sides.items():
        values[side] = data.outputs[name]
        info[side] = replace(data.info[name], scenario=side, measure=measure_of(data, name))
    timeline, cut = Timeline.of(found.data, name, found.choices), found.after.of(name).cut or 0

    course = overlay_chart(Dataset(values, info, found.data.kind), list(sides), "After")
    charts, left = {" and ".join(sides).capitalize(): course}, judged.outputs[name].left
    if left.curve is not None:  # or else there is no steady value to measure it against
        quantity = Quantity.of(found.data, name)
        charts["Bias left now"] = bias_left_chart(left, found.choices.tolerance, quantity)
    cards = []
    for place, (title, chart) in enumerate(charts.items()):
        plot = widgets.plot(
            f"recheck-{place}", fitted(chart.with_cut(cut, "Signed").placed(timeline))
        )
        cards.append(card(html.H2(f"{title}: {spoken_name(found.data, name)}"), plot))
    return group("columns" if len(cards) > 1 else "stack", *cards)


def _outputs(found: Recheck) -> html.Section:
    def mark(verdict: str) -> html.Span | str:
        tone = widgets.VERDICT_TONES.get(verdict, "warn")
        return badge(phrases.verdict_word(verdict), tone) if verdict else "–"

    sides = change.sides(found)
    rows = [
        [spoken_name(found.data, name), *map(mark, verdicts), before, html.B(after)]
        for name, (before, after), verdicts in sides[:MOST_ROWS]
    ]
    headings = ["Result", "Verdict before", "Verdict after", "Value before", "Value after"]
    parts = [html.H2("Before and after"), table("Each output before and after", headings, rows)]
    if len(sides) > MOST_ROWS:
        parts.append(hint(f"The worst {MOST_ROWS} of {len(sides):,}."))
    return card(*parts, id="recheck-outputs")


PAGE = Page("recheck", layout, of_analysis=True, judges=True, register=register)
