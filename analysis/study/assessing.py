"""From live results to the plain records that a study keeps, with a reviewer's checklist."""

from collections.abc import Mapping
from dataclasses import replace

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.plain import plain
from warmuplab.analysis.core.runs import Runs
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.methods.shared.worksheet import ADVISED_REPLICATIONS
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.summary import OutputAnalysis, analyze, check_choices
from warmuplab.analysis.study import records
from warmuplab.analysis.study.records import Adequacy, Assessment, ChecklistItem, Decision, Findings
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.warmup.result import Recommendation
from warmuplab.analysis.warmup.rule import cycles_of
from warmuplab.analysis.warmup.verdict_wording import subject
from warmuplab.analysis.words.names import capitalised
from warmuplab.analysis.words.numbers import count, number, percent
from warmuplab.analysis.words.quantities import Quantity
from warmuplab.analysis.words.timeline import Timeline

WARMUPS_PER_RUN = 4
FEWEST_KEPT = 20
NO_CUT = "There is no warm-up that leaves data to judge."
CHECKS = {
    "replications": "At least 5 replications",
    "run_length": "Run at least 4 times the warm-up",
    "bias": "Warm-up long enough",
    "precision": "Results precise enough",
}


def recommended(data: Dataset, choices: Choices) -> Decision:
    """The one warm-up that serves every output that counts."""
    found = one_warmup(data, choices.counted, tolerance=choices.tolerance)
    return Decision(plain(found.warmup), found.governing, found.time)


def decide(data: Dataset, choices: Choices, warmup: int | None = None) -> Choices:
    """Choices with one definite warm-up, counted on an output that counts.

    It is `warmup` observations of the governing output, else the user's, else the recommended.
    Where the data give no recommendation either, it stays None.
    """
    output = choices.warmup_output or choices.output
    if warmup is None and choices.warmup is not None and output in choices.counted:
        return replace(choices, warmup_output=output)
    advised = recommended(data, choices)
    if warmup is None:
        warmup = advised.warmup if choices.warmup is None else choices.cut_on(data, advised.output)
    given = {**choices.to_json(), "warmup": warmup, "warmup_output": advised.output}
    return parse_choices(data, given)


def judge(data: Dataset, choices: Choices) -> Check:
    """Unlike `Analysis.check`, it also judges data that give no warm-up."""
    return check_choices(data, choices, choices.warmup, choices.warmup_output or choices.output)


def assess(data: Dataset, choices: Choices, *, methods: bool = True) -> Assessment:
    """`choices` come from `decide`. Without `methods`, the methods and tests are not run."""
    data = data.labelled(choices.names)
    analysis, judged, outputs = analyze(data, choices), judge(data, choices), []
    for name, found in analysis.outputs.items():
        findings = _findings(data, choices, found, _adequacy(judged.outputs[name]))
        outputs.append(_with_methods(findings, found) if methods else findings)
    output, worst = choices.warmup_output or choices.output, judged.outputs[judged.governing]
    unanswered = (
        f"Answer this: {each.text} We assumed: {each.answers[0].text}" for each in data.questions
    )
    return Assessment(
        Decision(choices.warmup, output, data.time_at(output, choices.warmup)),
        choices.to_json(),
        tuple(outputs),
        replace(
            _adequacy(worst), verdict=judged.verdict, reason=judged.reason, remedy=judged.remedy
        ),
        recommended(data, choices),
        tuple(ChecklistItem("question", "Reading confirmed", False, each) for each in unanswered),
    )


def _findings(data: Dataset, choices: Choices, found: OutputAnalysis, left: Adequacy) -> Findings:
    runs, advice = data.runs[found.name], found.recommendation
    warmup, low, high = map(plain, (advice.warmup, advice.low, advice.high))
    return Findings(
        name=found.name,
        replications=runs.replications,
        observations=runs.length,
        cut=plain(found.cut),
        recommendation=records.Advice(
            warmup, low, high, advice.outcome, advice.reason, advice.notes
        ),
        estimate=None if found.estimate is None else _interval(found.estimate),
        uncut=_interval(found.uncut),
        bias_check=None,
        checks=checklist(data, choices, found, left),
        methods=(),
        tests=(),
        adequacy=left,
        needs=records.Need(warmup, advice.reason),
        cycles=cycles_of(runs),
    )


def _with_methods(findings: Findings, found: OutputAnalysis) -> Findings:
    def answer(method: str, verdict: Verdict) -> records.MethodCut:
        figures = plain([verdict.warmup, verdict.reason, verdict.settings])
        return records.MethodCut(method, METHODS[method].title, *figures)

    def outcome(method: str, test: TestResult) -> records.BiasTestOutcome:
        figures = plain([test.statistic, test.p_value, test.outcome, test.reason, test.settings])
        return records.BiasTestOutcome(method, METHODS[method].title, *figures)

    return replace(
        findings,
        bias_check=outcome(found.check.method, found.check) if found.check else None,
        methods=tuple(answer(*each) for each in found.methods.items()),
        tests=tuple(outcome(*each) for each in found.tests.items()),
    )


def _adequacy(found: OutputCheck) -> Adequacy:
    figures = plain([found.bias, found.low, found.high, found.share, found.left.run_length])
    return Adequacy(found.verdict, found.reason, found.remedy, found.name, *figures)


def _interval(found: Estimate) -> records.Interval:
    figures = found.mean, found.low, found.high, found.half_width, found.notes
    return records.Interval(*plain(figures, tuple))


def checklist(
    data: Dataset, choices: Choices, found: OutputAnalysis, left: Adequacy
) -> tuple[ChecklistItem, ...]:
    """Whether one output passes each of the CHECKS at the warm-up to sign, and why."""
    has_cut = choices.warmup is not None and found.estimate is not None
    outcomes = {
        "replications": _replications(data.runs[found.name]),
        "run_length": _run_length(data, choices, found.name, found.recommendation, found.cut or 0),
        "bias": (left.verdict == "enough", left.explained) if has_cut else (False, NO_CUT),
        "precision": _precision(data, choices, found),
    }
    return tuple(ChecklistItem(name, CHECKS[name], *outcomes[name]) for name in CHECKS)


def _replications(runs: Runs) -> tuple[bool, str]:
    made, copies = runs.replications, len(runs.copies)
    if made - copies >= ADVISED_REPLICATIONS:
        return True, f"There are {made - copies:,}."
    if copies:
        return (
            False,
            f"Of the {made:,} replications, {copies:,} are copies: give each its own seed.",
        )
    too_few = f"With {count(made, 'replication')}, chance is hard to judge"
    return False, f"{too_few}: make {ADVISED_REPLICATIONS} or more."


def short_run_warning(data: Dataset, choices: Choices, cuts: Mapping[str, int]) -> str:
    """What the checklist says of the output whose run falls shortest; empty if none does."""
    advice = one_warmup(data, choices.counted, tolerance=choices.tolerance).outputs
    worst = max(cuts, key=lambda name: _wanted(advice[name], cuts[name]) / data.whole_run(name))
    passed, detail = _run_length(data, choices, worst, advice[worst], cuts[worst])
    return "" if passed else detail


def _wanted(advice: Recommendation, cut: int) -> int:
    span = max(cut, advice.low or 0)  # a short cut must not make a short run look long enough
    return max(WARMUPS_PER_RUN * span, cut + FEWEST_KEPT, advice.run_length or 0)


def _run_length(
    data: Dataset, choices: Choices, output: str, advice: Recommendation, cut: int
) -> tuple[bool, str]:
    length, say = data.whole_run(output), Timeline.of(data, output, choices).say
    if advice.outcome == "not-settling":
        name = capitalised(subject(data, output))
        return False, f"{name} does not seem to settle, so it may have no steady state."
    span, wanted = max(cut, advice.low or 0), _wanted(advice, cut)
    if length < wanted or advice.warmup is None:
        longer = f"at least {say(wanted)}" if length < wanted else "longer"
        why = "to show that it settles" if advice.warmup is None else "beside its warm-up"
        return False, f"The run of {say(length)} is too short {why}: make it {longer}."
    if span == 0:
        return True, f"All of the run of {say(length)} is kept."
    times, start = number(length * 10 // span / 10), "warm-up" if cut == span else "start-up"
    return True, f"The run is {times} times as long as the {start}."


def _precision(data: Dataset, choices: Choices, found: OutputAnalysis) -> tuple[bool, str]:
    estimate, name = found.estimate, capitalised(subject(data, found.name))
    if estimate is None:
        return False, NO_CUT
    margin, size = estimate.half_width, abs(estimate.mean)
    if margin is None:
        return False, " ".join([f"{name} gets no 95% interval.", *estimate.notes[-1:]])
    if estimate.doubt:
        return False, f"{name}: {estimate.doubt[0].lower()}{estimate.doubt[1:]}"
    if wanted := choices.half_widths.get(found.name):
        reached, asked = map(Quantity.of(data, found.name).amount, (margin, wanted))
    elif margin and margin >= size:
        return False, f"{name} is too noisy to tell from 0: make more replications."
    else:
        wanted = choices.precision * size
        reached, asked = percent(margin / size if margin else 0), percent(choices.precision, 4)
    known = f"{name} is known to within {reached}, and you asked for {asked}"
    return (True, f"{known}.") if margin <= wanted else (False, f"{known}: make more replications.")
