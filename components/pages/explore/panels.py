"""Explore's panels: a plot of the catalogue with its controls, and its own answer as a caption."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from dash import dcc, html

from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.registry.setting import Setting
from warmuplab.components.figures.against_warmup import STAYS_TITLE, stays_caption, stays_chart
from warmuplab.components.figures.catalogue import OPTIONS, PLOTS, Evidence, method_name, option
from warmuplab.components.figures.chart import Chart
from warmuplab.components.figures.methods import OVERLAY_STYLES
from warmuplab.components.figures.series import MOST_SINGLES
from warmuplab.components.frame import controls
from warmuplab.components.frame.parts import LINE, part
from warmuplab.components.frame.widgets import (
    attributes,
    card,
    field,
    group,
    panel_head,
    plot,
)
from warmuplab.components.server.entries import Key, topic_of
from warmuplab.components.server.view import View

SPC_VERSIONS = tuple(OPTIONS["spc-version"])
QUANTILE_SCORES = (
    "Percentiles cannot be averaged, so each interval gets a score: how many of its values lie "
    "beyond the percentile. Read the shape of these plots, not their values."
)


class Control(NamedTuple):
    """It sets `setting` in all of `methods`; without any, the entry of the view that it names."""

    label: str
    setting: str = ""
    methods: tuple[str, ...] = ()
    slider: str = ""  # a slider's name in full, for screen readers: several are labelled alike


class Panel(NamedTuple):
    plot: str  # in the catalogue
    caption: Callable[[View], str]
    controls: tuple[str, ...] = ()
    follows: tuple[str, ...] = ()  # besides its controls, the zoom and the axis


CONTROLS = {
    "series-plot": Control("Show"),
    "singles": Control("Runs"),
    "welch-window": Control("Window", "window", ("welch",), "Welch's window"),
    "other-windows": Control("Other windows"),
    "schriber-delta": Control("δ", "delta", ("schriber",), "Schriber's δ"),
    "schriber-k": Control("k", "k", ("schriber",), "Schriber's k"),
    "ensemble-batch": Control(
        "Batch", "batch_size", ("schriber", "ensemble_average"), "Schriber batch size"
    ),
    "spc-batch": Control("Batch size", "batch_size", SPC_VERSIONS, "SPC batch size"),
    "spc-version": Control("Rules of"),
    "spc-reading": Control("Reading", "reading", SPC_VERSIONS),
    "mser-batch": Control("Batch size", "batch_size", ("mser",), "MSER batch size"),
}


def layout(view: View) -> list[html.Section]:
    panels = [_panel(view, name) for name in PANELS]
    if stays_chart(view.data, view.output):
        head = panel_head(STAYS_TITLE, "By the end of the warm-up, this should be close to 0.")
        drawn = part(stays_plot, view, follows=("view.zoom", *LINE))
        panels.insert(3, card(head, drawn, style="panel", id="stays-panel"))
    return panels


def _panel(view: View, name: str) -> html.Section:
    panel, entry = PANELS[name], PLOTS[PANELS[name].plot]
    useful = [each for each in panel.controls if each != "singles" or view.runs.replications > 1]
    settings = [each for each in useful if CONTROLS[each].setting]
    keys = [key for each in useful for key in _keys(view, each)]
    topics = [topic_of(key) for key in keys]  # one setting may change another's default
    label = attributes(aria_label=f"Reset: {entry.title}")
    reset = controls.button("Reset", *((key, None) for key in keys), className="quiet", **label)
    viewing = controls.VIEWING if entry.of_output else ["view.zoom"]
    return card(
        panel_head(entry.title, entry.look_for, reset if settings else None),
        group("controls", *(_control(view, each, name, topics) for each in useful)),
        *(controls.remark_on(view, _keys(view, each)[0]) for each in settings),
        part(panel_plot, view, name, follows=(*viewing, *topics, *panel.follows), hurried_by=name),
        style="panel",
        id=f"{name}-panel",
    )


def panel_plot(view: View, name: str) -> list[Any]:
    panel, zoom = PANELS[name], controls.zoom_of(view)
    chart = PLOTS[panel.plot].placed(_evidence(view), view.timeline, zoom, view.cut)
    return _captioned(name, chart, panel.caption(view))


def stays_plot(view: View) -> list[Any]:
    if (chart := stays_chart(view.data, view.output)) is None:
        return []
    caption = stays_caption(view.data, view.output, view.timeline, view.cut)
    return _captioned("stays", chart.placed(view.timeline, controls.zoom_of(view)), caption)


def _captioned(name: str, chart: Chart, caption: str) -> list[Any]:
    words = html.P(caption, id=f"{name}-caption", className="caption")
    return [plot(f"{name}-graph", chart, line=True), words]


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


def spc_version(view: View) -> str:
    return option(view.choices.view, "spc-version")


def _keys(view: View, name: str) -> list[Key]:
    control = CONTROLS[name]
    if not control.setting:
        return [("view", name)]
    return [("settings", view.output, method, control.setting) for method in control.methods]


def _setting(view: View, control: Control) -> tuple[Setting, Any]:
    """With its value, in the method that is drawn."""
    method = spc_version(view) if control.methods == SPC_VERSIONS else control.methods[0]
    value = view.result(method).settings.get(control.setting)
    is_default = control.setting not in view.choices.settings_of(view.output, method)
    if is_default and isinstance(value, float):
        value = float(f"{value:.3g}")
    return METHODS[method].setting(control.setting), value


def _control(view: View, name: str, panel: str, follows: list[str]) -> html.Div:
    control = CONTROLS[name]
    drawn = part(widget, view, name, panel, follows=follows, holds=name, className="widget")
    if not control.slider:
        return drawn
    box = part(exact_value, view, name, follows=follows, holds=f"{name}-box", hurried_by=name)
    about = attributes(title=_setting(view, control)[0].help, data_spoken=control.slider)
    return field(control.label, [drawn, box], inline=True, id=name, className="slider", **about)


def widget(view: View, name: str, panel: str) -> Any:
    control, keys = CONTROLS[name], _keys(view, name)
    if name in OPTIONS:
        return controls.option_field(view, name, control.label)
    if not control.setting:
        box = controls.text_box(view, name, keys, view.choices.view.get(name), placeholder="5, 40")
        return field(control.label, box, inline=True)
    setting, value = _setting(view, control)
    if not control.slider:
        options = {choice: choice.capitalize() for choice in setting.choices}
        buttons = controls.segments(view, name, keys, options, value)
        return field(control.label, buttons, inline=True, id=name, title=setting.help)
    low, high = setting.bounds(view.runs)
    value = value or low
    step: float = 1
    if setting.type is float:
        step = float(f"1e{math.floor(math.log10(min(high / 500, value / 100) or 1e-300))}")
        low, high = step, float(f"{high:.2g}")
    return dcc.Slider(
        min(low, value),
        max(high, value, low + step),
        step,
        value=value,
        id=controls.control_id(view, name, keys, value) | {"hurries": f"{panel} {name}"},
        marks=None,
        updatemode="drag",
        allow_direct_input=False,  # its own box would change a number beyond its ends
    )


def exact_value(view: View, name: str) -> html.Span:
    _, value = _setting(view, CONTROLS[name])
    return controls.text_box(view, f"{name}-box", _keys(view, name), value)


def _answer(view: View, method: str) -> str:
    verdict = view.result(method)
    if verdict.warmup is None:
        return f"{method_name(verdict)} gives no answer. {verdict.reason}"
    said = view.timeline.describe(verdict.warmup) if verdict.warmup else "no warm-up"
    return " ".join([f"{method_name(verdict)} suggests {said}.", *verdict.notes])


def _series(view: View) -> str:
    method = option(view.choices.view, "series-plot")
    singles = method == "inspection" and option(view.choices.view, "singles") == "each"
    notes = [_answer(view, method)]
    if view.runs.quantile is not None:
        notes.append(QUANTILE_SCORES)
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
    if view.quantity.factor != 1:
        caption = f"δ is in the file's own units. {caption}"
    size = view.result("ensemble_average").settings["batch_size"]
    if size and size != view.result("schriber").settings["batch_size"]:
        caption += f" That is for batches of {size:,}, which are not drawn."
    return caption


def _control_chart(view: View) -> str:
    caption = _answer(view, spc_version(view))
    checks = view.result(spc_version(view)).details.get("checks", ())
    failed = "; ".join(name for name, _, passed in checks if not passed)
    return f"{caption} Larger batches are needed to pass: {failed}." if failed else caption


def _bridge(view: View) -> str:
    test = view.result("schruben_test")
    used = f"the data after {view.timeline.describe(view.cut)}" if view.cut else "all the data"
    return f"It uses {used}." if test.curve else test.reason


PANELS = {
    "series": Panel("series", _series, ("series-plot", "singles"), ("tolerance", "counted")),
    "welch": Panel("welch", _welch, ("welch-window", "other-windows")),
    "bias": Panel("bias_left", lambda view: view.output_check().reason, follows=LINE),
    "ensemble": Panel("schriber", _ensemble, ("schriber-delta", "schriber-k", "ensemble-batch")),
    "spc": Panel("spc", _control_chart, ("spc-batch", "spc-version", "spc-reading")),
    "mser": Panel("mser", lambda view: _answer(view, "mser"), ("mser-batch",)),
    "cusum": Panel("cusum", lambda view: _answer(view, "cusum"), follows=("alpha", "direction")),
    "variance": Panel("variance_plot", lambda view: _answer(view, "variance_plot")),
    "bridge": Panel("schruben_test", _bridge, follows=(*LINE, "alpha", "direction")),
}
PARTS = panel_plot, stays_plot, widget, exact_value
