"""Recompute a signed revision, and name every figure that comes out differently."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from warmuplab import __version__
from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.results.summary import Analysis, analyze
from warmuplab.analysis.study.assessing import assess
from warmuplab.analysis.study.checklist import CHECKS
from warmuplab.analysis.study.consistency import agree
from warmuplab.analysis.study.opening import Study
from warmuplab.analysis.study.records import Adequacy, Assessment, Findings, Revision
from warmuplab.analysis.warmup.check_result import VERDICTS
from warmuplab.analysis.warmup.verdict_wording import subject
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
        signed = checked_word(self.signed) if isinstance(self.signed, str) else self.signed
        said = [
            "none" if each is None else number(each, 9) if isinstance(each, float) else each
            for each in (signed, self.now)
        ]
        return f"{self.output}: {self.figure} was signed as {said[0]}, and is now {said[1]}"


def checked_word(stored: str) -> str:
    """A stored outcome, method or version. It is one word, so that no claim can hide in it."""
    return stored if re.fullmatch(r"[a-z0-9_.-]{1,30}", stored) else "unknown"


def verdict_said(verdict: str) -> str:
    return verdict.replace("-", " ") if verdict in VERDICTS else "unknown"


@dataclass(frozen=True, eq=False)
class Recomputed:
    """This release's findings on a signed decision, and where the signed ones differ.

    `shown` is what pages and reports print: its numbers and sentences are all made anew, since
    anyone can rewrite the stored ones. `overstated` says where a signed verdict or check is
    better than today's. If it says anything, the revision is not verified.
    """

    analysis: Analysis
    shown: Assessment
    differences: Sequence[Difference]
    overstated: Sequence[str]


@dataclass(frozen=True, eq=False)
class Verification:
    """`found` has an entry for each revision."""

    study: Study
    found: Sequence[Recomputed]

    @classmethod
    def of(cls, study: Study) -> "Verification":
        return cls(study, [recompute(study.data, each.assessment) for each in study.revisions])

    @property
    def suspect(self) -> bool:
        pairs = zip(self.study.revisions, self.found, strict=True)
        return any(is_suspect(revision, now.differences) for revision, now in pairs)

    @property
    def verified(self) -> bool:
        """A new revision mends one that an earlier rule passed wrongly."""
        return not (self.suspect or self.found[-1].overstated)


def recompute(data: Dataset, signed: Assessment) -> Recomputed:
    choices = parse_choices(data, signed.choices)
    refused = []
    if data.questions and not signed.checks:  # a later revision may have answered them
        data = data.twin(questions=())
    try:
        analysis = analyze(data, choices)
        fresh = assess(data, choices, analysis)
    except InputError as error:  # a setting that this release's method does not take
        refused = [Difference(signed.decision.output, "a setting", "usable", f"refused ({error})")]
        analysis = analyze(data, replace(choices, settings={}))
        fresh = assess(data, choices, analysis)
    differences = [*refused, *_study_differences(signed, fresh), *_differences(signed, fresh)]
    return Recomputed(analysis, fresh, differences, list(_overstated(data, signed, fresh)))


def _overstated(data: Dataset, signed: Assessment, fresh: Assessment) -> Iterator[str]:
    def is_better(then: Adequacy | None, now: Adequacy | None) -> bool:
        if then is None or now is None:
            return False
        return then.verdict not in VERDICTS[[*map(str, VERDICTS)].index(now.verdict) :]

    def both(then: Adequacy | None, now: Adequacy | None) -> str:
        assert then and now
        return (
            f"was signed as “{verdict_said(then.verdict)}”. Today it is "
            f"“{verdict_said(now.verdict)}”."
        )

    better = [
        each for each in signed.outputs if is_better(each.adequacy, fresh.of(each.name).adequacy)
    ]
    if is_better(signed.adequacy, fresh.adequacy):
        yield f"The verdict {both(signed.adequacy, fresh.adequacy)}"
    elif better:
        own = better[0]
        yield (
            f"The verdict on {subject(data, own.name)} "
            f"{both(own.adequacy, fresh.of(own.name).adequacy)}"
        )
    warned = {(output, check.name) for output, check in signed.warnings}
    hidden = {
        c.title: c for output, c in reversed(fresh.warnings) if (output, c.name) not in warned
    }
    for title, check in hidden.items():
        if check.name != "bias" or not better:
            yield f"“{title}” was signed as passed. Today it is not: {check.detail}"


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
    for check in (each for each in findings.checks if each.name in CHECKS):
        yield f"the check {check.name}", "passed" if check.passed else "warned", 0
    for answer in findings.methods:
        yield f"the warm-up by {checked_word(answer.method)}", answer.warmup, 0
    main = [("the bias check", findings.bias_check)] if findings.bias_check else []
    for name, test in [*main, *((checked_word(each.method), each) for each in findings.tests)]:
        yield f"the outcome of {name}", test.outcome, 0
        yield f"the statistic of {name}", test.statistic, NOISE
        yield f"the p-value of {name}", test.p_value, NOISE
