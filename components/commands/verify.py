"""warmuplab verify: check a study's hashes and means, then recompute what was signed."""

import argparse
from collections.abc import Iterator

from warmuplab import __version__
from warmuplab.analysis.study.opening import ChangedStudyError, Study, open_study
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.verifying import (
    Recomputed,
    Verification,
    checked_word,
    verdict_said,
)
from warmuplab.components.commands.flags import Flags
from warmuplab.components.commands.terminal import (
    show,
)
from warmuplab.components.report import phrases
from warmuplab.components.report.phrases import NOT_A_PROOF, REVISE, SUSPECT, VERIFIED
from warmuplab.components.report.subject import Subject


def declare(flags: Flags) -> None:
    flags.value("study", "STUDY.warmup", "the study to check")
    flags.switch("--strict", "also fail on any figure that this version computes differently")


def run(args: argparse.Namespace) -> int:
    try:
        study = open_study(args.study)
    except ChangedStudyError as error:
        changes = (f"  - {change}" for change in error.changes)
        show("NOT VERIFIED: the data or decision changed after signing.", *changes, NOT_A_PROOF)
        return 1
    verification = Verification.of(study)
    for revision, now in zip(study.revisions, verification.found, strict=True):
        show(*_lines(study, revision, now))
    differs = any(now.differences or now.overstated for now in verification.found)
    show(_conclusion(verification, differs=differs, strict=args.strict), NOT_A_PROOF)
    return 1 if not verification.verified or (args.strict and differs) else 0


def _conclusion(verification: Verification, *, differs: bool, strict: bool) -> str:
    if verification.suspect:
        return f"NOT VERIFIED. {SUSPECT}"
    if not verification.verified:
        return f"NOT VERIFIED: what was signed is better than version {__version__} finds. {REVISE}"
    if not differs:
        return f"Verified: {VERIFIED}, and every verdict is reproduced."
    if strict:
        return (
            f"NOT REPRODUCED: version {__version__} computes some figures differently, as listed."
        )
    return (
        f"Verified: {VERIFIED}, and the latest verdict and checks hold today. Version "
        f"{__version__} computes some other figures differently, as listed."
    )


def _lines(study: Study, revision: Revision, now: Recomputed) -> Iterator[str]:
    signed, today = revision.assessment, now.shown.adequacy
    yield f"Revision {revision.number}: {Subject(study.data, signed).decision}"
    yield (
        f"  signed by {revision.signature.by} on {phrases.signing_time(revision)}, "
        f"with version {checked_word(revision.product_version)}"
    )
    yield f"  fingerprint {revision.fingerprint}"
    if revision.predecessor:
        yield f"  succeeds {revision.predecessor.fingerprint}"
    verdict = verdict_said(signed.adequacy.verdict) if signed.adequacy else "none"
    yield f"  signed verdict: {verdict}"
    if today:
        yield f"  today's verdict: {verdict_said(today.verdict)}. {today.reason}"
    yield from (f"  DOES NOT HOLD: {each}" for each in now.overstated)
    yield from (f"  - {difference}" for difference in now.differences)
