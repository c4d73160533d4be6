"""The flags that correct how files are read, shared by every command that takes files."""

import argparse
from typing import TYPE_CHECKING, Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.reading import read
from warmuplab.analysis.reading.options import CHOICES, KEYWORDS, ROLES, SEPARATORS

if TYPE_CHECKING:
    from warmuplab.analysis.study.opening import Study


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("if the files are read wrongly").add_argument
    add(
        "--role",
        dest="roles",
        action="append",
        type=_column_and_role,
        metavar="COLUMN=ROLE",
        help=f"a column's role: {', '.join(ROLES)}; may be repeated",
    )
    add("--orientation", choices=CHOICES["orientation"], help="where the replications are")
    add("--kind", choices=CHOICES["kind"], help="what a row stands for")
    add("--rows", choices=CHOICES["rows"], help="whether rows with no clock follow in time")
    add("--interval", type=float, metavar="T", help="average over intervals of this model time")
    add(
        "--difference",
        nargs=2,
        action="extend",
        metavar=("LATER", "EARLIER"),
        help="add an output: one column minus another; may be repeated",
    )
    add(
        "--measure",
        dest="measures",
        action="append",
        type=_name_and_definition,
        metavar="NAME=TEXT",
        help='a measure, such as "wait=duration(arrival, start)"; may be repeated',
    )
    add("--combine", choices=CHOICES["combine"], help="what several files or sheets are")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--header", type=int, metavar="LINE", help="the line with the column names; 0 for none")
    add("--separator", metavar="S", help=f"a character, or {', '.join(SEPARATORS)}")
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="the decimal mark: . or ,")
    add("--dates", choices=CHOICES["dates"], help="the order in dates such as 01/02/2025")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add(
        "--unfinished",
        choices=CHOICES["unfinished"],
        help="whether entities with no leaving event are still there when the run ends",
    )
    add("--missing", metavar="CODE", help="the number that stands for a missing value, or none")
    add("--unit", metavar="UNIT", help="the unit of the clock, such as minutes")
    add("--cycle", metavar="T", help="the length of the model's calendar, such as 1w, or none")
    add("--until", metavar="T", help="leave out what follows this time or date, such as 400d")
    add("--leave-out", action="append", metavar="RUN", help="a replication's name; may be repeated")


def read_files(args: argparse.Namespace) -> Dataset:
    """The data of the files that the command names, or of the one study."""
    if (study := named_study(args)) is not None:
        return study.data
    return read(args.files, **given_options(args))


def named_study(args: argparse.Namespace) -> "Study | None":
    if not any(name.lower().endswith(".warmup") for name in args.files):
        return None
    if len(args.files) > 1 or any(getattr(args, name) is not None for name in KEYWORDS):
        raise InputError("A study holds its own data. Give it alone, without reading options.")
    from warmuplab.analysis.study.opening import open_study

    return open_study(args.files[0])


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read` that the user typed."""
    given = {name: value for name in KEYWORDS if (value := getattr(args, name)) is not None}
    if time_unit := getattr(args, "time_unit", None):
        given.setdefault("unit", time_unit)
    return given | {name: dict(given[name]) for name in ("roles", "measures") if name in given}


def _column_and_role(text: str) -> tuple[str, str]:
    column, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write COLUMN=ROLE, such as day=time, not {text!r}")
    return column, role


def _name_and_definition(text: str) -> tuple[str, str]:
    name, equals, definition = text.partition("=")
    if not (equals and name.strip()) or "(" in name:
        raise argparse.ArgumentTypeError(
            f'write NAME=TEXT, such as "wait=duration(arrival, start)", not {text!r}'
        )
    return name.strip(), definition
