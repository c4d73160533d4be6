"""A verdict's reason and remedy, in the user's units and in words that a manager can repeat."""

from dataclasses import dataclass

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.pool import Pooled
from warmuplab.analysis.words.names import LONGEST, capitalised, spoken_measure, spoken_name
from warmuplab.analysis.words.notes import shorten
from warmuplab.analysis.words.numbers import number, percent, rounded_up
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline

UNNAMED = "output"
MOST_REPLICATIONS = 1000  # more than these are not worth suggesting
MOST_LENGTHENING = 10  # nor is a run longer than this many times, where a longer warm-up serves
SLIGHT = 0.1  # of the tolerance: a smaller bias is not worth its digits
USUAL_LENGTHENING = 4  # where nothing tells how long a run would do
RECORD_STOCK = "Also record what fills most slowly, such as the beds in use."
LONG_BY_CHANCE = "Alone it seems to need longer, but among so many outputs that is only chance."
UNCONFIRMED = "It is not sure that the file was read as you meant it."

Words = tuple[str, str]  # a reason and a remedy


def named(data: Dataset, output: str) -> str:
    return "the result" if output == UNNAMED and not data.labels else spoken_name(data, output)


def subject(data: Dataset, output: str) -> str:
    """For the middle of a sentence, where the commas of "wait, with more beds," would trip it."""
    if not (scenario := data.info[output].scenario):
        return named(data, output)
    return f"{_measure(data, output)} ({shorten(short_name(scenario), LONGEST)})"


def _measure(data: Dataset, output: str) -> str:
    return shorten(spoken_measure(data, output), LONGEST)


def needs(data: Dataset, output: str, pooled: Pooled) -> str:
    if pooled.needs == 0:
        return "Its start is no further off than chance would put one of so many outputs."
    if not (pooled.source and pooled.transient and pooled.transient.rare_spells):
        return (
            f"Alone, {subject(data, output)} is too noisy to show when it settles. The warm-up "
            "rests on the model's other outputs too."
        )
    begin = "the model has filled"
    if pooled.source != output:
        begin = f"“{_measure(data, pooled.source)}” has settled"
    return (
        f"Why so long: “{_measure(data, output)}” depends on a few busy spells, which begin only "
        f"once {begin}."
    )


def lengthened(data: Dataset, output: str, tolerance: float) -> str:
    return (
        f"The start-up is over sooner, but it takes this long to be sure that it shifts "
        f"{subject(data, output)} by under {percent(tolerance)}."
    )


def slight_tail(tolerance: float) -> str:
    return (
        f"The output creeps on for longer, but by then it is within {percent(tolerance)} of its "
        "steady level at every point."
    )


@dataclass(frozen=True)
class Sentences:
    """About one warm-up of a study. Cuts count observations of the timeline's output, `of`."""

    data: Dataset
    timeline: Timeline
    of: str
    warmup: int
    run_length: int
    tolerance: float
    enough: int | None  # a cut that passes, if there is one

    @property
    def _after(self) -> str:
        if not self.warmup:
            return "With no warm-up"
        return f"After a warm-up of {self.timeline.say(self.warmup)}"

    @property
    def _whole_run(self) -> int:
        return max(self.run_length, self.data.whole_run(self.of))

    def _run(self, length: float, output: str | None = None) -> str:
        """Such as "470 days", for a length in observations of `output`."""
        cut = self.data.equivalent_cut(round(length), output or self.of, self.of)
        return self.timeline.say_roughly(cut)

    def passes(self, output: str | None, worst: float) -> str:
        """`output` is None for all of several."""
        bound = percent(min(max(rounded_up(worst), SLIGHT * self.tolerance), self.tolerance))
        shift = f"no result by more than {bound}"
        if output is not None:
            shift = f"{subject(self.data, output)} by at most {bound}"
        run = self.timeline.say(self._whole_run)
        return f"{self._after}, the start shifts {shift}, in runs of {run} or longer."

    def fails(self, output: str, left: BiasLeft, shares: list[float]) -> str:
        off = self._off(output, shares[1], left, "about")
        return f"{self._after}, the start makes {subject(self.data, output)} {off}"

    def may_fail(self, output: str, left: BiasLeft, shares: list[float]) -> str:
        off = self._off(output, max(shares, key=abs), left, "up to")
        return f"{self._after}, the start may still make {subject(self.data, output)} {off}"

    def _off(self, output: str, share: float, left: BiasLeft, how: str) -> str:
        side, scale = "too high" if share > 0 else "too low", left.scale or 0
        quantity = Quantity.of(self.data, output)
        if abs(share) > 1 and how != "about":
            return f"far {side}."
        if left.basis != "level":
            allowed = quantity.amount(self.tolerance * scale)
            return f"{how} {quantity.amount(share * scale)} {side}. You allow {allowed}."
        size = percent(rounded_up(abs(share)))
        if quantity.is_duration:
            size = f"{quantity.amount(share * scale)} ({size})"
        return f"{how} {size} {side}. You allow {percent(self.tolerance)}."

    def may_not_settle(self, output: str, pooled: Pooled) -> Words:
        name, longer = subject(self.data, output), USUAL_LENGTHENING * self._whole_run
        remedy = f"To be sure, make each run {self._run(longer)} long."
        if pooled.doubtful and pooled.source and pooled.source != output:
            source = named(self.data, pooled.source)
            return f"So far {name} looks steady, but it may yet follow {source}.", remedy
        if pooled.fit.is_idle:
            level = Quantity.of(self.data, output).value(float(self.data.runs[output].mean[-1]))
            reason = f"So far {name} is always {level}. What it counts may not have begun yet."
            return reason, f"{remedy} {RECORD_STOCK}"
        return f"The run is too short to be sure that {name} has stopped changing.", remedy

    def cut_off(self, output: str, share: float) -> Words:
        return (
            f"The run ends before its longest stays do, which makes {subject(self.data, output)} "
            f"about {percent(share)} too low.",
            f"Make each run {self._run(USUAL_LENGTHENING * self._whole_run)} long, or stop the "
            "arrivals at its end and let everyone finish.",
        )

    def part_cycle(self, output: str, cycle: int) -> Words:
        said = self.timeline.say(self.data.equivalent_cut(cycle, output, self.of))
        warmup = self.data.equivalent_cut(self.warmup, self.of, output)
        longer = self._run(warmup + 2 * cycle, output)
        reason = f"{self._after}, less than one whole cycle of {said} is left."
        return reason, f"Make each run {longer} long."

    def unconfirmed(self) -> Words:
        return UNCONFIRMED, f"Answer this question: {self.data.questions[0].text}"

    def keeps_nothing(self, output: str) -> Words:
        reason = f"{self._after}, nothing is left of {named(self.data, output)}."
        return reason, "Make the run longer."

    def unsettled(self, output: str, pooled: Pooled) -> Words:
        advice = pooled.recommendation
        reason, _, remedy = advice.reason.partition(". ")
        if advice.shift:
            when = self.timeline.say(self.data.equivalent_cut(advice.shift - 1, output, self.of))
            reason = f"The level changes after about {when}, which no warm-up can mend"
            remedy = f'Find what changes then, or set "until" to {when} to use the part before.'
        elif advice.run_length:
            stock = pooled.fit.transient and pooled.fit.transient.rare_spells and not pooled.source
            remedy = f"Make each run {self._run(advice.run_length, output)} long."
            if stock:
                remedy += f" {RECORD_STOCK}"
        if output != UNNAMED and len(self.data.outputs) > 1:
            reason = f"For {subject(self.data, output)}, {reason[0].lower()}{reason[1:]}"
        return f"{reason}.", remedy

    def remedy(self, pooled: Pooled, shares: list[float], count: int) -> str:
        """For an output with `count` replications."""
        middle, worst = abs(shares[1]), max(map(abs, shares))
        sure = shares[0] > self.tolerance or shares[2] < -self.tolerance
        ways = []
        if self.enough is not None and self.enough > self.warmup:
            if sure:
                return f"Use {self.timeline.say(self.enough)}."
            ways.append(f"use a warm-up of {self.timeline.say(self.enough)}")
        if not ways or worst <= MOST_LENGTHENING * self.tolerance:
            kept = (self.run_length - self.warmup) * max(worst / self.tolerance, 1.5)
            ways.append(f"make each run {self._run(self.warmup + min(kept, 1e12))} long")
        if middle < self.tolerance:
            needed = count * max(((worst - middle) / (self.tolerance - middle)) ** 2, 2)
            if needed <= MOST_REPLICATIONS:
                ways.append(f"make {number(rounded_up(needed, 1))} replications")
        text = f"{', '.join(ways[:-1])}, or {ways[-1]}" if len(ways) > 1 else ways[0]
        text = f"{capitalised(text)}." if sure else f"To be sure, {text}."
        faint = pooled.transient and pooled.transient.rare_spells and not pooled.transient.clear
        return f"{text} {RECORD_STOCK}" if faint and not pooled.source else text
