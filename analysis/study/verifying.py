"""Recompute a signed revision, and name every figure that comes out differently."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from warmuplab import __version__
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.assessing import CHECKS, assess
from warmuplab.analysis.study.opening import Study, agree
from warmuplab.analysis.study.records import Assessment, Findings, Revision
from warmuplab.analysis.warmup.check_result import VERDICTS
from warmuplab.analysis.warmup.verdict_wording import subject
from warmuplab.analysis.words.numbers import number

# Processors and numeric libraries differ in the last digits of sums and of distributions.
SHARE = 1e-6
NOISE = 1e-9  # beside a probability, a test statistic, or a mean as a share of its interval's ends
Figure = tuple[str, int | float | str | None, float]  # a label, a value, and what is only rounding


@dataclass(frozen=True, eq=False)
class Recomputed:
    """This release's findings on a signed revision, and where the signed ones differ.

    `shown` is what pages and reports print: its numbers and sentences are all made anew, since
    anyone can rewrite the stored ones. `overstated` says where a signed verdict or check is
    better than today's. If it says anything, the revision is not verified.
    """

    revision: Revision
    shown: Assessment
    differences: Sequence[str]
    overstated: Sequence[str]


@dataclass(frozen=True, eq=False)
class Verification:
    """`found` has an entry for each revision."""

    found: Sequence[Recomputed]

    @classmethod
    def of(cls, study: Study) -> "Verification":
        return cls([recompute(study.data, each) for each in study.revisions])

    @property
    def suspect(self) -> bool:
        """Another version may judge the same data differently. The one that signed may not."""
        differing = (each.revision for each in self.found if each.differences)
        return any(revision.product_version == __version__ for revision in differing)

    @property
    def verified(self) -> bool:
        """A new revision mends one that an earlier rule passed wrongly."""
        return not (self.suspect or self.found[-1].overstated)


def checked_word(stored: str) -> str:
    """A stored outcome, method or version. It is one word, so that no claim can hide in it."""
    return stored if re.fullmatch(r"[a-z0-9_.-]{1,30}", stored) else "unknown"


def verdict_said(verdict: str) -> str:
    return verdict.replace("-", " ") if verdict in VERDICTS else "unknown"


def recompute(data: Dataset, revision: Revision) -> Recomputed:
    signed, differences = revision.assessment, []
    choices = parse_choices(data, signed.choices)
    if not signed.checks:  # the stored data may hold questions that this revision has answered
        data = data.twin(questions=())
    try:
        fresh = assess(data, choices)
    except InputError as error:  # a setting that this release's method does not take
        fresh = assess(data, replace(choices, settings={}))
        refused = f"a setting was signed as usable, and is now refused ({error})"
        differences.append(f"{signed.decision.output}: {refused}")
    differences += _differences("The study", _study_figures(signed), _study_figures(fresh))
    for each in signed.outputs:
        differences += _differences(each.name, _figures(each), _figures(fresh.of(each.name)))
    return Recomputed(revision, fresh, differences, list(_overstated(data, signed, fresh)))


def _overstated(data: Dataset, signed: Assessment, fresh: Assessment) -> Iterator[str]:
    outputs = [each for each in signed.outputs if _is_better(each, fresh.of(each.name))]
    if _is_better(signed, fresh):
        yield f"The verdict {_then_and_now(signed.verdict, fresh.verdict)}"
    elif outputs:
        name, then = outputs[0].name, outputs[0].verdict
        yield f"The verdict on {subject(data, name)} {_then_and_now(then, fresh.of(name).verdict)}"
    warned = {(output, check.name) for output, check in signed.warnings}
    hidden = [check for output, check in fresh.warnings if (output, check.name) not in warned]
    for check in {check.name: check for check in reversed(hidden)}.values():  # each one's first
        if check.name != "bias" or not outputs:
            yield f"“{check.title}” was signed as passed. Today it is not: {check.detail}"


def _is_better(then: Assessment | Findings, now: Assessment | Findings) -> bool:
    """A word that is no verdict counts as better than any."""
    no_better = VERDICTS[VERDICTS.index(now.verdict) :]
    return then.adequacy is not None and then.verdict not in no_better


def _then_and_now(then: str, now: str) -> str:
    return f"was signed as “{verdict_said(then)}”. Today it is “{verdict_said(now)}”."


def _differences(owner: str, signed: Iterator[Figure], fresh: Iterator[Figure]) -> Iterator[str]:
    """Wording is not compared, and neither are methods that were added since the signing."""
    today = {label: value for label, value, _ in fresh}
    for label, value, margin in signed:
        now = today.get(label, "no longer computed")
        if not agree(value, now, SHARE, margin):
            then = checked_word(value) if isinstance(value, str) else value
            yield f"{owner}: {label} was signed as {_said(then)}, and is now {_said(now)}"


def _said(value: object) -> str:
    if isinstance(value, float):
        return number(value, 9)
    return "none" if value is None else str(value)


def _study_figures(assessment: Assessment) -> Iterator[Figure]:
    if assessment.adequacy:
        yield "the verdict", assessment.verdict, 0
    if assessment.recommended:
        yield "the one recommended warm-up", assessment.recommended.warmup, 0
        yield "the governing output", assessment.recommended.output, 0


def _figures(findings: Findings) -> Iterator[Figure]:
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
        largest = max(abs(left.low or 0), abs(left.high or 0), NOISE * abs(findings.uncut.mean))
        for part in "bias", "low", "high":
            yield f"the bias left ({part})", getattr(left, part), SHARE * largest
    for check in (each for each in findings.checks if each.name in CHECKS):
        yield f"the check {check.name}", "passed" if check.passed else "warned", 0
    for answer in findings.methods:
        yield f"the warm-up by {checked_word(answer.method)}", answer.warmup, 0
    main = [("the bias check", findings.bias_check)] if findings.bias_check else []
    for name, test in [*main, *((checked_word(each.method), each) for each in findings.tests)]:
        yield f"the outcome of {name}", test.outcome, 0
        yield f"the statistic of {name}", test.statistic, NOISE
        yield f"the p-value of {name}", test.p_value, NOISE
