"""What users enter into a page's controls, turned into their choices.

The browser only lists what was entered where. All checking is done here, and an entry that cannot
be used just as it was typed leaves a remark, which the page shows beside its box.
"""

import math
from copy import deepcopy
from typing import Any, NamedTuple

from warmuplab.analysis.core.choices import (
    LONGEST_TEXT,
    PRECISION_RANGE,
    TOLERANCE_RANGE,
    Choices,
    parse_choices,
)
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.summary import run_method
from warmuplab.analysis.words.numbers import percent
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import parse_time

Key = tuple[str, ...]  # a place in the choices; for a time, also its output and its unit
COUNT, READING = "#count", "#reading"  # what a plain number is, where it is no amount of a unit
SAME_TIME = 0.005  # a typed time that moves by less than this share has not changed to the eye
UNEXPECTED_ENTRY = "The page sent something unexpected. Reload it."


class Remark(NamedTuple):
    """Why `typed` was refused, or else how it had to be changed."""

    typed: str
    words: str
    refused: bool


def topic_of(key: Key) -> str:
    """What the parts of a page follow, such as "warmup", "view.zoom" or "settings.welch.window"."""
    match key:
        case ("settings", _, method, name):
            return f"settings.{method}.{name}"
        case ("view" | "names" | "half_widths" as table, name):
            return f"{table}.{name}"
    return key[0]


def enter(data: Dataset, choices: Choices, key: Key, value: Any) -> tuple[Choices, Remark | None]:
    """An empty `value` stands for the default."""
    typed = "" if value is None else str(value).strip()
    try:
        if isinstance(value, str) and len(typed) > LONGEST_TEXT:
            raise InputError(f"That is too long: type at most {LONGEST_TEXT} characters.")
        stored, adjustment = deepcopy(choices.to_json()), ""
        match key:
            case ("warmup" | "run_length" as name, output, plain) if output in data.outputs:
                timeline, length = Timeline.of(data, output, choices), data.runs[output].length
                cut, adjustment = _observations(typed, timeline, plain) if typed else (None, "")
                if name == "warmup" and cut is not None and cut >= length:
                    raise InputError(f"That leaves no data: the run has {timeline.say(length)}.")
                stored |= {name: cut, f"{name}_output": output}
            case (*tables, name):
                checked, home = _value(data, key, value, typed), stored
                for table in tables:
                    home = home.setdefault(table, {})
                home[name] = checked
        changed = parse_choices(data, stored)
        if key[0] == "settings":  # some are wrong only beside others, which the method knows
            _, output, method, _ = key
            run_method(method, data.runs[output], data.info[output].clock, changed, output)
    except InputError as error:
        return choices, Remark(typed[:LONGEST_TEXT], f"Not used. {error}", refused=True)
    return changed, Remark(typed, adjustment, refused=False) if adjustment else None


def _value(data: Dataset, key: Key, value: Any, typed: str) -> Any:
    """What the choices hold at `key`; None for the default."""
    match key:
        case ("precision",):
            return _share(typed, "precision", PRECISION_RANGE)
        case ("tolerance",):
            return _share(typed, "bias allowed", TOLERANCE_RANGE)
        case ("half_widths", output) if output in data.outputs:  # in the unit of its results
            width = _number(typed)
            return width and width / Quantity.of(data, output).factor
        case ("names", _):
            return typed or None
        case ("alpha" | "direction" | "baseline" | "counted",) | ("view", _):
            return value if typed else None
        case ("settings", output, method, name) if output in data.outputs and method in METHODS:
            setting = METHODS[method].setting(name)
            amount: Any = typed if setting.choices else _number(typed)
            if isinstance(amount, float) and amount.is_integer() and abs(amount) < 1e15:
                amount = int(amount)
            return setting.checked(amount) if typed else None
    raise InputError(UNEXPECTED_ENTRY)


def _number(text: str) -> float | None:
    """With a decimal comma or thousands apart, as in times."""
    try:
        return parse_time(text) if text else None
    except InputError:
        raise InputError(f"“{text}” is not a number.") from None


def _share(text: str, label: str, limits: tuple[float, float]) -> float | None:
    amount = _number(text.removesuffix("%").strip())
    share = None if amount is None else float(f"{amount / 100:.12g}")
    if share is not None and not limits[0] <= share <= limits[1]:
        raise InputError(f"The {label} must be from {percent(limits[0])} to {percent(limits[1])}.")
    return share


def _observations(typed: str, timeline: Timeline, plain: str) -> tuple[int, str]:
    """With a remark if the time had to move. `plain` says what a bare number means."""
    time: float | str
    try:
        amount = parse_time(typed)
    except InputError:  # it has a unit, or is a date
        time = typed
    else:
        if amount < 0 and plain != READING:
            raise InputError("Type a number from 0 up.")
        if plain == COUNT:
            if not amount.is_integer():
                raise InputError(f"Type a whole number of {timeline.step_name}.")
            return int(amount), ""
        time = amount if plain == READING else f"{amount!r} {plain}"
    cut, clock = timeline.parse(time), timeline.clock
    if clock is None or not cut:
        return cut, ""
    asked = parse_time(time, timeline.unit, clock.origin)
    if math.isclose(asked, clock.time_at(cut), rel_tol=SAME_TIME):
        return cut, ""
    used = timeline.time(cut)
    return cut, f"{typed} falls between two observations, so the next is used: {used}."
