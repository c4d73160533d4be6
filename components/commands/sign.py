"""warmuplab sign: save a warm-up decision as a study, or as a new revision of one."""

import argparse
import sys
from pathlib import Path

from warmuplab.analysis.choices import parse_choices
from warmuplab.analysis.errors import InputError
from warmuplab.analysis.study.assessing import assess, decide
from warmuplab.analysis.study.signing import UnexplainedWarningsError, parse_signature, sign
from warmuplab.components.commands.reading_options import add_reading_arguments, read_files
from warmuplab.components.report.phrases import checklist_lines, decision_text, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="simulation output")
    add(
        "--warmup",
        type=int,
        required=True,
        metavar="N",
        help="observations to delete, counted on the output that needs the longest warm-up",
    )
    add("--by", required=True, metavar="NAME", help="who signs")
    add("--note", metavar="TEXT", help="your reasons; required if the checklist has a warning")
    add("--model", metavar="NAME", help="the model's name")
    add(
        "--output",
        dest="counted",
        action="append",
        metavar="NAME",
        help="an output that counts; may be repeated (default: all)",
    )
    add(
        "--precision",
        type=float,
        metavar="SHARE",
        help="the wanted half-width of the 95%% interval, as a share of the mean (default: 0.05)",
    )
    add("-o", dest="study", type=Path, required=True, metavar="STUDY.warmup", help="where to save")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    signature = parse_signature(args.by, args.model, note=args.note)
    if args.study.suffix.lower() != ".warmup":
        raise InputError(f"A study's name must end in .warmup, which {args.study.name!r} does not.")
    data = read_files(args)
    given = {"counted": args.counted, "precision": args.precision}
    if args.counted:
        given["output"] = args.counted[0]
    choices = decide(data, parse_choices(data, given), args.warmup)
    assessment = assess(data, choices)
    lines = [f"Warm-up: {decision_text(data, assessment)}", *checklist_lines(assessment)]
    summary = "\n".join(map(printable, lines))
    try:
        revision = sign(args.study, data, assessment, signature)
    except UnexplainedWarningsError as error:
        print(summary, file=sys.stderr)
        raise InputError(f'Not signed. {error} Add --note "your reason".') from None
    print(summary)
    print(f"Signed revision {revision.number} of {args.study}")
    print(f"Fingerprint: {revision.fingerprint}")
    return 0
