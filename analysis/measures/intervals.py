"""The length and the number of the intervals into which a run is cut."""

import math

from warmuplab.analysis.core.errors import ReadError, TooLittleError
from warmuplab.analysis.core.limits import enforce
from warmuplab.analysis.core.units import SECONDS
from warmuplab.analysis.measures.series import FEWEST_OBSERVATIONS
from warmuplab.analysis.words.numbers import number

_CHANGES_PER_INTERVAL = 10
_INTERVALS = (50, 10_000)  # the range for a default
_MOST_INTERVALS = 1_000_000
_WORKING_ARRAYS = 10  # each as long as the output, while it is worked out
_ROUND_SECONDS = (
    *(size * count for size in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 4, 6, 12, 24, 48, 168)),
)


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
