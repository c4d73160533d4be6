"""An output's horizontal axis: how a position in observations reads in model time."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from warmuplab.analysis.choices import Choices
from warmuplab.analysis.dataset import Clock, Dataset
from warmuplab.components.wording import count, number

DATE_UNITS = ("weeks", "days", "hours", "minutes", "seconds")


@dataclass(frozen=True)
class Timeline:
    clock: Clock | None = None
    unit: str = ""

    @classmethod
    def of(cls, data: Dataset, output: str, choices: Choices | None = None) -> "Timeline":
        clock = data.info[output].clock
        if clock is None:
            return cls()
        typed = choices.unit if choices and clock.origin is None else None
        return cls(clock, typed or clock.unit)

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

    def span(self, low: int | None, high: int | None) -> str:
        """Such as "25 to 42 days"; empty for no range."""
        return f"{low:,} to {self.steps(high)}" if high else ""

    def reading(self, time: float) -> str:
        exact = self.clock is None or self.clock.readings is None
        return f"{number(time, 8 if exact else 6)} {self.unit}".strip()

    def time(self, cut: int) -> str:
        """The clock reading at a cut, such as "44,280 minutes"; empty without a clock."""
        if self.clock is None:
            return ""
        reading = self.clock.time_at(cut)
        text = self.reading(reading)
        if self.clock.origin and self.unit in DATE_UNITS:
            moment = datetime.fromisoformat(self.clock.origin) + timedelta(**{self.unit: reading})
            text += f", {moment:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
        return text

    def aside(self, cut: int) -> str:
        """The model time, where it adds to `steps`."""
        if self.clock is None or (self.counts_time and not self.clock.origin):
            return ""
        return f"model time {self.time(cut)}"

    def describe(self, cut: int) -> str:
        aside = self.aside(cut)
        return self.steps(cut) + (f" ({aside})" if aside else "")
