"""What a reviewer would ask of a warm-up, answered from the data."""

from collections.abc import Callable
from dataclasses import dataclass

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods.shared.worksheet import ADVISED_REPLICATIONS
from warmuplab.analysis.results.summary import OutputAnalysis
from warmuplab.analysis.study.records import Adequacy, ChecklistItem
from warmuplab.analysis.warmup.verdict_wording import subject
from warmuplab.analysis.words.names import capitalised
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline

WARMUPS_PER_RUN = 4
FEWEST_KEPT = 20
NO_CUT = "There is no warm-up that leaves data to judge."

Judgement = tuple[bool, str]


@dataclass(frozen=True, eq=False)
class Case:
    """One output at the warm-up to sign."""

    data: Dataset
    found: OutputAnalysis
    adequacy: Adequacy
    choices: Choices

    @property
    def runs(self) -> Runs:
        return self.data.runs[self.found.name]


def _bias(case: Case) -> Judgement:
    if case.choices.warmup is None or case.found.estimate is None:
        return False, NO_CUT
    left = case.adequacy
    return left.verdict == "enough", f"{left.reason} {left.remedy}".strip()


def _run_length(case: Case) -> Judgement:
    advice, length = case.found.recommendation, case.data.whole_run(case.found.name)
    timeline = Timeline.of(case.data, case.found.name, case.choices)
    if advice.outcome == "not-settling":
        name = capitalised(subject(case.data, case.found.name))
        return False, f"{name} does not seem to settle, so it may have no steady state."
    # A short cut must not make a short run look long enough.
    cut = case.found.cut or 0
    span = max(cut, advice.low or 0)
    wanted = max(WARMUPS_PER_RUN * span, cut + FEWEST_KEPT, advice.run_length or 0)
    if length < wanted or advice.warmup is None:
        longer = f"at least {timeline.say(wanted)}" if length < wanted else "longer"
        why = "to show that it settles" if advice.warmup is None else "beside its warm-up"
        return False, f"The run of {timeline.say(length)} is too short {why}: make it {longer}."
    if span == 0:
        return True, f"All of the run of {timeline.say(length)} is kept."
    times = number(length * 10 // span / 10)
    return (
        True,
        f"The run is {times} times as long as the {'warm-up' if cut == span else 'start-up'}.",
    )


def _replications(case: Case) -> Judgement:
    made = case.runs.replications
    distinct = made - len(case.runs.copies)
    if distinct >= ADVISED_REPLICATIONS:
        return True, f"There are {distinct:,}."
    if distinct < made:
        return (
            False,
            f"Of the {made:,} replications, {made - distinct:,} are copies: give each its "
            "own seed.",
        )
    return (
        False,
        f"With {count(made, 'replication')}, chance is hard to judge: make "
        f"{ADVISED_REPLICATIONS} or more.",
    )


def _precision(case: Case) -> Judgement:
    estimate, choices, name = case.found.estimate, case.choices, case.found.name
    if estimate is None:
        return False, NO_CUT
    said, margin = capitalised(subject(case.data, name)), estimate.half_width
    if margin is None:
        return False, " ".join([f"{said} gets no 95% interval.", *estimate.notes[-1:]])
    if estimate.doubt:
        return False, f"{said} has an interval that cannot be trusted. {estimate.doubt}"
    if wanted := choices.half_widths.get(name):
        reached, asked = map(Quantity.of(case.data, name).amount, (margin, wanted))
    elif margin and margin >= abs(estimate.mean):
        return False, f"{said} is too noisy to tell from 0: make more replications."
    else:
        wanted = choices.precision * abs(estimate.mean)
        reached, asked = (
            percent(margin and margin / abs(estimate.mean)),
            percent(choices.precision, 4),
        )
    known = f"{said} is known to within {reached}, and you asked for {asked}"
    return (
        margin <= wanted,
        f"{known}." if margin <= wanted else f"{known}: make more replications.",
    )


CHECKS: dict[str, tuple[str, Callable[[Case], Judgement]]] = {
    "replications": ("At least 5 replications", _replications),
    "run_length": ("Run at least 4 times the warm-up", _run_length),
    "bias": ("Warm-up long enough", _bias),
    "precision": ("Results precise enough", _precision),
}


def checklist(case: Case) -> tuple[ChecklistItem, ...]:
    checks = []
    for name, (title, judge) in CHECKS.items():
        passed, detail = judge(case)
        checks.append(ChecklistItem(name, title, bool(passed), detail))
    return tuple(checks)


def study_checklist(data: Dataset) -> tuple[ChecklistItem, ...]:
    """A warning for each question about the reading that nobody has answered."""
    return tuple(
        ChecklistItem(
            "question",
            "Reading confirmed",
            False,
            f"Answer this: {each.text} We assumed: {each.answers[0].text}",
        )
        for each in data.questions
    )
