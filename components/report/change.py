"""A re-check in words: the answer, and each output before and after."""

from dataclasses import dataclass

from warmuplab.analysis.study.rechecking import Recheck
from warmuplab.analysis.study.records import Findings
from warmuplab.analysis.words.numbers import percent
from warmuplab.components.report import phrases

ANSWERS = {
    "enough": "The signed warm-up still holds",
    "too-short": "The signed warm-up does not hold: it is too short",
    "cannot-tell": "The new data cannot show that the signed warm-up holds",
}


@dataclass(frozen=True)
class OutputState:
    """One output, before or after. `verdict` is empty where none was signed."""

    result: str
    verdict: str
    recommended: str


def sides(found: Recheck) -> list[tuple[str, OutputState | None, OutputState]]:
    """Each output that counts, the worst first. A new one has no side before."""

    def side(findings: Findings, *, signed: bool) -> OutputState:
        data, assessment = (found.study.data, found.before) if signed else (found.data, found.after)
        return OutputState(
            phrases.interval_text(data, findings.name, findings.estimate),
            findings.adequacy.verdict if findings.adequacy else "",
            phrases.advice_text(data, assessment, findings),
        )

    before = {each.name: side(each, signed=True) for each in found.before.outputs}
    return [
        (each.name, before.get(each.name), side(each, signed=False))
        for each in phrases.worst_first(found.after)
    ]


def signed_text(found: Recheck) -> str:
    revision = found.study.revisions[-1]
    return (
        f"{phrases.decision_text(found.study.data, found.before)}, by "
        f"{phrases.fenced_name(revision.signature.by)} on {phrases.signing_time(revision)}, with a "
        f"tolerance of {percent(found.study.choices.tolerance, 4)}"
    )


def recommended_texts(found: Recheck) -> tuple[str, str]:
    """Before and after."""
    return (
        phrases.recommended_text(found.study.data, found.before),
        phrases.recommended_text(found.data, found.after),
    )
