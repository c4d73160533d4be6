"""Explore's panels: a plot of the catalogue with its controls, and its own answer as a caption."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dash import html

from warmuplab.components.figures.catalogue import (
    MOST_SINGLES,
    PLOTS,
    QUANTILE_SCORES,
    Evidence,
    method_name,
)
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.evidence import OVERLAY_STYLES
from warmuplab.components.figures.overlay import plotted_as
from warmuplab.components.figures.to_plotly import to_plotly
from warmuplab.components.frame.live import LINE, Props, live, text
from warmuplab.components.frame.plot_tools import VIEWING, axis_follows, zoom_of
from warmuplab.components.frame.widgets import attributes, plot
from warmuplab.components.pages.explore import controls
from warmuplab.components.pages.explore.controls import Control
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import number


@dataclass(frozen=True)
class Panel:
    name: str
    plot: str  # in the catalogue
    caption: Callable[[View], str]
    controls: tuple[Control, ...] = ()
    later: tuple[str, ...] = ()  # further choices that it follows, after a pause

    def props(self, view: View) -> Props:
        return {
            f"{self.name}-graph": {"figure": to_plotly(self._chart(view))},
            f"{self.name}-caption": text(self.caption(view)),
            f"{self.name}-panel": self._live(view),
            **{control.id: {"value": control.value(view)} for control in self.controls},
        }

    def layout(self, view: View) -> html.Section:
        entry = PLOTS[self.plot]
        head = [html.H2(entry.title), html.Span(entry.look_for, className="hint")]
        if any(isinstance(control, controls.Setting) for control in self.controls):
            places = [place for control in self.controls for place in control.places(view)]
            names = attributes(data_resets=json.dumps(places), aria_label=f"Reset: {entry.title}")
            head.append(html.Button("Reset", className="quiet", disable_n_clicks=True, **names))
        several = view.runs.replications > 1
        useful = [control for control in self.controls if several or control != controls.SINGLES]
        return html.Section(
            [
                html.Div(head, className="panel-head"),
                html.Div([control.layout(view) for control in useful], className="controls"),
                plot(f"{self.name}-graph", self._chart(view), line=True),
                html.P(self.caption(view), id=f"{self.name}-caption", className="caption"),
            ],
            className="card panel",
            id=f"{self.name}-panel",
            **self._live(view),
        )

    def _chart(self, view: View) -> Chart:
        return PLOTS[self.plot].placed(_evidence(view), view.timeline, zoom_of(view), view.cut)

    def _live(self, view: View) -> dict[str, Any]:
        own = [choice for control in self.controls for choice in control.follows]
        axis = axis_follows(view) if PLOTS[self.plot].of_output else ()
        return live(self.name, *VIEWING, *own, later=(*self.later, *axis))


def _evidence(view: View) -> Evidence:
    return Evidence(
        plotted_as(view.data, view.output),
        view.runs,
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
    return " ".join(
        [f"{method_name(verdict)}: {view.timeline.describe(verdict.warmup)}.", *verdict.notes]
    )


def _series(view: View) -> str:
    method = controls.SERIES_PLOT.value(view)
    singles = method == "inspection" and controls.SINGLES.value(view) == "each"
    notes = [_answer(view, method), *[QUANTILE_SCORES] * (view.runs.quantile is not None)]
    if singles and view.runs.replications > MOST_SINGLES:
        notes.append(f"The first {MOST_SINGLES} replications are drawn.")
    return " ".join(notes)


def _welch(view: View) -> str:
    if _evidence(view).other_windows[1]:
        return _answer(view, "welch")
    limits = f"up to {len(OVERLAY_STYLES)} windows from 1 to {max(1, view.runs.length // 4):,}"
    return f"{_answer(view, 'welch')} Compare takes {limits}."


def _ensemble(view: View) -> str:
    caption = f"{_answer(view, 'schriber')} {_answer(view, 'ensemble_average')}"
    size = view.result("ensemble_average").settings["batch_size"]
    if size and size != view.result("schriber").settings["batch_size"]:
        caption += f" That is for batches of {size:,}, which are not drawn."
    return caption


def _control_chart(view: View) -> str:
    method = controls.SPC_VERSION.value(view)
    checks = [
        f"{name} {'passes' if passed else 'fails'} ({number(value, 3)})"
        for name, value, passed in view.result(method).details.get("checks", ())
    ]
    return _answer(view, method) + (f" Batch checks: {'; '.join(checks)}." if checks else "")


def _bridge(view: View) -> str:
    test = view.result("schruben_test")
    caption = f"Of the data kept after {view.timeline.describe(view.cut)}."
    return caption if test.curve else test.reason


PANELS = (
    Panel("series", "series", _series, (controls.SERIES_PLOT, controls.SINGLES), ("tolerance",)),
    Panel("welch", "welch", _welch, (controls.WINDOW, controls.OTHER_WINDOWS)),
    Panel("ensemble", "schriber", _ensemble, (controls.DELTA, controls.K, controls.ENSEMBLE_BATCH)),
    Panel(
        "spc",
        "spc",
        _control_chart,
        (controls.SPC_BATCH, controls.SPC_VERSION, controls.SPC_READING),
    ),
    Panel("bias", "bias_left", lambda view: view.output_check().reason, later=LINE),
    Panel("mser", "mser", lambda view: _answer(view, "mser"), (controls.MSER_BATCH,)),
    Panel("cusum", "cusum", lambda view: _answer(view, "cusum"), later=("alpha", "direction")),
    Panel("variance", "variance_plot", lambda view: _answer(view, "variance_plot")),
    Panel("bridge", "schruben_test", _bridge, later=(*LINE, "alpha", "direction")),
)
