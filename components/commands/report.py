"""warmuplab report: a study's signed report, or an unsigned one of plain files."""

import argparse
import sys
from pathlib import Path

from warmuplab.analysis.core.choices import parse_choices
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.study.assessing import decide
from warmuplab.analysis.study.opening import ChangedStudyError
from warmuplab.components.commands.reading_options import (
    add_reading_arguments,
    named_study,
    read_files,
)
from warmuplab.components.commands.warmup_options import (
    add_judging_arguments,
    add_name_argument,
    typed_names,
)
from warmuplab.components.report.phrases import printable
from warmuplab.components.report.subject import Subject


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a .warmup study, or simulation output")
    add(
        "-o", dest="report", type=Path, required=True, metavar="REPORT", help="a .pdf or .html file"
    )
    add("--brief", action="store_true", help="only what a manager needs, in one or two pages")
    add_name_argument(parser)
    add_judging_arguments(parser)
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from warmuplab.components.report.document import FORMATS, compose  # loads Matplotlib

    render = FORMATS.get(args.report.suffix.lower().removeprefix("."))
    if render is None:
        raise InputError(f"A report's name must end in .pdf or .html, not {args.report.name!r}.")
    if args.report.resolve() in (Path(name).resolve() for name in args.files):
        raise InputError(f"{args.report} is the input too. Give the report another name.")
    try:
        subject = _subject(args)
    except ChangedStudyError as error:
        print(printable(f"warmuplab: {error} No report was written."), file=sys.stderr)
        return 1
    content = render(compose(subject, brief=args.brief))
    with atomic_write(args.report) as file:
        file.write(content)
    state = f"revision {subject.revision.number}" if subject.revision else "not signed"
    print(f"Wrote {args.report} ({state})")
    if subject.doubts:
        print(printable(" ".join(["NOT VERIFIED, as its first page says.", *subject.doubts])))
    elif subject.differences:
        print("It shows today's figures. Some differ from the signed ones: see warmuplab verify.")
    if subject.answer.verdict is None:
        print(printable(f"{subject.answer.headline} {subject.answer.details}"))
    return 1 if subject.doubts or subject.answer.verdict is None else 0


def _subject(args: argparse.Namespace) -> Subject:
    given = {"tolerance": args.tolerance, "unit": args.time_unit}
    if (study := named_study(args)) is not None:
        if args.name or any(value is not None for value in given.values()):
            raise InputError(
                "A study is reported as signed. Give it alone, or sign a new revision."
            )
        return Subject.signed(study)
    data = read_files(args)
    return Subject.unsigned(
        data, decide(data, parse_choices(data, given | {"names": typed_names(args, data)}))
    )
