"""What a reviewer would ask of a warm-up, answered from the data."""

from collections.abc import Callable
from dataclasses import dataclass

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.methods.shared.worksheet import ADVISED_REPLICATIONS
from warmuplab.analysis.results.summary import OutputAnalysis
from warmuplab.analysis.study.records import Adequacy, Check, Need
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.analysis.words.timeline import Timeline

WARMUPS_PER_RUN = 4
FEWEST_KEPT = 20
NO_CUT = "There is no warm-up that leaves data to judge."

Judgement = tuple[bool, str]


@dataclass(frozen=True, eq=False)
class Case:
    """One output at the warm-up to sign."""

    runs: Runs
    found: OutputAnalysis
    need: Need
    adequacy: Adequacy
    choices: Choices
    timeline: Timeline


def _bias(case: Case) -> Judgement:
    if case.choices.warmup is None or case.found.estimate is None:
        return False, NO_CUT
    return case.adequacy.verdict == "enough", case.adequacy.reason


def _run_length(case: Case) -> Judgement:
    advice, length, say = case.found.recommendation, case.runs.length, case.timeline.say
    if case.need.warmup is None and advice.outcome == "not-settling":
        return False, "The output does not seem to settle, so it may have no steady state."
    if case.need.warmup is None:
        wanted = f" Try {say(advice.run_length)}." if advice.run_length else ""
        return False, f"A run of {say(length)} is too short to show that it settles.{wanted}"
    # A short cut must not make a short run look long enough. An output that shows no end of its
    # transient borrows that of another, which is checked too.
    cut, ends = case.found.cut or 0, advice.low or 0
    span, name = (cut, "warm-up") if cut >= ends else (ends, "transient")
    if length < WARMUPS_PER_RUN * span:
        return False, (
            f"The run is {say(length)}; {WARMUPS_PER_RUN} times the {name} would be "
            f"{say(WARMUPS_PER_RUN * span)}."
        )
    if length - cut < FEWEST_KEPT:
        return False, f"{length - cut} observations are kept; {FEWEST_KEPT} or more are advised."
    if span == 0:
        return True, f"All {length:,} observations are kept."
    times = f"{number(length * 10 // span / 10)} times the {name}"
    return True, f"The run is {times}; {WARMUPS_PER_RUN} or more are advised."


def _replications(case: Case) -> Judgement:
    made, distinct = case.runs.replications, case.runs.distinct.replications
    counted = count(distinct, "replication")
    if distinct < made:
        counted = f"Only {distinct:,} of the {made:,} replications differ: give each its own seed"
    return (
        distinct >= ADVISED_REPLICATIONS,
        f"{counted}; {ADVISED_REPLICATIONS} or more are advised.",
    )


def _precision(case: Case) -> Judgement:
    estimate, choices = case.found.estimate, case.choices
    if estimate is None:
        return False, NO_CUT
    margin = estimate.half_width
    if margin is None:
        return False, " ".join(["No confidence interval is possible.", *estimate.notes[-1:]])
    if estimate.doubt:
        return False, estimate.doubt
    if wanted := choices.half_widths.get(case.found.name):
        return margin <= wanted, (
            f"Half the 95% interval is {number(margin, 3)}; its own target is {number(wanted)}."
        )
    if margin and margin >= abs(estimate.mean):
        return False, "Half the 95% interval is more than the result itself."
    share = margin / abs(estimate.mean) if margin else 0.0
    return share <= choices.precision, (
        f"Half the 95% interval is {percent(share, 3)} of the result; "
        f"{percent(choices.precision, 4)} wanted."
    )


CHECKS: dict[str, tuple[str, Callable[[Case], Judgement]]] = {
    "replications": ("Enough replications", _replications),
    "run_length": ("Run long enough", _run_length),
    "bias": ("Bias left within tolerance", _bias),
    "precision": ("Precision met", _precision),
}


def checklist(case: Case) -> tuple[Check, ...]:
    checks = []
    for name, (title, judge) in CHECKS.items():
        passed, detail = judge(case)
        checks.append(Check(name, title, bool(passed), detail))
    return tuple(checks)


def study_checklist(data: Dataset) -> tuple[Check, ...]:
    """A warning for each question about the reading that nobody has answered."""
    return tuple(
        Check(
            "question", "Reading confirmed", False, f"{each.text} Assumed: {each.answers[0].text}"
        )
        for each in data.questions
    )
