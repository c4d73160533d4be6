"""What the user may say about time: where the data end, the calendar, and the interval."""

import math

from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError, ReadError, TooLittleError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS, Series
from warmuplab.analysis.words.notes import Notes
from warmuplab.analysis.words.numbers import number
from warmuplab.analysis.words.times import parse_time

_CHANGES_PER_INTERVAL = 10
_INTERVALS = (50, 10_000)  # the range for a default
_MOST_INTERVALS = 1_000_000
_WORKING_ARRAYS = 10  # each as long as the output, while it is worked out
_ROUND_SECONDS = (
    *(size * count for size in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 4, 6, 12, 24, 48, 168)),
)


def time_in(subject: str, time: str | float, unit: str, origin: str | None = None) -> float:
    try:
        return parse_time(time, unit, origin)
    except InputError as error:
        raise ReadError(f"{subject}: {error}") from None


def up_to(
    series: list[Series], until: str | float, origin: str | None, notes: Notes
) -> list[Series]:
    """Runs that follow each other on one clock are each given as long as the first."""
    units = {run.unit for run in series}
    ends = {unit: time_in("The reading option until", until, unit, origin) for unit in units}
    first, kept = min(map(_start, series)), []
    for run in series:
        start, end = _start(run), ends[run.unit]
        if first < end <= start:
            end += start - first
        if run.times is None:
            kept.append(run.with_rows(slice(max(0, int(end)))))
            continue
        labels_ends = run.dated != "date" and start > 0
        rows = run.times.searchsorted(end, "right" if labels_ends else "left")
        short = run.with_rows(slice(rows))
        short.cut_short = max(0, run.cut_short - (len(run.values) - len(short.values)))
        if window := run.window:
            short.window = window._replace(end=min(window.end, end), stop=min(window.stop, end))
        kept.append(short)
    if max(len(run.values) for run in kept) < FEWEST_OBSERVATIONS:
        raise ReadError(
            f"Up to {until} there are fewer than {FEWEST_OBSERVATIONS} observations. Give a later "
            "time for until."
        )
    if any(len(new.values) < len(old.values) for new, old in zip(kept, series, strict=True)):
        notes.add("Left out, as you asked: all that follows {}.", str(until))
    return kept


def _start(run: Series) -> float:
    if run.window:
        return run.window.start
    return float(run.times[0]) if run.times is not None and run.times.size else 0.0


def cycle_length(cycle: str | float | None, unit: str) -> float | None:
    """In clock units; 0 if the user says that there is none."""
    if cycle is None or str(cycle).strip().lower() == "none":
        return None if cycle is None else 0.0
    if not (length := time_in("The reading option cycle", cycle, unit)) > 0:
        raise ReadError(f'The reading option cycle must be above 0, or "none", not {cycle!r:.60}.')
    return length


def cycle_in_observations(cycle: float | None, clock: Clock | None, name: str) -> int | None:
    if not cycle:
        return None if cycle is None else 0
    clock = clock or Clock()
    if not (period := clock.period(cycle)) and cycle > clock.pace:
        raise ReadError(
            f"A cycle of {cycle:g} is no whole number of the periods of {name}, which last "
            f"{clock.pace:g}. Check the cycle, or choose an interval that divides it."
        )
    return period


class TooFineError(ReadError):
    """The interval would make more values than the limit allows."""


def default_interval(span: float, rows: float, unit: str = "") -> float:
    """A round length with about ten rows in it: on the clock's face, or 1, 2 or 5 times 10^n."""
    fewest, most = _INTERVALS
    wanted = span / min(max(rows / _CHANGES_PER_INTERVAL, min(rows, fewest)), most)
    if unit in SECONDS and _ROUND_SECONDS[0] <= wanted * SECONDS[unit] < 2 * _ROUND_SECONDS[-1]:
        lengths = [seconds / SECONDS[unit] for seconds in _ROUND_SECONDS]
        if tidy := [length for length in lengths if length <= wanted and length % 1 == 0]:
            return tidy[-1]
    power = math.floor(math.log10(max(wanted, 1e-300)))
    steps = (float(f"{digit}e{power}") for digit in (5, 2))
    return next((step for step in steps if step <= wanted), float(f"1e{power}"))


def fitted_to(cycle: float | None, interval: float) -> float:
    """The nearest interval that is a whole part of the cycle, or a whole number of cycles."""
    if not cycle:
        return interval
    return cycle / round(cycle / interval) if interval < cycle else cycle * (interval // cycle)


def intervals_between(start: float, end: float, interval: float, runs: int, name: str) -> int:
    count = (end - start) / interval + 1e-9
    asked = f"an interval of {number(interval)}"
    output = f"{name}, whose clock runs from {number(start, 8)} to {number(end, 8)}"
    subject = f"{asked} is too short for {output}"
    if count > _MOST_INTERVALS:
        raise TooFineError(f"{subject}: it would make over a million periods. Choose a longer one.")
    enforce("values", count * (runs + _WORKING_ARRAYS), subject, TooFineError)
    if not count >= FEWEST_OBSERVATIONS:
        raise TooLittleError(
            f"{asked} leaves fewer than {FEWEST_OBSERVATIONS} observations of {output}. Choose a "
            "shorter interval."
        )
    return int(count)
