"""warmuplab recheck: does a signed warm-up still hold for new output of the model?"""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.study.opening import open_study
from warmuplab.analysis.study.rechecking import Recheck, recheck
from warmuplab.analysis.study.records import Assessment, Findings
from warmuplab.analysis.words.names import spoken_name
from warmuplab.components.commands import sign
from warmuplab.components.commands.flags import WARMUP_HELP, Flags, share
from warmuplab.components.commands.questions import questions_json
from warmuplab.components.commands.reading_options import (
    declare_reading,
    given_options,
    named_study,
)
from warmuplab.components.commands.terminal import (
    picked,
    show,
    show_json,
    tabled,
)
from warmuplab.components.report import change
from warmuplab.components.report.phrases import fenced_name, verdict_word

MOST_ROWS = 40
HEADINGS = "Output", "Result before", "after", "Verdict before", "after"


def declare(flags: Flags) -> None:
    flags.value("study", "STUDY.warmup", "the signed study")
    flags.files("new output of the model")
    flags.json()
    flags.value("--tolerance", "SHARE", "as 0.02 or 2%% (default: the signed one)", type=share)
    renamed = "a signed output or measure, and its name in the new files"
    flags.repeated("--match", ("SIGNED", "NEW"), renamed)
    successor = flags.under("to sign the new output as the study's successor")
    sign.declare_signature(successor, required=False)
    successor.value("--warmup", "N", f"{WARMUP_HELP} (default: the signed one)")
    declare_reading(flags)


def run(args: argparse.Namespace) -> int:
    signing = args.by, args.target, args.note, args.model, args.warmup
    is_signing = any(flag is not None for flag in signing)
    if is_signing and (args.by is None or args.target is None):
        raise InputError("To sign a successor, give both --by NAME and -o STUDY.warmup.")
    study = open_study(args.study)
    args.model = args.model or study.revisions[-1].signature.model
    signature = sign.checked_signature(args) if is_signing else None
    other = named_study(args)
    source, options = (other.data, {}) if other else (args.files, given_options(args))
    match = dict(args.match or ())
    found = recheck(study, source, tolerance=args.tolerance, match=match, **options)
    if not args.json:
        show(*_lines(found))
    successor = None
    if signature:
        choices = found.choices
        if args.warmup is not None:
            choices = sign.at_typed_warmup(found.data, choices, args.warmup)
        told = sign.sign_and_tell(args.target, found.data, choices, signature, found.predecessor)
        if args.json:
            successor = open_study(args.target).fingerprint
        else:
            show("", *told)
    if args.json:
        show_json(_as_json(found) | {"successor": successor})
    return 0 if found.holds else 1


def _lines(found: Recheck) -> Iterator[str]:
    yield from (f"Question: {check.detail}" for check in found.after.checks)
    yield f"{change.ANSWERS[found.verdict]}."
    yield f"{found.reason} {found.remedy}".strip()
    yield ""
    yield from (f"{label}: {text}" for label, text in change.summary(found).items())
    yield f"Fingerprint: {found.study.fingerprint}"
    yield from (f"Note: {note}" for note in found.notes)
    yield ""
    sides = change.sides(found)
    rows = [HEADINGS] + [
        (
            fenced_name(spoken_name(found.data, name)),
            *results,
            *(verdict_word(each).lower() if each else "-" for each in verdicts),
        )
        for name, results, verdicts in sides[:MOST_ROWS]
    ]
    yield from tabled(rows)
    if len(sides) > MOST_ROWS:
        yield f"The worst {MOST_ROWS} of {len(sides):,} outputs; --json has them all."


def _as_json(found: Recheck) -> dict[str, Any]:
    def side(assessment: Assessment) -> dict[str, Any]:
        return {
            "decision": asdict(assessment.decision),
            "verdict": assessment.adequacy and assessment.adequacy.verdict,
            "outputs": {each.name: output(each) for each in assessment.outputs},
        }

    def output(findings: Findings) -> dict[str, Any]:
        return {
            "cut": findings.cut,
            "recommended": findings.need.warmup,
            "result": findings.estimate and asdict(findings.estimate),
            "adequacy": findings.adequacy and asdict(findings.adequacy),
        }

    return {
        "questions": questions_json(found.data),
        **picked(found, "holds", "verdict", "reason", "remedy", "notes"),
        "tolerance": found.choices.tolerance,
        "fingerprint": found.study.fingerprint,
        "before": side(found.before),
        "after": side(found.after),
    }
