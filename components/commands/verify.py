"""warmuplab verify: check a study's hashes, then recompute what was signed."""

import argparse

from warmuplab import __version__
from warmuplab.analysis.study.opening import ChangedStudyError, Study, open_study
from warmuplab.analysis.study.records import Revision
from warmuplab.analysis.study.verifying import recompute
from warmuplab.components.report.phrases import (
    NOT_A_PROOF,
    decision_text,
    printable,
    signing_time,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.warmup", help="the study to check")


def run(args: argparse.Namespace) -> int:
    try:
        study = open_study(args.study)
    except ChangedStudyError as error:
        print("NOT VERIFIED: the data or decision changed after signing.")
        for change in error.changes:
            print(printable(f"  - {change}"))
        print(NOT_A_PROOF)
        return 1
    differing = [each for each in study.revisions if not _show_recomputed(study, each)]
    if not differing:
        print("Verified: the data and decisions are unchanged, and every verdict is reproduced.")
    elif any(each.product_version == __version__ for each in differing):
        print(
            f"NOT VERIFIED: the hashes match, but version {__version__}, which signed the study, "
            "now gives other verdicts. Either the data or decision changed and the hashes were "
            "rebuilt, or this machine's numeric libraries compute differently."
        )
    else:
        version = differing[-1].product_version
        print(
            printable(
                "NOT REPRODUCED: the data and decisions are unchanged, but a different version "
                f"({__version__}) computes some verdicts differently. The signed figures stand; "
                f"version {version} should reproduce them."
            )
        )
    print(NOT_A_PROOF)
    return 1 if differing else 0


def _show_recomputed(study: Study, revision: Revision) -> bool:
    _, found = recompute(study.data, revision.assessment)
    lines = [
        f"Revision {revision.number}: {decision_text(study.data, revision.assessment)}",
        f"  signed by {revision.signature.by} on {signing_time(revision)}, "
        f"with version {revision.product_version}",
        f"  fingerprint {revision.fingerprint}",
        *(f"  - {difference}" for difference in found),
    ]
    print("\n".join(map(printable, lines)))
    return not found
