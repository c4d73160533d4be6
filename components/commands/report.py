"""warmuplab report: a study's signed report, or an unsigned one of plain files."""

import argparse
import sys
from pathlib import Path

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.storage.atomic import atomic_write
from warmuplab.analysis.study.assessing import decide
from warmuplab.analysis.study.opening import ChangedStudyError
from warmuplab.components.commands.flags import Flags
from warmuplab.components.commands.reading_options import (
    declare_reading,
    named_study,
    read_files,
)
from warmuplab.components.commands.terminal import (
    show,
)
from warmuplab.components.commands.typed import typed_choices
from warmuplab.components.report.subject import Subject


def declare(flags: Flags) -> None:
    flags.files("a .warmup study, or simulation output")
    flags.value("-o", "REPORT", "a .pdf or .html file", dest="report", type=Path, required=True)
    flags.switch("--brief", "only what a manager needs, in one or two pages")
    flags.names()
    flags.judging()
    declare_reading(flags)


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
        show(f"warmuplab: {error} No report was written.", file=sys.stderr)
        return 1
    content = render(compose(subject, brief=args.brief))
    with atomic_write(args.report) as file:
        file.write(content)
    state = f"revision {subject.revision.number}" if subject.revision else "not signed"
    show(f"Wrote {args.report} ({state})")
    if subject.doubts:
        show(" ".join(["NOT VERIFIED, as its first page says.", *subject.doubts]))
    elif subject.differences:
        show("It shows today's figures. Some differ from the signed ones: see warmuplab verify.")
    if subject.answer.verdict is None:
        show(f"{subject.answer.headline} {subject.answer.details}")
    return 1 if subject.doubts or subject.answer.verdict is None else 0


def _subject(args: argparse.Namespace) -> Subject:
    study = named_study(args)
    if study is None:
        data = read_files(args)
        return Subject.unsigned(data, decide(data, typed_choices(args, data)))
    if any(flag is not None for flag in (args.name, args.tolerance, args.time_unit)):
        raise InputError("A study is reported as signed. Give it alone, or sign a new revision.")
    return Subject.signed(study)
