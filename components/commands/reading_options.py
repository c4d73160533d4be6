"""The flags that correct how files are read, shared by every command that takes files."""

import argparse
from typing import TYPE_CHECKING, Any

from warmuplab.analysis.core.dataset import Dataset
from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.reading import read
from warmuplab.analysis.reading.options import CHOICES, KEYWORDS, ROLES, SEPARATORS
from warmuplab.components.commands.flags import Flags, miswritten

if TYPE_CHECKING:
    from warmuplab.analysis.study.opening import Study

# The options whose value is one of a list.
_LISTED = {
    "orientation": "where the replications are",
    "kind": "what a row stands for",
    "rows": "whether rows with no clock follow in time",
    "combine": "what several files or sheets are",
    "dates": "the order in dates such as 01/02/2025",
    "unfinished": "whether entities with no leaving event are still there when the run ends",
}


def declare_reading(flags: Flags) -> None:
    flags = flags.under("if the files are read wrongly")
    roles = f"a column's role: {', '.join(ROLES)}"
    flags.repeated("--role", "COLUMN=ROLE", roles, dest="roles", type=_column_and_role)
    for name, help in _LISTED.items():
        flags.value(f"--{name}", None, help, choices=CHOICES[name])
    flags.value("--interval", "T", "average over intervals of this model time", type=float)
    flags.repeated("--difference", ("LATER", "EARLIER"), "add an output: one column minus another")
    measure = 'a measure, such as "wait=duration(arrival, start)"'
    flags.repeated("--measure", "NAME=TEXT", measure, dest="measures", type=_name_and_definition)
    flags.value("--sheet", "NAME", "the sheet of a workbook")
    flags.value("--header", "LINE", "the line with the column names; 0 for none", type=int)
    flags.value("--separator", "S", f"a character, or {', '.join(SEPARATORS)}")
    flags.value("--decimal", "MARK", "the decimal mark: . or ,", choices=CHOICES["decimal"])
    flags.value("--encoding", "NAME", "the text encoding, such as cp1251")
    flags.value("--missing", "CODE", "the number that stands for a missing value, or none")
    flags.value("--unit", "UNIT", "the unit of the clock, such as minutes")
    flags.value("--cycle", "T", "the length of the model's calendar, such as 1w, or none")
    flags.value("--until", "T", "leave out what follows this time or date, such as 400d")
    flags.repeated("--leave-out", "RUN", "a replication's name")


def read_files(args: argparse.Namespace) -> Dataset:
    """The data of the files that the command names, or of the one study."""
    study = named_study(args)
    return study.data if study else read(args.files, **given_options(args))


def named_study(args: argparse.Namespace) -> "Study | None":
    if not any(name.lower().endswith(".warmup") for name in args.files):
        return None
    if len(args.files) > 1 or any(getattr(args, name) is not None for name in KEYWORDS):
        raise InputError("A study holds its own data. Give it alone, without reading options.")
    from warmuplab.analysis.study.opening import open_study

    return open_study(args.files[0])


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `read` that the user typed."""
    given = {name: getattr(args, name) for name in KEYWORDS if getattr(args, name) is not None}
    if getattr(args, "time_unit", None):
        given.setdefault("unit", args.time_unit)
    if args.difference:  # in the flat form that studies and folders of runs store
        given["difference"] = [column for pair in args.difference for column in pair]
    return given | {name: dict(given[name]) for name in ("roles", "measures") if name in given}


def _column_and_role(text: str) -> tuple[str, str]:
    column, equals, role = text.rpartition("=")
    if not equals:
        raise miswritten(text, "COLUMN=ROLE, such as day=time")
    return column, role


def _name_and_definition(text: str) -> tuple[str, str]:
    name, equals, definition = text.partition("=")
    if not (equals and name.strip()) or "(" in name:
        raise miswritten(text, 'NAME=TEXT, such as "wait=duration(arrival, start)"')
    return name.strip(), definition
