"""An output's horizontal axis: how a position in observations reads in model time."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Clock, Dataset
from warmuplab.analysis.core.units import known_unit
from warmuplab.analysis.words.numbers import count, number, rounded_up
from warmuplab.analysis.words.times import (
    UNWIELDY,
    cut_at_time,
    in_handy_unit,
    say_span,
    say_time,
    with_unit,
)

DATE_UNITS = ("weeks", "days", "hours", "minutes", "seconds")
LATE_START = 5  # mean gaps: the first of a stream of entities comes sooner than this


@dataclass(frozen=True)
class Timeline:
    clock: Clock | None = None
    unit: str = ""
    is_brief: bool = False  # the whole run is best said in the clock's unit, so its parts are too

    @classmethod
    def of(cls, data: Dataset, output: str, choices: Choices | None = None) -> "Timeline":
        clock = data.info[output].clock
        if clock is None:
            return cls()
        typed = choices.unit if choices and clock.origin is None else None
        unit, end = typed or clock.unit, clock.time_at(data.runs[output].length)
        return cls(clock, unit, in_handy_unit(end, unit)[1] == unit)

    @property
    def scale(self) -> tuple[float, float]:
        """(start, interval) of the plotted axis. An irregular clock is plotted in observations."""
        if self.clock is None or self.clock.readings is not None:
            return 0.0, 1.0
        return self.clock.start, self.clock.interval

    @property
    def counts_time(self) -> bool:
        """Whether a cut and its model time are the same number."""
        return self.clock is not None and self.clock.readings is None and self.scale == (0, 1)

    @property
    def step_name(self) -> str:
        """What a cut counts, in the plural."""
        return self.unit if self.counts_time and self.unit else "observations"

    @property
    def label(self) -> str:
        if self.clock is None or self.clock.readings is not None:
            return "Observation"
        if self.unit:
            return f"Model time ({self.unit})"
        return "Observation" if self.counts_time else "Model time"

    def steps(self, cut: int) -> str:
        """Such as "45 days", or "45 observations" where an observation is not one unit of time."""
        if self.step_name == "observations" or (cut == 1 and self.unit in DATE_UNITS):
            return count(cut, self.step_name.removesuffix("s"))
        return f"{cut:,} {self.unit}"

    @property
    def tells_time(self) -> bool:
        """Whether a cut is best said as a time: the clock has a unit, and starts with the run."""
        if self.clock is None or known_unit(self.unit) is None:
            return False
        slack = 0 if self.clock.readings is None else LATE_START * self.clock.pace
        return 0 <= self.clock.time_at(0) <= slack

    def say(self, cut: int) -> str:
        """A cut in the fewest words: "98 days" where that can be told, else as `steps`."""
        if self.clock is None or not self.tells_time:
            return self.steps(cut)
        return self.reading(self.clock.time_at(cut) if cut else 0)

    def in_full(self, cut: int) -> str:
        """As `say`, but a count of observations comes with its model time."""
        return self.say(cut) if self.tells_time else self.describe(cut)

    def say_roughly(self, cut: int) -> str:
        """A length to aim for: rounded up to two digits, in the unit in which it is said."""
        if self.clock is None or not self.tells_time:
            return self.in_full(round(rounded_up(cut)))
        amount, unit = in_handy_unit(self.clock.time_at(cut), self.unit)
        return with_unit(number(rounded_up(amount * (1 - 1e-12))), unit)

    def parse(self, typed: Any) -> int:
        """The cut for what a user typed as a time: a clock reading, "7d" or a date."""
        return cut_at_time(typed, self.clock, self.unit)

    def span(self, low: int | None, high: int | None) -> str:
        """Such as "25 to 42 days"; empty for no range."""
        if not high:
            return ""
        if self.clock is None or not self.tells_time:
            return f"{low:,} to {self.steps(high)}"
        return say_span(self.clock.time_at(low or 0), self.clock.time_at(high), self.unit)

    def reading(self, time: float) -> str:
        """A model time as people say it."""
        exact = self.clock is None or self.clock.readings is None
        time = time if exact else float(f"{time:.{4 if self.tells_time else 6}g}")
        if self.is_brief and time < UNWIELDY:
            return with_unit(number(time, 8), self.unit)
        return say_time(time, self.unit)

    def for_simulator(self, time: float) -> str:
        """The same, and also in the model's own unit: "98 days (141,120 minutes)"."""
        said = self.reading(time)
        if in_handy_unit(time, self.unit)[1] == self.unit or said.endswith(self.unit):
            return said
        return f"{said} ({number(time, 8)} {self.unit})"

    def date(self, cut: int) -> str:
        """Empty unless the clock holds dates."""
        if self.clock is None or not self.clock.origin or self.unit not in DATE_UNITS:
            return ""
        try:
            elapsed = timedelta(**{self.unit: self.clock.time_at(cut)})
            moment = datetime.fromisoformat(self.clock.origin) + elapsed
        except OverflowError:
            return ""
        return f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")

    def time(self, cut: int) -> str:
        """The clock reading at a cut, such as "30.75 days"; empty without a clock."""
        if self.clock is None:
            return ""
        return ", ".join(filter(None, [self.reading(self.clock.time_at(cut)), self.date(cut)]))

    def aside(self, cut: int) -> str:
        """What adds to `say`: the count and date beside a time, or the time beside a count."""
        if not self.tells_time:
            plain = self.clock is None or (self.counts_time and not self.clock.origin)
            return "" if plain else f"model time {self.time(cut)}"
        same = self.say(cut).split()[0] == f"{cut:,}"
        date = self.date(cut)
        return ", ".join(filter(None, ["" if same else self.steps(cut), date and f"to {date}"]))

    def describe(self, cut: int) -> str:
        aside = self.aside(cut)
        return self.say(cut) + (f" ({aside})" if aside else "")
