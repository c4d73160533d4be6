"""What users type into boxes, turned into their choices.

A tab keeps each box's text, from the first keystroke, under `typed` beside its choices. So whatever
request comes next, even that for another page, takes the text along, and nothing typed is lost.
"""

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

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
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import parse_time
from warmuplab.components.words.wording import percent

Edit = tuple[tuple[str, ...], Any]  # a place in the choices, and its value; None for the default
COUNT, READING = "#count", "#reading"  # what a plain number is, where it is no amount of a unit
MOST_BOXES = 100
UNKNOWN_BOX = "The page sent something unexpected. Reload it."


@dataclass
class Taken:
    """`edits` and `problems` are by the key of the box."""

    choices: Choices
    edits: dict[str, list[Edit]] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)


def box_key(*place: str) -> str:
    """Names a box: the choice that it sets, then whatever else its reader below takes."""
    return json.dumps(place)


def take_typed(data: Dataset, sent: Any) -> Taken:
    """The choices that a tab sent, with each typed text that can be used."""
    sent = dict(sent) if isinstance(sent, Mapping) else sent
    typed = sent.pop("typed", {}) if isinstance(sent, dict) else {}
    if not isinstance(typed, dict) or len(typed) > MOST_BOXES:
        raise InputError(UNKNOWN_BOX)
    taken = Taken(parse_choices(data, sent))
    for key, text in typed.items():
        try:
            edits = _read(data, taken.choices, key, str(text).strip())
            taken.choices = edited(data, taken.choices, edits)
            taken.edits[key] = edits
        except InputError as error:
            taken.problems[key] = str(error)
    return taken


def edited(data: Dataset, choices: Choices, edits: list[Edit]) -> Choices:
    changed = deepcopy(choices.to_json())
    for (*tables, name), value in edits:
        home = changed
        for table in tables:
            home = home.setdefault(table, {})
        home[name] = value
    return parse_choices(data, changed)


def _read(data: Dataset, choices: Choices, key: str, text: str) -> list[Edit]:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"That is too long: type at most {LONGEST_TEXT} characters.")
    try:
        place = json.loads(key)
    except ValueError:
        place = None
    if not isinstance(place, list) or not all(isinstance(part, str) for part in place):
        raise InputError(UNKNOWN_BOX)
    match place:
        case ["precision"]:
            return [(("precision",), _share(text, "precision", PRECISION_RANGE))]
        case ["tolerance"]:
            return [(("tolerance",), _share(text, "tolerance", TOLERANCE_RANGE))]
        case ["half_widths", output]:
            return [(("half_widths", output), _number(text))]
        case ["unit"] | ["view", _]:
            return [(tuple(place), text or None)]
        case ["warmup" | "run_length" as name, output, plain] if output in data.outputs:
            timeline = Timeline.of(data, output, choices)
            cut = _observations(text, timeline, plain) if text else None
            length = data.outputs[output].shape[1]
            if name == "warmup" and cut is not None and cut >= length:
                raise InputError(f"That leaves no data: the run has {timeline.say(length)}.")
            return [((name,), cut), ((f"{name}_output",), output)]
        case ["settings", output, method, name] if output in data.outputs and method in METHODS:
            return _setting(data, choices, (output, method, name), text)
    raise InputError(UNKNOWN_BOX)


def _number(text: str) -> float | None:
    """With a decimal comma or thousands apart, as in times. An empty box means the default."""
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


def _observations(text: str, timeline: Timeline, plain: str) -> int:
    """`plain` says what a number without a unit is: COUNT, READING, or that many of a unit."""
    try:
        amount = parse_time(text)
    except InputError:  # it has a unit, or is a date
        return timeline.parse(text)
    if amount < 0 and plain != READING:
        raise InputError("Type a number from 0 up.")
    if plain != COUNT:
        return timeline.parse(amount if plain == READING else f"{amount!r} {plain}")
    if not amount.is_integer():
        raise InputError(f"Type a whole number of {timeline.step_name}.")
    return int(amount)


def _setting(data: Dataset, choices: Choices, place: tuple[str, str, str], text: str) -> list[Edit]:
    output, method, name = place
    amount = _number(text)
    whole = amount is not None and amount.is_integer() and abs(amount) < 1e15
    value = METHODS[method].setting(name).checked(int(amount or 0) if whole else amount)
    edits: list[Edit] = [(("settings", *place), value if text else None)]
    # Some settings are wrong only beside others, which the method itself knows.
    tried = edited(data, choices, edits)
    run_method(method, data.runs[output], data.info[output].clock, tried, output)
    return edits
