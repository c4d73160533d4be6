"""Model time as people say it and type it: "98 days", "7d", "2 weeks"."""

import math
import re
from datetime import datetime, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import is_between
from warmuplab.analysis.core.units import SECONDS, known_unit
from warmuplab.analysis.words.numbers import number

_MONTHS: dict[str | None, int] = {"months": 1, "years": 12}
_LARGER = ("fs", "ps", "ns", "µs", "ms", "seconds", "minutes", "hours", "days")
_AMOUNT = r"[-+]?(?:\d{1,3}(?:,\d{3})+(?:\.\d*)?|\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?"
_PART = re.compile(rf"({_AMOUNT})\s*([^\W\d_]*)[\s,]*(?:and\s+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
UNWIELDY = 1000  # an amount from here up is said in a larger unit...
FEWEST_UNITS = 3  # ...that leaves at least this many
LONGEST_TIME = 100  # characters


def say_time(time: float, unit: str = "") -> str:
    """Such as "98 days" for 141,120 minutes."""
    amount, said = in_handy_unit(time, unit)
    return with_unit(number(amount, 8 if said == unit else 4), said)


def say_span(low: float, high: float, unit: str = "") -> str:
    """Such as "25 to 42 days", in the unit that suits the later time."""
    amount, said = in_handy_unit(high, unit)
    ends = number(low * amount / high if high else low, 3), number(amount, 3)
    return f"{ends[0]} to {with_unit(ends[1], said)}"


def with_unit(amount: str, unit: str) -> str:
    is_singular = amount == "1" and unit in SECONDS and len(unit) > 2
    return f"{amount} {unit.removesuffix('s') if is_singular else unit}".strip()


def in_handy_unit(time: float, unit: str, unwieldy: float = UNWIELDY) -> tuple[float, str]:
    """The same time in a larger unit, where it is a whole number or easier to grasp."""
    known = known_unit(unit)
    if known not in _LARGER:
        return time, unit
    amount, said = time, unit
    for larger in _LARGER[_LARGER.index(known) + 1 :]:
        there = time * SECONDS[known] / SECONDS[larger]
        whole = there >= 1 and math.isclose(there, round(there), rel_tol=1e-12)
        if whole or (there >= FEWEST_UNITS and time >= unwieldy):
            amount, said = there, larger
    return amount, said


def parse_time(time: Any, unit: str = "", origin: str | None = None) -> float:
    """A reading of a clock that counts `unit`s, from a number or from text.

    Text may be a number, amounts with units ("7d", "1 day 6 h"), or an ISO date where the clock
    has an `origin`.
    """
    reading = math.nan
    if is_between(time, -1e308, 1e308):
        reading = float(time)
    elif isinstance(time, timedelta):
        reading = _converted(time.total_seconds(), "seconds", unit)
    elif isinstance(time, str | datetime) and len(text := str(time).strip()) <= LONGEST_TIME:
        reading = _from_text(text, unit, origin)
    if not math.isfinite(reading):
        raise InputError(
            f"{str(time)[:LONGEST_TIME]!r} is not a time. Give a number, or text such as 7d, "
            "36 hours or 2 weeks."
        )
    return float(f"{reading:.15g}")


def cut_at_time(time: Any, clock: Clock | None, unit: str | None = None) -> int:
    """The shortest cut that deletes all before `time`. `unit` stands in for the clock's own.

    Without a clock, time counts observations.
    """
    clock = clock or Clock()
    reading = parse_time(time, unit or clock.unit, clock.origin)
    if reading < min(0, clock.time_at(0)):
        raise InputError(f"The warm-up cannot end at {time}, before the run begins.")
    if not (reading - clock.time_at(0)) < 1e15 * (clock.pace or 1):
        raise InputError(f"A warm-up of {time} is far longer than the run.")
    return clock.cut_at(reading)


def _from_text(text: str, unit: str, origin: str | None) -> float:
    if re.match(r"\d{4}-\d\d-\d\d", text):
        return _from_date(text, unit, origin)
    text, parts, position = text.lower(), [], 0
    while part := _PART.match(text, position):
        parts.append(part.groups())
        position = part.end()
    if not parts or position < len(text) or (len(parts) > 1 and not all(w for _, w in parts)):
        return math.nan
    amounts = [(_amount(digits), word) for digits, word in parts]
    months = sum(amount * _MONTHS.get(known_unit(word), 0) for amount, word in amounts)
    if origin is None or not 0 < months < 12_000 or months % 1:
        return sum(_converted(amount, word, unit) for amount, word in amounts)
    zero = datetime.fromisoformat(origin)  # on a clock of dates, months differ in length
    seconds = (zero + relativedelta(months=int(months)) - zero).total_seconds()
    rest = (_converted(x, word, unit) for x, word in amounts if known_unit(word) not in _MONTHS)
    return _converted(seconds, "seconds", unit) + sum(rest)


def _amount(digits: str) -> float:
    """A comma parts thousands where it can, and is a decimal mark elsewhere."""
    try:
        return float(digits.replace(",", "" if _THOUSANDS.fullmatch(digits) else "."))
    except ValueError:
        return math.nan


def _converted(amount: float, word: str, unit: str) -> float:
    singular = word.removesuffix("s")
    if not word or (singular != "m" and singular == unit.lower().removesuffix("s")):
        return amount  # the clock's own word, known or not; but "ms" is no plural of "m"

    typed, counted = known_unit(word), known_unit(unit)
    if typed is None:
        return math.nan
    if counted is None:
        why = f"counts {unit}" if unit else "has no known unit"
        raise InputError(
            f"The model's clock {why}, so {typed} cannot be turned into its time. "
            "Give a plain number, or say the unit of model time."
        )
    return amount * SECONDS[typed] / SECONDS[counted]


def _from_date(text: str, unit: str, origin: str | None) -> float:
    if origin is None:
        raise InputError(f"The model's clock holds no dates, so {text} is no time on it.")
    try:
        moment, zero = (datetime.fromisoformat(x).replace(tzinfo=None) for x in (text, origin))
    except ValueError:
        return math.nan
    return _converted((moment - zero).total_seconds(), "seconds", unit)
