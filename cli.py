"""The warmuplab command. Only the chosen command's module is imported, so --help is instant."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from warmuplab import __version__
from warmuplab.components.commands.flags import Flags

COMMANDS = {
    "serve": "open the dashboard (the default)",
    "inspect": "show how files are read",
    "analyze": "recommend a warm-up, and give the results after it",
    "run": "run your simulator until the warm-up is sure and the results are precise",
    "compare": "compare scenarios with a baseline, after the warm-up",
    "sign": "save a signed warm-up decision as a study",
    "verify": "check that a study is unchanged and still computes the same",
    "recheck": "check a signed warm-up against new output of the model",
    "report": "write a PDF or HTML report",
    "simulate": "run a built-in model and save its output",
}
EXIT_STATUS = (
    "Exit status: 0 done; 1 the data give no warm-up, or a check fails; 2 bad input or usage."
)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(_parsed(list(sys.argv[1:] if argv is None else argv)))
    except KeyboardInterrupt:
        return 130


def _parsed(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="warmuplab",
        description="Choose, check and sign off the warm-up period of a simulation.",
        epilog=EXIT_STATUS,
    )
    parser.add_argument("--version", action="version", version=f"warmuplab {__version__}")
    if not words or words[0] not in (*COMMANDS, "-h", "--help", "--version"):
        if words and words[0].isalpha() and not os.path.exists(words[0]):  # noqa: PTH110
            parser.error(f"{words[0]!r} is neither a file nor a command ({', '.join(COMMANDS)})")
        words.insert(0, "serve")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=EXIT_STATUS)
        if name == words[0]:
            module = import_module(f"warmuplab.components.commands.{name}")
            module.declare(Flags(command))
            command.set_defaults(run=module.run)
    return parser.parse_args(words)


def _run(args: argparse.Namespace) -> int:
    from warmuplab.analysis.core.errors import InputError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot encode every name
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(args.run(args))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"warmuplab: {error}", file=sys.stderr)
    except MemoryError:
        print("warmuplab: not enough memory. Use fewer outputs or shorter runs.", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main())
