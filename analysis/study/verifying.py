"""Recompute a signed revision, and name every figure that comes out differently."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from warmuplab import __version__
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.consistency import agree
from warmuplab.analysis.study.records import Assessment, Findings, Revision
from warmuplab.analysis.words.numbers import number

# Processors and numeric libraries differ in the last digits of sums and of distributions.
SHARE = 1e-6
NOISE = 1e-9  # beside a probability, a test statistic, or a mean as a share of its interval's ends

Figure = int | float | str | None


@dataclass(frozen=True)
class Difference:
    output: str
    figure: str
    signed: Figure
    now: Figure

    def __str__(self) -> str:
        signed, now = (
            "none" if each is None else number(each, 9) if isinstance(each, float) else each
            for each in (self.signed, self.now)
        )
        return f"{self.output}: {self.figure} was signed as {signed}, and is now {now}"


@dataclass(frozen=True, eq=False)
class Recomputed:
    """This release's results for a revision's choices, and where the signed ones differ."""

    analysis: Analysis
    assessment: Assessment
    differences: Sequence[Difference]


def recompute(data: Dataset, signed: Assessment) -> Recomputed:
    choices = parse_choices(data, signed.choices)
    refused = []
    try:
        analysis = analyze(data, choices)
        fresh = assess(data, choices, analysis)
    except InputError as error:  # a setting that this release's method does not take
        refused = [Difference(signed.decision.output, "a setting", "usable", f"refused ({error})")]
        analysis = analyze(data, replace(choices, settings={}))
        fresh = assess(data, choices, analysis)
    differences = [*refused, *_study_differences(signed, fresh), *_differences(signed, fresh)]
    return Recomputed(analysis, fresh, differences)


def is_suspect(revision: Revision, differences: Sequence[Difference]) -> bool:
    """Another version may judge the same data differently. The one that signed may not."""
    return bool(differences) and revision.product_version == __version__


def _study_differences(signed: Assessment, fresh: Assessment) -> Iterator[Difference]:
    """Not its open questions: a later revision may have answered those of the stored data."""

    def figures(each: Assessment) -> dict[str, Figure]:
        found: dict[str, Figure] = {}
        if each.adequacy:
            found["the verdict"] = each.adequacy.verdict
        if each.recommended:
            found["the one recommended warm-up"] = each.recommended.warmup
            found["the governing output"] = each.recommended.output
        return found

    now = figures(fresh)
    for label, value in figures(signed).items():
        if value != now[label]:
            yield Difference("The study", label, value, now[label])


def _differences(signed: Assessment, fresh: Assessment) -> list[Difference]:
    """Wording is not compared, and neither are methods that were added since the signing."""
    today = {each.name: each for each in fresh.outputs}
    found = []
    for findings in signed.outputs:
        now = {label: value for label, value, _ in _figures(today[findings.name])}
        for label, value, margin in _figures(findings):
            other = now.get(label, "no longer computed")
            if isinstance(value, float) and isinstance(other, float):
                same = agree(value, other, SHARE, margin)
            else:
                same = value == other
            if not same:
                found.append(Difference(findings.name, label, value, other))
    return found


def _figures(findings: Findings) -> Iterator[tuple[str, Figure, float]]:
    """Each figure with its label, and the absolute difference that is only rounding."""
    advice = findings.recommendation
    yield "the cut", findings.cut, 0
    yield "the recommendation", advice.outcome, 0
    yield "the recommended warm-up", advice.warmup, 0
    yield "the earliest end of the transient", advice.low, 0
    yield "the latest end of the transient", advice.high, 0
    for name, interval in ("estimate", findings.estimate), ("uncut estimate", findings.uncut):
        if interval is not None:
            margin = NOISE * (abs(interval.mean) + (interval.half_width or 0))
            for part in "mean", "low", "high", "half_width":
                yield f"the {name}'s {part}", getattr(interval, part), margin
    if findings.needs:
        yield "the warm-up needed in the study", findings.needs.warmup, 0
    if left := findings.adequacy:
        yield "the verdict", left.verdict, 0
        margin = SHARE * max(
            abs(left.low or 0), abs(left.high or 0), NOISE * abs(findings.uncut.mean)
        )
        for part in "bias", "low", "high":
            yield f"the bias left ({part})", getattr(left, part), margin
    for check in findings.checks:
        yield f"the check {check.name}", "passed" if check.passed else "a warning", 0
    for answer in findings.methods:
        yield f"the warm-up by {answer.method}", answer.warmup, 0
    main = [("the bias check", findings.bias_check)] if findings.bias_check else []
    for name, test in [*main, *((each.method, each) for each in findings.tests)]:
        yield f"the outcome of {name}", test.outcome, 0
        yield f"the statistic of {name}", test.statistic, NOISE
        yield f"the p-value of {name}", test.p_value, NOISE
