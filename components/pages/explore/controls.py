"""Explore's controls. Each says where in the choices its value lives."""

import math
from dataclasses import dataclass
from typing import Any

from dash import dcc, html, no_update

from warmuplab.analysis.methods import METHODS
from warmuplab.components.figures.catalogue import OPTIONS, option
from warmuplab.components.frame import controls
from warmuplab.components.frame.parts import part
from warmuplab.components.frame.widgets import attributes, field
from warmuplab.components.server.entries import Key, topic_of
from warmuplab.components.server.view import View

SPC_VERSIONS = tuple(OPTIONS["spc-version"])
USUAL_LEVELS = (0.01, 0.05, 0.1)
DIRECTIONS = {"both": "Either", "low": "Starts low", "high": "Starts high"}


@dataclass(frozen=True)
class Option:
    """An entry of the choices' `view`: one of OPTIONS, or else free text."""

    id: str
    label: str

    def keys(self, view: View) -> list[Key]:
        return [("view", self.id)]

    def value(self, view: View) -> Any:
        options = view.choices.view
        return option(options, self.id) if self.id in OPTIONS else str(options.get(self.id, ""))

    def widget(self, view: View, panel: str) -> html.Div:
        keys, value = self.keys(view), self.value(view)
        if self.id in OPTIONS:
            return controls.segments(view, self.id, self.label, keys, OPTIONS[self.id], value)
        box = controls.text_box(view, self.id, keys, value, placeholder="5, 40")
        return field(self.label, box, inline=True)


@dataclass(frozen=True)
class Setting:
    """A setting that `methods` share. It shows the value of the one that is drawn."""

    id: str
    label: str
    name: str
    methods: tuple[str, ...]
    spoken: str  # in full, for screen readers: several are labelled alike

    def keys(self, view: View) -> list[Key]:
        return [("settings", view.output, method, self.name) for method in self.methods]

    def method(self, view: View) -> str:
        return SPC_VERSION.value(view) if self.methods == SPC_VERSIONS else self.methods[0]

    def value(self, view: View) -> Any:
        method = self.method(view)
        value = view.result(method).settings.get(self.name)
        is_default = self.name not in view.choices.settings_of(view.output, method)
        return float(f"{value:.3g}") if is_default and isinstance(value, float) else value

    def widget(self, view: View, panel: str) -> Any:
        setting, keys = METHODS[self.method(view)].setting(self.name), self.keys(view)
        if setting.choices:
            options = {choice: choice.capitalize() for choice in setting.choices}
            return controls.segments(view, self.id, self.label, keys, options, self.value(view))
        low, high = setting.bounds(view.runs)
        value = self.value(view) or low
        step: float = 1
        if setting.type is float:
            step = float(f"1e{math.floor(math.log10(min(high / 500, value / 100) or 1e-300))}")
            low, high = step, float(f"{high:.2g}")
        return dcc.Slider(
            min(low, value),
            max(high, value, low + step),
            step,
            value=value,
            id=controls.control_id(view, self.id, keys, value) | {"hurries": f"{panel} {self.id}"},
            marks=None,
            updatemode="drag",
            allow_direct_input=False,  # its own box would change a number beyond its ends
        )


Control = Option | Setting
SERIES_PLOT = Option("series-plot", "Show")
SINGLES = Option("singles", "Runs")
WINDOW = Setting("welch-window", "Window", "window", ("welch",), "Welch's window")
OTHER_WINDOWS = Option("other-windows", "Other windows")
DELTA = Setting("schriber-delta", "δ", "delta", ("schriber",), "Schriber's δ")
K = Setting("schriber-k", "k", "k", ("schriber",), "Schriber's k")
ENSEMBLE_BATCH = Setting(
    "ensemble-batch", "Batch", "batch_size", ("schriber", "ensemble_average"), "Schriber batch size"
)
SPC_BATCH = Setting("spc-batch", "Batch size", "batch_size", SPC_VERSIONS, "SPC batch size")
SPC_VERSION = Option("spc-version", "Rules")
SPC_READING = Setting("spc-reading", "Reading", "reading", SPC_VERSIONS, "SPC reading")
MSER_BATCH = Setting("mser-batch", "Batch size", "batch_size", ("mser",), "MSER batch size")
SLIDERS = {each.id: each for each in (WINDOW, DELTA, K, ENSEMBLE_BATCH, SPC_BATCH, MSER_BATCH)}
CONTROLS: dict[str, Control] = {
    **SLIDERS,
    **{each.id: each for each in (SERIES_PLOT, SINGLES, OTHER_WINDOWS, SPC_VERSION, SPC_READING)},
}


def layout(view: View, control: Control, panel: str, follows: list[str]) -> html.Div:
    """`follows` are the topics of the whole panel: one setting may change another's default."""
    drawn = part(widget, view, control.id, panel, follows=follows, className="widget")
    if not (slider := SLIDERS.get(control.id)):
        return drawn
    box = part(exact_value, view, slider.id, follows=follows, hurried_by=slider.id)
    return field(
        slider.label,
        [drawn, box],
        inline=True,
        id=slider.id,
        title=METHODS[slider.method(view)].setting(slider.name).help,
        className="slider",
        **attributes(data_spoken=slider.spoken),
    )


def topics(view: View, control: Control) -> list[str]:
    return [topic_of(key) for key in control.keys(view)]


def widget(view: View, name: str, panel: str) -> Any:
    return no_update if controls.is_source(view, name) else CONTROLS[name].widget(view, panel)


def exact_value(view: View, name: str) -> Any:
    if controls.is_source(view, f"{name}-box"):
        return no_update
    slider = SLIDERS[name]
    return controls.text_box(view, f"{name}-box", slider.keys(view), slider.value(view))


def test_controls(view: View) -> list[html.Div]:
    alpha, direction = view.choices.alpha, view.choices.direction
    levels = {level: f"{level * 100:g}%" for level in sorted({*USUAL_LEVELS, alpha})}
    return [
        controls.segments(view, "alpha", "Test level", [("alpha",)], levels, alpha),
        controls.segments(view, "direction", "Bias", [("direction",)], DIRECTIONS, direction),
    ]
