"""An output's values as people say them: "43 minutes (38 to 49)", "94.5%", "0.1 points"."""

import re
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import measure_of
from warmuplab.analysis.core.units import SECONDS, known_unit
from warmuplab.analysis.words.numbers import number, number_beside
from warmuplab.analysis.words.times import with_unit

PERCENT, PER = "%", "per "
EVERYDAY_UNITS = ("ns", "µs", "ms", "seconds", "minutes", "hours", "days")
HANDY = (0.5, 300)  # amounts that stay in the unit in which they were recorded
SMALL_PART = 0.1
_SHARE_NAME = re.compile(
    r"util|share|fraction|proportion|probab|percent|pct|%|availab|occupancy|service.?level"
    r"|fill.?rate|on.?time|(?<![a-z])(use|usage|busy)(?![a-z])",
    re.IGNORECASE,
)


class WithInterval(Protocol):
    @property
    def mean(self) -> float: ...
    @property
    def low(self) -> float | None: ...
    @property
    def high(self) -> float | None: ...


@dataclass(frozen=True)
class Quantity:
    """A recorded value times `factor` is an amount of `unit`."""

    unit: str = ""
    factor: float = 1.0

    @classmethod
    def of(cls, data: Dataset, output: str) -> "Quantity":
        """The same in every scenario of a measure, so that their results can be compared."""
        info, measure = data.info[output], measure_of(data, output)
        if info.definition.startswith("share("):
            return cls(PERCENT, 100)
        time_unit = known_unit(info.unit.removeprefix(PER))
        if time_unit not in EVERYDAY_UNITS and (info.unit or not _SHARE_NAME.search(measure)):
            return cls(info.unit)
        values = [each for name, each in data.outputs.items() if measure_of(data, name) == measure]
        if time_unit is not None:
            typical = max(abs(float(np.mean(each))) for each in values)
            in_unit = cls.of_rate if info.unit.startswith(PER) else cls.of_duration
            return in_unit(typical, time_unit)
        within_one = all(each.min() >= 0 and each.max() <= 1 + 1e-9 for each in values)
        return cls(PERCENT, 100) if within_one else cls()

    @classmethod
    def of_duration(cls, typical: float, unit: str) -> "Quantity":
        if not typical or HANDY[0] <= typical < HANDY[1]:
            return cls(unit)
        seconds = typical * SECONDS[unit]
        said = next((u for u in reversed(EVERYDAY_UNITS) if seconds >= 2 * SECONDS[u]), unit)
        return cls(said, SECONDS[unit] / SECONDS[said])

    @classmethod
    def of_rate(cls, typical: float, unit: str) -> "Quantity":
        """Per a time in which about one or more happen."""
        longer = EVERYDAY_UNITS[EVERYDAY_UNITS.index(unit) :]
        enough = (u for u in longer if typical * SECONDS[u] / SECONDS[unit] >= HANDY[0])
        said = next(enough, longer[-1] if typical else unit)
        return cls(PER + with_unit("1", said).removeprefix("1 "), SECONDS[said] / SECONDS[unit])

    def _for_size(self, difference: float) -> "Quantity":
        """A small part of a long duration is said in a smaller unit."""
        if not self.is_duration or abs(difference) * self.factor >= SMALL_PART:
            return self
        smaller = Quantity.of_duration(abs(difference) * self.factor, self.unit)
        return Quantity(smaller.unit, self.factor * smaller.factor)

    @property
    def is_duration(self) -> bool:
        return self.unit in EVERYDAY_UNITS

    def value(self, value: float, margin: float | None = None) -> str:
        """With a `margin`, the value has the digits that show a change of that size."""
        return self._with_unit(self._digits(value, margin))

    def amount(self, difference: float) -> str:
        """The size of a difference, without its sign: "2 minutes", or "0.1 points" of a share."""
        said = self._for_size(difference)
        return said._with_unit(number(abs(difference) * said.factor, 2), of_difference=True)

    def interval(self, found: WithInterval, *, difference: bool = False) -> str:
        """The one form of a result with its interval: "43 minutes (38 to 49)"."""
        size = max(abs(found.low or found.mean), abs(found.high or 0))
        if difference and (said := self._for_size(size)).unit != self.unit:
            return said.interval(found, difference=True)
        if found.low is None or found.high is None or found.low == found.high:
            return self._with_unit(self._digits(found.mean, None), difference)
        margin = found.high / 2 - found.low / 2
        mean, low, high = (self._digits(x, margin) for x in (found.mean, found.low, found.high))
        return f"{self._with_unit(mean, difference)} ({low} to {high})"

    def _digits(self, value: float, margin: float | None) -> str:
        if not margin:
            return number(value * self.factor, 3)
        margin = abs(margin) * self.factor
        # A second digit of the margin tells something only after a leading 1 or 2.
        return number_beside(value * self.factor, margin, 2 if f"{margin:e}" < "3" else 1)

    def _with_unit(self, digits: str, of_difference: bool = False) -> str:
        if self.unit != PERCENT:
            return with_unit(digits, self.unit)
        if of_difference:
            return "1 point" if digits == "1" else f"{digits} points"
        return digits + PERCENT
