"""Text columns of dates, times of day and durations, as seconds."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.core.runs import Floats
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.sources.arrow import iso_seconds, to_texts
from warmuplab.analysis.reading.table import Column, Table
from warmuplab.analysis.words.notes import Notes, shorten

DAY = 86_400
_MANY_DATES = 5000  # from here on, loading Arrow's own parser pays
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = (
    r"(?P<hour>\d{1,6}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"\s*(?:z|utc|gmt|(?:utc|gmt)?(?P<zone>[-+]\d\d)(?::?(?P<zone_minutes>\d\d))?)?"
_FLAGS = re.IGNORECASE | re.ASCII
_DATES = [
    re.compile(
        rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{day}(?:[t ,]+{_TIME}{_ZONE})?", _FLAGS
    )
    for day in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ,]+(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<year>\d{4})-(?P<month>\d\d)",
        r"(?P<month>[a-z]{3,9})[- ](?P<year>\d{4})",
    )
]
# As C, Java and web servers print them.
_DATES += [
    re.compile(form, _FLAGS)
    for form in (
        rf"[a-z]{{3}} (?P<month>[a-z]{{3}}) +(?P<day>\d\d?) {_TIME}(?P<zone_name>[a-z]{{2,4}})?"
        r" ?(?P<year>\d{4})",
        rf"\[?(?P<day>\d\d)/(?P<month>[a-z]{{3}})/(?P<year>\d{{4}}):{_TIME}{_ZONE}\]?",
    )
]
_SUMMER_TIME = re.compile(r"\w+dt|[cew]est|bst|mesz", _FLAGS)
_DURATION = re.compile(rf"(?:(?P<days>\d{{1,6}}) days?,? )?{_TIME}", _FLAGS)
_EPOCH = date(1970, 1, 1).toordinal()


class Moment(NamedTuple):
    """Seconds by each reading of 01/02/2025; NaN where that reading gives no date."""

    day_first: float
    month_first: float
    is_date: bool


def parse_moment(cell: str) -> Moment | None:
    if match := _DURATION.fullmatch(cell):
        seconds = int(match["days"] or 0) * DAY + _seconds(match.groupdict())
        return Moment(seconds, seconds, False)
    parts = next((m.groupdict() for form in _DATES if (m := form.fullmatch(cell))), None)
    if parts is None:
        return None
    if "first" in parts:
        one = _midnight(parts["year"], parts["other"], parts["first"])
        other = _midnight(parts["year"], parts["first"], parts["other"])
        if parts["mark"] == ".":  # nobody writes the month first with dots
            other = one
    else:
        one = other = _midnight(parts["year"], parts["month"], parts.get("day", "1"))
    if one != one and other != other:
        return None
    seconds = _seconds(parts)
    return Moment(one + seconds, other + seconds, True)


def _midnight(year: str, month: str, day: str) -> float:
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        return (date(century + int(year), number, int(day)).toordinal() - _EPOCH) * DAY
    except ValueError:
        return np.nan


def _seconds(parts: dict[str, str]) -> float:
    hour = int(parts["hour"] or 0)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "p" else 0)
    minutes = 60 * hour + int(parts["minute"] or 0)
    if zone := parts.get("zone"):
        minutes -= 60 * int(zone) + int(zone[0] + (parts["zone_minutes"] or "0"))
    if _SUMMER_TIME.fullmatch(parts.get("zone_name") or ""):
        minutes -= 60
    return 60 * minutes + float((parts["second"] or "0").replace(",", "."))


def convert_dates(table: Table, order: str | None, notes: Notes) -> None:
    """Turn each text column of dates or times into numbers, and join a date with its time."""
    for column in table.columns:
        if column.labels and column.role != "ignore" and _mostly_moments(column.labels):
            many = len(column.labels) > _MANY_DATES
            if many and (seconds := iso_seconds(to_texts(column.labels))) is not None:
                column.decode(seconds)
                column.dated = "date"
            else:
                _convert(column, column.labels, order, table.name, notes)
    for day, time in zip(table.columns, table.columns[1:], strict=False):
        if day.dated == "date" and time.dated == "duration" and _is_time_of(day, time):
            day.values = day.values + time.values
            time.role = "ignore"
            notes.add(f"{day.name} and {time.name} together are the clock.")


def _is_time_of(day: Column, time: Column) -> bool:
    if np.any(day.values % DAY > 0) or np.any(time.values > DAY):
        return False
    named = re.search("^(?:time|hour|clock|zeit|uhrzeit|heure|hora)(?: of day)?$", time.name, re.I)
    return bool(named) or bool(np.mean(np.diff(day.values + time.values) >= 0) > 0.9)


def _mostly_moments(labels: list[str]) -> bool:
    sample = labels[:: len(labels) // 20 + 1]
    return sum(parse_moment(label) is not None for label in sample) > len(sample) / 2


def _convert(column: Column, labels: list[str], order: str | None, name: str, notes: Notes) -> None:
    readings = np.empty((len(labels), 2))
    for position, label in enumerate(labels):
        moment = parse_moment(label)
        if moment is None and names.says(names.SUMMARY, label):
            moment = Moment(np.inf, np.inf, False)  # a row of totals has no reading
        if moment is None:
            raise ReadError(
                f"{name}, column {column.name}: {shorten(label)!r} is not a date or a time like "
                "the rest. Correct the cell, or set the column's role to ignore."
            )
        readings[position] = moment[:2]
        column.dated = "date" if moment.is_date else column.dated or "duration"
    differing = np.flatnonzero(readings[:, 0] != readings[:, 1])
    if differing.size:
        where = f"{name}, column {column.name}"
        order = _date_order(readings[~np.isinf(readings[:, 0])], order, where, labels[differing[0]])
        notes.add("Dates were read {}.", order)
    column.decode(readings[:, int(order == "month-first")])


def _date_order(readings: Floats, given: str | None, where: str, example: str) -> str:
    both = zip(("day-first", "month-first"), readings.T, strict=True)
    spans = {o: np.ptp(t) for o, t in both if not np.isnan(t).any() and given in (None, o)}
    if not spans:
        raise ReadError(
            f"{where}: the dates, such as {example}, are not all {given or 'in the same order'}. "
            "Write them as year-month-day."
        )
    if len(spans) == 2:
        # Read the wrong way round, the hours of a few days have a month's gap at each midnight.
        gaps = [np.diff(np.unique(times)) for times in readings.T]
        even = [gap.size > 0 and gap.max() < 20 * np.median(gap) for gap in gaps]
        if even[0] == even[1]:
            raise ReadError(
                f"{where}: {example} may have the day or the month first. "
                "Set the dates option to day-first or month-first."
            )
        return "day-first" if even[0] else "month-first"
    return next(iter(spans))
