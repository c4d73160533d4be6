"""The checklist over all outputs, with each finding said once."""

from collections.abc import Iterator
from dataclasses import dataclass

from warmuplab.analysis.study.records import Assessment, ChecklistItem, Findings
from warmuplab.analysis.words.numbers import count
from warmuplab.components.report.phrases import worst_first


@dataclass(frozen=True)
class CheckSummary:
    """One line of the checklist. `findings` has the outputs of each warning, the worst first."""

    name: str
    title: str
    passed: bool
    detail: str
    findings: dict[str, list[str]]


def summarise_checks(assessment: Assessment) -> list[CheckSummary]:
    """The verdict on the warm-up comes first, after any doubt about the reading."""
    outputs = worst_first(assessment)
    lines = [CheckSummary(c.name, c.title, c.passed, c.detail, {}) for c in assessment.checks]
    for check in sorted(outputs[0].checks, key=lambda check: check.name != "bias"):
        findings: dict[str, list[str]] = {}
        for each in sorted(outputs, key=_noise) if check.name == "precision" else outputs:
            for own in each.checks:
                if own.name == check.name and not own.passed:
                    findings.setdefault(own.detail, []).append(each.name)
        detail = _detail(assessment, check, findings)
        lines.append(CheckSummary(check.name, check.title, not findings, detail, findings))
    return lines


def _noise(findings: Findings) -> float:
    """The least precise result sorts first."""
    found = findings.estimate
    return -(found.half_width or 0) / abs(found.mean) if found and found.mean else 0


def _detail(assessment: Assessment, check: ChecklistItem, findings: dict[str, list[str]]) -> str:
    total, left = len(assessment.outputs), assessment.adequacy
    if check.name == "bias" and left and assessment.decision.warmup is not None:
        return f"{left.reason} {left.remedy}".strip()
    if not findings:
        return check.detail if total == 1 else f"For all {total:,} results."
    first, *others = findings
    more = sum(len(findings[each]) for each in others) if check.name == "precision" else 0
    return first + f" The same goes for {count(more, 'other result')}." * bool(more)


def checklist_outcome(assessment: Assessment) -> str:
    failed = sum(not line.passed for line in summarise_checks(assessment))
    return count(failed, "warning") if failed else "all checks passed"


def checklist_lines(assessment: Assessment) -> Iterator[str]:
    for line in summarise_checks(assessment):
        yield f"  passed   {line.title}" if line.passed else f"  WARNING  {line.detail}"
