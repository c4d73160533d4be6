"""Explore's panels: a plot of the catalogue with its controls, and its own answer as a caption."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dash import html

from warmuplab.analysis.words.quantities import Quantity
from warmuplab.components.figures import against_warmup
from warmuplab.components.figures.catalogue import (
    MOST_SINGLES,
    PLOTS,
    QUANTILE_SCORES,
    Evidence,
    method_name,
)
from warmuplab.components.figures.methods import OVERLAY_STYLES
from warmuplab.components.frame.controls import VIEWING, button, remark_on, zoom_of
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import attributes, plot
from warmuplab.components.pages.explore import controls
from warmuplab.components.pages.explore.controls import Control
from warmuplab.components.server.view import View


@dataclass(frozen=True)
class Panel:
    plot: str  # in the catalogue
    caption: Callable[[View], str]
    controls: tuple[Control, ...] = ()
    follows: tuple[str, ...] = ()  # besides its controls, the zoom and the axis


def layout(view: View) -> list[html.Section]:
    panels = [_panel(view, name) for name in PANELS]
    if against_warmup.stays_chart(view.data, view.output):
        head = [
            html.H2(against_warmup.STAYS_TITLE),
            html.Span(against_warmup.STAYS_LOOK_FOR, className="hint"),
        ]
        drawn = part(stays_plot, view, follows=("view.zoom", *LINE))
        content = [html.Div(head, className="panel-head"), drawn]
        panels.insert(3, html.Section(content, className="card panel", id="stays-panel"))
    return panels


def stays_plot(view: View) -> list[Any]:
    if (chart := against_warmup.stays_chart(view.data, view.output)) is None:
        return []
    caption = against_warmup.stays_caption(view.data, view.output, view.timeline, view.cut)
    drawn = plot("stays-graph", chart.placed(view.timeline, zoom_of(view)), line=True)
    return [drawn, html.P(caption, id="stays-caption", className="caption")]


def _panel(view: View, name: str) -> html.Section:
    panel, several = PANELS[name], view.runs.replications > 1
    entry = PLOTS[panel.plot]
    useful = [control for control in panel.controls if several or control != controls.SINGLES]
    own = [topic for control in useful for topic in controls.topics(view, control)]
    head: list[Any] = [html.H2(entry.title), html.Span(entry.look_for, className="hint")]
    settings = [each for each in useful if isinstance(each, controls.Setting)]
    if settings:
        defaults = [(key, None) for control in useful for key in control.keys(view)]
        label = attributes(aria_label=f"Reset: {entry.title}")
        head.append(button("Reset", *defaults, className="quiet", **label))
    follows = (*(VIEWING if entry.of_output else ["view.zoom"]), *own, *panel.follows)
    return html.Section(
        [
            html.Div(head, className="panel-head"),
            html.Div([controls.layout(view, c, name, own) for c in useful], className="controls"),
            *(remark_on(view, each.keys(view)[0]) for each in settings),
            part(panel_plot, view, name, follows=follows, hurried_by=name),
        ],
        className="card panel",
        id=f"{name}-panel",
    )


def panel_plot(view: View, name: str) -> list[Any]:
    panel = PANELS[name]
    chart = PLOTS[panel.plot].placed(_evidence(view), view.timeline, zoom_of(view), view.cut)
    caption = html.P(panel.caption(view), id=f"{name}-caption", className="caption")
    return [plot(f"{name}-graph", chart, line=True), caption]


def _evidence(view: View) -> Evidence:
    return Evidence(
        view.data,
        view.output,
        replace(view.advice, warmup=view.recommended_on(view.output)),
        view.result,
        view.choices.view,
        lambda: view.output_check().left,
        view.choices.tolerance,
    )


def _answer(view: View, method: str) -> str:
    verdict = view.result(method)
    if verdict.warmup is None:
        return f"{method_name(verdict)} gives no answer. {verdict.reason}"
    said = view.timeline.describe(verdict.warmup) if verdict.warmup else "no warm-up"
    return " ".join([f"{method_name(verdict)} suggests {said}.", *verdict.notes])


def _series(view: View) -> str:
    method = controls.SERIES_PLOT.value(view)
    singles = method == "inspection" and controls.SINGLES.value(view) == "each"
    notes = [_answer(view, method), *[QUANTILE_SCORES] * (view.runs.quantile is not None)]
    if view.runs.totals is not None:
        notes.append("The other plots weigh each interval by how busy it was.")
    if singles and view.runs.replications > MOST_SINGLES:
        notes.append(f"The first {MOST_SINGLES} replications are drawn.")
    return " ".join(notes)


def _welch(view: View) -> str:
    if _evidence(view).other_windows[1]:
        return _answer(view, "welch")
    limits = f"up to {len(OVERLAY_STYLES)} windows from 1 to {max(1, view.runs.length // 4):,}"
    return f"{_answer(view, 'welch')} “Other windows” takes {limits}."


def _ensemble(view: View) -> str:
    caption = f"{_answer(view, 'schriber')} {_answer(view, 'ensemble_average')}"
    if Quantity.of(view.data, view.output).factor != 1:
        caption = f"δ is in the file's own units. {caption}"
    size = view.result("ensemble_average").settings["batch_size"]
    if size and size != view.result("schriber").settings["batch_size"]:
        caption += f" That is for batches of {size:,}, which are not drawn."
    return caption


def _control_chart(view: View) -> str:
    method = controls.SPC_VERSION.value(view)
    checks = view.result(method).details.get("checks", ())
    failed = "; ".join(name for name, _, passed in checks if not passed)
    return _answer(view, method) + f" Larger batches are needed to pass: {failed}." * bool(failed)


def _bridge(view: View) -> str:
    test = view.result("schruben_test")
    caption = f"It uses the data after {view.timeline.describe(view.cut)}."
    return caption if test.curve else test.reason


PANELS = {
    "series": Panel(
        "series", _series, (controls.SERIES_PLOT, controls.SINGLES), ("tolerance", "counted")
    ),
    "welch": Panel("welch", _welch, (controls.WINDOW, controls.OTHER_WINDOWS)),
    "bias": Panel("bias_left", lambda view: view.output_check().reason, follows=LINE),
    "ensemble": Panel("schriber", _ensemble, (controls.DELTA, controls.K, controls.ENSEMBLE_BATCH)),
    "spc": Panel(
        "spc", _control_chart, (controls.SPC_BATCH, controls.SPC_VERSION, controls.SPC_READING)
    ),
    "mser": Panel("mser", lambda view: _answer(view, "mser"), (controls.MSER_BATCH,)),
    "cusum": Panel("cusum", lambda view: _answer(view, "cusum"), follows=("alpha", "direction")),
    "variance": Panel("variance_plot", lambda view: _answer(view, "variance_plot")),
    "bridge": Panel("schruben_test", _bridge, follows=(*LINE, "alpha", "direction")),
}
