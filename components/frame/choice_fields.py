"""Controls that set the tab's choices. They need no callback: see assets/fields.js."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from warmuplab.analysis.words.notes import shortened
from warmuplab.components.figures.chart import axis_unit
from warmuplab.components.frame.widgets import attributes, field
from warmuplab.components.server.site import href
from warmuplab.components.server.typed import COUNT, box_key
from warmuplab.components.server.view import View
from warmuplab.components.words.wording import number

Place = Sequence[str]  # in the choices, such as ("view", "zoom")


def box(box_id: str, place: Place, value: Any, label: str, **data: Any) -> html.Span:
    """A text box, read by components/server/typed.py. `data` may hold a `placeholder`."""
    given = {"key": box_key(*place), "value": box_text(value), "label": label, **data}
    return html.Span(id=box_id, className="box", **{f"data-{k}": v for k, v in given.items()})


def box_text(value: Any) -> str:
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def sets(*places: Place) -> dict[str, Any]:
    """Attributes for the element around a slider, radio buttons or a list that sets `places`."""
    return {"data-sets": json.dumps(places)}


def segments(
    control_id: str,
    label: str,
    places: Sequence[Place],
    options: Mapping[Any, str],
    value: Any,
    hint: str = "",
) -> html.Div:
    listed: Any = [{"value": each, "label": text} for each, text in options.items()]
    buttons = dcc.RadioItems(listed, value, id=control_id, className="segments")
    values = attributes(data_values=json.dumps(list(options)))
    return field(label, buttons, hint, inline=not hint, **sets(*places), **values)


def choice_list(
    control_id: str, label: str, place: Place, options: Mapping[Any, str], value: Any
) -> html.Div:
    listed = [html.Option(shortened(text), selected=key == value) for key, text in options.items()]
    select = html.Select(listed, id=control_id, disable_n_clicks=True)
    values = attributes(data_values=json.dumps(list(options)))
    return field(label, select, inline=True, **sets(place), **values)


def tolerance_field(view: View) -> html.Div:
    label = "Bias that you allow, in %"
    amount = box("tolerance", ["tolerance"], 100 * view.choices.tolerance, label)
    hint = "The most that the warm-up may leave in any result, as a share of its steady value"
    return html.Div(["You allow ", amount, "%"], className="tolerance", title=hint)


def precision_field(
    view: View, hint: str = "Half the 95% interval, against the result."
) -> html.Div:
    label = "Precision (%)"
    return field(label, box("precision", ["precision"], 100 * view.choices.precision, label), hint)


def unit_field(view: View) -> html.Div | None:
    """None where the clock's unit cannot be in doubt."""
    clock, label = view.timeline.clock, "Unit of model time"
    if clock is None or clock.origin is not None:
        return None
    entry = box("unit", ["unit"], view.timeline.unit, label)
    return field(label, entry, "Such as minutes or days; used on every page.")


class TimeBox:
    """How a count of an output's observations is typed: in its axis's unit, or in any other."""

    def __init__(self, view: View, output: str) -> None:
        self.output, self.timeline = output, view.timeline_of(output)
        self.unit, self.plain = self.timeline.step_name, COUNT
        self.start, self.interval = 0.0, 1.0
        self.per_unit = None
        if (clock := self.timeline.clock) and self.timeline.tells_time:
            length = view.data.runs[output].length
            self.unit, self.per_unit = axis_unit(self.timeline, clock.time_at(length))
            self.plain = self.unit
            self.start = clock.time_at(0) / self.per_unit
            self.interval = clock.pace / self.per_unit

    def text(self, cut: int | None, digits: int = 5) -> str:
        if not cut or self.timeline.clock is None or self.per_unit is None:
            return box_text(cut)
        return number(self.timeline.clock.time_at(cut) / self.per_unit, digits).replace(",", "")

    def layout(
        self, box_id: str, name: str, steps: int | None, label: str, **data: Any
    ) -> html.Span:
        place = (name, self.output, self.plain)
        scale = {"start": self.start, "interval": self.interval}
        return box(box_id, place, self.text(steps), f"{label}, in {self.unit}", **scale, **data)


def warmup_field(view: View) -> html.Div:
    """The box of the page's one line, on the output on screen. Emptied, it is the recommended."""
    typed = TimeBox(view, view.output)
    line = {"cut": view.cut, "max": view.runs.length - 1, "output": view.output}
    entry = typed.layout("line-box", "warmup", view.cut_on(view.output), "Your warm-up", **line)
    return html.Div([entry, html.Span(typed.unit)], className="your-warmup")


def counted_note(view: View) -> html.P | None:
    counted, outputs = len(view.choices.counted), len(view.data.outputs)
    if outputs == 1:
        return None
    share = f"All {outputs:,}" if counted == outputs else f"{counted:,} of the {outputs:,}"
    verb = "counts" if counted == 1 else "count"
    link = html.A("Choose on Overview", href=href("overview", view.id))
    return html.P([f"{share} outputs {verb}. ", link], className="hint", id="counted-note")
