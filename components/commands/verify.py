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
from warmuplab.components.report import phrases
from warmuplab.components.report.phrases import NOT_A_PROOF, REVISE, SUSPECT, VERIFIED, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.warmup", help="the study to check")
    parser.add_argument(
        "--strict",
        action="store_true",
        help="also fail on any figure that this version computes differently",
    )


def run(args: argparse.Namespace) -> int:
    try:
        study = open_study(args.study)
    except ChangedStudyError as error:
        print("NOT VERIFIED: the data or decision changed after signing.")
        for change in error.changes:
            print(printable(f"  - {change}"))
        print(NOT_A_PROOF)
        return 1
    verification = Verification.of(study)
    for revision, now in zip(study.revisions, verification.found, strict=True):
        print("\n".join(map(printable, _lines(study, revision, now))))
    differs = any(now.differences or now.overstated for now in verification.found)
    if verification.suspect:
        print(f"NOT VERIFIED. {SUSPECT}")
    elif not verification.verified:
        print(f"NOT VERIFIED: what was signed is better than version {__version__} finds. {REVISE}")
    elif not differs:
        print(f"Verified: {VERIFIED}, and every verdict is reproduced.")
    elif args.strict:
        print(
            f"NOT REPRODUCED: version {__version__} computes some figures differently, as listed."
        )
    else:
        print(
            f"Verified: {VERIFIED}, and the latest verdict and checks hold today. Version "
            f"{__version__} computes some other figures differently, as listed."
        )
    print(NOT_A_PROOF)
    return int(not verification.verified or (args.strict and differs))


def _lines(study: Study, revision: Revision, now: Recomputed) -> Iterator[str]:
    signed, today = revision.assessment, now.shown.adequacy
    yield f"Revision {revision.number}: {phrases.decision_text(study.data, signed)}"
    yield (
        f"  signed by {revision.signature.by} on {phrases.signing_time(revision)}, "
        f"with version {checked_word(revision.product_version)}"
    )
    yield f"  fingerprint {revision.fingerprint}"
    if revision.predecessor:
        yield f"  succeeds {revision.predecessor.fingerprint}"
    yield (
        f"  signed verdict: {verdict_said(signed.adequacy.verdict) if signed.adequacy else 'none'}"
    )
    if today:
        yield f"  today's verdict: {verdict_said(today.verdict)}. {today.reason}"
    yield from (f"  DOES NOT HOLD: {each}" for each in now.overstated)
    yield from (f"  - {difference}" for difference in now.differences)
