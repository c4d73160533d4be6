"""Explore's controls. Each says where in the choices its value lives, and what it redraws."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from dash import dcc, html

from warmuplab.analysis.choices import LONGEST_TEXT
from warmuplab.analysis.methods import METHODS
from warmuplab.components.server.view import View
from warmuplab.components.widgets import field

SPC_VERSIONS = {"spc_2007": "2007", "spc_2002": "2002"}
SERIES_PLOTS = {
    "inspection": "Series",
    "cumulative_mean": "Cumulative mean",
    "deleting_cumulative_mean": "Deleting",
}
USUAL_LEVELS = (0.01, 0.05, 0.1)


@dataclass(frozen=True)
class Control:
    """A setting of `methods` or, without any, an entry of the choices or of their `view`."""

    id: str
    label: str
    name: str
    parts: tuple[str, ...]  # to redraw; the first is its own
    widget: Callable[["Control", View], Any]
    methods: tuple[str, ...] = ()
    scope: Literal["settings", "view", "choices"] = "settings"
    options: Mapping[str, str] | None = None

    def value(self, view: View) -> Any:
        if self.scope == "choices":
            return getattr(view.choices, self.name)
        if self.scope == "view":
            given = view.choices.view.get(self.name)
            if self.options is None:
                return given
            return (
                given
                if isinstance(given, str) and given in self.options
                else next(iter(self.options))
            )
        value = view.result(self.method(view)).settings.get(self.name)
        return float(f"{value:.3g}") if self._is_rounded_default(view, value) else value

    def _is_rounded_default(self, view: View, value: Any) -> bool:
        own = view.choices.settings_of(view.output, self.method(view))
        return isinstance(value, float) and self.name not in own

    def method(self, view: View) -> str:
        return SPC_VERSION.value(view) if self.methods[0] in SPC_VERSIONS else self.methods[0]

    def layout(self, view: View) -> html.Div:
        return self.widget(self, view)

    def described(self, view: View) -> dict[str, Any]:
        """What assets/explore.js needs."""
        return {
            "name": self.name,
            "scope": self.scope,
            "methods": self.methods,
            "parts": self.parts,
            "shown": self.value(view),
            "whole": self is not DELTA,
            "compared": self.scope != "view" or self is SPC_VERSION,
        }


def slider(control: Control, view: View) -> html.Div:
    setting = METHODS[control.method(view)].setting(control.name)
    low, high = setting.bounds(view.runs)
    value = control.value(view) or low
    step: float = 1
    if setting.type is float:
        step = float(f"1e{math.floor(math.log10(min(high / 500, value / 100) or 1e-300))}")
        low, high = step, float(f"{high:.2g}")
    component = dcc.Slider(
        min(low, value),
        max(high, value, low + step),
        step,
        value=value,
        id=control.id,
        marks=None,
        updatemode="drag",
    )
    style = f"slider {control.name}"
    return field(control.label, component, inline=True, title=setting.help, className=style)


def segments(control: Control, view: View) -> html.Div:
    labels: Mapping[Any, str] = control.options or {}
    if control is ALPHA:
        labels = {
            level: f"{level * 100:g}%" for level in sorted({*USUAL_LEVELS, view.choices.alpha})
        }
    options: Any = [{"value": value, "label": label} for value, label in labels.items()]
    buttons = dcc.RadioItems(options, control.value(view), id=control.id, className="segments")
    return field(control.label, buttons, inline=True)


def text_box(control: Control, view: View) -> html.Div:
    box = dcc.Input(
        str(control.value(view) or ""),
        id=control.id,
        debounce=0.4,
        maxLength=LONGEST_TEXT,
        placeholder="5, 40",
    )
    return field(control.label, box, inline=True)


def _view(
    control_id: str, label: str, part: str, options: Mapping[str, str] | None = None
) -> Control:
    widget = segments if options else text_box
    return Control(control_id, label, control_id, (part,), widget, scope="view", options=options)


SERIES_PLOT = _view("series-plot", "Show", "series", SERIES_PLOTS)
SINGLES = _view("singles", "Replications", "series", {"range": "Spread", "each": "Each"})
WINDOW = Control("welch-window", "Window", "window", ("welch",), slider, ("welch",))
OTHER_WINDOWS = _view("other-windows", "Compare", "welch")
DELTA = Control("schriber-delta", "δ", "delta", ("ensemble",), slider, ("schriber",))
K = Control("schriber-k", "k", "k", ("ensemble",), slider, ("schriber",))
ENSEMBLE_BATCH = Control(
    "ensemble-batch", "Batch", "batch_size", ("ensemble",), slider, ("schriber", "ensemble_average")
)
SPC_BATCH = Control("spc-batch", "Batch size", "batch_size", ("spc",), slider, (*SPC_VERSIONS,))
SPC_VERSION = _view("spc-version", "Rules", "spc", SPC_VERSIONS)
SPC_READING = Control(
    "spc-reading",
    "Reading",
    "reading",
    ("spc",),
    segments,
    (*SPC_VERSIONS,),
    options={"initial": "Initial", "strict": "Strict"},
)
MSER_BATCH = Control("mser-batch", "Batch size", "batch_size", ("mser",), slider, ("mser",))
TESTED_PARTS = ("verdicts", "bridge", "cusum")
ALPHA = Control("alpha", "Test level", "alpha", TESTED_PARTS, segments, scope="choices")
DIRECTION = Control(
    "direction",
    "Bias direction",
    "direction",
    TESTED_PARTS,
    segments,
    scope="choices",
    options={"both": "Either", "low": "Starts low", "high": "Starts high"},
)
