"""A check's reason and remedy, in words that a manager can act on."""

from dataclasses import dataclass

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.scenarios import short_name
from warmuplab.analysis.warmup.bias import BiasLeft
from warmuplab.analysis.warmup.sharing import SharedAssessment
from warmuplab.analysis.words.notes import shortened
from warmuplab.analysis.words.numbers import number, percent, rounded_up
from warmuplab.analysis.words.timeline import Timeline

UNNAMED = "output"
MOST_REPLICATIONS = 1000  # more than these are not worth suggesting
MOST_LENGTHENING = 10  # nor is a run longer than this many times, where a longer warm-up serves
SLIGHT = 0.1  # of the tolerance: a smaller bias is not worth its digits
SHARE_OF = {"level": "", "rarer-side": " of its gap to 100%", "spread": " of its spread"}
RECORD_STOCK = "Record the slowest stock too, such as occupancy: it shows how long the model takes."


def named(data: Dataset, output: str) -> str:
    if output == UNNAMED:
        return "the mean"
    if scenario := data.info[output].scenario:
        output = output.replace(f"[{scenario}]", f"[{short_name(scenario)}]")
    return shortened(output)


def needs(data: Dataset, output: str, own: SharedAssessment) -> str:
    if own.needs == own.recommendation.warmup:
        return own.recommendation.reason
    if own.needs == 0:
        return (
            f"The start of {named(data, output)} is no further off than chance makes one of many."
        )
    if not (own.source and own.transient and own.transient.rare_spells):
        return (
            f"Alone, {named(data, output)} leaves doubt where it settles, but the model's other "
            "outputs do settle. The recommended warm-up covers its likely transient."
        )
    return (
        f"Rare spells carry the mean of {named(data, output)}, and reach their steady rate only "
        f"after {named(data, own.source)} has settled. The recommended warm-up covers both."
    )


def lengthened(data: Dataset, output: str, tolerance: float) -> str:
    return (
        f"The transient ends sooner, but it takes this long to show that {named(data, output)} "
        f"keeps under {percent(tolerance)} of bias."
    )


def unproven(tolerance: float, too_short: bool) -> str:
    if too_short:
        return (
            f"It still leaves over {percent(tolerance)} of bias, which takes a longer run to mend."
        )
    return (
        f"These data cannot show that it leaves under {percent(tolerance)} of bias: that takes a "
        "longer run or more replications."
    )


@dataclass(frozen=True)
class Sentences:
    """About one warm-up of a study. Cuts count observations of the timeline's output."""

    data: Dataset
    timeline: Timeline
    warmup: int
    tolerance: float
    enough: int | None  # a cut that passes, if there is one

    @property
    def _cut(self) -> str:
        return self.timeline.say(self.warmup) if self.warmup else "Deleting nothing"

    def passes(self, output: str | None, worst: float) -> str:
        """`output` is None for all of several."""
        where = "any output" if output is None else named(self.data, output)
        bound = min(max(rounded_up(worst), SLIGHT * self.tolerance), self.tolerance)
        return f"{self._cut} leaves at most {percent(bound)} of bias in {where}."

    def fails(self, output: str, left: BiasLeft, shares: list[float]) -> str:
        low, middle, high = sorted(map(abs, shares))
        digits = 2 if percent(low) != percent(high) else 4
        return (
            f"{self._cut} leaves {named(self.data, output)} {_off(middle, shares[1], left)} "
            f"({number(100 * low, digits)} to {percent(high, digits)})."
        )

    def may_fail(self, output: str, left: BiasLeft, shares: list[float]) -> str:
        worst = max(shares, key=abs)
        return (
            f"{self._cut} may leave {named(self.data, output)} "
            f"{_off(rounded_up(abs(worst)), worst, left, 'up to ')}, where "
            f"{percent(self.tolerance)} is allowed."
        )

    def may_not_settle(self, output: str, own: SharedAssessment) -> str:
        name = named(self.data, output)
        if own.source and own.source != output:
            return f"No bias shows in {name}, but it may yet follow {named(self.data, own.source)}."
        return f"{self._cut} covers the start, but {name} may still be drifting."

    def keeps_nothing(self, output: str) -> str:
        return f"{self._cut} leaves no data of {named(self.data, output)}."

    def unsettled(self, output: str, own: SharedAssessment) -> tuple[str, str]:
        """The reason and the remedy are the first and the later sentences of the refusal."""
        first, _, rest = own.recommendation.reason.partition(". ")
        if own.source:  # the slowest stock is recorded already
            rest = "Make the run longer."
        if output != UNNAMED:
            first = f"For {named(self.data, output)}, {first[0].lower()}{first[1:]}"
        return f"{first}.", rest

    def remedy(self, own: SharedAssessment, shares: list[float], count: int) -> str:
        """For an output with `count` replications."""
        middle, worst = abs(shares[1]), max(map(abs, shares))
        ways = []
        if self.enough is not None and self.enough > self.warmup:
            ways.append(f"a warm-up of {self.timeline.say(self.enough)}")
        if not ways or worst <= MOST_LENGTHENING * self.tolerance:
            factor = number(rounded_up(worst / self.tolerance))
            ways.append(f"a run that keeps {factor} times as much data")
        if middle < self.tolerance:
            needed = count * max(((worst - middle) / (self.tolerance - middle)) ** 2, 2)
            if needed <= MOST_REPLICATIONS:
                ways.append(f"about {number(rounded_up(needed, 1))} replications")
        text = ", ".join(ways[:-1]) + " or " * (len(ways) > 1) + ways[-1]
        sure = shares[0] > self.tolerance or shares[2] < -self.tolerance
        text = f"Use {text}." if sure else f"To settle it, use {text}."
        faint = own.transient and own.transient.rare_spells and not own.transient.clear
        return f"{RECORD_STOCK} {text}" if faint and not own.source else text


def _off(size: float, side: float, left: BiasLeft, bound: str = "") -> str:
    direction = "too high" if side > 0 else "too low"
    if bound and size > 1:
        return f"far {direction}"
    if left.basis == "level":
        return f"{bound}{percent(size)} {direction}"
    return f"{direction} by {bound}{percent(size)}{SHARE_OF[left.basis]}"
