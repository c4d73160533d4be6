"""Explore's controls. Each says where in the choices its value lives."""

import math
from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from warmuplab.analysis.methods import METHODS
from warmuplab.components.figures.catalogue import OPTIONS, option
from warmuplab.components.frame.choice_fields import Place, box, segments, sets
from warmuplab.components.frame.widgets import attributes, field
from warmuplab.components.server.view import View

SPC_VERSIONS = tuple(OPTIONS["spc-version"])
USUAL_LEVELS = (0.01, 0.05, 0.1)
DIRECTIONS = {"both": "Either", "low": "Starts low", "high": "Starts high"}


@dataclass(frozen=True)
class Option:
    """An entry of the choices' `view`: one of OPTIONS, or else free text."""

    id: str
    label: str

    def places(self, view: View) -> list[Place]:
        return [("view", self.id)]

    @property
    def follows(self) -> list[str]:
        return [f"view.{self.id}"]

    def value(self, view: View) -> Any:
        options = view.choices.view
        return option(options, self.id) if self.id in OPTIONS else str(options.get(self.id, ""))

    def layout(self, view: View) -> html.Div:
        places, value = self.places(view), self.value(view)
        if self.id in OPTIONS:
            return segments(self.id, self.label, places, OPTIONS[self.id], value)
        entry = box(self.id, places[0], value, "Windows to compare", placeholder="5, 40")
        return field(self.label, entry, inline=True)


@dataclass(frozen=True)
class Setting:
    """A setting that `methods` share. It shows the value of the one that is drawn."""

    id: str
    label: str
    name: str
    methods: tuple[str, ...]
    spoken: str  # in full, for screen readers: several are labelled alike

    def places(self, view: View) -> list[Place]:
        return [("settings", view.output, method, self.name) for method in self.methods]

    @property
    def follows(self) -> list[str]:
        return [f"settings.{method}" for method in self.methods]

    def method(self, view: View) -> str:
        return SPC_VERSION.value(view) if self.methods == SPC_VERSIONS else self.methods[0]

    def value(self, view: View) -> Any:
        method = self.method(view)
        value = view.result(method).settings.get(self.name)
        is_default = self.name not in view.choices.settings_of(view.output, method)
        return float(f"{value:.3g}") if is_default and isinstance(value, float) else value

    def layout(self, view: View) -> html.Div:
        setting = METHODS[self.method(view)].setting(self.name)
        if setting.choices:
            options = {choice: choice.capitalize() for choice in setting.choices}
            return segments(self.id, self.label, self.places(view), options, self.value(view))
        low, high = setting.bounds(view.runs)
        value = self.value(view) or low
        step: float = 1
        if setting.type is float:
            step = float(f"1e{math.floor(math.log10(min(high / 500, value / 100) or 1e-300))}")
            low, high = step, float(f"{high:.2g}")
        ends = min(low, value), max(high, value, low + step)
        slider = dcc.Slider(*ends, step, value=value, id=self.id, marks=None, updatemode="drag")
        return field(
            self.label,
            slider,
            inline=True,
            title=setting.help,
            className=f"slider {self.name}",
            **sets(*self.places(view)),
            **attributes(data_spoken=self.spoken, data_whole=str(setting.type is int).lower()),
        )


Control = Option | Setting
SERIES_PLOT = Option("series-plot", "Show")
SINGLES = Option("singles", "Replications")
WINDOW = Setting("welch-window", "Window", "window", ("welch",), "Welch's window")
OTHER_WINDOWS = Option("other-windows", "Compare")
DELTA = Setting("schriber-delta", "δ", "delta", ("schriber",), "Schriber's δ")
K = Setting("schriber-k", "k", "k", ("schriber",), "Schriber's k")
ENSEMBLE_BATCH = Setting(
    "ensemble-batch", "Batch", "batch_size", ("schriber", "ensemble_average"), "Schriber batch size"
)
SPC_BATCH = Setting("spc-batch", "Batch size", "batch_size", SPC_VERSIONS, "SPC batch size")
SPC_VERSION = Option("spc-version", "Rules")
SPC_READING = Setting("spc-reading", "Reading", "reading", SPC_VERSIONS, "SPC reading")
MSER_BATCH = Setting("mser-batch", "Batch size", "batch_size", ("mser",), "MSER batch size")


def test_controls(view: View) -> list[html.Div]:
    alpha = view.choices.alpha
    levels = {level: f"{level * 100:g}%" for level in sorted({*USUAL_LEVELS, alpha})}
    return [
        segments("alpha", "Test level", [["alpha"]], levels, alpha),
        segments(
            "direction", "Bias direction", [["direction"]], DIRECTIONS, view.choices.direction
        ),
    ]
