"""The one loop: lengthen runs until the judge says "enough", confirm that, and add replications."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, TooLittleError
from warmuplab.analysis.results.planning import FEWEST_WARMUPS, USUAL_WARMUPS, Plan, plan
from warmuplab.analysis.results.summary import check_choices
from warmuplab.analysis.warmup.check_result import Check
from warmuplab.analysis.warmup.one_warmup import OneWarmup, one_warmup
from warmuplab.analysis.warmup.verdict_wording import subject
from warmuplab.analysis.words.numbers import number

Stop: TypeAlias = Literal[
    "precise", "not-settling", "constant", "budget", "question", "interrupted"
]
GROWTH = 4  # the most by which a round multiplies the run length, or the replications
CONFIRMING = 2  # a warm-up is confirmed on runs this many times as long
PATIENCE = 4  # rounds in a row of drifting or constant output before giving up...
LONGEST_SEARCH = 7  # ...and of output that shows no warm-up for any reason
WORTHWHILE = 1.5  # the least lengthening on which the last of a budget is spent
PRECISE = "The warm-up is enough, and every result is as precise as was asked."
NOT_SETTLING = (
    "However much the runs were lengthened, {} did not settle. Check for an overloaded resource, "
    "a running total or inputs that change over time."
)
CONSTANT = "The output never varied, however much the runs were lengthened."
TOO_MANY = (
    "The warm-up is enough, but that precision needs {:,} replications or more, which is too many. "
    "Ask for less, or begin with longer runs."
)
QUESTION = "No answer can be sure until the question about reading the output is answered."


class SimulatorError(InputError):
    """A simulator that fails, or does not do as it is asked."""


class OutOfTimeError(Exception):
    """The time budget ended a round."""


class Simulator(Protocol):
    most_replications: float

    def fetch(self, length: float, seeds: list[int]) -> Dataset:
        """A replication for each seed. Only what is missing is simulated."""

    def affordable(self, length: float) -> float:
        """How many more replications of this length the budget allows."""


@dataclass(frozen=True, eq=False)
class Round:
    """Runs of one length, and what they show. `plans` are there once the warm-up is sure."""

    length: float
    seeds: list[int]
    data: Dataset
    choices: Choices
    advised: OneWarmup
    check: Check
    plans: Mapping[str, Plan] = field(default_factory=dict)

    @property
    def is_constant(self) -> bool:
        return all(np.ptp(self.data.outputs[name]) == 0 for name in self.choices.counted)

    @property
    def observations(self) -> int:
        return self.data.runs[self.advised.governing].length

    @property
    def has_warmup(self) -> bool:
        """One that is enough, and that leaves most of the run."""
        warmup = self.advised.warmup
        passes = warmup is not None and self.check.verdict == "enough" and not self.is_constant
        return passes and FEWEST_WARMUPS * (warmup or 0) <= self.observations

    @property
    def imprecise(self) -> dict[str, Plan]:
        return {name: each for name, each in self.plans.items() if not each.enough}

    @property
    def least_needed(self) -> int:
        return max(each.replications_low for each in self.imprecise.values())

    def cut_on(self, output: str) -> int | None:
        of, warmup = self.advised.governing, self.advised.warmup
        return None if warmup is None else self.data.equivalent_cut(warmup, of, output)


@dataclass(frozen=True, eq=False)
class Ending:
    stopped: Stop
    reason: str
    last: Round | None  # None if not even the first round was finished


@dataclass(eq=False)
class Loop:
    """`wishes` are choices, as for `analyze`. `tell` hears of every round."""

    simulator: Simulator
    wishes: Mapping[str, Any]
    seed: int
    confirms: bool
    tell: Callable[[Round], None] = lambda finished: None
    last: Round | None = None

    def run(self, length: float, replications: int) -> Ending:
        try:
            return self._run(length, replications)
        except OutOfTimeError:
            return self._out_of_budget()

    def interrupted(self) -> Ending:
        return Ending("interrupted", f"It was stopped {self._lacking()}", self.last)

    def _run(self, length: float, replications: int) -> Ending:
        unused = _seeds(self.seed)
        seeds = [next(unused) for _ in range(replications)]
        candidate: Round | None = None  # its warm-up awaits confirming
        drifting = unanswered = 0
        while True:
            try:
                now = self._round(length, seeds)
            except TooLittleError as error:  # perhaps nothing has reached the output yet
                if (drifting := drifting + 1) == PATIENCE:
                    return Ending("constant", f"{CONSTANT} {error}", self.last)
                length *= GROWTH
                continue
            is_sure = now.has_warmup and (not self.confirms or _confirms(now, candidate))
            if is_sure and now.data.questions:
                return Ending("question", QUESTION, now)
            self.last = now = replace(now, plans=_plans(now)) if is_sure else now
            self.tell(now)
            if is_sure and not now.imprecise:
                return Ending("precise", PRECISE, now)
            if is_sure:
                if (least := now.least_needed) > self.simulator.most_replications:
                    return Ending("budget", TOO_MANY.format(least), now)
                if not (more := self._more_replications(now)):
                    return self._out_of_budget()
                seeds = [*seeds, *(next(unused) for _ in range(more))]
                continue
            outcome = now.advised.outputs[now.advised.governing].outcome
            drifting = drifting + 1 if now.is_constant or outcome == "not-settling" else 0
            unanswered = 0 if now.has_warmup else unanswered + 1
            if drifting == PATIENCE or unanswered == LONGEST_SEARCH:
                return _given_up(now)
            candidate = now if now.has_warmup else None
            # Choosing a length by these runs must not flatter the next: those get fresh seeds.
            seeds = [next(unused) for _ in range(replications)]
            if not (length := self._longer(now, replications)):
                return self._out_of_budget()

    def _round(self, length: float, seeds: list[int]) -> Round:
        data = self.simulator.fetch(length, seeds)
        choices = parse_choices(data, self.wishes)
        advised = one_warmup(data, choices.counted, tolerance=choices.tolerance)
        check = check_choices(_answered(data), choices, advised.warmup, advised.governing)
        now = Round(length, seeds, data, choices, advised, check)
        _require_obedience(now, self.last)
        self.last = now
        return now

    def _longer(self, now: Round, replications: int) -> float:
        """0 if the budget allows no useful lengthening."""
        advice = now.advised.outputs[now.advised.governing]
        wanted = advice.run_length or USUAL_WARMUPS * (now.advised.warmup or 0)
        factor = min(max(wanted / now.observations if wanted else GROWTH, CONFIRMING), GROWTH)
        factor = CONFIRMING if now.has_warmup else factor
        factor = min(factor, self.simulator.affordable(now.length) / replications)
        if factor < WORTHWHILE:
            return 0
        length = factor * now.length
        return math.floor(length) if isinstance(now.length, int) else float(f"{length:.6g}")

    def _more_replications(self, now: Round) -> int:
        """Up to the least that are likely to be needed: a round too many costs next to nothing."""
        made = len(now.seeds)
        more = min(max(now.least_needed - made, made / 5), (GROWTH - 1) * made)
        room = min(self.simulator.affordable(now.length), self.simulator.most_replications - made)
        return int(min(2 * math.ceil(more / 2), room))  # an even number keeps two jobs busy

    def _out_of_budget(self) -> Ending:
        return Ending("budget", f"The budget ran out {self._lacking()}", self.last)

    def _lacking(self) -> str:
        if (now := self.last) is None:
            return "before the first round of runs was finished."
        if now.imprecise:
            name = max(now.imprecise, key=lambda name: now.plans[name].replications_high)
            low, high = now.plans[name].replications_low, now.plans[name].replications_high
            return (
                f"before {subject(now.data, name)} was as precise as was asked. The warm-up is "
                f"enough. The precision needs about {low:,} to {high:,} replications."
            )
        if now.has_warmup:
            return "before the warm-up was confirmed on longer runs."
        return "before the runs were long enough to be sure of the warm-up."


def _seeds(seed: int) -> Iterator[int]:
    """Distinct, unrelated seeds that every generator accepts: from 1 to 2**31 - 1."""
    seen = {0}
    for index in count():
        drawn = int(np.random.SeedSequence([seed, index]).generate_state(1)[0] >> 1)
        if drawn not in seen:
            seen.add(drawn)
            yield drawn


def _answered(data: Dataset) -> Dataset:
    """Many a question goes away with longer runs, so it must not hold up the search."""
    return data.twin(questions=()) if data.questions else data


def _confirms(now: Round, earlier: Round | None) -> bool:
    """Whether the warm-up that shorter runs gave is enough for these fresh ones too."""
    if earlier is None or (of := earlier.advised.governing) not in now.data.outputs:
        return False
    warmup, clock = earlier.advised.warmup or 0, now.data.info[of].clock
    if warmup and clock and earlier.advised.time is not None:  # a log's intervals grow with the run
        warmup = clock.cut_at(earlier.advised.time)
    return check_choices(_answered(now.data), now.choices, warmup, of).verdict == "enough"


def _plans(now: Round) -> dict[str, Plan]:
    plans = {}
    for name in now.choices.counted:
        runs, cut = now.data.runs[name], now.cut_on(name) or 0
        if np.ptp(runs.values[:, cut:], axis=0).any():  # else it is exact
            wanted = now.choices.half_widths.get(name)
            plans[name] = plan(
                runs,
                cut,
                precision=now.choices.precision,
                half_width=wanted,
                run_length=runs.length,
            )
    return plans


def _given_up(now: Round) -> Ending:
    if now.is_constant:
        return Ending("constant", CONSTANT, now)
    return Ending("not-settling", NOT_SETTLING.format(subject(now.data, now.check.governing)), now)


def _require_obedience(now: Round, before: Round | None) -> None:
    every = now.data.runs.values()
    if not now.is_constant and all((runs.values == runs.values[0]).all() for runs in every):
        raise SimulatorError(
            "Every seed gave the same output, so the simulator ignores the seed. It must use its "
            "seed for all its random numbers."
        )
    if before and now.length > before.length:
        asked = now.length / before.length
        if _extent(now.data) < _extent(before.data) * (1 + asked) / 2.2:
            raise SimulatorError(
                f"Runs of {number(now.length, 8)} gave hardly more output than runs of "
                f"{number(before.length, 8)}, so the simulator ignores the length, or stops early."
            )


def _extent(data: Dataset) -> float:
    """How long the runs are: in model time, or else in observations."""
    ends = (
        (data.time_at(name, runs.length) or runs.length) - (data.time_at(name, 0) or 0)
        for name, runs in data.runs.items()
    )
    return max(ends)
