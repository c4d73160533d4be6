"""From live results to the plain records that a study keeps."""

from dataclasses import replace

from warmuplab.analysis.core.choices import Choices, parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.plain import plain
from warmuplab.analysis.core.verdicts import TestResult, Verdict
from warmuplab.analysis.methods import METHODS
from warmuplab.analysis.results.estimate import Estimate
from warmuplab.analysis.results.summary import Analysis, OutputAnalysis, analyze, check_choices
from warmuplab.analysis.study.checklist import Case, checklist, study_checklist
from warmuplab.analysis.study.records import (
    Adequacy,
    Advice,
    Assessment,
    BiasTestOutcome,
    Decision,
    Findings,
    Interval,
    MethodCut,
    Need,
)
from warmuplab.analysis.warmup.check_result import Check, OutputCheck
from warmuplab.analysis.warmup.one_warmup import one_warmup
from warmuplab.analysis.warmup.rule import cycles_of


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


def assess(
    data: Dataset, choices: Choices, analysis: Analysis | None = None, *, methods: bool = True
) -> Assessment:
    """`choices` come from `decide`. Pass their `analysis` where it is at hand.

    Without `methods`, it spares the wait for every method's verdict and every test.
    """
    data = data.labelled(choices.names)
    analysis = analysis or analyze(data, choices)
    output, advised = choices.warmup_output or choices.output, recommended(data, choices)
    judged, outputs = judge(data, choices), []
    for name, found in analysis.outputs.items():
        case = Case(data, found, _adequacy(judged.outputs[name]), choices)
        outputs.append(_findings(case, found) if methods else _main_findings(case, found))
    return Assessment(
        Decision(choices.warmup, output, data.time_at(output, choices.warmup)),
        choices.to_json(),
        tuple(outputs),
        replace(
            _adequacy(judged.outputs[judged.governing]),
            verdict=judged.verdict,
            reason=judged.reason,
            remedy=judged.remedy,
        ),
        advised,
        study_checklist(data),
    )


def _findings(case: Case, found: OutputAnalysis) -> Findings:
    return replace(
        _main_findings(case, found),
        bias_check=None if found.check is None else _test(found.check.method, found.check),
        methods=tuple(_answer(method, each) for method, each in found.methods.items()),
        tests=tuple(_test(method, each) for method, each in found.tests.items()),
    )


def _main_findings(case: Case, found: OutputAnalysis) -> Findings:
    advice = found.recommendation
    warmup, low, high = map(plain, (advice.warmup, advice.low, advice.high))
    return Findings(
        name=found.name,
        replications=case.runs.replications,
        observations=case.runs.length,
        cut=plain(found.cut),
        recommendation=Advice(warmup, low, high, advice.outcome, advice.reason, advice.notes),
        estimate=None if found.estimate is None else _interval(found.estimate),
        uncut=_interval(found.uncut),
        bias_check=None,
        checks=checklist(case),
        methods=(),
        tests=(),
        adequacy=case.adequacy,
        needs=Need(warmup, advice.reason),
        cycles=cycles_of(case.runs),
    )


def _adequacy(found: OutputCheck) -> Adequacy:
    numbers = map(plain, (found.bias, found.low, found.high, found.share, found.left.run_length))
    return Adequacy(found.verdict, found.reason, found.remedy, found.name, *numbers)


def _interval(found: Estimate) -> Interval:
    numbers = map(plain, (found.mean, found.low, found.high, found.half_width))
    mean, low, high, half_width = numbers
    return Interval(mean, low, high, half_width, tuple(found.notes))


def _answer(method: str, verdict: Verdict) -> MethodCut:
    title = METHODS[method].title
    return MethodCut(method, title, plain(verdict.warmup), verdict.reason, plain(verdict.settings))


def _test(method: str, result: TestResult) -> BiasTestOutcome:
    statistic, p_value, settings = map(plain, (result.statistic, result.p_value, result.settings))
    title = METHODS[method].title
    return BiasTestOutcome(
        method, title, statistic, p_value, result.outcome, result.reason, settings
    )
