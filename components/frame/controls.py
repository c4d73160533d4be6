"""Controls that set the tab's choices. They need no callback of their own: see parts.py."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import ALL, dcc, html

from warmuplab.analysis.words.glossary import PRECISION
from warmuplab.analysis.words.numbers import number
from warmuplab.components.figures.catalogue import OPTIONS, option
from warmuplab.components.figures.chart import Chart, Zoom, axis_unit
from warmuplab.components.figures.vertical import fitted
from warmuplab.components.frame.parts import AXIS, part
from warmuplab.components.frame.widgets import attributes, field, listed
from warmuplab.components.server.entries import COUNT, Key, topic_of
from warmuplab.components.server.view import View

VIEWING = ("view.zoom", AXIS)
ANY_CONTROL = {"control": ALL, "sets": ALL, "shown": ALL}


def control_id(view: View, name: str, keys: Sequence[Key], value: Any) -> dict[str, str]:
    """`shown` tells the value that the server drew from one that the user has entered since."""
    return {"control": name, "sets": json.dumps(keys), "shown": json.dumps([view.tab.seen, value])}


def text_box(view: View, name: str, keys: Sequence[Key], value: Any, **more: Any) -> html.Span:
    """Its text is entered with Enter, or on leaving it. Put a `remark_on` its key beside it."""
    remark = view.tab.remarks.get(topic_of(keys[0]))
    text = remark.typed if remark and remark.refused else box_text(value)
    more = {"debounce": True, "autoComplete": "off", "spellCheck": False, **more}
    entry = dcc.Input(text, id=control_id(view, name, keys, text), **more)
    return html.Span(entry, id=name, className="box", disable_n_clicks=True)


def box_text(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def remark(view: View, topic: str) -> html.Div | None:
    found = view.tab.remarks.get(topic)
    if found is None:
        return None
    return html.Div(found.words, className="problem" if found.refused else "adjusted", role="alert")


def remark_on(view: View, key: Key) -> html.Div:
    return part(remark, view, topic_of(key), follows=[topic_of(key)], className="remark")


def text_field(
    view: View, name: str, key: Key, value: Any, label: str, hint: str = "", **more: Any
) -> html.Div:
    return field(label, [text_box(view, name, [key], value, **more), remark_on(view, key)], hint)


def segments(
    view: View, name: str, keys: Sequence[Key], options: Mapping[Any, str], value: Any
) -> dcc.RadioItems:
    """A row of joined buttons. Put it in a `field`."""
    control = control_id(view, name, keys, value)
    return dcc.RadioItems(listed(options), value, id=control, className="segments")


def option_field(view: View, name: str, label: str) -> html.Div:
    """For one of the plots' OPTIONS."""
    chosen = option(view.choices.view, name)
    buttons = segments(view, name, [("view", name)], OPTIONS[name], chosen)
    return field(label, buttons, inline=True, id=name)


def choice_list(
    view: View, name: str, label: str, key: Key, options: Mapping[Any, str], value: Any
) -> html.Div:
    """With a list as its `value`, several options can be chosen."""
    several = isinstance(value, list)
    picker = dcc.Dropdown(
        listed(options),
        value,
        id=control_id(view, name, [key], value),
        multi=several,
        clearable=False,
        searchable=len(options) > 8,
    )
    return field(label, picker, inline=not several, id=name)


def button(label: Any, *entries: tuple[Key, Any], **more: Any) -> html.Button:
    """A click enters each value for its key."""
    enters = attributes(data_enters=json.dumps(entries))
    return html.Button(label, disable_n_clicks=True, **enters, **more)


def use_button(label: Any, output: str, cut: int | None, **more: Any) -> html.Button:
    return button(label, (("warmup", output, COUNT), cut), **more)


def precision_field(view: View) -> html.Div:
    amount = 100 * view.choices.precision
    return text_field(view, "precision", ("precision",), amount, "Precision (%)", PRECISION)


class TimeBox:
    """How a count of an output's observations is typed: in its axis's unit, or in any other."""

    def __init__(self, view: View, output: str) -> None:
        self.timeline = view.timeline_of(output)
        self.unit, self.plain = self.timeline.step_name, COUNT
        self.per_unit = None
        clock = self.timeline.clock
        if clock and self.timeline.tells_time:
            length = view.data.runs[output].length
            self.unit, self.per_unit = axis_unit(self.timeline, clock.time_at(length))
            self.plain = self.unit

    def text(self, cut: int | None, digits: int = 5) -> str:
        if not cut or self.timeline.clock is None or self.per_unit is None:
            return box_text(cut)
        return number(self.timeline.clock.time_at(cut) / self.per_unit, digits).replace(",", "")


def zoom_of(view: View) -> Zoom:
    """In observations of the output on screen."""
    length = view.runs.length
    match view.choices.view.get("zoom"):
        case [int() | float() as first, int() | float() as last] if 0 <= first < min(last, length):
            return first, min(last, length)
    return 0, length


def in_view(view: View, chart: Chart) -> Chart:
    """Placed on the page's shared zoom, with the vertical axis that the user chose."""
    placed = chart.placed(view.timeline, zoom_of(view))
    return fitted(placed, option(view.choices.view, "y-axis"), view.cut)


def zoom_button(view: View) -> html.Button:
    key, length = ("view", "zoom"), view.runs.length
    if zoom_of(view) != (0, length):
        return button("Show the whole run", (key, None), id="zoom")
    start = 3 * max(view.advice.warmup or 0, view.cut) or length // 10
    reach = [0, min(max(20, start), max(2, length * 2 // 3))]
    return button("Zoom to the start", (key, reach), id="zoom", title="Or drag across any plot")


def zoom_tool(view: View) -> html.Div:
    return part(zoom_button, view, follows=("view.zoom", "warmup"), className="zoom")
