"""Dates, times of day and durations. pandas parses them; the order of day and month is ours."""

import re
from datetime import timezone
from itertools import pairwise

import numpy as np
import pandas as pd

from warmuplab.analysis.core.errors import ReadError
from warmuplab.analysis.reading import names
from warmuplab.analysis.reading.grid.cells import is_no_value, is_number
from warmuplab.analysis.reading.options import Options
from warmuplab.analysis.reading.profile import DAY, Profile
from warmuplab.analysis.reading.table import Table
from warmuplab.analysis.words.notes import Notes, shorten

_TIME = r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
_ZONE = r" ?[a-z]{0,5} ?(?:[-+]\d\d?(?::?\d\d)?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
_EITHER_ORDER = r"^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b"
_DAYS = (
    r"\d{4}[-/.年]\d\d?[-/.月]\d\d?日?|\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?:\d\d){1,2}"
    rf"|\d\d?\.?[-/ ]{_MONTH}[-/ ,]+(?:\d\d){{1,2}}|{_MONTH} +\d\d?,? \d{{4}}"
    rf"|\d{{4}}-(?:0\d|1[012])|{_MONTH}[- ]\d{{4}}|{_MONTH} +\d\d?(?= .* \d{{4}}$)"
)
_DATE = re.compile(rf"(?i)\[?(?:{_WEEKDAY})?(?:{_DAYS})(?:[t ,:]+{_TIME}{_ZONE})?(?: \d{{4}})?\]?")
_DURATION = re.compile(
    rf"^(-?)(?:(\d{{1,6}})(?: days?,? |:(?=\d\d:\d\d:)))?{_TIME}$", re.IGNORECASE
)
# Only the differences between times matter, so a zone's name need only say if it is summer.
_REWRITINGS = {
    rf"^\[|\]$|^{_WEEKDAY}|日": "",
    "[年月]": "-",
    r"(/\d{4}):": r"\1 ",
    r"(:\d\d),": r"\1.",
    r"(?:utc|gmt)([-+])": r"\1",
    r"(\d|[ap]m) ?(?:[a-z]{1,2}dt|[cew]est|bst|mesz)\b": r"\1+01:00",
    r"(:\d\d|[ap]m) ?[a-z]{3,4}\b": r"\1+00:00",
}


def is_moment(cell: str) -> bool:
    return len(cell) < 60 and bool(_DURATION.match(cell) or _DATE.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_moment(cell)


def with_dates(table: Table, options: Options, notes: Notes) -> Table:
    """Each column of dates or times converted, and a date joined with its time of day."""
    converted = {}
    for column in table.columns:
        name, sample = column.name, column.labels[:: len(column.labels) // 20 + 1]
        if sum(map(is_moment, sample)) > len(sample) / 2 and options.role_of(name) != "ignore":
            cells, where = table.frame[name].cat, f"{table.name}, column {name}"
            texts = pd.Series(cells.categories)
            are_times = sum(bool(_DURATION.match(text)) for text in sample) > len(sample) / 2
            moments = _durations(texts) if are_times else _dates(texts, options.dates, where, notes)
            for text in texts[moments.isna()]:
                if not (names.says(names.SUMMARY, text) or is_no_value(text)):
                    raise ReadError(
                        f"{where}: {shorten(text)!r} is not a date or a time like the rest. "
                        'Correct the cell, or give the column the role "Not used" (ignore).'
                    )
            converted[name] = moments.array.take(cells.codes, allow_fill=True)
    table = table.with_cells(converted) if converted else table
    for day, time in [*pairwise(table.columns), *pairwise(table.columns[::-1])]:
        is_free = table.roles.get(time.name) != "ignore"
        if (day.dated, time.dated) == ("date", "duration") and is_free and _is_time_of(day, time):
            notes.add(f"{day.name} and {time.name} together are the clock.")
            joined = {day.name: table.frame[day.name] + table.frame[time.name]}
            table = table.with_cells(joined, roles={**table.roles, time.name: "ignore"})
    return table


def _is_time_of(day: Profile, time: Profile) -> bool:
    if np.any(day.values % DAY > 0) or np.any(time.values > DAY):
        return False
    named = re.search("^(?:time|hour|clock|zeit|uhrzeit|heure|hora)(?: of day)?$", time.name, re.I)
    return bool(named) or bool(np.mean(np.diff(day.values + time.values) >= 0) > 0.9)


def _durations(texts: pd.Series) -> pd.Series:
    sign, *amounts, half = (part for _, part in texts.str.extract(_DURATION).items())
    days, hours, minutes, seconds = (part.str.replace(",", ".").astype(float) for part in amounts)
    hours = hours.where(half.isna(), hours % 12 + np.where(half.isin(["p", "P"]), 12, 0))
    seconds = seconds.fillna(0) + 60 * minutes + 3600 * hours + DAY * days.fillna(0)
    return pd.to_timedelta((1e6 * seconds.where(sign != "-", -seconds)).round(), unit="us")


def _dates(texts: pd.Series, order: str | None, where: str, notes: Notes) -> pd.Series:
    """They keep the offset from UTC in which the first of them was written."""
    dates = _parsed(texts, "ISO8601")
    if dates.isna().any():
        texts = texts.where(texts.map(is_moment), "")
        for pattern, replacement in _REWRITINGS.items():
            texts = texts.str.replace("(?i)" + pattern, replacement, regex=True)
        texts = _year_first(texts, order, where, notes)
        dates = _parsed(texts, "ISO8601")
        dates = dates.fillna(_parsed(texts[dates.isna()], "mixed"))
    offset = next((pd.Timestamp(text).utcoffset() for text in texts[dates.notna()][:1]), None)
    return dates.dt.tz_convert(None if offset is None else timezone(offset))


def _parsed(texts: pd.Series, form: str) -> pd.Series:
    dates = pd.to_datetime(texts, format=form, utc=True, errors="coerce", cache=False)
    return dates.dt.as_unit("us")


def _year_first(texts: pd.Series, given: str | None, where: str, notes: Notes) -> pd.Series:
    parts = texts.str.extract(_EITHER_ORDER).dropna().astype(int)
    if parts.empty:
        return texts
    example, earliest = texts[parts.index[0]], parts[2].min()
    century = "" if earliest > 99 else "19" if earliest > 69 else "20"
    if example.count(".") > 1:  # nobody writes the month first with dots
        given = "day-first"
    ways = {
        order: texts.str.replace(_EITHER_ORDER, century + form, regex=True)
        for order, form, month in (("day-first", r"\3-\2-\1", 1), ("month-first", r"\3-\1-\2", 0))
        if parts[month].max() <= 12 and given in (None, order)
    }
    if not ways:
        raise ReadError(
            f"{where}: the dates, such as {example}, are not all {given or 'in the same order'}. "
            "Write them as year-month-day."
        )
    if len(ways) == 2 and (parts[0] != parts[1]).any():
        ways = {order: dates for order, dates in ways.items() if _has_no_gap(dates)}
        if len(ways) != 1:
            raise ReadError(
                f"{where}: {example} may have the day or the month first. "
                "Set Dates to day-first or month-first."
            )
    order = next(iter(ways))
    notes.add("Dates were read {}.", order)
    return ways[order]


def _has_no_gap(dates: pd.Series) -> bool:
    """Read the wrong way round, the hours of a few days have a month's gap at each midnight."""
    gaps = _parsed(dates[:5000], "mixed").drop_duplicates().sort_values().diff()
    return bool(gaps.max() < 20 * gaps.median())
