"""A method's setting: its words for a form, its valid range, and the range that suits the data."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from warmuplab.analysis.core.choices import ALPHA_RANGE, DIRECTIONS
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.plain import is_between
from warmuplab.analysis.core.runs import Runs, RunsLike, as_runs
from warmuplab.analysis.methods.shared.series import LARGEST
from warmuplab.analysis.words.notes import shorten

Reach = Callable[[Runs], tuple[float, float]]  # the range that suits some data
ANY_COUNT = 10**12
ABOVE_ZERO = math.ulp(0.0)


@dataclass(frozen=True)
class Setting:
    """A value outside `low` to `high` is an error; one beyond `bounds` may be refused."""

    name: str
    label: str
    help: str
    type: type = int
    low: float = 1
    high: float = ANY_COUNT
    choices: tuple[str, ...] = ()
    reach: Reach | None = None
    default: Any = None  # from the function's signature; None where the data or the user decide

    def bounds(self, runs: RunsLike) -> tuple[float, float]:
        """The range worth offering for these data."""
        if self.reach is None:
            return self.low, self.high
        low, high = (min(max(end, self.low), self.high) for end in self.reach(as_runs(runs)))
        return low, max(low, high)

    def checked(self, value: Any) -> Any:
        """The value as a plain Python one. None stands for the default."""
        if value is None:
            return self.default
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return str(value)
        elif is_between(value, -math.inf, math.inf):
            number: Any = value.item() if hasattr(value, "item") else value
            if self.low <= number <= self.high and (self.type is float or number == int(number)):
                return self.type(number)
            if number > self.high == ANY_COUNT:
                raise InputError(f"{self.name} must be {self.valid}, and fit within a run.")
        shown = repr(value) if isinstance(value, str) else str(value)
        raise InputError(f"{self.name} must be {self.valid}, not {shorten(shown)}.")

    @property
    def valid(self) -> str:
        """The valid range in words."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        if self.low == ABOVE_ZERO:
            return "a finite number above 0"
        kind = "a whole number" if self.type is int else "a number"
        if self.high == ANY_COUNT:  # a bound of the code, which no user means to reach
            return f"{kind} from {self.low:,} up"
        return f"{kind} from {self.low:,} to {self.high:,}"


def choice(name: str, label: str, help: str, *choices: str) -> Setting:
    return Setting(name, label, help, str, choices=choices)


def positive(name: str, label: str, help: str, reach: Reach | None = None) -> Setting:
    return Setting(name, label, help, float, ABOVE_ZERO, LARGEST, reach=reach)


def batch_size(fewest_batches: int, help: str = "Observations averaged into one point.") -> Setting:
    return Setting(
        "batch_size", "Batch size", help, reach=lambda runs: (1, runs.length // fewest_batches)
    )


def batches(low: int, high: int, smallest_size: int = 1) -> Setting:
    return Setting(
        "batches",
        "Batches",
        "How many equal batches the data are split into.",
        low=low,
        high=high,
        reach=lambda runs: (low, runs.length // smallest_size),
    )


BAND_WIDTH = Setting(
    "c",
    "Band width",
    "How far from the level still counts as settled, in standard deviations of the second half.",
    float,
    0.1,
    3,
)
WARMUP = Setting("warmup", "Warm-up", "Observations deleted first.", low=0, default=0)
ALPHA = Setting(
    "alpha",
    "Test level",
    "The accepted risk of finding bias where there is none.",
    float,
    *ALPHA_RANGE,
)
DIRECTION = choice(
    "direction",
    "Bias direction",
    "Whether the output starts too low, too high, or either.",
    *DIRECTIONS,
)
