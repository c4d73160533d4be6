"""Simulation output once it has been read: equal-length replications, and where they came from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from warmuplab.analysis.core.memory import Remembering
from warmuplab.analysis.core.runs import Calendar, Floats, QuantileSample, Runs
from warmuplab.analysis.core.units import SECONDS, known_unit
from warmuplab.analysis.words.display import Displayed

Kind: TypeAlias = Literal["per-period", "per-entity", "state-change"]

CYCLES = ("days", "weeks", "years")
UNNAMED_CYCLES = (7, 12, 24, 52, 168, 365, 1440, 10_080)  # the same, in the usual units
MOST_TURNS = 5


@dataclass(frozen=True, eq=False)
class Clock:
    """Turns a cut into model time: the clock reading at which the kept data begin.

    A regular clock has `start` and `interval`. An irregular one has `readings`, which never fall:
    one for each cut from 0 to the run length. For a clock of dates, `origin` is the ISO date and
    time of reading 0.
    """

    start: float = 0.0
    interval: float = 1.0
    readings: Floats | None = None
    unit: str = ""
    origin: str | None = None

    def times(self, positions: Floats) -> Floats:
        if self.readings is None:
            return self.start + self.interval * positions
        return np.interp(positions, np.arange(len(self.readings)), self.readings)

    def time_at(self, warmup: int) -> float:
        if self.readings is None:
            # Rounding keeps 3 x 0.1 from showing as 0.30000000000000004.
            return float(f"{self.start + self.interval * warmup:.15g}")
        beyond = max(0, warmup - (len(self.readings) - 1))
        return float(self.readings[warmup - beyond] + beyond * self.pace)

    def cut_at(self, time: float) -> int:
        """The shortest cut that deletes everything before `time`."""
        if self.readings is None:
            return max(0, math.ceil((time - self.start) / self.interval - 1e-9))
        if time <= self.readings[-1] or not self.pace:
            return int(np.searchsorted(self.readings, time))
        return len(self.readings) - 1 + math.ceil((time - self.readings[-1]) / self.pace - 1e-9)

    def shares_readings(self, other: "Clock") -> bool:
        if self.readings is None or other.readings is None:
            return False
        return np.array_equal(self.readings, other.readings)

    @property
    def pace(self) -> float:
        """The mean time per observation, which an irregular clock keeps past the run's end."""
        if self.readings is None:
            return self.interval
        return float(self.readings[-1] - self.readings[0]) / (len(self.readings) - 1)

    def period(self, length: float) -> int:
        """The fewest observations that span whole cycles of this length; 0 if none do."""
        steps = length / self.pace if self.pace else 0
        if not 0 < steps < 1e12:
            return 0
        for turns in range(1, MOST_TURNS + 1):
            # A year is 52 weeks, and 12 months of any length, closely enough.
            if abs(turns * steps - round(turns * steps)) <= 0.004 * steps:
                return round(turns * steps)
        return 0

    @property
    def periods(self) -> tuple[int, ...]:
        """A day, a week and a year, in observations."""
        unit = known_unit(self.unit)
        lengths = [SECONDS[each] / SECONDS[unit] for each in CYCLES] if unit else UNNAMED_CYCLES
        return tuple(sorted({steps for steps in map(self.period, lengths) if steps > 2}))


@dataclass(frozen=True)
class Source:
    """A file that was read."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class Stays:
    """How long the entities of a log stay, counting those that are still there at its end.

    Between each of `ages` and the next, so many stays `ended`, and so much time was `spent`. The
    last band has no end. `counted` says that the output is the number of these entities.
    """

    ages: tuple[float, ...]
    ended: tuple[float, ...]
    spent: tuple[float, ...]
    counted: bool = False

    def scaled(self, factor: float) -> "Stays":
        ages, spent = (tuple(factor * x for x in times) for times in (self.ages, self.spent))
        return Stays(ages, self.ended, spent, self.counted)


@dataclass(frozen=True, eq=False)
class OutputInfo:
    """How one output was read. The raw figures precede any binning or trimming.

    `measure` is its name without the scenario, and `definition` the text of a derived measure.
    `unit` is that of its values. `dropped` names the replications that were left out, with why.

    Where an observation stands for the entities of an interval, `weights` counts them and `totals`
    sums their values, so that the exact mean of any stretch is its totals over its weights.
    `cycle` is the one that the user declared, in observations, or 0 for none. `cut_off` is the
    share of a duration that is missing because the run ended before its longest stays did.
    """

    kind: Kind
    raw_counts: tuple[int, ...]
    raw_means: tuple[float | None, ...]
    clock: Clock | None = None
    scenario: str = ""
    replication_names: tuple[str, ...] = ()
    measure: str = ""
    definition: str = ""
    unit: str = ""
    dropped: tuple[str, ...] = ()
    weights: Floats | None = None
    quantile: QuantileSample | None = None
    totals: Floats | None = None
    cycle: int | None = None
    stays: Stays | None = None
    cut_off: float = 0.0

    @property
    def calendar(self) -> Calendar:
        if self.cycle is not None:
            return Calendar((self.cycle,) if self.cycle > 1 else (), declared=True)
        if self.clock is None or (self.kind == "per-entity" and self.clock.readings is not None):
            return Calendar()
        return Calendar(self.clock.periods)


@dataclass(frozen=True)
class Answer:
    """`options` are the keywords of `read` that give this reading."""

    text: str
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Question:
    """A doubt about the reading. The first answer is the reading that was used."""

    text: str
    answers: tuple[Answer, ...]
    columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class MadeBy:
    """How `warmuplab run` made the runs. It is a record: nothing ever starts this command."""

    command: tuple[str, ...]
    length: float
    seeds: tuple[int, ...]
    vary: Mapping[str, tuple[str, ...]]
    stopped: str


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Displayed, Remembering):
    """`outputs` maps each name to a finite array, replications x observations; the main one first.

    `options` holds the keywords that `read` was given, as JSON values, and `layout` says in a few
    words what it found.
    """

    outputs: Mapping[str, Floats]
    info: Mapping[str, OutputInfo]
    kind: Kind
    layout: str = ""
    notes: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()
    made_by: MadeBy | None = None
    labels: Mapping[str, str] = field(default_factory=dict)  # from `Choices.names`; never stored

    @cached_property
    def runs(self) -> Mapping[str, Runs]:
        """Each output with its weights. Whatever is worked out from one is remembered with it."""
        runs = {}
        for name, values in self.outputs.items():
            info = self.info[name]
            runs[name] = Runs(values, (), info.weights, info.quantile, info.totals, info.calendar)
        return runs

    def labelled(self, names: Mapping[str, str]) -> "Dataset":
        """The same data, with the user's own names for its measures in every sentence.

        The same names give the same object, so what is remembered with it serves the next request.
        """
        return self if names == self.labels else self.remember(Dataset._with_labels, *names.items())

    def _with_labels(self, *labels: tuple[str, str]) -> "Dataset":
        return self.twin(labels=dict(labels))

    def twin(self, **changes: Any) -> "Dataset":
        """A copy that differs in no output, and so shares all that was worked out from them."""
        copy = replace(self, **changes)
        vars(copy)["runs"] = self.runs
        return copy

    def time_at(self, output: str, warmup: int | None) -> float | None:
        """A warm-up in model time; None without a clock or without a warm-up."""
        clock = self.info[output].clock
        return None if clock is None or warmup is None else clock.time_at(warmup)

    def equivalent_cut(self, warmup: int, of: str, on: str) -> int:
        """The cut on one output that matches a cut on another: by time where both have a clock."""
        source, target = self.info[of].clock, self.info[on].clock
        if of == on or warmup == 0 or source is None or target is None:
            return warmup
        if source.shares_readings(target):
            return warmup  # entities with equal readings would otherwise merge
        return target.cut_at(source.time_at(warmup))

    def whole_run(self, output: str) -> int:
        """The run's length in its observations. A duration itself stops short of the run's end."""
        info, length = self.info[output], self.outputs[output].shape[1]
        if not info.definition or info.clock is None or info.clock.readings is not None:
            return length
        beside = (name for name, each in self.info.items() if each.scenario == info.scenario)
        return max(
            self.equivalent_cut(self.outputs[name].shape[1], name, output)
            if self.info[name].clock
            else length
            for name in beside
        )

    def _title(self) -> str:
        return f"Dataset of {self.kind} output" + (f" ({self.layout})" if self.layout else "")

    def _rows(self) -> list[tuple[str, str]]:
        shapes = [
            (name, "{:,} x {:,} (replications x observations)".format(*runs.shape))
            for name, runs in self.outputs.items()
        ]
        return shapes + [("note", note) for note in self.notes]
