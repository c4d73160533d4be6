"""The answer as a manager would repeat it. Every page, report and command prints these words."""

from dataclasses import dataclass, replace

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.results.estimate import estimate
from warmuplab.analysis.results.summary import check_choices
from warmuplab.analysis.warmup.check_result import Check, CheckVerdict
from warmuplab.analysis.warmup.one_warmup import Cut, OneWarmup, one_warmup
from warmuplab.analysis.warmup.verdict_wording import named, subject
from warmuplab.analysis.words.names import capitalised, spoken_measure
from warmuplab.analysis.words.notes import ALREADY_CUT
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline

ABOUT_ALL = 1.25  # a bias within this factor of a gap explains it


@dataclass(frozen=True, eq=False)
class PlainAnswer:
    """Whole sentences. `why` and `remedy` may be empty.

    `verdict` is None where there is no warm-up to judge. `better` is one to use instead.
    """

    headline: str
    cost: str
    why: str
    remedy: str
    verdict: CheckVerdict | None
    better: Cut | None
    check: Check

    @property
    def details(self) -> str:
        return " ".join(filter(None, [self.cost, self.remedy, self.why]))


def answer(data: Dataset, choices: Choices) -> PlainAnswer:
    """About the user's warm-up if the choices hold one, and else about the recommended one."""
    found = _answer(data.labelled(choices.names), choices)
    earlier = [note for note in data.notes if ALREADY_CUT in note]
    return replace(found, cost=" ".join([found.cost, *earlier]))


def _answer(data: Dataset, choices: Choices) -> PlainAnswer:
    advised = one_warmup(data, choices.counted, tolerance=choices.tolerance)
    if choices.warmup is None:
        return _recommending(data, choices, advised)
    of = choices.warmup_output or choices.output
    check = check_choices(data, choices, choices.warmup, of)
    say = Timeline.of(data, of, choices).say
    better = check.better
    if better is None and advised.warmup and check.verdict != "enough":
        better = data.equivalent_cut(advised.warmup, advised.governing, of)
    headline = verdict_headline(check.verdict, say(choices.warmup) if choices.warmup else "")
    if better is None or better <= choices.warmup:
        cost = _with_gain(data, choices, check)
        return PlainAnswer(headline, cost, "", check.remedy, check.verdict, None, check)
    longer = check_choices(data, choices, better, of)
    return PlainAnswer(
        headline=(
            f"{headline} Use {'' if longer.verdict == 'enough' else 'at least '}{say(better)}."
        ),
        cost=_cost(data, choices, check, longer) or check.reason,
        why=_why(data, advised),
        remedy=longer.remedy,
        verdict=check.verdict,
        better=(of, better),
        check=check,
    )


def verdict_headline(verdict: str, warmup: str) -> str:
    """`warmup` is its length in words, or empty for none."""
    if "observation" in warmup:
        warmup = f"A warm-up of {warmup}"
    if verdict == "enough":
        return f"{warmup} is enough." if warmup else "No warm-up is needed."
    if verdict == "too-short":
        return f"{warmup} is too short." if warmup else "A warm-up is needed."
    return f"{warmup} may be too short." if warmup else "A warm-up may be needed."


def _recommending(data: Dataset, choices: Choices, advised: OneWarmup) -> PlainAnswer:
    of, warmup = advised.governing, advised.warmup
    check = check_choices(data, choices, warmup, of)
    if warmup is None:
        headline = "The run is too short to choose a warm-up."
        if advised.outputs[of].outcome == "not-settling":
            headline = f"No warm-up will do: {subject(data, of)} does not seem to settle."
        return PlainAnswer(headline, check.reason, "", check.remedy, None, None, check)
    said = Timeline.of(data, of, choices).in_full(warmup)
    if not warmup:
        headline = verdict_headline(check.verdict, "")
        return PlainAnswer(headline, check.reason, "", check.remedy, check.verdict, None, check)
    headline = f"Use a warm-up of {said}."
    if check.verdict != "enough":
        headline = f"Use a warm-up of at least {said}. These runs cannot show that it is enough."
    details = _with_gain(data, choices, check), _why(data, advised), check.remedy
    return PlainAnswer(headline, *details, check.verdict, None, check)


def _with_gain(data: Dataset, choices: Choices, check: Check) -> str:
    """The verdict's reason, after what a sound warm-up gains over none."""
    if check.verdict != "enough":
        return check.reason
    uncut = check_choices(data, choices, 0, check.of)
    gain = _cost(data, choices, uncut, check) if uncut.verdict == "too-short" else ""
    return f"{gain} {check.reason}".strip()


def _why(data: Dataset, advised: OneWarmup) -> str:
    if not advised.warmup:
        return ""
    if len(advised.outputs) == 1 or spoken_measure(data, advised.governing) in advised.reason:
        return advised.reason
    return f"The slowest to settle is {named(data, advised.governing)}. {advised.reason}"


def _cost(data: Dataset, choices: Choices, short: Check, long: Check) -> str:
    """The result after each of two warm-ups, and how much of the gap is the start's doing."""
    name = short.governing
    runs, early, late = data.runs[name], short.outputs[name], long.outputs[name]
    if early.bias is None or late.bias is None or late.warmup > runs.longest_cut:
        return ""
    results = [estimate(runs, each.warmup) for each in (early, late)]
    if any(each.doubt for each in results):  # a spike would be quoted as the result
        return ""
    first, second = (each.mean for each in results)
    quantity, say = Quantity.of(data, name), Timeline.of(data, short.of, choices).say
    gap, due = first - second, early.bias - late.bias
    with_short = f"With {say(short.warmup)}" if short.warmup else "With no warm-up"
    size = max(abs(gap), abs(due)) / 4  # the digits that show it
    readings = (
        f"{with_short}, {subject(data, name)} reads {quantity.value(first, size)}; with "
        f"{say(long.warmup or 0)}, {quantity.value(second, size)}."
    )
    if short.verdict != "too-short":
        return f"{readings} {short.reason}"
    if gap * due <= 0 or abs(due) > ABOUT_ALL * abs(gap):
        side = "too high" if due > 0 else "too low"
        hidden = "part of that" if gap * due > 0 else "that"
        cause = (
            f"the start makes the first figure about {quantity.amount(due)} {side}, though chance "
            f"hides {hidden} in these runs"
        )
    elif ABOUT_ALL * abs(due) >= abs(gap):
        cause = "nearly all of that gap is due to the start"
    else:
        cause = (
            f"about {quantity.amount(due)} of that gap is due to the start, and the rest to chance"
        )
    return f"{readings} {capitalised(cause)}."
