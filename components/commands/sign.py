"""warmuplab sign: save a warm-up decision as a study, or as a new revision of one."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from warmuplab.analysis.core.choices import Choices
from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError, StudyError
from warmuplab.analysis.study.assessing import assess, decide, recommended
from warmuplab.analysis.study.opening import open_study
from warmuplab.analysis.study.records import Predecessor, Signature
from warmuplab.analysis.study.signing import (
    AlreadySignedError,
    UnexplainedWarningsError,
    parse_signature,
    sign,
)
from warmuplab.analysis.study.stored_data import includes, same_files
from warmuplab.analysis.words.notes import listing
from warmuplab.components.commands.flags import WARMUP_HELP, Flags
from warmuplab.components.commands.reading_options import declare_reading, read_files
from warmuplab.components.commands.terminal import (
    show,
)
from warmuplab.components.commands.typed import typed_choices, typed_cut
from warmuplab.components.report.subject import Subject

COUNTED_ON = "A count is of the output that needs the longest warm-up"


def declare(flags: Flags) -> None:
    flags.files("simulation output, or a study")
    flags.value("--warmup", "N", f"{WARMUP_HELP}. {COUNTED_ON}", required=True)
    declare_signature(flags, required=True)
    flags.results()
    flags.names()
    flags.judging()
    declare_reading(flags)


def declare_signature(flags: Flags, *, required: bool) -> None:
    flags.value("--by", "NAME", "who signs", required=required)
    flags.value("--note", "TEXT", "your reasons; required if the checklist has a warning")
    flags.value("--model", "NAME", "the model's name")
    flags.value("-o", "STUDY.warmup", "where to save", dest="target", type=Path, required=required)


def run(args: argparse.Namespace) -> int:
    signature = checked_signature(args)
    data = _as_signed_before(read_files(args), args.target)
    first = args.counted[0] if args.counted else None
    choices = at_typed_warmup(data, typed_choices(args, data, output=first), args.warmup)
    show(*sign_and_tell(args.target, data, choices, signature))
    return 0


def _as_signed_before(data: Dataset, target: Path) -> Dataset:
    """A new revision is judged on the study's own copy of the data, as it will be verified.

    A newer reader may find more outputs in the same files. The study keeps to those that it has.
    """
    try:
        earlier = open_study(target).data
    except StudyError:  # there is none, or signing will say what is wrong with it
        return data
    added = [name for name in data.outputs if name not in earlier.outputs]
    is_same_reading = same_files(data, earlier) and data.options == earlier.options
    if not includes(data, earlier) or (added and not is_same_reading):
        return data
    if added:
        show(f"Not in {target.name}, so not signed: {listing(added)}.", file=sys.stderr)
    return replace(earlier, questions=data.questions)


def checked_signature(args: argparse.Namespace) -> Signature:
    signature = parse_signature(args.by, args.model, note=args.note)
    if args.target.suffix.lower() != ".warmup":
        name = args.target.name
        raise InputError(f"A study's name must end in .warmup, which {name!r} does not.")
    return signature


def at_typed_warmup(data: Dataset, choices: Choices, typed: str) -> Choices:
    governing = recommended(data, choices).output
    return decide(data, choices, typed_cut(typed, data, choices, governing))


def sign_and_tell(
    path: Path,
    data: Dataset,
    choices: Choices,
    signature: Signature,
    predecessor: Predecessor | None = None,
) -> list[str]:
    """Sign, and return what to print."""
    assessment = assess(data, choices)
    subject = Subject(data, assessment)
    lines = [f"Warm-up: {subject.decision}"]
    for line in subject.checklist:
        lines.append(f"  passed   {line.title}" if line.passed else f"  WARNING  {line.detail}")
    if assessment.adequacy and assessment.adequacy.verdict == "enough":
        lines.append(assessment.adequacy.reason)
    lines += [f"Left out: {each}" for each in subject.dropped]
    try:
        revision = sign(path, data, assessment, signature, predecessor)
        lines.append(f"Signed revision {revision.number} of {path}")
    except AlreadySignedError as repeat:
        revision = repeat.revision
        lines.append(f"{repeat} {path} is unchanged.")
    except UnexplainedWarningsError as error:
        show(*lines, file=sys.stderr)
        raise InputError(f'Not signed. {error} Add --note "your reason".') from None
    lines.append(f"Fingerprint: {revision.fingerprint}")
    if revision.predecessor:
        lines.append(f"Succeeds: {revision.predecessor.fingerprint}")
    return lines
