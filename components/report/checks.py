"""The checklist over all outputs, with each finding said once."""

from collections.abc import Iterator
from dataclasses import dataclass

from warmuplab.analysis.study.records import Assessment, Check
from warmuplab.components.report.phrases import name_list, spoken, verdict_word, worst_first
from warmuplab.components.words.wording import count


@dataclass(frozen=True)
class CheckSummary:
    """One line of the checklist. `findings` has the outputs of each warning, the worst first."""

    title: str
    passed: bool
    detail: str
    findings: dict[str, list[str]]


def summarise_checks(assessment: Assessment) -> list[CheckSummary]:
    """The verdict on the warm-up comes first, after any doubt about the reading."""
    outputs = worst_first(assessment)
    lines = [CheckSummary(c.title, c.passed, c.detail, {}) for c in assessment.checks]
    for check in sorted(outputs[0].checks, key=lambda check: check.name != "bias"):
        findings: dict[str, list[str]] = {}
        first = [assessment.neediest] if check.name == "recommendation" else []
        for each in first + [each for each in outputs if not first or each is not first[0]]:
            for own in each.checks:
                if own.name == check.name and not own.passed:
                    findings.setdefault(own.detail, []).append(each.name)
        detail = _detail(assessment, check, findings)
        lines.append(CheckSummary(check.title, not findings, detail, findings))
    return lines


def _detail(assessment: Assessment, check: Check, findings: dict[str, list[str]]) -> str:
    total = len(assessment.outputs)
    failed = [name for names in findings.values() for name in names]
    share = f"Not met by {len(failed):,} of {total:,} outputs"
    if (
        check.name == "bias"
        and (left := assessment.adequacy)
        and assessment.decision.warmup is not None
    ):
        return f"{verdict_word(left.verdict)}. {left.reason}" + f" {share}." * (len(failed) > 1)
    if total == 1:
        return check.detail
    if not failed:
        return "Both outputs." if total == 2 else f"All {total:,} outputs."
    if len(findings) == 1:
        whose = "Every output" if len(failed) == total else name_list(failed)
        return f"{whose}: {next(iter(findings))}"
    return f"{share}, such as {spoken(failed[0])}: {next(iter(findings))}"


def checklist_outcome(assessment: Assessment) -> str:
    failed = sum(not line.passed for line in summarise_checks(assessment))
    return count(failed, "warning") if failed else "all checks passed"


def checklist_lines(assessment: Assessment) -> Iterator[str]:
    for line in summarise_checks(assessment):
        yield f"  {'passed ' if line.passed else 'WARNING'}  {line.title}: {line.detail}"
