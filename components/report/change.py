"""A re-check in words, the same on its page and at the command line."""

from warmuplab.analysis.study.rechecking import Recheck
from warmuplab.analysis.words.numbers import percent
from warmuplab.components.report.phrases import fenced_name, signing_time
from warmuplab.components.report.subject import Subject

ANSWERS = {
    "enough": "The signed warm-up still holds",
    "too-short": "The signed warm-up does not hold: it is too short",
    "cannot-tell": "The new data cannot show that the signed warm-up holds",
}


def summary(found: Recheck) -> dict[str, str]:
    """What was signed, and what is recommended before and after, by label."""
    before, signed = Subject(found.study.data, found.before), found.study.revisions[-1]
    return {
        "Signed": f"{before.decision}, by {fenced_name(signed.signature.by)} on "
        f"{signing_time(signed)}, with a tolerance of {percent(before.choices.tolerance, 4)}",
        "Recommended before": before.recommendation,
        "Recommended after": Subject(found.data, found.after).recommendation,
    }


def sides(found: Recheck) -> list[tuple[str, tuple[str, str], tuple[str, str]]]:
    """Each output, the worst first, with its results and its verdicts, before and after.

    The verdict before is empty where none was signed.
    """
    before, after = Subject(found.study.data, found.before), Subject(found.data, found.after)
    signed, rows = {each.name: each for each in found.before.outputs}, []
    for now in after.worst_first:
        then = signed.get(now.name)
        result = before.result(now.name, then.estimate) if then else "new"
        results = result, after.result(now.name, now.estimate)
        rows.append((now.name, results, (then.verdict if then else "", now.verdict)))
    return rows
