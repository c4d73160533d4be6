"""The horizontal axis of a puzzle or a lesson. Its plot, box, tables and words share one unit."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from warmuplab.analysis.classroom.puzzles import Puzzle
from warmuplab.analysis.core.dataset import Clock
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.words.numbers import count, number
from warmuplab.analysis.words.timeline import Timeline
from warmuplab.analysis.words.times import LONGEST_TIME, parse_time, with_unit
from warmuplab.components.figures.chart import Chart, Zoom, axis_unit

SHOWN_STEP = 0.01  # of an observation: cuts are shown this exactly, and so read back the same


@dataclass(frozen=True)
class Axis:
    """Without a regular clock it counts observations."""

    clock: Clock | None
    length: int

    @classmethod
    def of(cls, puzzle: Puzzle) -> "Axis":
        return cls(puzzle.clock, len(puzzle.mean))

    @cached_property
    def _plotted(self) -> Clock | None:
        if self.clock is None or self.clock.readings is not None:
            return None
        timeline = Timeline(self.clock, self.clock.unit)
        if timeline.counts_time:
            return self.clock if timeline.unit else None
        if not timeline.tells_time:
            return self.clock
        unit, size = axis_unit(timeline, self.clock.time_at(self.length))
        start, interval = (each / size for each in timeline.scale)
        return replace(self.clock, start=start, interval=interval, unit=unit)

    @property
    def unit(self) -> str:
        return "observations" if self._plotted is None else self._plotted.unit or "model time"

    @property
    def scale(self) -> tuple[float, float]:
        return Timeline(self._plotted).scale

    @property
    def decimals(self) -> int:
        return max(0, math.ceil(-math.log10(SHOWN_STEP * self.scale[1])))

    def place(self, chart: Chart, zoom: Zoom | None = None) -> Chart:
        label = Timeline(self._plotted, self._plotted.unit if self._plotted else "").label
        return replace(chart.placed(Timeline(self._plotted), zoom), x_label=label)

    def reading(self, cut: int) -> str:
        """The number on the axis, without its unit."""
        text = f"{self.scale[0] + self.scale[1] * cut:,.{self.decimals}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text

    def say(self, cut: int) -> str:
        if self._plotted is None:
            return count(cut, "observation")
        if not self._plotted.unit:
            return f"model time {self.reading(cut)}"
        return with_unit(self.reading(cut), self.unit)

    def answer(self, cut: int | None) -> str:
        return "“it never settles”" if cut is None else self.say(cut)

    def duration(self, observations: int) -> str:
        if self._plotted is None or not self._plotted.unit:
            return count(observations, "observation")
        return with_unit(number(observations * self.scale[1]), self.unit)

    def parse(self, typed: Any) -> int:
        """The cut for a number on the axis, or a time in words. One off the axis is refused."""
        start, interval = self.scale
        if self._plotted:
            reading = parse_time(typed, self._plotted.unit, self._plotted.origin)
            position = (reading - start) / interval if reading or start < 0 else 0
        elif self.clock and self.clock.readings is not None and not _is_a_count(typed):
            position = Timeline(self.clock, self.clock.unit).parse(typed)
        else:
            position = _observations(typed)
        if not -SHOWN_STEP <= position <= self.length - 1 + SHOWN_STEP:
            raise InputError(
                f"Your warm-up must be from {self.reading(0)} to {self.say(self.length - 1)}, "
                f"not “{typed}”."
            )
        return math.ceil(position - SHOWN_STEP)


def _is_a_count(typed: Any) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?[\d.,]+\s*(observations?)?\s*", str(typed)))


def _observations(typed: Any) -> float:
    try:
        return parse_time(typed, "observations")
    except InputError:
        shown = str(typed)[:LONGEST_TIME]
        raise InputError(f"This plot counts observations. Type a number, not “{shown}”.") from None
